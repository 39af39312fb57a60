"""What the tabs of curves share: pinned runs, the period shown, the moving point, and fitting by outbreak."""

import time
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QToolButton

from mmpps.fitting.curve import Curve
from mmpps.gui.session import Session
from mmpps.gui.widgets.commands import Command, CommandAction
from mmpps.report.chart import Chart, Points
from mmpps.words import tr
from mmpps.workflows.explore import Scene

_MOST_PINS = 4
_SECONDS_A_RUN = 8.0
_STRETCHES = (1, 2, 3, 5, 10)


class Stage(QObject):
    changed = Signal()
    ticked = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        self.stretch = 1
        self.pinned: list[tuple[str, Curve]] = []
        self._pins_made, self._began, self._owner = 0, 0.0, (0, "")
        self._clock = QTimer(self, interval=25)
        self._clock.timeout.connect(self.ticked)
        session.changed.connect(self._session_changed)

    def _session_changed(self) -> None:
        """Runs that were pinned on other data would be misread."""
        owner = (self.session.edition, self.session.project.group or "")
        if owner != self._owner:
            self._owner, self.pinned, self._pins_made, self.stretch = owner, [], 0, 1
            self._clock.stop()
        elif self.playing and not self.session.curve and not self.session.busy:
            self._clock.stop()

    def scene(self) -> Scene:
        session, left_out = self.session, None
        series = session.series if session.has_counts else None
        if series is not None:
            left_out = session.project.dataset.left_out_points()[session.all_series.index(series)]
        curve, pinned = session.curve, list(self.pinned)
        if curve and not curve.fit and session.fit and session.fit.status != "failed":
            pinned.append((tr("Best fit"), Curve.of(session.fit)))
        threshold = session.threshold
        return Scene(series, curve, threshold, left_out, pinned, self.stretch)

    @property
    def each_outbreak(self) -> bool:
        return self.session.project.each_outbreak

    def set_each_outbreak(self, wanted: bool) -> None:
        self.session.edit(tr("Fit each outbreak"), replace(self.session.project, each_outbreak=wanted))

    def show_each_outbreak(self) -> None:
        self.set_each_outbreak(True)
        self.session.view_wanted.emit("fields")

    def missing_curve_reason(self) -> str:
        return "" if self.session.curve else self.session.missing_fit_reason()

    def pin(self) -> None:
        if curve := self.session.curve:
            self._pins_made += 1
            self.pinned = [*self.pinned[1 - _MOST_PINS :], (tr("Run {n}", n=self._pins_made), curve)]
            self.changed.emit()

    def unpin(self) -> None:
        self.pinned = []
        self.changed.emit()

    def set_stretch(self, index: int) -> None:
        self.stretch = _STRETCHES[index]
        self.changed.emit()

    @property
    def playing(self) -> bool:
        return self._clock.isActive()

    def play(self) -> None:
        self._began = time.monotonic()
        if self.playing:
            self._clock.stop()
        else:
            self._clock.start()
        self.changed.emit()

    def marked(
        self, chart: Chart, scene: Scene, species: tuple[int, ...] = (), share: float | None = None
    ) -> Chart:
        """`chart` with the moving point: on the curves of `species` against time, or with none on the cycle."""
        if not self.playing or not scene.curve:
            return chart
        times = scene.times
        now = np.array([times[0] + (times[-1] - times[0]) * (self.share if share is None else share)])
        levels = scene.curve.at(now)[:, 0]
        shown = levels[[index for index in species if index < len(levels)]]
        x, y = (now.repeat(len(shown)), shown) if species else (levels[:1], levels[-1:])
        return replace(chart, layers=(*chart.layers, Points(x, y, "", 2, "star")))

    @property
    def share(self) -> float:
        """How far through the period the moving point is."""
        return (time.monotonic() - self._began) / _SECONDS_A_RUN % 1

    def commands(self) -> list[Command]:
        return [
            Command(
                "pin",
                tr("Pi&n this run"),
                self.pin,
                "Ctrl+K",
                self.missing_curve_reason,
                tip=tr("Keep this curve, to compare it with the next."),
            ),
            Command(
                "unpin", tr("&Unpin"), self.unpin, "", lambda: "" if self.pinned else tr("No run is pinned.")
            ),
            Command(
                "play",
                tr("Pla&y"),
                self.play,
                "Ctrl+Space",
                self.missing_curve_reason,
                lambda: self.playing,
                tr("Move a point along the curves and the cycle."),
            ),
        ]


class StageBar:
    """The stage's controls, at the end of a tab's row of options."""

    def __init__(self, stage: Stage, row: QHBoxLayout) -> None:
        self._stage, self._period = stage, QComboBox()
        self._period.setAccessibleName(tr("Period shown"))
        self._period.addItems([tr("Period × {n}", n=n) for n in _STRETCHES])
        self._period.activated.connect(stage.set_stretch)
        row.addWidget(self._period)
        row.addStretch()
        self._actions = [CommandAction(replace(c, shortcut=""), self._period) for c in stage.commands()]
        for action in self._actions:
            button = QToolButton()
            button.setDefaultAction(action)
            row.addWidget(button)

    def refresh(self) -> None:
        self._period.setCurrentIndex(_STRETCHES.index(self._stage.stretch))
        for action in self._actions:
            action.refresh()


def stage_of(session: Session) -> Stage:
    return session.findChild(Stage) or Stage(session)
