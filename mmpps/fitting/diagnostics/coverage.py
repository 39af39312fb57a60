"""How often estimate ± t·SE holds the truth, over refits to simulated counts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.diagnostics.targets import Target
from mmpps.fitting.problem import Problem
from mmpps.fitting.trajectory import formula_values
from mmpps.fitting.uncertainty import wald_errors


class Coverage(NamedTuple):
    """The shares of the intervals that lay wholly under the truth, and wholly over it. Each should be 0.025."""

    too_low: float
    too_high: float

    @property
    def held(self) -> float:
        return 1 - self.too_low - self.too_high


def coverage(problem: Problem, wanted: Sequence[Target], seen: Floats, points: Floats) -> dict[str, Coverage]:
    """Of the parameters among `wanted`, whose estimates are the truth; each refit has a standard error of its own.

    A row of `seen` is a data set for `problem`, and that row of `points` its optimum. Only a sum of squares is
    measured, since the other criteria would have their scatter to fit again each time.
    """
    parameters, criterion = [one for one in wanted if one.is_parameter], problem.criterion
    if not (criterion.sum_of_squares and len(points)) or len(problem.seen) <= len(problem.free):
        return {}
    slopes, scatters = [], []
    for row, point in zip(seen, points, strict=True):
        own = replace(problem, seen=row)
        if criterion.weights_follow_counts:
            own = replace(own, weight=criterion.reweighted(problem, row))
        fitted, jacobian = own.linearise(point)
        slopes.append(jacobian)
        scatters.append(criterion.estimate_scatter(own, fitted, jacobian, *own.assess(fitted)[1:]))
    errors = wald_errors(problem.free, [], np.array(slopes), scatters, criterion.scatter_grows)
    starts = np.full(len(points), problem.start)
    values, gradients = formula_values(problem.model, [one.formula for one in parameters], points, starts)
    reach = errors.critical[:, None] * errors.standard_errors(
        [one.term for one in parameters], values, gradients
    )
    misses = (values - [one.quantity.estimate for one in parameters]) / reach
    return {
        one.term.name: Coverage(float(np.mean(known < -1)), float(np.mean(known > 1)))
        for one, column in zip(parameters, misses.T, strict=True)
        if len(known := column[np.isfinite(column)])
    }
