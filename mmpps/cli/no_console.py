"""A failure of the windowed program before its window, when there is no console to print it in."""

import ctypes
import sys
from contextlib import suppress

from mmpps.cli.qt import gui_module
from mmpps.errors import InputError
from mmpps.log import log_error, log_file, start_log
from mmpps.words import tr


def report_failure(error: Exception, *, show: bool) -> None:
    """Logs `error`. With `show`, also puts it in a message box, and waits until that is closed."""
    start_log()
    log_error(error)
    if not show:
        return
    if isinstance(error, InputError):
        show_box(str(error))
    else:
        cause = f"{type(error).__name__}: {error}"
        show_box(
            tr(
                "MMPPS could not start.\n\n{cause}\n\nThe details are in {path}.",
                cause=cause,
                path=log_file(),
            )
        )


def show_box(text: str) -> None:
    """Windows has a box of its own, which works even if it is Qt that failed. Elsewhere the log must then do."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "MMPPS", 0)
    else:
        with suppress(Exception):
            gui_module("shell.crash", screen=True).show_failure(text)
