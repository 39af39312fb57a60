"""The Compare tab: every suitable model overlaid and ranked."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QPushButton, QSplitter, QVBoxLayout

from mmpps.data.series import Series
from mmpps.fitting.criteria import CRITERIA, find_criterion
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.gui.charts.gallery import Gallery
from mmpps.gui.computed import Computed
from mmpps.gui.session import Session
from mmpps.gui.tabs.compare.table import RankingTable
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.text import Text
from mmpps.models.catalogue import suitable_models
from mmpps.models.declaration import Model
from mmpps.report.blocks import Blocks, Heading
from mmpps.report.fit.compare import comparison_blocks, comparison_charts
from mmpps.words import tr
from mmpps.work import Progress

if TYPE_CHECKING:
    from mmpps.fitting.compare import Comparison

_Inputs = tuple[Series, dict[Model, FitSettings]]


class ComparePanel(TabPanel):
    """Compares whenever it is in view, under the criterion of the model in use, with each model's own
    settings.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._comparison: Computed[_Inputs, Comparison] = session.computed(self, "compare", self._inputs)
        self._drawn: tuple[object, ...] = ()
        self.method = Text(tone="quiet")
        self.run = QPushButton(tr("Compare all"))
        self.gallery, self.table = Gallery(), RankingTable()
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(self.gallery)
        self._splitter.addWidget(self.table)
        self._splitter.setSizes([260, 180])
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 2)
        column.setSpacing(4)
        column.addWidget(self.run, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addWidget(self._splitter, 1)
        column.addWidget(self.method)
        column.addStretch()
        self._comparison.ended.connect(self.invalidate)
        self.run.clicked.connect(self._run_again)
        self.table.itemSelectionChanged.connect(self._draw)
        self.table.adopted.connect(self._adopt)

    @property
    def comparison(self) -> "Comparison | None":
        return self._comparison.value

    def _inputs(self) -> _Inputs | None:
        session = self.session
        if not (session.series and session.has_counts):
            return None
        species = min(session.model.species, session.species)
        criterion = find_criterion(session.settings.criterion, species).id
        own = [model for model in session.project.own_models(session.species) if model.species == species]
        models = [*suitable_models(species), *own]
        if session.model.discrete:
            models += suitable_models(species, discrete=True)
        settings = {m: replace(session.project.settings_for(m), criterion=criterion) for m in models}
        return session.series, settings

    def refresh(self) -> None:
        if self._comparison.is_due():
            self.session.warm_up()
            self._comparison.start(_compare, tr("Comparing the models"))
        self._show()

    def _run_again(self) -> None:
        self._comparison.forget()
        self.refresh()

    def _show(self) -> None:
        comparison, cancelled = self.comparison, self._comparison.status == "stopped"
        self.run.setVisible(cancelled)
        self._splitter.setVisible(comparison is not None)
        self.method.setVisible(comparison is not None)
        self.table.show_ranking(comparison, self.session.model)
        self._draw()
        self.answer_changed.emit()

    def answer(self) -> Answer:
        if comparison := self.comparison:
            reliable = comparison.best is not None and comparison.best.status == "ok"
            return Answer(comparison.verdict, "answer" if reliable else "warning")
        stopped = self._comparison.status == "stopped"
        waiting = (
            tr("Cancelled. Press Compare all to start again.") if stopped else tr("Fitting every model…")
        )
        return Answer(self._comparison.refusal or self.session.fit_disabled_reason() or waiting, "quiet")

    def _draw(self) -> None:
        comparison, chosen, large = state = (self.comparison, self.table.selected, theme.enlargement() > 1)
        if state != self._drawn:
            self._drawn = state
            charts = comparison_charts(comparison, chosen) if comparison else []
            # In large type two legends would leave no room for the curves.
            self.gallery.show_charts(charts[:1] if large else charts)
        if comparison:
            criterion = tr(CRITERIA[comparison.fits[0].criterion].name)
            hint = tr("Criterion: {criterion}. Select a row to pick out its curve.", criterion=criterion)
            self.method.say(hint)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and hasattr(self, "table"):
            self._draw()

    def _adopt(self, fit: Fit) -> None:
        """One undo step, with no second search."""
        project = self.session.project.with_settings(fit.model, fit.settings).with_trial(fit.model, None)
        self.session.edit(tr("Choose a model"), replace(project.with_fit(fit), model=fit.model.id))

    def blocks(self) -> Blocks:
        if self.comparison is None:
            return []
        heading, group = tr("Comparison of models"), self.comparison.fits[0].series.group
        return [
            Heading(heading if group is None else f"{group}: {heading}", 1),
            *comparison_blocks(self.comparison),
        ]


def _compare(inputs: _Inputs, progress: Progress) -> "Comparison":
    from mmpps.workflows.fit import compare_models

    return compare_models(*inputs, progress)
