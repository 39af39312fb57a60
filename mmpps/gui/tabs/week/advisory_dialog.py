"""The farm advisory on the screen, from where it is saved, printed or copied."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QVBoxLayout, QWidget

from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.exports import print_report, save_report
from mmpps.gui.session import Session
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.preferences import preferences
from mmpps.gui.widgets.text import Text
from mmpps.report.advice.advisory import farm_advisory, farm_message
from mmpps.report.formats.files import Report
from mmpps.words import tr
from mmpps.workflows.advise import Board


class AdvisoryDialog(QDialog):
    """The adviser's name is kept in the project, and offered to the next one that has none."""

    def __init__(self, parent: QWidget, session: Session, board: Board) -> None:
        super().__init__(parent)
        offer_help(self, "this-week")
        self.setWindowTitle(tr("Farm advisory"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session, self._board = session, board
        self.adviser = QLineEdit(session.project.farm.adviser or str(preferences().value("adviser", "")))
        self.adviser.setPlaceholderText(tr("Your name"))
        self.view, self.status = BlocksView(tr("Farm advisory")), Text("", "quiet")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.save, self.print, self.copy = (
            buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole)
            for text in (tr("&Save as…"), tr("&Print…"), tr("Copy as a &message"))
        )
        form, column = QFormLayout(), QVBoxLayout(self)
        form.addRow(tr("&Adviser"), self.adviser)
        column.addLayout(form)
        for widget in (self.view, self.status, buttons):
            column.addWidget(widget)
        self.resize(800, min(860, parent.screen().availableSize().height() - 60))
        buttons.rejected.connect(self.reject)
        self.adviser.editingFinished.connect(self._name_typed)
        self.save.clicked.connect(self._save)
        self.print.clicked.connect(self._print)
        self.copy.clicked.connect(self._copy)
        self._name = self.adviser.text().strip()
        self.report = self._made()

    def _signed(self) -> Board:
        project = self._session.project
        return replace(self._board, project=replace(project, farm=replace(project.farm, adviser=self._name)))

    def _made(self) -> Report:
        report = farm_advisory(self._signed())
        self.view.show_blocks(report.blocks)
        return report

    def _name_typed(self) -> None:
        if self.adviser.text().strip() != self._name:
            self._sign()

    def _sign(self) -> None:
        """Keeps the name in the box, as the user changes it or hands the page over."""
        if (name := self.adviser.text().strip()) != self._name:
            self._name = name
            self.report = self._made()
        preferences().setValue("adviser", name)
        self._session.edit(tr("Name the adviser"), self._signed().project)

    def _save(self) -> None:
        self._sign()
        save_report(self, self.report)

    def _print(self) -> None:
        self._sign()
        print_report(self, self.report)

    def _copy(self) -> None:
        self._sign()
        QGuiApplication.clipboard().setText(farm_message(self._signed()))
        self.status.say(tr("The advice is on the clipboard, ready to paste into a message."))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter after the name presses no button."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
