"""Reads a forecast's answers off the posterior draws. The constants are judgements."""

import math
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Caution, Quantity
from mmpps.forecasting import curve
from mmpps.forecasting.counts import FALLEN_SHARE, Means
from mmpps.forecasting.prior import GROWTH_PER_INTERVAL
from mmpps.forecasting.result import Crossing, Forecast, Stage
from mmpps.forecasting.trajectory import RANGE_QUANTILES
from mmpps.words import tr

# Scout again before the chance that the threshold has been passed unseen reaches this. Less costs more visits.
SCOUTING_RISK = 0.1
# But ask for at most this many visits in a usual interval, which for weekly counts is one a day.
_MOST_VISITS = 7
# The counts are said to be rising, or falling, when that is this likely. More would often leave them unclear.
_CLEAR_CHANCE = 0.9

# With history, the threshold gets a date where passing it is more likely than not.
_EXPECTED_CHANCE = 0.5
# With none, where this share of the draws pass it. It is lower because the vague prior lets many peak early.
_HEADING_SHARE = 0.25
# But not if it is over this many times the highest count: five doublings are too far to extrapolate.
_MOST_EXTRAPOLATION = 30
# A date that is more sampling intervals ahead than this carries a note that the growth may not last.
_FAR_INTERVALS = 3
# Fewer draws than this that pass the threshold give the ends of a 95% range from single draws.
_FEWEST_DRAWS = 60
# A count that is off the threshold by this factor is on its side of it whatever the error of sampling.
_SURE_FACTOR = 2

# The draws that a forecast keeps for its graph: they trade memory against a ragged band.
_KEPT_DRAWS = 1000
# Φ(−1) and Φ(1), between which a normal variable spans two standard deviations.
_ONE_SD_QUANTILES = (0.1587, 0.8413)
# A time that stands for never, and is finite so that it has quantiles.
_NEVER = 1e300


def _quantity(draws: Floats) -> Quantity:
    """The median and central 95%. The standard error is that of a normal with the same central 68%."""
    quantiles = np.quantile(draws, [0.5, *RANGE_QUANTILES, *_ONE_SD_QUANTILES])
    median, lower, upper, below, above = quantiles.tolist()
    return Quantity(median, (above - below) / 2, lower, upper)


def summarise(result: Forecast, draws: Floats | None, threshold: float | None) -> Forecast:
    """`result` with its numbers, from the posterior `draws` of (ln Nmax, ln b, tmax).

    With no draws, it has only what the counts themselves show; and with no history, nothing about the peak.
    `threshold` is a density in the unit of the counts.
    """
    counts, with_history = result.counts, result.typical is not None
    if draws is None:
        passed = _passed(counts, threshold, Quantity()) if threshold else None
        return replace(result, threshold=passed or Crossing(threshold))
    now = float(counts.time[-1])
    interval = counts.interval or GROWTH_PER_INTERVAL / float(np.median(curve.rates(draws)))
    rates, crossing = curve.growth_rate(draws, now), Crossing()
    growth, stage, wait = _quantity(rates), _stage(counts, float((rates > 0).mean())), interval
    if threshold is not None:
        times = curve.crossing_time(draws, threshold)
        # An outbreak that may have come and gone before the first count is no forecast.
        times[draws[:, curve.PEAK_TIME] < counts.time[0]] = np.nan
        crossing = _crossing(counts, threshold, times, with_history, stage)
        if crossing.passed_at is None and stage != "falling":
            wait = _scouting_wait(times, now, interval, result.series.axis)
    result = replace(
        result,
        stage=stage,
        threshold=crossing,
        growth_rate=growth,
        doubling_time=_doubling(growth),
        next_time=now + interval,
        next_density=_quantity(curve.density(draws, np.array([now + interval]))[:, 0]),
        scout_time=now + wait,
        draws=draws[:: len(draws) // _KEPT_DRAWS].copy(),
    )
    if not with_history:
        return _noted_if_beyond(result, now + _FAR_INTERVALS * interval)
    return replace(
        result,
        peak_time=_quantity(draws[:, curve.PEAK_TIME]),
        peak_size=_quantity(curve.peak_sizes(draws)),
        fastest_growth_time=_quantity(curve.fastest_growth_time(draws)),
    )


def _scouting_wait(crossing_times: Floats, now: float, interval: float, axis: TimeAxis) -> float:
    """The time to the next visit: at most the usual interval, and at least a day where samples are days apart."""
    risky = float(np.quantile(np.nan_to_num(crossing_times, nan=_NEVER), SCOUTING_RISK, method="lower"))
    day = 1 / axis.days(1) if axis.unit in ("day", "week", "month") else 0.0
    return min(max(risky - now, interval / _MOST_VISITS, day), interval)


def _noted_if_beyond(result: Forecast, horizon: float) -> Forecast:
    if result.threshold.time.estimate is None or result.threshold.time.estimate <= horizon:
        return result
    text = tr("The threshold is far above the counts. Its date holds only if the growth goes on that long.")
    return replace(result, warnings=(*result.warnings, Caution("far-ahead", text, False)))


def _stage(counts: Means, chance_rising: float) -> Stage:
    if not counts.value.any():
        return "unseen"
    if chance_rising >= _CLEAR_CHANCE:
        return "rising"
    fallen = counts.value[-1] < FALLEN_SHARE * counts.highest
    return "falling" if fallen and chance_rising <= 1 - _CLEAR_CHANCE else "unclear"


def _doubling(growth: Quantity) -> Quantity:
    """ln 2 over the growth rate. Its range is open above where the counts may not be growing."""
    estimate, lower, upper = (
        math.log(2) / rate if rate is not None and rate > 0 else None
        for rate in (growth.estimate, growth.upper, growth.lower)
    )
    return Quantity() if estimate is None else Quantity(estimate, None, lower, upper)


def _crossing(counts: Means, level: float, times: Floats, with_history: bool, stage: Stage) -> Crossing:
    passing, now = times[~np.isnan(times)], float(counts.time[-1])
    when = _quantity(passing) if len(passing) >= _FEWEST_DRAWS else Quantity()
    if passed := _passed(counts, level, when):
        return passed
    # Jeffreys' estimate of a share, for no finite sample of draws shows a certainty.
    chance = (len(passing) + 0.5) / (len(times) + 1)
    chance_now = (int((passing <= now).sum()) + 0.5) / (len(times) + 1)
    if with_history:
        return Crossing(level, when if chance >= _EXPECTED_CHANCE else Quantity(), when, chance, chance_now)
    # With no history the peak's height is unknown, so this share only tells whether the counts head there.
    heading = (
        chance >= _HEADING_SHARE and stage != "falling" and level <= _MOST_EXTRAPOLATION * counts.highest
    )
    when = when if heading else Quantity()
    return Crossing(level, when, when, None, chance_now)


def _passed(counts: Means, level: float, by_curve: Quantity) -> Crossing | None:
    """Where a count has reached the threshold, it is said to be passed, whatever the curve says."""
    if not (counts.value >= level).any():
        return None
    first = int((counts.value >= level).argmax())
    seen = float(counts.time[first])
    when = Quantity(seen, None, None, seen)
    if first:
        before, low, high = float(counts.time[first - 1]), counts.value[first - 1], counts.value[first]
        share = math.log(level / low) / math.log(high / low) if low else level / high
        estimate, lower, upper = before + float(share) * (seen - before), before, seen
        if by_curve.estimate is not None and by_curve.lower is not None and by_curve.upper is not None:
            # Counts err too, so the curve may widen the range: as far as a count that leaves no doubt.
            agrees = before <= by_curve.estimate <= seen
            well_under = counts.time[:first][counts.value[:first] <= level / _SURE_FACTOR].max(
                initial=-math.inf
            )
            well_over = counts.time[counts.value >= _SURE_FACTOR * level].min(initial=math.inf)
            estimate = by_curve.estimate if agrees else estimate
            lower = max(by_curve.lower if agrees else min(lower, by_curve.lower), float(well_under))
            upper = min(by_curve.upper if agrees else max(upper, by_curve.upper), float(well_over))
        when = Quantity(estimate, None, lower, upper)
    return Crossing(level, when, when, 1.0, 1.0, seen)
