"""Where bundled files are, in a checkout, a wheel and a frozen build alike, and where the user's go."""

import getpass
import os
import sys
import tempfile
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_BUNDLED = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

RESOURCES = _BUNDLED / "resources"
DOCS = _BUNDLED / "docs"


def user_folder(name: str) -> Path:
    """A writable folder for the user's settings, logs, autosaves or caches.

    It is under MMPPS_HOME if that is set, else in the system's usual place, else in the temporary folder.
    """
    for root in (_usual_root, _temporary_root):
        try:
            folder = root() / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, RuntimeError, KeyError):
            continue
        return folder
    return Path(tempfile.mkdtemp(prefix=f"mmpps-{name}-"))


def _usual_root() -> Path:
    if chosen := os.environ.get("MMPPS_HOME"):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local") / "MMPPS"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "MMPPS"
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "mmpps"


def _temporary_root() -> Path:
    owner = os.getuid() if sys.platform != "win32" else getpass.getuser()
    root = Path(tempfile.gettempdir()) / f"mmpps-{owner}"
    root.mkdir(mode=0o700, exist_ok=True)
    # Compiled code is loaded from here, so a folder that someone else prepared will not do.
    status = root.lstat()
    if sys.platform != "win32" and (status.st_uid != owner or status.st_mode & 0o077):
        raise PermissionError(root)
    return root
