"""Runs a scenario: the integrator stops at every action, and starts again from what the action leaves."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.dynamics import AREA, PREDATOR, PREY, TIME, Dynamics, Rows, initial_row
from mmpps.control.schedule import Schedule
from mmpps.control.setup import Action
from mmpps.control.system import System
from mmpps.control.trajectory import Application, Trajectory, local_maxima
from mmpps.errors import InputError
from mmpps.words import tr

# Bounds on time and memory, for a scenario that fires without end or a model that breaks down. Judgements.
MOST_APPLICATIONS = 1000
_MOST_CACHED = 3000
# How many parts a step is divided into where the grid is too coarse. A judgement.
_REFINEMENT = 4
# A density is negative, and not 0 with the integrator's error, below minus this share of the highest.
_NEGATIVE = 1e-5

SegmentCache = dict[tuple[object, ...], tuple[Dynamics, Rows]]
"""Solved stretches between actions, by their first row, end, residues and steady releases."""


@dataclass(frozen=True)
class _Accuracy:
    """The period starts as `intervals` equal steps, solved to the integrator's `tolerance`.

    A stretch's steps are divided by `_REFINEMENT` until the pest's second differences are at most `curvature`
    times its peak, or there would be over `most_points`. The integrator may be restarted `restarts` times.
    """

    intervals: int
    tolerance: float
    curvature: float
    most_points: int
    restarts: int


# Judgements. A grid misses the tip of a parabola by up to an eighth of its second difference, which for the
# coarse one is 0.25% of the peak.
_FINE = _Accuracy(intervals=400, tolerance=1e-10, curvature=0.005, most_points=100_000, restarts=20)
_COARSE = _Accuracy(intervals=150, tolerance=1e-6, curvature=0.02, most_points=5000, restarts=0)


def simulate(
    system: System,
    actions: Sequence[Action],
    until: float,
    threshold: float | None = None,
    continuation: float = 0.0,
) -> Trajectory:
    """The trajectory under `actions`, from the system's start to the time `until`.

    It has a point at each true peak and trough, and wherever the pest crosses the density `threshold`.
    `continuation` is how long to run on after `until`, with no further action. Raises InputError if the model
    cannot be solved that far or makes a density negative, or if there would be over `MOST_APPLICATIONS`.
    """
    with np.errstate(all="ignore"):
        run = _Simulation(system, actions, until, threshold, exact=True)
        trajectory = run.finish()
        return replace(trajectory, continuation=run.run_on(continuation)) if continuation else trajectory


def simulate_coarse(
    system: System,
    actions: Sequence[Action],
    until: float,
    cache: SegmentCache | None = None,
    *,
    look_ahead: bool = False,
) -> Trajectory:
    """As `simulate`, on a plain grid, for searches and samples. Its peaks may be low by up to about 0.3%.

    Runs of one system and period can share a `cache`, so that plans that begin alike are solved once.
    With `look_ahead` it has a continuation as long as the period.
    """
    with np.errstate(all="ignore"):
        run = _Simulation(system, actions, until, None, exact=False)
        run.cache = cache
        trajectory = run.finish()
        return (
            replace(trajectory, continuation=run.run_on(until - system.start)) if look_ahead else trajectory
        )


class _Simulation:
    """One run's state. An `exact` run locates extrema and crossings between the points of its grid."""

    def __init__(
        self, system: System, actions: Sequence[Action], until: float, threshold: float | None, *, exact: bool
    ) -> None:
        self.system, self.until, self.threshold, self.exact = system, until, threshold, exact
        self.accuracy = _FINE if exact else _COARSE
        self.step = (until - system.start) / self.accuracy.intervals
        self.row = initial_row(system)
        if not np.isfinite(self.row).all() or (system.model.curve and self.row[PREY] <= 0):
            text = tr(
                "The model has no pest at the start, {time}, so it cannot say what a treatment would do.",
                time=system.axis.say(system.start),
            )
            raise InputError(text)
        self.schedules = [
            Schedule(action, math.inf, system.start if action.not_before is None else action.not_before)
            if action.at is None
            else Schedule(action, action.at, math.inf)
            for action in actions
        ]
        self.pieces: list[Rows] = [self.row[None]]
        self.applications: list[Application] = []
        self.uses: Counter[str] = Counter()
        self.stalled: set[int] = set()
        self.residues: dict[float, Floats] = {}
        self.inflows: list[tuple[float, float]] = []
        self.restarts = self.accuracy.restarts
        self.cache: SegmentCache | None = None
        self.counted = system.counted

    @property
    def time(self) -> float:
        return float(self.row[TIME])

    def finish(self) -> Trajectory:
        self._fire_all_due()
        while (now := self.time) < self.until:
            moments = [
                moment for schedule in self.schedules for moment in (schedule.due, schedule.watches_from)
            ]
            moments += [end for end, _ in self.inflows]
            moments += self.counted[:1] if self.counted else ()
            self._advance(min([self.until, *(moment for moment in moments if moment > now)]))
            self._fire_all_due()
        return self._trajectory()

    def run_on(self, length: float) -> Trajectory:
        """Only the residues go on working. If the model breaks down, the trajectory ends there."""
        self.schedules, self.inflows, self.applications, self.pieces = [], [], [], [self.row[None]]
        dynamics, rows = self._rows(self.until + length)
        rows = rows[: self._first_negative(rows)]
        self.pieces.append((self._with_extrema(dynamics, rows, kinds=1) if self.exact else rows)[1:])
        return self._trajectory()

    def _trajectory(self) -> Trajectory:
        rows = np.concatenate(self.pieces)
        predator = rows[:, PREDATOR] if self.system.has_enemy else None
        return Trajectory(
            rows[:, TIME],
            rows[:, PREY],
            predator,
            rows[:, AREA],
            tuple(self.applications),
            frozenset(self.stalled),
        )

    def _first_negative(self, rows: Rows) -> int | None:
        densities = rows[:, PREY : PREY + self.system.model.species]
        if not len(rows) or densities.min() >= 0:
            return None
        negative = (densities < -_NEGATIVE * densities.max(axis=0)).any(axis=1)
        return int(negative.argmax()) if negative.any() else None

    def _fire_all_due(self) -> None:
        now = self.time
        if self.counted and self.counted[0] <= now:
            row = self.row.copy()
            for column, density in enumerate(self.counted[1], PREY):
                row[column] = row[column] if density is None else density
            self.row, self.counted = row, None
            self.pieces.append(row[None])
        while True:
            for schedule in self.schedules:
                schedule.awaits_fall = schedule.awaits_fall and self.row[PREY] >= schedule.level
                if (
                    schedule.watches_from <= now
                    and not schedule.awaits_fall
                    and self.row[PREY] > schedule.level
                ):
                    schedule.trigger(now)
            due = next((index for index, schedule in enumerate(self.schedules) if schedule.due <= now), None)
            if due is None:
                return
            self._fire(due)

    def _fire(self, index: int) -> None:
        schedule = self.schedules[index]
        if sum(one.visits for one in self.schedules) == MOST_APPLICATIONS:
            text = tr(
                "Action {number} would fire more than {most} times. Give it a longer interval, or a most "
                "number of times.",
                number=index + 1,
                most=MOST_APPLICATIONS,
            )
            raise InputError(text)
        action = schedule.action
        needed = action.top_up_to is None or action.released(float(self.row[PREDATOR])) > 0
        if needed:
            self._apply(index)
        schedule.reschedule(self.time, self.row[PREY], self.until, used=needed)
        if schedule.awaits_fall:
            self.stalled.add(index)

    def _apply(self, index: int) -> None:
        action, row, species = self.schedules[index].action, self.row.copy(), self.system.model.species
        efficacy = (1 - action.efficacy_loss) ** self.uses[action.name]
        self.uses[action.name] += action.harms_prey
        effects = (
            (action.set_prey, action.kill_prey * efficacy),
            (action.set_predator, action.kill_predator),
        )
        for column, (level, kill) in enumerate(effects[:species], PREY):
            row[column] = (row[column] if level is None else level) * (1 - kill) ** action.dose
        released = action.released(float(row[PREDATOR])) if species == 2 else 0.0
        if released:
            row[PREDATOR] += released
        if action.release_rate:
            self.inflows.append((self.time + (action.duration or math.inf), action.release_rate))
        if action.half_life:
            fresh = -action.dose * np.log1p([-action.residual_prey * efficacy, -action.residual_predator])
            self.residues[action.half_life] = self.residues.get(action.half_life, 0.0) + fresh
        before, after = (tuple(state[PREY : PREY + species].tolist()) for state in (self.row, row))
        self.applications.append(Application(self.time, index, before, after, released))
        self.pieces.append(row[None])
        self.row = row

    def _rows(self, stop: float) -> tuple[Dynamics, Rows]:
        """The rows up to `stop`, or as far as the model can be followed, close enough to show every bend."""
        system, now = self.system, self.time
        inflow = sum(rate for end, rate in self.inflows if end > now)
        tolerance = self.accuracy.tolerance
        dynamics = Dynamics(system.model, system.values, system.start, now, self.residues, inflow, tolerance)
        count = max(math.ceil((stop - now) / self.step), 2)
        while True:
            times = now + np.arange(count + 1) * ((stop - now) / count)
            times[-1] = stop
            rows = dynamics.integrate(self.row, times)
            if not math.isfinite(rows[-1].sum()):
                rows = rows[: int(np.isfinite(rows.sum(axis=1)).argmin())]
            if len(rows) < 2 and dynamics.inflow and not self.row[PREY]:
                # An enemy whose death rate is divided by its prey's density dies as it is released.
                dynamics = replace(dynamics, inflow=0.0)
                continue
            if self._is_smooth(rows[:, PREY]) or _REFINEMENT * count > self.accuracy.most_points:
                return dynamics, rows
            count *= _REFINEMENT

    def _is_smooth(self, prey: Floats) -> bool:
        if len(prey) < 3:
            return True
        return bool(
            np.abs(prey[2:] + prey[:-2] - 2 * prey[1:-1]).max() <= self.accuracy.curvature * prey.max()
        )

    def _cached_rows(self, stop: float) -> tuple[Dynamics, Rows]:
        if self.cache is None:
            return self._rows(stop)
        residues = [(life, *rates) for life, rates in self.residues.items()]
        key = (self.row.tobytes(), stop, len(residues), *residues, *self.inflows)
        if key not in self.cache:
            if len(self.cache) == _MOST_CACHED:
                self.cache.clear()
            self.cache[key] = self._rows(stop)
        return self.cache[key]

    def _advance(self, stop: float) -> None:
        """To `stop`, or to where the pest first passes a level that an action is watching."""
        now = self.time
        dynamics, rows = self._cached_rows(stop)
        broken = rows[-1, TIME] < stop
        watching = [schedule for schedule in self.schedules if schedule.watches_from <= now]
        if rises := [rise for schedule in watching if (rise := schedule.rise(rows[:, PREY]))]:
            rows = rows[: min(rises) + 1]
        if self.exact:
            rows = self._with_extrema(dynamics, rows, kinds=1 + self.system.model.species)
        passed = [
            (rise, schedule.level, schedule)
            for schedule in watching
            if (rise := schedule.rise(rows[:, PREY]))
        ]
        if passed:
            first = min(entry[:2] for entry in passed)
            rows = rows[: first[0] + 1].copy()
            rows[-1] = dynamics.crossing(rows[-2], rows[-1], first[1])
        elif broken:
            self._restart(rows)
        if (negative := self._first_negative(rows)) is not None:
            text = tr(
                "The model gives a negative density by {time}, which no population can have. Check its formula "
                "and parameters, or end the period sooner.",
                time=self.system.axis.say(float(rows[negative, TIME])),
            )
            raise InputError(text)
        for schedule in watching:
            schedule.awaits_fall = schedule.awaits_fall and rows[:, PREY].min() >= schedule.level
        for rise, level, schedule in passed:
            if (rise, level) == first:
                schedule.trigger(float(rows[-1, TIME]))
        self.row = rows[-1]
        self.pieces.append(self._with_crossings(dynamics, rows)[1:])
        self.residues = {
            life: rates * 2 ** ((now - self.time) / life) for life, rates in self.residues.items()
        }

    def _restart(self, rows: Rows) -> None:
        """A long period can use up the integrator's steps. One that makes no headway has broken down."""
        self.restarts -= 1
        if len(rows) < 2 or self.restarts < 0:
            text = tr(
                "The model cannot be followed beyond {time}: its densities grow without limit or change too "
                "fast. Check its parameters, or end the period sooner.",
                time=self.system.axis.say(float(rows[-1, TIME])),
            )
            raise InputError(text)

    def _with_extrema(self, dynamics: Dynamics, rows: Rows, kinds: int) -> Rows:
        """With the first `kinds` of: the pest's true peaks, its troughs, and the enemy's peaks."""
        wanted = [(PREY, 1), (PREY, -1), (PREDATOR, 1)][:kinds]
        found = [
            dynamics.extremum(rows, index, column, sign)
            for column, sign in wanted
            for index in local_maxima(sign * rows[:, column])
        ]
        return _merged(rows, found)

    def _with_crossings(self, dynamics: Dynamics, rows: Rows) -> Rows:
        if self.threshold is None:
            return rows
        changes = np.flatnonzero(np.diff(rows[:, PREY] > self.threshold))
        return _merged(rows, [dynamics.crossing(rows[i], rows[i + 1], self.threshold) for i in changes])


def _merged(rows: Rows, more: list[Floats]) -> Rows:
    if not (more := [row for row in more if rows[0, TIME] < row[TIME] < rows[-1, TIME]]):
        return rows
    both = np.concatenate([rows, more])
    return both[np.unique(both[:, TIME], return_index=True)[1]]
