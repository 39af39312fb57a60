"""The Cycle tab: the phase plane, and while it plays the same run against time."""

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout

from mmpps.gui.charts.view import ChartView
from mmpps.gui.session import Session
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.stage import StageBar, stage_of
from mmpps.gui.widgets.sentence import Sentence
from mmpps.report.blocks import Blocks, Bullets
from mmpps.report.chart import Chart
from mmpps.report.fit.curves import population_chart
from mmpps.report.fit.phase import cycle
from mmpps.words import tr
from mmpps.workflows.phase_plane import phase_portrait

_MOST_CLICKS = 8


class CyclePanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._stage, self.view, self.timeline = stage_of(session), ChartView(), ChartView()
        self._arrows, self._nullclines = QCheckBox(tr("Flow")), QCheckBox(tr("Nullclines"))
        self._arrows.setChecked(True)
        self._nullclines.setChecked(True)
        self._clear, self.summary = QToolButton(), Sentence(2)
        self._clear.setText(tr("Clear clicks"))
        self._charts: list[Chart] = []
        self._sentences: tuple[str, ...] = ()
        self._clicks: list[tuple[float, float]] = []
        self._edition = session.edition
        row, column = QHBoxLayout(), QVBoxLayout(self)
        for widget in (self._arrows, self._nullclines, self._clear):
            row.addWidget(widget)
        self._bar = StageBar(self._stage, row)
        column.setContentsMargins(6, 6, 6, 6)
        column.addLayout(row)
        graphs = QHBoxLayout()
        for view in (self.view, self.timeline):
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            graphs.addWidget(view, 1)
        column.addLayout(graphs, 1)
        column.addWidget(self.summary)
        for signal in (self._arrows.toggled, self._nullclines.toggled, self._stage.changed):
            signal.connect(self.invalidate)
        self._clear.clicked.connect(self._forget_clicks)
        self._stage.ticked.connect(self._tick)
        self.view.clicked.connect(self._start_from)

    def refresh(self) -> None:
        self._scene = scene = self._stage.scene()
        if self._edition != self.session.edition:
            self._edition, self._clicks = self.session.edition, []
        self._bar.refresh()
        self._clear.setVisible(bool(self._clicks))
        self.timeline.setVisible(self._stage.playing)
        self._charts, self._sentences = [], ()
        if (scene.curve and scene.curve.model.species == 2) or (scene.series and scene.series.predator):
            shown = {"flow": self._arrows.isChecked(), "nullclines": self._nullclines.isChecked()}
            found = cycle(phase_portrait(scene, self._clicks, **shown))
            self._charts, self._sentences = [found.chart], found.sentences
            if self._stage.playing:
                self._charts.append(population_chart(scene, band=""))
            self._tick()
        else:
            self.view.show_message(
                self.session.problem
                or tr(
                    "The cycle needs a pest and its enemy. Add the enemy's counts, or "
                    "explore a prey–predator model with no data."
                )
            )
        hint = [tr("Click anywhere to start the populations there.")] if scene.curve and self._charts else []
        self.summary.say(" ".join([*self._sentences, *hint]))

    def _tick(self) -> None:
        share = self._stage.share
        for view, chart, species in zip((self.view, self.timeline), self._charts, ((), (0, 1)), strict=False):
            if self.isVisible():
                view.show_chart(self._stage.marked(chart, self._scene, species, share))

    def _start_from(self, prey: float, predator: float) -> None:
        if self._charts and self._scene.curve and min(prey, predator) >= 0:
            self._clicks = [*self._clicks[1 - _MOST_CLICKS :], (prey, predator)]
            self.invalidate()

    def _forget_clicks(self) -> None:
        self._clicks = []
        self.invalidate()

    def blocks(self) -> Blocks:
        return [*self._charts[:1], Bullets(self._sentences)] if self._charts else []
