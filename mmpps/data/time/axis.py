"""What the numbers on the time axis mean."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from mmpps.errors import InputError
from mmpps.words import MISSING, day, mark, number, tr

UNITS = {
    "": (mark("time unit"), mark("time units")),
    "hour": (mark("hour"), mark("hours")),
    "day": (mark("day"), mark("days")),
    "week": (mark("week"), mark("weeks")),
    "month": (mark("month"), mark("months")),
    "year": (mark("year"), mark("years")),
    "degree-day": (mark("degree-day"), mark("degree-days")),
}
_DAYS = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 30.4375, "year": 365.25}


@dataclass(frozen=True)
class TimeAxis:
    """A unit (a key of `UNITS`) and, on a calendar, the date of time 0.

    Where time does not run evenly against the calendar (degree-days, standard weeks), `knots` pairs rising
    times with days after `origin`; between knots the two are proportional, and beyond them the mean pace
    holds. Where the data name no year, the axis is `yearless`: the year of `origin` is a stand-in, never to
    be shown.
    """

    unit: str = ""
    origin: date | None = None
    knots: tuple[tuple[float, float], ...] = ()
    yearless: bool = False

    @property
    def singular(self) -> str:
        return tr(UNITS[self.unit][0])

    @property
    def plural(self) -> str:
        return tr(UNITS[self.unit][1])

    @property
    def week(self) -> float:
        """A week in this unit; infinite where that is not hours, days or weeks."""
        return {"hour": 168.0, "day": 7.0, "week": 1.0}.get(self.unit, math.inf)

    def length(self, time: float, digits: int = 3) -> str:
        """ "1 week", "2.5 weeks"."""
        return f"{(text := number(time, digits))} {self.singular if text == '1' else self.plural}"

    @property
    def title(self) -> str:
        """The label of a graph's axis."""
        if self.origin is not None:
            return tr("Date")
        return tr("Time ({unit})", unit=self.plural) if self.unit else tr("Time")

    def days(self, time: float) -> float:
        """Days from time 0 to `time`."""
        return _along(time, self.knots, 0) if self.knots else time * _DAYS.get(self.unit, 1.0)

    def date(self, time: float | None) -> date | None:
        """The day nearest to `time`; None off a calendar."""
        if self.origin is None or time is None or not math.isfinite(time):
            return None
        try:
            return self.origin + timedelta(days=math.floor(self.days(time) + 0.5))
        except OverflowError:
            return None

    def stamp(self, time: float | None) -> str | None:
        """The date of `time` in ISO 8601: "2010-01-05", or "--01-05" with no year; None off a calendar."""
        when = self.date(time)
        if when is None:
            return None
        return f"--{when.month:02}-{when.day:02}" if self.yearless else when.isoformat()

    def time(self, when: "_Date") -> float:
        """The time of a date, on a calendar axis."""
        if self.origin is None:
            raise ValueError("this axis is not on a calendar")
        return self.time_after(float((when - self.origin).days))

    def time_after(self, days: float) -> float:
        """The time that is so many days from time 0."""
        return _along(days, self.knots, 1) if self.knots else days / _DAYS.get(self.unit, 1.0)

    def write(self, time: float) -> str:
        """A time as a project stores it, so that it outlasts a change of origin: its `stamp`, or else its number."""
        return self.stamp(time) or f"{time:.12g}"

    def read(self, text: str) -> float:
        """The time of what `write` gave, or a user typed in that form. With no year, the nearest to the season."""
        text = text.strip()
        try:
            if self.origin is None:
                return _finite(float(text))
            if not self.yearless:
                return self.time(date.fromisoformat(text))
            month, day_of_month = map(int, text.split("-")[-2:])
            # The 29th of February is the day after the 28th, in whichever year stands in.
            after_first = timedelta(date(2000, month, day_of_month).day - 1)
            dates = (date(self.origin.year + shift, month, 1) + after_first for shift in (-1, 0, 1))
            middle = self.origin + _HALF_A_SEASON
            return self.time(min(dates, key=lambda when: abs(when - middle)))
        except (ValueError, OverflowError):
            if self.origin is None:
                wrong = mark("“{text}” is not a number. These counts have no dates: give the time in {unit}.")
            else:
                wrong = mark("“{text}” is not a date such as 2026-12-19.")
            raise InputError(tr(wrong, text=text[:60], unit=self.plural)) from None

    def say(self, time: float | None, *, within: float | None = None, year: bool = False) -> str:
        """A time for a sentence or a table: "5 Jan", "week 8.6" or "time 8.6".

        `within` is its uncertainty, which limits the digits. `year` adds the year to a date, where one is known.
        """
        if time is None or not math.isfinite(time):
            return MISSING
        if when := self.date(time):
            return day(when, year=year and not self.yearless)
        digits = max(3, len(str(int(abs(time)))) + 1)
        name = self.singular if self.unit else tr("time")
        return f"{name} {number(time, digits, within=within)}"


_Date = date
# A date with no year is taken to lie from about a month before the first count to eleven after.
_HALF_A_SEASON = timedelta(150)


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError(value)
    return value


def _along(value: float, knots: tuple[tuple[float, float], ...], side: int) -> float:
    given, wanted = np.array(knots).T[:: 1 - 2 * side]
    inside = min(max(value, given[0]), given[-1])
    pace = (wanted[-1] - wanted[0]) / (given[-1] - given[0])
    return float(np.interp(inside, given, wanted) + (value - inside) * pace)
