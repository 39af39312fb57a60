"""The first screen, with its three ways in."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from mmpps.gui.shell.cards import Card
from mmpps.gui.shell.files import Files
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.icons import application_icon, icon
from mmpps.gui.widgets.preferences import recent_files
from mmpps.gui.widgets.text import Text
from mmpps.project.examples import EXAMPLES, FARM, Example, MadeUpFarm
from mmpps.project.lessons import LESSONS
from mmpps.project.lessons.steps import Lesson
from mmpps.words import tr

_RECENT_SHOWN = 4
# In pixels, the widest that the three columns are together.
_WIDEST = 1180
# A file's name is cut to so many letters, since one long word would widen its column.
_LONGEST_NAME = 32


class StartPage(QScrollArea):
    def __init__(self, files: Files) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._files = files
        self._lay_out()

    def _lay_out(self) -> None:
        """Afresh for each size of type, from which the headings and pictures take theirs."""
        middle, page = QWidget(), QWidget()
        ways, column, row = QHBoxLayout(), QVBoxLayout(middle), QHBoxLayout(page)
        ways.setSpacing(24)
        for way in (self._scout(), self._fit(), self._teach()):
            way.addStretch(1)
            ways.addLayout(way, 1)
        column.addStretch(1)
        column.addLayout(self._masthead())
        column.addSpacing(16)
        column.addLayout(ways)
        column.addStretch(2)
        middle.setMaximumWidth(_WIDEST)
        row.addWidget(middle)
        self.setWidget(page)

    def _masthead(self) -> QGridLayout:
        picture, name, top = QLabel(), Text("MMPPS"), QGridLayout()
        picture.setPixmap(application_icon().pixmap(56, 56))
        name.setFont(theme.scaled(self.font(), 2.2, bold=True))
        top.addWidget(picture, 0, 0, 2, 1)
        top.addWidget(name, 0, 1)
        top.addWidget(Text(tr("From pest counts to a decision."), "quiet"), 1, 1)
        top.setColumnStretch(1, 1)
        top.setHorizontalSpacing(14)
        top.setVerticalSpacing(0)
        return top

    def _way(self, title: str) -> QVBoxLayout:
        way, heading = QVBoxLayout(), Text(title, "good")
        heading.setFont(theme.scaled(self.font(), 1.4, bold=True))
        way.setSpacing(6)
        way.addWidget(heading)
        return way

    def _sample(self, name: str, sample: MadeUpFarm | Example | Lesson, *, large: bool = False) -> Card:
        return Card(
            name, tr(sample.title), tr(sample.about), partial(self._files.open_sample, sample), large=large
        )

    def _scout(self) -> QVBoxLayout:
        way, files, row = self._way(tr("Scout my fields")), self._files, QHBoxLayout()
        first = _button("open", tr("Open my counts…"), tr("A spreadsheet, text file or project"), files.open)
        first.setIcon(icon("open"))
        first.setFont(theme.scaled(self.font(), 1.15, bold=True))
        first.setMinimumHeight(round(2.6 * self.fontMetrics().height()))
        row.addWidget(_button("paste", tr("Paste"), tr("Cells copied from a spreadsheet"), files.paste))
        row.addWidget(_button("type", tr("Type counts"), tr("Start from an empty table"), files.new))
        self._recent = QVBoxLayout()
        self._recent.setSpacing(0)
        way.addWidget(first)
        way.addLayout(row)
        way.addLayout(self._recent)
        way.addWidget(self._sample("farm", FARM, large=True))
        return way

    def _fit(self) -> QVBoxLayout:
        way = self._way(tr("Fit a model"))
        for index, example in enumerate(EXAMPLES):
            way.addWidget(self._sample(f"example-{index}", example))
        way.addWidget(
            Card("fit-own", tr("Fit my own counts…"), tr("A spreadsheet or text file"), self._files.open)
        )
        way.addWidget(
            Card(
                "explore", tr("Explore a model, with no data"), tr("Sliders and graphs"), self._files.explore
            )
        )
        return way

    def _teach(self) -> QVBoxLayout:
        way, lessons = self._way(tr("Teach")), QVBoxLayout()
        lessons.setSpacing(0)
        for index, lesson in enumerate(LESSONS):
            (lessons if index else way).addWidget(self._sample(f"lesson-{index}", lesson, large=not index))
        way.addLayout(lessons)
        return way

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._list_recent()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and self.widget():
            self.takeWidget().deleteLater()
            self._lay_out()
            self._list_recent()

    def _list_recent(self) -> None:
        for card in self.findChildren(Card):
            if card.objectName().startswith("recent-"):
                card.setParent(None)
                card.deleteLater()
        for index, path in enumerate(recent_files()[:_RECENT_SHOWN]):
            name = path.name if len(path.name) <= _LONGEST_NAME else f"{path.name[:18]}…{path.name[-13:]}"
            self._recent.addWidget(Card(f"recent-{index}", name, str(path), partial(self._files.open, path)))


def _button(name: str, text: str, about: str, run: Callable[[], object]) -> QPushButton:
    button = QPushButton(text, autoDefault=True)
    button.setObjectName(name)
    button.setToolTip(tooltip(about))
    button.clicked.connect(lambda: run())
    return button
