"""The one reader behind Open, Paste, drag and drop, the command line and the API."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from mmpps.data.dataset import Dataset, Origin
from mmpps.data.detect.assignment import Assignment
from mmpps.data.detect.decimal_marks import find_decimal_marks
from mmpps.data.detect.group_columns import find_groups
from mmpps.data.detect.layout import Layout, find_layout
from mmpps.data.detect.roles_and_rows import find_roles_and_rows
from mmpps.data.detect.species_rows import spread_species
from mmpps.data.findings import quoted, some
from mmpps.data.io.source import Grid, Source
from mmpps.data.options import ReadOptions, check_options
from mmpps.data.roles import (
    Column,
    DegreeDays,
    Question,
    Timing,
    TwoReadings,
)
from mmpps.data.weather import with_weather
from mmpps.errors import InputError
from mmpps.words import tr
from mmpps.work import Progress, part, quiet

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
AUTOMATIC = ReadOptions()
_MOST_BAD_ROWS, _ROWS_PER_BAD_ROW = 5, 3
"""Leaving out is advised for at most this many bad rows, and at most one row in this many. Judgements."""
_FEWEST_TIMES = 3
"""Different times that tell a sheet of samples from one of notes. A judgement."""


@dataclass(frozen=True, eq=False)
class Reading:
    """What was understood, for the preview.

    `header_row` counts from 1, with 0 for none, and `across` says that time ran along it. `set_aside` gives the reason
    for each row that is left out. `has_counts` is false where no column could hold counts.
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


def read_file(path: str | Path, options: ReadOptions = AUTOMATIC, progress: Progress = quiet) -> Dataset:
    """The data in the text file or workbook at `path`. What `options` leave open is worked out.

    Raises `TwoReadings` where the file leaves a choice open, and `InputError` for a bad cell or a bad file.
    """
    return _settled(understand(Source.of_file(path, part(progress, 0, 0.1)), options, part(progress, 0.1, 1)))


def read_text(text: str, options: ReadOptions = AUTOMATIC, progress: Progress = quiet) -> Dataset:
    """As `read_file`, for pasted text."""
    return _settled(understand(Source.of_text(text), options, progress))


def _settled(reading: Reading) -> Dataset:
    if reading.questions:
        raise TwoReadings(reading.questions[0])
    dataset = reading.dataset
    if bad := list(dataset.extraction.bad):
        rows = [str(row + dataset.table.first_row) for row in dict.fromkeys(row for row, _ in bad)]
        advice = tr("Rows with bad cells in all: {count}.", count=len(rows)) if len(rows) > 1 else ""
        table = dataset.table
        if any(table.rows[row][at].strip() == table.header[at].strip() != "" for row, at in bad):
            advice = tr("Another table seems to start there. Move it to a sheet or a file of its own.")
        elif (
            len(rows) <= min(_MOST_BAD_ROWS, len(dataset.table.rows) / _ROWS_PER_BAD_ROW)
            and not dataset.turned
        ):
            advice += " " + tr("Correct the file, or use --leave-out {rows}.", rows=",".join(rows))
        raise InputError(f"{dataset.complaint(bad[0])} {advice.strip()}".strip())
    if not any(len(series.prey) for series in reading.dataset.series()):
        raise InputError(tr("There are no pest counts in the table."))
    return reading.dataset


def understand(source: Source, options: ReadOptions = AUTOMATIC, progress: Progress = quiet) -> Reading:
    """The best reading of a `source`, under `options`. Bad cells and open questions are in the result, not raised."""
    check_options(options)
    sheets = source.candidates(options.sheet)
    readings, refusals = [], []
    for number, sheet in enumerate(sheets):
        stage = part(progress, number / len(sheets), (number + 1) / len(sheets))
        try:
            grid = source.grid(sheet, options, part(stage, 0, 0.4))
            readings.append(_read_grid(grid, source, options, part(stage, 0.4, 1)))
        except InputError as refusal:
            refusals.append(refusal)
    if not readings:
        raise max(refusals, key=lambda refusal: len(str(refusal)))
    filled = [reading for reading in readings if _holds_samples(reading.dataset)]
    tables = [reading for reading in filled if reading.has_counts] or filled
    chosen = (tables or readings)[0]
    if len(tables) > 1:
        text = tr(
            "Several sheets hold data: {sheets}.", sheets=some([quoted(table.sheet) for table in tables])
        )
        choices = tuple((table.sheet, table.sheet) for table in tables)
        return replace(chosen, questions=(Question(text, "sheet", tr("Name one with --sheet."), choices),))
    if len(sheets) > 1:
        notes = (tr("The data were read from sheet {sheet}.", sheet=quoted(chosen.sheet)),)
        return replace(
            chosen,
            dataset=chosen.dataset.annotated(notes + chosen.dataset.import_notes, chosen.dataset.timing),
        )
    return chosen


def _holds_samples(dataset: Dataset) -> bool:
    row_times = dataset.extraction.row_times
    if row_times is None:
        return False
    return len(np.unique(row_times.values[~np.isnan(row_times.values)])) >= _FEWEST_TIMES


def _timing(options: ReadOptions) -> Timing:
    return Timing(
        options.time_kind, options.time_unit, options.date_order, options.year, options.split_seasons
    )


def _layout(grid: Grid, options: ReadOptions) -> Layout:
    return spread_species(find_layout(grid.rows, options, grid.separator), options)


def file_header(source: Source, options: ReadOptions) -> tuple[str, ...]:
    """The headers of the table in `source`, on the first sheet that `options` allow."""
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
    )


def _read_grid(grid: Grid, source: Source, options: ReadOptions, progress: Progress) -> Reading:
    layout = _layout(grid, options)
    progress(0.2)
    assignment, excluded = find_roles_and_rows(layout, options)
    progress(0.5)
    timing = find_groups(assignment, _timing(options))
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
        _degree_days(options),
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


def _degree_days(options: ReadOptions, known: DegreeDays | None = None) -> DegreeDays | None:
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


def options_of(dataset: Dataset) -> ReadOptions:
    """The choices that stand in data that are already open, to start `reconsider` from."""
    timing, degree_days = dataset.timing, dataset.degree_days
    options = ReadOptions(
        roles=dataset.roles,
        combine=dataset.pests,
        combine_predators=dataset.enemies,
        date_order=timing.date_order,
        time_kind=timing.kind,
        time_unit=timing.unit,
        year=timing.year,
        split_seasons=timing.split_seasons,
    )
    if degree_days is None:
        return options
    return replace(
        options,
        base_temperature=degree_days.base,
        upper_temperature=degree_days.upper,
        degree_day_start=degree_days.start,
        degree_day_method=degree_days.method,
    )


def reconsider(dataset: Dataset, options: ReadOptions) -> Reading:
    """Data that are already open, with the roles, time and degree-days of `options`."""
    check_options(options)
    roles, table = options.roles or dataset.roles, dataset.table
    table = table.with_left_out(number - table.first_row for number in options.leave_out)
    table = table.with_left_out((number - table.first_row for number in options.keep), False)
    changed = replace(
        dataset,
        table=table,
        columns=tuple(
            Column(role, options.decimal or old.decimal)
            for role, old in zip(roles, dataset.columns, strict=True)
        ),
        timing=_timing(options),
        pests=options.combine or dataset.pests,
        enemies=options.combine_predators or dataset.enemies,
        degree_days=_degree_days(
            options, None if "low" in roles and "high" in roles else dataset.degree_days
        ),
        import_notes=dataset.import_notes if roles == dataset.roles else (),
    )
    return Reading(changed, changed.extraction.questions)
