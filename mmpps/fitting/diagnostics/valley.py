"""The best fit among those that give one number a chosen value: a point on the floor of its profile."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Flags, Floats
from mmpps.fitting.criteria import ABSOLUTE, LOG
from mmpps.fitting.diagnostics.targets import Target
from mmpps.fitting.problem import Descents, Effort, Problem
from mmpps.work import Progress

_THOROUGH, _BRISK = Effort(200, 1e-9, 1e-8, 400), Effort(40, 1e-6, 1e-6, 50)
_WIDEST_LOG = 650.0
# The corner of `relative` is rounded over these shares of each count, in turn.
_ROUNDING = (0.03, 1e-3, 1e-5)


class Stop(NamedTuple):
    """A point of a profile. `level` is the number profiled, or its logarithm; `objective` is ∞ where none was
    found.
    """

    level: float
    objective: float
    point: Floats


def settle(problem: Problem, points: Floats, effort: Effort) -> Descents:
    """`Problem.descend`, which under `relative` sharpens the criterion's corner by stages."""
    if problem.criterion.loss != ABSOLUTE:
        return problem.descend(points, effort)
    for width in _ROUNDING:
        ends = replace(problem, extra=width * np.abs(problem.seen)).descend(points, effort)
        points = ends.points
    return ends


@dataclass(frozen=True, eq=False)
class Valley:
    """`unit` is the rise of the objective that one standard error makes."""

    problem: Problem
    target: Target
    unit: float
    progress: Progress

    @property
    def index(self) -> int | None:
        """The place of the target among the searched parameters, if it is one of them."""
        names = self.problem.model.names
        return names.index(self.target.formula) if self.target.formula in names else None

    @property
    def on_logs(self) -> bool:
        return self.target.term.scale == "log" and (self.target.quantity.estimate or 0) > 0

    @property
    def _logs(self) -> Flags:
        return np.array([p.scale == "log" for p in self.problem.model.parameters])

    def level(self, value: float) -> float:
        return float(np.log(value)) if self.on_logs else value

    def value(self, level: float) -> float:
        return float(np.exp(level)) if self.on_logs else level

    def out_of_range(self, stop: Stop) -> bool:
        """Whether a parameter has run to where numbers end, so that any rise from here is not the data's
        doing.
        """
        sizes = stop.point[self._logs & (stop.point > 0)]
        return bool((np.abs(np.log(sizes)) > _WIDEST_LOG).any())

    def floor(self, level: float, near: Sequence[Stop], step: float, *, thorough: bool = False) -> Stop:
        """The floor at `level`, reached from the last of the stops `near`. Stops lie about `step` apart.

        Unless asked to be `thorough`, the search gives up early on rate equations that turn stiff.
        """
        effort = _THOROUGH if thorough or self.problem.model.curve else _BRISK
        self.progress(0.5)
        if self.index is None:
            return self._tethered(level, near[-1].point, step / 5, effort)
        held, best = self.problem.without([self.index]), Stop(level, math.inf, near[-1].point)
        for start in (self._ahead(level, near).copy(), near[-1].point.copy())[: len(near)]:
            start[self.index] = self.value(level)
            end = settle(held, start, effort)
            if end.objective[0] < best.objective:
                best = Stop(level, float(end.objective[0]), end.points[0])
            if end.converged[0] and held.criterion.loss != ABSOLUTE and not held.model.curve:
                break
        return best

    def _ahead(self, level: float, near: Sequence[Stop]) -> Floats:
        """Where the line through the last two stops reaches `level`."""
        if len(near) < 2 or near[-1].level == near[-2].level:
            return near[-1].point
        before, last = near[-2:]
        share = (level - last.level) / (last.level - before.level)
        ahead = np.where(
            self._logs & (before.point > 0),
            last.point * (last.point / before.point) ** share,
            last.point + share * (last.point - before.point),
        )
        return np.clip(ahead, self.problem.lower, self.problem.upper)

    def _tethered(self, aim: float, point: Floats, slack: float, effort: Effort) -> Stop:
        """Minimises objective/unit + ((level − aim)/slack)², by Levenberg–Marquardt.

        The minimum falls a little short of `aim`, but is exactly the best fit at the level that it does
        reach.
        """
        problem, free, logs = self.problem, self.problem.free, self._logs[self.problem.free]
        stop, total, rows, misses = self._linearised(point, aim, slack)
        damping = 1e-6
        for _ in range(effort.iterations // 2 if math.isfinite(total) else 0):
            self.progress(0.5)
            here, pull, bend = stop.point[free], rows.T @ misses, rows.T @ rows
            pinned = ((here <= problem.lower[free]) & (pull <= 0)) | (
                (here >= problem.upper[free]) & (pull >= 0)
            )
            sizes = np.sqrt(np.diag(bend))
            units = np.where(pinned | (sizes == 0), 0, 1 / sizes)
            system = bend * np.outer(units, units) + damping * np.eye(len(free))
            move = units * np.linalg.solve(system, pull * units)
            if not move @ pull > 1e-5:
                break
            move /= max(1.0, np.abs(move[logs]).max(initial=0) / 1.5)
            trial = stop.point.copy()
            trial[free] = np.where(logs, here * np.exp(move), here + move)
            trial = np.clip(trial, problem.lower, problem.upper)
            if self._allowed(trial, effort) and (tried := self._linearised(trial, aim, slack))[1] < total:
                (stop, total, rows, misses), damping = tried, max(damping / 10, 1e-13)
            else:
                damping = max(damping * 8, 1e-5)
        return stop

    def _allowed(self, point: Floats, effort: Effort) -> bool:
        """Whether the optimiser would take `point`: not too stiff, nor too fast a cycle for the samples."""
        if self.problem.model.curve:
            return True
        held = replace(self.problem, free=self.problem.free[:0])
        return bool(held.descend(point, effort._replace(iterations=0)).objective[0] < math.inf)

    def _linearised(self, point: Floats, aim: float, slack: float) -> tuple[Stop, float, Floats, Floats]:
        """The stop, the total to minimise, and the least-squares problem for a step, with the tether last."""
        problem = self.problem
        fitted, slopes = problem.linearise(point)
        objective, residual, information = problem.assess(fitted)
        miss = problem.seen - fitted
        if problem.criterion.loss == ABSOLUTE:
            information = problem.weight / (2 * np.hypot(miss, _ROUNDING[1] * problem.seen))
        root = np.sqrt(information / self.unit)
        scaled = residual / math.sqrt(self.unit) if problem.criterion.loss == LOG else root * miss
        value, gradient = self.target.at(problem, point)
        level, tether = self.level(value), gradient[problem.free] / (value if self.on_logs else 1) / slack
        rows = np.vstack((slopes * root[:, None], tether)) * np.where(self._logs, point, 1)[problem.free]
        misses = np.append(scaled, (aim - level) / slack)
        total = objective / self.unit + float(misses[-1] ** 2)
        if not math.isfinite(total + float((rows**2).sum())):
            return Stop(aim, math.inf, point), math.inf, rows, misses
        return Stop(level, objective, point), total, rows, misses
