"""The Diagnostics tab: how far the fit can be trusted."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.diagnostics.panel import DiagnosticsPanel

    return DiagnosticsPanel(session)


TAB = Tab(
    id="diagnostics",
    title=mark("Diagnostics"),
    make_panel=_panel,
    help_page="statistics",
    entries=(MenuEntry("results", mark("&Diagnostics"), "Ctrl+6"),),
    side_panels=(),
)
