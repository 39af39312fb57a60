"""Which fields to treat this week, and when to look again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby

import numpy as np

from mmpps.advice.actions import advise_moments, uncounted
from mmpps.advice.field import Field, fields_of
from mmpps.advice.history import experience_of, sort_offered
from mmpps.advice.near_term import Experience
from mmpps.advice.observations import stray_count
from mmpps.advice.outlooks import Moment
from mmpps.advice.result import FieldAdvice
from mmpps.data.seasons import seasons_of
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.words import tr
from mmpps.work import Progress, part, quiet
from mmpps.workflows.opening import NamedCounts, offered_history

# Counts this many days old, or less, are of a season that is under way today. A judgement.
_RECENT_DAYS = 30
# Moments are forecast this many at a time, which bounds the memory and lets the work be cancelled.
_BATCH = 4000


@dataclass(frozen=True, eq=False)
class Board:
    """The advice for each of the project's fields, in the order of its table.

    `season` is the number of the running one, as in `Field.season`. `replays` run parallel to `fields`, with the advice
    at each visit; there are none unless they were asked for. `history` is what the running season's forecast learnt
    from. `notes` are the reader's. `stray` is a count whose year may be a slip, as `stray_count` gives it.
    """

    project: Project
    fields: tuple[FieldAdvice, ...]
    season: int
    replays: tuple[tuple[FieldAdvice, ...], ...]
    history: tuple[Field, ...]
    notes: tuple[str, ...]
    stray: tuple[Field, float] | None

    @cached_property
    def rows(self) -> tuple[FieldAdvice, ...]:
        """The running season's fields, the most urgent first."""
        running = (one for one in self.fields if one.field.season == self.season)
        return tuple(sorted(running, key=lambda one: one.urgency))

    def advice_for(self, series: Series) -> FieldAdvice | None:
        return next((one for one in self.fields if one.series is series), None)


def advise(
    project: Project,
    earlier: Sequence[NamedCounts] = (),
    *,
    as_of: str = "",
    replay: bool = False,
    finished: bool = True,
    progress: Progress = quiet,
) -> Board:
    """The advice for every field, against its own threshold or the project's.

    Args:
        project: The counts, events, thresholds and stored history. Its own earlier seasons are history too.
        earlier: More history, from outside the project.
        as_of: The day to advise for, as `TimeAxis.write` gives it. Nothing later is known. By default it is each
            field's latest count, with every event on record.
        replay: Whether to add the advice at each visit.
        finished: Whether to advise on the project's other seasons too, as they stood at their end.
        progress: Called with the share done.
    """
    series = project.dataset.series()
    fields = fields_of(series, seasons_of(series))
    days = [field.day_of(_read(field, as_of)) if as_of else None for field in fields]
    visits = [_latest_visit(field, day) for field, day in zip(fields, days, strict=True)]
    season = min((field.season for field, visit in zip(fields, visits, strict=True) if visit >= 0), default=0)
    offered, notes = offered_history(project, earlier)
    outside, neighbours = sort_offered(offered, [field for field in fields if field.season == season])
    unwanted = set(project.forecast.left_out)
    history = [*outside, *(f for f in fields if f.season > season and f.series.group not in unwanted)]
    wanted = [index for index, field in enumerate(fields) if finished or field.season == season]
    now, steps = dict[int, FieldAdvice](), dict[int, tuple[FieldAdvice, ...]]()
    by_season = groupby(sorted(wanted, key=lambda i: fields[i].season), key=lambda i: fields[i].season)
    for number, members in ((number, list(members)) for number, members in by_season):
        stage = part(progress, len(now) / len(wanted), (len(now) + len(members)) / len(wanted))
        own = [fields[index] for index in members]
        # A finished season must not be forecast from a history that holds it.
        taught = history if number == season else sort_offered(offered, own)[0]
        experience = experience_of(
            taught if number == season or len(taught) == len(outside) else (), part(stage, 0, 0.5)
        )
        moments = [
            moment
            for place, index in enumerate(members)
            for moment in _moments(project, fields[index], place, visits[index], days[index], replay)
        ]
        said = iter(
            _advised(
                [*own, *neighbours * (number == season)], experience, moments, project, part(stage, 0.5, 1)
            )
        )
        for index in members:
            field, threshold = fields[index], project.threshold_for(fields[index].series.group)
            steps[index] = tuple(next(said) for _ in range(visits[index] + 1 if replay else 0))
            now[index] = next(said) if visits[index] >= 0 else uncounted(field, threshold, days[index])
    replays = tuple(steps[index] for index in wanted) if replay else ()
    advice = tuple(now[index] for index in wanted)
    return Board(project, advice, season, replays, tuple(history), tuple(notes), stray_count(fields))


def default_day(series: Sequence[Series], today: date) -> str:
    """The `as_of` with which the window starts: `today` if the latest count is recent, else blank."""
    dates = [
        when
        for one in series
        if len(one.prey) and not one.axis.yearless and (when := one.axis.date(float(one.prey.time[-1])))
    ]
    return today.isoformat() if dates and 0 <= (today - max(dates)).days <= _RECENT_DAYS else ""


def _read(field: Field, as_of: str) -> float:
    try:
        return field.series.axis.read(as_of)
    except InputError as error:
        raise InputError(tr("The day to advise for cannot be used. {reason}", reason=error)) from None


def _latest_visit(field: Field, day: float | None) -> int:
    """-1 if there was none by that day. On a calendar, a count made at any hour of the day is in."""
    if day is None:
        return len(field.pest) - 1
    return int(np.searchsorted(field.days, day + (0.5 if field.on_calendar else 1e-9))) - 1


def _moments(
    project: Project, field: Field, place: int, visit: int, day: float | None, replay: bool
) -> list[Moment]:
    """One for each visit up to this one if there is a `replay`, and then the one that was asked about."""
    if visit < 0:
        return []
    threshold, counted = project.threshold_for(field.series.group), field.days[: visit + 1].tolist()
    steps = [
        Moment(place, index, then, then, threshold) for index, then in enumerate(counted if replay else ())
    ]
    today = counted[-1] if day is None else max(day, counted[-1])
    return [*steps, Moment(place, visit, today, math.inf if day is None else today, threshold)]


def _advised(
    fields: Sequence[Field],
    experience: Experience,
    moments: Sequence[Moment],
    project: Project,
    progress: Progress,
) -> list[FieldAdvice]:
    found: list[FieldAdvice] = []
    for first in range(0, len(moments), _BATCH):
        stage = part(progress, first / len(moments), min(first + _BATCH, len(moments)) / len(moments))
        found += advise_moments(fields, experience, moments[first : first + _BATCH], project.farm, stage)
    return found
