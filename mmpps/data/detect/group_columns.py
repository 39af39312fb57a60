"""Finds the columns that part a table into fields, so that none is pooled without a word."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data import vocabulary as names
from mmpps.data.detect.assignment import Guess, as_choices, titles
from mmpps.data.detect.column_profile import Profile
from mmpps.data.extraction import SEASON_GAP
from mmpps.data.findings import Findings, filled_down, joint_codes, label_codes, quoted
from mmpps.data.roles import Column, Question, Timing
from mmpps.data.time.parsing import read_clock
from mmpps.data.time.placement import Clock
from mmpps.words import tr

_RUNS = names.Words("rep reps replic* repet* block bloco bloque")


def _levels(*columns: Ints) -> int:
    return int(joint_codes(*columns).max(initial=-1)) + 1


def _clock(guess: Guess, timing: Timing) -> Clock | None:
    columns = tuple(
        Column(guess.roles.get(index, ""), guess.options.decimal) for index in range(guess.table.width)
    )
    return read_clock(Findings(guess.table, columns), timing)


def find_groups(guess: Guess, timing: Timing) -> Timing:
    """Gives the year and group roles. The timing comes back with seasons split, if years do not part them."""
    clock = _clock(guess, timing)
    if clock is None:
        return timing
    year = next((c for c in guess.columns if c.is_year or c.time_unit == "year"), None)
    role = guess.roles.get(year.index) if year else "time"
    if year and year.is_year and clock.cyclic and role in (None, "group") and guess.options.roles is None:
        guess.give("season" if role else "year", year)
        if clock.kind != "date":
            timing = replace(timing, kind=clock.kind)
        clock = _clock(guess, timing) or clock
    rows = np.setdiff1d(np.flatnonzero(~np.isnan(clock.values)), guess.table.left_out)
    if not len(rows):
        return timing
    grouper = _Grouper(guess, rows, clock.ordinals(rows))
    if guess.options.group is None and guess.options.roles is None:
        if year and year.labels(names.SEASON) and guess.roles.get(year.index) == "year":
            grouper.add(year)
        grouper.add_named()
        if year and guess.roles.get(year.index) in (None, "year") and grouper.part_years(year, clock):
            timing = replace(timing, split_seasons=True)
        grouper.add_unnamed()
        if found := guess.having("group", "season"):
            guess.notes.append(tr("Each group in {columns} is a series of its own.", columns=titles(found)))
    grouper.note_pooling()
    return timing


class _Grouper:
    def __init__(self, guess: Guess, rows: Ints, times: Floats) -> None:
        self.guess, self.rows, self.times = guess, rows, times
        self.moments: Ints = np.unique(times, return_inverse=True)[1]
        self.groups = joint_codes(
            np.zeros(len(rows), np.int64), *map(self.labels, guess.having("group", "season"))
        )

    def labels(self, column: Profile) -> Ints:
        return label_codes(column.texts)[0][self.rows]

    def parts(self, column: Profile, least: float) -> bool:
        """Whether a column parts the present groups further, into groups of `least` rows on average."""
        return _levels(self.groups) < _levels(self.groups, self.labels(column)) <= len(self.rows) / least

    def repeats(self, *more: Ints) -> int:
        """How many rows repeat the time of another row of their group."""
        return len(self.rows) - _levels(self.groups, self.moments, *more)

    def add(self, column: Profile) -> None:
        self.guess.give("season" if self.guess.roles.get(column.index) == "year" else "group", column)
        self.groups = joint_codes(self.groups, self.labels(column))

    def named(self) -> list[Profile]:
        found = [
            column
            for column in self.guess.free
            if column.labels(names.GROUP)
            or (
                column.content == "text"
                and names.GROUP.within(column.header)
                and not names.NOTES.within(column.header)
            )
        ]
        return sorted(found, key=lambda column: column.header.strip().lower() != "group")

    def add_named(self) -> None:
        for column in self.named():
            if self.parts(column, 1.5):
                self.add(column)

    def part_years(self, year: Profile, clock: Clock) -> bool:
        """Groups by year where each is a season. True if pauses must part the seasons instead."""
        if not self.parts(year, 1.5 if clock.kind == "number" else 2.5):
            return False
        labels = self.labels(year)
        spans = sorted(
            (self.times[labels == n].min(), self.times[labels == n].max()) for n in np.unique(labels)
        )
        if clock.kind == "number":
            # Time that runs on from one year into the next is one series.
            if any(later[0] <= earlier[1] for earlier, later in pairwise(spans)):
                self.add(year)
            return False
        if all(later[0] - earlier[1] > SEASON_GAP / 2 for earlier, later in pairwise(spans)):
            self.add(year)
            return False
        return bool((np.diff(np.unique(self.times)) > SEASON_GAP).any())

    def add_unnamed(self) -> None:
        for column in self.guess.free:
            if not self.repeats():
                return
            if (
                names.NOTES.within(column.header) and not names.STAGE.within(column.header)
            ) or column.content == "empty":
                continue
            if column.is_timely and (self.guess.options.time or column.content == "text"):
                continue
            if not self.parts(column, 3):
                continue
            labels = self.labels(column)
            if column.labels(names.REPLICATE):
                if column.labels(_RUNS) and self._start_apart(labels):
                    self.add(column)
            elif column.content == "text":
                filled = all(map(str.strip, np.array(filled_down(column.texts), object)[self.rows]))
                if filled and self.repeats(labels) < self.repeats():
                    self.add(column)
            elif not self.repeats(labels) and self._crossed(labels) and not names.effort_unit(column.header):
                text = tr("Times repeat, once for each value of {column}.", column=quoted(column.title))
                flags = tr("Name the groups with --group, or pool the rows with --group none.")
                choices = [(tr("Fit each value on its own"), as_choices([column])[0][1])]
                choices.append((tr("Pool them as replicates"), "none"))
                self.guess.questions.append(Question(text, "group", flags, tuple(choices)))
                return

    def _crossed(self, labels: Ints) -> bool:
        """Whether nearly every value comes at nearly every time, as the levels of a treatment do."""
        return _levels(labels) * _levels(self.groups, self.moments) <= 1.3 * len(self.rows)

    def _start_apart(self, labels: Ints) -> bool:
        """Whether replicates were run at different times, so that their dates cannot be pooled."""
        runs = joint_codes(self.groups, labels)
        starts = np.full(runs.max() + 1, np.inf)
        np.minimum.at(starts, runs, self.times)
        earliest = np.full(self.groups.max() + 1, np.inf)
        np.minimum.at(earliest, self.groups, self.times)
        return bool((starts[runs] - earliest[self.groups] > np.ptp(self.times) / 5).any())

    def note_pooling(self) -> None:
        if pooled := [column for column in self.named() if self.parts(column, 1.5)]:
            self.guess.notes.append(tr("Rows that differ in {columns} were pooled.", columns=titles(pooled)))
        elif self.repeats():
            self.guess.notes.append(tr("Rows with the same time were taken as replicates."))
