"""This week's advice. Read-only. Times are on the field's own axis, and what is not known is None."""

from dataclasses import dataclass
from typing import Literal

from mmpps.advice.field import Field
from mmpps.arrays import Floats
from mmpps.data.events import Event
from mmpps.data.series import Series
from mmpps.fitting.result import Quantity

Action = Literal["treat", "count", "watch", "leave"]
URGENCY: tuple[Action | None, ...] = ("treat", "count", "watch", "leave", None)
Reason = Literal[
    "over", "treated", "too-soon", "old", "uncounted", "may-reach", "low", "crop-safe", "no-threshold"
]
Direction = Literal["rising", "steady", "falling"]

LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
DAYS_AHEAD = 14


@dataclass(frozen=True, eq=False)
class Outlook:
    """The mean that a scout would find on each of the next 14 days.

    `quantiles` are [day, level], at `LEVELS`. `chance` is that of a mean at or over the threshold.
    """

    times: Floats
    quantiles: Floats
    chance: Floats | None


@dataclass(frozen=True)
class SprayEffect:
    """The means `before` and `after` a spray, the latter at `time`. `fall` is 1 − after/before.

    No untreated plot stands beside it, so the fall is what followed the spray, not all of it the spray's doing.
    """

    event: Event
    before: float
    after: float
    time: float
    fall: float
    poor: bool


@dataclass(frozen=True)
class Crash:
    """A sudden fall between two visits, with no event recorded between them."""

    first: float
    last: float
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class FieldAdvice:
    """What to do about one field `as_of` a time, from its `visit` at the time `counted` and those before it.

    `chance` is that of day 7 of the `outlook`. `scout_time` is the next visit. `more_samples` is how many more plants
    would settle a mean whose range spans the threshold; infinite if no practical number would. `repeated` names a
    product that was used twice running. `doubtful_remark` is written at the latest count, and may tell of a treatment.
    """

    field: Field
    action: Action | None
    reason: Reason
    threshold: float | None
    as_of: float | None = None
    visit: int = -1
    counted: float | None = None
    latest: Quantity = Quantity()  # noqa: RUF009
    trend: Direction | None = None
    chance: float | None = None
    outlook: Outlook | None = None
    scout_time: float | None = None
    more_samples: float | None = None
    enemies: Quantity | None = None
    enemy_trend: Direction | None = None
    last_event: Event | None = None
    effect: SprayEffect | None = None
    repeated: str = ""
    crash: Crash | None = None
    safe_after: float | None = None
    doubtful_remark: str = ""

    @property
    def series(self) -> Series:
        return self.field.series

    @property
    def urgency(self) -> tuple[int, float]:
        """Sorts the most urgent first: by action, then by how far over or how likely to be."""
        level = (self.latest.estimate or 0.0) / (self.threshold or 1.0)
        likely = self.chance if self.action in ("watch", "leave") and self.reason != "crop-safe" else None
        return URGENCY.index(self.action), -(level if likely is None else likely)
