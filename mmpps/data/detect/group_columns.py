"""Finds the columns that part a table into fields, so that none is pooled without a word."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data import vocabulary
from mmpps.data.detect.assignment import Assignment, as_choices, titles
from mmpps.data.detect.column_profile import ColumnProfile
from mmpps.data.findings import Findings, quoted
from mmpps.data.labels import filled_down, joint_codes, label_codes
from mmpps.data.roles import Column, Question, Timing
from mmpps.data.time.parsing import read_times
from mmpps.data.time.placement import SEASON_GAP, RowTimes
from mmpps.words import tr

_RUNS = vocabulary.Words("rep reps replic* repet* block bloco bloque")
_ROWS_PER_NAMED_GROUP, _ROWS_PER_CALENDAR_YEAR, _ROWS_PER_UNNAMED_GROUP = 1.5, 2.5, 3
"""The fewest rows that groups must have, on average: more, the less their header says. Judgements."""
_GAP_BETWEEN_YEARS = SEASON_GAP / 2
"""Days between one year's samples and the next's that make each year a season. A judgement."""
_CROSSED_SLACK = 1.3
"""Labels are crossed with times if a full design has at most this many times the rows found. A judgement."""
_LATE_START = 5
"""A replicate is a run of its own if it starts later by more than one part in this many of all time. A judgement."""


def _levels(*columns: Ints) -> int:
    return int(joint_codes(*columns).max(initial=-1)) + 1


def _row_times(assignment: Assignment, timing: Timing) -> RowTimes | None:
    columns = tuple(
        Column(assignment.roles.get(index, ""), assignment.options.decimal)
        for index in range(assignment.table.width)
    )
    return read_times(Findings(assignment.table, columns), timing)


def find_groups(assignment: Assignment, timing: Timing) -> Timing:
    """Assigns the year and the groups.

    Gives back `timing`, with the kind of time fixed if a year was added to it, and with seasons split if years do
    not part them.
    """
    row_times = _row_times(assignment, timing)
    if row_times is None:
        return timing
    options = assignment.options
    year = next((c for c in assignment.columns if c.is_year or c.time_unit == "year"), None)
    if year and row_times.cyclic and options.roles is None and _assign_year(assignment, year):
        if row_times.kind != "date":
            timing = replace(timing, kind=row_times.kind)
        row_times = _row_times(assignment, timing) or row_times
    rows = np.setdiff1d(np.flatnonzero(~np.isnan(row_times.values)), assignment.table.left_out)
    if not len(rows):
        return timing
    grouper = _Grouper(assignment, rows, row_times.ordinals(rows))
    if options.group is None and options.roles is None and grouper.add_all(year, row_times):
        timing = replace(timing, split_seasons=True)
    grouper.note_pooling()
    return timing


def _assign_year(assignment: Assignment, year: ColumnProfile) -> bool:
    """Makes a column the year of the dates, if it holds years and has no role but that of a group."""
    role = assignment.roles.get(year.index)
    if not year.is_year or role not in (None, "group"):
        return False
    assignment.assign("season" if role else "year", year)
    return True


def _group_question(column: ColumnProfile) -> Question:
    text = tr("Times repeat, once for each value of {column}.", column=quoted(column.title))
    flags = tr("Name the groups with --group, or pool the rows with --group none.")
    choices = (
        (tr("Fit each value on its own"), as_choices([column])[0][1]),
        (tr("Pool them as replicates"), "none"),
    )
    return Question(text, "group", flags, choices)


class _Grouper:
    """Parts the `rows` that have a time, whose times are `times`, by one column after another."""

    def __init__(self, assignment: Assignment, rows: Ints, times: Floats) -> None:
        self.assignment, self.rows, self.times = assignment, rows, times
        self.moments: Ints = np.unique(times, return_inverse=True)[1]
        self.groups = joint_codes(
            np.zeros(len(rows), np.int64), *map(self.labels, assignment.having("group", "season"))
        )

    def labels(self, column: ColumnProfile) -> Ints:
        return label_codes(column.texts)[0][self.rows]

    def parts(self, column: ColumnProfile, least: float) -> bool:
        """Whether a column parts the present groups further, into groups of `least` rows on average."""
        return _levels(self.groups) < _levels(self.groups, self.labels(column)) <= len(self.rows) / least

    def repeats(self, *more: Ints) -> int:
        """How many rows repeat the time of another row of their group."""
        return len(self.rows) - _levels(self.groups, self.moments, *more)

    def add(self, column: ColumnProfile) -> None:
        self.assignment.assign(
            "season" if self.assignment.roles.get(column.index) == "year" else "group", column
        )
        self.groups = joint_codes(self.groups, self.labels(column))

    def add_all(self, year: ColumnProfile | None, row_times: RowTimes) -> bool:
        """Adds the groups, the surest first. True if pauses must part the seasons, because the `year` does not."""
        roles, split_seasons = self.assignment.roles, False
        if year and year.is_headed_as(vocabulary.SEASON) and roles.get(year.index) == "year":
            self.add(year)
        self.add_named()
        if year and roles.get(year.index) in (None, "year"):
            split_seasons = self.part_years(year, row_times)
        self.add_unnamed()
        if found := self.assignment.having("group", "season"):
            self.assignment.notes.append(
                tr("Each group in {columns} is a series of its own.", columns=titles(found))
            )
        return split_seasons

    def named(self) -> list[ColumnProfile]:
        found = [
            column
            for column in self.assignment.unassigned
            if column.is_headed_as(vocabulary.GROUP)
            or (
                column.content == "text"
                and vocabulary.GROUP.within(column.header)
                and not vocabulary.NOTES.within(column.header)
            )
        ]
        return sorted(found, key=lambda column: column.header.strip().lower() != "group")

    def add_named(self) -> None:
        for column in self.named():
            if self.parts(column, _ROWS_PER_NAMED_GROUP):
                self.add(column)

    def part_years(self, year: ColumnProfile, row_times: RowTimes) -> bool:
        """Groups by year where each is a season. True if pauses must part the seasons instead."""
        if not self.parts(
            year, _ROWS_PER_NAMED_GROUP if row_times.kind == "number" else _ROWS_PER_CALENDAR_YEAR
        ):
            return False
        labels = self.labels(year)
        spans = sorted(
            (self.times[labels == n].min(), self.times[labels == n].max()) for n in np.unique(labels)
        )
        if row_times.kind == "number":
            # Time that runs on from one year into the next is one series.
            if any(later[0] <= earlier[1] for earlier, later in pairwise(spans)):
                self.add(year)
            return False
        if all(later[0] - earlier[1] > _GAP_BETWEEN_YEARS for earlier, later in pairwise(spans)):
            self.add(year)
            return False
        return bool((np.diff(np.unique(self.times)) > SEASON_GAP).any())

    def add_unnamed(self) -> None:
        """While times repeat, looks for columns that explain it, though their headers name no group."""
        for column in self.assignment.unassigned:
            if not self.repeats():
                return
            if not self._could_group(column):
                continue
            labels = self.labels(column)
            if column.is_headed_as(vocabulary.REPLICATE):
                if column.is_headed_as(_RUNS) and self._start_apart(labels):
                    self.add(column)
            elif column.content == "text":
                filled = all(map(str.strip, np.array(filled_down(column.texts), object)[self.rows]))
                if filled and self.repeats(labels) < self.repeats():
                    self.add(column)
            elif (
                not self.repeats(labels)
                and self._crossed(labels)
                and not vocabulary.effort_unit(column.header)
            ):
                self.assignment.questions.append(_group_question(column))
                return

    def _could_group(self, column: ColumnProfile) -> bool:
        remarks = vocabulary.NOTES.within(column.header) and not vocabulary.STAGE.within(column.header)
        another_time = column.looks_like_time and (self.assignment.options.time or column.content == "text")
        if remarks or another_time or column.content == "empty":
            return False
        return self.parts(column, _ROWS_PER_UNNAMED_GROUP)

    def _crossed(self, labels: Ints) -> bool:
        """Whether nearly every value comes at nearly every time, as the levels of a treatment do."""
        return _levels(labels) * _levels(self.groups, self.moments) <= _CROSSED_SLACK * len(self.rows)

    def _start_apart(self, labels: Ints) -> bool:
        """Whether replicates were run at different times, so that their dates cannot be pooled."""
        runs = joint_codes(self.groups, labels)
        starts = np.full(runs.max() + 1, np.inf)
        np.minimum.at(starts, runs, self.times)
        earliest = np.full(self.groups.max() + 1, np.inf)
        np.minimum.at(earliest, self.groups, self.times)
        return bool((starts[runs] - earliest[self.groups] > np.ptp(self.times) / _LATE_START).any())

    def note_pooling(self) -> None:
        if pooled := [column for column in self.named() if self.parts(column, _ROWS_PER_NAMED_GROUP)]:
            self.assignment.notes.append(
                tr("Rows that differ in {columns} were pooled.", columns=titles(pooled))
            )
        elif self.repeats():
            self.assignment.notes.append(tr("Rows with the same time were taken as replicates."))
