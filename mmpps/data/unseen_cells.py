"""Cells of a workbook that are not what the user sees: hidden ones, percentages, and formulas with no result."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mmpps.data import cells
from mmpps.data.alerts import Alert
from mmpps.data.dataset import Dataset
from mmpps.data.findings import quoted, some
from mmpps.data.io.source import Grid
from mmpps.data.roles import Question
from mmpps.data.table import Cell
from mmpps.errors import InputError
from mmpps.words import mark, tr

PERCENT_NOTE = mark("Percentages were read as they are shown: 70% is 70.")
_SEARCHED_ROWS = 300
"""Percent signs are looked for in this many rows. A judgement, to save time."""


def _unsigned(text: str) -> str:
    number = text.rstrip().removesuffix("%").rstrip()
    return number if "%" in text and cells.is_number(number) else text


def has_percent_signs(grid: Grid) -> bool:
    """Whether a number is written with its sign, as a spreadsheet saves a percentage in a text file."""
    return any("%" in text and _unsigned(text) != text for row in grid.rows[:_SEARCHED_ROWS] for text in row)


def without_percent_signs(grid: Grid) -> Grid:
    return replace(
        grid, rows=[tuple(_unsigned(text) if "%" in text else text for text in row) for row in grid.rows]
    )


def hidden_samples(grid: Grid) -> list[int]:
    """The hidden rows, from 0, that hold a number."""
    rows = (row for row in sorted(grid.appearance.hidden_rows) if row < len(grid.rows))
    return [row for row in rows if any(map(cells.is_number, grid.rows[row]))]


def without_hidden_rows(grid: Grid) -> Grid:
    """With the hidden rows of numbers blank, so that the others keep their places."""
    hidden = set(hidden_samples(grid))
    return replace(grid, rows=[() if number in hidden else row for number, row in enumerate(grid.rows)])


class UnseenCells:
    """Judges the `grids` that a `dataset` was read from, by those of their cells that bear on it.

    Where the table was rearranged, its cells cannot be traced back, so all are taken to bear on it.
    """

    def __init__(self, grids: Sequence[Grid], dataset: Dataset) -> None:
        self.grids, self.dataset, self.traced = grids, dataset, not dataset.turned
        table = dataset.table
        self.top, self.left_out = table.first_row - 1, set(table.left_out)
        self.counts = set(dataset.having("pest", "enemy", "effort"))

    def _is_sample(self, row: int) -> bool:
        within = 0 <= row - self.top < len(self.dataset.table.rows)
        return not self.traced or (within and row - self.top not in self.left_out)

    def _bearing(self, found: Iterable[Cell], columns: set[int]) -> list[Cell]:
        return sorted(
            cell for cell in found if self._is_sample(cell[0]) and (cell[1] in columns or not self.traced)
        )

    def doubt_about_hidden_rows(self) -> Question | None:
        """Whether to use the samples in hidden rows, if there are any."""
        places = [
            self._on(grid, str(row + 1))
            for grid in self.grids
            for row in hidden_samples(grid)
            if self._is_sample(row)
        ]
        if not places:
            return None
        return Question(
            tr("Rows of the sheet are hidden or filtered out: {rows}.", rows=some(places)),
            "hidden_rows",
            tr("They were used. Say which you want with --hidden-rows use or --hidden-rows skip."),
            ((tr("Use the hidden rows too"), "use"), (tr("Use only the rows that are shown"), "skip")),
        )

    def notes(self) -> list[str]:
        """What the user should know. Raises `InputError` where a sample's count is a formula with no result."""
        notes: list[str] = []
        row_times, used = self.dataset.extraction.row_times, {*self.counts, *self.dataset.having("time")}
        for grid in self.grids:
            shown = grid.appearance
            if self.traced and row_times is not None:
                lost = self._bearing(shown.uncalculated, self.counts)
                if lost := [cell for cell in lost if not np.isnan(row_times.values[cell[0] - self.top])]:
                    raise InputError(self._uncalculated(grid, lost))
            # A whole column of them looks empty and gets no role, though it may be the counts.
            if lost := sorted(cell for cell in shown.uncalculated if self._is_sample(cell[0])):
                notes.append(Alert(self._uncalculated(grid, lost)))
            if zeros := self._bearing(shown.zeros, used):
                text = tr(
                    "Every formula has the stored result 0 ({cells}), so perhaps none was ever calculated. "
                    "Open the file in Excel, recalculate it, and save it.",
                    cells=self._names(grid, zeros),
                )
                notes.append(Alert(text))
            if self._bearing(shown.percent, self.counts):
                notes.append(tr(PERCENT_NOTE))
            if self.traced and (hidden := sorted(shown.hidden_columns & self.counts)):
                titles = some([quoted(self.dataset.table.title(at)) for at in hidden])
                notes.append(
                    Alert(tr("Columns that are hidden in the sheet were used: {columns}.", columns=titles))
                )
        return list(dict.fromkeys(notes))

    def refuse_uncalculated(self) -> None:
        """Raises `InputError` if any formula has no result."""
        for grid in self.grids:
            if grid.appearance.uncalculated:
                raise InputError(self._uncalculated(grid, sorted(grid.appearance.uncalculated)))

    def _on(self, grid: Grid, place: str) -> str:
        return f"{quoted(grid.sheet)} {place}" if len(self.grids) > 1 else place

    def _names(self, grid: Grid, found: list[Cell]) -> str:
        return self._on(grid, _cell_names(found))

    def _uncalculated(self, grid: Grid, found: list[Cell]) -> str:
        return _advice(self._names(grid, found))


def _cell_names(found: list[Cell]) -> str:
    from xlsxwriter.utility import xl_rowcol_to_cell

    return some([xl_rowcol_to_cell(row, column) for row, column in found])


def _advice(names: str) -> str:
    return tr(
        "Formulas have no stored result: {cells}. To calculate them, open the file in Excel and save it.",
        cells=names,
    )


def with_likely_cause(refusal: InputError, grids: Sequence[Grid]) -> InputError:
    """The `refusal` of a workbook, led by its formulas that have no result, if it has any."""
    for grid in grids:
        if grid.appearance.uncalculated:
            return InputError(f"{_advice(_cell_names(sorted(grid.appearance.uncalculated)))} {refusal}")
    return refusal
