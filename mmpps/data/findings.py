"""What turns up while a table's text is read as numbers."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from mmpps.arrays import Flags, Floats
from mmpps.data import cells
from mmpps.data.roles import Column, Question, Role
from mmpps.data.table import Cell, Table
from mmpps.errors import InputError
from mmpps.words import current_locale, listed, tr
from mmpps.work import Progress, quiet

_LONGEST_QUOTE = 60
"""Characters of a user's text that a message repeats. A judgement."""


def quoted(text: str) -> str:
    """The user's own text, short enough for a message."""
    text = " ".join(text.split())
    return f"“{text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + '…'}”"


def some(names: Sequence[str], limit: int = 6) -> str:
    """The first `limit` of `names`, as "a, b and 12 more". One name over the limit is spelt out."""
    if len(names) > limit + 1:
        names = [*names[:limit], tr("{count} more", count=len(names) - limit)]
    return listed(list(names))


def row_numbers(table: Table, rows: Iterable[int]) -> str:
    """The `rows` of a table, from 0, as the user numbers them: "row 4", or "rows 4, 7 and 9".

    Those of a table that was turned are named by the rows of the sheet that they came from.
    """
    rows = list(rows)
    turned = max(rows, default=0) < len(table.sheet_rows)
    numbers = list(
        dict.fromkeys(str(table.sheet_rows[row] if turned else table.first_row + row) for row in rows)
    )
    named = tr("row {row}", row=numbers[0]) if len(numbers) == 1 else tr("rows {rows}", rows=some(numbers))
    return tr("{rows} of the sheet", rows=named) if turned else named


def numbered_rows(numbers: Sequence[int], wanted: Collection[int]) -> list[int]:
    """The rows, from 0, whose `numbers` are `wanted`. Raises `InputError` for a number that no row has."""
    if not wanted:
        return []
    if absent := set(wanted).difference(numbers):
        raise InputError(tr("The table has no row {row}.", row=min(absent)))
    chosen = set(wanted)
    return [row for row, number in enumerate(numbers) if number in chosen]


def complaint(table: Table, cell: Cell, reason: str, place: str = "") -> str:
    """A sentence that names a bad cell's row, column and text.

    `reason` ends the sentence ("is not a number"). `place`, if given, stands for the row and column.
    """
    row, column = cell
    text = table.rows[row][column]
    place = place or tr(
        "Row {row}, column {column}", row=table.first_row + row, column=quoted(table.title(column))
    )
    return f"{place}: {quoted(text) if text.strip() else tr('the empty cell')} {reason}."


def decimal_question(title: str, example: str) -> Question:
    """Asks for the decimal mark of the column `title`, in which `example` can be read in two ways."""
    point, comma = (cells.write_number(cells.read_number(example, mark) or 0, mark) for mark in ".,")
    return Question(
        tr(
            "In column {column}, the mark in {text} could be a decimal mark or a thousands mark.",
            column=quoted(title),
            text=quoted(example),
        ),
        "decimal",
        tr("Say which with --decimal point or --decimal comma."),
        (
            (tr("Decimal point: it is {value}", value=point), "."),
            (tr("Decimal comma: it is {value}", value=comma), ","),
        ),
    )


@dataclass
class Findings:
    """Reads a table's columns, and gathers its bad cells (with reasons), open questions and notes."""

    table: Table
    columns: tuple[Column, ...]
    progress: Progress = quiet
    bad: dict[Cell, str] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    kept: Flags = field(init=False)

    def __post_init__(self) -> None:
        self.kept = np.ones(len(self.table.rows), dtype=bool)
        self.kept[list(self.table.left_out)] = False

    def having(self, *roles: Role) -> list[int]:
        """The indices of the columns with any of these roles."""
        return [index for index, column in enumerate(self.columns) if column.role in roles]

    def distinct(self, texts: list[str]) -> set[str]:
        """The different texts of a column, in the rows that are not left out."""
        if not self.table.left_out:
            return set(texts)
        return {text for text, kept in zip(texts, self.kept.tolist(), strict=True) if kept}

    def convert(
        self, index: int, texts: list[str], read: Callable[[str], float | None], reason: str
    ) -> Floats:
        """The `texts` of column `index` as numbers.

        `read` sees each different text once, and gives None for a bad one, which is marked with `reason`.
        """
        self.progress(0)
        values = {text: read(text) for text in set(texts)}
        if failed := {text for text, value in values.items() if value is None}:
            self.bad.update(((row, index), reason) for row, text in enumerate(texts) if text in failed)
            values.update(dict.fromkeys(failed, math.nan))
        # A Python loop, unlike one long call into C, lets the window's thread run in between.
        return np.array([values[text] for text in texts], dtype=float)

    def decimal(self, index: int, texts: list[str]) -> str:
        """The decimal mark of column `index`, which holds `texts`. Where it cannot be told, asks and gives "."."""
        if self.columns[index].decimal:
            return self.columns[index].decimal
        distinct = self.distinct(texts)
        typed_with_comma = current_locale().decimal == ","
        mark = cells.settle_decimal(distinct, likely="," if typed_with_comma else "")
        if not mark:
            self.questions.append(
                decimal_question(self.table.title(index), cells.ambiguous_numbers(distinct)[0])
            )
        return mark or "."

    def numbers(self, index: int) -> Floats:
        """A column's numbers, with NaN for what is missing or bad."""
        texts = self.table.column(index)
        mark = self.decimal(index, texts)
        return self.convert(index, texts, lambda text: cells.read_number(text, mark), tr("is not a number"))

    def refuse(self, index: int, where: Flags, reason: str) -> None:
        """Marks the cells of column `index` as bad for `reason`, in the rows that `where` flags."""
        for row in np.flatnonzero(where).tolist():
            self.bad.setdefault((row, index), reason)

    def complaint(self, cell: Cell) -> str:
        return complaint(self.table, cell, self.bad[cell])

    def note_rows(self, where: Flags, sentence: Callable[[str], str]) -> None:
        """If `where` flags any rows, notes the `sentence` that is made from their names ("rows 4 and 7")."""
        if where.any():
            self.notes.append(sentence(row_numbers(self.table, np.flatnonzero(where).tolist())))
