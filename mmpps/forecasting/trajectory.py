"""The season's curve through time, beyond the next two weeks. The constants are judgements."""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.forecasting import curve

# The ends of the central 95%, which every range of a forecast is.
RANGE_QUANTILES = (0.025, 0.975)
# Enough times for a smooth curve.
TIMES = 80
# An outbreak is over at this phase past its peak, where it is down to 18%. It is followed until this share of
# the draws are over: the last few would stretch the time axis far.
_END_PHASE, _ENDED_SHARE = 3, 0.75


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The `median` density and its 95% range at each `time`."""

    time: Floats
    lower: Floats
    median: Floats
    upper: Floats

    @classmethod
    def of(cls, draws: Floats, first: float, last: float) -> "Trajectory":
        """From the rows (ln Nmax, ln b, tmax) of `draws`, at times from `first` to `last`."""
        time = np.linspace(first, last, TIMES)
        lower, upper, median = np.quantile(curve.density(draws, time), [*RANGE_QUANTILES, 0.5], axis=0)
        return cls(time, lower, median, upper)


def season_horizon(draws: Floats) -> float:
    """The time by which the outbreak of `draws` is probably over."""
    return float(np.quantile(draws[:, curve.PEAK_TIME] + _END_PHASE / curve.rates(draws), _ENDED_SHARE))
