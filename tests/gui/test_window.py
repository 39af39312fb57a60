"""The real window, driven as a user drives it."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QMenu

from mmpps.fitting import fit as fits
from mmpps.gui.shell import crash
from mmpps.gui.worker import threads_ended
from mmpps.models.catalogue import MODELS
from mmpps.project.examples import EXAMPLES
from mmpps.project.file import load_project
from tests.gui.driving import LEFT, PATIENCE, click_card, press, sentence, type_cell, type_into, wait_until
from tests.support import EXAMPLE_FILES

ROOT = Path(__file__).parents[2]


@pytest.fixture
def mustard(window, settle):
    click_card(window, "example-1")
    settle(window.session)
    return window


@pytest.fixture
def slow_fit(monkeypatch):
    """Holds every fit, reporting progress, until the event that it returns is set."""
    release, real = threading.Event(), fits.fit

    def held(series, model, settings, progress):
        while not release.wait(0.002):
            progress(0.5)
        return real(series, model, settings, progress)

    monkeypatch.setattr(fits, "fit", held)
    yield release
    release.set()


def choose_file(monkeypatch, path):
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))


def test_the_original_programs_menus_are_all_there(window):
    menus = {
        menu.title().replace("&", ""): [
            action.text().replace("&", "").rstrip("…") for action in menu.actions()
        ]
        for menu in window.findChildren(QMenu)
    }
    assert {"New", "Open", "Save", "Save As", "Delete", "Exit"} <= set(menus["File"])
    assert {*(model.name for model in list(MODELS.values())[:6]), "Estimation criterion"} <= set(
        menus["Model"]
    )
    assert "Show the data" in menus["Data"] and {"On screen", "Print"} <= set(menus["Results"])
    assert {"Prey density", "Predator density", "Both densities", "Ecological cycle"} <= set(menus["Graphs"])


@pytest.mark.parametrize("index", range(3))
def test_one_click_shows_an_example_fitted(window, settle, index):
    assert not window.working
    click_card(window, f"example-{index}")
    settle(window.session)
    assert window.session.fit.objective == pytest.approx(EXAMPLES[index].objective, rel=1e-5)
    assert sentence(window).startswith("Peak about") and not window.isWindowModified()


def test_typed_counts_are_fitted_on_request(window, settle):
    click_card(window, "type")
    for row, (week, count) in enumerate(zip(range(1, 8), (2, 9, 40, 70, 38, 10, 1), strict=True)):
        type_cell(window, row, 0, str(week))
        type_cell(window, row, 1, str(count))
    assert "Press Fit" in sentence(window)
    press(window, "fit")
    settle(window.session)
    assert window.session.fit.values["tmax"] == pytest.approx(4, abs=0.05)
    press(window, "undo")
    assert window.session.fit is None and window.session.project.fits == ()
    press(window, "redo")
    assert window.session.fit.status == "ok"


def test_the_fit_follows_an_edit_and_one_undo_restores_both(mustard, settle):
    session = mustard.session
    before, said = session.project, sentence(mustard)
    type_cell(mustard, 8, 1, "95")
    settle(session)
    assert session.fit.values["Nmax"] > 75 and sentence(mustard) != said and mustard.isWindowModified()
    QTest.keyClick(mustard, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    settle(session)
    assert session.project == before and sentence(mustard) == said and not mustard.isWindowModified()


def test_a_bad_cell_is_kept_and_takes_the_old_result_off_the_screen(mustard, settle):
    type_cell(mustard, 8, 1, "7O.48")
    settle(mustard.session)
    assert "Row 9" in sentence(mustard) and "7O.48" in sentence(mustard)
    assert mustard.session.fit is None and mustard.workspace.panel("populations").view.chart is None


def test_cancel_stops_a_fit_at_once(window, qtbot, slow_fit, settle):
    click_card(window, "example-0")
    wait_until(window.activity.isVisible)
    QTest.mouseClick(window.activity.cancel, LEFT)
    assert not window.session.busy and not window.activity.isVisible()
    assert threads_ended(PATIENCE) and window.session.fit is None and "Press Fit" in sentence(window)
    slow_fit.set()
    press(window, "fit")
    settle(window.session)
    assert window.session.fit.status == "ok"


def test_a_result_whose_data_have_changed_is_dropped(mustard, qtbot, slow_fit, settle):
    type_cell(mustard, 8, 1, "200")
    wait_until(lambda: sentence(mustard) == "Fitting…")
    type_cell(mustard, 8, 1, "60")
    slow_fit.set()
    settle(mustard.session)
    assert mustard.session.fit.residuals.observed[8] == 60


def test_closing_during_a_fit(window, qtbot, slow_fit):
    click_card(window, "example-0")
    wait_until(window.activity.isVisible)
    assert window.close() and threads_ended(PATIENCE)


def test_save_and_reopen(mustard, settle, monkeypatch, tmp_path):
    session = mustard.session
    type_into(mustard.workspace.model.threshold, "30")
    press(mustard, "side-notes")
    QTest.keyClicks(mustard.workspace.notes.notes, "Block B. ")
    project, said = session.project, sentence(mustard)
    choose_file(monkeypatch, tmp_path / "work")
    press(mustard, "save")
    assert not mustard.isWindowModified() and mustard.windowTitle().startswith("work")
    press(mustard, "new")
    press(mustard, "start-page")
    click_card(mustard, "recent-0")
    settle(session)
    assert session.project == project and sentence(mustard) == said and "threshold of 30" in said
    assert session.path == tmp_path / "work.mmpps" and project.notes.startswith("Block B. ")


def test_save_never_overwrites_an_imported_sheet(window, settle, reply, monkeypatch, tmp_path):
    sheet = tmp_path / "counts.csv"
    sheet.write_bytes(content := (EXAMPLE_FILES / "mustard_aphid.csv").read_bytes())
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(sheet)])
    reply("Import")
    window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    )
    settle(window.session)
    assert window.session.fit.n == 15
    choose_file(monkeypatch, sheet)
    press(window, "save")
    assert (
        sheet.read_bytes() == content
        and load_project(tmp_path / "counts.csv.mmpps") == window.session.project
    )


def test_newer_counts_replace_the_old_and_the_rest_is_kept(mustard, settle, reply, monkeypatch):
    type_into(mustard.workspace.model.threshold, "30")
    choose_file(monkeypatch, EXAMPLE_FILES / "potato_aphid.csv")
    reply("Import")
    press(mustard, "replace")
    settle(mustard.session)
    assert (mustard.session.fit.n, mustard.session.project.threshold) == (23, 30)


def test_a_plan_opens_from_the_start_page(window, settle):
    window.files.open(EXAMPLE_FILES / "soybean.toml")
    settle(window.session)
    natural = window.workspace.panel("control").control.assessment.scenarios[0]
    assert window.workspace.tab.id == "control" and natural.outcome.prey_peak == pytest.approx(
        119.193, abs=1e-3
    )


def test_control_is_exact_once_a_slider_has_rested(window, settle):
    window.files.open(EXAMPLE_FILES / "soybean.toml")
    settle(window.session)
    control, box = window.workspace.panel("control").control, window.workspace.model.rows["a"].box
    for text in ("0.3", "0.216"):
        type_into(box, text)
    assert control.assessment is None or control.assessment.system.values[0] == 0.216
    settle(window.session)
    assert control.assessment.scenarios[1].outcome.prey_peak == pytest.approx(765.825, abs=1e-3)


def test_paste_starts_a_project(window, settle, reply):
    QGuiApplication.clipboard().setText((EXAMPLE_FILES / "potato_aphid.csv").read_text().replace(",", "\t"))
    reply("Import")
    click_card(window, "paste")
    settle(window.session)
    assert window.session.fit.objective == pytest.approx(1117.045, abs=1e-3) and window.isWindowModified()


@pytest.mark.parametrize("command", ["new", "exit", "open"])
def test_unsaved_work_is_asked_about(mustard, reply, monkeypatch, command):
    type_cell(mustard, 3, 1, "6")
    table = mustard.session.project.dataset
    choose_file(monkeypatch, ROOT / "tests" / "project" / "saved" / "version_1.mmpps")
    asked = reply("Cancel")
    press(mustard, command)
    assert "Save the changes" in asked[0] and mustard.isVisible() and mustard.session.project.dataset is table
    reply("Don't save")
    press(mustard, command)
    assert not mustard.isVisible() or mustard.session.project.dataset is not table


def test_a_failed_save_keeps_the_work_open(mustard, qtbot, reply, monkeypatch, tmp_path):
    type_cell(mustard, 3, 1, "6")
    choose_file(monkeypatch, tmp_path / "gone" / "work.mmpps")
    reply("Save")
    told = reply("OK")
    assert not mustard.close()
    wait_until(lambda: bool(told))
    assert "could not be written" in told[0] and mustard.isWindowModified()


def test_a_damaged_project_leaves_the_work_open(mustard, qtbot, reply, tmp_path):
    (tmp_path / "bad.mmpps").write_text('{"format": "mm')
    project, told = mustard.session.project, reply("OK")
    mustard.files.open(tmp_path / "bad.mmpps")
    wait_until(lambda: bool(told))
    assert "damaged" in told[0] and mustard.session.project is project


def test_delete_asks_and_can_be_undone(mustard, reply, settle):
    before = mustard.session.project
    reply("Delete")
    press(mustard, "delete")
    assert mustard.session.project.dataset.is_empty
    press(mustard, "undo")
    settle(mustard.session)
    assert mustard.session.project == before and mustard.session.fit.status == "ok"


EDITS = [
    lambda w, n: type_cell(w, n, 1, str(n * 7)),
    lambda w, n: type_cell(w, n, 0, "x"),
    lambda w, n: press(w, "insert-rows"),
    lambda w, n: press(w, "delete-rows"),
    lambda w, n: press(w, "leave-out"),
    lambda w, n: w.session.choose_model(list(MODELS.values())[6 + n]),
    lambda w, n: type_into(w.workspace.model.threshold, str(n + 1)),
    lambda w, n: next(iter(w.workspace.model.rows.values())).slider.setValue(30 * n),
    lambda w, n: next(iter(w.workspace.model.rows.values())).lock.click(),
    lambda w, n: w.session.fit_now(),
]


@settings(
    max_examples=12, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(st.lists(st.tuples(st.sampled_from(EDITS), st.integers(0, 11), st.booleans()), min_size=3, max_size=8))
def test_any_run_of_edits_undone_restores_the_document(window, settle, edits):
    session = window.session
    session.open(EXAMPLES[1].project(), fit=True)
    settle(session)
    before = session.project
    for edit, n, patient in edits:
        edit(window, n)
        if patient:
            settle(session)
    settle(session)
    after = session.project
    session.undo.setIndex(0)
    settle(session)
    assert session.project == before and not session.modified
    session.undo.setIndex(session.undo.count())
    settle(session)
    assert session.project == after


def test_work_is_recovered_after_the_process_is_killed(window, reply, settle):
    script = (
        "from dataclasses import replace\n"
        "from mmpps.gui.shell.app import application\n"
        "from mmpps.gui.shell.window import Window\n"
        "from mmpps.project.examples import EXAMPLES\n"
        "app, window = application(), Window()\n"
        "window.files.open_sample(EXAMPLES[2])\n"
        "window.session.edit('Note', replace(window.session.project, notes='not saved'))\n"
        "app.exec()"
    )
    folder = Path(os.environ["MMPPS_HOME"]) / "recovery"
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT) as other:
        try:
            wait_until(lambda: list(folder.glob("*.mmpps")) or other.poll() is not None)
            assert not window.autosave.offer_recovery(window), "a running window's work is not a crash's"
        finally:
            other.kill()
    asked = reply("Recover")
    window.begin(None)
    settle(window.session)
    assert (
        "Potato aphid" in asked[0]
        and window.session.project.notes == "not saved"
        and window.isWindowModified()
    )
    assert len(list(folder.glob("*.mmpps"))) == 1
    reply("Don't save")
    assert window.close() and not list(folder.glob("*.mmpps"))


def test_an_unexpected_error_is_shown_and_logged_and_the_work_stays(
    mustard, qtbot, reply, monkeypatch, caplog
):
    monkeypatch.setattr(sys, "excepthook", crash.report_error)
    monkeypatch.setattr(fits, "fit", lambda *_: 1 / 0)
    told = reply("Copy details and close")
    type_cell(mustard, 3, 1, "6")
    wait_until(lambda: bool(told))
    assert "Your work is still open" in told[0] and str(crash.log_file()) in told[0]
    assert "ZeroDivisionError" in QGuiApplication.clipboard().text() and "ZeroDivisionError" in caplog.text
    assert mustard.session.project.dataset.table.rows[3][1] == "6" and not mustard.session.busy
