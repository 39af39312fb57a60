"""Words that change on every frame of a drag."""

import re
from html import escape

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QCursor, QResizeEvent
from PySide6.QtWidgets import QApplication, QTabBar, QWidget

from mmpps.gui.widgets.text import Text
from mmpps.report.blocks import Tone

_SENTENCE_END = re.compile(r"(?<=[.?!]) (?=[A-ZÀ-Þ“])")


class Sentence(QWidget):
    """A wrapping label with room for at least `lines`, so that the graph beside it does not jump.

    A label in a layout has the whole window laid out and painted again whenever its text changes. This one
    does so only when it needs another height, and never while it is `held`.
    """

    def __init__(self, lines: int) -> None:
        super().__init__()
        self._lines, self.held, self.label = lines, False, Text()
        self.label.setParent(self)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._fit()

    def text(self) -> str:
        return self.label.text()

    def say(self, text: str, tone: Tone | None = None) -> None:
        self.label.say(text, tone)
        self._fit()

    def _height_needed(self) -> int:
        metrics, width = self.label.fontMetrics(), max(self.width(), 200)
        height = self._lines * metrics.lineSpacing() + 2
        # Laying the text out takes a tenth of a frame, so it is skipped where the text plainly fits.
        if metrics.horizontalAdvance(self.text()) > 0.85 * self._lines * width:
            height = max(height, self.label.heightForWidth(width))
        return height

    def _fit(self) -> None:
        if (height := self._height_needed()) != self.minimumHeight() and not self.held:
            self.setFixedHeight(height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        self.label.resize(self.size())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()


class Headline(Sentence):
    """An answer, with its first sentence in bold. During a drag it may grow, but does not shrink."""

    def __init__(self) -> None:
        self._text = ""
        super().__init__(2)
        self.label.setTextFormat(Qt.TextFormat.RichText)

    def text(self) -> str:
        return self._text

    def say(self, text: str, tone: Tone | None = None) -> None:
        self._text = text
        first, *rest = map(escape, _SENTENCE_END.split(text, maxsplit=1))
        super().say(" ".join([first if tone == "quiet" else f"<b>{first}</b>", *rest]), tone)

    def _height_needed(self) -> int:
        height = max(
            2 * self.fontMetrics().lineSpacing() + 2, self.label.heightForWidth(max(self.width(), 400))
        )
        return max(height, self.minimumHeight()) if _dragging() else height


def _dragging() -> bool:
    """A tab is chosen while a button is down too, and that is no drag."""
    pressed = QApplication.mouseButtons() != Qt.MouseButton.NoButton
    return pressed and not isinstance(QApplication.widgetAt(QCursor.pos()), QTabBar)
