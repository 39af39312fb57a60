"""The list of what was left out or assumed."""

from html import escape

from PySide6.QtCore import QEvent
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from mmpps.data.alerts import Alert
from mmpps.gui.widgets import theme
from mmpps.words import tr


class Notes(QPlainTextEdit):
    """Alerts are marked as warnings, in words and in colour."""

    _paragraphs: tuple[str, ...] = ()
    _notes: tuple[str, ...] | None = None

    def __init__(self) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self.setAccessibleName(tr("What was left out or assumed"))
        self.setFixedHeight(7 * self.fontMetrics().height())

    def say(self, notes: tuple[str, ...] | None) -> None:
        """None, for a table that could not be read, leaves the list blank."""
        self._notes = notes
        nothing = () if notes is None else (escape(tr("Nothing was left out or assumed.")),)
        paragraphs = tuple(map(_paragraph, notes or ())) or nothing
        if paragraphs != self._paragraphs:
            self._paragraphs = paragraphs
            self.clear()
            for paragraph in paragraphs:
                self.appendHtml(paragraph)
            self.moveCursor(QTextCursor.MoveOperation.Start)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.say(self._notes)


def _paragraph(note: str) -> str:
    if not isinstance(note, Alert):
        return f"<p>• {escape(note)}</p>"
    return f'<p style="color: {theme.colours().alarm}"><b>{escape(tr("Warning:"))}</b> {escape(note)}</p>'
