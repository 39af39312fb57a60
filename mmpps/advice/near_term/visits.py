"""The visits to fields, and one table of them all that can be asked what was known on a day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Flags, Floats, Ints

LONGEST_GAP = 22.0
"""Days between two counts beyond which their difference is no trend. A judgement: three weeks and a day."""


@dataclass(frozen=True, eq=False)
class Visits:
    """One field in one season. Every array but `events` has an entry for each visit."""

    site: str
    """The field's name without its season, to match it with itself in other years. It may be blank."""
    season: int
    """Fields with the same value ran at the same time."""
    day: Floats
    """Rising. Date ordinals if `on_calendar`, else days from any origin that the season's fields share."""
    on_calendar: bool
    mean: Floats
    """The density, pooled by effort: finite and not negative."""
    effort: Floats
    """The plants, sweeps or traps behind each mean; 1 if unknown."""
    error: Floats
    """The standard error of each mean, from the scatter between plants; NaN if unknown."""
    events: Floats
    """The days of sprays, releases and cuts. One on a visit's day came after that count."""


class Timeline:
    """Dated entries in groups, for sums over any span of days in logarithmic time."""

    def __init__(self, group: Ints, day: Floats) -> None:
        self._days, rank = np.unique(day, return_inverse=True)
        keys = group * len(self._days) + rank
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]

    def position(self, group: Ints, day: Floats, *, inclusive: bool = True) -> Ints:
        """How many entries are in earlier groups, or in `group` up to `day`."""
        rank = np.searchsorted(self._days, day, "right" if inclusive else "left")
        return np.searchsorted(self._keys, group * len(self._days) + rank)

    def total(self, values: Floats, group: Ints, after: Floats, until: Floats) -> Floats:
        """The sums of `values[entry, column]` over the entries of `group` with after < day ≤ until."""
        sums = np.zeros((len(values) + 1, values.shape[1]))
        np.cumsum(values[self._order], axis=0, out=sums[1:])
        return np.asarray(sums[self.position(group, until)] - sums[self.position(group, after)])


class VisitTable:
    """A row for each visit, field after field. A stretch is a field's visits between two events."""

    def __init__(self, fields: Sequence[Visits]) -> None:
        self.sites = [one.site for one in fields]
        self.sizes = np.array([len(one.day) for one in fields], np.int64)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.field = np.repeat(np.arange(len(fields)), self.sizes)
        self.day = _joined([one.day for one in fields])
        self.mean = _joined([one.mean for one in fields])
        self.effort = _joined([one.effort for one in fields])
        self.error = _joined([one.error for one in fields])
        self.on_calendar = np.array([one.on_calendar for one in fields], bool)[self.field]
        # Dates and plain days cannot be compared, so they are never one season.
        codes: dict[tuple[int, bool], int] = {}
        seasons = [codes.setdefault((one.season, one.on_calendar), len(codes)) for one in fields]
        self.season = np.array(seasons, np.int64)[self.field]
        self.rows = np.arange(len(self.day))
        self.first = self.starts[self.field]
        self.age = self.day - self.day[self.first]

        owner = np.repeat(np.arange(len(fields)), [len(one.events) for one in fields])
        days = _joined([np.sort(one.events) for one in fields])
        passed = Timeline(owner, days).position(self.field, self.day, inclusive=False)
        owner, days = np.append(owner, -1), np.append(days, np.nan)
        self.last_event = np.where(owner[passed - 1] == self.field, days[passed - 1], -np.inf)
        self.next_event = np.where(owner[passed] == self.field, days[passed], np.inf)

        opens = (self.rows == self.first) | (passed != np.roll(passed, 1))
        self.stretch_start = np.maximum.accumulate(np.where(opens, self.rows, 0))
        self.previous = np.maximum(self.rows - 1, self.stretch_start)
        self.gap = self.day - self.day[self.previous]
        self.follows: Flags = (self.gap > 0) & (self.gap <= LONGEST_GAP)
        self.highest = self.highest_since(self.first)

    def highest_since(self, start: Ints) -> Ints:
        """For each row, the row with the highest mean from `start[row]` up to it; the latest of equals."""
        order = np.argsort(self.mean, kind="stable")
        rank = np.empty_like(order)
        rank[order] = self.rows
        offset = start * len(order)
        return np.asarray(order[np.maximum.accumulate(offset + rank) - offset])


def _joined(parts: list[Floats]) -> Floats:
    return np.concatenate([np.empty(0), *parts])
