"""What the dialogs for an action and for the presets share."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from mmpps.control.presets import ILLUSTRATIVE
from mmpps.control.system import System
from mmpps.errors import InputError
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.text import Text
from mmpps.words import tr


class FormDialog(QDialog):
    """Stays open, with the reason, while `apply` refuses what was typed."""

    def __init__(self, parent: QWidget, title: str, system: System) -> None:
        super().__init__(parent)
        offer_help(self, "control")
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.body, self.problem = QVBoxLayout(), Text("", "warning")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        notes = [tr(ILLUSTRATIVE)]
        if not system.has_enemy:
            notes.append(tr("This model has no enemy in it, so there are no releases."))
        layout = QVBoxLayout(self)
        layout.addLayout(self.body, 1)
        for widget in (Text(" ".join(notes), "quiet"), self.problem, buttons):
            layout.addWidget(widget)

    def apply(self) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self.apply()
        except InputError as error:
            self.problem.say(str(error))
        else:
            super().accept()
