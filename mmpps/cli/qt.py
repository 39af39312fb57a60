"""The late import of the window's package."""

import os
import sys
from importlib import import_module
from types import ModuleType

from mmpps.errors import InputError


def gui_module(name: str, *, screen: bool) -> ModuleType:
    """A module of mmpps.gui. Without a `screen`, Qt draws off it."""
    if sys.platform.startswith("linux"):
        if not screen:
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        elif not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
            # Qt would abort the process.
            raise InputError("There is no display to open the window on. For the commands, see: mmpps --help")
    try:
        return import_module(f"mmpps.gui.{name}")
    except ImportError as error:
        if ".so" not in str(error):
            raise
        raise InputError(
            f"Qt lacks a system library ({error}). The README says how to install it."
        ) from error
