"""The Cycle tab: the phase plane."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.cycle.panel import CyclePanel

    return CyclePanel(session)


TAB = Tab(
    id="cycle",
    title=mark("Cycle"),
    make_panel=_panel,
    help_page="exploring",
    entries=(MenuEntry("graphs", mark("&Ecological cycle"), "Ctrl+2"),),
    disabled_reason=Session.no_enemy_reason,
    unfolded="model",
)
