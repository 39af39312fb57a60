"""Puts the time of an event, as someone wrote it, on a series' axis."""

import math
from datetime import date, timedelta

from mmpps.data import cells, vocabulary
from mmpps.data.roles import DateOrder, TimeKind
from mmpps.data.time import dates
from mmpps.data.time.axis import TimeAxis
from mmpps.data.time.dates import Moment
from mmpps.data.time.time_labels import read_time_label


def read_moment(text: str, order: DateOrder) -> Moment | None:
    """The day that `text` names, in any usual spelling or as a spreadsheet's number. A month alone is no day."""
    if cells.is_number(text) and (moment := dates.from_serial(cells.read_number(text) or 0)):
        return moment
    numbers = [word for word in vocabulary.words(text) if word.isdecimal()]
    if not any(len(number) != 4 for number in numbers) or (
        len(vocabulary.words(text)) == 2 and len(max(numbers, key=len)) == 4
    ):
        return None
    return dates.read_date(text, order or "dmy")


def _nearest(days: list[date], axis: TimeAxis, near: float) -> float:
    return min((axis.time(day) for day in days), key=lambda time: abs(axis.days(time) - axis.days(near)))


def _years(axis: TimeAxis, near: float) -> range:
    year = (axis.date(near) or date(dates.LEAP_YEAR, 1, 1)).year
    return range(year - 1, year + 2)


def dated(moment: Moment, axis: TimeAxis, near: float) -> float:
    """The time of a day on a calendar `axis`. If either has no year, it is the one nearest to the time `near`."""
    years = [moment.year] if moment.year and not axis.yearless else _years(axis, near)
    return _nearest([date(year, moment.month, 1) + timedelta(moment.day - 1) for year in years], axis, near)


def numbered(text: str, header: str, kind: TimeKind, axis: TimeAxis, near: float) -> float | None:
    """The time of "5" or "week 5" under `header`, where the counts' times are numbers of `kind`; else None."""
    label = None if cells.is_number(text) else read_time_label(text)
    value = label.value if label else cells.read_number(text)
    unit = (label.unit if label else "") or vocabulary.unit_of(header)
    if (
        value is None
        or math.isnan(value)
        or kind == "date"
        or (unit and axis.unit not in ("", unit, "degree-day"))
    ):
        return None
    if kind == "number":
        return value
    if not 1 <= value <= (366 if kind == "day-of-year" else 53):
        return None
    firsts = {
        "day-of-year": lambda year: date(year, 1, 1) + timedelta(value - 1),
        "standard-week": lambda year: dates.standard_week_start(year, int(min(value, 52))) + timedelta(3),
        "iso-week": lambda year: date.fromisocalendar(year, 1, 4) + timedelta(weeks=value - 1),
    }
    return _nearest([firsts[kind](year) for year in _years(axis, near)], axis, near)
