"""The one reader behind Open, Paste, drag and drop, the command line and the API."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mmpps.data.alerts import Alert
from mmpps.data.blanks import doubt_about_blanks, with_blanks_as_zero
from mmpps.data.dataset import Dataset
from mmpps.data.findings import quoted, some
from mmpps.data.io.source import ALL_SHEETS, Source
from mmpps.data.options import ReadOptions, check_options
from mmpps.data.roles import (
    Column,
    Question,
    TwoReadings,
)
from mmpps.data.sheet_reading import Reading, degree_days_of, read_grid, read_stack, timing_of, with_notes
from mmpps.data.similar_names import doubt_about_names, with_similar_names_joined
from mmpps.data.unseen_cells import (
    UnseenCells,
    hidden_samples,
    with_likely_cause,
)
from mmpps.errors import InputError
from mmpps.words import tr
from mmpps.work import Progress, collector_paused, part, quiet

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
AUTOMATIC = ReadOptions()
_MOST_BAD_ROWS, _ROWS_PER_BAD_ROW = 5, 3
"""Leaving out is advised for at most this many bad rows, and at most one row in this many. Judgements."""
_FEWEST_TIMES = 3
"""Different times that tell a sheet of samples from one of notes. A judgement."""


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


@collector_paused()
def understand(source: Source, options: ReadOptions = AUTOMATIC, progress: Progress = quiet) -> Reading:
    """The best reading of a `source`, under `options`. Bad cells and open questions are in the result, not raised."""
    check_options(options)
    sheets = source.candidates(options.sheet)
    try:
        if source.sheets and source.means_all(options.sheet):
            reading = read_stack(source, options, progress)
        else:
            reading = _read_best_sheet(source, sheets, options, progress)
    except InputError as refusal:
        if source.sheets:
            raise with_likely_cause(refusal, [source.grid(sheet, options) for sheet in sheets]) from None
        raise
    if any(question.option == "sheet" for question in reading.questions):
        return reading
    if source.sheets:
        reading = _with_unseen_cells(reading, source, options)
    if options.similar_names == "same":
        reading = replace(reading, dataset=with_similar_names_joined(reading.dataset))
    elif not options.similar_names:
        reading = _doubting(reading, doubt_about_names(reading.dataset))
    if options.blank == "zero":
        return replace(reading, dataset=with_blanks_as_zero(reading.dataset))
    return reading if options.blank else _doubting(reading, doubt_about_blanks(reading.dataset))


def _read_best_sheet(
    source: Source, sheets: Sequence[str], options: ReadOptions, progress: Progress
) -> Reading:
    """The one of the `sheets` that holds counts; or a question, if several do, each alone or only together."""
    readings, refusals, stages = [], [], len(sheets) + (len(sheets) > 1)
    for number, sheet in enumerate(sheets):
        stage = part(progress, number / stages, (number + 1) / stages)
        try:
            grid = source.grid(sheet, options, part(stage, 0, 0.4))
            readings.append(read_grid(grid, source, options, part(stage, 0.4, 1)))
        except InputError as refusal:
            refusals.append(refusal)
    stack = _offered_stack(source, options, part(progress, 1 - 1 / stages, 1)) if len(sheets) > 1 else None
    filled = [reading for reading in readings if _holds_samples(reading.dataset)]
    tables = [reading for reading in filled if reading.has_counts] or ([] if stack else filled)
    if len(tables) > 1 or (stack and not tables):
        question = _sheet_question([table.sheet for table in tables], stack, source)
        return replace(stack or tables[0], questions=(question,))
    if not readings:
        raise max(refusals, key=lambda refusal: len(str(refusal)))
    chosen = (tables or readings)[0]
    if stack:
        question = _sheet_question([chosen.sheet], stack, source)
        text = tr(
            "Only sheet {sheet} was read, but others hold counts too: {sheets}.",
            sheet=quoted(chosen.sheet),
            sheets=some([quoted(name) for name in stack.stacked if name != chosen.sheet]),
        )
        return _doubting(chosen, replace(question, text=text))
    note = tr("The data were read from sheet {sheet}.", sheet=quoted(chosen.sheet))
    return with_notes(chosen, [note]) if len(sheets) > 1 else chosen


def _offered_stack(source: Source, options: ReadOptions, progress: Progress) -> Reading | None:
    """The reading of the sheets together, if several are alike and hold counts."""
    try:
        stack = read_stack(source, options, progress, fewest=2)
    except InputError:
        return None
    return stack if stack.has_counts else None


def _sheet_question(alone: list[str], stack: Reading | None, source: Source) -> Question:
    """Which to read, of the sheets that can be read `alone` and the `stack` of like ones."""
    names = list(dict.fromkeys([*alone, *(stack.stacked if stack else ())]))
    text = tr("Several sheets hold data: {sheets}.", sheets=some(list(map(quoted, names))))
    choices = tuple((name, name) for name in alone or names)
    if stack is None:
        return Question(text, "sheet", tr("Name one with --sheet."), choices)
    flags = tr(
        "Read those with like headers together with --sheet {all}, or name one with --sheet.",
        all="all" if source.means_all("all") else f'"{ALL_SHEETS}"',
    )
    together = tr("Read the {count} sheets together", count=len(stack.stacked))
    return Question(text, "sheet", flags, ((together, ALL_SHEETS), *choices))


def _doubting(reading: Reading, doubt: Question | None) -> Reading:
    if doubt is None:
        return reading
    return replace(
        with_notes(reading, [Alert(f"{doubt.text} {doubt.flags}")]), doubts=(*reading.doubts, doubt)
    )


def _with_unseen_cells(reading: Reading, source: Source, options: ReadOptions) -> Reading:
    grids = [source.grid(sheet, options) for sheet in reading.stacked or (reading.sheet,)]
    unseen = UnseenCells(grids, reading.dataset)
    notes = unseen.notes()
    if not reading.dataset.having("pest") or not any(
        len(one.prey) for one in reading.dataset.extraction.series
    ):
        unseen.refuse_uncalculated()
    if options.hidden_rows == "skip" and (hidden := sum(len(hidden_samples(grid)) for grid in grids)):
        notes.append(tr("Hidden rows that were left out: {count}.", count=hidden))
    return _doubting(
        with_notes(reading, notes), None if options.hidden_rows else unseen.doubt_about_hidden_rows()
    )


def _holds_samples(dataset: Dataset) -> bool:
    row_times = dataset.extraction.row_times
    if row_times is None:
        return False
    return len(np.unique(row_times.values[~np.isnan(row_times.values)])) >= _FEWEST_TIMES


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
        timing=timing_of(options),
        pests=options.combine or dataset.pests,
        enemies=options.combine_predators or dataset.enemies,
        degree_days=degree_days_of(
            options, None if "low" in roles and "high" in roles else dataset.degree_days
        ),
        import_notes=dataset.import_notes if roles == dataset.roles else (),
    )
    return Reading(changed, changed.extraction.questions)
