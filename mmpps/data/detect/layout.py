"""Finds the table in a grid of cells: its header, and whether time runs down or across."""

from dataclasses import dataclass

from mmpps.data.detect.header import checked_against_rows, find_header, join_header, spanned_header
from mmpps.data.detect.side_table import find_side_columns
from mmpps.data.detect.time_row import find_time_row
from mmpps.data.detect.transpose import transpose
from mmpps.data.findings import numbered_rows, quoted, some
from mmpps.data.options import ReadOptions
from mmpps.data.table import Row, Table, filled_cells, used_width
from mmpps.errors import InputError
from mmpps.words import tr


@dataclass(frozen=True)
class Layout:
    """A table, and how it lay in its file.

    `header_row` counts from 1, with 0 for none. `across` says that time ran along that row. `title` is the nearest
    line of text above the header. If `rearranged`, the table's rows are not the file's. `summaries` are
    the rows, from 0, that came from a footer. `header_rows` are the rows that the header was joined from, if several,
    and `beside` are the columns of another table. If `rows_became_columns`, those to leave out are already gone.
    So are the `empty` rows of a sheet that was turned, which are given by their numbers in the file.
    """

    table: Table
    header_row: int
    across: bool = False
    title: str = ""
    notes: tuple[str, ...] = ()
    rearranged: bool = False
    summaries: tuple[int, ...] = ()
    header_rows: tuple[Row, ...] = ()
    beside: tuple[int, ...] = ()
    rows_became_columns: bool = False
    empty: tuple[int, ...] = ()

    def rows_numbered(self, numbers: tuple[int, ...], options: ReadOptions) -> list[int]:
        """The table's rows, from 0, that the user means by `numbers`. Raises `InputError` if one means none."""
        table = self.table
        if not options.table_rows and table.sheet_rows:
            return numbered_rows(table.sheet_rows, set(numbers) - set(self.empty))
        if not options.table_rows and self.rows_became_columns:
            return []
        return numbered_rows(range(table.first_row, table.first_row + len(table.rows)), numbers)


def find_layout(grid: list[Row], options: ReadOptions, separator: str = "") -> Layout:
    """The table in a `grid` of cells, with time running down.

    Of the `options`, `header_row` and `layout` count. `separator` is the mark that parted the cells of a text.
    """
    rows = _rectangle(grid)
    if options.header_row is not None and not 0 <= options.header_row <= len(rows):
        raise InputError(tr("There is no row {row} to take the headers from.", row=options.header_row))
    if options.layout != "down":
        given = options.header_row - 1 if options.header_row else None
        if time_row := find_time_row(rows, given, forced=options.layout == "across"):
            table, notes, summaries, empty = transpose(
                time_row, () if options.table_rows else options.leave_out
            )
            return Layout(
                table,
                time_row.index + 1,
                across=True,
                notes=notes,
                rearranged=True,
                summaries=summaries,
                empty=empty,
                rows_became_columns=not table.sheet_rows,
            )
        if options.layout == "across":
            raise InputError(tr("No row holds a run of times."))
    return _layout_down(grid, rows, options.header_row, separator)


def _rectangle(grid: list[Row]) -> list[Row]:
    """Rows of one width, without the blanks under and to the right of the data."""
    end = len(grid)
    while end and not filled_cells(grid[end - 1]):
        end -= 1
    if not end:
        raise InputError(tr("There are no data here."))
    width = max(map(used_width, grid))
    return [row if len(row) == width else (*row[:width], *("",) * (width - len(row))) for row in grid[:end]]


def _layout_down(grid: list[Row], rows: list[Row], header_row: int | None, separator: str) -> Layout:
    span = find_header(rows) if header_row is None else range(max(header_row - 1, 0), header_row)
    header_rows = spanned_header(rows[span.start : span.stop])
    header = join_header(header_rows, len(rows[0]))
    if span and header_row is None and separator:
        header = checked_against_rows(grid, header, span.stop, separator)
    titles = [" ".join(" ".join(row).split()) for row in rows[: span.start] if filled_cells(row)]
    notes = []
    if titles:
        above = some(list(map(quoted, titles)), 2)
        notes.append(tr("The text above the table was left out: {text}.", text=above))
    table = Table(header, tuple(rows[span.stop :]), first_row=span.stop + 1)
    if beside := find_side_columns(table):
        other = some([quoted(table.title(at)) for at in beside])
        notes.append(tr("The table beside the counts was not used: {columns}.", columns=other))
    return Layout(
        table,
        span.stop if span else 0,
        title=titles[-1] if titles else "",
        notes=tuple(notes),
        header_rows=tuple(header_rows) if len(span) > 1 else (),
        beside=beside,
    )
