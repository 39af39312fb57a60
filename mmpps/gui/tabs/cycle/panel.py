"""The Cycle tab: the phase plane or the cobweb; and beside it a clicked path, or the run that plays, against time."""

from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout

from mmpps.fitting.curve import Curve
from mmpps.gui.charts.view import ChartView
from mmpps.gui.session import Session
from mmpps.gui.tabs.fit_answer import Answer, fit_answer
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.stage import stage_of
from mmpps.gui.tabs.stage_bar import StageBar
from mmpps.gui.widgets.sentence import Sentence
from mmpps.models.phase import has_plane
from mmpps.report.blocks import Blocks, Paragraph
from mmpps.report.chart import Chart
from mmpps.report.fit.curves import path_chart, population_chart
from mmpps.report.fit.moving_point import marked_in_time, marked_on_cycle, time_at
from mmpps.report.fit.phase import Cycle, cobweb_cycle, cycle, path_sentence
from mmpps.words import tr
from mmpps.workflows.cobweb import cobweb, has_cobweb
from mmpps.workflows.explore import Scene
from mmpps.workflows.phase_plane import ClickedPath, phase_portrait


class _Shown(NamedTuple):
    """`path` is the last that was clicked."""

    scene: Scene
    cycle: Cycle | None = None
    path: ClickedPath | None = None

    @property
    def followed(self) -> Curve | None:
        """The run that plays, and whose time series is drawn."""
        return self.path.run if self.path else self.scene.curve if self.cycle and self.cycle.answer else None


class CyclePanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.stage, self.view, self.timeline = stage_of(session), ChartView(), ChartView()
        self._arrows, self._nullclines = QCheckBox(tr("Flow")), QCheckBox(tr("Nullclines"))
        self._arrows.setChecked(True)
        self._nullclines.setChecked(True)
        self._clear, self.summary = QToolButton(), Sentence(1)
        self._clear.setText(tr("Clear paths"))
        self._found: _Shown | None = None
        self._in_time: Chart | None = None
        row, column = QHBoxLayout(), QVBoxLayout(self)
        for widget in (self._arrows, self._nullclines, self._clear):
            row.addWidget(widget)
        self.bar = StageBar(self.stage, row)
        column.setContentsMargins(6, 6, 6, 6)
        column.addLayout(row)
        graphs = QHBoxLayout()
        for view, share in ((self.view, 4), (self.timeline, 3)):
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            graphs.addWidget(view, share)
        column.addLayout(graphs, 1)
        column.addWidget(self.summary)
        column.addWidget(self.bar)
        for signal in (self._arrows.toggled, self._nullclines.toggled, self.stage.changed):
            signal.connect(self.invalidate)
        self._clear.clicked.connect(self.stage.clear_paths)
        self.stage.player.moved.connect(self._draw)
        self.view.clicked.connect(self._clicked)

    def invalidate(self) -> None:
        self._found = None
        super().invalidate()

    @property
    def _shown(self) -> _Shown:
        """Worked out when it is first wanted, since the answer may be asked for while the panel is hidden."""
        if self._found is None:
            self._found = self._find(self.stage.scene())
        return self._found

    def _find(self, scene: Scene) -> _Shown:
        if scene.curve and has_cobweb(scene.curve.model):
            web = cobweb(scene, [prey for prey, _ in self.stage.paths])
            return _Shown(scene, cobweb_cycle(web), *web.clicked[-1:])
        if (scene.curve and scene.curve.model.drawn_states > 1) or (scene.series and scene.series.predator):
            wanted = {"flow": self._arrows.isChecked(), "nullclines": self._nullclines.isChecked()}
            portrait = phase_portrait(scene, self.stage.paths, **wanted)
            return _Shown(scene, cycle(portrait), *portrait.clicked[-1:])
        return _Shown(scene)

    def refresh(self) -> None:
        (scene, found, path), model = self._shown, self.session.model
        self.bar.refresh(scene)
        self._arrows.setVisible(has_plane(model) and not model.discrete)
        self._nullclines.setVisible(has_plane(model))
        self._clear.setVisible(path is not None)
        self._in_time = None
        if path:
            self._in_time = path_chart(scene, path.run)
        elif self.stage.player.shown and self._shown.followed:
            self._in_time = population_chart(scene, band="")
        self.timeline.setVisible(self._in_time is not None)
        if found:
            self._draw()
        else:
            self.view.show_message(
                self.session.problem
                or tr(
                    "The cycle needs a pest and its enemy. Add the enemy's counts, or "
                    "explore a prey–predator model with no data."
                )
            )
        hint = path_sentence(path, scene) if path else tr("Click to start a path.")
        self.summary.say(f"{found.eigenvalues} {hint}".strip() if found and found.answer else "")
        self.answer_changed.emit()

    def _draw(self) -> None:
        if not self.isVisible() or self._found is None or self._found.cycle is None:
            return
        plane, in_time = self._found.cycle.chart, self._in_time
        if (share := self.stage.player.share) is not None and in_time and (run := self._found.followed):
            now = time_at(self._found.scene, run, share)
            plane, in_time = marked_on_cycle(plane, run, now), marked_in_time(in_time, run, now)
        self.view.show_chart(plane)
        if in_time:
            self.timeline.show_chart(in_time)

    def _clicked(self, prey: float, predator: float) -> None:
        """Only a plane that runs below 0 can be started there."""
        if (
            (found := self._shown.cycle)
            and self._shown.followed
            and (found.signed or min(prey, predator) >= 0)
        ):
            self.stage.start_path(prey, predator)

    def answer(self) -> Answer:
        """What the equilibrium is and does, unless it is that of a fit which cannot be relied on."""
        curve = self.session.curve
        if curve is None or (curve.fit and curve.fit.status != "ok"):
            return fit_answer(self.session)
        found = self._shown.cycle
        if not (found and found.answer):
            return fit_answer(self.session)
        if curve.fit:
            return Answer(tr("By the fitted values: {answer}", answer=found.answer), "answer")
        return Answer(found.answer, "plain")

    def blocks(self) -> Blocks:
        if not (found := self._shown.cycle):
            return []
        texts = (self.answer().text if found.answer else "", found.eigenvalues)
        beside = [self._in_time] if self._in_time and self._shown.path else []
        return [found.chart, *(Paragraph(text) for text in texts if text), *beside]
