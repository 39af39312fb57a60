"""Chooses the columns that hold the counts of the pest and of its enemies. `COUNT_RULES` gives the order."""

from dataclasses import dataclass

from mmpps.data import vocabulary
from mmpps.data.detect.assignment import Assignment, as_choices, measurement_columns, titles
from mmpps.data.detect.column_families import family_kind
from mmpps.data.detect.column_profile import ColumnProfile
from mmpps.data.roles import Question
from mmpps.data.rules import first_answer
from mmpps.words import tr

_TEXTBOOK_SYMBOLS = (["N", "P"], ["H", "P"], ["V", "P"])
_MOST_UNKNOWN = 2
"""Beside more unknown columns than this, one named pest may be just one taxon of a survey. A judgement."""
_LONG_RUN = 6
"""Counts do not run 1, 2, 3… for this many rows by chance. A judgement."""


@dataclass(frozen=True)
class CountCandidates:
    """What the rules choose from.

    `measurements` are the unassigned columns that could be counts. `enemies` are the columns that are headed as
    enemies, and `possible_pests` the other measurements, without those worked out from another.
    """

    assignment: Assignment
    measurements: list[ColumnProfile]
    possible_pests: list[ColumnProfile]
    enemies: list[ColumnProfile]

    @classmethod
    def of(cls, assignment: Assignment) -> "CountCandidates":
        measurements = measurement_columns(assignment)
        if assignment.having("time", "month"):
            alone = len(measurements) == 1
            measurements = [c for c in measurements if not _only_labels_the_rows(c, assignment, alone)]
        measurements = [column for column in measurements if not column.is_exposure] or measurements
        enemies = [c for c in measurements if c.is_enemy and "percent" not in vocabulary.words(c.header)]
        mistyped = (c for c in assignment.unassigned if c.content == "text" and c.numbers and c.is_enemy)
        possible_pests = _without_derived([column for column in measurements if not column.is_enemy])
        return cls(assignment, measurements, possible_pests, enemies or list(mistyped))


@dataclass(frozen=True)
class CountChoice:
    """A rule's answer. With no `enemies`, they are the columns that are headed as enemies."""

    pests: list[ColumnProfile]
    enemies: list[ColumnProfile] | None = None


def textbook_symbols(candidates: CountCandidates) -> CountChoice | None:
    """N and P, H and P, or V and P are a pest and its enemy, unless P only numbers plants."""
    numeric = candidates.assignment.unassigned_numbers
    if [column.header.strip().upper() for column in numeric] not in _TEXTBOOK_SYMBOLS:
        return None
    return None if numeric[1].is_running_number else CountChoice(numeric[:1], numeric[1:])


def unnamed_pair(candidates: CountCandidates) -> CountChoice | None:
    """x and y, or two columns of a table with no header, are a pest and its enemy."""
    columns = candidates.possible_pests
    headless = not any(header.strip() for header in candidates.assignment.table.header)
    if [vocabulary.words(c.header) for c in columns] == [("x",), ("y",)] or (headless and len(columns) == 2):
        return CountChoice(columns[:1], columns[1:])
    return None


def headed_count(candidates: CountCandidates) -> CountChoice | None:
    """The one column that is headed "count", "prey" or the like, and no more. "Y" must have no rival."""
    possible = candidates.possible_pests
    exact = [c for c in possible if c.is_pest and vocabulary.COUNT.matches(c.header)]
    if _y_is_doubtful(exact, possible):
        return None
    return CountChoice(exact) if len(exact) == 1 else None


def numbered_family(candidates: CountCandidates) -> CountChoice | None:
    """Columns such as Plant 1, Plant 2 or Field A, Field B, without their total or mean."""
    members = [c for c in candidates.possible_pests if not vocabulary.SUMMARY.within(c.header)]
    if not family_kind(members):
        return None
    # A replicate that is mostly mistyped is still one of them, so that its cells are marked.
    mistyped = [c for c in candidates.assignment.unassigned if c.content in ("text", "date")]
    return CountChoice(members + [column for column in mistyped if family_kind([*members, column])])


def one_named_pest(candidates: CountCandidates) -> CountChoice | None:
    """The one column that names a pest, among few others."""
    named = [column for column in candidates.possible_pests if column.is_pest]
    unknown = len(candidates.possible_pests) - len(named)
    sure = len(named) == 1 and not _y_is_doubtful(named, candidates.possible_pests)
    return CountChoice(named) if sure and unknown <= _MOST_UNKNOWN else None


def only_candidate(candidates: CountCandidates) -> CountChoice | None:
    """The only column that could be the pest, unless one of text is headed as the counts."""
    rival = any(
        column.is_pest and column.content == "text" and vocabulary.COUNT.matches(column.header)
        for column in candidates.assignment.unassigned
    )
    return (
        CountChoice(candidates.possible_pests) if len(candidates.possible_pests) == 1 and not rival else None
    )


def mistyped_counts(candidates: CountCandidates) -> CountChoice | None:
    """With no numbers to choose from, a pest's column of text or blanks, so that its cells are marked."""
    named = [c for c in candidates.assignment.unassigned if c.is_pest and c.content in ("text", "empty")]
    return CountChoice(named[:1]) if named and not candidates.possible_pests else None


COUNT_RULES = (
    textbook_symbols,
    unnamed_pair,
    headed_count,
    numbered_family,
    one_named_pest,
    only_candidate,
    mistyped_counts,
)


def find_counts(assignment: Assignment) -> None:
    """Assigns the pest and its enemies by the first of `COUNT_RULES` that applies, or else asks."""
    candidates = CountCandidates.of(assignment)
    choice = first_answer(COUNT_RULES, candidates)
    if choice is None:
        assignment.questions.append(_counts_question(candidates))
        assignment.has_counts = bool(candidates.possible_pests)
        return
    assignment.assign("pest", *choice.pests)
    if assignment.options.predator is None:
        _assign_enemies(assignment, choice.enemies or candidates.enemies)
    if unused := [column for column in candidates.measurements if column.index not in assignment.roles]:
        assignment.notes.append(
            tr(
                "The pest counts are in {pest}. Not used: {columns}.",
                pest=titles(choice.pests),
                columns=titles(unused),
            )
        )


def _y_is_doubtful(chosen: list[ColumnProfile], possible: list[ColumnProfile]) -> bool:
    """Whether the `chosen` column is "Y", beside an "X" that is not the time or beside a pest's name."""
    return [vocabulary.words(column.header) for column in chosen] == [("y",)] and any(
        column.is_pest or vocabulary.words(column.header) == ("x",)
        for column in possible
        if column not in chosen
    )


def _counts_question(candidates: CountCandidates) -> Question:
    assignment, possible = candidates.assignment, candidates.possible_pests
    if possible:
        text = tr("Several columns could hold the pest counts: {columns}.", columns=titles(possible))
    else:
        text = tr(
            "No column looks like pest counts. The columns are {columns}.", columns=titles(assignment.columns)
        )
    flags = tr("Name the counts with --count, or with --prey and --predator.")
    return Question(text, "prey", flags, as_choices(possible or assignment.unassigned_numbers))


def _assign_enemies(assignment: Assignment, enemies: list[ColumnProfile]) -> None:
    if enemies and not any(vocabulary.ENEMY.within(column.header) for column in enemies):
        assignment.notes.append(
            tr(
                "{pest} was taken as the pest and {enemy} as its enemy.",
                pest=titles(assignment.having("pest")),
                enemy=titles(enemies),
            )
        )
    # A total must not be added to its own parts.
    totals = [
        c for c in enemies if c.header.strip().lower() == "predator" or vocabulary.SUMMARY.within(c.header)
    ]
    blank = [c for c in assignment.unassigned if c.content == "empty" and vocabulary.ENEMY.matches(c.header)]
    assignment.assign("enemy", *(totals[:1] or enemies or blank[:1]))


def _only_labels_the_rows(column: ColumnProfile, assignment: Assignment, alone: bool) -> bool:
    """Whether a column numbers the rows, or their blocks or trees. One that is `alone` needs more proof."""
    if column.is_pest or column.is_enemy:
        return False
    numbers = column.numbers
    long_run = len(numbers) >= _LONG_RUN
    if column.index == 0:
        # R and pandas write the rows' names with no header, and keep them when rows are dropped or sorted.
        unheaded = not column.header.strip() and all(map(str.strip, assignment.table.header[1:]))
        row_names = unheaded and long_run and column.whole and len(set(numbers)) == len(numbers)
        if row_names or (column.is_running_number and (long_run or not alone)):
            return True
    return (column.is_running_number and long_run and not alone) or assignment.labels_the_design(column)


def _without_derived(columns: list[ColumnProfile]) -> list[ColumnProfile]:
    """Without the columns that were worked out from the counts, or that a mean was worked out from."""
    direct = [column for column in columns if not vocabulary.WORKED_OUT.within(column.header)]
    columns = direct if any(column.is_pest for column in direct) else columns
    if len(columns) == 2:
        for mean, other in (columns, columns[::-1]):
            if _is_mean_of(mean, other):
                return [mean]
    return columns


def _is_mean_of(mean: ColumnProfile, other: ColumnProfile) -> bool:
    """As "Mean" is beside "n", or "Aphids per plant" beside "Total aphids"."""
    if vocabulary.MEAN.matches(mean.header) and vocabulary.words(other.header) == ("n",):
        return True
    same = set(vocabulary.words(other.header)) - {"total"} == set(vocabulary.words(mean.subject))
    return same and mean.is_pest and mean.subject != mean.header and other.subject == other.header
