"""Finds the sampling effort, and names any unused column that could be it."""

from itertools import pairwise, product

import numpy as np

from mmpps.data import cells, vocabulary
from mmpps.data.alerts import Alert
from mmpps.data.detect.assignment import Assignment, measurement_columns, titles
from mmpps.data.detect.column_profile import SAMPLE_ROWS, ColumnProfile
from mmpps.data.detect.trap_periods import trap_period
from mmpps.data.roles import Timing
from mmpps.words import tr

_INSECT = vocabulary.Words(
    "beetle* bug bugs fly flies bee bees ant ants egg eggs male males female females sp spp"
)
_UNEQUAL = 1.5
"""Catches cannot be compared if one took this many times as long as another. A judgement."""
_MATCHING_SHARE, _FEWEST_MATCHES = 0.8, 4
"""What holds in this share of the rows holds for a column; matching gaps takes this many rows too. Judgements."""


def find_effort(assignment: Assignment) -> None:
    """Assigns the sampling effort, if one column plainly is it and the counts are not yet densities."""
    counts = assignment.having("pest", "enemy")
    if not counts:
        return
    numbers = [column for column in assignment.unassigned_numbers if not column.is_running_number]
    headed = [column for column in numbers if vocabulary.effort_unit(column.header)]
    exposures = _exposures(assignment, [column for column in numbers if column not in headed])
    # An exposure that never changes would only change the unit, from the catch of a week to that of a night.
    varying = [column for column in headed + exposures if _varies(column)]
    efforts = varying or headed
    if len(efforts) == 1 and all(map(_is_raw_count, counts)) and _is_usable(efforts[0], headed, counts):
        assignment.assign("effort", efforts[0])
        assignment.notes.append(
            tr("Each count was divided by its sampling effort, {column}.", column=titles(efforts))
        )
    _note_unused(assignment, headed + exposures)
    if not exposures and all(map(_is_raw_count, counts)):
        _note_spans(assignment)


def _varies(column: ColumnProfile) -> bool:
    return len(set(column.numbers)) > 1


def _is_raw_count(column: ColumnProfile) -> bool:
    return column.whole and column.subject == column.header and not vocabulary.DENSITY.within(column.header)


def _is_usable(effort: ColumnProfile, headed: list[ColumnProfile], counts: list[ColumnProfile]) -> bool:
    """One that is not `headed` as an effort and no more must be above 0 beside nearly every catch, and never 0."""
    sizes = [
        cells.read_number(size)
        for column in counts
        for size, count in zip(effort.texts[:SAMPLE_ROWS], column.texts, strict=False)
        if (cells.read_number(count) or 0) > 0
    ]
    known = [size for size in sizes if size is not None and not np.isnan(size)]
    return effort in headed or (min(known, default=0) > 0 and len(known) >= _MATCHING_SHARE * len(sizes))


def _exposures(assignment: Assignment, columns: list[ColumnProfile]) -> list[ColumnProfile]:
    """The `columns` that say how long a trap was out: by their headers, or by matching the gaps between dates."""
    columns = [c for c in columns if not (c.is_pest or c.is_enemy)]
    if headed := [c for c in columns if vocabulary.exposure_unit(c.header) and not _counts_on(c, assignment)]:
        return headed
    unknown = set(measurement_columns(assignment))
    columns = [c for c in columns if (c.time_unit == "day" or c in unknown) and _varies(c)]
    gaps = _gaps(assignment, dated=True) if columns else {}
    return [column for column in columns if _matches(column, gaps)]


def _gaps(assignment: Assignment, dated: bool = False) -> dict[tuple[int, int], float]:
    """By pair of neighbouring rows, the time from one to the next where it rises. If `dated`, only between dates."""
    row_times = assignment.row_times(Timing(date_order=assignment.options.date_order))
    if row_times is None or (dated and row_times.kind != "date"):
        return {}
    rows = np.flatnonzero(~np.isnan(row_times.values))[:SAMPLE_ROWS]
    steps = zip(pairwise(rows.tolist()), np.diff(row_times.values[rows]).tolist(), strict=True)
    return {pair: gap for pair, gap in steps if gap > 0}


def _counts_on(column: ColumnProfile, assignment: Assignment) -> bool:
    """Whether a column rises with the time, as the days since a trap was first set do."""
    if not (column.runs_like_time or column.rising):
        return False
    pairs = [[cells.read_number(column.texts[row]) or 0 for row in pair] for pair in _gaps(assignment)]
    return sum(a < b for a, b in pairs) >= _MATCHING_SHARE * len(pairs)


def _matches(column: ColumnProfile, gaps: dict[tuple[int, int], float]) -> bool:
    """`gaps` are those of `_gaps`. Weekly visits beside a column of sevens prove nothing."""
    matches = [gap for (_, row), gap in gaps.items() if cells.read_number(column.texts[row]) == gap]
    return len(set(matches)) > 1 and len(matches) >= max(_FEWEST_MATCHES, _MATCHING_SHARE * len(gaps))


def _note_spans(assignment: Assignment) -> None:
    """Warns where a second column of dates, such as "Date set", shows that traps were out for unequal times."""
    others = [column for column in assignment.unassigned if column.content == "date"]
    times = [column for column in assignment.having("time") if column.content == "date"]
    order = assignment.options.date_order
    for time, other in product(times, others):
        period = trap_period(other, time, order) or trap_period(time, other, order)
        if period and max(period.days) >= _UNEQUAL * min(period.days):
            text = tr(
                "The samples took from {least} to {most} days, by {columns}. The counts were not divided by that; "
                "to do so, add a column of days and give it the role of effort (--effort).",
                least=min(period.days),
                most=max(period.days),
                columns=titles([period.start, period.end]),
            )
            assignment.notes.append(Alert(text))


def _note_unused(assignment: Assignment, likely: list[ColumnProfile]) -> None:
    """Names the unused columns that are `likely` to be the effort, or whose headers or values allow it."""
    counts, unknown = assignment.having("pest", "enemy"), measurement_columns(assignment)
    free = [
        c
        for c in assignment.unassigned_numbers
        if not (c.is_pest or c.is_enemy or c.is_serial or _INSECT.within(c.header))
    ]
    free = [column for column in free if not column.runs_like_time]
    worded = [column for column in free if vocabulary.hints_at_effort(column.header)]
    likely = [c for c in assignment.unassigned_numbers if c in likely or c in worded]
    # Where the reader chose the counts, it has already listed the columns that it passed over.
    possible = [
        column
        for column in (unknown if assignment.options.prey and not assignment.having("effort") else ())
        if column in free and min(column.numbers) > 0 and not assignment.labels_the_design(column)
    ]
    if not all(map(_is_raw_count, counts)):
        if likely:
            text = tr(
                "The counts were taken as densities, and not divided by {columns}.", columns=titles(likely)
            )
            assignment.notes.append(text)
    elif columns := list(dict.fromkeys(likely + possible)):
        text = tr(
            "Not used, though it could be the sampling effort: {columns}. To divide the counts by a column, "
            "give it that role (--effort).",
            columns=titles(columns),
        )
        assignment.notes.append(Alert(text) if any(map(_varies, likely)) else text)
