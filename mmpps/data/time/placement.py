"""Puts the times of one series on an axis. A season that runs over New Year stays one season."""

from calendar import isleap
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.roles import DateOrder, TimeKind
from mmpps.data.time.axis import TimeAxis
from mmpps.data.time.dates import standard_week_start

SEASON_GAP = 120
"""Days without a sample that part one season from the next. A judgement."""
_SHORTEST_OFF_SEASON = 1 / 4
"""The share of a year that a pause must exceed to be the time between seasons. A judgement."""
_PERIODS = {"date": 366, "day-of-year": 366, "standard-week": 52, "iso-week": 53}
_LEAP_DAY = 60


def season_start(values: Floats, period: float, *, by_order_only: bool = False) -> float | None:
    """Where a season that runs over New Year starts, for places in a year given in the table's order.

    `values` are days, weeks or months, of which a year has `period`. None if the season does not run over New
    Year. The order of the rows decides where it is plain; else, unless `by_order_only`, the long pause in the
    sampling is taken as the time between seasons.
    """
    if len(values) < 2:
        return None
    distinct, firsts = np.unique(values, return_index=True)
    met = values[np.sort(firsts)]
    steps = np.diff(met)
    drops = np.flatnonzero(steps < 0)
    if len(drops) == 1 and met[-1] < met[0] and -steps[drops[0]] > period / 2:
        return float(met[0])
    if by_order_only or len(distinct) < 3:
        return None
    gaps = np.diff(distinct)
    widest = int(gaps.argmax())
    over_new_year = distinct[0] + period - distinct[-1]
    usual = np.delete(gaps, widest).max()
    if gaps[widest] > max(_SHORTEST_OFF_SEASON * period, 2 * over_new_year) and (
        len(drops) or over_new_year <= 2 * usual + 1
    ):
        return float(distinct[widest + 1])
    return None


@dataclass(frozen=True, eq=False)
class RowTimes:
    """The time of each row, NaN where there is none.

    `values` are plain numbers, or the ordinals of dates, or, if `cyclic`, places in a year: a week, a day of
    the year, or for a date the day of a leap year. The year is then in `years`, or is `first_year`, or
    unknown.
    """

    column: int
    kind: TimeKind
    values: Floats
    unit: str
    cyclic: bool = False
    date_order: DateOrder = ""
    years: Floats | None = None
    first_year: int | None = None

    @property
    def yearless(self) -> bool:
        return self.cyclic and self.years is None and self.first_year is None

    def ordinals(self, rows: Ints) -> Floats:
        """The calendar days of one series' rows. A week stands at its fourth day."""
        values = self.values[rows]
        if not self.cyclic or not len(rows):
            return values
        years = self._years(rows)
        days = np.empty(len(rows))
        for year in np.unique(years).tolist():
            here = years == year
            days[here] = self._days(year, values[here])
        return days

    def place(self, rows: Ints, counted: Ints) -> tuple[Floats, TimeAxis]:
        """The times of one series' rows, and their axis. `counted` are the places in `rows` with a count."""
        if self.kind == "number" or not len(rows):
            return self.values[rows], TimeAxis(self.unit)
        days = self.ordinals(rows)
        first = int(counted[days[counted].argmin()] if len(counted) else days.argmin())
        if self.kind == "standard-week":
            weeks = 52 * self._years(rows) + self.values[rows] - 1
            start = int(weeks[first])
            return weeks - start, _week_axis(start, int(weeks.max()) - start, self.yearless)
        origin = int(days[first])
        if self.kind == "day-of-year" and self.yearless:
            # With no year there is no full date to give, so the answer keeps the user's own day numbers.
            origin -= int(self.values[rows[first]])
        axis = TimeAxis(self.unit, date.fromordinal(origin), yearless=self.yearless)
        return (days - origin) / (7 if self.unit == "week" else 1), axis

    @cached_property
    def _season_start(self) -> float | None:
        return season_start(self.values[~np.isnan(self.values)], _PERIODS[self.kind])

    def _years(self, rows: Ints) -> Ints:
        values, period = self.values[rows], _PERIODS[self.kind]
        if self.years is not None:
            # A whole season is often filed under the year in which it began.
            written = self.years[rows].astype(np.int64)
            years = written.copy()
            for year in np.unique(written).tolist():
                here = written == year
                start = season_start(values[here], period, by_order_only=True)
                if start is not None:
                    years[here & (values < start)] += 1
            return years
        start = season_start(values, period)
        # A field that was first sampled in January belongs to the season that the others began.
        if start is None and self._season_start is not None and values.max() < self._season_start:
            start = self._season_start
        later = np.zeros(len(rows), np.int64) if start is None else (values < start).astype(np.int64)
        if self.first_year is not None:
            return self.first_year + later
        # The stand-in is a common year of 52 weeks, unless the data need 2004, a leap year of 53.
        long = np.floor(values) == (_LEAP_DAY if self.kind == "date" else period)
        needs_long_year = long.any() and self.kind != "standard-week"
        return (2004 - int(later[long][0]) if needs_long_year else 2001) + later

    def _days(self, year: int, values: Floats) -> Floats:
        new_year = date(year, 1, 1).toordinal()
        if self.kind == "iso-week":
            return date.fromisocalendar(year, 1, 4).toordinal() + 7 * (values - 1)
        if self.kind == "standard-week":
            return new_year + 3 + 7 * (values - 1) + (isleap(year) & (values >= 10))
        no_leap_day = self.kind == "date" and not isleap(year)
        return new_year + values - 1 - (no_leap_day & (values >= _LEAP_DAY + 1))


@lru_cache(maxsize=256)
def _week_axis(start: int, span: int, yearless: bool) -> TimeAxis:
    """Standard weeks are evenly spaced in time, though not all have 7 days. `start` is 52·year + week − 1."""
    middles = [
        standard_week_start(week // 52, week % 52 + 1).toordinal() + 3
        for week in range(start, start + span + 2)
    ]
    knots = tuple((float(week), float(middle - middles[0])) for week, middle in enumerate(middles))
    return TimeAxis("week", date.fromordinal(middles[0]), knots, yearless)
