"""A grid of text, exactly as it was typed or saved."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from operator import itemgetter

from mmpps.words import tr

Row = tuple[str, ...]
Cell = tuple[int, int]


def filled_cells(row: Row) -> int:
    """How many cells of a row are not blank."""
    return sum(1 for text in row if text.strip())


def used_width(row: Row) -> int:
    """A row's length without the blanks at its end."""
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width


@dataclass(frozen=True)
class Table:
    """Rows as wide as the header. Every edit returns a new table that shares the unchanged rows.

    `left_out` (rows) and `left_out_cells` (row, column) count from 0 and are sorted. `first_row` is the
    number that the first row had in its file, so that a message names the row that the user sees in a
    spreadsheet. `edits` gives each row that was typed in, with what it held before, so that the typing can outlast a
    new reading of the file. Where the table was turned, `sheet_rows` has the number in the file of each row's count.
    """

    header: Row = ()
    rows: tuple[Row, ...] = ()
    left_out: tuple[int, ...] = ()
    left_out_cells: tuple[tuple[int, int], ...] = ()
    first_row: int = 1
    edits: tuple[tuple[int, Row], ...] = field(default=(), compare=False)
    sheet_rows: tuple[int, ...] = ()

    @property
    def width(self) -> int:
        return len(self.header)

    def column(self, index: int) -> list[str]:
        return list(map(itemgetter(index), self.rows))

    def title(self, index: int) -> str:
        """A column's header on one line, or "Column 3" where it has none."""
        return " ".join(self.header[index].split()) or tr("Column {number}", number=index + 1)

    def with_block(self, top: int, left: int, block: Sequence[Sequence[str]]) -> "Table":
        """With `block` written from row `top` and column `left`, both from 0. The table grows to hold it."""
        table = self.widened(left + max(map(len, block), default=0))
        changed = {}
        for index, cells in enumerate(block, top):
            old = table.rows[index] if index < len(table.rows) else ("",) * table.width
            changed[index] = (*old[:left], *cells, *old[left + len(cells) :])
        return table.with_rows(changed)

    def with_rows(self, changed: Mapping[int, Row]) -> "Table":
        """With whole rows written at these places, from 0. The table grows to hold them."""
        rows, edits = list(self.rows), dict(self.edits)
        rows += [("",) * self.width] * (max(changed, default=-1) + 1 - len(rows))
        for index, row in changed.items():
            before = edits.pop(index, rows[index][: used_width(rows[index])])
            if before != row[: used_width(row)]:
                edits[index] = before
            rows[index] = row
        return replace(self, rows=tuple(rows), edits=tuple(sorted(edits.items())))

    def with_cell(self, row: int, column: int, text: str) -> "Table":
        return self.with_block(row, column, [[text]])

    def cleared(self, rows: range, columns: range) -> "Table":
        rows = range(rows.start, min(rows.stop, len(self.rows)))
        blank = ("",) * len(columns)
        return self.with_block(rows.start, columns.start, [blank] * len(rows)) if rows else self

    def with_rows_inserted(self, before: int, count: int = 1) -> "Table":
        """With `count` blank rows above the row `before`, from 0."""
        blank = (("",) * self.width,) * count
        return replace(
            self,
            rows=self.rows[:before] + blank + self.rows[before:],
            left_out=tuple(row + count * (row >= before) for row in self.left_out),
            left_out_cells=tuple((row + count * (row >= before), at) for row, at in self.left_out_cells),
            edits=tuple((row + count * (row >= before), held) for row, held in self.edits),
            sheet_rows=(),
        )

    def without_rows(self, rows: Iterable[int]) -> "Table":
        gone = set(rows)
        ordered = sorted(gone)
        runs = pairwise([-1, *ordered, len(self.rows)])
        return replace(
            self,
            rows=tuple(chain.from_iterable(self.rows[after + 1 : before] for after, before in runs)),
            left_out=tuple(row - bisect_left(ordered, row) for row in self.left_out if row not in gone),
            left_out_cells=tuple(
                (row - bisect_left(ordered, row), at) for row, at in self.left_out_cells if row not in gone
            ),
            edits=tuple(
                (row - bisect_left(ordered, row), held) for row, held in self.edits if row not in gone
            ),
            sheet_rows=(),
        )

    def widened(self, width: int) -> "Table":
        """With unnamed columns added, up to `width`."""
        extra = ("",) * (width - self.width)
        if not extra:
            return self
        return replace(self, header=self.header + extra, rows=tuple([row + extra for row in self.rows]))

    def without_column(self, index: int) -> "Table":
        return replace(
            self,
            header=self.header[:index] + self.header[index + 1 :],
            rows=tuple([row[:index] + row[index + 1 :] for row in self.rows]),
            left_out_cells=tuple((row, at - (at > index)) for row, at in self.left_out_cells if at != index),
            edits=tuple((row, held[:index] + held[index + 1 :]) for row, held in self.edits),
        )

    def renamed(self, index: int, name: str) -> "Table":
        return replace(self, header=(*self.header[:index], name, *self.header[index + 1 :]))

    def with_left_out(self, rows: Iterable[int], out: bool = True) -> "Table":
        """With whole `rows`, from 0, left out; or, if `out` is false, wholly taken back in."""
        chosen = {row for row in rows if 0 <= row < len(self.rows)}
        if out:
            return replace(self, left_out=tuple(sorted(chosen.union(self.left_out))))
        return replace(
            self,
            left_out=tuple(row for row in self.left_out if row not in chosen),
            left_out_cells=tuple(cell for cell in self.left_out_cells if cell[0] not in chosen),
        )

    def with_cells_left_out(self, cells: Iterable[Cell], out: bool = True) -> "Table":
        """With single `cells` left out; or, if `out` is false, taken back in."""
        chosen = {cell for cell in cells if cell[0] < len(self.rows)}
        now = set(self.left_out_cells)
        return replace(self, left_out_cells=tuple(sorted(now | chosen if out else now - chosen)))
