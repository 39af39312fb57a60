"""Finds the row along which time runs, if there is one. `DIRECTION_RULES` gives the order of the tests."""

import re
from dataclasses import dataclass
from itertools import pairwise

from mmpps.data import cells, event_words, vocabulary
from mmpps.data.roles import DATE_ORDERS
from mmpps.data.rules import first_answer
from mmpps.data.table import Row, filled_cells
from mmpps.data.time import dates
from mmpps.data.values import is_text, is_value

_FIRST_ROWS, _ROWS_JUDGED = 30, 200
"""The times are looked for in the first rows, and judged with this many rows from theirs on. Judgements."""
_FEWEST_TIMES, _FEWEST_BARE_TIMES = 3, 4
"""Values that make a run of times, and that do so with no word to say that they are times. Judgements."""
_SPELLED_SHARE = 0.7
"""A row is of dates or time labels if more than this share of its cells are. A judgement."""
_ENOUGH_COUNTS = 2
"""Numbers in one row that show counts to stand under dates. A judgement."""
_NEW_YEAR_DROP = 45
"""Week numbers fall by more than this at New Year, even if a few weeks were missed. A judgement."""
_LONGEST_STEP = 62
"""Days from one visit to the next, where dates are not spelt as such. A judgement."""
_NAMED_TIME = re.compile(
    r"(?P<prefix>\D*?)(?:(?P<date>(?:\d\d|\d{4})[-_./ ]\d\d|\d{1,4}[-_./]\d\d?[-_./]\d{1,4}|\d[._]\d\d)"
    r"|(?P<label>(?<![^\W\d_])[^\W\d_]+[ _.]?\d+|\d+[ _.]?[^\W\d_]+))"
)


@dataclass(frozen=True)
class TimeRow:
    """A row of `rows` that may hold the times: its `index`, and the columns from `start` to before `stop`."""

    rows: list[Row]
    index: int
    start: int
    stop: int

    @property
    def times(self) -> list[str]:
        return [text for text in self.rows[self.index][self.start : self.stop] if text.strip()]

    @property
    def headers(self) -> Row:
        """The cells to the left of the times."""
        return self.rows[self.index][: self.start]

    @property
    def under(self) -> list[Row]:
        return [row for row in self.rows[self.index + 1 : self.index + _ROWS_JUDGED] if filled_cells(row)]


def times_in_a_column(row: TimeRow) -> bool | None:
    """Down, if a column to the left holds times. A column of years only labels the rows."""
    under = row.under
    for at, header in enumerate(row.headers):
        down = [other[at] for other in under]
        years = vocabulary.unit_of(header) == "year" and (
            row.start > 1 or row.times[0].strip() not in ("0", "1")
        )
        named = vocabulary.names_time(header) or dates.is_date(down[0])
        if (
            named
            and not (years or event_words.column_kind(header))
            and 2 * sum(map(is_value, down)) > len(down)
        ):
            return False
    return None


def spelled_times(row: TimeRow) -> bool | None:
    """Dates, or labels such as "Week 3", run across if there are counts under them; else down."""
    times = row.times
    spelled = [text for text in times if is_value(text) and not cells.is_number(text)]
    if len(spelled) < _FEWEST_TIMES or len(spelled) <= _SPELLED_SHARE * len(times):
        return None
    needed = min(len(times) / 2, _ENOUGH_COUNTS)
    return any(sum(map(cells.is_number, other[row.start : row.stop])) >= needed for other in row.under)


def no_headed_numbers(row: TimeRow) -> bool | None:
    """Down, unless the row holds only numbers, after a cell that could head them."""
    return None if row.start and all(map(cells.is_number, row.times)) else False


def headed_as_time(row: TimeRow) -> bool | None:
    """Across, if the cell before the numbers names a time, and is not repeated under itself."""
    corner = row.headers[-1]
    if vocabulary.names_time(corner) and not any(other[row.start - 1] == corner for other in row.under):
        return True
    return None


def rising_over_named_rows(row: TimeRow) -> bool | None:
    """Across, if rising numbers with no header above them stand over rows that have names."""
    times, corner = row.times, row.headers[-1]
    headed = any(
        2 * filled_cells(other[row.start : row.stop]) > len(times) for other in row.rows[: row.index]
    )
    labelled = not corner.strip() or vocabulary.GROUP.within(corner)
    named = any(text.strip() and not is_value(text) for other in row.under for text in other[: row.start])
    # Under "Plot", numbers name the rows too, unless those beside it are 1, 2, 3 and so may be the plots.
    named = named or (vocabulary.GROUP.matches(corner) and times[0].strip() != "1")
    if len(times) >= _FEWEST_BARE_TIMES and not headed and labelled and named and _in_time_order(times):
        return True
    return None


DIRECTION_RULES = (
    times_in_a_column,
    spelled_times,
    no_headed_numbers,
    headed_as_time,
    rising_over_named_rows,
)
"""Each gives True for across and False for down. Where none applies, time runs down."""


def find_time_row(rows: list[Row], given: int | None, forced: bool) -> TimeRow | None:
    """The row along which time runs; None if time runs down. Only the first row with a run of values is tried.

    `given` is the row, from 0, that the user named. If `forced`, the user has said that time runs across.
    """
    for index in range(min(len(rows) - 1, _FIRST_ROWS)) if given is None else (given,):
        if respelt := _with_plain_times(rows[index]):
            row = _run_of_values([*rows[:index], respelt, *rows[index + 1 :]], index, _FEWEST_TIMES)
            headless = not any(
                filled_cells(other) > 1 for other in rows[:index] if row and other[row.start].strip()
            )
            if row and (forced or (headless and row.under and first_answer(DIRECTION_RULES, row))):
                return row
        if row := _run_of_values(rows, index, 2 if forced else _FEWEST_TIMES):
            return row if forced or (row.under and first_answer(DIRECTION_RULES, row)) else None
    return None


def _run_of_values(rows: list[Row], index: int, fewest: int) -> TimeRow | None:
    places = [at for at, text in enumerate(rows[index]) if is_value(text)]
    return TimeRow(rows, index, places[0], places[-1] + 1) if len(places) >= fewest else None


def _with_plain_times(row: Row) -> Row | None:
    """The `row`, with times that were made into the names of columns spelt as times; None if it has none.

    Such are 14_06, X14.06.2021 and "aphids week 3". They must share what comes before the time, and dates in figures
    must be in order, as the numbers of plots within blocks would seldom be.
    """
    found = {at: match for at, text in enumerate(row) if (match := _NAMED_TIME.fullmatch(text.strip()))}
    times = {
        at: re.sub("[_. ]", "/", m["date"]) if m["date"] else m["label"].replace("_", " ")
        for at, m in found.items()
    }
    prefixes = {match["prefix"] for match in found.values()}
    if len(times) < _FEWEST_TIMES or len(prefixes) > 1 or not all(map(is_value, times.values())):
        return None
    prefix, first = prefixes.pop(), min(found)
    if vocabulary.GROUP.within(prefix) or vocabulary.REPLICATE.within(prefix):
        return None
    if found[first]["date"] and not _dates_in_order(list(times.values())):
        return None
    spelt = all(is_value(row[at]) and not cells.is_number(row[at]) for at in found)
    # Numbers such as 14.06 may be a row of data, unless words head the columns before them.
    if spelt or (cells.is_number(row[first]) and not (first and all(map(is_text, row[:first])))):
        return None
    return tuple(times.get(at, text) for at, text in enumerate(row))


def _dates_in_order(texts: list[str]) -> bool:
    for order in DATE_ORDERS:
        days = [moment.ordinal for text in texts if (moment := dates.read_date(text, order))]
        steps = [[(b - a) % 366 for a, b in pairwise(run)] for run in (days, days[::-1])]
        if len(days) == len(texts) and any(all(0 < step <= _LONGEST_STEP for step in run) for run in steps):
            return True
    return False


def _in_time_order(times: list[str]) -> bool:
    """Whether numbers rise throughout, or are weeks that start again at New Year."""
    values = [cells.read_number(text) or 0 for text in times]
    drops = [a - b for a, b in pairwise(values) if a >= b]
    return not drops or (len(drops) == 1 and drops[0] > _NEW_YEAR_DROP and max(values) <= 53)
