"""What the season's outlook takes from this week's advice, which is the only source of near-term figures."""

from dataclasses import dataclass
from typing import Literal

from mmpps.arrays import Floats


@dataclass(frozen=True, eq=False)
class NearTerm:
    """The mean that a scout would find at each of the `times`, which are the 14 days after `as_of`.

    `lower` and `upper` end its 95% range, and the quartiles its central half. `chance` is that of a mean at or over
    the threshold on each day, and `week_chance` the advice's own. `next_visit` is the index of the day of the next
    usual visit. `trend` is that of the latest counts, and `crashed` says that they fell suddenly with no event to
    explain it.
    """

    as_of: float
    times: Floats
    lower: Floats
    lower_quartile: Floats
    median: Floats
    upper_quartile: Floats
    upper: Floats
    chance: Floats | None
    week_chance: float | None
    next_visit: int
    trend: Literal["rising", "steady", "falling"] | None
    scout_time: float | None
    crashed: bool
