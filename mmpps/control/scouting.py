"""What the counts themselves say, with no model: the last one against the threshold, and whether the season runs."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from mmpps.control.system import System
from mmpps.data.events import DAYS_TO_WORK, Event
from mmpps.data.series import Series
from mmpps.data.visits import visit_means

# These are judgements. Counts this many days old, or less, are of a season that is under way today.
_RECENT_DAYS = 30
# An outbreak is over once the mean is under the threshold and under this share of its highest.
_OVER = 0.2


@dataclass(frozen=True)
class Scouting:
    """The pest's `mean` at the last count's `time`, and the enemies' mean if they were counted then.

    `event` is a treatment that it cannot show yet. `first_over` is when a mean first reached the `threshold`. In a
    running season `today` is the first time at which anything can still be done; in a finished one it is None. The
    last count is `in_period` unless it came after the period's end, and `recent` if it is of a season under way.
    """

    time: float
    mean: float
    enemies: float | None
    threshold: float | None
    event: Event | None
    first_over: float | None
    today: float | None
    in_period: bool
    recent: bool = False
    fell: bool = False
    """Whether it is under the count before it."""

    @property
    def over(self) -> bool:
        return self.threshold is not None and self.mean >= self.threshold

    @property
    def due(self) -> bool:
        """Whether the threshold rule calls for a treatment, as `mmpps advise` does."""
        return self.today is not None and self.over and self.event is None


def scouting_of(
    series: Series, threshold: float | None, until: float, day: date | None = None
) -> Scouting | None:
    """The state of `series` in a period that ends at `until`; None if the pest was never counted.

    The season is running if the period goes on past the last count, and either that count is recent on `day` (by
    default today), or the counts do not show an untreated outbreak that is over. With enemies they never do,
    since the pest cycles.
    """
    if not len(series.prey) or not len(pest := visit_means(series.prey)):
        return None
    time, mean, axis = float(pest.time[-1]), float(pest.mean[-1]), series.axis
    level = np.inf if threshold is None else threshold
    day, counted, today = day or date.today(), None if axis.yearless else axis.date(time), None
    recent = counted is not None and 0 <= (day - counted).days <= _RECENT_DAYS
    if time < until:
        if recent and axis.time(day) < until:
            today = max(time, axis.time(day))
        elif series.predator or series.events or mean >= min(level, _OVER * pest.mean.max()):
            today = time
    enemies = visit_means(series.predator) if series.predator else None
    over = pest.time[pest.mean >= level]

    def is_pending(event: Event) -> bool:
        working = (
            event.kind == "spray" and axis.unit and axis.days(time) - axis.days(event.time) < DAYS_TO_WORK
        )
        return bool(event.time >= time or (working and mean >= level))

    return Scouting(
        time=time,
        mean=mean,
        enemies=float(enemies.mean[-1]) if enemies and enemies.time[-1] == time else None,
        threshold=threshold,
        event=next(filter(is_pending, reversed(series.events)), None),
        first_over=float(over[0]) if len(over) else None,
        today=today,
        in_period=time <= until,
        recent=recent,
        fell=len(pest.mean) > 1 and bool(mean < pest.mean[-2]),
    )


def from_last_count(system: System, scouting: Scouting) -> System:
    """`system`, with its densities set to the last count's when it gets there.

    A count of 0 is not used: it does not show that none are left, and a model would never recover from it.
    """
    densities = (scouting.mean, scouting.enemies)[: system.model.species]
    return replace(system, counted=(scouting.time, tuple(density or None for density in densities)))
