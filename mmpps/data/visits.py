"""The mean density of each visit, and how well the plants counted fix it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.series import Counts

# Where a visit has one total over a known effort, the scatter between plants is unseen. It is taken to be that of a
# negative binomial with this k: the strongly clumped end of the 1 to 5 that is usual in a field.
_ASSUMED_K = 1.0
_TAIL = 0.025


@dataclass(frozen=True, eq=False)
class VisitMeans:
    """For each distinct, rising `time`: the `mean`, pooled by effort, of `samples` counts with this total `effort`.

    `error` is the mean's standard error from the scatter between those counts; NaN where there is one count.
    `insect` is the density of one insect in one unit of effort: 1 where the raw counts are whole numbers, else NaN.
    `has_effort` says whether the effort was given, and is not just the number of counts.
    """

    time: Floats
    mean: Floats
    effort: Floats
    samples: Ints
    error: Floats
    insect: float
    has_effort: bool

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def uncertainty(self) -> Floats:
        """`error`, widened from Student's t to the normal scale. NaN where nothing is known.

        A few plants often miss the crowded ones, so it is never under what the clumping seen up to that visit would
        give: a variance of mean/effort + mean²/(k·samples). One total over a known effort has an assumed k.
        """
        from scipy.special import ndtri, stdtrit

        poisson, replicated = np.nan_to_num(self.insect) * self.mean / self.effort, self.samples > 1
        squares = self.mean**2 / self.samples
        excess, scale = (np.cumsum(np.where(replicated, x, 0)) for x in (self.error**2 - poisson, squares))
        least = np.sqrt(poisson + squares * np.maximum(excess, 0) / np.where(scale > 0, scale, 1))
        widened = self.error * stdtrit(np.maximum(self.samples - 1, 1), 1 - _TAIL) / ndtri(1 - _TAIL)
        assumed = np.sqrt(self.insect * poisson + self.mean**2 / (_ASSUMED_K * self.effort))
        return np.where(replicated, np.maximum(widened, least), assumed if self.has_effort else np.nan)

    @cached_property
    def range(self) -> tuple[Floats, Floats]:
        """The ends of each mean's 95% range; NaN where they are not known.

        This is the gamma interval of Fay and Feuer (1997), which is lopsided as counts are, and reaches above 0 for
        a visit that found none.
        """
        from scipy.special import gammaincinv

        with np.errstate(all="ignore"):
            shape = (self.mean / self.uncertainty) ** 2
            lower = self.mean * gammaincinv(shape, _TAIL) / shape
            upper = self.mean * gammaincinv(shape + 1, 1 - _TAIL) / shape
            # The mean at which so many clumped samples would all be empty once in 40 visits.
            unseen = self.insect * _ASSUMED_K * np.expm1(-np.log(_TAIL) / (_ASSUMED_K * self.effort))
        empty, exact = (self.mean == 0) & ~np.isnan(self.uncertainty * unseen), np.isinf(shape)
        return (
            np.where(empty | exact, self.mean, lower),
            np.where(empty, unseen, np.where(exact, self.mean, upper)),
        )


def visit_means(counts: Counts) -> VisitMeans:
    """Pools each time's counts: Σ insects / Σ effort, or with weights their weighted mean.

    The standard error is the ratio estimator's, √(n/(n − 1)·Σ(effort·(density − mean))²) / Σ effort.
    """
    given = counts.weight if counts.effort is None else counts.effort
    weight = np.ones(len(counts)) if given is None else given
    used = weight > 0
    weight, value = weight[used], counts.value[used]
    time, visit, samples = np.unique(counts.time[used], return_inverse=True, return_counts=True)
    total = np.bincount(visit, weight, len(time)).astype(float)
    raw = value if counts.effort is None else value * weight
    with np.errstate(all="ignore"):
        mean = np.bincount(visit, weight * value, len(time)) / total
        scatter = np.bincount(visit, (weight * (value - mean[visit])) ** 2, len(time))
        error = np.where(samples > 1, np.sqrt(scatter * samples / (samples - 1)) / total, np.nan)
    whole = bool(np.all(np.abs(raw - np.round(raw)) < 1e-6))
    effort = samples.astype(float) if counts.effort is None else total
    return VisitMeans(time, mean, effort, samples, error, 1.0 if whole else np.nan, counts.effort is not None)
