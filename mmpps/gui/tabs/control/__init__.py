"""The Control tab: scenarios, economics and the best plan."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.control.panel import ControlPanel

    return ControlPanel(session)


TAB = Tab(
    id="control",
    title=mark("Control"),
    make_panel=_panel,
    help_page="control",
    entries=(MenuEntry("control", mark("&Compare scenarios"), "Ctrl+4", panel_commands=True),),
    side_panels=("model",),
    preload=("mmpps.workflows.control", "mmpps.report.control.best_plan", "mmpps.report.control.scorecard"),
    file_suffixes=(".toml",),
)
