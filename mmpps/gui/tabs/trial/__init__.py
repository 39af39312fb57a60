"""The Trial tab: the treatments of a replicated trial, compared from their counts."""

from operator import methodcaller

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, SelfTest, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.trial.panel import TrialPanel

    return TrialPanel(session)


TAB = Tab(
    id="trial",
    title=mark("Trial"),
    make_panel=_panel,
    help_page="trials",
    entries=(MenuEntry("results", mark("Treatment tria&l"), "Ctrl+Shift+T"),),
    side_panels=("data",),
    uses_fit=False,
    report=methodcaller("save_report"),
    preload=("mmpps.report.trial.output",),
    self_test=SelfTest("made_up_spray_trial.csv"),
)
