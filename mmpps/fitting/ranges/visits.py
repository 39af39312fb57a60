"""A series as one mean for each visit and species: the plants of one visit share its weather and its counter."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.series import Counts, Series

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
    if species == 1:
        return Visits(parts[0][0], _one_species_cells(len(parts[0][0])), *parts[0][1:])
    time, mean, weight, within = (np.concatenate(column) for column in zip(*parts, strict=True))
    times, moments = np.unique(time, return_inverse=True)
    cells = np.column_stack((moments, np.arange(len(time)) >= len(parts[0][0]))).astype(np.int64)
    return Visits(times, cells, mean, weight, within)


@lru_cache(maxsize=64)
def _one_species_cells(count: int) -> Ints:
    return np.column_stack((np.arange(count), np.zeros(count))).astype(np.int64)


def _means(counts: Counts) -> tuple[Floats, Floats, Floats, Floats]:
    """The distinct times, and the mean, weight and mean square within at each."""
    time, value, size = counts.time, counts.value, np.ones(len(counts))
    if counts.effort is None and counts.weight is None and (time[1:] > time[:-1]).all():
        return time, value, size, np.zeros(len(time))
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
