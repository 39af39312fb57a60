"""The Fields tab: every field, fitted in one step."""

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import MenuEntry, SelfTest, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.fields.panel import FieldsPanel

    return FieldsPanel(session)


TAB = Tab(
    id="fields",
    title=mark("Fields"),
    make_panel=_panel,
    help_page="fields",
    entries=(MenuEntry("results", mark("All &fields"), "Ctrl+8"),),
    self_test=SelfTest("simulated_trial.csv", has_graph=False),
)
