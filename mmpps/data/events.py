"""Sprays, releases and cuts: what was done to a field, as against what happened in it."""

from dataclasses import dataclass
from typing import Literal

from mmpps.words import mark

EventKind = Literal["spray", "release", "cut"]
EVENT_KINDS: dict[EventKind, str] = {"spray": mark("Spray"), "release": mark("Release"), "cut": mark("Cut")}


@dataclass(frozen=True)
class Event:
    """Something done at `time`, on its series' axis. One at the time of a count came after that count.

    `name` is the product or the enemy released. `record` is its place in the dataset's `events`, or None if it was
    read from a column of the table.
    """

    time: float
    kind: EventKind = "spray"
    name: str = ""
    note: str = ""
    record: int | None = None


@dataclass(frozen=True)
class EventRecord:
    """An event as the user records it, and a project stores it.

    `field` is a series' label; blank means every field. `when` is as `TimeAxis.write` gives it: a date, or off a
    calendar a number.
    """

    field: str = ""
    when: str = ""
    kind: EventKind = "spray"
    name: str = ""
    note: str = ""
