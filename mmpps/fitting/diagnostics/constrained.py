"""The best fit among those that give one number a chosen value: a point of its profile."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Flags, Floats
from mmpps.fitting.descent import LONGEST_LOG_STEP
from mmpps.fitting.diagnostics.targets import Target
from mmpps.fitting.problem import Problem
from mmpps.fitting.stack import Descents, Precision
from mmpps.models.engine import solver
from mmpps.work import Progress

# These numbers are judgements; the tests check the profiles' ends against SciPy.
_THOROUGH, _BRISK = Precision(200, 1e-9, 1e-8, 400), Precision(40, 1e-6, 1e-6, 50)
# A parameter past e to this power is about to overflow.
_WIDEST_LOG = 650.0
# A loss with a corner is rounded over these shares of each count, in turn.
_SMOOTHING = (0.03, 1e-3, 1e-5)
# The penalty that holds a parameter of another form has a standard deviation of the profile's step over this.
_PENALTY_DIVISOR = 5
# The penalised search ends when a step promises less than this fall in τ².
_LEAST_GAIN = 1e-5
# Its damping: at the start, the least after a good step and after a bad one, and the factors for each.
_FIRST_DAMPING, _LEAST_DAMPING, _LEAST_RAISED_DAMPING, _EASING, _RAISING = 1e-6, 1e-13, 1e-5, 10, 8


class ProfilePoint(NamedTuple):
    """A point of a profile. `level` is the number profiled, or its logarithm; `objective` is ∞ where none was
    found.
    """

    level: float
    objective: float
    point: Floats


def descend_by_stages(problem: Problem, points: Floats, precision: Precision) -> Descents:
    """`Problem.descend`, which sharpens any corner of the loss by stages."""
    for width in _SMOOTHING if problem.criterion.has_corner else (0,):
        ends = problem.smoothed(width).descend(points, precision)
        points = ends.points
    return ends


@dataclass(frozen=True, eq=False)
class ConstrainedFit:
    """Refits `problem` with `target` held. `unit` is the rise of the objective that one standard error makes."""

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
        return self.problem.model.on_logs

    def target_at(self, point: Floats) -> tuple[float, Floats]:
        """The target's value and gradient, with the parameters `point`."""
        values, gradients = solver.formulas(
            self.problem.model, [self.target.formula], point, self.problem.start
        )
        return float(values[0]), gradients[0]

    def level(self, value: float) -> float:
        """The target's `value` on the scale of the profile."""
        return float(np.log(value)) if self.on_logs else value

    def value(self, level: float) -> float:
        """The target's value at this `level` of the profile."""
        return float(np.exp(level)) if self.on_logs else level

    def out_of_range(self, current: ProfilePoint) -> bool:
        """Whether a parameter has run to where numbers end, so that any rise from `current` is not the data's doing."""
        sizes = current.point[self._logs & (current.point > 0)]
        return bool((np.abs(np.log(sizes)) > _WIDEST_LOG).any())

    def minimise_at(
        self, level: float, near: Sequence[ProfilePoint], step: float, *, thorough: bool = False
    ) -> ProfilePoint:
        """The best fit at `level`, reached from the last of the points `near`, which lie about `step` apart.

        Unless asked to be `thorough`, the search gives up early on rate equations that turn stiff.
        """
        precision = _THOROUGH if thorough or self.problem.model.curve else _BRISK
        self.progress(0.5)
        if self.index is None:
            return self._penalised(level, near[-1].point, step / _PENALTY_DIVISOR, precision)
        held, best = self.problem.without([self.index]), ProfilePoint(level, math.inf, near[-1].point)
        for start in (self._extrapolated(level, near).copy(), near[-1].point.copy())[: len(near)]:
            start[self.index] = self.value(level)
            end = descend_by_stages(held, start, precision)
            if end.objective[0] < best.objective:
                best = ProfilePoint(level, float(end.objective[0]), end.points[0])
            if end.converged[0] and not held.criterion.has_corner and not held.model.curve:
                break
        return best

    def _extrapolated(self, level: float, near: Sequence[ProfilePoint]) -> Floats:
        """Where the line through the last two points reaches `level`."""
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

    def _penalised(self, aim: float, point: Floats, penalty_sd: float, precision: Precision) -> ProfilePoint:
        """Minimises objective/unit + ((level − aim)/penalty_sd)², by Levenberg–Marquardt.

        The minimum falls a little short of `aim`, but is exactly the best fit at the level that it does
        reach.
        """
        problem, free, logs = self.problem, self.problem.free, self._logs[self.problem.free]
        current, total, rows, misses = self._linearised(point, aim, penalty_sd)
        damping = _FIRST_DAMPING
        for _ in range(precision.iterations // 2 if math.isfinite(total) else 0):
            self.progress(0.5)
            here, downhill, curvature = current.point[free], rows.T @ misses, rows.T @ rows
            pinned = ((here <= problem.lower[free]) & (downhill <= 0)) | (
                (here >= problem.upper[free]) & (downhill >= 0)
            )
            sizes = np.sqrt(np.diag(curvature))
            units = np.where(pinned | (sizes == 0), 0, 1 / sizes)
            system = curvature * np.outer(units, units) + damping * np.eye(len(free))
            move = units * np.linalg.solve(system, downhill * units)
            if not move @ downhill > _LEAST_GAIN:
                break
            move /= max(1.0, np.abs(move[logs]).max(initial=0) / LONGEST_LOG_STEP)
            trial = current.point.copy()
            trial[free] = np.where(logs, here * np.exp(move), here + move)
            trial = np.clip(trial, problem.lower, problem.upper)
            if (tried := self._linearised(trial, aim, penalty_sd))[1] < total:
                (current, total, rows, misses), damping = tried, max(damping / _EASING, _LEAST_DAMPING)
            else:
                damping = max(damping * _RAISING, _LEAST_RAISED_DAMPING)
        return current

    def _linearised(
        self, point: Floats, aim: float, penalty_sd: float
    ) -> tuple[ProfilePoint, float, Floats, Floats]:
        """The point, the total to minimise, and the least-squares problem for a step, with the penalty last."""
        problem = self.problem
        fitted, slopes = problem.linearise(point)
        objective, residual, information = problem.assess(fitted)
        root, scaled = problem.criterion.working_residuals(problem, fitted, residual, information, self.unit)
        value, gradient = self.target_at(point)
        level, penalty = (
            self.level(value),
            gradient[problem.free] / (value if self.on_logs else 1) / penalty_sd,
        )
        rows = np.vstack((slopes * root[:, None], penalty)) * np.where(self._logs, point, 1)[problem.free]
        misses = np.append(scaled, (aim - level) / penalty_sd)
        total = objective / self.unit + float(misses[-1] ** 2)
        if not math.isfinite(total + float((rows**2).sum())):
            return ProfilePoint(aim, math.inf, point), math.inf, rows, misses
        return ProfilePoint(level, objective, point), total, rows, misses
