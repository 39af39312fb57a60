"""One number's estimates over many refits: their moments, percentile interval and histograms."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from mmpps.arrays import Floats
from mmpps.fitting.diagnostics import LEAST_COUNT
from mmpps.fitting.diagnostics.targets import Target
from mmpps.fitting.result import Quantity

# Normal deviates for 5% and 1%.
_SIGNIFICANT_Z = (1.96, 2.576)
# The numbers below are judgements.
# Among a thousand refits, a skewness under this can be significant and still not matter.
_NOTABLE_SKEW = 0.5
# A histogram's bars, and the points of the normal curve over it.
_BINS, _CURVE_POINTS = 30, 120
# Standardised estimates are shown over at least, and at most, this far from 0.
_NARROWEST, _WIDEST = 3.5, 5.0
# The quantiles between which plain estimates are shown.
_SHOWN = (0.002, 0.998)


class Histogram(NamedTuple):
    """The number of refits between each two `edges`. The outer bars also hold whatever lies beyond them."""

    edges: Floats
    heights: Floats

    @property
    def normal_curve(self) -> tuple[Floats, Floats]:
        """x, and the heights that as many standard normal values would have there."""
        x = np.linspace(self.edges[0], self.edges[-1], _CURVE_POINTS)
        area = self.heights.sum() * (self.edges[1] - self.edges[0])
        return x, area * np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


@dataclass(frozen=True, eq=False)
class Sampled:
    """One number's estimates over the refits in which it exists.

    `quantity` is the fit's estimate, their standard deviation, and their percentile interval. `kurtosis` is
    the excess over the normal's, and `bias` is their mean less the fit's estimate.
    """

    target: Target
    values: Floats
    quantity: Quantity
    skewness: float | None = None
    kurtosis: float | None = None
    bias: float | None = None

    @property
    def bias_percent(self) -> float | None:
        truth = self.quantity.estimate
        return 100 * self.bias / truth if truth and self.bias is not None else None

    @property
    def standardised(self) -> Floats:
        """(estimate − the value simulated from)/standard deviation."""
        return (self.values - (self.quantity.estimate or 0.0)) / (self.quantity.se or 1.0)

    @property
    def scores(self) -> tuple[float, float, float]:
        """Skewness, kurtosis and bias, in the standard errors of normal, unbiased estimates."""
        root = math.sqrt(len(self.values))
        return (
            (self.skewness or 0.0) * root / math.sqrt(6),
            (self.kurtosis or 0.0) * root / math.sqrt(24),
            (self.bias or 0.0) * root / (self.quantity.se or 1.0),
        )

    @property
    def significance(self) -> tuple[int, ...]:
        """For each of `scores`: 2 if it is significant at 1%, 1 if only at 5%, else 0."""
        return tuple(sum(abs(score) > level for level in _SIGNIFICANT_Z) for score in self.scores)

    @property
    def is_skewed(self) -> bool:
        """Whether the skewness is large enough to matter, and significant at 1%."""
        return abs(self.skewness or 0) > _NOTABLE_SKEW and self.significance[0] == len(_SIGNIFICANT_Z)

    @property
    def histogram(self) -> Histogram:
        low, high = np.quantile(self.values, _SHOWN)
        edges = np.linspace(low, max(high, low + 1e-9 * (abs(low) or 1)), _BINS + 1)
        return Histogram(edges, np.histogram(np.clip(self.values, low, high), edges)[0].astype(float))

    @property
    def standardised_histogram(self) -> Histogram:
        scores = np.clip(self.standardised, -_WIDEST, _WIDEST)
        heights, edges = np.histogram(
            scores, _BINS, (min(scores.min(), -_NARROWEST), max(scores.max(), _NARROWEST))
        )
        return Histogram(edges, heights.astype(float))


def summarise_refits(target: Target, values: Floats, least: float, critical: float) -> Sampled:
    """The distribution of the `values` that the refits gave `target`, with an interval if at `least` so many exist.

    The percentiles are those of the fit's multiplier, `critical`, since the scatter behind them is itself an estimate.
    """
    values, truth = values[np.isfinite(values)], target.quantity.estimate or 0.0
    top = float(np.abs(values - truth).max(initial=0))
    if len(values) < LEAST_COUNT / 2 or top == 0:
        return Sampled(target, values, Quantity(truth, note=target.quantity.note or "undetermined"))
    shifts = (values - truth) / top
    centred = shifts - shifts.mean()
    second, third, fourth = (float(np.mean(centred**power)) for power in (2, 3, 4))
    # Refits that start on a ridge stay where they are, which would look like precision.
    if second == 0 or target.quantity.note == "undetermined":
        return Sampled(target, values, Quantity(truth, note="undetermined"))
    quantity = Quantity(truth, top * float(shifts.std(ddof=1)), note="undetermined")
    if len(values) >= least:
        lower, upper = np.quantile(values, ndtr([-critical, critical])).tolist()
        quantity = replace(quantity, lower=lower, upper=upper, note="")
    return Sampled(
        target, values, quantity, third / second**1.5, fourth / second**2 - 3, top * float(shifts.mean())
    )
