"""Runs a scenario: the integrator stops at every action, and starts again from what the action leaves."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.control.dynamics import AREA, PREDATOR, PREY, TIME, Dynamics, Rows, first_row
from mmpps.control.setup import Action
from mmpps.control.system import System
from mmpps.errors import InputError
from mmpps.words import tr

MOST_FIRINGS = 1000
_MOST_POINTS = 100_000
_MOST_RESTARTS = 20
_MOST_REMEMBERED = 3000

Memo = dict[tuple[object, ...], tuple[Dynamics, Rows]]


@dataclass(frozen=True)
class Firing:
    """Action number `action` at work. `before` and `after` hold the pest's density, then any enemy's."""

    time: float
    action: int
    before: tuple[float, ...]
    after: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Path:
    """The densities and the pest-days so far. A time repeats where an action makes them jump.

    `stalled` holds the threshold actions that left the pest above their level and had no interval after which
    to try again. `sequel` is what follows the period with no further action.
    """

    times: Floats
    prey: Floats
    predator: Floats | None
    pest_days: Floats
    firings: tuple[Firing, ...] = ()
    stalled: frozenset[int] = frozenset()
    sequel: "Path | None" = None


def simulate(
    system: System,
    actions: Sequence[Action],
    until: float,
    threshold: float | None = None,
    sequel: float = 0.0,
) -> Path:
    """The path, with a point at each true peak, trough and crossing of `threshold`. `sequel` is a length."""
    with np.errstate(all="ignore"):
        run = _Run(system, actions, until, threshold, exact=True)
        path = run.finish()
        return replace(path, sequel=run.carry_on(sequel)) if sequel else path


def sketch(system: System, actions: Sequence[Action], until: float, memo: Memo | None = None) -> Path:
    """The path on a plain grid, for searches and samples. Its peaks may be low by up to about 0.3%.

    Sketches of one system and period can share a `memo`, so that plans that begin alike are solved once.
    """
    with np.errstate(all="ignore"):
        run = _Run(system, actions, until, None, exact=False)
        run.memo = memo
        return run.finish()


def turns(level: Floats) -> Ints:
    """Where `level` has a local peak that is more than the integrator's ripple. Its ends count."""
    padded = np.concatenate([[-np.inf], level, [-np.inf]])
    before, after = padded[:-2], padded[2:]
    sharp = 2 * level - before - after > 1e-9 * np.abs(level)
    return np.flatnonzero((level > before) & (level >= after) & sharp)


@dataclass
class _Clock:
    """When an action next fires, or else from when it looks at the pest."""

    action: Action
    due: float
    watches_from: float
    uses: int = 0
    awaits_fall: bool = False

    @property
    def level(self) -> float:
        return self.action.when_prey_above or 0.0

    def trigger(self, time: float) -> None:
        self.due, self.watches_from, self.awaits_fall = time + self.action.delay, math.inf, False

    def rewind(self, time: float, prey: float, until: float) -> None:
        action = self.action
        self.uses, self.due = self.uses + 1, math.inf
        if self.uses == action.max_times:
            return
        if action.at is None:
            self.watches_from = time + max(action.min_interval - action.delay, 0)
            # With no time between looks it would fire for ever at this one instant.
            self.awaits_fall = not (action.min_interval or action.delay) and prey >= self.level
        elif action.every:
            due = action.at + self.uses * action.every
            self.due = until if abs(due - until) < 1e-9 * action.every else due

    def rise(self, prey: Floats) -> int | None:
        """The first point that is above the level after one that was not."""
        rises = (prey[:-1] <= self.level) & (prey[1:] > self.level)
        if self.awaits_fall:
            rises &= np.logical_or.accumulate(prey[:-1] < self.level)
        return int(rises.argmax()) + 1 if rises.any() else None


class _Run:
    def __init__(
        self, system: System, actions: Sequence[Action], until: float, threshold: float | None, *, exact: bool
    ) -> None:
        self.system, self.until, self.threshold, self.exact = system, until, threshold, exact
        self.step = (until - system.start) / (400 if exact else 150)
        self.row = first_row(system)
        if not np.isfinite(self.row).all() or (system.model.curve and self.row[PREY] <= 0):
            text = tr(
                "The model has no pest at the start, {time}, so it cannot say what a treatment would do.",
                time=system.axis.say(system.start),
            )
            raise InputError(text)
        self.clocks = [
            _Clock(action, math.inf, system.start)
            if action.at is None
            else _Clock(action, action.at, math.inf)
            for action in actions
        ]
        self.pieces: list[Rows] = [self.row[None]]
        self.firings: list[Firing] = []
        self.uses: Counter[str] = Counter()
        self.stalled: set[int] = set()
        self.residues: dict[float, Floats] = {}
        self.inflows: list[tuple[float, float]] = []
        self.restarts = _MOST_RESTARTS if exact else 0
        self.memo: Memo | None = None

    @property
    def time(self) -> float:
        return float(self.row[TIME])

    def finish(self) -> Path:
        self._fire_all_due()
        while (now := self.time) < self.until:
            moments = [moment for clock in self.clocks for moment in (clock.due, clock.watches_from)]
            moments += [end for end, _ in self.inflows]
            self._advance(min([self.until, *(moment for moment in moments if moment > now)]))
            self._fire_all_due()
        return self._path()

    def carry_on(self, length: float) -> Path:
        """Only the residues go on working. If the model breaks down, the path ends there."""
        self.clocks, self.inflows, self.firings, self.pieces = [], [], [], [self.row[None]]
        self.pieces.append(self._sharpened(*self._rows(self.until + length), kinds=1)[1:])
        return self._path()

    def _path(self) -> Path:
        rows = np.concatenate(self.pieces)
        predator = rows[:, PREDATOR] if self.system.has_enemy else None
        return Path(
            rows[:, TIME],
            rows[:, PREY],
            predator,
            rows[:, AREA],
            tuple(self.firings),
            frozenset(self.stalled),
        )

    def _fire_all_due(self) -> None:
        now = self.time
        while True:
            for clock in self.clocks:
                clock.awaits_fall = clock.awaits_fall and self.row[PREY] >= clock.level
                if clock.watches_from <= now and not clock.awaits_fall and self.row[PREY] > clock.level:
                    clock.trigger(now)
            due = next((index for index, clock in enumerate(self.clocks) if clock.due <= now), None)
            if due is None:
                return
            self._fire(due)

    def _fire(self, index: int) -> None:
        clock, species = self.clocks[index], self.system.model.species
        action, row = clock.action, self.row.copy()
        if len(self.firings) == MOST_FIRINGS:
            text = tr(
                "Action {number} would fire more than {most} times. Give it a longer interval, or a most "
                "number of times.",
                number=index + 1,
                most=MOST_FIRINGS,
            )
            raise InputError(text)
        efficacy = (1 - action.efficacy_loss) ** self.uses[action.name]
        self.uses[action.name] += action.harms_prey
        effects = (
            (action.set_prey, action.kill_prey * efficacy),
            (action.set_predator, action.kill_predator),
        )
        for column, (level, kill) in enumerate(effects[:species], PREY):
            row[column] = (row[column] if level is None else level) * (1 - kill) ** action.dose
        if species == 2:
            row[PREDATOR] += action.release
        if action.release_rate:
            self.inflows.append((self.time + (action.duration or math.inf), action.release_rate))
        if action.half_life:
            fresh = -action.dose * np.log1p([-action.residual_prey * efficacy, -action.residual_predator])
            self.residues[action.half_life] = self.residues.get(action.half_life, 0.0) + fresh
        before, after = (tuple(state[PREY : PREY + species].tolist()) for state in (self.row, row))
        self.firings.append(Firing(self.time, index, before, after))
        self.pieces.append(row[None])
        self.row = row
        clock.rewind(self.time, row[PREY], self.until)
        if clock.awaits_fall:
            self.stalled.add(index)

    def _rows(self, stop: float) -> tuple[Dynamics, Rows]:
        """The rows up to `stop`, or as far as the model can be followed, close enough to show every bend."""
        system, now = self.system, self.time
        inflow = sum(rate for end, rate in self.inflows if end > now)
        tolerance, bend = (1e-10, 0.005) if self.exact else (1e-6, 0.02)
        dynamics = Dynamics(system.model, system.values, system.start, now, self.residues, inflow, tolerance)
        count = max(math.ceil((stop - now) / self.step), 2)
        while True:
            times = now + np.arange(count + 1) * ((stop - now) / count)
            times[-1] = stop
            rows = dynamics.follow(self.row, times)
            if not math.isfinite(rows[-1].sum()):
                rows = rows[: int(np.isfinite(rows.sum(axis=1)).argmin())]
            if len(rows) < 2 and dynamics.inflow and not self.row[PREY]:
                # An enemy whose death rate is divided by its prey's density dies as it is released.
                dynamics = replace(dynamics, inflow=0.0)
                continue
            prey = rows[:, PREY]
            smooth = len(rows) < 3 or np.abs(prey[2:] + prey[:-2] - 2 * prey[1:-1]).max() <= bend * prey.max()
            if smooth or 4 * count > (_MOST_POINTS if self.exact else _MOST_POINTS / 20):
                return dynamics, rows
            count *= 4

    def _remembered(self, stop: float) -> tuple[Dynamics, Rows]:
        if self.memo is None:
            return self._rows(stop)
        residues = [(life, *rates) for life, rates in self.residues.items()]
        key = (self.row.tobytes(), stop, len(residues), *residues, *self.inflows)
        if key not in self.memo:
            if len(self.memo) == _MOST_REMEMBERED:
                self.memo.clear()
            self.memo[key] = self._rows(stop)
        return self.memo[key]

    def _advance(self, stop: float) -> None:
        """To `stop`, or to where the pest first passes a level that an action is watching."""
        now = self.time
        dynamics, rows = self._remembered(stop)
        broken = rows[-1, TIME] < stop
        watching = [clock for clock in self.clocks if clock.watches_from <= now]
        if rises := [rise for clock in watching if (rise := clock.rise(rows[:, PREY]))]:
            rows = rows[: min(rises) + 1]
        if self.exact:
            rows = self._sharpened(dynamics, rows, kinds=1 + self.system.model.species)
        passed = [(rise, clock.level, clock) for clock in watching if (rise := clock.rise(rows[:, PREY]))]
        if passed:
            first = min(entry[:2] for entry in passed)
            rows = rows[: first[0] + 1].copy()
            rows[-1] = dynamics.crossing(rows[-2], rows[-1], first[1])
        elif broken:
            self._restart(rows)
        for clock in watching:
            clock.awaits_fall = clock.awaits_fall and rows[:, PREY].min() >= clock.level
        for rise, level, clock in passed:
            if (rise, level) == first:
                clock.trigger(float(rows[-1, TIME]))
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

    def _sharpened(self, dynamics: Dynamics, rows: Rows, kinds: int) -> Rows:
        """With the first `kinds` of: the pest's true peaks, its troughs, and the enemy's peaks."""
        wanted = [(PREY, 1), (PREY, -1), (PREDATOR, 1)][:kinds]
        found = [
            dynamics.extreme(rows, index, column, sign)
            for column, sign in wanted
            for index in turns(sign * rows[:, column])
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
