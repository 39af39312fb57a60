"""The Results tab: the fit in words and tables."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, SelfTest, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.results.panel import ResultsPanel

    return ResultsPanel(session)


TAB = Tab(
    id="results",
    title=mark("Results"),
    make_panel=_panel,
    help_page="statistics",
    entries=(MenuEntry("results", mark("On &screen"), "Ctrl+3"),),
    self_test=SelfTest(has_graph=False),
    unfolded="model",
    room=720,
)
