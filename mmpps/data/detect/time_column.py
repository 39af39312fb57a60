"""Chooses the column, or the year, month and day columns, that hold the time. `TIME_RULES` gives the order."""

import re
from dataclasses import dataclass
from itertools import pairwise

from mmpps.data import cells, vocabulary
from mmpps.data.alerts import Alert
from mmpps.data.detect import patterns
from mmpps.data.detect.assignment import Assignment, time_question
from mmpps.data.detect.column_profile import SAMPLE_ROWS, ColumnProfile
from mmpps.data.detect.time_candidates import TimeCandidates
from mmpps.data.findings import quoted
from mmpps.data.roles import Role
from mmpps.data.rules import first_answer
from mmpps.data.time import dates
from mmpps.errors import InputError
from mmpps.words import tr

_SAMPLE_DATES, _SAMPLE_SPANS = 500, 3
"""How many different dates are tried for their order, and for being spans. Judgements, to save time."""
_LONGEST_STEP, _RISING_SHARE = 40, 0.9
"""A time keeps pace with the dates if it rises at this share of their steps under this many days. Judgements."""
_FEWEST_UNREAD_DATES = 4
"""Different texts with digits that may be dates in an unknown spelling. A judgement."""
_FEWEST_YEARS = 3
"""With fewer different years than this, the years cannot be the time of a curve."""


@dataclass(frozen=True)
class TimeChoice:
    """A rule's answer: a column for each role. `assumed` is the column to point out, if the choice is not sure.

    With no `columns`, the rule has found that the user must be asked.
    """

    columns: dict[Role, ColumnProfile]
    assumed: ColumnProfile | None = None


def headed_time(candidates: TimeCandidates) -> TimeChoice | None:
    """Numbers that are headed just "time", unless they may be the time of day beside a date or a month."""
    plain = (c for c in candidates.readable if c.header.strip().lower() == "time" and c.content == "number")
    if (time := next(plain, None)) is None:
        return None
    columns, date = candidates.assignment.columns, candidates.sampling_date
    if date is None:
        finer = any(c.runs_like_time and len(c.tally) > len(time.tally) for c in candidates.readable)
        wins = not any(column.time_unit == "month" for column in columns) and (
            time.runs_like_time or not finer
        )
    else:
        # Beside a date, "time" is the time only in a table that is already tidied to time and count.
        wins = any(vocabulary.COUNT.matches(column.header) for column in columns) and _keeps_pace(time, date)
    return TimeChoice({"time": time}) if wins else None


def sampling_dates(candidates: TimeCandidates) -> TimeChoice | None:
    """The dates of sampling, if they vary.

    Months such as "Nov 2009" give way to a finer column, and spans such as "19-25 Nov" to one that numbers them.
    """
    date = candidates.sampling_date
    if date is None or len(date.tally) < 2:
        return None
    finest = max((len(column.tally) for column in candidates.readable), default=0)
    if finest > len(date.tally) and all(map(_names_a_month, date.tally)):
        return None
    if finest >= len(date.tally) and all(map(dates.is_span, list(date.tally)[:_SAMPLE_SPANS])):
        return None
    return TimeChoice({"time": date})


def date_in_parts(candidates: TimeCandidates) -> TimeChoice | None:
    """A month with a day, or a month with a year where no column is finer."""
    year, month, day = candidates.year, candidates.month, candidates.day
    if not month or not (day or (year and not candidates.finer_than_month)):
        return None
    columns: dict[Role, ColumnProfile] = {"month": month}
    if day:
        columns["day"] = day
    if year:
        columns["season" if year.index in candidates.assignment.roles else "year"] = year
    return TimeChoice(columns)


def within_years(candidates: TimeCandidates) -> TimeChoice | None:
    """Where each year has many rows and nothing is headed as finer: the column that rises within each year."""
    year, assignment = candidates.year, candidates.assignment
    if not year or candidates.finer_than_month or candidates.month:
        return None
    years = len(year.tally)
    if year.tally.total() < patterns.FEWEST_TIMES * years:
        return None
    unknown = candidates.unknown_numbers if candidates.spare else []
    found = [
        c for c in unknown if (patterns.restarts_like_time(c.numbers) if years > 1 else c.runs_like_time)
    ]
    few = years < patterns.FEWEST_TIMES or year.index in assignment.roles
    # 1, 2, 3… in each year may as well number the plants of a yearly count.
    sure = (
        candidates.abbreviated
        or candidates.visits
        or (found if few and not any(patterns.is_numbering(c.numbers) for c in found) else [])
    )
    if len(sure) == 1:
        return TimeChoice({"time": sure[0]}, sure[0])
    unsettled = found and (few or assignment.options.group is None)
    return TimeChoice({}) if unsettled or (unknown and years < _FEWEST_YEARS) else None


def finest_time(candidates: TimeCandidates) -> TimeChoice | None:
    """The column with most different times: of weeks, days and the like; else of months or years; else of dates."""
    roles = candidates.assignment.roles
    coarse = [
        column for column in (candidates.month, candidates.year) if column and column.index not in roles
    ]
    columns = candidates.finer_than_month or coarse or candidates.dated
    if not columns:
        return None
    chosen = max(columns, key=lambda column: len(column.tally))
    return TimeChoice({"time": chosen}, chosen if len(columns) > 1 else None)


def mistyped_time(candidates: TimeCandidates) -> TimeChoice | None:
    """Text that is headed as a time, so that its cells are marked."""
    return TimeChoice({"time": candidates.time_like[0]}) if candidates.time_like else None


def headed_x(candidates: TimeCandidates) -> TimeChoice | None:
    """Numbers that are headed x."""
    named = [column for column in candidates.unknown_numbers if vocabulary.words(column.header) == ("x",)]
    return TimeChoice({"time": named[0]}) if named else None


def abbreviated_time(candidates: TimeCandidates) -> TimeChoice | None:
    """Weeks or days that are headed W or D, unless a column before them runs like time too."""
    for column in candidates.abbreviated[:1]:
        earlier = (
            c for c in candidates.unknown_numbers if c.index < column.index and not c.is_running_number
        )
        if not any(c.runs_like_time for c in earlier):
            return TimeChoice({"time": column}, column)
    return None


def numbered_visits(candidates: TimeCandidates) -> TimeChoice | None:
    """The visits' numbers, unless another column runs like time and is no mere numbering: it may give their days."""
    visits = candidates.visits
    others = (
        c for c in candidates.unknown_numbers if c not in visits and not patterns.is_numbering(c.numbers)
    )
    if not visits or not candidates.spare or (candidates.spare > 1 and any(c.runs_like_time for c in others)):
        return None
    return TimeChoice({"time": visits[0]}, visits[0])


def repeated_in_each_series(candidates: TimeCandidates) -> TimeChoice | None:
    """A later column that rises within each series and repeats across them, where the first does not.

    If the first runs like time too, but has fewer values, it may number the plots; the user is asked.
    """
    columns = candidates.unknown_numbers
    if candidates.spare < 2 or not columns:
        return None
    first = columns[0]
    rivals = [
        column
        for column in columns[1:]
        if patterns.restarts_like_time(column.numbers)
        and (len(column.tally) > len(first.tally) or not patterns.is_numbering(column.numbers))
    ]
    if not rivals:
        return None
    sure = len(rivals) == 1 and not first.runs_like_time and not patterns.is_numbering(rivals[0].numbers)
    return TimeChoice({"time": rivals[0]}, rivals[0]) if sure else TimeChoice({})


def first_numbers(candidates: TimeCandidates) -> TimeChoice | None:
    """The first column of numbers, if that leaves one for the counts and no other is as likely to be the time."""
    assignment, columns, others = candidates.assignment, candidates.unknown_numbers, candidates.spare
    if others > 1 and _starts_with_row_names(columns):
        columns = columns[1:]
    if not columns or others < 1:
        return None
    first = columns[0]
    doubtful = not first.rising or (first.is_running_number and others > 1)
    if doubtful and len(columns) > 1 and columns[1].rising:
        return None
    if not first.rising and any(_is_likelier(column, first, others) for column in columns[1:]):
        return None
    before = [column for column in assignment.unassigned if column.index < first.index]
    # Dates in a spelling that is not known must not hand the time to the rainfall beside them.
    if not first.rising and any(map(_may_be_unread_dates, before)):
        return None
    # Nor may the first of several visits, side by side after the plots' names, pass for the time.
    if (
        before
        and others > 1
        and len({re.sub(r"\d+", "#", c.header) for c in columns[:3]}) == 1
        and first.header
    ):
        return None
    return TimeChoice({"time": first}, first)


TIME_RULES = (
    headed_time,
    sampling_dates,
    date_in_parts,
    within_years,
    finest_time,
    mistyped_time,
    headed_x,
    abbreviated_time,
    numbered_visits,
    repeated_in_each_series,
    first_numbers,
)


def find_time(assignment: Assignment) -> None:
    """Assigns the time by the first of `TIME_RULES` that applies, or else asks.

    Raises `InputError` if none applies and the table has too few columns for an answer to help.
    """
    candidates = TimeCandidates(assignment)
    choice = first_answer(TIME_RULES, candidates)
    if choice is None or not choice.columns:
        if sum(column.content != "empty" for column in assignment.columns) < 2:
            raise InputError(tr("Two columns are needed, one of times and one of counts."))
        assignment.questions.append(time_question(assignment))
        return
    if assumed := choice.assumed:
        title = quoted(assumed.title)
        if not (assumed.looks_like_time or assumed in candidates.visits or assumed in candidates.abbreviated):
            assignment.guessed_time = assumed
        if assumed.looks_like_time or assumed.rising or assumed.runs_like_time:
            assignment.notes.append(tr("{column} was taken as the time.", column=title))
        else:
            text = tr("{column} was taken as the time, though it does not rise down the table.", column=title)
            assignment.notes.append(Alert(text))
    for role, column in choice.columns.items():
        assignment.assign(role, column)


def _is_likelier(column: ColumnProfile, first: ColumnProfile, spare: int) -> bool:
    """Whether a `column` runs like time, where the `first` does not, or may number the plants at each of its values.

    With only one `spare` column, a column that merely rises may be the counts.
    """
    if not column.runs_like_time:
        return False
    replicated = 2 * len(column.tally) <= column.tally.total()
    if not first.runs_like_time:
        return replicated or spare > 1
    return (
        spare > 1
        and replicated
        and patterns.is_numbering(first.numbers)
        and not patterns.is_numbering(column.numbers)
    )


def _names_a_month(text: str) -> bool:
    return (
        len(re.findall(r"\d+", text)) < 3
        and (moment := dates.read_date(text)) is not None
        and moment.day == dates.MID_MONTH
    )


def _keeps_pace(time: ColumnProfile, date: ColumnProfile) -> bool:
    """Whether a column called "time" rises with the dates, as against holding the time of day."""
    order = dates.possible_orders(list(date.tally)[:_SAMPLE_DATES])[0]
    pairs = [
        (moment.ordinal, cells.read_number(number) or 0)
        for text, number in zip(date.texts[:SAMPLE_ROWS], time.texts, strict=False)
        if (moment := dates.read_date(text, order)) and cells.is_number(number)
    ]
    rises = [
        later[1] > earlier[1]
        for earlier, later in pairwise(pairs)
        if 0 < later[0] - earlier[0] < _LONGEST_STEP
    ]
    return sum(rises) >= _RISING_SHARE * len(rises)


def _starts_with_row_names(columns: list[ColumnProfile]) -> bool:
    """R and pandas write a running number, with no header, before the columns that have one."""
    if len(columns) < 2:
        return False
    return columns[0].is_running_number and not columns[0].header.strip() and bool(columns[1].header.strip())


def _may_be_unread_dates(column: ColumnProfile) -> bool:
    return (
        column.content == "text"
        and len(column.tally) >= _FEWEST_UNREAD_DATES
        and all(re.search(r"\d", text) for text in column.tally)
        and not column.is_headed_as(vocabulary.GROUP)
    )
