"""When the threshold is passed: by the counts, by the near term for two weeks, and by the season's curve after."""

import math

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.result import Quantity
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means
from mmpps.forecasting.result import Crossing, Forecast
from mmpps.forecasting.summaries import ONE_SD_QUANTILES
from mmpps.forecasting.trajectory import RANGE_QUANTILES

# The threshold gets a date where passing it is more likely than not.
_EXPECTED_CHANCE = 0.5
# A lesser chance than this gets not even a date "if it is passed", which would rest on a few draws. A judgement.
_LEAST_CHANCE = 0.03


def crossing(result: Forecast, level: float) -> Crossing:
    """The passing of the density `level` in the present outbreak of `result`.

    Where it is to be expected, its date is the first on which the chance reaches a half. The range is that of the
    date if it is passed at all; with no peak, if it is passed within the near term.
    """
    if (result.counts.value >= level).any():
        return _passed(result.counts, level)
    times, chances = _near_chances(result)
    chance = None
    if result.draws is not None:
        passing = curve.crossing_time(result.draws, level)
        later, never = np.sort(passing[passing > times[-1]]), int(np.isnan(passing).sum())
        # The near term has settled the curves that pass sooner, and the others share what chance it left. One more
        # that never passes keeps a few draws from making a certainty.
        shares = np.arange(1, len(later) + 1) / (len(later) + never + 1)
        times, chances = np.append(times, later), np.append(chances, chances[-1] + (1 - chances[-1]) * shares)
        # An outbreak that is over, with no count at the threshold, has not passed it.
        by_curve = (~np.isnan(passing) & (result.draws[:, curve.PEAK_TIME] > times[0])).sum()
        chance = max(float(chances[-1]), (int(by_curve) + 0.5) / (len(passing) + 1))
    if chances[-1] < _LEAST_CHANCE:
        return Crossing(level, chance=chance)
    median, lower, upper, below, above = (
        _time_of(share * chances[-1], times, chances) for share in (0.5, *RANGE_QUANTILES, *ONE_SD_QUANTILES)
    )
    expected = chances[-1] >= _EXPECTED_CHANCE
    estimate = float(times[np.searchsorted(chances, _EXPECTED_CHANCE)]) if expected else median
    when = Quantity(estimate, (above - below) / 2, lower, max(upper, estimate))
    return Crossing(level, when if expected else Quantity(), when, chance)


def _near_chances(result: Forecast) -> tuple[Floats, Floats]:
    """Times from now on, and the highest chance of a mean at the threshold on any day up to each."""
    near = result.near
    if near is None or near.chance is None:
        return np.array([result.as_of], float), np.zeros(1)
    return np.append(near.as_of, near.times), np.maximum.accumulate(np.append(0.0, near.chance))


def _time_of(chance: float, times: Floats, chances: Floats) -> float:
    """When the `chances`, which start at 0 and never fall, first reach `chance`."""
    after = int(np.searchsorted(chances, chance))
    return float(np.interp(chance, chances[after - 1 : after + 1], times[after - 1 : after + 1]))


def _passed(counts: Means, level: float) -> Crossing:
    """Between the first count at the threshold and the one before, by exponential growth from one to the other."""
    first = int((counts.value >= level).argmax())
    seen = float(counts.time[first])
    when = Quantity(seen, None, None, seen)
    if first:
        before, low, high = float(counts.time[first - 1]), counts.value[first - 1], counts.value[first]
        share = math.log(level / low) / math.log(high / low) if low else level / high
        when = Quantity(before + float(share) * (seen - before), None, before, seen)
    return Crossing(level, when, when, 1.0, seen)
