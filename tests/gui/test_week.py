"""The This week tab, driven as an agronomist would. The right advice is that of tests/advice/farm."""

import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu

from mmpps.data.events import EventRecord
from mmpps.data.reader import read_file
from mmpps.gui.widgets import theme
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.project.file import load_project
from mmpps.report.chart import Rule
from tests.gui.driving import (
    LEFT,
    click_card,
    colour_mask,
    press,
    sentence,
    spot,
    type_cell,
    type_into,
    wait_until,
)

FARM = Path(__file__).parents[1] / "advice" / "farm"
LONG_AFTER = date(2030, 1, 1)
modal = QApplication.activeModalWidget


@pytest.fixture
def opened(window, settle, reply):
    def opened(path, threshold=None, today=LONG_AFTER):
        window.session.today = lambda: today
        reply("Import")
        window.files.open(path)
        settle(window.session)
        if threshold:
            type_into(window.workspace.panel("week").bar.threshold, threshold)
            settle(window.session)
        return window.workspace.panel()

    return opened


@pytest.fixture
def week(opened, tmp_path):
    return opened(Path(shutil.copy(FARM / "week_6.xlsx", tmp_path / "farm.xlsx")), "50")


def actions(panel):
    wait_until(lambda: panel.week)
    return {one.series.group: one.action for one in panel.board.board.rows}


def click_field(panel, name, *keys):
    row, view = list(actions(panel)).index(name), panel.board
    where = view.visualRect(view.board.index(row, 0)).center()
    QTest.mouseClick(view.viewport(), LEFT, keys[0] if keys else Qt.KeyboardModifier.NoModifier, where)


def choose_file(monkeypatch, path):
    for dialog in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))


def test_from_launch_to_the_answer_takes_at_most_five_clicks(window, settle, reply, monkeypatch):
    window.session.today = lambda: date(2026, 12, 20)
    choose_file(monkeypatch, FARM / "week_6.xlsx")
    in_file_dialog, dialogs = 2, reply("Import")
    click_card(window, "open")
    settle(window.session)
    panel = window.workspace.panel()
    assert "Give the threshold" in sentence(window) and panel.bar.unit.text() == "aphids"
    QTest.keyClicks(window.focusWidget(), "50\r")
    settle(window.session)
    assert 1 + in_file_dialog + len(dialogs) <= 5 and not modal()
    assert window.workspace.answer.isVisible() and sentence(window).startswith(
        "Treat River now. Look at North"
    )
    assert list(actions(panel).items())[:2] == [("River", "treat"), ("North", "watch")]
    assert actions(panel)["Hill"] == "leave" and panel.bar.day.time() == "2026-12-20"
    assert not window.workspace.model.isVisible()


def test_no_fit_starts_until_a_tab_needs_one(window, week, settle):
    assert window.session.fit is None and not window.session.project.fits
    press(window, "fit")
    settle(window.session)
    assert window.workspace.tab.id == "populations" and window.session.fit
    window.show_tab("week")
    click_field(week, "Hill")
    settle(window.session)
    assert window.session.fit is None
    window.show_tab("results")
    settle(window.session)
    assert window.session.fit.series.group == "Hill"


def test_a_past_trial_opens_on_the_trial_tab(window, opened):
    opened(RESOURCES / "examples" / "made_up_spray_trial.csv")
    assert window.workspace.tab.id == "trial"


def test_a_finished_season_opens_on_its_fit_and_work_saved_from_the_board_on_that(window, opened, tmp_path):
    opened(RESOURCES / "examples" / "mustard_scouting.xlsx")
    assert window.workspace.tab.id == "populations" and window.session.fit
    window.show_tab("week")
    assert window.files.save_to(path := tmp_path / "farm.mmpps") and load_project(path).view == "week"
    window.files.open(Path(__file__).parents[1] / "project" / "saved" / "version_1.mmpps")
    assert window.workspace.tab.id != "week"


@pytest.mark.parametrize("colours", ["light", "dark"])
def test_the_made_up_farm_is_one_click_away(window, settle, colours, request):
    request.addfinalizer(lambda: theme.use_theme("light"))
    theme.use_theme(colours)
    click_card(window, "farm")
    settle(window.session)
    panel, project = window.workspace.panel(), window.session.project
    assert list(actions(panel).items())[:2] == [("River", "treat"), ("North", "watch")]
    assert "made up" in project.notes and project.forecast.seasons and not window.isWindowModified()
    assert colour_mask(panel.board.viewport().grab().toImage(), "#f0e442").sum() > 500
    mill = next(one for one in panel.week.board.rows if one.series.group == "Mill")
    assert mill.last_event.name == "Pirimicarb" and mill.enemies and mill.crash is None


def test_a_click_on_a_field_shows_its_graph_its_reason_and_its_counts(window, week, settle):
    steps = window.session.undo.count()
    click_field(week, "North")
    settle(window.session)
    assert week.field.why.text().startswith("North: Watch. The mean was 46.5")
    assert any(isinstance(layer, Rule) and layer.at == 50 for layer in week.field.graph.chart.layers)
    assert window.session.undo.count() == steps and window.focusWidget() is week.board
    window.workspace.sides.reveal("data")
    settle(window.session)
    row = window.session.project.dataset.table.rows[window.workspace.sheet.view.currentIndex().row()]
    assert row[:2] == ("2026-12-19", "North")


def test_an_edit_fades_the_board_until_the_new_one_is_ready(window, week, settle):
    window.workspace.sheet.view.sheet.typed.emit(239, 3, "900")
    assert week.board.stale and len(week.board.board.rows) == 5 and not week.blocks()
    assert week.answer().tone == "quiet" and week.field.advice is None
    assert actions(week)["Hill"] == "treat" and not week.board.stale
    type_cell(window, 239, 3, "many")
    settle(window.session)
    assert not week.board.isVisible() and "many" in sentence(window) and week.field.graph.chart is None


def test_another_day_looks_back_and_says_so(week):
    type_into(week.bar.day.box, "5 Dec")
    assert actions(week)["River"] != "treat" and "not used" in week.news.text()
    week.bar.back.click()
    assert actions(week)["River"] == "treat" and not week.news.isVisible()


def test_a_treatment_of_two_fields_is_one_undo_step(window, week):
    click_field(week, "River")
    click_field(week, "North", Qt.KeyboardModifier.ControlModifier)
    press(window, "record-treatment")
    QTest.keyClicks(modal().product, "Neem <b>\r")
    assert set(window.session.project.dataset.events) == {
        EventRecord(name, "2026-12-19", "spray", "Neem <b>") for name in ("North", "River")
    }
    assert actions(week)["River"] == actions(week)["North"] == "count"
    press(window, "record-treatment")
    completer = modal().product.completer()
    completer.setCompletionPrefix("ne")
    assert completer.currentCompletion() == "Neem <b>"
    modal().reject()
    press(window, "undo")
    assert actions(week)["River"] == "treat"


@pytest.mark.parametrize("when", ["31 Feb", "soon", "19 Dec 2062", ""])
def test_an_impossible_treatment_is_refused_and_nothing_typed_is_lost(window, week, when):
    press(window, "record-treatment")
    form = modal()
    QTest.keyClicks(form.product, "Neem")
    form.when.box.selectAll()
    QTest.keyClick(form.when.box, Qt.Key.Key_Delete)
    QTest.keyClicks(form.when.box, when)
    form.accept()
    assert form.isVisible() and form.problem.text() and form.product.text() == "Neem"
    assert not window.session.project.dataset.events
    type_into(form.when.box, "18 Dec")
    assert window.session.project.dataset.events == (EventRecord("River", "2026-12-18", "spray", "Neem"),)


def test_the_graph_offers_a_treatment_at_the_date_under_the_pointer(week):
    graph = week.field.graph
    where = spot(graph, week.field.advice.series.axis.read("2026-12-10"), 20)
    QTest.mouseDClick(graph.viewport(), LEFT, pos=where)
    assert modal().when.time() == "2026-12-10"
    modal().reject()
    QApplication.sendEvent(
        graph.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, where, QPoint())
    )
    menu = graph.findChild(QMenu)
    menu.actions()[0].trigger()
    menu.close()
    assert modal().when.time() == "2026-12-10"
    modal().reject()


def test_treatments_are_read_edited_and_deleted_in_their_list(window, week, monkeypatch, tmp_path):
    session = window.session
    (path := tmp_path / "sprays.csv").write_text("Date,Field,Product\n2026-12-19,Nowhere,Neem\n")
    choose_file(monkeypatch, path)
    press(window, "list-treatments")
    listed = modal()
    assert listed.list.topLevelItem(0).text(1) == "Mill" and not listed.delete.isEnabled()
    listed.read.click()
    assert "Nowhere" in listed.problem.text() and not session.project.dataset.events
    path.write_text("Date,Field,Product\n2026-12-19,River,Neem\n")
    listed.read.click()
    listed.edit.click()
    type_into(modal().product, "Soap")
    assert [(one.field, one.name) for one in session.project.dataset.events] == [("River", "Soap")]
    listed.delete.click()
    assert not session.project.dataset.events
    listed.reject()
    press(window, "undo")
    assert actions(week)["River"] == "count"


def test_a_crash_is_asked_about_until_it_is_answered(window, opened, settle):
    panel = opened(FARM / "unrecorded_spray.csv", "50")
    assert "mean was 6" in panel.field.why.text() and "Was this field treated?" in panel.field.question.text()
    panel.field.yes.click()
    modal().accept()
    settle(window.session)
    assert window.session.project.dataset.events == (EventRecord("", "2026-12-26"),)
    assert not panel.field.yes.isVisible() and "fell by 91%" in panel.field.why.text()
    press(window, "undo")
    settle(window.session)
    panel.field.no.click()
    settle(window.session)
    assert window.session.project.farm.settings(None).natural_falls == ("2027-01-02",)
    assert not panel.field.no.isVisible()


def test_a_field_has_its_own_threshold_and_safe_date(window, week):
    click_field(week, "North")
    week.field.settings.click()
    type_into(modal().threshold, "40")
    assert actions(week)["North"] == "treat"
    click_field(week, "River")
    press(window, "edit-field")
    type_into(modal().safe_after.box, "15 Dec")
    assert actions(week)["River"] == "leave"


def test_the_next_visit_is_typed_into_prepared_rows(window, week):
    before = window.session.project.dataset.table.rows
    press(window, "add-counts")
    form = modal()
    assert len(form.view.sheet.dataset.table.rows) == 40
    QTest.keyClicks(form.view, "x")
    form.accept()
    assert "“x”" in form.problem.text() and form.view.sheet.text(0, 3) == "x"
    for row, count in enumerate(("80", "95")):
        form.view.sheet.typed.emit(row, 3, count)
    type_into(form.when, "22 Dec")
    form.accept()
    assert window.session.project.dataset.table.rows == (
        *before,
        ("2026-12-22", "North", "1", "80", "", "", ""),
        ("2026-12-22", "North", "2", "95", "", "", ""),
    )
    assert actions(week)["North"] == "treat" and "North: Watch → Treat" in week.news.text()
    press(window, "undo")
    assert actions(week)["North"] == "watch" and not week.news.isVisible()


def test_a_paste_on_the_board_adds_rows_and_overwrites_none(window, week):
    before = window.session.project.dataset.table.rows
    QGuiApplication.clipboard().setText("Field\tAphids\tDate\nHill\t70\t26/12/2026\n")
    week.board.setFocus()
    press(window, "paste")
    modal().accept()
    assert window.session.project.dataset.table.rows == (
        *before,
        ("2026-12-26", "Hill", "", "70", "", "", ""),
    )
    assert actions(week)["Hill"] == "treat"


@pytest.mark.parametrize("how", ["reread", "replace"])
def test_next_weeks_file_keeps_the_treatments_threshold_and_notes(
    window, week, tmp_path, monkeypatch, reply, how
):
    session, spray = window.session, EventRecord("River", "2026-12-20", "spray", "Neem")
    session.edit(
        "", replace(session.project, notes="Mine", dataset=session.project.dataset.with_events([spray]))
    )
    actions(week)
    choose_file(monkeypatch, shutil.copy(FARM / "week_7.xlsx", tmp_path / "farm.xlsx"))
    if how == "reread":
        QTest.mouseClick(week.bar.widgetForAction(week.bar.links["reread"]), LEFT)
    else:
        reply("Import")
        press(window, "replace")
    assert actions(week)["North"] == "treat" and "North: Watch → Treat" in week.news.text()
    project = session.project
    assert (project.threshold, project.notes, project.dataset.events) == (50, "Mine", (spray,))


def test_report_gives_the_farm_advisory_and_remembers_the_adviser(
    window, week, monkeypatch, tmp_path, settle
):
    press(window, "report")
    dialog = modal()
    type_into(dialog.adviser, "A. Rao")
    dialog.copy.click()
    assert all(text in QGuiApplication.clipboard().text() for text in ("A. Rao", "Treat River now."))
    for suffix, start in ((".pdf", b"%PDF"), (".html", b"<!"), (".xlsx", b"PK")):
        choose_file(monkeypatch, path := tmp_path / f"advisory{suffix}")
        dialog.save.click()
        assert path.read_bytes().startswith(start)
    dialog.reject()
    assert window.session.project.farm.adviser == "A. Rao" and window.session.fit is None
    window.session.open(Project(view="week", dataset=read_file(FARM / "second_rise.csv")))
    press(window, "report")
    wait_until(modal)
    assert "A. Rao" in modal().view.toPlainText()
    modal().reject()


def test_the_track_record_has_a_sentence_and_a_graph(window, settle):
    click_card(window, "farm")
    press(window, "show-track-record")
    settle(window.session)
    assert "no change" in modal().sentence.text() and modal().graph.chart
    modal().reject()


def test_counts_with_no_calendar_are_treated_and_added_in_their_own_unit(window, opened, tmp_path):
    (path := tmp_path / "weeks.csv").write_text("Week,Aphids\n1,2\n2,20\n3,70\n")
    panel = opened(path, "50")
    press(window, "record-treatment")
    modal().accept()
    assert window.session.project.dataset.events == (EventRecord("", "3"),) and actions(panel) == {
        None: "count"
    }
    press(window, "add-counts")
    QTest.keyClicks(modal().view, "4")
    modal().accept()
    assert window.session.project.dataset.table.rows[-1] == ("4", "4") and actions(panel)[None] != "count"


def test_new_rows_are_never_dated_after_today_while_the_season_runs(window, opened):
    opened(FARM / "week_6.xlsx", today=date(2026, 12, 22))
    press(window, "add-counts")
    assert modal().view.sheet.text(0, 0) == "2026-12-22"
    modal().reject()


@pytest.mark.parametrize("counts", ["2026-05-04,7\n", "2026-05-04,0\n2026-05-11,0\n"])
def test_one_count_or_only_zeros_get_an_action_and_rows_for_the_next_visit(window, opened, tmp_path, counts):
    (path := tmp_path / "few.csv").write_text("Date,Aphids\n" + counts)
    panel = opened(path, "50")
    assert actions(panel)[None] in ("watch", "leave") and panel.field.graph.chart
    press(window, "add-counts")
    assert modal().view.sheet.text(0, 0) in ("2026-05-11", "2026-05-18")
    modal().reject()


def test_earlier_seasons_are_added_from_the_board(window, week, reply, monkeypatch, settle):
    choose_file(monkeypatch, RESOURCES / "examples" / "made_up_farm_earlier.csv")
    reply("Add a file…")
    imported = reply("Import")
    finger = QTimer(interval=10)
    finger.timeout.connect(
        lambda: imported and getattr(modal(), "files", None) and modal().files.count() and modal().accept()
    )
    finger.start()
    week.bar.links["choose-history"].trigger()
    finger.stop()
    settle(window.session)
    assert len(week.week.board.history) == 24
