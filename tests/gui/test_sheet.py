import random
from dataclasses import replace

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPoint, Qt
from PySide6.QtGui import QColor, QGuiApplication
from PySide6.QtWidgets import QApplication, QInputDialog

from mmpps.data.dataset import from_columns
from mmpps.gui.sheet import preview
from mmpps.gui.sheet.panel import SheetPanel
from mmpps.gui.widgets import theme

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier
KEYS = {"\t": Key.Key_Tab, "\n": Key.Key_Return, "↓": Key.Key_Down, "→": Key.Key_Right, "⎋": Key.Key_Escape}


@pytest.fixture
def panel(qtbot, session):
    panel = SheetPanel(session)
    qtbot.addWidget(panel)
    with qtbot.waitActive(panel):
        panel.show()
        panel.activateWindow()
    panel.setFocus()
    return panel


@pytest.fixture
def press(qtbot):
    def keys(text):
        for letter in text:
            qtbot.keyClick(QApplication.focusWidget(), KEYS.get(letter, letter))

    return keys


def load(panel, dataset=None):
    dataset = dataset or from_columns([1, 2, 3, 4], [3, 12, 40, 7], [1, 2, 5, 9])
    panel.session.open(replace(panel.session.project, dataset=dataset))


def select(panel, top, left, bottom, right):
    panel.view.go_to(top, left)
    block = QItemSelection(panel.view.sheet.index(top, left), panel.view.sheet.index(bottom, right))
    panel.view.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def cursor(panel):
    return panel.view.currentIndex().row(), panel.view.currentIndex().column()


def test_typing_as_in_a_spreadsheet(panel, press):
    press("1\t0.5\n2\t\t4\n3→7↓99⎋")
    assert panel.dataset.table.rows == (("1", "0.5", ""), ("2", "", "4"), ("3", "7", ""))
    assert cursor(panel) == (3, 1)
    assert panel.session.series.prey.value.tolist() == [0.5, 7]
    assert panel.session.undo.count() == 6


def test_f2_edits_in_place_and_ctrl_jumps(panel, press, qtbot):
    load(panel)
    qtbot.keyClick(panel.view, Key.Key_Down, CTRL)
    assert cursor(panel) == (3, 0)
    qtbot.keyClick(panel.view, Key.Key_F2)
    qtbot.keyClick(panel.view.editor(), Key.Key_Left)
    press("1\n")
    assert panel.dataset.table.rows[3][0] == "14"
    qtbot.keyClick(panel.view, Key.Key_End, CTRL)
    assert cursor(panel) == (3, 2)


def test_a_bad_cell_is_kept_marked_and_explained(panel, press):
    load(panel)
    panel.view.go_to(1, 1)
    press("7O.4\n")
    assert panel.dataset.table.rows[1][1] == "7O.4"
    assert panel.status.text() == "Row 2, column “Pest”: “7O.4” is not a number."
    box = panel.view.visualRect(panel.view.sheet.index(1, 1))
    pixel = panel.view.viewport().grab().toImage().pixelColor(box.left() + 6, box.center().y())
    assert pixel == QColor(theme.colours().alarm_ground)
    panel.next_bad_cell()
    assert cursor(panel) == (1, 1)
    panel.session.undo.undo()
    assert not panel.view.sheet.bad


def test_blocks_are_cut_and_pasted_and_the_table_grows(panel, qtbot):
    load(panel)
    select(panel, 0, 0, 1, 1)
    qtbot.keyClick(panel.view, Key.Key_X, CTRL)
    assert QGuiApplication.clipboard().text() == "1\t3\n2\t12\n"
    panel.view.go_to(3, 2)
    qtbot.keyClick(panel.view, Key.Key_V, CTRL)
    assert panel.dataset.table.rows[0] == ("", "", "1", "")
    assert panel.dataset.table.rows[3:] == (("4", "7", "1", "3"), ("", "", "2", "12"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,47\r\n\r\n2,12\r\n", ["0,47", "", "2,12", "7"]),
        ("Aphids\n5\n6\n", ["5", "6", "40", "7"]),
        ("North field\nSouth, by the road\n", ["North field", "South, by the road", "40", "7"]),
        ("8", ["8", "8", "40", "7"]),
    ],
)
def test_pasting_one_column(panel, text, expected):
    load(panel)
    select(panel, 0, 1, 1, 1)
    QGuiApplication.clipboard().setText(text)
    panel.paste()
    assert panel.dataset.table.column(1) == expected
    assert panel.dataset.table.column(2) == ["1", "2", "5", "9"]


def test_a_table_with_headers_goes_through_the_preview(panel, monkeypatch):
    pasted = from_columns([1, 2], [3, 4])
    monkeypatch.setattr(preview, "import_text", lambda parent, text: pasted)
    QGuiApplication.clipboard().setText("week\taphids\n1\t3\n2\t4\n")
    panel.paste()
    assert panel.dataset is pasted


def test_a_point_or_a_row_is_left_out_and_taken_back(panel):
    load(panel)
    before = panel.dataset
    panel.view.go_to(2, 1)
    panel.toggle_left_out()
    assert [len(counts) for counts in panel.session.series.species] == [3, 4]
    panel.view.selectRow(2)
    panel.toggle_left_out()
    assert [len(counts) for counts in panel.session.series.species] == [3, 3]
    panel.toggle_left_out()
    assert panel.dataset == before


def test_a_role_is_set_from_the_header(panel, qtbot):
    load(panel)
    header = panel.view.header
    where = QPoint(header.sectionViewportPosition(2) + 20, header.height() - 5)
    qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=where)
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if action.text() == "Sampling effort").trigger()
    menu.close()
    assert panel.session.series.prey.value.tolist()[:3] == [3, 6, 8]


@pytest.mark.parametrize("seed", range(5))
def test_any_run_of_edits_is_undone(panel, press, monkeypatch, seed):
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("<b>Week</b>", True))
    load(panel)
    before, chance = panel.session.project, random.Random(seed)
    QGuiApplication.clipboard().setText("5\t6\n7\t8\n")
    names = "cut paste clear insert_rows delete_rows toggle_left_out add_column delete_column rename_column"
    edits = [getattr(panel, name) for name in names.split()]
    edits += [lambda: press("x1\n"), lambda: panel.set_role([0], chance.choice(["time", "group", "month"]))]
    monkeypatch.setattr(preview, "import_text", lambda *_: None)
    for _ in range(40):
        top, left = chance.randrange(5), chance.randrange(panel.dataset.table.width)
        select(panel, top, left, top + chance.randrange(2), left)
        if QGuiApplication.clipboard().text():
            chance.choice(edits)()
    after = panel.session.project
    assert after != before
    panel.session.undo.setIndex(0)
    assert panel.session.project == before
    panel.session.undo.setIndex(panel.session.undo.count())
    assert panel.session.project == after


def test_a_long_table_is_edited_at_its_end(panel, press, settle):
    load(panel, from_columns(range(200_000), [1] * 200_000))
    panel.show_row(199_999)
    press("oops\n")
    settle(panel.session)
    assert list(panel.view.sheet.bad) == [(199_999, 1)]
    assert panel.view.rowAt(0) > 199_900
