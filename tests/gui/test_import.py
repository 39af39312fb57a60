from datetime import date, timedelta
from functools import partial
from pathlib import Path

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from mmpps.data.dataset import from_columns
from mmpps.data.io.source import Source
from mmpps.data.options import ReadOptions
from mmpps.data.reader import options_of, read_file, reconsider, understand
from mmpps.fitting.fit import fit
from mmpps.fitting.settings import FitSettings
from mmpps.gui.sheet.preview import Preview, import_file
from mmpps.models.catalogue import find_model
from tests.gui.driving import wait_until

AWKWARD = Path(__file__).parents[1] / "data" / "awkward"


class User:
    """Works the dialog's own controls, and waits for each new reading."""

    def __init__(self, qtbot, dialog):
        self.qtbot, self.dialog = qtbot, dialog
        qtbot.addWidget(dialog)
        dialog.show()
        self.wait()

    def wait(self):
        wait_until(lambda: not self.dialog.worker.running())

    def click(self, button):
        button.click()
        self.wait()

    def answer(self, start):
        self.click(next(button for button in self.dialog.answer_buttons if button.text().startswith(start)))

    def pick(self, box, text):
        box.setCurrentIndex(box.findText(text))
        box.activated.emit(box.currentIndex())
        self.wait()

    def give(self, pattern, role):
        self.dialog.columns.search.setText(pattern)
        self.pick(self.dialog.columns.role, role)

    def series(self):
        assert self.dialog.ok.isEnabled()
        return self.dialog.reading.dataset.series()


@pytest.fixture
def opened(qtbot):
    def open_(what):
        source = Source.of_text(what) if isinstance(what, str) else Source.of_file(what)
        return User(qtbot, Preview(None, partial(understand, source), source.sheets, ReadOptions()))

    return open_


def test_a_clear_file_needs_one_click(qtbot):
    def click():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, Preview) and dialog.ok.isEnabled():
            qtbot.mouseClick(dialog.ok, Qt.MouseButton.LeftButton)

    parent = QWidget()
    qtbot.addWidget(parent)
    timer = QTimer(parent, interval=10)
    timer.timeout.connect(click)
    timer.start()
    path = AWKWARD / "notes_sheet_first.xlsx"
    assert import_file(parent, path) == read_file(path)


def test_a_file_that_is_no_table_gets_a_message(qtbot, tmp_path):
    parent = QWidget()
    qtbot.addWidget(parent)
    (tmp_path / "photo.csv").write_bytes(bytes(range(256)))
    assert import_file(parent, tmp_path / "photo.csv") is None
    box = parent.findChild(QMessageBox)
    assert "not a table" in box.text()
    box.close()


def test_ambiguous_dates_are_asked_about(opened):
    user = opened(AWKWARD / "ambiguous_dates.csv")
    assert not user.dialog.ok.isEnabled()
    assert "--" not in user.dialog.headline.text()
    user.answer("Month first")
    assert user.series()[0].axis.origin == date(2010, 1, 2)
    user.pick(user.dialog.choices.boxes["date_order"], "Day first")
    assert user.series()[0].axis.origin == date(2010, 2, 1)


def test_a_typo_opens_marked_or_is_left_out(opened):
    user = opened(AWKWARD / "typo_in_count.csv")
    assert user.dialog.ok.isEnabled()
    assert list(user.dialog.view.sheet.bad) == [(7, 1)]
    user.answer("Leave out")
    assert len(user.series()[0].prey) == 13


def test_rows_left_out_say_why_and_come_back(opened):
    user = opened("field,week,aphids\nA,1,3\nA,2,4\nA,3,5\nAverage,1,6\nAverage,2,7")
    assert "mean" in user.dialog.view.sheet.remark(3, 0)
    user.dialog.leave_out([3, 4], False)
    user.wait()
    assert [series.group for series in user.series()] == ["A", "Average"]


def test_a_refusal_can_be_overcome_in_the_dialog(opened):
    user = opened("week,aphids\n1,3,9\n2,4,8\n3,5,7")
    assert not user.dialog.ok.isEnabled()
    user.dialog.choices.header_row.setValue(1)
    user.wait()
    assert user.series()[0].prey.value.tolist() == [3, 4, 5]


def test_degree_days_for_open_data(qtbot, tmp_path, monkeypatch):
    days = [date(2020, 5, 1) + timedelta(day) for day in range(9)]
    weather = tmp_path / "weather.csv"
    weather.write_text("date,Tmin,Tmax\n" + "".join(f"{day},10,20\n" for day in days))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(weather), ""))
    dataset = from_columns(days[::4], [1, 5, 2])
    user = User(
        qtbot, Preview(None, lambda options, _: reconsider(dataset, options), None, options_of(dataset))
    )
    assert user.dialog.reading.dataset == dataset
    user.click(user.dialog.choices.heat)
    assert "temperatures" in user.dialog.headline.text()
    user.click(user.dialog.choices.weather)
    assert user.series()[0].prey.time.tolist() == [0, 20, 40]


def is_fitted(series):
    return fit(series, find_model("aphid-normal"), FitSettings()).status != "failed"


def test_sweeps_file_through_the_preview(opened, outside_data):
    user = opened(outside_data / "field_files" / "nell_parasitism-2011-2019.csv")
    user.give("PeaAphids", "Pest count")
    user.answer("Leave out")
    first = user.series()[0]
    assert (first.group, first.prey.effort[0]) == ("2011 / 219", 180)
    assert is_fitted(first)


def test_thirty_two_plants_through_the_preview(opened, outside_data):
    user = opened(outside_data / "field_files" / "nell_experiments-main.csv")
    user.give("plant*_", "Pest count")
    user.answer("Added together")
    user.give("mummies", "Enemy count")
    first = user.series()[0]
    assert (first.prey.value[0], first.predator.name) == (64, "mummies")
    assert is_fitted(first)


def test_vineyard_through_the_preview(opened, outside_data):
    user = opened(outside_data / "field_files" / "vineyard_bugs.csv")
    user.give("Diptera", "Pest count")
    assert [series.group for series in user.series()] == ["oakMargin", "control"]
    assert is_fitted(user.series()[0])
