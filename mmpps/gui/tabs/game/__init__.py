"""The tab of the scout's game, which a lesson opens."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.game.panel import GamePanel

    return GamePanel(session)


TAB = Tab(
    id="game",
    title=mark("Game"),
    make_panel=_panel,
    help_page="lessons",
    entries=(),
    side_panels=(),
    listed=False,
    uses_fit=False,
    preload=("mmpps.workflows.game",),
)
