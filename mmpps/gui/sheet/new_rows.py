"""Rows to add under a table: those of the next visit, ready for their counts, and pasted ones."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property

import numpy as np

from mmpps.data import cells, limits
from mmpps.data.dataset import Dataset
from mmpps.data.findings import quoted
from mmpps.data.roles import DATE_ORDERS, DateOrder
from mmpps.data.series import Series
from mmpps.data.table import Cell, Row
from mmpps.data.time.dates import from_serial, read_date
from mmpps.data.values import is_value
from mmpps.errors import InputError
from mmpps.words import Locale, tr

# The roles of the columns that say where and how a sample is taken, which the next visit repeats.
_REPEATED = ("group", "effort", "weight", "year", "season", "cycle")
_IN_FIGURES = re.compile(r"\d\d?(\D)\d\d?(?:\1(\d{2}|\d{4}))?(\.?)")


class NewRows:
    """For the table of `dataset`, in which `fields` are the running season's series that have counts."""

    def __init__(self, dataset: Dataset, fields: Sequence[Series]) -> None:
        self._dataset, self._fields, self._table = dataset, fields, dataset.table
        self.latest = max(fields, key=lambda one: (one.axis.date(one.prey.time[-1]), one.prey.time[-1]))
        """The series that was counted last."""
        self._roles, self._parts = dataset.roles, dict[date | float, dict[str, str]]()
        self._time = next(iter(dataset.having("time")), None)
        self._last_day = self.latest.axis.date(float(self.latest.prey.time[-1]))
        self._last_text = self._time_text(self._visit(self.latest, 1))

    @cached_property
    def is_dated(self) -> bool:
        """Whether the table gives dates, and not the numbers of weeks or days."""
        number = _number(self._last_text)
        return self._last_day is not None and bool(number is None or self._order or from_serial(number))

    @cached_property
    def _order(self) -> DateOrder | None:
        """The order in which the latest row's date reads as the latest count's."""
        orders = filter(None, (self._dataset.timing.date_order, *DATE_ORDERS))
        last = self._last_day and (self._last_day.month, self._last_day.day)
        return next((o for o in orders if (at := read_date(self._last_text, o)) and at[1:3] == last), None)

    def _visit(self, series: Series, back: int) -> list[int]:
        """The table's rows for the visit so many from the end."""
        pest, times = series.prey, np.unique(series.prey.time)
        if pest.rows is None or back > len(times):
            return []
        return sorted(set(pest.rows[pest.time == times[-back]].tolist()))

    def _time_text(self, rows: Sequence[int]) -> str:
        if self._time is None:
            return ""
        texts = (self._table.rows[row][self._time].strip() for row in rows)
        return next(filter(None, texts), "")

    def usual_time(self) -> date | float | None:
        """When the next visit falls, at the latest pause: a date if the table `is_dated`, or else its number."""
        if self.is_dated and self._last_day:
            days = sorted(
                {d for t in np.unique(self.latest.prey.time)[-2:] if (d := self.latest.axis.date(t))}
            )
            return date.fromordinal(self._last_day.toordinal() + ((days[-1] - days[0]).days or 7))
        last, before = (_number(self._time_text(self._visit(self.latest, n))) for n in (1, 2))
        return None if last is None else last + (last - before if before is not None and before < last else 1)

    def next_visit(self) -> list[Row]:
        """A row for each of those of each field's latest visit, with its labels but with no time and no counts."""
        table, roles, found = self._table, self._roles, dict[int, Row]()
        for series in self._fields:
            rows = self._visit(series, 1)
            last, before = ([table.rows[row] for row in own] for own in (rows, self._visit(series, 2)))
            kept = [
                role in _REPEATED or (not role and _labels_samples(at, last, before))
                for at, role in enumerate(roles)
            ]
            for index, row in zip(rows, last, strict=True):
                found[index] = tuple(text * keep for text, keep in zip(row, kept, strict=True))
        return [found[index] for index in sorted(found)]

    def at_time(self, row: Row, when: date | float) -> Row:
        """The row with its time written as the table's others are."""
        parts = self._parts.get(when) or self._parts.setdefault(when, self._time_parts(when))
        return tuple(map(parts.get, self._roles, row))

    def _time_parts(self, when: date | float) -> dict[str, str]:
        """The cells that give a time, by their columns' roles."""
        parts: dict[str, str] = {}
        if isinstance(when, date):
            parts = {"time": self._spelt(when), "month": str(when.month), "day": str(when.day)}
            if self._time is None or not self._has_year:
                parts["year"] = str(when.year)
        else:
            parts["time"] = cells.write_number(when, min(cells.proven_marks([self._last_text]), default="."))
        return parts

    @cached_property
    def _has_year(self) -> bool:
        moment = read_date(self._last_text, self._order or "dmy")
        return moment is None or moment.year is not None

    def _spelt(self, when: date) -> str:
        """Among dates in figures, one in another order could be misread, or look swapped by a spreadsheet."""
        if (like := _IN_FIGURES.fullmatch(self._last_text)) and self._order in ("dmy", "mdy"):
            parts = [f"{when.day:02}", f"{when.month:02}"][:: -1 if self._order == "mdy" else 1]
            year = [str(when.year)[-len(like[2]) :]] if like[2] else []
            return like[1].join(parts + year) + like[3]
        return when.isoformat() if self._has_year else f"{when.day} {Locale().months[when.month - 1]}"

    def pasted(self, block: Sequence[Row]) -> list[Row] | None:
        """Whole rows from a spreadsheet, in the table's columns; None if `block` is only some cells of rows.

        With a header the columns may be in any order, and InputError says which one is missing. Visits that the
        table already has, count for count, are dropped.
        """
        table, needed = self._table, self._dataset.having("time", "month", "day", "group", "pest")
        titles = [" ".join(text.split()).casefold() for text in block[0]]
        own = [table.title(at).casefold() for at in range(table.width)]
        if any(title in titles and not is_value(title) for title in own) and titles[: len(own)] != own:
            if missing := [table.title(at) for at in needed if own[at] not in titles]:
                raise InputError(tr("The pasted rows have no column {name}.", name=quoted(missing[0])))
            places = [titles.index(title) if title in titles else None for title in own]
            block = block[1:]
        elif max(map(len, block)) > max(needed):
            places, block = list(range(table.width)), block[titles[: len(own)] == own :]
        else:
            return None
        rows = [tuple(row[at] if at is not None and at < len(row) else "" for at in places) for row in block]
        return self._unseen(self._with_own_dates([row for row in rows if any(row)]))

    def _with_own_dates(self, rows: list[Row]) -> list[Row]:
        """A spreadsheet copies dates as it shows them. Of two readings, the one nearer the latest count is meant."""
        if (at := self._time) is None or not self.is_dated or not (last := self._last_day):
            return rows
        readings, texts = list[dict[str, date]](), {row[at] for row in rows}
        for order in DATE_ORDERS:
            readings.append({})
            for text in texts:
                if moment := read_date(text, order):
                    years = [moment.year] if moment.year else [last.year - 1, last.year, last.year + 1]
                    with suppress(ValueError):
                        days = [date(year, moment.month, moment.day) for year in years]
                        readings[-1][text] = min(days, key=lambda day: abs(day - last))
        best = min(readings, key=lambda days: (-len(days), sum(abs((d - last).days) for d in days.values())))
        return [self.at_time(row, best[row[at]]) if row[at] in best else row for row in rows]

    def _unseen(self, rows: list[Row]) -> list[Row]:
        where = self._dataset.having("time", "month", "day", "year", "season", "group")
        counts = self._dataset.having("pest")

        def visits(some: Sequence[Row]) -> dict[Row, Counter[Row]]:
            found = defaultdict[Row, Counter[Row]](Counter)
            for row in some:
                found[tuple(row[at] for at in where)][tuple(row[at] for at in counts)] += 1
            return found

        had = visits(self._with_own_dates(list(self._table.rows)))
        old = {visit for visit, own in visits(rows).items() if own == had.get(visit)}
        return [row for row in rows if tuple(row[at] for at in where) not in old]

    def added(self, rows: Sequence[Row]) -> tuple[Dataset, dict[Cell, str]]:
        """The dataset with `rows` under its last, and what is wrong with any of their cells.

        InputError says why it cannot be read, if no cell of theirs is the cause.
        """
        table = self._table
        end = len(table.rows)
        while end and not any(table.rows[end - 1]):
            end -= 1
        limits.check_shape(end + len(rows), table.width)
        dataset = self._dataset.with_table(table.with_block(end, 0, rows))
        bad = {(row - end, at): why for (row, at), why in dataset.extraction.bad.items() if row >= end}
        if not bad:
            dataset.series()
        return dataset, bad


def _number(text: str) -> float | None:
    return None if cells.is_missing(text) else cells.read_number(text)


def _labels_samples(column: int, last: Sequence[Row], before: Sequence[Row]) -> bool:
    """Whether an unused column is the like of a plant's number: the same at two visits, or 1, 2, 3… at the only one."""
    texts = [row[column] for row in last]
    numbered = len(texts) > 1 and texts == [str(number + 1) for number in range(len(texts))]
    return numbered or texts == [row[column] for row in before]
