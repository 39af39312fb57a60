"""A field as the advice sees it: its visits and events, in days."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmpps.advice.near_term import Visits
from mmpps.arrays import Floats
from mmpps.data.seasons import site_of
from mmpps.data.series import Series
from mmpps.data.visits import VisitMeans, visit_means
from mmpps.errors import InputError
from mmpps.words import number, tr

WEEK = 7.0
# No density is this large, and squares of it still fit a float.
_LARGEST = 1e100
# The usual pause between visits is the median of this many of the latest.
_RECENT_PAUSES = 4


@dataclass(frozen=True, eq=False)
class Field:
    """One series, with its time also in days: date ordinals on a calendar.

    `days_per_unit` is for an axis with no calendar. Where that has no unit of time either, the usual pause between
    visits stands for a week.
    """

    series: Series
    season: int
    pest: VisitMeans
    days_per_unit: float

    @property
    def on_calendar(self) -> bool:
        return self.series.axis.origin is not None

    @property
    def has_days(self) -> bool:
        """Whether its days are real ones."""
        return self.on_calendar or self.series.axis.unit in ("day", "week")

    def day_of(self, time: float) -> float:
        axis = self.series.axis
        return axis.origin.toordinal() + axis.days(time) if axis.origin else time * self.days_per_unit

    def time_of(self, day: float) -> float:
        axis = self.series.axis
        return axis.time_after(day - axis.origin.toordinal()) if axis.origin else day / self.days_per_unit

    @cached_property
    def days(self) -> Floats:
        """The day of each visit."""
        return np.array([self.day_of(time) for time in self.pest.time.tolist()])

    @cached_property
    def event_days(self) -> Floats:
        return np.array([self.day_of(event.time) for event in self.series.events])

    @cached_property
    def enemies(self) -> VisitMeans | None:
        return visit_means(self.series.predator) if self.series.predator else None

    def usual_pause(self, visit: int) -> float:
        """Days between the visits up to this one; a week if there has been no other."""
        days = self.days[max(visit - _RECENT_PAUSES, 0) : visit + 1].tolist()
        pauses = sorted(later - earlier for earlier, later in zip(days, days[1:], strict=False))  # noqa: RUF007
        return pauses[len(pauses) // 2] if pauses else WEEK

    @cached_property
    def visits(self) -> Visits:
        """For the near-term forecast."""
        pest = self.pest
        return Visits(
            site=site_of(self.series),
            season=self.season,
            day=self.days,
            on_calendar=self.on_calendar,
            mean=pest.mean,
            effort=pest.effort,
            error=pest.error,
            events=self.event_days,
        )


def fields_of(series: Sequence[Series], seasons: Sequence[int]) -> list[Field]:
    """Each series with its season's number. InputError names a value that cannot be a count."""
    for pest in (one.prey for one in series):
        if len(pest) and not 0 <= pest.value.min() <= pest.value.max() <= _LARGEST:
            first = int(((pest.value < 0) | (pest.value > _LARGEST)).argmax())
            place = {"name": pest.name, "value": number(pest.value[first], 6), "place": pest.place(first)}
            raise InputError(tr("“{name}” is {value} in {place}, which cannot be a count.", **place))
    means = [visit_means(one.prey) for one in series]
    unitless = [
        np.diff(own.time)
        for one, own in zip(series, means, strict=True)
        if one.axis.origin is None and one.axis.unit not in ("day", "week")
    ]
    pauses = np.concatenate([np.empty(0), *unitless])
    stand_in = WEEK / float(np.median(pauses)) if len(pauses) else WEEK
    return [
        Field(one, season, own, {"day": 1.0, "week": WEEK}.get(one.axis.unit, stand_in))
        for one, season, own in zip(series, seasons, means, strict=True)
    ]
