"""Every tab, in the window's order."""

from importlib import import_module

from mmpps.gui.tabs.declaration import Tab

_FOLDERS = (
    "week",
    "populations",
    "cycle",
    "results",
    "control",
    "forecast",
    "diagnostics",
    "compare",
    "fields",
    "trial",
    "game",
)
TABS: tuple[Tab, ...] = tuple(import_module(f"mmpps.gui.tabs.{folder}").TAB for folder in _FOLDERS)
