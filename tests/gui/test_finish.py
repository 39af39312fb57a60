"""Faults that were found by using the window."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QCalendarWidget, QMenu

from mmpps.control.setup import ControlSetup
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_text
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Quantity
from mmpps.gui.model.parameter_row import ParameterRow
from mmpps.gui.pages import Pages
from mmpps.gui.tabs.control.action_dialog import ActionDialog
from mmpps.gui.widgets.day_edit import DayEdit
from mmpps.gui.widgets.help import HelpDialog, pages
from mmpps.gui.widgets.text import Elided
from mmpps.models.catalogue import MODELS
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.report.blocks import Bullets, Grid, Heading, Paragraph
from mmpps.report.documents.advisory import advisory_report
from mmpps.report.fields.summary import comparison_verdict
from mmpps.report.formats.files import Report
from mmpps.trials.summary import TwoModels
from mmpps.workflows.field_advisory import field_advisory
from mmpps.workflows.opening import open_any
from tests.gui.driving import press, type_into, wait_until


@pytest.fixture
def day_box(qtbot):
    box = DayEdit("End")
    qtbot.addWidget(box)
    box.set_day(date(2010, 2, 12), date(2009, 11, 13))
    return box


@pytest.mark.parametrize("text", ["29 January 2010", "Jan 29", "2010-01-29", "29/1/10", "1/29/2010"])
def test_a_date_is_typed_whole_though_february_has_no_such_day(day_box, text):
    type_into(day_box, text)
    assert (day_box.value(), day_box.text()) == (date(2010, 1, 29).toordinal(), "29 Jan 2010")


@pytest.mark.parametrize("text", ["29 Feb", "30 Feb 2010", "soon"])
def test_what_is_no_date_is_kept_and_marked(day_box, text):
    type_into(day_box, text)
    assert (day_box.value(), day_box.text()) == (date(2010, 2, 12).toordinal(), text)
    assert "13 Nov 2009" in day_box.problem


def test_a_date_is_picked_from_the_calendar(day_box, qtbot):
    day_box.actions()[0].trigger()
    with qtbot.waitSignal(day_box.committed):
        day_box.findChild(QCalendarWidget).clicked.emit(QDate(2010, 1, 3))
    assert day_box.text() == "3 Jan 2010"


def test_a_time_on_a_calendar_is_given_as_a_date_beside_its_slider(qtbot):
    row = ParameterRow(MODELS["aphid-hss"].parameter("tmax"))
    qtbot.addWidget(row)
    row.describe("day", TimeAxis("day", date(2009, 11, 13)))
    row.show_value(53.09, 53.09, 50, (0, 91), False)
    assert row.findChild(Elided).text() == "Time of the peak: 5 Jan (days from 13 Nov)"


def test_menus_have_no_clashing_keys_and_opening_them_changes_no_tab(window, settle):
    window.files.open_sample(EXAMPLES[0])
    settle(window.session)
    for menu in window.menuBar().findChildren(QMenu) + window.findChildren(QMenu):
        for _ in range(2):
            menu.aboutToShow.emit()
        letters = Counter(m[1].lower() for a in menu.actions() if (m := re.search(r"&(\w)", a.text())))
        assert set(letters.values()) <= {1}, (menu.title(), letters)
    keys = Counter(key.toString() for action in window.menus.actions.values() for key in action.shortcuts())
    assert set(keys.values()) == {1}
    assert window.workspace.tab.id == "populations"
    control = next(menu for menu in window.findChildren(QMenu) if menu.title() == "&Control")
    next(action for action in control.actions() if action.objectName() == "control-economics").trigger()
    assert window.workspace.tab.id == "control"


def test_the_keyboard_can_leave_the_table(window, settle):
    window.files.open_sample(EXAMPLES[0])
    settle(window.session)
    workspace = window.workspace
    press(window, "show-data")
    workspace.sides.toggle("model")
    for part in (workspace.tabs, workspace.model, workspace.sheet):
        press(window, "next-part")
        assert part.isAncestorOf(window.focusWidget())


def test_edit_on_a_scenario_opens_its_action_where_f1_opens_the_help(window, settle, qtbot):
    window.files.open_sample(EXAMPLES[0])
    window.show_tab("control")
    scenarios = window.workspace.panel("control").scenarios
    wait_until(lambda: bool(scenarios.control.assessment))
    settle(window.session)
    scenarios.edit_button.click()
    dialog = window.findChild(ActionDialog)
    dialog.activateWindow()
    wait_until(dialog.isActiveWindow)
    qtbot.keyClick(dialog, Qt.Key.Key_F1)
    manual = dialog.findChild(HelpDialog)
    assert pages()[manual.contents.currentRow()] == "control"
    manual.close()
    dialog.reject()


def test_a_computed_cell_is_drawn_short_and_kept_whole_with_its_column_in_sight(window, settle):
    rows = "".join(f"north field,sprayed weekly,2020-01-{day:02},{day / 7!r}\n" for day in range(1, 9))
    window.session.open(Project(dataset=read_text("field,treatment,date,aphids\n" + rows)))
    settle(window.session)
    view = window.workspace.sheet.view
    assert [view.sheet.shown(row, 3) for row in (0, 7)] == ["0.1429", "1.143"]
    assert view.sheet.text(7, 3) == repr(8 / 7)
    assert view.viewport().rect().contains(view.visualRect(view.sheet.index(0, 3)))


def test_the_advisory_counts_the_sprays_and_gives_the_threshold_date_one_range(session, settle):
    project = open_any(RESOURCES / "examples" / "mustard_scouting.xlsx", ReadOptions())
    session.open(replace(project, threshold=30.0, control=ControlSetup(until=77.0)), fit=True)
    settle(session)
    blocks = advisory_report(session.project, field_advisory(session.project, session.fit)).blocks
    assert "Expect 2 treatments, the first on 18 Dec" in repr(blocks)
    assert len(set(re.findall(r"1\d–2\d Dec", repr(blocks)))) == 1


@pytest.mark.parametrize(
    ("wins", "told"), [((4, 0), False), ((5, 0), False), ((0, 6), True), ((15, 5), True)]
)
def test_a_model_is_called_better_only_by_the_exact_sign_test(wins, told):
    first, second = MODELS["aphid-hss"], MODELS["aphid-normal"]
    both = TwoModels(first, second, sum(wins), 0, wins, 0, Quantity(1.0, None, 0.51, 1.0), ())
    assert ("more often than chance" in comparison_verdict(both)) == told


@pytest.mark.parametrize("rows", range(2, 12))
def test_no_text_is_lost_when_a_heading_moves_to_the_next_page(rows):
    table = Grid("Table", ("a", "b"), (("one", "two"),) * rows)
    section = [Heading("Section", 2), Paragraph("Some words. " * 30), table, Bullets(("a point",))]
    document = Pages(Report("Long", section * 30)).lay_out(680, 1.5)
    assert document.pageCount() > 3
    block, lost = document.begin(), []
    while block.isValid():
        if block.text() and not block.layout().lineCount():
            lost.append(block.text())
        block = block.next()
    assert not lost
