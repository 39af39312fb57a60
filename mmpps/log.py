"""The log of unexpected errors, among the user's files."""

import faulthandler
import logging
import platform
import traceback
from contextlib import suppress
from functools import cache
from logging.handlers import RotatingFileHandler
from pathlib import Path

from mmpps.places import user_folder
from mmpps.version import __version__


class _Handler(RotatingFileHandler):
    def doRollover(self) -> None:
        """Windows will not rename a log that a second window has open. It grows until that one is closed."""
        with suppress(OSError):
            super().doRollover()


def log_file() -> Path:
    return user_folder("logs") / "mmpps.log"


@cache
def start_log() -> None:
    """Sends warnings and errors to `log_file`, and a hard crash's stack to crash.log beside it, if they open."""
    with suppress(OSError):
        handler = _Handler(log_file(), maxBytes=1 << 20, backupCount=1, encoding="utf-8", errors="replace")
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        logging.getLogger().addHandler(handler)
        logging.captureWarnings(True)
        faulthandler.enable(log_file().with_name("crash.log").open("ab"))


def log_error(error: BaseException) -> str:
    """Logs the versions and the traceback, and returns that text."""
    details = f"MMPPS {__version__}, {platform.platform()}\n{''.join(traceback.format_exception(error))}"
    logging.getLogger("mmpps").error(details)
    return details
