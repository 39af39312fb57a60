"""Finds the columns that part a table into fields and seasons, so that none is pooled without a word."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data import cells, vocabulary
from mmpps.data.alerts import Alert
from mmpps.data.detect import patterns
from mmpps.data.detect.assignment import Assignment, as_choices, time_question, titles
from mmpps.data.detect.column_profile import ColumnProfile
from mmpps.data.detect.partition import Partition
from mmpps.data.findings import quoted
from mmpps.data.grouping import pest_totals
from mmpps.data.labels import filled_down, joint_codes, label_codes
from mmpps.data.roles import Question, Timing
from mmpps.data.time import season_breaks
from mmpps.data.time.placement import SEASON_GAP, RowTimes
from mmpps.words import tr

_RUNS = vocabulary.Words("rep reps replic* repet* block bloco bloque")
_TRAPS = vocabulary.Words("trap")
_TIMES_OF_YEAR = vocabulary.Words("spring summer autumn fall winter early mid middle late")
_ROWS_PER_NAMED_GROUP, _ROWS_PER_CALENDAR_YEAR, _ROWS_PER_UNNAMED_GROUP = 1.5, 2.5, 3
"""The fewest rows that groups must have, on average: more, the less their header says. Judgements."""
_GAP_BETWEEN_YEARS = SEASON_GAP / 2
"""Days between one year's samples and the next's that make each year a season. A judgement."""
_VISITS_OF_A_CURVE = 6
"""Series with this many times are not given up for ones that mostly have a single time. A judgement."""
_MOST_UNLABELLED = 0.1
"""A column that is blank or NA in a greater share of the rows than this names no groups. A judgement."""
_WORDS_OF_A_REMARK = 3
"""Labels that mostly have this many words are free text, unless they follow a plan. A judgement."""


def find_groups(assignment: Assignment, timing: Timing) -> Timing:
    """Assigns the year and the groups.

    Gives back `timing`, with the kind of time fixed if a year was added to it, and with seasons split if years do
    not part them.
    """
    row_times = assignment.row_times(timing)
    if row_times is None:
        return timing
    options = assignment.options
    years = (c for c in assignment.columns if c.is_year or c.time_unit == "year")
    year = next((column for column in years if column.index not in assignment.beside), None)
    if year and row_times.cyclic and options.roles is None and _assign_year(assignment, year):
        if row_times.kind != "date":
            timing = replace(timing, kind=row_times.kind)
        row_times = assignment.row_times(timing) or row_times
    rows = np.flatnonzero(~np.isnan(row_times.values))
    rows = rows[~np.isin(rows, assignment.table.left_out)]
    if not len(rows):
        return timing
    grouper = _Grouper(assignment, rows, row_times, year, timing.split_seasons)
    if options.group is None and options.roles is None:
        grouper.add_all()
    grouper.note_pooling()
    return replace(timing, split_seasons=grouper.split_seasons)


def _assign_year(assignment: Assignment, year: ColumnProfile) -> bool:
    """Makes a column the year of the dates, if it holds years and has no role but that of a group."""
    role = assignment.roles.get(year.index)
    if not year.is_year or role not in (None, "group"):
        return False
    assignment.assign("season" if role else "year", year)
    return True


class _Grouper:
    """Parts the `rows` that have a time by one column after another.

    `pooled` gathers the columns that may name groups, and were passed over. `unwanted` are those that plainly
    name none.
    """

    def __init__(
        self, assignment: Assignment, rows: Ints, row_times: RowTimes, year: ColumnProfile | None, split: bool
    ) -> None:
        self.assignment, self.rows, self.year, self.split_seasons = assignment, rows, year, split
        self.dated = row_times.kind != "number"
        self.pooled: list[ColumnProfile] = []
        self.unwanted: set[ColumnProfile] = set()
        named = map(self.labels, assignment.having("group", "season"))
        self.series = Partition(row_times.ordinals(rows), joint_codes(np.zeros(len(rows), np.int64), *named))

    @cached_property
    def counts(self) -> Floats:
        return pest_totals(self.assignment.findings())[self.rows]

    def labels(self, column: ColumnProfile) -> Ints:
        return label_codes(column.texts)[0][self.rows]

    def add(self, column: ColumnProfile) -> None:
        self.assignment.assign(
            "season" if self.assignment.roles.get(column.index) == "year" else "group", column
        )
        self.series = self.series.by(self.labels(column))

    def add_all(self) -> None:
        """Adds the groups, the surest first, and then parts the seasons."""
        assignment, year = self.assignment, self.year
        if year and year.is_headed_as(vocabulary.SEASON) and assignment.roles.get(year.index) == "year":
            self.add(year)
        for column in self.named():
            if self.names_series(column):
                self.add(column)
        if year and assignment.roles.get(year.index) in (None, "year"):
            self.part_years(year)
        doubtful = self.add_unnamed()
        if self.dated and not self.split_seasons:
            self.part_seasons()
        if found := assignment.having("group", "season"):
            assignment.notes.append(
                tr("Each group in {columns} is a series of its own.", columns=titles(found))
            )
        if self.belies_the_time(doubtful):
            assignment.questions.append(time_question(assignment))
        elif doubtful:
            assignment.questions.append(_group_question(doubtful, found, self.split_seasons))

    def belies_the_time(self, doubtful: ColumnProfile | None) -> bool:
        """Whether a time that was only guessed may as well number the plants.

        It must be 1, 2, 3… Then it may if a `doubtful` column could be the visits; or if each row has a time of its
        own while the groups come mixed, as the trees of a trial do on one day.
        """
        guessed, series = self.assignment.guessed_time, self.series
        if guessed is None or not patterns.is_numbering(guessed.numbers):
            return False
        if doubtful:
            return len(doubtful.tally) >= patterns.FEWEST_TIMES
        own_times = len(np.unique(series.times)) == len(series.times)
        return own_times and series.count > 1 and not series.in_blocks(series.groups)

    def named(self) -> list[ColumnProfile]:
        found = [
            column
            for column in self.assignment.unassigned
            if not (column.stops_short or column in self.unwanted)
            and (
                column.is_headed_as(vocabulary.GROUP)
                or (
                    column.content == "text"
                    and vocabulary.GROUP.within(column.header)
                    and not vocabulary.NOTES.within(column.header)
                )
            )
        ]
        return sorted(found, key=lambda column: column.header.strip().lower() != "group")

    def names_series(self, column: ColumnProfile) -> bool:
        """Whether the values bear out a header that speaks of groups."""
        series, labels = self.series, self.labels(column)
        if not series.parts(labels, _ROWS_PER_NAMED_GROUP):
            return False
        if all(map(_TIMES_OF_YEAR.matches, column.tally)) and series.cuts_the_season(labels):
            self.unwanted.add(column)
            return False
        # A code for each visit would leave no series with a second time.
        if series.by(labels).share_with_visits(2) < 0.5 < series.share_with_visits(_VISITS_OF_A_CURVE):
            return False
        if column.is_headed_as(vocabulary.GROUP):
            return True
        # "Sampling site" names a group, but "Field conditions" only mentions one.
        named = vocabulary.GROUP.matches(vocabulary.words(column.header)[-1])
        return (named or series.in_blocks(labels) or series.is_crossed(labels)) and not self.is_free_text(
            column
        )

    def is_free_text(self, column: ColumnProfile) -> bool:
        texts = np.array(filled_down(column.texts), object)[self.rows].tolist()
        absent = set(filter(cells.is_missing, set(texts)))
        wordy = {text for text in set(texts) if len(text.split()) >= _WORDS_OF_A_REMARK}
        sparse = sum(text in absent for text in texts) > _MOST_UNLABELLED * len(texts)
        if not sparse and 2 * len(wordy) <= len(set(texts)):
            return False
        # A control may be called NA or "-", but then it comes at every visit, like any other treatment.
        labels = self.labels(column)
        return not self.series.follows_a_plan(labels) or (sparse and not self.series.is_crossed(labels))

    def part_years(self, year: ColumnProfile) -> None:
        """Groups by year where each is a season, or else splits the seasons at their pauses."""
        labels, times = self.labels(year), self.series.times
        if not self.series.parts(labels, _ROWS_PER_CALENDAR_YEAR if self.dated else _ROWS_PER_NAMED_GROUP):
            return
        spans = sorted((times[labels == n].min(), times[labels == n].max()) for n in np.unique(labels))
        gaps = [later[0] - earlier[1] for earlier, later in pairwise(spans)]
        if not self.dated:
            # Time that runs on from one year into the next is one series.
            if min(gaps) <= 0:
                self.add(year)
        elif min(gaps) > _GAP_BETWEEN_YEARS:
            self.add(year)
        elif (np.diff(np.unique(times)) > SEASON_GAP).any():
            self.split_seasons = True
        elif season_breaks.off_season_month(times, self.counts) == 0:
            self.add(year)

    def part_seasons(self) -> None:
        month = season_breaks.off_season_month(self.series.times, self.counts)
        if any(season_breaks.has_seasons(days, month) for days in self.series.series_times()):
            self.split_seasons = True
            self.assignment.notes.append(tr("The dates cover several seasons; each is a series of its own."))

    def add_unnamed(self) -> ColumnProfile | None:
        """Adds the columns that part series, though their headers name no group. Gives one to ask about, if any."""
        columns = list(filter(self._could_group, self.assignment.unassigned))
        # Remarks can tell a visit's rows apart by chance, so text that comes at every visit is tried before them.
        columns.sort(
            key=lambda column: column.content != "text" or not self.series.is_crossed(self.labels(column))
        )
        for column in filter(self._could_group, columns):
            series, labels = self.series, self.labels(column)
            if column.is_headed_as(vocabulary.REPLICATE):
                if series.repeats and column.is_headed_as(_RUNS) and series.start_apart(labels):
                    self.add(column)
                elif column.is_headed_as(_TRAPS) and series.counts_differ(labels, self.counts):
                    self.pooled.append(column)
            elif column.content != "text":
                if self._may_be_levels(column, labels):
                    return column
            elif self._add_if_plain(column, labels):
                return column
        return None

    def _could_group(self, column: ColumnProfile) -> bool:
        remarks = vocabulary.NOTES.within(column.header) and not vocabulary.STAGE.within(column.header)
        another_time = column.looks_like_time and (self.assignment.options.time or column.content == "text")
        if (
            remarks
            or another_time
            or column.content == "empty"
            or column.stops_short
            or column in self.unwanted
        ):
            return False
        if column.content != "text" and not self.series.repeats:
            return False
        return self.series.parts(self.labels(column), _ROWS_PER_UNNAMED_GROUP)

    def _add_if_plain(self, column: ColumnProfile, labels: Ints) -> bool:
        """Adds a column of text if it plainly names series. True if the user must say whether it does."""
        series = self.series
        explains = series.by(labels).repeats < series.repeats or series.starts_again(labels)
        filled = all(map(str.strip, np.array(filled_down(column.texts), object)[self.rows]))
        if not (explains and filled):
            return False
        if self.is_free_text(column):
            text = tr("{column} was taken as remarks, not as groups.", column=quoted(column.title))
            self.assignment.notes.append(text)
        elif series.follows_a_plan(labels):
            self.add(column)
        elif series.count == 1:
            return True
        else:
            self.pooled.append(column)
        return False

    def _may_be_levels(self, column: ColumnProfile, labels: Ints) -> bool:
        """Whether the user must say if a column of numbers names treatments or replicates."""
        series = self.series
        measured = (
            column.is_pest or column.is_enemy or column.is_exposure or vocabulary.effort_unit(column.header)
        )
        if measured or column.is_headed_as(vocabulary.NUMBERED_REPLICATE):
            return False
        if series.by(labels).repeats or not series.is_crossed(labels):
            if self.assignment.labels_the_design(column) and series.counts_differ(labels, self.counts):
                self.pooled.append(column)
            return False
        if not patterns.is_numbering(column.numbers) or series.counts_differ(labels, self.counts):
            return True
        text = tr(
            "{column} was taken to number replicates. If it names treatments or fields, make it a group (--group).",
            column=quoted(column.title),
        )
        self.assignment.notes.append(text if column.is_serial else Alert(text))
        return False

    def note_pooling(self) -> None:
        assignment, series, year = self.assignment, self.series, self.year
        named = [column for column in self.named() if series.parts(self.labels(column), 1)]
        pooled = [
            column
            for column in named
            if column.is_headed_as(vocabulary.GROUP)
            or (series.parts(self.labels(column), _ROWS_PER_NAMED_GROUP) and not self.is_free_text(column))
        ]
        if year in assignment.unassigned and year and series.by(self.labels(year)).repeats < series.repeats:
            pooled.append(year)
        pooled += [column for column in self.pooled if series.by(self.labels(column)).count > series.count]
        if pooled:
            text = tr(
                "Rows that differ in {columns} were pooled.", columns=titles(list(dict.fromkeys(pooled)))
            )
            assignment.notes.append(
                text if assignment.options.group in ("none", ("none",), ()) else Alert(text)
            )
        elif series.repeats:
            assignment.notes.append(tr("Rows with the same time were taken as replicates."))
        if (
            self.dated
            and not self.split_seasons
            and any(map(season_breaks.runs_for_years, series.series_times()))
        ):
            text = tr(
                "Several years were read as one series. If each has an outbreak of its own, group by year or split "
                "the seasons (--split-seasons)."
            )
            assignment.notes.append(Alert(text))


def _group_question(column: ColumnProfile, found: list[ColumnProfile], split_seasons: bool) -> Question:
    """Asks whether `column` names groups. Either answer keeps the groups that were `found`, and the split seasons."""
    apart, pooled = (
        ",".join(number for _, number in as_choices(columns)) or "none"
        for columns in ([*found, column], found)
    )
    more = " --split-seasons" if split_seasons else ""
    return Question(
        tr("Times repeat, with different values of {column}.", column=quoted(column.title)),
        "group",
        tr(
            "Fit each value on its own with --group {apart}, or pool them as replicates with --group {pooled}.",
            # In a shell, # starts a comment.
            apart=apart.replace("#", "") + more,
            pooled=pooled.replace("#", "") + more,
        ),
        ((tr("Fit each value on its own"), apart), (tr("Pool them as replicates"), pooled)),
        split_seasons,
    )
