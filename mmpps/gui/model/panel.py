"""The model, its equations, the criterion, and a slider for each parameter."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox, QFormLayout, QFrame, QLabel, QScrollArea, QVBoxLayout, QWidget

from mmpps.fitting.criteria import CRITERIA, find_criterion
from mmpps.fitting.settings import fixed_values
from mmpps.gui.model.choices import Choices
from mmpps.gui.model.parameter_row import ParameterRow
from mmpps.gui.panel import Panel
from mmpps.gui.session import Session
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.widgets.text import Text
from mmpps.models.catalogue import FAMILIES, title
from mmpps.models.declaration import Model, Values
from mmpps.models.formula.typeset import equations, equations_html, symbol
from mmpps.report.formats import html
from mmpps.report.quantities import count_unit, unit_of
from mmpps.words import tr

# A value so large in an unreliable fit only shows where the search stopped, so its box is left blank. A judgement.
_RUNAWAY = 1e9


class ModelPanel(Panel):
    help_page = "models"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._choices = Choices(session, self)
        self.rows: dict[str, ParameterRow] = {}
        self._model: Model | None = None
        self._listed: tuple[object, ...] = ()
        self._values: Values = {}
        self._rows_show: dict[str, object] = {}
        self.picker, self.criterion = _combo(tr("Model")), _combo(tr("Criterion"))
        self.picker.setMaxVisibleItems(30)
        for index, criterion in enumerate(CRITERIA.values()):
            self.criterion.addItem(tr(criterion.name), criterion.id)
            self.criterion.setItemData(index, tooltip(tr(criterion.summary)), Qt.ItemDataRole.ToolTipRole)
        self._equations = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True, margin=4)
        self._summary = Text(tone="quiet")
        self.threshold = NumberEdit(tr("Threshold"), low=0, optional=True)
        self.threshold.setToolTip(tooltip(tr("The pest density at which you would act.")))
        form = QFormLayout()
        form.addRow(tr("Criterion"), self.criterion)
        form.addRow(tr("Threshold"), self.threshold)
        page, self._list = QWidget(), QVBoxLayout()
        self._list.setSpacing(2)
        column = QVBoxLayout(page)
        column.setContentsMargins(6, 6, 6, 6)
        for widget in (self.picker, self._equations, self._summary):
            column.addWidget(widget)
        column.addLayout(form)
        column.addLayout(self._list)
        column.addStretch()
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(page)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.addWidget(scroll)
        self.picker.activated.connect(self._picked)
        self.criterion.activated.connect(self._criterion_picked)
        self.threshold.committed.connect(session.set_threshold)

    def refresh(self) -> None:
        session, model = self.session, self.session.model
        series = session.series if session.has_counts else None
        self._list_models()
        if model is not self._model:
            self._build(model)
        self.picker.setCurrentIndex(self.picker.findData(model.id))
        self.criterion.setCurrentIndex(
            self.criterion.findData(find_criterion(session.settings.criterion, model.species).id)
        )
        self.threshold.set_value(session.threshold)
        self.threshold.setPlaceholderText(count_unit(series.prey if series else None) or tr("none"))
        typical = self._choices.typical_values()
        fitted = session.fit.values if session.fit else {}
        fixed, trial = fixed_values(model, session.settings), session.project.trials.get(model.id, {})
        span = (float(series.times[0]), float(series.times[-1])) if series else model.example_span
        self._values = trial or {**typical, **fitted, **fixed}
        # Beside the user's counts, a typical value would be read as a fit of them.
        blank = not (trial or fitted or session.project.dataset.is_empty)
        rejected = fitted if session.fit and session.fit.status != "ok" and not trial else {}
        runaway = {name for name, value in rejected.items() if abs(value) >= _RUNAWAY}
        for name, row in self.rows.items():
            state = (self._values[name], fitted.get(name, typical[name]), typical[name], span, name in fixed)
            if self._rows_show.get(name) != (state, series, blank):
                self._rows_show[name] = (state, series, blank)
                row.describe(unit_of(row.parameter, series), series.axis if series else None)
                row.show_value(*state)
                if (blank or name in runaway) and name not in fixed:
                    row.box.set_value(None)

    def _list_models(self) -> None:
        session, items = self.session, self.picker.model()
        listed = (session.project.typed_models, session.species, session.has_counts)
        if listed == self._listed or not isinstance(items, QStandardItemModel):
            return
        self._listed = listed
        self.picker.clear()
        for family, models in self._choices.models().items():
            self.picker.addItem(tr(FAMILIES[family]))
            heading = items.item(self.picker.count() - 1)
            heading.setEnabled(False)
            heading.setFont(theme.scaled(self.font(), 0.9, bold=True))
            for model in models:
                self.picker.addItem(title(model), model.id)
                item, reason = items.item(self.picker.count() - 1), self._choices.disabled_reason(model)
                item.setEnabled(not reason)
                item.setToolTip(tooltip(reason or tr(model.summary)))

    def _build(self, model: Model) -> None:
        self._model, self._rows_show = model, {}
        for row in self.rows.values():
            row.hide()
            row.deleteLater()
        self.rows = {parameter.name: ParameterRow(parameter) for parameter in model.parameters}
        previous: QWidget = self.threshold
        for row in self.rows.values():
            self._list.addWidget(row)
            row.moved.connect(self._moved)
            row.locked.connect(self._locked)
            for widget in (row.slider, row.box, row.lock):
                self.setTabOrder(previous, widget)
                previous = widget
        lines = "<br>".join(equations_html(model))
        self._equations.setText(f'<span style="{html.MATHS}">{lines}</span>')
        self._equations.setAccessibleName("; ".join(equations(model)))
        self._summary.say(tr(model.summary))
        self._summary.setToolTip(tooltip(model.citation))

    def _picked(self, index: int) -> None:
        self.session.edit(
            tr("Choose a model"), replace(self.session.project, model=self.picker.itemData(index))
        )

    def _criterion_picked(self, index: int) -> None:
        self._choices.choose_criterion(self.criterion.itemData(index))

    def _moved(self, name: str, value: float, gesture: object) -> None:
        """A locked parameter takes the fit with it; any other leaves the fit, for values of the user's own."""
        session, model, project = self.session, self.session.model, self.session.project
        if model is not self._model:
            return
        held = name in fixed_values(model, session.settings)
        if held:
            fixed = {**session.settings.fixed, name: value}
            project = project.with_settings(model, replace(session.settings, fixed=fixed))
        if not held or not project.fits or model.id in project.trials:
            project = replace(project.with_trial(model, {**self._values, name: value}), model=model.id)
        session.edit(tr("Change {name}", name=symbol(name)), project, gesture)

    def _locked(self, name: str, locked: bool) -> None:
        session, model, settings = self.session, self.session.model, self.session.settings
        if model is not self._model:
            return
        fixed = {key: value for key, value in settings.fixed.items() if key != name}
        free = tuple(key for key in settings.free if key != name)
        if locked:
            fixed[name] = self._values[name]
        elif model.parameter(name).held is not None:
            free += (name,)
        project = session.project.with_settings(model, replace(settings, fixed=fixed, free=free))
        text = tr("Fix {name}", name=symbol(name)) if locked else tr("Free {name}", name=symbol(name))
        session.edit(text, project.with_trial(model, None) if project.fits else project)


def _combo(name: str) -> QComboBox:
    combo = QComboBox(minimumContentsLength=10)
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setAccessibleName(name)
    return combo
