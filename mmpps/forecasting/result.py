"""A finished forecast. Read-only; every number that the counts cannot give is None."""

from dataclasses import dataclass, field
from typing import Literal

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.fitting.result import Caution, Quantity, Status
from mmpps.forecasting.counts import Means
from mmpps.forecasting.history import LeftOut

Stage = Literal["unseen", "rising", "unclear", "falling"]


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
