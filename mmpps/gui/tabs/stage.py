"""What the tabs of curves share: pinned runs, clicked paths, the period shown, the moving point, and fitting by
outbreak. None of the first four is saved or undone."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from mmpps.fitting.curve import Curve
from mmpps.gui.session import Session
from mmpps.gui.tabs.player import Player
from mmpps.gui.widgets.commands import Command
from mmpps.words import tr
from mmpps.workflows.explore import Scene

_MOST_PINS, _MOST_PATHS = 4, 8


class Stage(QObject):
    """`paths` are the (pest, enemy) densities from which further runs start. `until` is as in a Scene."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session, self.player = session, Player(self)
        self.until: float | None = None
        self.pinned: list[Curve] = []
        self.paths: list[tuple[float, float]] = []
        self._data, self._model = self._subject()
        self.player.changed.connect(self.changed)
        session.changed.connect(self._session_changed)

    def _subject(self) -> tuple[tuple[int, str], str]:
        project = self.session.project
        return (self.session.edition, project.group or ""), project.model

    def _session_changed(self) -> None:
        """Runs that were pinned on other data would be misread. With no counts, each model has its own scales."""
        session, (data, model) = self.session, self._subject()
        other_data, other_model = data != self._data, model != self._model and not session.has_counts
        self._data, self._model = data, model
        if other_data:
            self.pinned = []
        if other_data or other_model:
            self.until, self.paths = None, []
        if self.player.shown and (other_data or other_model or not (session.curve or session.busy)):
            self.player.stop()

    def scene(self) -> Scene:
        session, left_out, best_fit = self.session, None, None
        series, curve = session.series if session.has_counts else None, session.curve
        if series is not None:
            left_out = session.project.dataset.left_out_points()[session.all_series.index(series)]
        if curve and not curve.fit and session.fit and session.fit.status != "failed":
            best_fit = Curve.of(session.fit)
        return Scene(series, curve, session.threshold, left_out, tuple(self.pinned), self.until, best_fit)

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
        """Keeps the run in view, unless it is the last that was pinned."""
        curve, last = self.session.curve, self.pinned[-1] if self.pinned else None
        if curve and not (last and (last.model, last.values) == (curve.model, curve.values)):
            self.pinned = [*self.pinned[1 - _MOST_PINS :], curve]
            self.changed.emit()

    def unpin(self) -> None:
        self.pinned = []
        self.changed.emit()

    def show_runs(self, pinned: Sequence[Curve], until: float | None) -> None:
        self.pinned = list(pinned)
        self.run_until(until)

    def run_until(self, time: float | None) -> None:
        """Shows the runs up to this `time`; None goes back to the usual period."""
        self.until = time
        self.changed.emit()

    def start_path(self, prey: float, predator: float = 0.0) -> None:
        self.paths = [*self.paths[1 - _MOST_PATHS :], (prey, predator)]
        self.changed.emit()

    def clear_paths(self) -> None:
        self.paths = []
        self.changed.emit()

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
                tr("Pla&y or pause"),
                self.player.play_or_pause,
                "Ctrl+Space",
                self.missing_curve_reason,
                lambda: self.player.playing,
                tr("Move a point along the curves and the cycle, or pause it."),
            ),
        ]


def stage_of(session: Session) -> Stage:
    return session.findChild(Stage) or Stage(session)
