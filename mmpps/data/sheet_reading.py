"""Reads one sheet, or a stack of sheets, from its cells to a dataset."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from mmpps.data.dataset import Dataset, Origin
from mmpps.data.detect.assignment import Assignment
from mmpps.data.detect.decimal_marks import find_decimal_marks
from mmpps.data.detect.group_columns import find_groups
from mmpps.data.detect.layout import Layout, find_layout
from mmpps.data.detect.roles_and_rows import find_roles_and_rows
from mmpps.data.detect.species_rows import spread_species
from mmpps.data.io.source import ALL_SHEETS, Grid, Source
from mmpps.data.options import ReadOptions
from mmpps.data.roles import (
    Column,
    DegreeDays,
    Question,
    Timing,
)
from mmpps.data.stacking import Stack, stack_sheets
from mmpps.data.unseen_cells import (
    PERCENT_NOTE,
    has_percent_signs,
    hidden_samples,
    without_hidden_rows,
    without_percent_signs,
)
from mmpps.data.weather import with_weather
from mmpps.errors import InputError
from mmpps.words import tr
from mmpps.work import Progress, part


@dataclass(frozen=True, eq=False)
class Reading:
    """What was understood, for the preview.

    `header_row` counts from 1, with 0 for none, and `across` says that time ran along it. `set_aside` gives the reason
    for each row that is left out. `has_counts` is false where no column could hold counts. `doubts` are questions
    that the reading can stand without: the window asks them, and elsewhere they are warnings. `stacked` names the
    sheets, if several were read as one.
    """

    dataset: Dataset
    questions: tuple[Question, ...] = ()
    sheet: str = ""
    encoding: str = ""
    separator: str = ""
    header_row: int = 0
    set_aside: dict[int, str] = field(default_factory=dict)
    has_counts: bool = True
    across: bool = False
    doubts: tuple[Question, ...] = ()
    stacked: tuple[str, ...] = ()


def with_notes(reading: Reading, notes: list[str]) -> Reading:
    """With `notes` before its own."""
    dataset = reading.dataset
    return replace(reading, dataset=dataset.annotated((*notes, *dataset.import_notes), dataset.timing))


def timing_of(options: ReadOptions) -> Timing:
    return Timing(
        options.time_kind, options.time_unit, options.date_order, options.year, options.split_seasons
    )


def _layout(grid: Grid, options: ReadOptions) -> Layout:
    return spread_species(find_layout(grid.rows, options, grid.separator), options)


def _stack(source: Source, options: ReadOptions, fewest: int = 1) -> Stack:
    grids = [source.grid(sheet, options) for sheet in source.candidates(None)]
    stack = stack_sheets(
        [without_hidden_rows(g) if options.hidden_rows == "skip" else g for g in grids], options, fewest
    )
    return replace(stack, layout=spread_species(stack.layout, options))


def file_header(source: Source, options: ReadOptions) -> tuple[str, ...]:
    """The headers of the table in `source`: of its sheets together, or of the first that `options` allow."""
    if source.sheets and source.means_all(options.sheet):
        return _stack(source, options).layout.table.header
    return _layout(source.grid(source.candidates(options.sheet)[0], options), options).table.header


def _origin(path: str, grid: Grid, layout: Layout, assignment: Assignment) -> Origin:
    options, header = assignment.options, assignment.table.header
    spread = layout.rearranged and options.prey is not None
    return Origin(
        path,
        grid.sheet,
        options.encoding,
        options.separator,
        options.header_row,
        layout.across,
        header,
        len(header) > layout.table.width,
        tuple(column.title for column in assignment.having("pest")) if spread else (),
        options.blank,
        options.hidden_rows,
        options.similar_names,
    )


def read_stack(source: Source, options: ReadOptions, progress: Progress, fewest: int = 1) -> Reading:
    """The like sheets of a workbook as one table. Raises `InputError` if they are fewer than `fewest`."""
    stack = _stack(source, options, fewest)
    reading = _read_layout(stack.layout, Grid([], ALL_SHEETS), source, stack.guiding(options), progress)
    return replace(reading, stacked=stack.sheets)


def read_grid(grid: Grid, source: Source, options: ReadOptions, progress: Progress) -> Reading:
    """The reading of one `grid` of a `source`.

    Text such as "70%" is taken for a number only if the counts are not found without it: it may be a dose.
    """
    if not has_percent_signs(grid):
        return _read_rows(grid, source, options, progress)
    with suppress(InputError):
        reading = _read_rows(grid, source, options, part(progress, 0, 0.5))
        table, bad = reading.dataset.table, reading.dataset.extraction.bad
        if reading.has_counts and not any(table.rows[row][at].rstrip().endswith("%") for row, at in bad):
            return reading
    reading = _read_rows(without_percent_signs(grid), source, options, part(progress, 0.5, 1))
    return with_notes(reading, [tr(PERCENT_NOTE)])


def _read_rows(grid: Grid, source: Source, options: ReadOptions, progress: Progress) -> Reading:
    layout = _layout(grid, options)
    if options.hidden_rows == "skip" and (hidden := hidden_samples(grid)):
        if layout.rearranged:
            layout = _layout(without_hidden_rows(grid), options)
        else:
            numbers = [row + 1 for row in hidden if row + 1 >= layout.table.first_row]
            options = replace(options, leave_out=(*options.leave_out, *numbers))
    return _read_layout(layout, grid, source, options, progress)


def _read_layout(
    layout: Layout, grid: Grid, source: Source, options: ReadOptions, progress: Progress
) -> Reading:
    progress(0.2)
    assignment, excluded = find_roles_and_rows(layout, options)
    progress(0.5)
    timing = find_groups(assignment, timing_of(options))
    progress(0.7)
    marks = find_decimal_marks(assignment, grid.separator, from_workbook=bool(grid.sheet))
    columns = tuple(Column(assignment.roles.get(index, ""), mark) for index, mark in enumerate(marks))
    notes = (*layout.notes, *excluded.notes(assignment.table), *assignment.notes)
    if not options.encoding and grid.encoding not in ("", "cp1252") and not grid.encoding.startswith("utf"):
        notes += (tr("The text encoding was guessed to be {name}; check the names.", name=grid.encoding),)
    dataset = Dataset(
        assignment.table,
        columns,
        timing,
        assignment.pests,
        assignment.enemies,
        degree_days_of(options),
        source.name,
        notes,
        layout.rearranged,
        origin=_origin(source.path, grid, layout, assignment) if source.path else None,
    )
    found = dataset.extracted(part(progress, 0.7, 1))
    if found.row_times and found.row_times.date_order and not found.questions:
        # Kept, so that deleting the one row that proves the order does not reopen the question.
        dataset = dataset.annotated(notes, replace(timing, date_order=found.row_times.date_order))
    progress(1)
    questions = tuple(dict.fromkeys([*assignment.questions, *found.questions]))
    reasons = {row: tr(reason) for row, reason in excluded.reasons.items()}
    return Reading(
        dataset,
        questions,
        grid.sheet,
        grid.encoding,
        grid.separator,
        layout.header_row,
        reasons,
        assignment.has_counts,
        layout.across,
    )


def degree_days_of(options: ReadOptions, known: DegreeDays | None = None) -> DegreeDays | None:
    """The degree-days that `options` ask for, with the temperatures already `known` unless a file is named."""
    if options.base_temperature is None:
        return None
    heat = replace(
        known or DegreeDays(),
        base=options.base_temperature,
        upper=options.upper_temperature,
        start=options.degree_day_start,
        method=options.degree_day_method,
    )
    return with_weather(heat, options) if options.weather else heat
