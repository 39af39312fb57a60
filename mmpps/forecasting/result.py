"""A finished forecast. Read-only; every number that the counts cannot give is None."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.fitting.result import Caution, Quantity, Status
from mmpps.forecasting.counts import Means
from mmpps.forecasting.history import LeftOut
from mmpps.forecasting.trajectory import Trajectory, near_horizon, season_horizon

Stage = Literal["unseen", "rising", "unclear", "falling"]
# What can be said of the threshold. A count has `passed` it; the counts are `falling` short of it; only the
# trend has passed it; with no history, its date is `extrapolated` or `unknown`; or else, how likely it is.
ThresholdVerdict = Literal[
    "passed", "falling", "trend-passed", "extrapolated", "unknown", "likely", "possible", "unlikely"
]

# A chance below the first is not worth a date, and one above the second is not worth a doubt. Judgements, which
# match the 95% of the ranges.
_UNLIKELY_CHANCE, _LIKELY_CHANCE = 0.05, 0.95
# The trend is said to have passed the threshold once that is more likely than not.
_TREND_PASSED_CHANCE = 0.5


@dataclass(frozen=True)
class Crossing:
    """The passing of a threshold.

    `passed_at` is the time of the first count at or above it. `chance` is that of passing it at all,
    unknown without history; `chance_now`, that the true density has passed it by the last count.
    `if_passed` is the time given that it is passed, and `time` the same where passing is to be expected.
    """

    level: float | None = None
    time: Quantity = field(default_factory=Quantity)
    if_passed: Quantity = field(default_factory=Quantity)
    chance: float | None = None
    chance_now: float | None = None
    passed_at: float | None = None


@dataclass(frozen=True, eq=False)
class Forecast:
    """The outlook at the last of `counts`, which are the mean counts of the present outbreak.

    Estimates are posterior medians, with 95% ranges. `growth_rate` is per capita at the last count, and
    `next_density` is for `next_time`, one usual interval on. `draws` are equally likely rows of
    (ln Nmax, ln b, tmax), and `typical` is the history's own. `used` names the series that served as history.
    """

    series: Series
    status: Status
    counts: Means
    warnings: tuple[Caution, ...] = ()
    stage: Stage = "unclear"
    threshold: Crossing = field(default_factory=Crossing)
    peak_time: Quantity = field(default_factory=Quantity)
    peak_size: Quantity = field(default_factory=Quantity)
    fastest_growth_time: Quantity = field(default_factory=Quantity)
    growth_rate: Quantity = field(default_factory=Quantity)
    doubling_time: Quantity = field(default_factory=Quantity)
    next_time: float | None = None
    next_density: Quantity = field(default_factory=Quantity)
    scout_time: float | None = None
    used: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    typical: Floats | None = None
    draws: Floats | None = None

    @property
    def has_peak(self) -> bool:
        return self.peak_time.estimate is not None

    @property
    def as_of(self) -> float | None:
        """The time of the last count."""
        return float(self.counts.time[-1]) if len(self.counts) else None

    @property
    def peak_is_past(self) -> bool:
        return self._is_past(self.peak_time)

    @property
    def fastest_growth_is_past(self) -> bool:
        return self._is_past(self.fastest_growth_time)

    def _is_past(self, time: Quantity) -> bool:
        """Whether the whole of its range lies before the last count."""
        return time.upper is not None and self.as_of is not None and time.upper < self.as_of

    @property
    def needs_history(self) -> bool:
        """Whether history would add a peak that is still to come."""
        return not self.has_peak and self.stage != "falling"

    @property
    def needs_threshold(self) -> bool:
        """Whether a threshold would add a date that is still to come."""
        return self.threshold.level is None and self.stage != "falling"

    @property
    def threshold_verdict(self) -> ThresholdVerdict | None:
        """None with no threshold, or if the forecast failed and no count has reached it."""
        crossing = self.threshold
        if crossing.passed_at is not None:
            return "passed"
        if crossing.level is None or self.status == "failed":
            return None
        if self.stage == "falling":
            return "falling"
        if (crossing.chance_now or 0) >= _TREND_PASSED_CHANCE:
            return "trend-passed"
        if crossing.chance is None:
            return "unknown" if crossing.time.estimate is None else "extrapolated"
        if crossing.chance >= _LIKELY_CHANCE:
            return "likely"
        unlikely = crossing.chance < _UNLIKELY_CHANCE or crossing.if_passed.estimate is None
        return "unlikely" if unlikely else "possible"

    @property
    def under_threshold_again(self) -> bool:
        """Whether a count has reached the threshold, but the latest is under it."""
        level, passed = self.threshold.level, self.threshold.passed_at is not None
        return passed and level is not None and bool(self.counts.value[-1] < level)

    @property
    def passing_time(self) -> Quantity:
        """When the threshold is passed, if it is. Falling counts get a time only if passing is to be expected."""
        return self.threshold.time if self.stage == "falling" else self.threshold.if_passed

    def trajectory(self, whole: Series | None = None) -> Trajectory | None:
        """The density through this outbreak, as far ahead as it can be told; None if the forecast failed.

        In a replay, `whole` is the series with its later counts, and the period ahead takes them in.
        """
        if self.draws is None:
            return None
        first, now = float(self.counts.time[0]), float(self.counts.time[-1])
        interval, last_count = (self.next_time or now) - now, float((whole or self.series).prey.time[-1])
        if self.has_peak:
            end = max(season_horizon(self.draws, now, interval), last_count)
            return Trajectory.of(self.draws, self.typical, first, now, end, end)
        # With no history the draws follow the latest counts, and would misdraw a peak that is past.
        first = now if self.stage == "falling" else first
        last = near_horizon(self.threshold.time.estimate, now, interval)
        return Trajectory.of(self.draws, self.typical, first, now, last, max(last, last_count))


@dataclass(frozen=True, eq=False)
class PeakRevisions:
    """How the forecast of the peak changed over the steps of a replay that have one, made at `times`.

    `lateness` is the peak's time less the last step's estimate of it, and `size` the peak's density. Each has
    three rows: the lower end of the range, the estimate and the upper end.
    """

    series: Series
    times: Floats
    lateness: Floats
    size: Floats

    @classmethod
    def of(cls, steps: Sequence[Forecast]) -> "PeakRevisions | None":
        """From the `steps` that `replay` gave. None unless two or more have a peak."""
        steps = [step for step in steps if step.has_peak]
        if len(steps) < 2:
            return None
        time, size = _rows([step.peak_time for step in steps]), _rows([step.peak_size for step in steps])
        return cls(steps[-1].series, np.array([step.as_of for step in steps]), time - time[1, -1], size)


def _rows(quantities: Sequence[Quantity]) -> Floats:
    return np.array([(one.lower, one.estimate, one.upper) for one in quantities]).T
