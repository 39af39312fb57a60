"""Reads a file of daily temperatures."""

from datetime import date

import numpy as np

from mmpps.data.detect.assignment import Assignment
from mmpps.data.detect.auxiliary_columns import find_temperatures
from mmpps.data.detect.column_names import find_columns
from mmpps.data.detect.column_profile import profile_columns
from mmpps.data.detect.layout import find_layout
from mmpps.data.detect.summary_rows import find_excluded_rows
from mmpps.data.detect.time_column import find_time
from mmpps.data.findings import Findings
from mmpps.data.io.source import Grid, Source
from mmpps.data.options import Names, ReadOptions
from mmpps.data.roles import (
    Column,
    DecimalMark,
    Role,
    Timing,
    TwoReadings,
)
from mmpps.data.time.parsing import read_times
from mmpps.data.time.placement import RowTimes
from mmpps.errors import InputError
from mmpps.words import tr


def read_weather(options: ReadOptions) -> tuple[tuple[date, float, float], ...]:
    """The (day, minimum, maximum) records of the file `options.weather`."""
    refusals = []
    source = Source.of_file(options.weather)
    for sheet in source.candidates(None):
        try:
            return _weather_records(source.grid(sheet, ReadOptions()), options)
        except InputError as refusal:
            refusals.append(refusal)
    raise InputError(tr("In the weather file: {fault}", fault=max(map(str, refusals), key=len)))


def _weather_records(grid: Grid, options: ReadOptions) -> tuple[tuple[date, float, float], ...]:
    found, row_times = _read_dates(_weather_table(grid, options), options)
    low, high = (found.numbers(found.having(role)[0]) for role in ("low", "high"))
    if bad := sorted(cell for cell in found.bad if found.kept[cell[0]]):
        raise InputError(found.complaint(bad[0]))
    rows = np.flatnonzero(found.kept & ~np.isnan(row_times.values + low + high))
    if not len(rows):
        raise InputError(tr("no day has both temperatures."))
    days = map(date.fromordinal, row_times.ordinals(rows).astype(int).tolist())
    return tuple(zip(days, low[rows].tolist(), high[rows].tolist(), strict=True))


def _weather_table(grid: Grid, options: ReadOptions) -> Findings:
    """The table in a grid, with the roles of its dates and temperatures."""
    table = find_layout(grid.rows, ReadOptions(), grid.separator).table
    assignment = Assignment(table, profile_columns(table), ReadOptions())
    sides: dict[Role, Names] = {"low": options.min_temperature, "high": options.max_temperature}
    for role, wish in sides.items():
        assignment.assign(
            role, *(assignment.columns[index] for index in (find_columns(table, wish) or [])[:1])
        )
    find_temperatures(assignment)
    if not (assignment.having("low") and assignment.having("high")):
        raise InputError(
            tr("no columns are headed as minimum and maximum temperatures, such as Tmin and Tmax.")
        )
    find_time(assignment)
    assignment.assign("year", *[column for column in assignment.unassigned if column.time_unit == "year"][:1])
    roles = [assignment.roles.get(index, "") for index in range(table.width)]
    # No temperature reaches a thousand, so the only mark in one is its decimal mark.
    marks: list[DecimalMark] = ["," if "," in "".join(column.tally) else "." for column in assignment.columns]
    return Findings(
        table.with_left_out(find_excluded_rows(assignment).reasons), tuple(map(Column, roles, marks))
    )


def _read_dates(found: Findings, options: ReadOptions) -> tuple[Findings, RowTimes]:
    """The date order that was given for the counts is used only where the weather's own dates leave it open."""
    row_times = read_times(found, Timing(year=options.year))
    if found.questions and options.date_order:
        found = Findings(found.table, found.columns)
        row_times = read_times(found, Timing(date_order=options.date_order, year=options.year))
    if found.questions:
        raise TwoReadings(found.questions[0])
    if row_times is None or row_times.kind == "number" or row_times.yearless:
        raise InputError(tr("no column holds dates with a year."))
    return found, row_times
