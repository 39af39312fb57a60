"""Every tab, in the window's order. A project opens on the first, unless it names another."""

from importlib import import_module

from mmpps.gui.tabs.declaration import Tab

_FOLDERS = (
    "populations",
    "cycle",
    "results",
    "control",
    "forecast",
    "diagnostics",
    "compare",
    "fields",
)
TABS: tuple[Tab, ...] = tuple(import_module(f"mmpps.gui.tabs.{folder}").TAB for folder in _FOLDERS)
