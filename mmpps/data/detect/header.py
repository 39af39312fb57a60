"""Finds the header of a table whose time runs down."""

import re
from dataclasses import dataclass
from itertools import pairwise

from mmpps.data import cells, vocabulary
from mmpps.data.findings import quoted
from mmpps.data.table import Row, filled_cells, used_width
from mmpps.data.time import dates
from mmpps.data.values import is_text, is_value
from mmpps.errors import InputError
from mmpps.words import tr

_FIRST_ROWS, _LATER_ROWS = 300, 100
"""The header is looked for in the first rows. They and a spread of later ones show the columns. Judgements."""
_VALUE_SHARE, _LEAD_SHARE = 0.25, 0.7
"""The share of the fullest column's values that makes a column one of values, and fit to lead. Judgements."""
_COLUMNS_PER_TYPO = 3
"""A row of data may have words in one of this many columns of values. A judgement."""
_MOST_HEADER_ROWS = 3
"""A species, its replicates and their unit. A judgement."""


@dataclass(frozen=True)
class _ValueColumns:
    """The `indices` of the columns that hold values. `lead` is the first that is well filled, most often the time."""

    indices: list[int]
    lead: int

    def is_data(self, row: Row) -> bool:
        values = sum(is_value(row[at]) for at in self.indices)
        if values < min(2, len(self.indices)) or not is_value(row[self.lead]):
            return False
        return _COLUMNS_PER_TYPO * sum(is_text(row[at]) for at in self.indices) <= len(self.indices)

    def is_header(self, row: Row) -> bool:
        if is_value(row[self.lead]) or filled_cells(row) < min(2, len(self.indices)):
            return False
        texts = [row[at].strip() for at in self.indices if row[at].strip()]
        words = sum(map(is_text, texts))
        # Headers can be numbers (1, 2, 3 for plants, or years), but one number beside a word is a fact.
        numbered = len(texts) - words > 1 and all(text.isdecimal() for text in texts if not is_text(text))
        numbered = numbered and (vocabulary.names_time(row[self.lead]) or _are_numbered(texts[words:]))
        return 2 * len(texts) >= len(self.indices) and (
            words == len(texts) or numbered or words > len(texts) / 2
        )


def find_header(rows: list[Row]) -> range:
    """The rows of the header, from 0, among `rows` of one width. The data start where the range stops.

    The range is empty for a table with no header. Raises `InputError` where there is no table.
    """
    filled = [index for index, row in enumerate(rows[:_FIRST_ROWS]) if filled_cells(row)]
    columns = _value_columns(rows)
    if columns is None:
        if len(filled) < 2 or filled_cells(rows[filled[0]]) < 2:
            raise InputError(tr("There are no counts here: no column holds numbers."))
        return range(filled[0], filled[0] + 1)
    first = _first_data_row(rows, filled, columns)
    above = [index for index in filled if index < first]
    bottom = next((index for index in reversed(above) if columns.is_header(rows[index])), None)
    if bottom is None:
        return _header_of_values(rows, above, first, columns.lead)
    top = bottom
    while (
        top > 0
        and bottom - top + 1 < _MOST_HEADER_ROWS
        and _continues(rows[top - 1], rows[top], columns.lead)
    ):
        top -= 1
    return range(top, bottom + 1)


def _value_columns(rows: list[Row]) -> _ValueColumns | None:
    tried = [*rows[:_FIRST_ROWS], *rows[_FIRST_ROWS :: len(rows) // _LATER_ROWS + 1]]
    counts = [sum(map(is_value, column)) for column in zip(*tried, strict=True)]
    most = max(counts, default=0)
    indices = [at for at, count in enumerate(counts) if count > _VALUE_SHARE * most]
    if not indices:
        return None
    return _ValueColumns(indices, next(at for at in indices if counts[at] > _LEAD_SHARE * most))


def _first_data_row(rows: list[Row], filled: list[int], columns: _ValueColumns) -> int:
    """The first of the `filled` rows that holds data and is followed by more; one alone may be part of a title."""
    data = {index for index in filled if columns.is_data(rows[index])}
    steady = (index for index, following in pairwise(filled) if index in data and following in data)
    return next(steady, min(data, default=filled[-1]))


def _header_of_values(rows: list[Row], above: list[int], first: int, lead: int) -> range:
    """Where no row `above` the `first` row of data is worded: one that names the time before values, or none."""
    started = [index for index in above if filled_cells(rows[index]) > 1 and any(map(is_value, rows[index]))]
    if started and not re.search(r"\d", corner := rows[started[-1]][lead]) and vocabulary.names_time(corner):
        return range(started[-1], started[-1] + 1)
    first = started[0] if started else first
    return range(first, first)


def _are_numbered(texts: list[str]) -> bool:
    return all(a.isdecimal() and b.isdecimal() and int(b) - int(a) == 1 for a, b in pairwise(texts))


def _continues(upper: Row, lower: Row, lead: int) -> bool:
    """Whether two rows are one header: names over their units, or a species over its replicates."""
    if (
        filled_cells(upper) < 1
        or any(map(cells.is_number, upper))
        or dates.is_date(upper[min(1, len(upper) - 1)])
    ):
        return False
    texts = [text.strip() for text in lower if text.strip()]
    if filled_cells(upper) == 1:
        return not upper[lead].strip() and not upper[0].strip() and len(texts) > 2
    bracketed = all(re.fullmatch(r"[(\[].*[)\]]", text) for text in texts)
    repeats = len(set(texts)) < len(texts) or upper[lead] == lower[lead]
    return (
        bracketed
        or repeats
        or not lower[lead].strip()
        or (vocabulary.names_time(upper[lead]) and filled_cells(upper) >= len(texts))
    )


def spanned_header(rows: list[Row]) -> list[Row]:
    """The `rows` of a header, with a name that spans several columns written over each, not just the first."""
    spread = []
    for row in rows[:-1]:
        last, spanned = "", []
        for text, under in zip(row, rows[-1], strict=True):
            last = text.strip() or (last if under.strip() else "")
            spanned.append(last)
        spread.append(tuple(spanned))
    return [*spread, *rows[-1:]]


def join_header(rows: list[Row], width: int) -> Row:
    """The `rows` of a header as one row; `width` blanks if there are none."""
    if len(rows) < 2:
        return rows[0] if rows else ("",) * width
    parts = zip(*rows, strict=True)
    return tuple(" ".join(dict.fromkeys(text.strip() for text in column if text.strip())) for column in parts)


def checked_against_rows(grid: list[Row], header: Row, bottom: int, separator: str) -> Row:
    """The `header`, once it is known to cover the rows of `grid` from `bottom` on.

    Refuses a row that the `separator`, standing inside a number, has cut into too many cells.
    """
    named = max(len(grid[bottom - 1]), used_width(header))
    longer = (index for index in range(bottom, len(grid)) if len(grid[index]) > named)
    over = [index for index in longer if any(map(cells.is_number, grid[index][named:]))]
    if not over:
        return header
    body = [row for row in grid[bottom:] if filled_cells(row)]
    # R writes the rows' names without a header over them.
    if (
        separator != ","
        and len(header) == named + 1
        and [row[0] for row in body] == [str(n + 1) for n in range(len(body))]
    ):
        return ("", *header[:-1])
    if separator not in ", ":
        return header
    raise InputError(
        tr(
            "Row {row} has more cells than the header: {text}. A number may have been cut in two at its "
            "decimal or thousands mark. If not, give the header row yourself.",
            row=over[0] + 1,
            text=quoted(separator.join(grid[over[0]])),
        )
    )
