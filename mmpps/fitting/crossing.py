"""When a fitted curve first rises through a level."""

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.bands import confidence_band, curve
from mmpps.fitting.result import Fit, Quantity, ThresholdCrossing

# A crossing is interpolated within a thousandth of the sampled period.
_POINTS = 1001


def sampled_times(fit: Fit) -> Floats:
    """An even, fine grid from the fit's start to its last count."""
    return np.linspace(fit.start, fit.series.times[-1], _POINTS)


def threshold_crossing(fit: Fit, level: float | None) -> ThresholdCrossing | None:
    """How the pest's curve stands to the threshold `level`; None with no threshold, or no reliable fit."""
    if level is None or fit.status != "ok":
        return None
    above = curve(fit, sampled_times(fit))[0] > level
    if above.all() or not above.any():
        return ThresholdCrossing(level, "always" if above[0] else "never", Quantity())
    return ThresholdCrossing(level, "at-first" if above[0] else "later", first_crossing(fit, level))


def first_crossing(fit: Fit, level: float) -> Quantity:
    """The time at which the pest's curve first rises through the density `level`, within the sampled period.

    The range is the stretch around it in which the 95% band holds `level`. An end of it is None where the band does
    not leave the level before the curve turns back or ends.
    """
    times = sampled_times(fit)
    excess = curve(fit, times)[0] - level
    rises = np.flatnonzero((excess[:-1] <= 0) & (excess[1:] > 0))
    if not len(rises):
        return Quantity()
    at = int(rises[0])
    if (band := confidence_band(fit, times)) is None:
        return Quantity(_between(times, excess, at), note="undetermined")
    lower, upper = band[0][0] - level, band[1][0] - level
    before = np.flatnonzero(upper[: at + 1] <= 0)
    after = np.flatnonzero((lower[at + 1 :] > 0) & np.logical_and.accumulate(excess[at + 1 :] > 0)) + at
    earliest = _between(times, upper, int(before[-1])) if len(before) else None
    return Quantity(
        _between(times, excess, at),
        None,
        earliest,
        _between(times, lower, int(after[0])) if len(after) else None,
    )


def _between(times: Floats, excess: Floats, at: int) -> float:
    return float(np.interp(0, excess[at : at + 2], times[at : at + 2]))
