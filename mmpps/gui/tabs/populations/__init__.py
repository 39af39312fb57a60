"""The Populations tab: counts and curves against time."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.stage import stage_of
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.populations.panel import PopulationsPanel

    return PopulationsPanel(session)


TAB = Tab(
    id="populations",
    title=mark("Populations"),
    make_panel=_panel,
    help_page="exploring",
    entries=(
        MenuEntry("graphs", mark("&Prey density"), id="prey", then=lambda panel: panel.show_species("prey")),
        MenuEntry(
            "graphs",
            mark("P&redator density"),
            id="predator",
            then=lambda panel: panel.show_species("predator"),
            disabled_reason=Session.no_enemy_reason,
        ),
        MenuEntry(
            "graphs",
            mark("&Both densities"),
            "Ctrl+1",
            id="both",
            then=lambda panel: panel.show_species("both"),
        ),
    ),
    session_commands={"graphs": lambda session: stage_of(session).commands()},
    unfolded="model",
)
