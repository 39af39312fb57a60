"""Reads a file of daily temperatures."""

from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from mmpps.arrays import Ints
from mmpps.data import vocabulary
from mmpps.data.detect.assignment import Assignment
from mmpps.data.detect.auxiliary_columns import find_temperatures
from mmpps.data.detect.column_names import find_columns
from mmpps.data.detect.column_profile import profile_columns
from mmpps.data.detect.layout import find_layout
from mmpps.data.detect.summary_rows import find_excluded_rows
from mmpps.data.detect.time_column import find_time
from mmpps.data.findings import Findings
from mmpps.data.io.source import Grid, Source
from mmpps.data.labels import label_codes
from mmpps.data.options import Names, ReadOptions
from mmpps.data.roles import (
    Column,
    DecimalMark,
    DegreeDays,
    Role,
    Timing,
    TwoReadings,
)
from mmpps.data.time.parsing import read_times
from mmpps.data.time.placement import RowTimes
from mmpps.errors import InputError
from mmpps.words import day, tr

_SITE = vocabulary.Words(
    "site* station* location* locality loc place town city farm* field* plot* orchard* vineyard* region district "
    "village local estacao estacion campo* talhao fazenda finca sitio lugar localidad* lieu parcel* champ standort "
    "ort feld schlag wetterstation stazione localita locatie станция поле"
)


def with_weather(heat: DegreeDays, options: ReadOptions) -> DegreeDays:
    """`heat` with the daily temperatures of the file `options.weather`, and their sites if it has several."""
    refusals = []
    source = Source.of_file(options.weather)
    for sheet in source.candidates(None):
        try:
            return _with_records(
                replace(heat, weather_file=source.path), source.grid(sheet, ReadOptions()), options
            )
        except InputError as refusal:
            refusals.append(refusal)
    raise InputError(tr("In the weather file: {fault}", fault=max(map(str, refusals), key=len)))


def _with_records(heat: DegreeDays, grid: Grid, options: ReadOptions) -> DegreeDays:
    found, row_times = _read_dates(_weather_table(grid, options), options)
    low, high = (found.numbers(found.having(role)[0]) for role in ("low", "high"))
    if bad := sorted(cell for cell in found.bad if found.kept[cell[0]]):
        raise InputError(found.complaint(bad[0]))
    rows = np.flatnonzero(found.kept & ~np.isnan(row_times.values + low + high))
    if not len(rows):
        raise InputError(tr("no day has both temperatures."))
    days = list(map(date.fromordinal, row_times.ordinals(rows).astype(int).tolist()))
    weather = tuple(zip(days, low[rows].tolist(), high[rows].tolist(), strict=True))
    columns = tuple(found.table.title(found.having(role)[0]) for role in ("low", "high"))
    return replace(heat, weather=weather, sites=_sites(found, rows, weather), weather_columns=columns)


def _sites(found: Findings, rows: Ints, weather: tuple[tuple[date, float, float], ...]) -> tuple[str, ...]:
    """The site of each of the `rows`, whose records are `weather`; empty if all are of one.

    Sites are in a column that is headed as places, or else in one of text, that leaves one record to a site and day.
    """
    days = [record[0] for record in weather]
    clash = len(set(weather)) > len(set(days))
    unused = [column for column in profile_columns(found.table) if column.index in found.having("")]
    places = [column for column in unused if _SITE.within(column.header)]
    for column in places + [column for column in unused if clash and column.content == "text"]:
        codes, labels = label_codes(column.texts)
        sites = [labels[code] for code in codes[rows]]
        parted = len(set(zip(sites, weather, strict=True))) == len(set(zip(sites, days, strict=True)))
        if len(set(sites)) > 1 and all(sites) and parted:
            return tuple(sites)
    if clash and not places:
        twice = next(a[0] for a, b in pairwise(sorted(set(weather))) if a[0] == b[0])
        text = tr(
            "there are two different temperature records for {date}. If they are of two sites, add a column Site.",
            date=day(twice, year=True),
        )
        raise InputError(text)
    return ()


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
