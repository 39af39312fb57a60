"""Where bundled files are, in a checkout, a wheel and a frozen build alike, and where the user's go."""

import os
import secrets
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_BUNDLED = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

RESOURCES = _BUNDLED / "resources"
DOCS = _BUNDLED / "docs"


def licences_folder() -> Path | None:
    """That of everything in a frozen build; None in any other copy, which holds only MMPPS."""
    places = (Path(sys.executable).parent / "licences", _PACKAGE.parent / "licences")
    return next(filter(Path.is_dir, places), None) if getattr(sys, "frozen", False) else None


def is_installed_file(path: Path) -> bool:
    """Whether `path` is part of this copy of MMPPS, where an update or an uninstall would take a user's work."""
    own = [RESOURCES, *[Path(sys.executable).parent] * bool(getattr(sys, "frozen", False))]
    return any(path.resolve().is_relative_to(folder.resolve()) for folder in own)


def check_writable(folder: Path) -> None:
    """Makes `folder` if need be, and raises OSError unless a file can be made in it.

    On Windows `os.access` ignores a folder's permissions, and `tempfile`, which trusts it, takes a refusal for
    a name in use and tries others for ever (CPython issue 66305). So one file is tried, once.
    """
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / f".mmpps-{secrets.token_hex(6)}.tmp"
    probe.open("xb").close()
    with suppress(OSError):
        probe.unlink()


def is_writable(folder: Path) -> bool:
    """Whether `check_writable` passes."""
    try:
        check_writable(folder)
    except OSError:
        return False
    return True


def user_folder(name: str) -> Path:
    """A writable folder for the user's settings, logs, autosaves or caches.

    It is under MMPPS_HOME if that is set, else in the system's usual place, else in the temporary folder. If
    nothing can be written anywhere, it is a path at which every read and write fails.
    """
    for root in (_usual_root, _temporary_root, _root_for_this_run):
        with suppress(OSError, RuntimeError):
            check_writable(folder := root() / name)
            return folder
    return Path(os.devnull, name)


def _usual_root() -> Path:
    if chosen := os.environ.get("MMPPS_HOME"):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local") / "MMPPS"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "MMPPS"
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "mmpps"


def _temporary_root() -> Path:
    owner = os.getuid() if sys.platform != "win32" else os.environ.get("USERNAME", "")
    root = Path(tempfile.gettempdir()) / f"mmpps-{owner}"
    root.mkdir(mode=0o700, exist_ok=True)
    # Compiled code is loaded from here, so a folder that someone else prepared will not do.
    status = root.lstat()
    if sys.platform != "win32" and (status.st_uid != owner or status.st_mode & 0o077):
        raise PermissionError(root)
    return root


@cache
def _root_for_this_run() -> Path:
    root = Path(tempfile.gettempdir()) / f"mmpps-{secrets.token_hex(8)}"
    root.mkdir(mode=0o700)
    return root
