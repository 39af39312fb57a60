"""A finished forecast. Read-only; every number that the counts cannot give is None."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.events import Event
from mmpps.data.series import Series
from mmpps.fitting.result import Caution, Quantity, Status
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means
from mmpps.forecasting.history import LeftOut
from mmpps.forecasting.near_term import NearTerm
from mmpps.forecasting.trajectory import TIMES, Trajectory, season_horizon

Stage = Literal["unseen", "rising", "unclear", "falling"]
# What can be said of the threshold over the season. A count has `passed` it; with no history, it is `expected`
# within two weeks or else `unknown`; or with history, how likely it is.
ThresholdVerdict = Literal["passed", "expected", "unknown", "likely", "possible", "unlikely"]

# A chance below the first is not worth a date, and one above the second is not worth a doubt. Judgements, which
# match the 95% of the ranges.
_UNLIKELY_CHANCE, _LIKELY_CHANCE = 0.05, 0.95
# Counts that are not rising, and under this share of their highest, are past a peak. A judgement.
_PAST_PEAK_SHARE = 0.5


@dataclass(frozen=True)
class Crossing:
    """The passing of a threshold in the present outbreak.

    `passed_at` is the time of the first count at or above it. `chance` is that of passing it at all, unknown without
    a peak. `if_passed` is the time given that it is passed, and `time` the same where passing is to be expected.
    """

    level: float | None = None
    time: Quantity = field(default_factory=Quantity)
    if_passed: Quantity = field(default_factory=Quantity)
    chance: float | None = None
    passed_at: float | None = None


@dataclass(frozen=True, eq=False)
class Forecast:
    """The season's outlook `as_of` the last count, whose mean was `latest`.

    `counts` are the means of the present outbreak, since any `treatment`. The peak's estimates are posterior medians,
    with 95% ranges. `draws` are equally likely rows of (ln Nmax, ln b, tmax), and `typical` is the history's own.
    `used` names the series that served as history. The stage, growth, next count and scouting time are those of
    the `near` term. `later_outbreak` says that the counts fell and rose again.
    """

    series: Series
    status: Status
    counts: Means
    as_of: float | None = None
    latest: float | None = None
    warnings: tuple[Caution, ...] = ()
    near: NearTerm | None = None
    treatment: Event | None = None
    later_outbreak: bool = False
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
    def peak_is_past(self) -> bool:
        """Whether the whole of its range lies before the last count."""
        latest = self.peak_time.upper
        return latest is not None and self.as_of is not None and latest < self.as_of

    @property
    def has_fallen(self) -> bool:
        """Whether the counts are well down from their highest with no treatment, and not rising again."""
        if self.treatment or self.stage == "rising" or not len(self.counts):
            return False
        return bool(self.counts.value[-1] < _PAST_PEAK_SHARE * self.counts.highest)

    @property
    def needs_history(self) -> bool:
        """Whether history would add a peak that is still to come."""
        return not (self.has_peak or self.has_fallen or self.treatment or self.later_outbreak)

    @property
    def needs_threshold(self) -> bool:
        """Whether a threshold would add a date that is still to come."""
        return self.threshold.level is None and not self.has_fallen

    @property
    def threshold_verdict(self) -> ThresholdVerdict | None:
        """None with no threshold."""
        crossing = self.threshold
        if crossing.level is None:
            return None
        if crossing.passed_at is not None:
            return "passed"
        if crossing.chance is None:
            return "unknown" if crossing.time.estimate is None else "expected"
        if crossing.chance < _UNLIKELY_CHANCE:
            return "unlikely"
        return "likely" if crossing.chance >= _LIKELY_CHANCE else "possible"

    @property
    def under_threshold_again(self) -> bool:
        """Whether a count has reached the threshold, but the latest is under it."""
        level, passed = self.threshold.level, self.threshold.passed_at is not None
        return passed and level is not None and bool(self.counts.value[-1] < level)

    @property
    def _near_end(self) -> float:
        return float(self.near.times[-1]) if self.near else self.as_of or 0.0

    @property
    def outgrows_peak(self) -> bool:
        """Whether the next two weeks are expected to top the peak that the season's curve gives."""
        peak = self.peak_size.estimate
        return self.near is not None and peak is not None and bool(self.near.median.max() > peak)

    def trajectory(self) -> Trajectory | None:
        """The season's curve beyond the near term; None with no peak, or if the outbreak should be over by then."""
        if self.draws is None or (end := season_horizon(self.draws)) <= self._near_end:
            return None
        return Trajectory.of(self.draws, self._near_end, end)

    def usual_season(self) -> tuple[Floats, Floats] | None:
        """Times from the first count to the end of the forecast, and the history's typical density at each."""
        if self.draws is None or self.typical is None:
            return None
        end = max(season_horizon(self.draws), self._near_end)
        time = np.linspace(float(self.series.prey.time[0]), end, TIMES)
        return time, curve.density(self.typical, time)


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
