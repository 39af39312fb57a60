"""The Populations tab: counts and curves against time."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QPushButton, QVBoxLayout

from mmpps.data.series import Counts
from mmpps.fitting.each_outbreak import each_outbreak
from mmpps.gui.charts.view import ChartView
from mmpps.gui.session import Session
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.stage import StageBar, stage_of
from mmpps.gui.widgets.commands import tooltip
from mmpps.report.blocks import Blocks
from mmpps.report.chart import Chart
from mmpps.report.fit.curves import population_chart
from mmpps.report.fit.results import result_blocks
from mmpps.words import tr

SHOWN = {"both": (0, 1), "prey": (0,), "predator": (1,)}


class PopulationsPanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._stage, self.view = stage_of(session), ChartView()
        self._chart: Chart | None = None
        self._gesture = object()
        self._species, self._band, self._log = QComboBox(), QComboBox(), QCheckBox(tr("Log scale"))
        self._species.setAccessibleName(tr("Species shown"))
        for key, text in zip(SHOWN, (tr("Pest and enemy"), tr("Pest"), tr("Enemy")), strict=True):
            self._species.addItem(text, key)
        self._band.setAccessibleName(tr("Band"))
        for key, text in (
            ("confidence", tr("Band: curve")),
            ("prediction", tr("Band: counts")),
            ("", tr("No band")),
        ):
            self._band.addItem(text, key)
        row, column = QHBoxLayout(), QVBoxLayout(self)
        for widget in (self._species, self._band, self._log):
            row.addWidget(widget)
        self._bar = StageBar(self._stage, row)
        column.setContentsMargins(6, 6, 6, 6)
        column.addLayout(row)
        column.addWidget(self.view, 1)
        self.each_outbreak = QPushButton(tr("Fit each outbreak by itself"))
        self.each_outbreak.clicked.connect(self._stage.show_each_outbreak)
        column.addWidget(self.each_outbreak, alignment=Qt.AlignmentFlag.AlignLeft)
        for signal in (self._species.activated, self._band.activated, self._log.toggled, self._stage.changed):
            signal.connect(self.invalidate)
        self._stage.ticked.connect(self._tick)
        self.view.point_moved.connect(self._point_moved)

    def show_species(self, key: str) -> None:
        self._species.setCurrentIndex(self._species.findData(key))
        self.invalidate()

    def refresh(self) -> None:
        self._scene = scene = self._stage.scene()
        self._bar.refresh()
        self._species.setVisible(
            bool(scene.series and scene.series.predator) or self.session.model.species == 2
        )
        self._band.setVisible(scene.series is not None)
        banded = bool(scene.curve and scene.curve.fit and scene.curve.fit.status == "ok")
        self._band.setEnabled(banded)
        self._band.setToolTip(tooltip("" if banded else tr("Only a reliable fit has a band.")))
        fit = self.session.fit
        rejected = fit is not None and fit.status == "unreliable" and fit.model.family == "aphid"
        self.each_outbreak.setVisible(
            bool(rejected and scene.series and len(each_outbreak(scene.series)) > 1)
        )
        self._chart = None
        if scene.series or scene.curve:
            shown = SHOWN[self._species.currentData()]
            self._chart = population_chart(
                scene, shown, self._band.currentData(), log_y=self._log.isChecked()
            )
            self._tick()
        elif self.session.project.model and self.session.project.dataset.is_empty:
            self.view.show_message(tr("Preparing the solver. The first launch takes longest."))
        else:
            self.view.show_message(
                tr("Reading the counts…")
                if self.session.busy
                else self.session.problem
                or tr("Type or paste counts into the table, or choose a model to explore it.")
            )

    def _tick(self) -> None:
        if self._chart and self.isVisible():
            self.view.show_chart(
                self._stage.marked(self._chart, self._scene, SHOWN[self._species.currentData()])
            )

    def _point_moved(self, handle: str, index: int, value: float, finished: bool) -> None:
        """While a fit is on its way the pointer's moves are passed over, so that the curve keeps up."""
        session, species = self.session, int(handle)
        series = self._scene.series
        if series is None or (rows := series.species[species].rows) is None or index >= len(rows):
            return
        if finished or not session.busy:
            counts = series.species[species]
            value = _like(max(value, 0) if counts.value.min() >= 0 else value, counts)
            dataset = session.project.dataset.with_count(int(rows[index]), species, value)
            if dataset is None:
                session.said.emit(tr("This point is made of several cells. Edit them in the table."))
            else:
                session.edit(tr("Drag a count"), replace(session.project, dataset=dataset), self._gesture)
        if finished:
            self._gesture = object()

    def blocks(self) -> Blocks:
        fit, chart = self.session.fit, [self._chart] if self._chart else []
        text = (
            result_blocks(fit, self.session.crossing)
            if fit and self._scene.curve and self._scene.curve.fit
            else []
        )
        return [*text[:2], *chart, *text[2:]]


def _like(value: float, counts: Counts) -> float:
    """Rounded as the other counts are: to a whole number of insects if they all are whole."""
    whole = counts.effort is None and bool((counts.value % 1 == 0).all())
    return float(round(value)) if whole else float(f"{value:.3g}")
