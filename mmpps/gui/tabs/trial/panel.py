"""A trial's graphs and tables."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSplitter, QTabWidget, QVBoxLayout, QWidget

from mmpps.data.dataset import Dataset
from mmpps.gui import exports
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.view import ChartView
from mmpps.gui.computed import Computed
from mmpps.gui.session import Session
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.trial.choices import Choices, chooser, offer
from mmpps.gui.tabs.trial.preset_bar import PresetBar
from mmpps.gui.widgets.text import Text
from mmpps.report.blocks import Blocks, Paragraph
from mmpps.report.trial.charts import curves_chart, reductions_chart
from mmpps.report.trial.output import trial_report, visit_blocks
from mmpps.report.trial.sentences import method_text, parting_text, trial_answer
from mmpps.report.trial.tables import season_grid
from mmpps.trials.result import SpeciesResult, Trial
from mmpps.trials.setup import TrialSetup
from mmpps.words import tr
from mmpps.workflows.treatments import TrialOffer, TrialRun, offer_trial

_Inputs = tuple[Dataset, TrialSetup]


class SpeciesPage(QSplitter):
    """The two graphs, over the tables."""

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.curves, self.reductions, self.tables = ChartView(), ChartView(), BlocksView(name)
        row = QHBoxLayout(graphs := QWidget())
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.curves, 1)
        row.addWidget(self.reductions, 1)
        graphs.setMinimumHeight(11 * self.fontMetrics().height())
        self.addWidget(graphs)
        self.addWidget(self.tables)
        self.setSizes([550, 450])

    def show_species(self, run: TrialRun, trial: Trial, species: SpeciesResult) -> None:
        self.curves.show_chart(curves_chart(trial, species))
        if chart := reductions_chart(trial, species):
            self.reductions.show_chart(chart)
        self.reductions.setVisible(bool(chart))
        notes = [*(one.text for one in trial.warnings if not one.serious), method_text(run.layout)]
        tables = [season_grid(trial, species), *visit_blocks(trial, species)]
        self.tables.show_blocks([*tables, *(Paragraph(text, "quiet") for text in notes)])


class TrialPanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._offer: Computed[_Inputs, TrialOffer] = session.computed(self, "trial", self._inputs)
        self._shown: tuple[TrialOffer, Trial | None] | None = None
        self.warning, self.choices = Text("", "warning"), Choices(session)
        self.pages = QTabWidget(documentMode=True)
        self.pests, self.enemies = (
            SpeciesPage(tr("Pests by treatment")),
            SpeciesPage(tr("Enemies by treatment")),
        )
        self.pages.addTab(self.pests, tr("Pests"))
        self.pages.addTab(self.enemies, tr("Enemies"))
        self.again, self.export = QPushButton(tr("Compare the treatments")), QPushButton(tr("Export…"))
        self._several, self._foot, self.preset = QWidget(), QWidget(), PresetBar(session)
        self._lay_out()
        self._offer.ended.connect(self.invalidate)
        self.which.activated.connect(self.refresh)
        self.again.clicked.connect(self._start_again)
        self.export.clicked.connect(self.save_report)

    def _lay_out(self) -> None:
        several, foot, column = QHBoxLayout(self._several), QHBoxLayout(self._foot), QVBoxLayout(self)
        self.which, self._parting = chooser(tr("Trial"), several), Text("", "quiet")
        several.addWidget(self._parting, 2)
        foot.addWidget(self.preset, 1)
        foot.addWidget(self.export)
        for row in (several, foot):
            row.setContentsMargins(0, 0, 0, 0)
        column.setContentsMargins(8, 6, 8, 4)
        for widget in (self.warning, self.choices, self._several, self.again):
            column.addWidget(widget)
        column.addWidget(self.pages, 100)
        column.addStretch(1)
        column.addWidget(self._foot)

    def _inputs(self) -> _Inputs | None:
        project = self.session.project
        return None if self.session.unread_reason() else (project.dataset, project.trial)

    @property
    def run(self) -> TrialRun | None:
        return self._offer.value.run if self._offer.value else None

    @property
    def trial(self) -> Trial | None:
        """The one in view."""
        trials = self.run.trials if self.run else ()
        return next((one for one in trials if one.name == self.which.currentData()), next(iter(trials), None))

    def answer(self) -> Answer:
        if trial := self.trial:
            return Answer(trial_answer(trial), "answer")
        if found := self._offer.value:
            about = tr("This tab compares the treatments of a replicated trial.")
            return Answer(f"{about} {found.refusal}", "quiet")
        waiting = tr("Stopped.") if self._offer.status == "stopped" else tr("Comparing the treatments…")
        return Answer(self.session.unread_reason() or self._offer.refusal or waiting, "quiet")

    def refresh(self) -> None:
        self._offer.request(
            lambda inputs, progress: offer_trial(*inputs, progress), tr("Comparing treatments")
        )
        found, run, trial = self._offer.value, self.run, self.trial
        self.answer_changed.emit()
        self.again.setVisible(self._offer.status == "stopped")
        self.choices.setVisible(bool(found.columns or run) if found else self._offer.status == "running")
        self.warning.say(" ".join(one.text for one in trial.warnings if one.serious) if trial else "")
        self.warning.setVisible(bool(self.warning.text()))
        self._several.setVisible(run is not None and len(run.trials) > 1)
        for widget in (self.pages, self._foot):
            widget.setVisible(trial is not None)
        if found and (found, trial) != self._shown:
            self.choices.show_offer(found, trial)
            if run and trial:
                self._show_trial(run, trial)
        self._shown = (found, trial) if found else None

    def _show_trial(self, run: TrialRun, trial: Trial) -> None:
        offer(self.which, [(one.name, one.name) for one in run.trials], trial.name)
        self.preset.show_trial(trial)
        self._parting.say(parting_text(run.layout))
        self.pests.show_species(run, trial, trial.pest)
        if trial.enemy:
            self.enemies.show_species(run, trial, trial.enemy)
        self.pages.setTabVisible(1, trial.enemy is not None)
        self.pages.tabBar().setVisible(trial.enemy is not None)

    def _start_again(self) -> None:
        self._offer.forget()
        self.refresh()

    def blocks(self) -> Blocks:
        return trial_report(self.run, self.session.project.name).blocks if self.run else []

    def save_report(self) -> None:
        if self.run:
            exports.save_report(self, trial_report(self.run, self.session.project.name))
        else:
            self.session.said.emit(self.answer().text)
