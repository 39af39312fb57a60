"""A dialog that loses nothing that was typed in it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from mmpps.errors import Cancelled, InputError
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.text import Text


class Form(QDialog):
    """Stays open, with the reason in `problem`, while `apply` refuses what was typed. Its parts go in `body`."""

    def __init__(self, parent: QWidget, title: str, help_page: str, verb: str = "") -> None:
        """`verb` is the text of the button that accepts it."""
        super().__init__(parent)
        offer_help(self, help_page)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.body, self.problem = QVBoxLayout(), Text("", "warning")
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        if verb:
            self.buttons.button(standard.Ok).setText(verb)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addLayout(self.body, 1)
        column.addWidget(self.problem)
        column.addWidget(self.buttons)

    def apply(self) -> None:
        """Makes the change, or raises InputError."""
        raise NotImplementedError

    def accept(self) -> None:
        # While `apply` waits for its work, a second press would close the dialog under it.
        self.buttons.blockSignals(True)
        try:
            self.apply()
        except InputError as error:
            self.problem.say(str(error))
        except Cancelled:
            return
        else:
            super().accept()
        finally:
            self.buttons.blockSignals(False)
