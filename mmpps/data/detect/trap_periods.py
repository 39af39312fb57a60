"""Two columns of dates that say when each trap was set and when it was emptied."""

from collections import Counter
from dataclasses import dataclass

from mmpps.data import vocabulary
from mmpps.data.detect.column_profile import SAMPLE_ROWS, ColumnProfile
from mmpps.data.roles import DateOrder
from mmpps.data.time import dates

_CHAINED_SHARE, _ORDERED_SHARE = 0.6, 0.9
"""The shares of the starts that are another period's end, and of the rows that end after they start. Judgements."""
_SETTING = vocabulary.Words("set setup deploy* placed install* start* from")
_EMPTYING = vocabulary.Words("end to collect* retriev* emptied")
_AFTERWARDS = vocabulary.Words("identif* processed sorted entered entry next harvest* spray* appli*")


@dataclass(frozen=True)
class TrapPeriod:
    """The columns in which the periods `start` and `end`, and the `days` that those of the first rows lasted."""

    start: ColumnProfile
    end: ColumnProfile
    days: list[int]


def trap_period(start: ColumnProfile, end: ColumnProfile, date_order: DateOrder = "") -> TrapPeriod | None:
    """The periods from `start` to `end`, if the headers say so, or if each starts as the one before it ends."""
    # The start of an experiment stays as it is, while the day on which a trap was set moves on.
    if not len(end.tally) < 2 * len(start.tally) < 4 * len(end.tally) or _AFTERWARDS.within(end.header):
        return None
    pairs = Counter(zip(start.texts[:SAMPLE_ROWS], end.texts, strict=False))
    order = date_order or dates.possible_orders({text for pair in pairs for text in pair})[0]
    read = {
        (first.ordinal, last.ordinal): count
        for (a, b), count in pairs.items()
        if (first := dates.read_date(a, order)) and (last := dates.read_date(b, order))
    }
    days = [last - first for first, last in Counter(read).elements() if last > first]
    if not days or len(days) < _ORDERED_SHARE * sum(read.values()):
        return None
    starts, ends = map(set, zip(*read, strict=True))
    headed = _SETTING.within(start.header) or _EMPTYING.within(end.header)
    # Plants that are sown every week and counted weeks later share their dates too, but their periods overlap.
    chained = len(starts & ends) >= _CHAINED_SHARE * len(starts) and all(
        sum(first < day < last for day in ends) <= 1 for first, last in read
    )
    other = vocabulary.OTHER_DATE.within(start.header) and not _SETTING.within(start.header)
    return TrapPeriod(start, end, days) if (headed or chained) and not other else None
