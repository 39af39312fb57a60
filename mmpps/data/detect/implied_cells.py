"""Writes out what a sheet only implies: a time that holds for several rows, and the title of a block."""

from dataclasses import replace

from mmpps.data import cells, vocabulary
from mmpps.data.detect.assignment import Assignment
from mmpps.data.detect.summary_rows import ExcludedRows
from mmpps.data.labels import filled_down
from mmpps.data.table import Table
from mmpps.data.values import is_value
from mmpps.words import tr

_ROWS_PER_BLANK = 3
"""Blank times are a habit, not slips, if at least one counted row in this many has one. A judgement."""


def with_times_filled(assignment: Assignment) -> Table | None:
    """The table with each time repeated under itself; None unless it stands only beside its first plant or plot."""
    times, table = assignment.having("time"), assignment.table
    if not times or all(map(str.strip, set(times[0].texts))) or not times[0].texts[0].strip():
        return None
    at, filled = times[0].index, filled_down(times[0].texts)
    counted = _counted_rows(assignment)
    blank = {n for n in counted if not table.rows[n][at].strip() and is_value(filled[n])}
    if len(blank) < max(2, len(counted) / _ROWS_PER_BLANK) or not _told_apart(assignment, blank, filled):
        return None
    rows = ((*row[:at], filled[n], *row[at + 1 :]) if n in blank else row for n, row in enumerate(table.rows))
    return replace(table, rows=tuple(rows))


def _counted_rows(assignment: Assignment) -> list[int]:
    counts = [column.index for column in assignment.having("pest", "enemy")]
    return [
        n for n, row in enumerate(assignment.table.rows) if any(cells.is_number(row[at]) for at in counts)
    ]


def _told_apart(assignment: Assignment, rows: set[int], times: list[str]) -> bool:
    """Whether each of `rows` names a plant or plot that no other with its time does."""
    kinds = (vocabulary.REPLICATE, vocabulary.GROUP)
    labels = [column.texts for column in assignment.columns if any(map(column.is_headed_as, kinds))]
    keys = [(times[n], *(texts[n].strip() for texts in labels)) for n in rows]
    return all(any(key[1:]) for key in keys) and len(set(keys)) == len(keys)


def with_sections(table: Table, excluded: ExcludedRows, time: int, title: str) -> Table | None:
    """The table with a column that names each block; None unless it is a stack of blocks that are series.

    `excluded` says where blocks start, `time` is the index of the time column, and `title` is the first block's.
    """
    if not excluded.sections:
        return None
    label, labels = title or "1", []
    blocks: dict[str, set[str]] = {}
    for number, row in enumerate(table.rows):
        if number in excluded.sections:
            label = excluded.sections[number] or str(len(blocks) + 1)
        sample = number not in excluded.reasons and bool(row[time].strip())
        labels.append(label if sample else "")
        if sample:
            blocks.setdefault(label, set()).add(row[time].strip())
    overlap = sum(map(len, blocks.values())) - len(set().union(*blocks.values()))
    titled = bool(title) and all(vocabulary.GROUP.within(label) for label in blocks)
    if len(blocks) < 2 or not (overlap > 1 or titled):
        return None
    rows = tuple((*row, label) for row, label in zip(table.rows, labels, strict=True))
    return replace(table, header=(*table.header, tr("Group")), rows=rows)
