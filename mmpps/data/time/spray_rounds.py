"""Days after a spray that start again at the next spray are later visits, not replicates."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.alerts import Alert
from mmpps.data.findings import Findings, some
from mmpps.data.table import Table
from mmpps.data.time.axis import TimeAxis
from mmpps.data.time.placement import RowTimes
from mmpps.data.vocabulary import Words, fold
from mmpps.words import tr

_AFTER_SPRAY = Words("das dat daa hat after_spray* after_treat* after_appl* post_spray* post_treat*")
_SPRAY = Words("spray spraying application round")
_PLOT = Words("rep reps replicat* block plot")
_ORDINALS = (
    ("1", "1st", "i", "first"),
    ("2", "2nd", "ii", "second"),
    ("3", "3rd", "iii", "third"),
    ("4", "4th", "iv", "fourth"),
    ("5", "5th", "v", "fifth"),
    ("6", "6th", "vi", "sixth"),
)
_PLACES = {word: place for place, words in enumerate(_ORDINALS) for word in words}


def is_after_spray(table: Table, column: int) -> bool:
    """Whether the header or the cells of the time `column` say that it counts from a spray, as "7 DAS" does."""
    texts = {table.header[column], *(text for text in set(table.column(column)) if text[-1:].isalpha())}
    return any(_AFTER_SPRAY.matches(text.lstrip("0123456789")) for text in texts)


def with_successive_sprays(found: Findings, times: RowTimes) -> RowTimes:
    """The `times`, counted from the first spray where they start again at each; an alert in `found` says so.

    Each later spray is taken as made at the last count before it.
    """
    if times.kind != "number" or not is_after_spray(found.table, times.column):
        return times
    rounds = _numbered_rounds(found)
    if rounds is None:
        rounds = _restarts(found, times.values)
    values, sprays, timed = times.values.copy(), [], ~np.isnan(times.values)
    for later in np.unique(rounds[timed])[1:].tolist():
        earlier, own = timed & (rounds < later), timed & (rounds == later)
        last, first = values[earlier].max(), values[own].min()
        if first <= times.values[earlier].max():
            sprays.append(float(last - min(first, 0)))
            values[own] += sprays[-1]
    if not sprays:
        return times
    text = tr(
        "The times start again after each spray, so they were read as successive visits, with each later spray "
        "made at the last count before it ({times}). If it was made later, give times since the first spray.",
        times=some([TimeAxis(times.unit).say(time) for time in sprays]),
    )
    found.notes.append(Alert(text))
    return replace(times, values=values)


def _numbered_rounds(found: Findings) -> Ints | None:
    """Each row's spray, from 0, if an unused column numbers the sprays. A blank continues the row above."""
    table = found.table
    # With no other column of treatments, the numbers may be those of the products.
    if all(_PLOT.matches(table.header[index]) for index in found.having("group")) and found.having("group"):
        return None
    for index in found.having(""):
        if not _SPRAY.matches(table.header[index]):
            continue
        places = [0]
        for text in table.column(index):
            named = [_PLACES[word] for word in fold(text).split() if word in _PLACES]
            places.append(named[0] if named else 0 if text.strip() else places[-1])
        if any(places):
            return np.array(places[1:])
    return None


def _restarts(found: Findings, values: Floats) -> Ints:
    """For each row, how often its plot's times have started again; all 0 where the runs may be replicates.

    The runs are sprays if only the first has a count before the spray, in a row of the sheet or a named plot;
    or if they lie along a named plot's row.
    """
    table, rounds = found.table, np.zeros(len(values), np.int64)
    labels = found.having("group", "season", "")
    named = any(_PLOT.matches(table.header[index]) for index in labels)
    turned = len(table.sheet_rows) == len(values)
    if not (named or turned):
        return rounds
    plots = defaultdict(list)
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        plots[turned and table.sheet_rows[row], *(table.rows[row][index] for index in labels)].append(row)
    for rows in plots.values():
        rounds[rows[1:]] = np.cumsum(np.diff(values[rows]) < 0)
        # Rows in falling or no order have runs of one visit.
        if rounds[rows[-1]] and np.bincount(rounds[rows]).min() < 2:
            return np.zeros_like(rounds)
    early = values <= 0
    one_precount = early.any() and not rounds[early].any()
    return rounds if one_precount or (named and turned) else np.zeros_like(rounds)
