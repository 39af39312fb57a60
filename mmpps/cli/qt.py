"""The late import of the window's package."""

import os
import sys
from importlib import import_module
from types import ModuleType

from mmpps.errors import InputError


def gui_module(name: str, *, screen: bool) -> ModuleType:
    """A module of mmpps.gui, which may need a `screen`."""
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if screen and sys.platform.startswith("linux") and not any(map(os.environ.get, displays)):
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
