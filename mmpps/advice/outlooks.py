"""The next two weeks of many fields at once. Every near-term figure in MMPPS comes from here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.advice.field import Field
from mmpps.advice.near_term import Experience, predict
from mmpps.advice.result import DAYS_AHEAD, LEVELS, Outlook


@dataclass(frozen=True)
class Moment:
    """The `field` at this index on a `day`, with its latest `visit` by then, and the events up to the day `known`."""

    field: int
    visit: int
    day: float
    known: float
    threshold: float | None


def outlooks(fields: Sequence[Field], experience: Experience, moments: Sequence[Moment]) -> list[Outlook]:
    """An outlook for each moment. All the `fields` inform one another, as far as they had been counted by then."""
    if not moments:
        return []
    days = np.array([moment.day for moment in moments])[:, None] + np.arange(1, DAYS_AHEAD + 1)
    counted = np.array([fields[moment.field].days[moment.visit] for moment in moments])
    thresholds = np.array([moment.threshold or np.nan for moment in moments])
    with_counts = {index: place for place, index in enumerate(i for i, f in enumerate(fields) if len(f.pest))}
    prediction = predict(
        [fields[index].visits for index in with_counts],
        experience,
        np.array([with_counts[moment.field] for moment in moments]),
        np.array([moment.visit for moment in moments]),
        days - counted[:, None],
        today=np.array([_known_until(fields[moment.field], moment) for moment in moments]),
        scale_hint=next((moment.threshold for moment in moments if moment.threshold), None),
    )
    quantiles, chances = (
        prediction.quantiles(np.array(LEVELS)),
        prediction.chance(np.nan_to_num(thresholds, nan=1)),
    )
    found = []
    for moment, own_days, own, chance in zip(moments, days, quantiles, chances, strict=True):
        field = fields[moment.field]
        times = np.array([field.time_of(day) for day in own_days.tolist()])
        found.append(Outlook(times, own, chance if moment.threshold else None))
    return found


def _known_until(field: Field, moment: Moment) -> float:
    """The moment's day, or that of a later event which is already on record."""
    return max([moment.day, *(day for day in field.event_days.tolist() if day <= moment.known)])
