"""The first screen."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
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

from mmpps.gui.shell.files import Files
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.icons import application_icon
from mmpps.gui.widgets.preferences import recent_files
from mmpps.gui.widgets.text import Elided, Text
from mmpps.project.examples import EXAMPLES, FARM, Example
from mmpps.project.lessons import LESSONS, Lesson
from mmpps.words import tr

_RECENT_SHOWN = 4


class Card(QPushButton):
    """A button with a title, and a line under it."""

    def __init__(self, name: str, title: str, about: str, run: Callable[[], object]) -> None:
        super().__init__(autoDefault=True)
        self.setObjectName(name)
        self.setAccessibleName(title)
        self.setAccessibleDescription(about)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(tooltip(about))
        heading, column = Elided(title), QVBoxLayout(self)
        heading.setFont(theme.scaled(self.font(), 1.05, bold=True))
        column.setContentsMargins(12, 8, 12, 8)
        column.setSpacing(1)
        for label in (heading, Elided(about, "quiet")):
            label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            column.addWidget(label)
        self.setMinimumHeight(column.sizeHint().height())
        self.clicked.connect(lambda: run())


class StartPage(QScrollArea):
    def __init__(self, files: Files) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._files, page = files, QWidget()
        picture, name, top = QLabel(), Text("MMPPS"), QGridLayout()
        picture.setPixmap(application_icon().pixmap(56, 56))
        name.setFont(theme.scaled(self.font(), 2.2, bold=True))
        top.addWidget(picture, 0, 0, 2, 1)
        top.addWidget(name, 0, 1)
        top.addWidget(
            Text(tr("From pest counts to this week's advice, a fitted model and a control plan."), "quiet"),
            1,
            1,
        )
        top.setColumnStretch(1, 1)
        top.setHorizontalSpacing(14)
        top.setVerticalSpacing(0)
        self._column = QVBoxLayout()
        self._column.addStretch(1)
        self._column.addLayout(top)
        own = [
            Card("open", tr("Open…"), tr("A spreadsheet, text file or project"), files.open),
            Card("paste", tr("Paste"), tr("Cells copied from a spreadsheet"), files.paste),
            Card("type", tr("Type counts"), tr("Start from an empty table"), files.new),
            Card("explore", tr("Explore a model"), tr("Sliders and graphs, with no data"), files.explore),
        ]
        self._section(tr("Your counts"), own, 4)
        farm = Card("farm", tr(FARM.title), tr(FARM.about), partial(files.open_sample, FARM))
        self._section(tr("Examples"), [farm, *self._cards("example", EXAMPLES)], 4)
        self._section(tr("Lessons"), self._cards("lesson", LESSONS), 3)
        self._recent_heading, self._recent = self._section(tr("Recent files"), [], _RECENT_SHOWN)
        self._column.addStretch(2)
        row = QHBoxLayout(page)
        row.addStretch(1)
        row.addLayout(self._column, 12)
        row.addStretch(1)
        self.setWidget(page)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def _cards(self, kind: str, samples: Sequence[Example | Lesson]) -> list[Card]:
        return [
            Card(
                f"{kind}-{index}",
                tr(sample.title),
                tr(sample.about),
                partial(self._files.open_sample, sample),
            )
            for index, sample in enumerate(samples)
        ]

    def _section(self, title: str, cards: list[Card], across: int) -> tuple[Text, QGridLayout]:
        heading, grid = Text(title, "good"), QGridLayout()
        heading.setFont(theme.scaled(self.font(), 1.15, bold=True))
        for column in range(across):
            grid.setColumnStretch(column, 1)
        for index, card in enumerate(cards):
            grid.addWidget(card, *divmod(index, across))
        self._column.addSpacing(14)
        self._column.addWidget(heading)
        self._column.addLayout(grid)
        return heading, grid

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        while (item := self._recent.takeAt(0)) and (widget := item.widget()):
            widget.deleteLater()
        paths = recent_files()[:_RECENT_SHOWN]
        self._recent_heading.setVisible(bool(paths))
        for index, path in enumerate(paths):
            card = Card(f"recent-{index}", path.name, str(path.parent), partial(self._files.open, path))
            self._recent.addWidget(card, 0, index)
