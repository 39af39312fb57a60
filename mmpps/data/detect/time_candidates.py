"""Sorts a table's columns by how they could hold the time."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

from mmpps.data import vocabulary
from mmpps.data.detect.assignment import Assignment, measurement_columns
from mmpps.data.detect.column_profile import ColumnProfile
from mmpps.data.detect.trap_periods import TrapPeriod, trap_period
from mmpps.data.labels import filled_down
from mmpps.data.time import dates, time_labels

_MOST_WEEK_LABELS = 7
"""Different texts in a column of weeks of the month: five, and room for typos. A judgement."""
_MOST_DATE_COLUMNS = 6
"""Columns of dates that are tried in pairs. A judgement, to save time."""
_PLOT_LABEL = re.compile(r"\d\d?-\d\d?")
_ABBREVIATIONS = vocabulary.Words("w d")
_VISITS = vocabulary.Words(
    "visit round survey census sampling occasion session assessment evaluation visita avaliacao muestreo coleta "
    "releve passage tournee bonitur"
)
_TIMED = vocabulary.Words("age deg code date")
_HIGHEST = {"year": 3000, "month": 12, "day": 31}


@dataclass(frozen=True)
class TimeCandidates:
    """What the rules choose from: the unassigned columns, sorted by how they could hold time."""

    assignment: Assignment

    @cached_property
    def filled(self) -> list[ColumnProfile]:
        return [column for column in self.assignment.unassigned if column.content != "empty"]

    @cached_property
    def dated(self) -> list[ColumnProfile]:
        return [column for column in self.filled if _is_dated(column)]

    @cached_property
    def periods(self) -> list[TrapPeriod]:
        """The pairs of dates between which traps were out."""
        order = self.assignment.options.date_order
        spelt = [column for column in self.dated if column.content == "date"][:_MOST_DATE_COLUMNS]
        return [period for start, end in permutations(spelt, 2) if (period := trap_period(start, end, order))]

    @cached_property
    def sampling_date(self) -> ColumnProfile | None:
        """The likeliest of the dates that are not those of sowing, harvest and the like.

        A trap's catch is dated when it was collected, since it was not known before.
        """
        sampled = [column for column in self.dated if not vocabulary.OTHER_DATE.within(column.header)]
        likeliest = max(
            sampled, key=lambda c: (vocabulary.DATE.matches(c.header), len(c.tally)), default=None
        )
        if likeliest and vocabulary.DATE.matches(likeliest.header):
            return likeliest
        return next((period.end for period in self.periods if likeliest in (None, period.start)), likeliest)

    @cached_property
    def time_like(self) -> list[ColumnProfile]:
        """The columns other than dates that look like time, by header or by content."""
        undated = [column for column in self.filled if column not in self.dated]
        found = [c for c in undated if c.looks_like_time and not _names_plots(c)]
        measured = [column for column in found if _measures_something(column)]
        running = (column for column in self.assignment.unassigned_numbers if column.runs_like_time)
        others = self.dated or any(column not in measured for column in found) or any(running)
        return [column for column in found if not (others and column in measured)]

    @cached_property
    def readable(self) -> list[ColumnProfile]:
        """Those of `time_like` that hold values, not words."""
        return [column for column in self.time_like if column.content != "text"]

    @cached_property
    def year(self) -> ColumnProfile | None:
        """It may be a column that the user named as a group."""
        grouping = (column for column in self.assignment.having("group") if column.time_unit == "year")
        return self.date_part("year") or next(grouping, None)

    @cached_property
    def month(self) -> ColumnProfile | None:
        return self.date_part("month")

    @cached_property
    def day(self) -> ColumnProfile | None:
        """The day of the month, or else the week of the month."""
        headed_date = (c for c in self.readable if vocabulary.DATE.matches(c.header) and c.mostly_up_to(31))
        day, month = self.date_part("day") or next(headed_date, None), self.month
        if day or not month or len(month.tally) < 2:
            return day
        return next((c for c in self.time_like if c.time_unit == "week" and _is_week_of(month, c)), None)

    @cached_property
    def finer_than_month(self) -> list[ColumnProfile]:
        return [column for column in self.readable if column not in (self.year, self.month)]

    @cached_property
    def unknown_numbers(self) -> list[ColumnProfile]:
        """The columns of numbers whose headers say nothing that is known."""
        return [
            c for c in measurement_columns(self.assignment) if not (c.is_pest or c.is_enemy or c.is_exposure)
        ]

    @cached_property
    def abbreviated(self) -> list[ColumnProfile]:
        """The columns that are headed W or D, and run like weeks or days."""
        numbers = self.assignment.unassigned_numbers
        return [c for c in numbers if _ABBREVIATIONS.matches(c.header) and c.whole and c.runs_like_time]

    @cached_property
    def visits(self) -> list[ColumnProfile]:
        """The columns that number the visits: "Round", "Survey no."."""
        return [c for c in self.unknown_numbers if c.is_headed_as(_VISITS) and c.whole and len(c.tally) > 2]

    @cached_property
    def spare(self) -> int:
        """How many columns would be left for the counts, if one of the `unknown_numbers` were the time."""
        return len(measurement_columns(self.assignment)) + len(self.assignment.having("pest")) - 1

    def date_part(self, unit: str) -> ColumnProfile | None:
        """The first column that is headed as `unit` ("year", "month" or "day") and stays within its range."""
        return next(
            (c for c in self.readable if c.time_unit == unit and c.mostly_up_to(_HIGHEST[unit])), None
        )


def _measures_something(column: ColumnProfile) -> bool:
    """Whether a unit of time heads a measurement, as in "Sunshine hours", "Rainy days" or "Nights out"."""
    if column.content != "number" or column.rising or column.runs_like_time:
        return False
    weather = vocabulary.NOT_A_COUNT.within(column.header) and not _TIMED.within(column.header)
    return weather or column.is_exposure


def _names_plots(column: ColumnProfile) -> bool:
    """Whether a column is headed as plots, or as traps or plants that are labelled 1-1, 1-2."""
    numbered = column.is_headed_as(vocabulary.REPLICATE) and all(map(_PLOT_LABEL.fullmatch, column.tally))
    return numbered or column.is_headed_as(vocabulary.GROUP)


def _is_dated(column: ColumnProfile) -> bool:
    if column.is_year or _names_plots(column):
        return False
    if column.content == "number" and vocabulary.DATE.within(column.header):
        return not column.mostly_up_to(dates.FIRST_SERIAL)
    return column.content == "date" and any(re.search(r"\d", text) for text in column.tally)


def _is_week_of(month: ColumnProfile, week: ColumnProfile) -> bool:
    pairs = set(zip(week.texts, filled_down(month.texts), strict=True))
    read = {(time_labels.week_number(text), dates.month_number(name)) for text, name in pairs}
    known = {(number, month) for number, month in read if number and month}
    return (
        len(week.tally) <= _MOST_WEEK_LABELS
        and 2 * len(known) > len(pairs)
        and time_labels.weeks_restart(known)
    )
