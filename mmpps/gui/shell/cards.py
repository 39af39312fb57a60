"""The buttons of the start page."""

import json
from collections.abc import Callable
from functools import cache

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.text import Text
from mmpps.places import RESOURCES

_Marks = list[tuple[str, int, list[float], list[float]]]


@cache
def _pictures() -> dict[str, _Marks]:
    """packaging/start_pictures.py writes them."""
    return dict(json.loads((RESOURCES / "start_pictures.json").read_text("utf-8")))


class _Picture(QWidget):
    def __init__(self, marks: _Marks) -> None:
        super().__init__()
        self._marks = marks

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, painter, box = theme.colours(), QPainter(self), QRectF(self.rect()).adjusted(4, 4, -4, -4)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(colours.grey))
        painter.drawPolyline([box.topLeft(), box.bottomLeft(), box.bottomRight()])
        for kind, colour, across, up in self._marks:
            places = [
                box.bottomLeft() + QPointF(x * box.width(), -y * box.height())
                for x, y in zip(across, up, strict=True)
            ]
            pen = QPen(QColor(colours.of(colour)), {"line": 2, "points": 4.5, "level": 1}[kind])
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
            pen.setStyle(Qt.PenStyle.DashLine if kind == "level" else Qt.PenStyle.SolidLine)
            painter.setPen(pen)
            (painter.drawPoints if kind == "points" else painter.drawPolyline)(places)


class Card(QPushButton):
    """A `title` over a line `about` it, with the picture of its `name` if there is one: above if it is `large`.

    With no picture it is a plain link, and `about` is only its tooltip; so it is too when presenting.
    """

    def __init__(
        self, name: str, title: str, about: str, run: Callable[[], object], *, large: bool = False
    ) -> None:
        super().__init__(autoDefault=True)
        self.setObjectName(name)
        self.setAccessibleName(title)
        self.setAccessibleDescription(about)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setToolTip(tooltip(about))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self._framed, line = name in _pictures(), round(self.fontMetrics().height() / theme.enlargement())
        direction = QBoxLayout.Direction
        self._box = box = QBoxLayout(direction.TopToBottom if large else direction.LeftToRight, self)
        heading, words = Text(title) if self._framed else Text(f"›  {title}", "good"), QVBoxLayout()
        words.setSpacing(1)
        words.addStretch()
        words.addWidget(heading)
        box.setContentsMargins(8, 3, 8, 3)
        if self._framed:
            heading.setFont(theme.scaled(self.font(), 1.05, bold=True))
            if theme.enlargement() == 1:
                words.addWidget(Text(about, "quiet"))
            picture = _Picture(_pictures()[name])
            picture.setMinimumSize(6 * line, (7 if large else 4) * line)
            box.setContentsMargins(8, 8, 8, 8)
            box.addWidget(picture)
        words.addStretch()
        box.addLayout(words, int(not large))
        for child in self.findChildren(QWidget):
            child.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.clicked.connect(lambda: run())

    def sizeHint(self) -> QSize:
        return self._box.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return self._box.minimumSize()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, lit = theme.colours(), self.underMouse() or self.hasFocus()
        if lit or self._framed:
            painter = QPainter(self)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.accent if lit else colours.rule))
            painter.setBrush(QColor(colours.answer_ground if lit else colours.paper))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
