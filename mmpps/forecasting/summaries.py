"""Reads a forecast's answers off the posterior draws."""

import math
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.result import Caution, Quantity
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means
from mmpps.forecasting.result import Crossing, Forecast, Stage
from mmpps.words import tr

# Scout again before the chance that the threshold has been passed unseen reaches this.
SCOUTING_RISK = 0.1
# The counts are said to be rising, or falling, when that is this likely.
_CLEAR = 0.9
# With no history, a threshold more than this many times the highest count gets no date.
_REACH = 30
_FEWEST_DRAWS = 60
# The draws that a forecast keeps, for its graph.
_KEPT = 1000


def summary(draws: Floats) -> Quantity:
    """The median and central 95%. The standard error is that of a normal with the same central 68%."""
    lower, below, middle, above, upper = np.quantile(draws, [0.025, 0.1587, 0.5, 0.8413, 0.975]).tolist()
    return Quantity(middle, (above - below) / 2, lower, upper)


def read_off(result: Forecast, draws: Floats | None, threshold: float | None) -> Forecast:
    """`result` with its numbers. With no draws, only what the counts themselves show."""
    counts, informed = result.counts, result.typical is not None
    if draws is None:
        passed = _passed(counts, threshold, Quantity()) if threshold else None
        return replace(result, threshold=passed or Crossing(threshold))
    now = float(counts.time[-1])
    interval = counts.interval or 0.7 / float(np.median(curve.rates(draws)))
    rates, crossing = curve.growth_rate(draws, now), Crossing()
    growth, stage, scout = summary(rates), _stage(counts, float((rates > 0).mean())), interval
    if threshold is not None:
        times = curve.crossing_time(draws, threshold)
        # An outbreak that may have come and gone before the first count is no forecast.
        times[draws[:, curve.MOMENT] < counts.time[0]] = np.nan
        crossing = _crossing(counts, threshold, times, informed, stage)
        if crossing.passed_at is None and stage != "falling":
            risky = float(np.quantile(np.nan_to_num(times, nan=1e300), SCOUTING_RISK, method="lower"))
            scout = min(max(risky - now, _soonest(result, interval)), interval)
    result = replace(
        result,
        stage=stage,
        threshold=crossing,
        growth_rate=growth,
        doubling_time=_doubling(growth),
        next_time=now + interval,
        next_density=summary(curve.density(draws, np.array([now + interval]))[:, 0]),
        scout_time=now + scout,
        draws=draws[:: len(draws) // _KEPT].copy(),
    )
    if not informed:
        return _with_reach(result, now + 3 * interval)
    return replace(
        result,
        peak_time=summary(draws[:, curve.MOMENT]),
        peak_size=summary(np.exp(np.minimum(draws[:, curve.SIZE], 300))),
        fastest_growth_time=summary(curve.fastest_growth_time(draws)),
    )


def _soonest(result: Forecast, interval: float) -> float:
    """A seventh of the usual interval, and not less than a day where samples are days apart."""
    axis = result.series.axis
    day = 1 / axis.days(1) if axis.unit in ("day", "week", "month") else 0.0
    return max(interval / 7, day)


def _with_reach(result: Forecast, horizon: float) -> Forecast:
    if result.threshold.time.estimate is None or result.threshold.time.estimate <= horizon:
        return result
    text = tr("The threshold is far above the counts. Its date holds only if the growth goes on that long.")
    return replace(result, warnings=(*result.warnings, Caution("far-ahead", text, False)))


def _stage(counts: Means, chance_rising: float) -> Stage:
    if not counts.value.any():
        return "unseen"
    if chance_rising >= _CLEAR:
        return "rising"
    fallen = counts.value[-1] < 0.8 * counts.value.max()
    return "falling" if fallen and chance_rising <= 1 - _CLEAR else "unclear"


def _doubling(growth: Quantity) -> Quantity:
    """ln 2 over the growth rate. Its range is open above where the counts may not be growing."""
    estimate, lower, upper = (
        math.log(2) / rate if rate is not None and rate > 0 else None
        for rate in (growth.estimate, growth.upper, growth.lower)
    )
    return Quantity() if estimate is None else Quantity(estimate, None, lower, upper)


def _crossing(counts: Means, level: float, times: Floats, informed: bool, stage: Stage) -> Crossing:
    passing, now = times[~np.isnan(times)], float(counts.time[-1])
    when = summary(passing) if len(passing) >= _FEWEST_DRAWS else Quantity()
    if passed := _passed(counts, level, when):
        return passed
    # No finite sample of draws shows a certainty.
    chance = (len(passing) + 0.5) / (len(times) + 1)
    chance_now = (int((passing <= now).sum()) + 0.5) / (len(times) + 1)
    if informed:
        return Crossing(level, when if chance >= 0.5 else Quantity(), when, chance, chance_now)
    # With no history the peak's height is unknown, so this share only tells whether the counts head there.
    heading = chance >= 0.25 and stage != "falling" and level <= _REACH * counts.value.max()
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
            # Counts err too, so the curve may widen the range: as far as a count of half or twice the level.
            agrees = before <= by_curve.estimate <= seen
            well_under = counts.time[:first][counts.value[:first] <= level / 2].max(initial=-math.inf)
            well_over = counts.time[counts.value >= 2 * level].min(initial=math.inf)
            estimate = by_curve.estimate if agrees else estimate
            lower = max(by_curve.lower if agrees else min(lower, by_curve.lower), float(well_under))
            upper = min(by_curve.upper if agrees else max(upper, by_curve.upper), float(well_over))
        when = Quantity(estimate, None, lower, upper)
    return Crossing(level, when, when, 1.0, 1.0, seen)
