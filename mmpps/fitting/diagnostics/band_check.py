"""A fit's two bands, and whether the one for new counts holds the old ones."""

import math
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.bands import confidence_band, prediction_band
from mmpps.fitting.result import Fit

# Points of the bands: at least, for each sampling time, and at most. Enough, by judgement, to look smooth.
_LEAST_POINTS, _POINTS_A_SAMPLE, _MOST_POINTS = 240, 6, 1500
# A count that lies on an end of the band, but for this share of rounding, is inside.
_ROUNDING = 1e-9
# The share of counts that should lie outside, and the binomial standard errors by which chance may raise it.
_OUTSIDE, _ALLOWED_ERRORS = 0.05, 2


@dataclass(frozen=True, eq=False)
class BandCheck:
    """The lower and upper ends of each 95% band, as [species, time] at `times`.

    `inside` counts the observations in the `prediction` band, which is `too_narrow` if chance cannot explain the rest.
    """

    times: Floats
    confidence: tuple[Floats, Floats]
    prediction: tuple[Floats, Floats]
    inside: int
    too_narrow: bool


def check_bands(fit: Fit) -> BandCheck | None:
    """Over the sampled period; None if the fit does not determine every parameter."""
    if (residuals := fit.residuals) is None:
        return None
    sampled = fit.series.times
    points = min(max(_LEAST_POINTS, _POINTS_A_SAMPLE * len(sampled)), _MOST_POINTS)
    times = np.linspace(sampled[0], sampled[-1], points)
    confidence, prediction = confidence_band(fit, times), prediction_band(fit, times)
    if confidence is None or prediction is None:
        return None
    inside = 0
    for species in range(fit.model.species):
        mine = residuals.species == species
        lower, upper = (np.interp(residuals.time[mine], times, ends[species]) for ends in prediction)
        seen, margin = residuals.observed[mine], _ROUNDING * np.abs(upper)
        inside += int(((lower - margin <= seen) & (seen <= upper + margin)).sum())
    allowed = _OUTSIDE * fit.n + _ALLOWED_ERRORS * math.sqrt(_OUTSIDE * (1 - _OUTSIDE) * fit.n)
    return BandCheck(times, confidence, prediction, inside, fit.n - inside > allowed)
