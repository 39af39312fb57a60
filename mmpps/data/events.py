"""Sprays, releases and cuts: what was done to a field, as against what happened in it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from mmpps.arrays import Floats
from mmpps.data.labels import label_key
from mmpps.data.time.axis import TimeAxis
from mmpps.words import mark

EventKind = Literal["spray", "release", "cut"]
EVENT_KINDS: dict[EventKind, str] = {"spray": mark("Spray"), "release": mark("Release"), "cut": mark("Cut")}

# Most products have done their work this many days after a treatment. A judgement.
DAYS_TO_WORK = 3


@dataclass(frozen=True)
class Event:
    """Something done at `time`, on its series' axis. One at the time of a count came after that count.

    `name` is the product or the enemy released. `record` is its place in the dataset's `events`, or None if it was
    read from a column of the table. If all that is known is that it came `between` two visits, `time` is half way.
    """

    time: float
    kind: EventKind = "spray"
    name: str = ""
    note: str = ""
    record: int | None = None
    between: tuple[float, float] | None = None


@dataclass(frozen=True)
class EventRecord:
    """An event as the user records it, and a project stores it.

    `field` is a series' label, or a part of it; blank means every field. `when` is as `TimeAxis.write` gives it: a
    date, or off a calendar a number.
    """

    field: str = ""
    when: str = ""
    kind: EventKind = "spray"
    name: str = ""
    note: str = ""


def time_after_count(time: float, counted: Floats, axis: TimeAxis) -> float:
    """`time`; or, if one of the rising times `counted` is later on the same day, the last that is."""
    if axis.origin is None or axis.knots:
        return time
    later = counted[(counted > time) & (counted < axis.time_after(math.floor(axis.days(time) + 1e-9) + 1))]
    return float(later[-1]) if len(later) else time


def distinct_events(events: Iterable[Event]) -> tuple[Event, ...]:
    """In time order, each once. The first mention of an event takes a name or a note that it lacks from the others."""
    kept: list[Event] = []
    for event in sorted(events, key=lambda event: event.between is not None):
        at = next((at for at, other in enumerate(kept) if _same(other, event)), None)
        if at is None:
            kept.append(event)
        else:
            kept[at] = replace(kept[at], name=kept[at].name or event.name, note=kept[at].note or event.note)
    return tuple(sorted(kept, key=lambda event: event.time))


def _same(known: Event, other: Event) -> bool:
    if other.between:
        together = other.between[0] <= known.time < other.between[1]
    else:
        together = math.isclose(known.time, other.time, abs_tol=1e-9)
    if not together or known.kind != other.kind:
        return False
    # "Pirimor" and "Pirimor 50 WG" are one product.
    first, second = (set(label_key(event.name).split()) for event in (known, other))
    return first <= second or second <= first
