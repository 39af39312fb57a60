"""The Forecast tab: the season's outlook."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, SelfTest, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.forecast.panel import ForecastPanel

    return ForecastPanel(session)


TAB = Tab(
    id="forecast",
    title=mark("Forecast"),
    make_panel=_panel,
    help_page="forecast",
    entries=(MenuEntry("control", mark("&Forecast the season"), "Ctrl+5", panel_commands=True),),
    side_panels=("data",),
    preload=("mmpps.report.forecast.output",),
    self_test=SelfTest("simulated_earlier_seasons.csv"),
)
