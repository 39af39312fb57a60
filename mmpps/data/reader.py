"""The one reader behind Open, Paste, drag and drop, the command line and the API."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from mmpps.data import cells
from mmpps.data.dataset import Dataset
from mmpps.data.detect.assignment import Guess
from mmpps.data.detect.column_profile import profile_columns
from mmpps.data.detect.count_columns import guess_roles
from mmpps.data.detect.group_columns import find_groups
from mmpps.data.detect.layout import Layout, find_layout
from mmpps.data.detect.species_rows import spread_species
from mmpps.data.detect.summary_rows import CHOSEN, Sifted, sift, with_sections, with_times_filled
from mmpps.data.findings import decimal_question, quoted, some
from mmpps.data.io.source import Grid, Source
from mmpps.data.options import ReadOptions
from mmpps.data.roles import (
    COMBINATIONS,
    DATE_ORDERS,
    TIME_KINDS,
    Column,
    DecimalMark,
    DegreeDays,
    Question,
    Timing,
    TwoReadings,
)
from mmpps.data.time.axis import UNITS
from mmpps.data.weather import read_weather
from mmpps.errors import InputError
from mmpps.words import tr
from mmpps.work import Progress, part, quiet

__all__ = ["SUFFIXES", "ReadOptions", "Reading", "TwoReadings", "read_file", "read_text", "understand"]

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
AUTOMATIC = ReadOptions()


@dataclass(frozen=True, eq=False)
class Reading:
    """What was understood, for the preview. `set_aside` gives the reason for each row that is left out."""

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
    """The data in a text file or a workbook.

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
        elif len(rows) <= min(5, len(dataset.table.rows) / 3) and not dataset.turned:
            advice += " " + tr("Correct the file, or use --leave-out {rows}.", rows=",".join(rows))
        raise InputError(f"{dataset.complaint(bad[0])} {advice.strip()}".strip())
    if not any(len(series.prey) for series in reading.dataset.series()):
        raise InputError(tr("There are no pest counts in the table."))
    return reading.dataset


def understand(source: Source, options: ReadOptions = AUTOMATIC, progress: Progress = quiet) -> Reading:
    """The best reading of a source. Bad cells and open questions are in the result, not raised."""
    _check(options)
    sheets = source.candidates(options.sheet)
    readings, refusals = [], []
    for number, sheet in enumerate(sheets):
        stage = part(progress, number / len(sheets), (number + 1) / len(sheets))
        try:
            grid = source.grid(sheet, options, part(stage, 0, 0.4))
            readings.append(_read_grid(grid, source.name, options, part(stage, 0.4, 1)))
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
    clock = dataset.extraction.clock
    return clock is not None and len(np.unique(clock.values[~np.isnan(clock.values)])) > 2


def _check(options: ReadOptions) -> None:
    allowed: dict[str, tuple[object, ...]] = {
        "decimal": ("", ".", ","),
        "date_order": ("", *DATE_ORDERS),
        "time_kind": ("", *TIME_KINDS),
        "time_unit": tuple(UNITS),
        "layout": ("", "down", "across"),
        "combine": (None, *COMBINATIONS),
        "combine_predators": (None, *COMBINATIONS),
        "degree_day_method": ("average", "sine"),
    }
    for name, values in allowed.items():
        if getattr(options, name) not in values:
            choices = ", ".join(repr(value) for value in values if value)
            raise InputError(tr("{option} must be one of {choices}.", option=name, choices=choices))
    if options.year is not None and not 1000 <= options.year <= 2999:
        raise InputError(tr("{year} is not a year of four digits.", year=options.year))
    extras = (options.weather, options.degree_day_start, options.upper_temperature, options.min_temperature)
    if options.base_temperature is None and any(extras):
        raise InputError(tr("Degree-days need a base temperature. Give it with --base-temperature."))


def _timing(options: ReadOptions) -> Timing:
    return Timing(
        options.time_kind, options.time_unit, options.date_order, options.year, options.split_seasons
    )


def _sifted_guess(layout: Layout, options: ReadOptions) -> tuple[Guess, Sifted]:
    """The roles, and the rows to leave out. Each depends on the other, so the roles are guessed twice."""
    table = layout.table
    first_options = replace(options, group=None, roles=options.roles and options.roles[: table.width])
    guess = guess_roles(table, profile_columns(table), first_options)
    if filled := with_times_filled(guess):
        table = filled
        guess = guess_roles(table, profile_columns(table), first_options)
    sifted = sift(guess)
    time = guess.having("time", "day")
    if time and (stacked := with_sections(table, sifted, time[0].index, layout.title)):
        table = stacked
    for number in (*options.leave_out, *options.keep):
        if not 0 <= number - table.first_row < len(table.rows):
            raise InputError(tr("The table has no row {row}.", row=number))
    sifted.reasons.update((number - table.first_row, CHOSEN) for number in options.leave_out)
    for number in options.keep:
        sifted.reasons.pop(number - table.first_row, None)
    if options.roles is not None and len(options.roles) == table.width - 1:
        options = replace(options, roles=(*options.roles, "group"))
    elif options.roles is not None and len(options.roles) > table.width:
        options = replace(options, roles=options.roles[: table.width])
    columns = guess.columns
    if sifted.reasons:
        table = table.with_left_out(sifted.reasons)
        columns = profile_columns(table)
    guess = guess_roles(table, columns, options)
    if filled:
        guess.notes.append(tr("A time that is written once was taken to hold for the rows under it."))
    return guess, sifted


def _decimals(guess: Guess, grid: Grid) -> list[DecimalMark]:
    """Each column's decimal mark; blank where nothing hangs on it, or where it cannot be told."""
    if guess.options.decimal:
        return [guess.options.decimal] * guess.table.width
    numeric = [column for column in guess.columns if column.content == "number"]
    shown = {column.index: cells.shown_marks(column.tally) for column in numeric}
    proven = set[DecimalMark]().union(*shown.values())
    marks: list[DecimalMark] = [""] * guess.table.width
    for column in numeric:
        if undecided := cells.open_numbers(column.tally):
            known = min(proven) if len(proven) == 1 else ""
            if (grid.separator == "," or grid.sheet) and "," not in "".join(undecided) and "," not in proven:
                known = "."
            marks[column.index] = cells.settle_decimal(
                column.tally, known, "," if grid.separator == ";" else ""
            )
            if not marks[column.index] and guess.roles.get(column.index, "") not in ("", "group"):
                guess.questions.append(decimal_question(column.title, undecided[0]))
            elif (
                marks[column.index] not in undecided[0]
                and not shown[column.index]
                and column.index in guess.roles
            ):
                guess.notes.append(
                    tr(
                        "In column {column}, {text} was read as {value}.",
                        column=quoted(column.title),
                        text=quoted(undecided[0]),
                        value=cells.write_number(cells.read_number(undecided[0], marks[column.index]) or 0),
                    )
                )
        elif len(shown[column.index]) == 1:
            marks[column.index] = min(shown[column.index])
    return marks


def _read_grid(grid: Grid, name: str, options: ReadOptions, progress: Progress) -> Reading:
    layout = spread_species(find_layout(grid.rows, options, grid.separator), options)
    progress(0.2)
    guess, sifted = _sifted_guess(layout, options)
    progress(0.5)
    timing = find_groups(guess, _timing(options))
    progress(0.7)
    marks = _decimals(guess, grid)
    columns = tuple(Column(guess.roles.get(index, ""), mark) for index, mark in enumerate(marks))
    notes = (*layout.notes, *sifted.notes(guess.table), *guess.notes)
    if not options.encoding and grid.encoding not in ("", "cp1252") and not grid.encoding.startswith("utf"):
        notes += (tr("The text encoding was guessed to be {name}; check the names.", name=grid.encoding),)
    dataset = Dataset(
        guess.table,
        columns,
        timing,
        guess.pests,
        guess.enemies,
        _degree_days(options),
        name,
        notes,
        layout.rearranged,
    )
    found = dataset.extracted(part(progress, 0.7, 1))
    if found.clock and found.clock.date_order and not found.questions:
        # Kept, so that deleting the one row that proves the order does not reopen the question.
        dataset = dataset.annotated(notes, replace(timing, date_order=found.clock.date_order))
    progress(1)
    questions = tuple(dict.fromkeys([*guess.questions, *found.questions]))
    reasons = {row: tr(reason) for row, reason in sifted.reasons.items()}
    return Reading(
        dataset,
        questions,
        grid.sheet,
        grid.encoding,
        grid.separator,
        layout.header_row,
        reasons,
        guess.has_counts,
        layout.across,
    )


def _degree_days(options: ReadOptions, known: DegreeDays | None = None) -> DegreeDays | None:
    if options.base_temperature is None:
        return None
    weather = read_weather(options) if options.weather else known.weather if known else ()
    start, method = options.degree_day_start, options.degree_day_method
    return DegreeDays(options.base_temperature, options.upper_temperature, start, method, weather)


def options_of(dataset: Dataset) -> ReadOptions:
    """The choices that stand in data that are already open, to start `reconsider` from."""
    timing, heat = dataset.timing, dataset.degree_days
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
    if heat is None:
        return options
    return replace(
        options,
        base_temperature=heat.base,
        upper_temperature=heat.upper,
        degree_day_start=heat.start,
        degree_day_method=heat.method,
    )


def reconsider(dataset: Dataset, options: ReadOptions) -> Reading:
    """Data that are already open, with the roles, time and degree-days of `options`."""
    _check(options)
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
