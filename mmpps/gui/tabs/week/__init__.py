"""The This week tab: which fields to treat, and when to look again."""

from operator import methodcaller

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import ADVICE_TAB, MenuEntry, MenuName, SelfTest, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import mark, tr


def _panel(session: Session) -> TabPanel:
    from mmpps.gui.tabs.week.panel import WeekPanel

    return WeekPanel(session)


def _entry(
    menu: MenuName, text: str, method: str, shortcut: str = "", button: tuple[str, str] | None = None
) -> MenuEntry:
    """For the panel's `method` of that name, which needs counts."""
    id = method.replace("_", "-")
    return MenuEntry(menu, text, shortcut, id, methodcaller(method), Session.unread_reason, button)


def _cannot_reread_reason(session: Session) -> str:
    if reason := session.no_project_reason():
        return reason
    from mmpps.workflows.new_counts import can_reread

    return "" if can_reread(session.project) else tr("These counts were not read from a file.")


TAB = Tab(
    id=ADVICE_TAB,
    title=mark("This week"),
    make_panel=_panel,
    help_page="this-week",
    entries=(
        MenuEntry("control", mark("This &week"), "Ctrl+9"),
        _entry("data", mark("&Add counts…"), "add_counts", "Ctrl+D", ("add", mark("Add counts"))),
        MenuEntry(
            "data",
            mark("Read the &file again"),
            "F9",
            "reread",
            methodcaller("reread"),
            _cannot_reread_reason,
        ),
        _entry(
            "data",
            mark("Record a &treatment…"),
            "record_treatment",
            "Ctrl+T",
            ("treat", mark("Record a treatment")),
        ),
        _entry("data", mark("Treat&ments…"), "list_treatments"),
        _entry("data", mark("This field's thres&hold and safe date…"), "edit_field"),
        _entry("data", mark("&Earlier seasons…"), "choose_history"),
        _entry("results", mark("Far&m advisory…"), "farm_advisory"),
        _entry("results", mark("How &well has it done?"), "show_track_record"),
    ),
    side_panels=("data",),
    uses_fit=False,
    report=methodcaller("farm_advisory"),
    preload=("mmpps.workflows.unfinished", "mmpps.workflows.new_counts", "mmpps.report.advice.advisory"),
    self_test=SelfTest(farm=True),
)
