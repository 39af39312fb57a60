"""What the order and the repeats of a column's values say about it, whatever its header."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import groupby, pairwise

FEWEST_TIMES = 4
"""Different values that it takes to tell a time by its values alone. A judgement."""
_RISING_SHARE = 0.7
"""The share of a time's changes that are rises: 3 in 4 for series of four visits, less a slip. A judgement."""
_MOST_NEW_VALUES = 2 / 3
"""The share of a repeating time's steps that bring a new value: half for two series, plus missed visits."""
_NEARLY_ALL_TIMES = 0.75
"""A plot or plant is met at this share of the visits, or more. A judgement."""
_TIMES_IN_A_BLOCK = 3
"""A label that stays the same over this many visits names what was visited. A judgement."""
_FIRST_YEAR, _LAST_YEAR = 1950, 2050
"""Numbers that all lie in this range, and repeat, are years. A judgement."""


def _steps(values: Sequence[float]) -> list[float]:
    """The values without those that only repeat the one above, as replicates do."""
    return [value for value, _ in groupby(values)]


def restarts_like_time(values: Sequence[float]) -> bool:
    """Whether `values`, in the order of their rows, rise within each series and come again in the next."""
    steps, distinct = _steps(values), len(set(values))
    rises = sum(a < b for a, b in pairwise(steps))
    return FEWEST_TIMES <= distinct <= _MOST_NEW_VALUES * len(steps) and rises >= _RISING_SHARE * (
        len(steps) - 1
    )


def runs_like_time(values: Sequence[float]) -> bool:
    """Whether `values` restart like a time, or rise throughout. A long run may fall once, as at New Year."""
    steps = _steps(values)
    falls = sum(a > b for a, b in pairwise(steps))
    once = len(steps) >= FEWEST_TIMES and falls <= (len(steps) >= 2 * FEWEST_TIMES)
    return once or restarts_like_time(values)


def is_numbering(values: Sequence[float]) -> bool:
    """Whether the different `values` are 1, 2, 3… with none missing, as the numbers of plants or plots are."""
    distinct = set(values)
    return len(distinct) > 1 and distinct == set(range(1, len(distinct) + 1))


def are_years(values: Sequence[float]) -> bool:
    """Whether `values` can hardly be anything but the year of each sample."""
    distinct = set(values)
    plausible = all(value % 1 == 0 and _FIRST_YEAR <= value <= _LAST_YEAR for value in distinct)
    return plausible and 0 < 2 * len(distinct) <= len(values)


def labels_the_design(labels: Sequence[str], times: Sequence[Hashable]) -> bool:
    """Whether `labels` say which block, plot or tree each row is of, as against what was found there.

    They do if every one of them is met at nearly all `times`, or fills one block of rows that spans several.
    """
    rows = [(label.strip(), time) for label, time in zip(labels, times, strict=False) if label.strip()]
    met: dict[str, set[Hashable]] = defaultdict(set)
    for label, time in rows:
        met[label].add(time)
    visits = len({time for _, time in rows})
    if len(met) < 2 or visits < FEWEST_TIMES or met.keys() == {"0", "1"}:
        return False
    fewest = min(map(len, met.values()))
    blocks = sum(1 for _ in groupby(label for label, _ in rows))
    in_blocks = blocks == len(met) and fewest >= _TIMES_IN_A_BLOCK and "0" not in met
    return in_blocks or fewest >= _NEARLY_ALL_TIMES * visits
