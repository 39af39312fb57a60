"""The Populations tab: counts and curves against time."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QPushButton, QVBoxLayout

from mmpps.data.series import Counts
from mmpps.fitting.each_outbreak import each_outbreak
from mmpps.gui.charts.view import ChartView
from mmpps.gui.session import Session
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.stage import stage_of
from mmpps.gui.tabs.stage_bar import StageBar
from mmpps.gui.widgets.commands import tooltip
from mmpps.project.lessons.steps import Screen
from mmpps.report.blocks import Blocks
from mmpps.report.chart import Chart
from mmpps.report.fit.curves import population_chart
from mmpps.report.fit.moving_point import marked_in_time, time_at
from mmpps.report.fit.results import result_blocks
from mmpps.report.fit.runs import state_name
from mmpps.words import tr
from mmpps.workflows.explore import Scene

_SHOWN = {"both": None, "prey": 0, "predator": 1}


class PopulationsPanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.stage, self.view = stage_of(session), ChartView()
        self._chart: Chart | None = None
        self._gesture = object()
        self._species, self._band, self._log = QComboBox(), QComboBox(), QCheckBox(tr("Log scale"))
        self._species.setAccessibleName(tr("Species shown"))
        self._species.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._alone: int | None = None
        """The one state that is shown, if not all are."""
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
        self.bar = StageBar(self.stage, row)
        column.setContentsMargins(6, 6, 6, 6)
        column.addLayout(row)
        column.addWidget(self.view, 1)
        self.each_outbreak = QPushButton(tr("Fit each outbreak by itself"))
        self.each_outbreak.clicked.connect(self.stage.show_each_outbreak)
        column.addWidget(self.each_outbreak, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addWidget(self.bar)
        self._species.activated.connect(self._species_chosen)
        for signal in (self._band.activated, self._log.toggled, self.stage.changed):
            signal.connect(self.invalidate)
        self.stage.player.moved.connect(self._draw)
        self.view.point_moved.connect(self._point_moved)

    def show_species(self, key: str) -> None:
        """`key` is "prey", "predator", or "both" for every state."""
        self._alone = _SHOWN[key]
        self.invalidate()

    def show_screen(self, screen: Screen) -> None:
        self._log.setChecked(screen.log)
        self.show_species("both")

    def _species_chosen(self, row: int) -> None:
        self._alone = row - 1 if row else None
        self.invalidate()

    def _list_species(self, scene: Scene) -> None:
        model, counted = self.session.model, len(scene.series.species) if scene.series else 0
        names = [tr("Pest"), tr("Enemy")][:counted]
        names += [state_name(model, index) for index in range(counted, model.drawn_states)]
        entries = [tr("Both") if len(names) == 2 else tr("All"), *names]
        if entries != [self._species.itemText(row) for row in range(self._species.count())]:
            self._species.clear()
            self._species.addItems(entries)
        if self._alone is not None and self._alone >= len(names):
            self._alone = None
        self._species.setCurrentIndex(0 if self._alone is None else self._alone + 1)
        self._species.setVisible(len(names) > 1)

    @property
    def _states(self) -> tuple[int] | None:
        return None if self._alone is None else (self._alone,)

    def refresh(self) -> None:
        self._scene = scene = self.stage.scene()
        self.bar.refresh(scene)
        self._list_species(scene)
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
            self._chart = population_chart(
                scene, self._states, self._band.currentData(), log_y=self._log.isChecked()
            )
            self._draw()
        elif self.session.project.model and self.session.project.dataset.is_empty:
            self.view.show_message(tr("Preparing the solver. The first launch takes longest."))
        else:
            self.view.show_message(
                tr("Reading the counts…")
                if self.session.busy
                else self.session.problem
                or tr("Type or paste counts into the table, or choose a model to explore it.")
            )

    def _draw(self) -> None:
        if (chart := self._chart) and self.isVisible():
            if (share := self.stage.player.share) is not None and (run := self._scene.curve):
                chart = marked_in_time(chart, run, time_at(self._scene, run, share), self._states)
            self.view.show_chart(chart)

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
