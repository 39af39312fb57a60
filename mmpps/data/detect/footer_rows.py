"""Finds the rows under a table whose time runs across that sum up the rows above them."""

import re

import numpy as np

from mmpps.arrays import Floats
from mmpps.data import cells, vocabulary
from mmpps.data.table import Row

_WEATHER = vocabulary.Words("temp temperatur* tmin tmax rainfall humidity rh precipitation")
_LONGEST_FOOTER = 6
"""Rows: a total, a mean, its error and a few more. A judgement."""
_FEWEST_ABOVE, _FEWEST_MATCHES = 3, 4
"""Rows above, and cells that are not 0, that it takes to rule out a match by chance. Judgements."""
_ROUNDING = 0.051
"""A mean may be written to one decimal."""


def find_footer(labels: list[str], counts: list[Row]) -> tuple[range, list[int]]:
    """The last rows, from the first that is a summary by its label or by its numbers; and the doubtful among them.

    `labels` has each row's name, as written, and `counts` its cells under the times. A row is doubtful if only its
    place under a summary speaks against it.
    """
    numbers = np.array([[_number(text) for text in row] for row in counts])
    for start in range(max(1, len(labels) - _LONGEST_FOOTER), len(labels)):
        rows, above = range(start, len(labels)), labels[:start]
        if any(_is_named_like(labels[row], above) for row in rows):
            continue
        samples = numbers[:start][[not vocabulary.SUMMARY.within(label) for label in above]]
        enough = len(samples) >= (_FEWEST_ABOVE if labels[start] else 2)
        sure = [
            r for r in rows if _names_a_summary(labels[r]) or (enough and _is_worked_out(numbers[r], samples))
        ]
        doubtful = [row for row in rows if row not in sure]
        species = any(vocabulary.ENEMY.within(labels[row]) for row in doubtful)
        if start in sure and len(doubtful) < len(samples) and not species:
            return rows, doubtful
    return range(0), []


def _number(text: str) -> float:
    value = cells.read_number(text)
    return np.nan if value is None else value


def _names_a_summary(label: str) -> bool:
    return vocabulary.SUMMARY.within(label) or vocabulary.is_summary(label) or _WEATHER.within(label)


def _is_named_like(label: str, others: list[str]) -> bool:
    """As "Plot 4" is like "Plot 1", and "D" like "A"."""

    def stem(text: str) -> str:
        return re.sub(r"\d+|\b\w\b", "#", text)

    return bool(label) and stem(label) in map(stem, others)


def _is_worked_out(row: Floats, samples: Floats) -> bool:
    """Whether a `row` is the sum, the running sum or the mean of the `samples`, or says how many had a catch."""
    known = ~np.isnan(row)
    if np.count_nonzero(row[known]) < _FEWEST_MATCHES or np.ptp(row[known]) == 0:
        return False
    sums, counted = np.nansum(samples, axis=0), (~np.isnan(samples)).sum(axis=0)
    summaries = (sums, np.cumsum(sums), sums / np.maximum(counted, 1), (samples > 0).sum(axis=0), counted)
    return any(np.abs(row - summary)[known].max() <= _ROUNDING for summary in summaries)
