"""The project's title and notes."""

from dataclasses import replace

from PySide6.QtCore import QEvent
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QVBoxLayout

from mmpps.gui.panel import Panel
from mmpps.gui.session import Session
from mmpps.words import tr


class _Notes(QPlainTextEdit):
    """Leaves Undo and Redo to the window, whose history holds the typing."""

    gesture = object()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self.gesture = object()
        keys = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        if isinstance(event, QKeyEvent) and any(map(event.matches, keys)):
            event.ignore()
            return False
        return super().event(event)


class NotesPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.title = QLineEdit(placeholderText=tr("Title"))
        self.title.setAccessibleName(tr("Title"))
        self.notes = _Notes(
            placeholderText=tr("Notes on the field, the crop or the method. They go into the reports.")
        )
        self.notes.setAccessibleName(tr("Notes"))
        self.notes.setTabChangesFocus(True)
        self.notes.setUndoRedoEnabled(False)
        self._shown = ""
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.addWidget(self.title)
        column.addWidget(self.notes)
        self.title.textEdited.connect(self._title_typed)
        self.notes.textChanged.connect(self._notes_typed)

    def refresh(self) -> None:
        project = self.session.project
        if project.title != self.title.text():
            self.title.setText(project.title)
            self.title.setCursorPosition(0)
        if project.notes != self._shown:
            self._shown = project.notes
            self.notes.blockSignals(True)
            self.notes.setPlainText(project.notes)
            self.notes.blockSignals(False)

    def _title_typed(self, text: str) -> None:
        self.session.edit(tr("Edit the title"), replace(self.session.project, title=text), self.title)

    def _notes_typed(self) -> None:
        self._shown = self.notes.toPlainText()
        self.session.edit(
            tr("Edit the notes"), replace(self.session.project, notes=self._shown), self.notes.gesture
        )
