"""Labels."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QLabel,
    QSizePolicy,
)

from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.report.blocks import Tone


class Text(QLabel):
    """A label that wraps, never reads its text as markup, and takes its colour from the theme."""

    def __init__(self, text: str = "", tone: Tone = "plain", *, centred: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        if centred:
            self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._tone, self._colour = tone, ""
        self.say(text, tone)
        self.setForegroundRole(QPalette.ColorRole.WindowText)

    def say(self, text: str, tone: Tone | None = None) -> None:
        self._tone = tone or self._tone
        self.setText(text)
        colours = theme.colours()
        colour = {"warning": colours.alarm, "good": colours.good, "quiet": colours.grey}.get(
            self._tone, colours.ink
        )
        if colour != self._colour:
            self._colour, palette = colour, QPalette()
            palette.setColor(QPalette.ColorRole.WindowText, QColor(colour))
            self.setPalette(palette)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.say(self.text())


class Elided(Text):
    """One line, cut short to fit, with the whole of it as its tooltip."""

    short = ""
    """What to show, if it is set, when the whole does not fit."""

    def __init__(self, text: str = "", tone: Tone = "plain") -> None:
        super().__init__(text, tone)
        self.setWordWrap(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def say(self, text: str, tone: Tone | None = None) -> None:
        super().say(text, tone)
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        text = (
            self.short
            if self.short and metrics.horizontalAdvance(self.text()) > self.width()
            else self.text()
        )
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, self.width())
        QPainter(self).drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)
