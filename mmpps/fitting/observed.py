"""What the counts show with no model, so that there is an answer whatever becomes of a fit."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Counts
from mmpps.data.visits import visit_means
from mmpps.fitting.peaks import Peaks, find_peaks
from mmpps.fitting.result import Quantity, ThresholdCrossing

# Judgements. A pest is almost absent if no visit found more than this many insects. Where only means are known, half
# of the visits must have found none, and the highest mean be at most the second number and that many times the least.
_FEW_INSECTS, _LOW_MEAN = 3, 0.5
# A fitted density this many times the highest mean says nothing about the field. A judgement.
_FAR_FACTOR = 10


@dataclass(frozen=True, eq=False)
class Course:
    """The `mean` of each visit at its `time`, joined by straight lines. Times are in the unit of the series' axis.

    `top` is the visit with the highest mean; of equal ones, the first. The pest `is_almost_absent` if so few were
    ever found that their ups and downs are chance. With no visits there is no `highest` or `highest_time`.
    """

    time: Floats
    mean: Floats
    top: int
    is_almost_absent: bool

    @staticmethod
    def of(counts: Counts) -> "Course":
        """The course of `counts`, pooled by effort. It is kept while they are, for their fits and reports to share."""
        if (found := _known.get(counts)) is None:
            found = _known[counts] = _course(counts)
        return found

    def __len__(self) -> int:
        return len(self.time)

    @property
    def highest(self) -> float:
        return float(self.mean[self.top])

    @property
    def highest_time(self) -> float:
        return float(self.time[self.top])

    @cached_property
    def pest_days(self) -> float:
        """The area under the means, by the trapezoid rule: density × time."""
        time, mean = self.time, self.mean
        return float((time[1:] - time[:-1]) @ (mean[1:] + mean[:-1]) / 2)

    @cached_property
    def peaks(self) -> Peaks:
        """Indices of visits. A negative mean, which only a typed model accepts, counts as 0."""
        return find_peaks(np.maximum(self.mean, 0))

    def is_far_under(self, density: float | None) -> bool:
        """Whether `density` is beyond anything that these counts could support."""
        return density is not None and density > _FAR_FACTOR * self.highest

    def time_above(self, level: float) -> float:
        """For how long, between the first visit and the last, the density is over `level`."""
        time, mean = self.time, self.mean
        low, high = np.minimum(mean[1:], mean[:-1]), np.maximum(mean[1:], mean[:-1])
        share = np.divide(high - level, high - low, out=(low > level).astype(float), where=high > low)
        return float((time[1:] - time[:-1]) @ share.clip(0, 1))

    def crossing(self, level: float) -> ThresholdCrossing:
        """How the means stand to `level`. The time is that of the first visit to find them newly over it."""
        above = self.mean > level
        if above.all() or not above.any():
            return ThresholdCrossing(level, "always" if above.any() else "never", Quantity())
        rises = self.time[1:][above[1:] & ~above[:-1]]
        time = Quantity(float(rises[0]) if len(rises) else None)
        return ThresholdCrossing(level, "at-first" if above[0] else "later", time)


_known: WeakKeyDictionary[Counts, Course] = WeakKeyDictionary()


def _course(counts: Counts) -> Course:
    time, mean = counts.time, counts.value
    # One plain count a visit needs no pooling, which would take longer than all the checks of a fit.
    if counts.effort is not None or counts.weight is not None or (time[1:] == time[:-1]).any():
        visits = visit_means(counts)
        time, mean = visits.time, visits.mean
    top = int(mean.argmax()) if len(mean) else 0
    return Course(
        time, mean, top, bool(len(mean) and mean[top] <= _FEW_INSECTS) and _is_almost_absent(counts)
    )


def _is_almost_absent(counts: Counts) -> bool:
    visits = visit_means(counts)
    if visits.insect == 1 or not visits.mean.any():
        return bool(np.abs(visits.mean * visits.effort).max() < _FEW_INSECTS + 0.5)
    found = np.abs(visits.mean[visits.mean != 0])
    return bool(
        2 * len(found) <= len(visits) and found.max() <= min(_LOW_MEAN, _FEW_INSECTS * found.min() + 1e-9)
    )
