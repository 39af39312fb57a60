"""Every field of the project, fitted in one step."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from PySide6.QtCore import QItemSelectionModel, QModelIndex, Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTableView,
    QTabWidget,
    QVBoxLayout,
)

from mmpps.data.series import Series
from mmpps.errors import Cancelled
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.gui.exports import save_blocks
from mmpps.gui.panel import Panel
from mmpps.gui.session import Session
from mmpps.gui.tabs.fields.model import FieldsModel
from mmpps.gui.tabs.fields.pages import TreatmentsPage, TwoModelsPage
from mmpps.gui.tabs.fields.tiles import Tiles
from mmpps.gui.widgets.commands import Command, tooltip
from mmpps.gui.widgets.text import Text
from mmpps.gui.widgets.waiting import wait_for
from mmpps.models.catalogue import suitable_models, title
from mmpps.models.declaration import Model
from mmpps.models.forms import base_of
from mmpps.report.blocks import Blocks, Heading
from mmpps.report.fields.summary import fields_blocks, fields_verdict
from mmpps.report.fields.tables import tidy_grid
from mmpps.trials.summary import Summary, TwoModels, compare_models, summarise, treatment_columns
from mmpps.words import tr
from mmpps.work import Progress

Result = TypeVar("Result")

_JOB, _SECOND_JOB = "fields", "fields-second"


@dataclass(frozen=True, eq=False)
class _Trial:
    fits: list[Fit]
    verdict: str
    summaries: list[Summary]


def _fits(fields: Sequence[Series], model: Model, settings: FitSettings, progress: Progress) -> list[Fit]:
    from mmpps.fitting.fields import fit_fields

    return fit_fields(fields, [model], settings, progress)


def _trial(fits: list[Fit]) -> _Trial:
    columns = [*treatment_columns([fit.series for fit in fits]), None]
    return _Trial(fits, fields_verdict(fits), [summarise(fits, column) for column in columns])


class FieldsPanel(Panel):
    """`fits` are by the model in view, and `second_fits` by the one that it is compared with."""

    help_page = "fields"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.fits: list[Fit] = []
        self.second_fits: list[Fit] = []
        self._asked: tuple[object, ...] = ()
        self._second_asked: tuple[object, ...] = ()
        self._others: list[Model] = []
        self._second_id: str | None = None
        self.rows = FieldsModel(self)
        self.verdict, self.reason = Text(), Text("", "quiet")
        self.flagged_only = QCheckBox(tr("Flagged only"))
        self.again, self.export = QPushButton(tr("Fit all fields")), QPushButton(tr("Export table…"))
        self.table, self.tiles = self._table(), Tiles(self.rows)
        self.tiles.setSelectionModel(self.table.selectionModel())
        self.two_models, self.treatments = TwoModelsPage(), TreatmentsPage()
        self.pages = QTabWidget(documentMode=True)
        self._lay_out()
        self.flagged_only.toggled.connect(self.rows.show_flagged_only)
        self.again.clicked.connect(self.fit_all)
        self.export.clicked.connect(self.export_table)
        self.two_models.second.activated.connect(self._choose_second)
        self.rows.modelReset.connect(self._mark_field)
        self.table.selectionModel().currentRowChanged.connect(self._explain)
        self.pages.currentChanged.connect(self._explain)
        for view in (self.table, self.tiles):
            view.clicked.connect(self.show_data)
            view.activated.connect(self.show_graph)

    def _table(self) -> QTableView:
        table = QTableView(showGrid=False, wordWrap=False)
        table.setAccessibleName(tr("The fit of each field"))
        table.setModel(self.rows)
        table.setAlternatingRowColors(True)
        table.setTabKeyNavigation(False)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.verticalHeader().hide()
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header = table.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setResizeContentsPrecision(15)
        header.setMaximumSectionSize(16 * self.fontMetrics().height())
        table.setSortingEnabled(True)
        return table

    def _lay_out(self) -> None:
        self.pages.addTab(self.table, tr("Table"))
        self.pages.addTab(self.tiles, tr("Graphs"))
        self.pages.addTab(self.two_models, tr("Two models"))
        self.pages.addTab(self.treatments, tr("Treatments"))
        top, column = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.verdict, 1)
        for widget in (self.again, self.flagged_only, self.export):
            top.addWidget(widget)
        self.reason.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        column.setContentsMargins(8, 6, 8, 4)
        column.addLayout(top)
        column.addWidget(self.pages, 1)
        column.addWidget(self.reason)

    def _disabled_reason(self) -> str:
        if len(self.session.all_series) > 1:
            return ""
        if self.session.worker.running("series"):
            return tr("Reading the counts…")
        return self.session.fit_disabled_reason() or tr(
            "This tab fits many fields at once. Open counts that have a column naming each field, plot or "
            "year, and mark that column as a group."
        )

    def refresh(self) -> None:
        session = self.session
        fields, model, settings, disabled_reason = (
            session.all_series,
            session.model,
            session.settings,
            self._disabled_reason(),
        )
        asked = (fields, model, repr(settings), disabled_reason)
        if asked != self._asked:
            self._asked = asked
            self._clear(disabled_reason or tr("Fitting all the fields…"))
            if not disabled_reason:
                self._run(
                    _JOB, lambda p: _trial(_fits(fields, model, settings, p)), self._accept, self._clear
                )
        elif self.fits:
            self._compare()
            self._mark_field()

    def fit_all(self) -> None:
        self._asked = ()
        self.refresh()

    def _run(
        self,
        key: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], None],
        say: Callable[[str], None],
    ) -> None:
        def stopped() -> None:
            say(tr("Stopped. Press Fit all fields to start again."))
            self.again.show()

        self.session.worker.run(key, tr("Fitting all fields"), work, done, say, stopped)

    def _clear(self, message: str) -> None:
        for key in (_JOB, _SECOND_JOB):
            self.session.worker.drop(key)
        self.fits, self.second_fits, self._second_asked = [], [], ()
        self.rows.show(())
        self.verdict.say(message, "quiet")
        self.two_models.show_message(message)
        self.treatments.show_message(message)
        self.again.hide()
        self._enable(message)

    def _enable(self, disabled_reason: str) -> None:
        for widget in (self.flagged_only, self.export, self.two_models.second):
            widget.setEnabled(not disabled_reason)
            widget.setToolTip(tooltip(disabled_reason))

    def _accept(self, trial: _Trial) -> None:
        self.fits = trial.fits
        self.rows.show(trial.fits)
        self._fit_columns()
        self.verdict.say(trial.verdict, "plain")
        self.treatments.show_summaries(trial.summaries)
        self._enable("")
        self._compare()

    def _fit_columns(self) -> None:
        table, header = self.table, self.table.horizontalHeader()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        table.resizeColumnsToContents()
        spare = max(self.pages.width() - 24 - header.length(), 0) // header.count()
        for column in range(header.count()):
            header.resizeSection(column, header.sectionSize(column) + spare)

    def _list_others(self) -> Model | None:
        """Offers the other curves, and returns the one chosen. An aphid curve starts with Matis's pair."""
        session, model = self.session, self.fits[0].model
        offered = [*suitable_models(model.species), *session.project.own_models(session.species)]
        others = [
            m for m in offered if m.species == model.species and base_of(m) is m and m is not base_of(model)
        ]
        usual = ("aphid-hss" if base_of(model).id != "aphid-hss" else "aphid-normal") * (
            model.family == "aphid"
        )
        wanted = usual if self._second_id in (None, base_of(model).id) else self._second_id
        box = self.two_models.second
        if others != self._others:
            self._others = others
            box.clear()
            box.addItems([tr("No other model"), *map(title, others)])
        chosen = next((other for other in others if other.id == wanted), None)
        box.setCurrentIndex(1 + others.index(chosen) if chosen else 0)
        return chosen

    def _choose_second(self, index: int) -> None:
        self._second_id, self._second_asked = self._others[index - 1].id if index else "", ()
        self._compare()

    def _compare(self) -> None:
        """The second model keeps its own settings, but takes the first's criterion, to be comparable."""
        fits, page, second = self.fits, self.two_models, self._list_others()
        settings = second and replace(self.session.project.settings_for(second), criterion=fits[0].criterion)
        if (asked := (second, repr(settings))) == self._second_asked:
            return
        self._second_asked, self.second_fits = asked, []
        self.session.worker.drop(_SECOND_JOB)
        if not second or not settings:
            page.show_message(tr("Choose a second model, to compare the two over all the fields."))
            return

        def work(progress: Progress) -> tuple[list[Fit], TwoModels]:
            others = _fits([fit.series for fit in fits], second, settings, progress)
            return others, compare_models(fits, others)

        def done(found: tuple[list[Fit], TwoModels]) -> None:
            self.second_fits = found[0]
            page.show_comparison(found[1])

        page.show_message(tr("Fitting all the fields…"))
        self._run(_SECOND_JOB, work, done, page.show_message)

    def _mark_field(self) -> None:
        """Selects the field in view."""
        row = next((i for i, fit in enumerate(self.rows.fits) if fit.series is self.session.series), None)
        flags = QItemSelectionModel.SelectionFlag
        if row is not None and row != self.table.currentIndex().row():
            self.table.selectionModel().setCurrentIndex(
                self.rows.index(row, 0), flags.ClearAndSelect | flags.Rows
            )
        self._explain()

    def _explain(self) -> None:
        row = self.table.currentIndex().row()
        self.reason.setVisible(self.pages.currentWidget() in (self.table, self.tiles))
        if 0 <= row < len(self.rows.fits) and (fit := self.rows.fits[row]).status != "ok":
            self.reason.say(f"{fit.series.group}: {fit.warnings[0].text}", "warning")
        elif self.rows.fits:
            text = tr(
                "{model}, with 95% ranges. Click a field for its data; double-click or Enter for its graph.",
                model=title(self.fits[0].model),
            )
            self.reason.say(text, "quiet")
        else:
            self.reason.say(tr("No field is flagged.") if self.fits else "", "quiet")

    def show_data(self, index: QModelIndex) -> None:
        """Brings the field into view, and its first row in the data table."""
        series, focus = self.rows.fits[index.row()].series, self.focusWidget()
        self.session.choose_group(series.group)
        if series.prey.rows is not None and len(series.prey):
            self.session.row_wanted.emit(int(series.prey.rows.min()))
        if focus:
            focus.setFocus()

    def show_graph(self, index: QModelIndex) -> None:
        self.show_data(index)
        if not self.session.project.fits:
            self.session.fit_now()
        self.session.view_wanted.emit("populations")

    def _both(self) -> list[Fit]:
        return [fit for pair in zip(self.fits, self.second_fits, strict=False) for fit in pair] or self.fits

    def export_table(self) -> None:
        fits = self._both()
        with suppress(Cancelled):
            save_blocks(self, tr("All fields"), [wait_for(self, tr("Exporting…"), lambda _: tidy_grid(fits))])

    def blocks(self) -> Blocks:
        if not (fits := self._both()):
            return []
        return [
            Heading(tr("All fields"), 1),
            *wait_for(self, tr("Exporting…"), lambda _: fields_blocks(fits), cancellable=False),
        ]

    def commands(self) -> list[Command | None]:
        def disabled_reason() -> str:
            return (
                ""
                if self.fits and not self._stale
                else self._disabled_reason() or tr("Open the Fields tab to fit all the fields first.")
            )

        return [
            Command(
                "fields-table",
                tr("Export the &tidy table…"),
                self.export_table,
                disabled_reason=disabled_reason,
            ),
            Command(
                "fields-summary",
                tr("Export the &summary…"),
                lambda: save_blocks(self, tr("All fields"), self.blocks()),
                disabled_reason=disabled_reason,
            ),
        ]
