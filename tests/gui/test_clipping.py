"""The finder of clipped text catches each kind of fault, and passes the same widget when it has room."""

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QMenu,
    QPushButton,
    QRadioButton,
    QScrollArea,
    QTabBar,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QWidget,
)

from mmpps.gui.shell.settling import turn
from mmpps.gui.widgets.text import Elided, Text
from tests.gui.clipping import clipped

WORDS = "Several peaks"


def combo(text):
    box = QComboBox()
    box.addItem(text)
    return box


def tool_button(text):
    button = QToolButton()
    button.setText(text)
    return button


def tab_bar(text, elide=Qt.TextElideMode.ElideNone):
    bar = QTabBar(elideMode=elide)
    bar.addTab(text)
    return bar


def table(header, cell):
    view = QTableWidget(1, 1)
    view.verticalHeader().hide()
    view.horizontalHeader().setStretchLastSection(True)
    view.setColumnWidth(0, 20)
    view.setHorizontalHeaderLabels([header])
    view.setItem(0, 0, QTableWidgetItem(cell))
    return view


def listing(text):
    view = QListWidget()
    view.addItem(text)
    return view


def scrolled(text):
    area = QScrollArea(widgetResizable=True)
    area.setWidget(QLabel(text))
    return area


KINDS = {
    "label": QLabel,
    "label with markup": lambda text: QLabel(f"<b>{text}</b>"),
    "long word": lambda text: Text(text.replace(" ", "")),
    "painted by hand": Elided,
    "button": QPushButton,
    "tool button": tool_button,
    "check box": QCheckBox,
    "radio button": QRadioButton,
    "combo box": combo,
    "number": lambda _: QLineEdit("5.567e-06"),
    "placeholder": lambda text: QLineEdit(placeholderText=text),
    "group": QGroupBox,
    "scrolled tab": tab_bar,
    "elided tab": lambda text: tab_bar(text, Qt.TextElideMode.ElideMiddle),
    "header": lambda text: table(text, "1"),
    "cell": lambda text: table("a", text),
    "list": listing,
    "form that scrolls sideways": scrolled,
}


@pytest.fixture
def shown(qtbot):
    holder = QWidget()
    qtbot.addWidget(holder)
    holder.resize(600, 300)
    holder.show()

    def shown(widget, width, height=100):
        widget.setParent(holder)
        widget.setFixedSize(width, height)
        widget.show()
        turn()
        return holder

    return shown


@pytest.mark.parametrize("kind", KINDS)
def test_text_is_caught_only_when_it_has_too_little_width(shown, kind):
    widget = KINDS[kind](WORDS)
    assert not clipped(shown(widget, 300))
    assert clipped(shown(widget, 45))


def test_a_lost_line_is_caught(shown):
    label = Text(f"{WORDS} " * 6)
    assert not clipped(shown(label, 200, 200))
    assert "height" in clipped(shown(label, 200, label.fontMetrics().height()))[0]


@pytest.mark.parametrize("make", [QPushButton, QCheckBox, QGroupBox, tab_bar])
def test_a_swallowed_ampersand_is_caught(shown, make):
    assert not clipped(shown(make("&Rafikov && Verdi"), 300))
    assert "swallowed" in clipped(shown(make("Rafikov & Verdi"), 300))[0]


def test_a_swallowed_ampersand_is_caught_in_a_closed_menu(shown):
    holder = shown(QWidget(), 10)
    QMenu(holder).addAction("Rafikov & Verdi")
    assert "swallowed" in clipped(holder)[0]


def test_a_widget_outside_its_parent_is_caught_unless_it_is_hidden(shown):
    holder = shown(button := QPushButton("Fit"), 100)
    button.move(550, 0)
    assert "outside" in clipped(holder)[0]
    button.hide()
    assert not clipped(holder)


def test_widgets_that_are_squeezed_over_each_other_are_caught(shown):
    row = QHBoxLayout(strip := QWidget())
    for _ in range(3):
        row.addWidget(QWidget(minimumWidth=100))
    assert not clipped(shown(strip, 400))
    assert any("overlap" in fault for fault in clipped(shown(strip, 200)))


def test_a_window_that_cannot_fit_the_screen_is_caught(shown):
    holder = shown(QWidget(), 10)
    holder.setMinimumWidth(1100)
    assert not clipped(holder, QSize(1366, 768))
    assert "screen" in clipped(holder, QSize(1024, 768))[0]


def test_a_widget_may_report_its_own_faults(shown):
    class Graph(QWidget):
        def text_faults(self):
            return ["the title is over the numbers"]

    assert clipped(shown(Graph(), 100)) == ["Graph: the title is over the numbers"]
