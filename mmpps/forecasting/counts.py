"""A series as the forecast sees it: one mean density at each sampling time, and the outbreaks in those.

The constants are judgements.
"""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.peaks import find_peaks
from mmpps.words import number, tr

# The fewest sampling times that leave a residual after the curve's three parameters.
FEWEST_TIMES = 4
# The counts have fallen from a peak once one is under this share of it. Nearer 1, scatter passes for a fall.
FALLEN_SHARE = 0.8
# More sampling times than this add little to three parameters, and their correlation matrix is slow to invert.
_MOST_TIMES = 60
# The usual interval is the median of this many of the latest: enough to pass over a missed visit, and few
# enough to follow a change of routine.
_RECENT_INTERVALS = 6
# An outbreak has collapsed at the first count that is lower than its peak by this factor. A larger one keeps
# more of the fall, and more of the tail that strays from the curve.
_COLLAPSE_FACTOR = 5
# A running season can collapse only from a peak this many times its least count: else the dip may be chance.
_COLLAPSIBLE_FACTOR = 10
# Squares of anything larger could overflow.
_LARGEST_COUNT = 1e100


@dataclass(frozen=True, eq=False)
class Means:
    """Mean densities at distinct, rising times, in the units of their series."""

    time: Floats
    value: Floats

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, part: slice) -> "Means":
        return Means(self.time[part], self.value[part])

    @property
    def interval(self) -> float | None:
        """The usual time between samples, of late."""
        return float(np.median(np.diff(self.time)[-_RECENT_INTERVALS:])) if len(self) > 1 else None

    @property
    def least(self) -> float | None:
        """The least density above 0: a zero says only that there were fewer than about this."""
        return float(self.value[self.value > 0].min()) if self.value.any() else None

    @property
    def top(self) -> int:
        """The index of the highest mean; of equal ones, the first."""
        return int(self.value.argmax())

    @property
    def highest(self) -> float:
        return float(self.value.max())

    def thinned(self) -> "Means":
        """These means, with neighbours averaged if there are very many."""
        if len(self) <= _MOST_TIMES:
            return self
        index = np.arange(len(self)) * _MOST_TIMES // len(self)
        size = np.bincount(index)
        return Means(np.bincount(index, self.time) / size, np.bincount(index, self.value) / size)


def means_of(series: Series) -> Means:
    """The pest's mean at each time, Σwy/Σw, with w the effort, or else the weight, or else 1.

    Raises InputError for an impossible count.
    """
    pest = series.prey
    if (wrong := (pest.value < 0) | (pest.value > _LARGEST_COUNT)).any():
        first = int(wrong.argmax())
        fields = {"name": pest.name, "value": number(pest.value[first], 6), "place": pest.place(first)}
        raise InputError(tr("“{name}” is {value} in {place}, which cannot be a count.", **fields))
    weight = next((given for given in (pest.effort, pest.weight) if given is not None), np.ones(len(pest)))
    used = weight > 0
    time, index = np.unique(pest.time[used], return_inverse=True)
    return Means(time, np.bincount(index, (weight * pest.value)[used]) / np.bincount(index, weight[used]))


def outbreaks(means: Means) -> list[Means]:
    """The series cut at each trough between two outbreaks; neighbours share the trough's count."""
    troughs = find_peaks(means.value).troughs
    return [
        means[first : last + 1] for first, last in zip((0, *troughs), (*troughs, len(means)), strict=True)
    ]


def until_collapse(means: Means) -> Means:
    """One outbreak's counts, up to and with the first that shows its collapse; but enough to fit the curve.

    What lingers after the collapse follows no curve, and on the log scale it would pull the peak about.
    """
    low = np.flatnonzero(means.value[means.top :] < means.highest / _COLLAPSE_FACTOR)
    return means[: max(means.top + int(low[0]) + 1, FEWEST_TIMES)] if len(low) else means


def informative_counts(means: Means) -> Means:
    """The counts of a running outbreak that bear on the curve.

    A dip among a few insects, or after one of the first two counts, is no collapse, and cuts nothing.
    """
    means = means.thinned()
    collapsible = means.least and means.highest > _COLLAPSIBLE_FACTOR * means.least and means.top > 1
    return until_collapse(means) if collapsible else means
