"""Every field of the project, fitted in one step."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QModelIndex
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
)

from mmpps.data.series import Series
from mmpps.errors import Cancelled
from mmpps.fitting.each_outbreak import Outbreak, field_of
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.gui.computed import Computed
from mmpps.gui.exports import save_blocks
from mmpps.gui.session import Session
from mmpps.gui.tabs.fields.model import FieldsModel
from mmpps.gui.tabs.fields.outbreak_dialog import OutbreakDialog
from mmpps.gui.tabs.fields.pages import TreatmentsPage, TwoModelsPage
from mmpps.gui.tabs.fields.table import FieldsTable
from mmpps.gui.tabs.fields.tiles import Tiles
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.stage import stage_of
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.text import Text
from mmpps.gui.widgets.waiting import wait_for
from mmpps.models.catalogue import suitable_models, title
from mmpps.models.declaration import Model
from mmpps.models.forms import base_of
from mmpps.project.document import Project
from mmpps.report.blocks import Blocks, Heading
from mmpps.report.fields.summary import comparison_verdict, fields_blocks, fields_verdict
from mmpps.report.fields.tables import tidy_grid
from mmpps.report.fit.answer import answer
from mmpps.trials.summary import Summary, TwoModels
from mmpps.words import tr
from mmpps.work import Progress
from mmpps.workflows.request import FitRequest
from mmpps.workflows.trial import summarise_fields, thresholds_of

_Inputs = tuple[tuple[Series, ...], Model, FitSettings, bool]
_SecondInputs = tuple[list[Fit], Model, FitSettings]


@dataclass(frozen=True, eq=False)
class _Trial:
    fits: list[Fit]
    verdict: str
    summaries: list[Summary]


def _fits(
    project: Project, model: Model, settings: FitSettings, each_outbreak: bool, progress: Progress
) -> list[Fit]:
    from mmpps.workflows.fit import fit_models

    request = FitRequest(each_outbreak=each_outbreak)
    return fit_models(project.with_settings(model, settings), [model], request, progress).fits


def _trial(project: Project, inputs: _Inputs, progress: Progress) -> _Trial:
    fits = _fits(project, *inputs[1:], progress)
    (own,) = summarise_fields(fits, every_way=True).models
    return _Trial(fits, fields_verdict(fits), list(own.summaries))


def _second_trial(project: Project, inputs: _SecondInputs, progress: Progress) -> tuple[list[Fit], TwoModels]:
    fits, second, settings = inputs
    parted = any(isinstance(fit.series, Outbreak) for fit in fits)
    others = _fits(project, second, settings, parted, progress)
    return others, summarise_fields([*fits, *others]).pairs[0]


def _missing_reason(result: Computed[Any, Any]) -> str:
    if result.status == "stopped":
        return tr("Stopped. Press Fit all fields to start again.")
    return result.refusal or tr("Fitting all the fields…")


class FieldsPanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._stage = stage_of(session)
        self._trial: Computed[_Inputs, _Trial] = session.computed(self, "fields", self._inputs)
        self._second: Computed[_SecondInputs, tuple[list[Fit], TwoModels]] = session.computed(
            self, "fields-second", self._second_inputs
        )
        self._others: list[Model] = []
        self._second_id: str | None = None
        self.rows = FieldsModel(self)
        self._subject, self.reason = Text("", "quiet", centred=True), Text("", "quiet")
        self.flagged_only = QCheckBox(tr("Flagged only"))
        self.each_outbreak = QCheckBox(tr("Each outbreak"))
        self.each_outbreak.setToolTip(
            tooltip(tr("Fit each outbreak by itself, parted at troughs, sprays and cuts."))
        )
        self.again, self.export = QPushButton(tr("Fit all fields")), QPushButton(tr("Export table…"))
        self.table, self.tiles = FieldsTable(self.rows), Tiles(self.rows)
        self.tiles.setSelectionModel(self.table.selectionModel())
        self.two_models, self.treatments = TwoModelsPage(), TreatmentsPage()
        self.pages = QTabWidget(documentMode=True)
        self._lay_out()
        self._trial.ended.connect(self._show_trial)
        self._second.ended.connect(self._show_second)
        self.flagged_only.toggled.connect(self.rows.show_flagged_only)
        self.each_outbreak.toggled.connect(self._stage.set_each_outbreak)
        self.again.clicked.connect(self.fit_all)
        self.export.clicked.connect(self.export_table)
        self.two_models.second.activated.connect(self._choose_second)
        self.rows.modelReset.connect(self._mark_field)
        self.table.selectionModel().currentRowChanged.connect(self._explain)
        self.pages.currentChanged.connect(self._explain)
        for view in (self.table, self.tiles):
            view.clicked.connect(self.show_data)
            view.activated.connect(self.show_graph)

    def _lay_out(self) -> None:
        self.pages.addTab(self.table, tr("Table"))
        self.pages.addTab(self.tiles, tr("Graphs"))
        self.pages.addTab(self.two_models, tr("Two models"))
        self.pages.addTab(self.treatments, tr("Treatments"))
        top, column = QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.again, self.each_outbreak, self.flagged_only):
            top.addWidget(widget)
        top.addWidget(self._subject, 1)
        top.addWidget(self.export)
        self.reason.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        column.setContentsMargins(8, 6, 8, 4)
        column.addLayout(top)
        column.addWidget(self.pages, 1)
        column.addWidget(self.reason)

    @property
    def fits(self) -> list[Fit]:
        """Of each field, by the model in view."""
        return self._trial.value.fits if self._trial.value else []

    @property
    def second_fits(self) -> list[Fit]:
        """Of each field, by the model that it is compared with."""
        return self._second.value[0] if self._second.value else []

    def answer(self) -> Answer:
        """That of all the fields. The chosen field's own is said under the table."""
        if (trial := self._trial.value) is None:
            return Answer(self._disabled_reason() or _missing_reason(self._trial), "quiet")
        if self.pages.currentWidget() is self.two_models and (both := self.two_models.both):
            return Answer(comparison_verdict(both), "answer" if both.compared else "warning")
        return Answer(trial.verdict, "answer" if any(fit.status == "ok" for fit in trial.fits) else "warning")

    def _disabled_reason(self) -> str:
        if len(self.session.all_series) > 1 or (self._stage.each_outbreak and self.session.has_counts):
            return ""
        if self.session.worker.running("series"):
            return tr("Reading the counts…")
        return self.session.fit_disabled_reason() or tr(
            "This tab fits many fields at once. Open counts that have a column naming each field, plot or "
            "year, and mark that column as a group."
        )

    def _inputs(self) -> _Inputs | None:
        """Until the user chooses one, the model is for the species that every field has, whichever is in view."""
        if self._disabled_reason():
            return None
        fields, project = self.session.all_series, self.session.project
        model = project.chosen_model(min((len(one.species) for one in fields if len(one.prey)), default=1))
        return fields, model, project.settings_for(model), self._stage.each_outbreak

    def refresh(self) -> None:
        self.each_outbreak.setChecked(self._stage.each_outbreak)
        self._trial.request(partial(_trial, self.session.project), tr("Fitting all fields"))
        if self.fits:
            if thresholds_of(self.session.project, self.fits) != self.rows.thresholds:
                self._show_rows()
            self._compare()
            self._mark_field()
        else:
            self._show_trial()

    def fit_all(self) -> None:
        self._trial.forget()
        self._second.forget()
        self.refresh()

    def _enable(self, disabled_reason: str) -> None:
        for widget in (self.flagged_only, self.export, self.two_models.second):
            widget.setEnabled(not disabled_reason)
            widget.setToolTip(tooltip(disabled_reason))

    def _show_trial(self) -> None:
        self.again.setVisible(self._trial.status == "stopped")
        if trial := self._trial.value:
            self._show_rows()
            self.treatments.show_summaries(trial.summaries)
            self._enable("")
            self._compare()
        else:
            message = self._disabled_reason() or _missing_reason(self._trial)
            self.rows.show(())
            self.two_models.show_message(message)
            self.treatments.show_message(message)
            self._enable(message)
        self.answer_changed.emit()

    def _show_rows(self) -> None:
        self.rows.show(self.fits, thresholds_of(self.session.project, self.fits))

    def _other_models(self) -> tuple[list[Model], Model | None]:
        """The other curves, and the one chosen. An aphid curve starts with Matis's pair."""
        session, model = self.session, self.fits[0].model
        offered = [*suitable_models(model.species), *session.project.own_models(model.species)]
        others = [
            m for m in offered if m.species == model.species and base_of(m) is m and m is not base_of(model)
        ]
        usual = ("aphid-hss" if base_of(model).id != "aphid-hss" else "aphid-normal") * (
            model.family == "aphid"
        )
        wanted = usual if self._second_id in (None, base_of(model).id) else self._second_id
        return others, next((other for other in others if other.id == wanted), None)

    def _second_inputs(self) -> _SecondInputs | None:
        """The second model keeps its own settings, but takes the first's criterion, to be comparable."""
        if not (fits := self.fits) or not (second := self._other_models()[1]):
            return None
        return fits, second, replace(self.session.project.settings_for(second), criterion=fits[0].criterion)

    def _choose_second(self, index: int) -> None:
        self._second_id = self._others[index - 1].id if index else ""
        self._second.forget()
        if self.fits:
            self._compare()

    def _compare(self) -> None:
        box, (others, chosen) = self.two_models.second, self._other_models()
        if others != self._others:
            self._others = others
            box.clear()
            box.addItems([tr("No other model"), *map(title, others)])
        box.setCurrentIndex(1 + others.index(chosen) if chosen else 0)
        self._second.request(partial(_second_trial, self.session.project), tr("Fitting all fields"))
        if chosen is None:
            self.two_models.show_message(tr("Choose a second model, to compare the two over all the fields."))
        elif self._second.value is None:
            self._show_second()

    def _show_second(self) -> None:
        self.again.setVisible(self._second.status == "stopped")
        if found := self._second.value:
            self.two_models.show_comparison(found[1])
        else:
            self.two_models.show_message(_missing_reason(self._second))
        self.answer_changed.emit()

    def _mark_field(self) -> None:
        """Selects the field in view."""
        rows = [i for i, fit in enumerate(self.rows.fits) if field_of(fit.series) is self.session.series]
        flags = QItemSelectionModel.SelectionFlag
        if rows and self.table.currentIndex().row() not in rows:
            self.table.selectionModel().setCurrentIndex(
                self.rows.index(rows[0], 0), flags.ClearAndSelect | flags.Rows
            )
        self._explain()

    def _explain(self) -> None:
        self.answer_changed.emit()
        row, hint = self.table.currentIndex().row(), tr("Double-click a field for its graph.")
        self._subject.say(f"{title(self.fits[0].model)}. {hint}" if self.fits else "")
        self.reason.setVisible(self.pages.currentWidget() in (self.table, self.tiles))
        if 0 <= row < len(self.rows.fits):
            from mmpps.workflows.study import Analysis

            fit = self.rows.fits[row]
            text = answer(fit, Analysis(fit, self.rows.thresholds.get(fit.series)).crossing)
            self.reason.say(f"{fit.series.group}: {text}", "plain" if fit.status == "ok" else "warning")
        else:
            self.reason.say(tr("No field is flagged.") if self.fits else "", "quiet")

    def show_data(self, index: QModelIndex) -> None:
        """Brings the field into view, and its first row in the data table."""
        series, focus = self.rows.fits[index.row()].series, self.focusWidget()
        self.session.choose_group(field_of(series).group)
        if series.prey.rows is not None and len(series.prey):
            self.session.row_wanted.emit(int(series.prey.rows.min()))
        if focus:
            focus.setFocus()

    def show_graph(self, index: QModelIndex) -> None:
        self.show_data(index)
        if isinstance((fit := self.rows.fits[index.row()]).series, Outbreak):
            OutbreakDialog(self, self.session.project, fit).open()
            return
        if not self.session.project.fits:
            self.session.fit_now()
        self.session.view_wanted.emit("populations")

    def _both(self) -> list[Fit]:
        return [fit for pair in zip(self.fits, self.second_fits, strict=False) for fit in pair] or self.fits

    def export_table(self) -> None:
        fits = self._both()
        thresholds = thresholds_of(self.session.project, fits)
        with suppress(Cancelled):
            grid = wait_for(self, tr("Exporting…"), lambda _: tidy_grid(fits, thresholds))
            save_blocks(self, tr("All fields"), [grid])

    def blocks(self) -> Blocks:
        if not (fits := self._both()):
            return []
        return [
            Heading(tr("All fields"), 1),
            *wait_for(
                self,
                tr("Exporting…"),
                lambda _: fields_blocks(summarise_fields(fits), self.rows.thresholds),
                cancellable=False,
            ),
        ]
