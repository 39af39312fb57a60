"""What surrounds the board: the threshold's box, the table beside it, and the field chooser."""

from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolTip

from tests.gui.driving import press, type_into, wait_until
from tests.gui.test_week import FARM, actions, click_field, modal, opened, week  # noqa: F401

# ruff: noqa: F811


@pytest.mark.parametrize("text", ["0", "-5"])
def test_a_threshold_must_be_above_zero_and_the_reason_goes_once_it_is(week, text):
    box = week.bar.threshold
    type_into(box, text)
    assert box.problem == "It must be above 0." and QToolTip.isVisible()
    type_into(box, "40")
    wait_until(lambda: not QToolTip.isVisible())
    assert "above 0" not in box.toolTip()


def test_a_field_s_form_starts_in_its_threshold(week):
    week.field.settings.click()
    assert modal().focusWidget() is modal().threshold
    modal().reject()


def test_the_farm_has_a_report_while_a_field_with_no_counts_is_in_view(window, opened, tmp_path, settle):
    (path := tmp_path / "new.csv").write_text(
        "Date,Field,Aphids\n2026-12-12,Old,4\n2026-12-19,Old,9\n2026-12-19,New,\n"
    )
    click_field(opened(path, "50"), "New")
    settle(window.session)
    press(window, "report")
    assert "Old" in modal().view.toPlainText()
    modal().reject()


def test_the_table_keeps_the_fields_in_sight_and_marks_added_counts(window, week, settle):
    view = window.workspace.sheet.view
    click_field(week, "North")
    settle(window.session)
    press(window, "add-counts")
    modal().view.sheet.typed.emit(0, 3, "80")
    modal().accept()
    settle(window.session)
    wait_until(lambda: view.currentIndex().row() == len(window.session.project.dataset.table.rows) - 1)
    assert view.horizontalScrollBar().value() == 0 < view.horizontalScrollBar().maximum()


def test_tomorrow_s_treatment_is_refused_and_a_later_one_moves_the_day_advised_for(window, opened):
    panel = opened(FARM / "week_6.xlsx", "50", today=date(2026, 12, 22))
    type_into(panel.bar.day.box, "19 Dec")
    actions(panel)
    press(window, "record-treatment")
    type_into(modal().when.box, "23 Dec")
    assert "still to come" in modal().problem.text()
    type_into(modal().when.box, "21 Dec")
    assert actions(panel)["River"] == "count" and panel.bar.day.time() == "2026-12-21"


def test_fields_can_be_switched_on_control(window, week):
    workspace = window.workspace
    window.show_tab("control")
    assert workspace.fields.isVisible() and not workspace.sheet.isVisible()
    QTest.keyClicks(workspace.fields, "Hi")
    assert window.session.project.group == "Hill"
    window.show_tab("week")
    assert workspace.fields.isVisible() and workspace.fields.currentText() == "Hill"


def test_the_forecast_tab_s_answer_is_the_forecast_s(window, week, settle):
    window.show_tab("forecast")
    settle(window.session)
    panel = window.workspace.panel()
    assert "Expect to count" in window.workspace.answer.sentence.text() == panel.answer().text


def test_a_runaway_value_of_a_rejected_fit_is_not_shown(window, week, settle):
    click_field(week, "North")
    window.show_tab("populations")
    settle(window.session)
    window.session.edit("", replace(window.session.project, model="aphid-hss"))
    settle(window.session)
    rows = window.workspace.model.rows
    assert window.session.fit.values["Nmax"] > 1e9 and not rows["Nmax"].box.text() and rows["b"].box.text()
