"""Message boxes: a refusal, and a question."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QMessageBox,
    QWidget,
)


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "MMPPS", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def complain(parent: QWidget | None, text: str) -> None:
    """Shows a refusal, and returns at once."""
    message_box(parent, QMessageBox.Icon.Warning, text).open()


def ask(parent: QWidget | None, text: str, *answers: str) -> int | None:
    """The position of the answer that the user chose, or None for Cancel."""
    box = message_box(parent, QMessageBox.Icon.Question, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
    roles = [QMessageBox.ButtonRole.AcceptRole] + [QMessageBox.ButtonRole.DestructiveRole] * len(answers)
    buttons: list[object] = [
        box.addButton(answer, role) for answer, role in zip(answers, roles, strict=False)
    ]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    chosen = box.clickedButton()
    box.deleteLater()
    return buttons.index(chosen) if chosen in buttons else None
