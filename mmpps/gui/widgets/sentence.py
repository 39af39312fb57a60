"""Words that change on every frame of a drag."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from mmpps.gui.widgets.text import Text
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
        metrics, width = self.label.fontMetrics(), max(self.width(), 400)
        height = self._lines * metrics.lineSpacing() + 2
        # Laying the text out takes a tenth of a frame, so it is skipped where the text plainly fits.
        if len(self.text()) * metrics.averageCharWidth() > 0.85 * self._lines * width:
            height = max(height, self.label.heightForWidth(width))
        if height != self.minimumHeight() and not self.held:
            self.setFixedHeight(height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.label.resize(self.size())
        self._fit()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()
