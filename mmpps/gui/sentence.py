"""Words that change on every frame of a drag."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from mmpps.gui.widgets import Text
from mmpps.report.blocks import Tone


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

    def _fit(self) -> None:
        least = self._lines * self.label.fontMetrics().lineSpacing() + 2
        height = max(least, self.label.heightForWidth(max(self.width(), 400)))
        if height != self.minimumHeight() and not self.held:
            self.setFixedHeight(height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.label.resize(self.size())
        self._fit()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()
