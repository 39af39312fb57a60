"""The Cycle tab: the phase plane."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.cycle.panel import CyclePanel

    return CyclePanel(session)


def _disabled_reason(session: Session) -> str:
    """With no enemy, a second typed state or the next generation can still be drawn against the pest."""
    drawable = session.edition and (session.model.discrete or session.model.drawn_states > 1)
    return "" if drawable else session.no_enemy_reason()


TAB = Tab(
    id="cycle",
    title=mark("Cycle"),
    make_panel=_panel,
    help_page="exploring",
    entries=(MenuEntry("graphs", mark("&Ecological cycle"), "Ctrl+2"),),
    unfolded="model",
    disabled_reason=_disabled_reason,
)
