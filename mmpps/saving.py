"""Writing a file so that a failure leaves the old one whole."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mmpps.errors import InputError
from mmpps.words import tr

# A virus scanner or a sync client holds a file for a moment after it is written. Seconds between tries: a judgement.
_PAUSES = (0.02, 0.08, 0.2, 0.5)
# Windows' ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION.
_HELD = (32, 33)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file beside `path` that takes its place, in one step, once all of it is on the disk."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".mmpps-{secrets.token_hex(6)}.tmp")
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError(0, tr("it is read-only, or not a file"))
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        _swap(draft, target)
    except OSError as error:
        cause = failure_cause(error, target)
        raise InputError(tr("“{path}” could not be written: {cause}.", path=path, cause=cause)) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def failure_cause(error: OSError, path: Path) -> str:
    """Why the file at `path` could not be read or written, to follow a colon and precede a full stop."""
    if _is_held(error, path):
        return tr("it is open in another program, such as Excel. Close it there, and try again")
    return error.strerror or str(error)


def _is_held(error: OSError, path: Path) -> bool:
    """Whether `error` came of another program's having the file open. Linux says so only on a Windows share."""
    if sys.platform == "win32" and isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113
        # "Access denied" may also mean a lack of rights. Renaming a file to itself tells the two apart.
        try:
            path.rename(path)
        except OSError as refusal:
            return refusal.winerror in _HELD
    return error.errno in (errno.EBUSY, errno.ETXTBSY)


def _swap(draft: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            draft.replace(target)
            return
        except OSError as error:
            if not isinstance(error, PermissionError) and not _is_held(error, target):
                raise
        time.sleep(pause)
    draft.replace(target)
