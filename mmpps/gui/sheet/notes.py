"""The list of what was left out or assumed."""

from PySide6.QtWidgets import QPlainTextEdit

from mmpps.words import tr


class Notes(QPlainTextEdit):
    def __init__(self) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self.setAccessibleName(tr("What was left out or assumed"))
        self.setFixedHeight(7 * self.fontMetrics().height())

    def say(self, notes: tuple[str, ...]) -> None:
        text = "\n".join(f"• {note}" for note in notes) or tr("Nothing was left out or assumed.")
        if text != self.toPlainText():
            self.setPlainText(text)
