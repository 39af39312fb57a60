"""A series as one mean for each visit and species: the plants of one visit share its weather and its counter."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.series import Counts, Series
from mmpps.fitting.problem import rises, times_and_cells
from mmpps.fitting.result import Fit
from mmpps.models.engine import solver

# The share of a usual visit's variance that more plants would not reduce. A judgement: it lets a visit weigh at
# most twice as much as the usual one, and as little as its effort says.
_SHARED = 0.5


class Visits(NamedTuple):
    """Mean i is of the species `cells[i, 1]` at `times[cells[i, 0]]`, by species and then time.

    `weight` is 1 for a visit of median effort. `within` is the mean square of a visit's counts about its mean.
    """

    times: Floats
    cells: Ints
    mean: Floats
    weight: Floats
    within: Floats


def visits_of(series: Series, species: int) -> Visits:
    """Of the first `species` species, weighted by effort and by any weights. They do not depend on the criterion."""
    parts = [_means(counts) for counts in series.species[:species]]
    times, cells = times_and_cells([part[0] for part in parts], first_rises=True)
    _, mean, weight, within = parts[0] if species == 1 else map(np.concatenate, zip(*parts, strict=True))
    return Visits(times, cells, mean, weight, within)


def visit_curve(fit: Fit, times: Floats) -> Floats:
    """The curve of `fit.visit_fit` at `times`, as [species, time]; NaN if there is none.

    It allows for scatter that grows with the count, so a few high counts do not pull it as they pull least squares.
    """
    if (found := fit.visit_fit) is None:
        return np.full((fit.model.species, len(times)), np.nan)
    return solver.predict(found.model, found.centre, times, fit.start)


@lru_cache(maxsize=64)
def _ones_and_zeros(count: int) -> tuple[Floats, Floats]:
    return np.ones(count), np.zeros(count)


def _means(counts: Counts) -> tuple[Floats, Floats, Floats, Floats]:
    """The distinct times, and the mean, weight and mean square within at each."""
    time, value = counts.time, counts.value
    if counts.effort is None and counts.weight is None and rises(time):
        return time, value, *_ones_and_zeros(len(time))
    size = np.ones(len(time))
    for factor in (counts.effort, counts.weight):
        size = size if factor is None else size * factor
    order = np.lexsort((size, value, time))
    order = order[size[order] > 0]
    times, visit = np.unique(time[order], return_inverse=True)
    value, size = value[order], size[order]
    total = np.bincount(visit, size)
    mean = np.bincount(visit, size * value) / total
    within = np.bincount(visit, size * (value - mean[visit]) ** 2) / total
    return times, mean, 1 / (_SHARED + (1 - _SHARED) * np.median(total) / total), within
