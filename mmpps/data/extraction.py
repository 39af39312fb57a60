"""Turns a table and its column roles into series."""

from dataclasses import dataclass, field, replace

import numpy as np

from mmpps.arrays import Flags, Floats, Ints
from mmpps.data.alerts import Alert
from mmpps.data.count_names import count_name, per_effort
from mmpps.data.findings import Findings, quoted, row_numbers, some
from mmpps.data.grouping import Keys, common_labels, group_rows, group_traits, split_seasons
from mmpps.data.roles import Combine, DegreeDays, Question, Timing
from mmpps.data.series import Counts, Series
from mmpps.data.table import Cell
from mmpps.data.table_events import TableEvents
from mmpps.data.time.axis import TimeAxis
from mmpps.data.time.degree_days import DailyDegreeDays, SiteWeather
from mmpps.data.time.parsing import read_times
from mmpps.data.time.placement import SEASON_GAP, RowTimes
from mmpps.data.time.spray_rounds import with_successive_sprays
from mmpps.errors import InputError
from mmpps.words import mark, tr

_ODD_GAP, _FEWEST_FOR_A_GAP = 4, 4
"""A long pause is pointed out if it exceeds this many median pauses, among this many counts or more. Judgements."""


@dataclass(frozen=True, eq=False)
class Extraction:
    """All that a table says.

    `left_out` runs parallel to `series`. `bad` gives each bad cell's reason, and `error` is a fault that belongs to
    no one cell. `row_times` is the time of each row.
    """

    series: tuple[Series, ...] = ()
    left_out: tuple[Series, ...] = ()
    bad: dict[Cell, str] = field(default_factory=dict)
    questions: tuple[Question, ...] = ()
    notes: tuple[str, ...] = ()
    error: str = ""
    row_times: RowTimes | None = None


@dataclass(frozen=True, eq=False)
class _Species:
    """One species' densities, a row for each table row and a column for each replicate."""

    name: str
    values: Floats
    kept: Flags


def extract(
    found: Findings, timing: Timing, pests: Combine, enemies: Combine, degree_days: DegreeDays | None
) -> Extraction:
    """The series in `found.table`, with all that turned up on the way.

    `pests` and `enemies` say how several columns with that role combine. `degree_days`, if given, are the time axis.
    """
    row_times, error = read_times(found, timing), ""
    pairs: list[tuple[Series, Series]] = []
    if row_times is None:
        error = tr("No column holds the time. Give one column the role Time.")
    elif not found.having("pest"):
        error = tr("No column holds the pest counts. Give one column the role Pest count.")
    else:
        row_times = with_successive_sprays(found, row_times)
        try:
            pairs = _SeriesBuilder(found, row_times, pests, enemies).build(timing.split_seasons, degree_days)
        except InputError as fault:
            error = str(fault)
    out = set(found.table.left_out_cells)
    bad = {cell: why for cell, why in sorted(found.bad.items()) if found.kept[cell[0]] and cell not in out}
    series, left_out = tuple(pair[0] for pair in pairs), tuple(pair[1] for pair in pairs)
    return Extraction(series, left_out, bad, tuple(found.questions), tuple(found.notes), error, row_times)


class _SeriesBuilder:
    def __init__(self, found: Findings, row_times: RowTimes, pests: Combine, enemies: Combine) -> None:
        self.found, self.table, self.row_times = found, found.table, row_times
        self.effort, self.weight = (
            found.numbers(columns[0]) if columns else None
            for columns in (found.having("effort"), found.having("weight"))
        )
        pest_columns, enemy_columns = found.having("pest"), found.having("enemy")
        self.numbers = {index: found.numbers(index) for index in pest_columns + enemy_columns}
        self.counted: Flags = np.zeros(len(self.table.rows), dtype=bool)
        for values in self.numbers.values():
            self.counted |= ~np.isnan(values)
        self.events = TableEvents(found, row_times, self.counted)
        self.timed: Flags = ~np.isnan(row_times.values)
        self.usable = self.timed.copy()
        self._check_time()
        self._check_effort_and_weight()
        self._note_missing()
        self.pests: list[tuple[Keys, _Species]] = [((), self._species(pest_columns, pests))]
        if pests == "separate" and len(pest_columns) > 1:
            self.pests = [
                (((tr("Column"), self.table.title(index)),), self._species([index], pests))
                for index in pest_columns
            ]
        self.enemies: list[_Species | None]
        if enemies != "separate" or len(enemy_columns) < 2:
            self.enemies = [self._species(enemy_columns, enemies) if enemy_columns else None] * len(
                self.pests
            )
        elif len(enemy_columns) == len(self.pests):
            self.enemies = [self._species([index], enemies) for index in enemy_columns]
        else:
            raise InputError(tr("As separate series, the enemies need one column for each pest column."))

    def _check_time(self) -> None:
        found, column = self.found, self.row_times.column
        absent = self.counted & ~self.timed
        for row in np.flatnonzero(absent).tolist():
            if not any((row, index) in found.bad for index in found.having("year", "season", "day")):
                found.bad.setdefault((row, column), tr("gives no time for the count beside it"))

    def _check_effort_and_weight(self) -> None:
        found, wanted = self.found, self.counted & self.timed
        if self.effort is not None:
            index = found.having("effort")[0]
            seen = (np.array(list(self.numbers.values())) > 0).any(axis=0)
            wrong = (self.effort < 0) | ((self.effort == 0) & seen)
            found.refuse(index, wrong, tr("is not a sampling effort above 0"))
            found.note_rows(
                wanted & found.kept & ~wrong & ~(self.effort > 0),
                lambda rows: tr("Left out for want of a sampling effort: {rows}.", rows=rows),
            )
            self.usable &= self.effort > 0
        if self.weight is not None:
            index = found.having("weight")[0]
            found.refuse(index, wanted & ~(self.weight >= 0), tr("is not a weight of 0 or more"))
            found.note_rows(
                wanted & found.kept & (self.weight == 0),
                lambda rows: tr("Left out for a weight of 0: {rows}.", rows=rows),
            )
            self.usable &= self.weight > 0

    def _note_missing(self) -> None:
        present = [index for index, values in self.numbers.items() if not np.isnan(values).all()]
        if not present:
            return
        gaps = np.isnan([self.numbers[index] for index in present]) & self.timed & self.found.kept
        gaps[:, [row for row in self.events.rows if not self.counted[row]]] = False
        for row, index in self.found.bad:
            if index in present:
                gaps[present.index(index), row] = False
        if total := int(gaps.sum()):
            rows = row_numbers(self.table, np.flatnonzero(gaps.any(axis=0)).tolist())
            titles = [
                quoted(self.table.title(index)) for index, own in zip(present, gaps, strict=True) if own.any()
            ]
            text = (
                mark("1 missing value of {columns} was left out, not read as 0: {rows}.")
                if total == 1
                else mark("{count} missing values of {columns} were left out, not read as 0: {rows}.")
            )
            self.found.notes.append(tr(text, count=total, columns=some(titles, 3), rows=rows))

    def _species(self, columns: list[int], combine: Combine) -> _Species:
        values = np.column_stack([self.numbers[index] for index in columns])
        kept = np.repeat(self.found.kept[:, None], len(columns), axis=1)
        for row, index in self.table.left_out_cells:
            if index in columns:
                kept[row, columns.index(index)] = False
        if combine == "sum":
            absent = np.isnan(values)
            self.found.note_rows(
                absent.any(axis=1) & ~absent.all(axis=1) & self.found.kept,
                lambda rows: tr("No sum was made where one of its parts is missing: {rows}.", rows=rows),
            )
            values, kept = values.sum(axis=1, keepdims=True), kept.min(axis=1, keepdims=True)
        values[~self.usable] = np.nan
        is_pest = self.found.columns[columns[0]].role == "pest"
        name = count_name(self.table, columns, combine, tr("pests") if is_pest else tr("enemies"))
        if self.effort is not None:
            values /= np.where(self.usable, self.effort, 1)[:, None]
            name = per_effort(name, self.table.title(self.found.having("effort")[0]))
        return _Species(name, values, kept)

    def _heat(self, settings: DegreeDays, rows: Ints) -> DailyDegreeDays:
        """From the temperatures in `rows`."""
        low, high = (self.numbers[self.found.having(role)[0]][rows] for role in ("low", "high"))
        records = np.column_stack([np.floor(self.row_times.ordinals(rows)), low, high])
        return DailyDegreeDays.of(map(tuple, records[~np.isnan(low + high)].tolist()), settings)

    def _prepare_heat(self, settings: DegreeDays) -> SiteWeather | None:
        """The heat at each site, if it comes from a second file."""
        if self.row_times.kind == "number" or (
            self.row_times.yearless and (settings.weather or settings.start)
        ):
            raise InputError(tr("Degree-days need the counts to be dated, with a year."))
        if settings.weather:
            return SiteWeather(settings)
        if not (self.found.having("low") and self.found.having("high")):
            raise InputError(
                tr("Degree-days need daily minimum and maximum temperatures, in columns or a weather file.")
            )
        self.numbers.update((index, self.found.numbers(index)) for index in self.found.having("low", "high"))
        return None

    def build(self, split: bool, degree_days: DegreeDays | None) -> list[tuple[Series, Series]]:
        groups, calendar = group_rows(self.found, self.timed, self.counted), self.row_times.kind != "number"
        if split and calendar:
            groups = split_seasons(self.found, self.row_times, groups)
        weather = self._prepare_heat(degree_days) if degree_days else None
        others = common_labels(self.found, [rows for _, rows in groups] if weather else [])
        pairs, filled, traits = [], 0, group_traits(self.found, groups)
        for done, (keys, rows) in enumerate(groups):
            self.found.progress(done / len(groups))
            for (column_key, pest), enemy in zip(self.pests, self.enemies, strict=True):
                heat = None
                if degree_days and self.counted[rows].any():
                    labels = [value for _, value in keys + column_key]
                    heat = weather.at(labels, others[done]) if weather else self._heat(degree_days, rows)
                ordered, times, axis, gaps = self._placed(rows, heat)
                filled = max(filled, gaps)
                used, out = (
                    self._series((pest, enemy), ordered, times, axis, keys + column_key, kept)
                    for kept in (True, False)
                )
                if (events := self.events.of(used, keys, rows)) or traits[done]:
                    used = replace(used, keys=(*used.keys, *traits[done]), events=events)
                if remarks := self.events.doubtful_remarks(used, rows):
                    used = replace(used, doubtful_remarks=remarks)
                pairs.append((used, out))
        if filled:
            self.found.notes.append(
                tr("Days without temperatures, filled in from the days around them: {count}.", count=filled)
            )
        self.found.notes += self.events.notes()
        self._note_series([pair[0] for pair in pairs])
        return pairs

    def _placed(self, rows: Ints, heat: DailyDegreeDays | None) -> tuple[Ints, Floats, TimeAxis, int]:
        """A group's rows in time order, their times, their axis, and how many days' `heat` was filled in."""
        counted, filled = np.flatnonzero(self.counted[rows]), 0
        if heat is None:
            times, axis = self.row_times.place(rows, counted)
        else:
            days = self.row_times.ordinals(rows)[counted]
            times, axis, filled = heat.place(days, days.min())
            rows, axis = rows[counted], replace(axis, yearless=self.row_times.yearless)
        order = np.argsort(times, kind="stable")
        return rows[order], times[order], axis, filled

    def _series(
        self,
        both: tuple[_Species, _Species | None],
        rows: Ints,
        times: Floats,
        axis: TimeAxis,
        keys: Keys,
        kept: bool,
    ) -> Series:
        pest = self._counts(both[0], rows, times, kept)
        enemy = self._counts(both[1], rows, times, kept) if both[1] else None
        label = " / ".join(value for _, value in keys) or None
        return Series(pest, enemy or None, axis, label, keys)

    def _counts(self, species: _Species, rows: Ints, times: Floats, kept: bool) -> Counts:
        if not kept and not (self.table.left_out or self.table.left_out_cells):
            return Counts(species.name, times[:0], times[:0], rows=rows[:0])
        values = species.values[rows]
        at, replicate = np.nonzero(~np.isnan(values) & (species.kept[rows] == kept))
        chosen = rows[at]
        effort, weight = (None if column is None else column[chosen] for column in (self.effort, self.weight))
        numbering = self.table.first_row, self.table.sheet_rows
        return Counts(species.name, times[at], values[at, replicate], effort, weight, chosen, *numbering)

    def _note_series(self, series: list[Series]) -> None:
        notes = self.found.notes
        if empty := [quoted(one.group) for one in series if one.group and not len(one.prey)]:
            notes.append(tr("There are no usable pest counts for {groups}.", groups=some(empty)))
        if self.row_times.kind == "number":
            return
        for one in series:
            times = one.prey.time
            if len(times) < _FEWEST_FOR_A_GAP or one.axis.unit == "degree-day":
                continue
            gaps = np.diff(times) * (7 if one.axis.unit == "week" else 1)
            at = int(gaps.argmax())
            if gaps[at] > SEASON_GAP and gaps[at] > _ODD_GAP * np.median(gaps[gaps > 0]):
                text = tr(
                    "There are no samples between {first} and {last}. Check those dates; "
                    "if they belong to different seasons, split the seasons.",
                    first=one.axis.say(times[at], year=True),
                    last=one.axis.say(times[at + 1], year=True),
                )
                notes.append(Alert(text))
                return
