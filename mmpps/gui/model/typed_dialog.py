"""The user's own model, checked as it is typed."""

from PySide6.QtGui import QColor, QFontDatabase, QTextCursor
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QTextEdit,
    QWidget,
)

from mmpps.errors import InputError
from mmpps.fitting.settings import settings_within
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.text import Text
from mmpps.models.formula.parser import FormulaError
from mmpps.models.formula.typeset import symbol
from mmpps.models.typed import TypedModel, build_model
from mmpps.project.document import Project
from mmpps.report.blocks import Equations, Paragraph
from mmpps.words import listed, tr


class TypedModelDialog(QDialog):
    def __init__(self, parent: QWidget, project: Project, species: int, old: TypedModel | None) -> None:
        super().__init__(parent)
        offer_help(self, "models")
        self.setWindowTitle(tr("Your own model"))
        self._project, self._species, self._old = project, species, old
        self.name = QLineEdit(
            old.name if old else tr("My model {n}", n=len(project.typed_models) + 1), maxLength=80
        )
        self.formula = QPlainTextEdit(old.text if old else "", tabChangesFocus=True)
        self.formula.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.preview = BlocksView(tr("The model as it is understood"))
        how = tr(
            "Type a curve of the time t, such as  A*(1 - exp(-k*t));  or equations, one to a line, such as  "
            "dN/dt = r*N*(1 - N/K)  or  N(t+1) = N*exp(r - r*N/K).  The first equation is the pest's and the "
            "second its enemy's. Every other name is a parameter."
        )
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(Text(how, "quiet"))
        form.addRow(tr("&Name"), self.name)
        form.addRow(tr("&Formula"), self.formula)
        form.addRow(self.preview)
        form.addRow(buttons)
        self.resize(620, 440)
        self.formula.setFocus()
        self.name.textChanged.connect(self._check)
        self.formula.textChanged.connect(self._check)
        self._check()

    def _typed(self) -> TypedModel:
        return TypedModel(self.name.text().strip(), self.formula.toPlainText())

    def project(self) -> Project:
        """The project with this model chosen. An edited one keeps the settings of the parameters that it still has."""
        project, model = self._project, build_model(self._typed(), self._species)
        if self._old is None:
            return project.with_typed(self._typed())
        settings = settings_within(model, project.settings_for(build_model(self._old, self._species)))
        return project.without_typed(self._old.id).with_typed(self._typed()).with_settings(model, settings)

    def _check(self) -> None:
        typed, problem, marks = self._typed(), "", []
        try:
            if not typed.name or typed.name in (t.name for t in self._project.typed_models if t != self._old):
                raise InputError(tr("Give the model a name of its own."))
            if not typed.text.strip():
                raise InputError(tr("Type a formula."))
            model = build_model(typed, self._species)
            names = tr(
                "To be estimated: {names}.",
                names=listed([symbol(p.name) for p in model.parameters if p.held is None]),
            )
            self.preview.show_blocks([Equations(model), Paragraph(names, "good")])
        except InputError as error:
            problem = str(error)
            self.preview.show_blocks([Paragraph(problem, "warning" if typed.text.strip() else "quiet")])
            if isinstance(error, FormulaError):
                marks.append(self._mark(error.position))
        self.formula.setExtraSelections(marks)
        self.ok.setEnabled(not problem)
        self.ok.setToolTip(tooltip(problem))

    def _mark(self, position: int) -> QTextEdit.ExtraSelection:
        mark, cursor = QTextEdit.ExtraSelection(), QTextCursor(self.formula.document())
        cursor.setPosition(min(position, len(self.formula.toPlainText()) - 1))
        cursor.movePosition(QTextCursor.MoveOperation.Right, QTextCursor.MoveMode.KeepAnchor)
        mark.cursor = cursor
        mark.format.setBackground(QColor(theme.colours().alarm))
        mark.format.setForeground(QColor(theme.colours().paper))
        return mark
