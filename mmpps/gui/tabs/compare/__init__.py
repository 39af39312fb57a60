"""The Compare tab: every suitable model, ranked."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.compare.panel import ComparePanel

    return ComparePanel(session)


TAB = Tab(
    id="compare",
    title=mark("Compare"),
    make_panel=_panel,
    help_page="statistics",
    entries=(MenuEntry("model", mark("Compare &all"), "Ctrl+7", button=("compare", mark("Compare all"))),),
    disabled_reason=Session.fit_disabled_reason,
)
