"""A table's rows, parted into series by the columns found so far; and what one more column would make of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.labels import joint_codes

_CROSSED_SLACK = 1.3
"""Labels are crossed with times if a full design has at most this many times the cells found. A judgement."""
_LATE_START = 5
"""A replicate is a run of its own if it starts later by more than one part in this many of all time. A judgement."""
_STEADY_SHARE = 0.8
"""The share of a plot's visits that have its usual number of rows. A judgement."""
_TOGETHER_SHARE = 0.95
"""Rows stand together if there are at least this many visits for each run of rows. A judgement."""
_VISITS_OF_A_SERIES = 3
"""The fewest times that show a series to span a season. A judgement."""
_CLEAR_RATIO = 1.5
"""Counts that differ by less than this factor may be pooled without changing a decision much. A judgement."""


def levels(*columns: Ints) -> int:
    """How many different combinations of codes the `columns` hold."""
    return int(joint_codes(*columns).max(initial=-1)) + 1


def _runs(codes: Ints) -> int:
    return int(np.count_nonzero(np.diff(codes))) + 1


@dataclass(frozen=True, eq=False)
class Partition:
    """Rows in the table's order: their `times`, and the code of each one's series in `groups`.

    Wherever a method takes `labels`, they are a column's codes for the same rows.
    """

    times: Floats
    groups: Ints

    def by(self, labels: Ints) -> "Partition":
        """Parted further."""
        return replace(self, groups=joint_codes(self.groups, labels))

    @cached_property
    def count(self) -> int:
        return levels(self.groups)

    @cached_property
    def moments(self) -> Ints:
        """A code for each row's time."""
        return np.unique(self.times, return_inverse=True)[1]

    @cached_property
    def visits(self) -> Ints:
        """A code for each row's series and time."""
        return joint_codes(self.groups, self.moments)

    @cached_property
    def repeats(self) -> int:
        """How many rows repeat the time of another row of their series."""
        return len(self.times) - levels(self.visits)

    @cached_property
    def _series_of_visits(self) -> Ints:
        return self.groups[np.unique(self.visits, return_index=True)[1]]

    def share_with_visits(self, fewest: int) -> float:
        """The share of the rows whose series has at least `fewest` different times."""
        return float((np.bincount(self._series_of_visits)[self.groups] >= fewest).mean())

    def series_times(self) -> list[Floats]:
        """The times of each series."""
        order = np.argsort(self.groups, kind="stable")
        return np.split(self.times[order], np.cumsum(np.bincount(self.groups))[:-1])

    def parts(self, labels: Ints, least: float) -> bool:
        """Whether `labels` part the series further, into ones of `least` rows on average."""
        return self.count < self.by(labels).count <= len(self.times) / least

    def is_crossed(self, labels: Ints) -> bool:
        """Whether nearly every label comes at nearly every visit, as the levels of a treatment do."""
        return levels(labels) * levels(self.visits) <= _CROSSED_SLACK * levels(self.visits, labels)

    def in_blocks(self, labels: Ints) -> bool:
        """Whether the rows of each series that `labels` would make stand together."""
        parted = self.by(labels)
        return _STEADY_SHARE * _runs(parted.groups) <= parted.count

    def starts_again(self, labels: Ints) -> bool:
        """Whether the table is in blocks of `labels`, and time rises within them and falls back between most."""
        falls, borders = np.diff(self.times) < 0, np.diff(self.by(labels).groups) != 0
        return self.in_blocks(labels) and 2 * falls[borders].sum() > borders.sum() > 2 * falls[~borders].sum()

    def follows_a_plan(self, labels: Ints) -> bool:
        """Whether `labels` fall on the rows as the names of plots do, and not as remarks do.

        A plot's rows fill a block; or it has the same number of rows, or rows that stand together, visit after visit.
        """
        parted = self.by(labels)
        if self.in_blocks(labels) or not parted.repeats:
            return True
        sizes, series = np.bincount(parted.visits), parted._series_of_visits
        pairs = joint_codes(series, sizes)
        usual = np.zeros(parted.count, np.int64)
        np.maximum.at(usual, series, np.bincount(pairs)[pairs])
        steady = usual.sum() >= _STEADY_SHARE * len(sizes)
        together = np.median(sizes) > 1 and _TOGETHER_SHARE * _runs(parted.visits) <= len(sizes)
        return bool(steady or together) and parted.share_with_visits(_VISITS_OF_A_SERIES) >= _STEADY_SHARE

    def cuts_the_season(self, labels: Ints) -> bool:
        """Whether `labels` follow each other within the series, mostly with no more than the usual pause between."""
        order = np.lexsort((self.times, self.groups))
        gaps, within = np.diff(self.times[order]), np.diff(self.groups[order]) == 0
        borders = gaps[within & (np.diff(labels[order]) != 0)]
        if not len(borders) or borders.min() == 0:
            return False
        return bool(np.median(borders) <= 2 * np.median(gaps[within & (gaps > 0)]))

    def start_apart(self, labels: Ints) -> bool:
        """Whether replicates were run at different times, so that their dates cannot be pooled."""
        runs = self.by(labels).groups
        starts = np.full(runs.max() + 1, np.inf)
        np.minimum.at(starts, runs, self.times)
        earliest = np.full(self.groups.max() + 1, np.inf)
        np.minimum.at(earliest, self.groups, self.times)
        return bool((starts[runs] - earliest[self.groups] > np.ptp(self.times) / _LATE_START).any())

    def counts_differ(self, labels: Ints, counts: Floats) -> bool:
        """Whether some `labels` have clearly more than others, visit after visit. NaN is a missing count.

        It is an analysis of variance of log(1 + count) within visits. Its bar, 1 + 6/√(labels − 1), is near the
        1% point of F with many residual degrees of freedom.
        """
        known = counts >= 0
        if not known.any():
            return False
        logs, visits, codes = (
            np.log1p(counts[known]),
            joint_codes(self.visits[known]),
            joint_codes(labels[known]),
        )
        departures = logs - (np.bincount(visits, logs) / np.bincount(visits))[visits]
        effects = np.bincount(codes, departures) / np.bincount(codes)
        between, within = len(effects) - 1, len(logs) - levels(visits) - len(effects) + 1
        if min(between, within) < 1 or np.ptp(effects) < np.log(_CLEAR_RATIO):
            return False
        explained, left = (effects[codes] ** 2).sum(), ((departures - effects[codes]) ** 2).sum()
        return bool(explained / between > (1 + 6 / np.sqrt(between)) * left / within)
