from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from mmpps.data.reader import read_file
from mmpps.gui.tabs.forecast import history_dialog
from mmpps.gui.tabs.forecast.history_dialog import HistoryDialog
from mmpps.gui.tabs.forecast.panel import ForecastPanel
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.report.formats.text import to_text

NOW, PAST = (RESOURCES / "examples" / f"simulated_{name}.csv" for name in ("this_season", "earlier_seasons"))


@pytest.fixture
def panel(qtbot, session):
    panel = ForecastPanel(session)
    qtbot.addWidget(panel)
    panel.resize(780, 470)
    panel.show()
    return panel


def test_an_empty_panel_says_what_to_do(panel):
    assert panel.shown is None and "counts first" in panel.chart.accessibleDescription()
    assert not panel.slider.isEnabled() and panel.slider.toolTip()


def test_history_from_a_file_gives_a_peak_and_can_be_undone(panel, session, settle, monkeypatch, qtbot):
    session.open(Project(dataset=read_file(NOW)))
    qtbot.keyClicks(panel.threshold, "40\r")
    settle(session)
    assert "40 or more" in panel.answer().text and "add history" in panel.note.text()
    monkeypatch.setattr(history_dialog, "choose_to_open", lambda *_: PAST)
    monkeypatch.setattr("mmpps.gui.sheet.preview.import_file", lambda _, path: read_file(path))
    for _ in range(2):
        panel.add_history()
    settle(session)
    assert len(panel.shown.used) == 8 and "Expect a peak" in panel.answer().text
    session.undo.undo()
    assert panel.shown is None and panel.chart.chart is None
    settle(session)
    assert not panel.shown.has_peak


def test_the_replay_steps_through_a_finished_season(panel, session, settle):
    session.open(Project(dataset=read_file(PAST)))
    settle(session)
    assert len(panel.steps) == 14 and len(panel.shown.used) == 7
    panel.slider.setValue(4)
    assert panel.answer().text.startswith("Replay") and len(panel.shown.series.prey) == 5
    assert "Later counts" in [layer.label for layer in panel.chart.chart.layers]
    for page in range(panel.pages.count()):
        panel.pages.setCurrentIndex(page)
    assert all(view.chart for view in panel.settling) and len(panel.replay_table.blocks[0].rows) == 14
    assert "Replay" in to_text(panel.blocks())
    panel.other_fields.click()
    settle(session)
    assert not panel.shown.has_peak


def test_the_dialog_leaves_fields_out(panel, session, settle):
    session.open(Project(dataset=read_file(PAST)))
    dialog = HistoryDialog(panel, session.project.forecast, session.all_series)
    dialog.fields.item(2).setCheckState(Qt.CheckState.Unchecked)
    session.edit("History", replace(session.project, forecast=dialog.setup()))
    settle(session)
    assert len(panel.shown.used) == 6 and "2019-20" not in panel.shown.used


def test_a_stopped_forecast_is_made_again_on_coming_back(panel, session, settle):
    session.open(Project(dataset=read_file(PAST)))
    session.worker.cancel()
    settle(session)
    assert panel.shown is None and "was stopped" in panel.chart.accessibleDescription()
    panel.hide()
    panel.show()
    settle(session)
    assert len(panel.steps) == 14
    panel.slider.setValue(4)
    session.edit("Notes", replace(session.project, notes="The replay stays where it is."))
    assert panel.slider.value() == 4
