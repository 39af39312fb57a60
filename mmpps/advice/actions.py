"""Treat, watch, leave or count again."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mmpps.advice import observations
from mmpps.advice.field import WEEK, Field
from mmpps.advice.near_term import Experience
from mmpps.advice.outlooks import Moment, outlooks
from mmpps.advice.result import DAYS_AHEAD, Action, FieldAdvice, Outlook, Reason
from mmpps.advice.setup import FarmSetup
from mmpps.data.events import DAYS_TO_WORK
from mmpps.work import Progress, quiet

WATCH_CHANCE = 0.04
"""A field is watched from this chance of reaching the threshold by the next usual visit. See docs/near-term.md."""
# The rest are judgements. A watched field is seen again within so many days, from so high a chance within a week.
_SOONER = ((0.5, 3), (0.2, 5), (0.0, 7))
# A count is too old once a visit is this many days overdue, on a round of a week or longer; and always after two weeks.
_OVERDUE_DAYS = 3


def advise_moments(
    fields: Sequence[Field],
    experience: Experience,
    moments: Sequence[Moment],
    farm: FarmSetup,
    progress: Progress = quiet,
) -> list[FieldAdvice]:
    """The advice at each moment. Nothing later than a moment bears on it."""
    found = []
    for index, (moment, outlook) in enumerate(
        zip(moments, outlooks(fields, experience, moments), strict=True)
    ):
        progress(index / len(moments))
        found.append(_advice(fields[moment.field], moment, outlook, farm))
    return found


def uncounted(field: Field, threshold: float | None, day: float | None) -> FieldAdvice:
    """For a field that had no count by `day`."""
    as_of = None if day is None else field.time_of(day)
    return FieldAdvice(field, "count" if threshold else None, "uncounted", threshold, as_of, scout_time=as_of)


def _advice(field: Field, moment: Moment, outlook: Outlook, farm: FarmSetup) -> FieldAdvice:
    pest, visit, threshold, axis = field.pest, moment.visit, moment.threshold, field.series.axis
    settings, counted = farm.settings(field.series.group), float(pest.time[visit])
    events = [e for e, day in zip(field.series.events, field.event_days, strict=True) if day <= moment.known]
    since = max((event.time for event in events if event.time < counted), default=-math.inf)
    last_event = events[-1] if events else None
    crash = observations.unexplained_crash(field, visit, threshold)
    advice = FieldAdvice(
        field,
        None,
        "no-threshold",
        threshold,
        as_of=counted if moment.day == field.days[visit] else field.time_of(moment.day),
        visit=visit,
        counted=counted,
        latest=observations.mean_at(pest, visit),
        trend=observations.direction(pest, visit, since),
        chance=None if outlook.chance is None else float(outlook.chance[int(WEEK) - 1]),
        outlook=outlook,
        last_event=last_event,
        effect=observations.spray_effect(field, last_event, visit) if last_event else None,
        repeated=observations.repeated_product(events),
        crash=crash if crash and axis.write(crash.last) not in settings.natural_falls else None,
        doubtful_remark=observations.doubtful_remark(field, counted, moment.known),
        safe_after=axis.read(settings.safe_after) if settings.safe_after else None,
    )
    action, reason, day = _decide(advice, moment)
    in_doubt = threshold and reason in ("over", "may-reach", "low")
    return replace(
        _with_enemies(advice, since),
        action=action if threshold else None,
        reason=reason if threshold else "no-threshold",
        scout_time=None if day is None else field.time_of(max(day, moment.day)),
        more_samples=observations.more_samples(pest, visit, threshold or 0.0) if in_doubt else None,
    )


def _with_enemies(advice: FieldAdvice, since: float) -> FieldAdvice:
    enemies = advice.field.enemies
    visit = -1 if enemies is None else int(np.searchsorted(enemies.time, advice.counted or 0.0, "right")) - 1
    if enemies is None or visit < 0 or enemies.time[visit] != advice.counted:
        return advice
    trend = observations.direction(enemies, visit, since)
    return replace(advice, enemies=observations.mean_at(enemies, visit), enemy_trend=trend)


def _decide(advice: FieldAdvice, moment: Moment) -> tuple[Action, Reason, float | None]:
    """The action, its reason, and the day of the next visit. The first rule that applies decides."""
    field, event = advice.field, advice.last_event
    counted, pause = (
        float(field.days[moment.visit]),
        min(round(field.usual_pause(moment.visit)), DAYS_AHEAD) or 1,
    )
    safe = math.inf if advice.safe_after is None else field.day_of(advice.safe_after)
    if moment.day > safe:
        return "leave", "crop-safe", None
    if event and event.time >= field.pest.time[moment.visit]:
        return "count", "treated", field.day_of(event.time) + DAYS_TO_WORK
    if moment.day - counted > min(max(pause, WEEK) + _OVERDUE_DAYS, DAYS_AHEAD):
        return "count", "old", moment.day
    if advice.threshold is None or advice.outlook is None or advice.outlook.chance is None:
        return "leave", "low", counted + pause
    if field.pest.mean[moment.visit] >= advice.threshold:
        if event and event.kind == "spray" and counted < (due := field.day_of(event.time) + DAYS_TO_WORK):
            return "count", "too-soon", due
        return "treat", "over", moment.day + DAYS_TO_WORK
    # The visit is due a pause after the count, but may slip, so never less than a week is looked at.
    ahead = min(max(counted + pause - moment.day, WEEK), safe - moment.day)
    chance = advice.outlook.chance[min(max(round(ahead), 1), DAYS_AHEAD) - 1]
    # One doubling from the threshold, and on its way: no history should talk a grower out of looking.
    closing = advice.trend == "rising" and 2 * field.pest.mean[moment.visit] >= advice.threshold
    if chance < WATCH_CHANCE and not closing:
        return "leave", "low", counted + pause
    wait = next(days for chance, days in _SOONER if (advice.chance or 0.0) >= chance)
    return "watch", "may-reach", counted + min(wait, pause)
