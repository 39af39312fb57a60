"""What the counts show with no model, so that there is an answer whatever becomes of a fit."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from mmpps.data.series import Counts
from mmpps.data.visits import VisitMeans, visit_means
from mmpps.fitting.peaks import Peaks, find_peaks
from mmpps.fitting.result import Quantity, ThresholdCrossing

# Judgements. A pest is almost absent if no visit found more than this many insects. Where only means are known, half
# of the visits must have found none, and the highest mean be at most the second number and that many times the least.
_FEW_INSECTS, _LOW_MEAN = 3, 0.5
# A fitted density this many times the highest mean says nothing about the field. A judgement.
_FAR_FACTOR = 10


@dataclass(frozen=True, eq=False)
class Course:
    """The mean of each of the `visits`, joined by straight lines. Times are in the unit of the series' axis.

    With no visits, only `len` and `peaks` may be asked for.
    """

    visits: VisitMeans

    def __len__(self) -> int:
        return len(self.visits)

    @cached_property
    def top(self) -> int:
        """The visit with the highest mean; of equal ones, the first."""
        return int(self.visits.mean.argmax())

    @property
    def highest(self) -> float:
        return float(self.visits.mean[self.top])

    @property
    def highest_time(self) -> float:
        return float(self.visits.time[self.top])

    @cached_property
    def pest_days(self) -> float:
        """The area under the means, by the trapezoid rule: density × time."""
        time, mean = self.visits.time, self.visits.mean
        return float((time[1:] - time[:-1]) @ (mean[1:] + mean[:-1]) / 2)

    @cached_property
    def peaks(self) -> Peaks:
        """Indices of visits. A negative mean, which only a typed model accepts, counts as 0."""
        return find_peaks(np.maximum(self.visits.mean, 0))

    @cached_property
    def is_almost_absent(self) -> bool:
        """Whether so few were ever found that their ups and downs are chance."""
        visits = self.visits
        if self.highest > _FEW_INSECTS or visits.mean.min() < 0:
            return False
        if visits.insect == 1:
            return bool((visits.mean * visits.effort).max() < _FEW_INSECTS + 0.5)
        found = visits.mean[visits.mean > 0]
        return 2 * len(found) <= len(self) and self.highest <= min(
            _LOW_MEAN, _FEW_INSECTS * found.min() + 1e-9
        )

    def is_far_under(self, density: float | None) -> bool:
        """Whether `density` is beyond anything that these counts could support."""
        return density is not None and density > _FAR_FACTOR * self.highest

    def time_above(self, level: float) -> float:
        """For how long, between the first visit and the last, the density is over `level`."""
        time, mean = self.visits.time, self.visits.mean
        low, high = np.minimum(mean[1:], mean[:-1]), np.maximum(mean[1:], mean[:-1])
        share = np.divide(high - level, high - low, out=(low > level).astype(float), where=high > low)
        return float((time[1:] - time[:-1]) @ share.clip(0, 1))

    def crossing(self, level: float) -> ThresholdCrossing:
        """How the means stand to `level`. The time is that of the first visit to find them newly over it."""
        above = self.visits.mean > level
        if above.all() or not above.any():
            return ThresholdCrossing(level, "always" if above.any() else "never", Quantity())
        rises = self.visits.time[1:][above[1:] & ~above[:-1]]
        time = Quantity(float(rises[0]) if len(rises) else None)
        return ThresholdCrossing(level, "at-first" if above[0] else "later", time)


_known: WeakKeyDictionary[Counts, Course] = WeakKeyDictionary()


def course_of(counts: Counts) -> Course:
    """The course of `counts`, pooled by effort. It is kept while they are, for all their models to share."""
    if (found := _known.get(counts)) is None:
        found = _known[counts] = Course(visit_means(counts))
    return found
