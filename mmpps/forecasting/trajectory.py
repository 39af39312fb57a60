"""The forecast density through time, as far ahead as it means something. The constants are judgements."""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.forecasting import curve

# The ends of the central 95%, which every range of a forecast is.
RANGE_QUANTILES = (0.025, 0.975)
# Enough times for a smooth curve, up to the last count and after it.
_PAST_TIMES, _FUTURE_TIMES = 40, 60
# An outbreak is over at this phase past its peak, where it is down to 18%. It is followed until this share of
# the draws are over: the last few would stretch the time axis far.
_END_PHASE, _ENDED_SHARE = 3, 0.75
# With no history the counts see this many sampling intervals ahead, or the second number past the threshold.
_INTERVALS_AHEAD, _INTERVALS_PAST_THRESHOLD = 1.5, 0.5


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The `median` density and its 95% range at each `time`; and the history's `typical` season, if it was used.

    `time[now]` is that of the last count. `end` is the end of the period ahead, which `time` may stop short of.
    """

    time: Floats
    lower: Floats
    median: Floats
    upper: Floats
    typical: Floats | None
    now: int
    end: float

    @classmethod
    def of(
        cls, draws: Floats, typical: Floats | None, first: float, now: float, last: float, end: float
    ) -> "Trajectory":
        """From the rows (ln Nmax, ln b, tmax) of `draws`, at times from `first` through `now` to `last`."""
        past, future = np.linspace(first, now, _PAST_TIMES), np.linspace(now, last, _FUTURE_TIMES + 1)[1:]
        time = np.concatenate((past, future))
        lower, upper, median = np.quantile(curve.density(draws, time), [*RANGE_QUANTILES, 0.5], axis=0)
        usual = None if typical is None else curve.density(typical, time)
        return cls(time, lower, median, upper, usual, len(past) - 1, end)


def season_horizon(draws: Floats, now: float, interval: float) -> float:
    """The time by which the outbreak of `draws` is probably over; at least one sampling `interval` from `now`."""
    ends = draws[:, curve.PEAK_TIME] + _END_PHASE / curve.rates(draws)
    return max(now + interval, float(np.quantile(ends, _ENDED_SHARE)))


def near_horizon(threshold_time: float | None, now: float, interval: float) -> float:
    """As far as counts alone can see: a sampling `interval` or two from `now`, or just past `threshold_time`."""
    past_threshold = now if threshold_time is None else threshold_time + _INTERVALS_PAST_THRESHOLD * interval
    return max(now + _INTERVALS_AHEAD * interval, past_threshold)
