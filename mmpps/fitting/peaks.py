"""Finds the troughs that part one outbreak from another, for the fits and for the forecast.

Counts are judged as z = ln(density + offset), on which their scatter is about even. A trough stands if one rise and
fall (unimodal regression) misses z by much more than a rise and fall on each side of it does. No curve is
assumed, and nothing depends on the unit of density. benchmarks/flags.py measures the false alarms and the power, on
which the constants were chosen unless they are called judgements.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from statistics import median

import numpy as np

from mmpps.arrays import Floats

# Judgements: a peak is at least the highest count over the first factor, for lower ones are ripples in the tails;
# and a trough is under the lower of its two peaks by the second.
_MINOR_PEAK_FACTOR, _DEPTH_FACTOR = 6, 2
# The offset is this share of the highest count, plus this many steps of the counts' resolution. With a step of one
# insect, the second holds the Poisson variance of z, μ/(μ + offset)², to 1/6 at most.
_OFFSET_SHARE, _OFFSET_STEPS = 1 / 30, 1.5
# The scatter of z is never taken to be under this. A greater one that the series shows is weighed against it as if
# it rested on the second number of counts.
_USUAL_SCATTER, _USUAL_WEIGHT = 0.35, 6
# The median of |z[i−1] − 2z[i] + z[i+1]| for independent normal errors of standard deviation 1: 0.6745·√6.
_MEDIAN_BEND = 1.652
# A trough must lower the squared misfit by this many variances, times the logarithm of the number of counts.
_LEAST_GAIN = 1.8
# Among more counts than this, one low one is no trough: nightly catches fail for a night of rain.
_DENSE_TIMES = 24
# A longer series is judged on the means of this many blocks, which bounds the work. A judgement.
_MOST_TIMES = 120


@dataclass(frozen=True)
class Peaks:
    """Indices in time order: each outbreak's highest count, and the lowest count between each two of those.

    Of equal counts, a top is the first and a trough the last.
    """

    tops: tuple[int, ...]
    troughs: tuple[int, ...]


def find_peaks(density: Floats) -> Peaks:
    """The peaks of `density`, which holds a mean of 0 or more for each sampling time, in time order.

    The first or last count may be a top, and a series with no trough has one top, unless it is empty.
    """
    size = len(density)
    if not size:
        return Peaks((), ())
    if size <= _MOST_TIMES:
        cuts = _troughs(density.tolist())
    else:
        block = np.arange(size) * _MOST_TIMES // size
        means = np.bincount(block, density) / np.bincount(block)
        cuts = np.searchsorted(block, _troughs(means.tolist())).tolist()
    if not cuts:
        return Peaks((int(density.argmax()),), ())
    tops = [first + int(density[first:end].argmax()) for first, end in pairwise((0, *cuts, size))]
    troughs = [last - int(density[first : last + 1][::-1].argmin()) for first, last in pairwise(tops)]
    return Peaks(tuple(tops), tuple(troughs))


def log_counts(values: Sequence[float]) -> list[float]:
    """z for each of `values`, which are 0 or more and not all 0, as shares of the highest."""
    highest = max(values)
    shares = [value / highest for value in values]
    gaps = (above - below for below, above in pairwise(sorted((0.0, *shares))))
    offset = _OFFSET_SHARE + _OFFSET_STEPS * min(gap for gap in gaps if gap > 1e-9)
    return [math.log(share + offset) for share in shares]


def bends(z: Sequence[float]) -> list[float]:
    """The sizes of the second differences of `z`, which measure its scatter."""
    return [abs(a - 2 * b + c) for a, b, c in zip(z, z[1:], z[2:], strict=False)]


def rising_misfits(z: Sequence[float]) -> list[float]:
    """Entry i is the least sum of squares by which a curve that never falls misses z[:i].

    This is isotonic regression, by pooling adjacent violators.
    """
    misfit, found = 0.0, [0.0]
    pools: list[tuple[float, int]] = []
    for mean in z:
        size = 1
        while pools and pools[-1][0] > mean:
            before, more = pools.pop()
            misfit += (before - mean) ** 2 * size * more / (size + more)
            mean, size = (mean * size + before * more) / (size + more), size + more
        pools.append((mean, size))
        found.append(misfit)
    return found


def unimodal_misfit(z: Sequence[float]) -> float:
    """The least sum of squares by which a curve that rises and then falls misses `z`."""
    return min(map(float.__add__, rising_misfits(z), reversed(rising_misfits(z[::-1]))))


def _dips(values: list[float]) -> list[int]:
    """The troughs that are deep enough, between peaks that are high enough, whatever the scatter."""
    # The margin settles a tie, such as 2 against 4, in the same way in every unit.
    lowest_peak, depth = max(values) / _MINOR_PEAK_FACTOR * (1 - 1e-9), _DEPTH_FACTOR * (1 + 1e-9)
    found, top, trough = [], 0, 0
    for i, value in enumerate(values):
        if value > values[trough] and lowest_peak <= min(values[top], value) > depth * values[trough]:
            found.append(trough)
            top = trough = i
        elif value > values[top]:
            top = trough = i
        elif value <= values[trough]:
            trough = i
    return found


def _troughs(values: list[float]) -> list[int]:
    """Those dips that scatter does not explain. The weakest is given up first, which may strengthen its neighbours."""
    if not (dips := _dips(values)):
        return []
    z = log_counts(values)
    least = _LEAST_GAIN * math.log(len(z)) * _variance(values, z)
    if len(z) > _DENSE_TIMES:
        z = [z[0], *(max(b, min(a, c)) for a, b, c in zip(z, z[1:], z[2:], strict=False)), z[-1]]
    misfit = cache(lambda first, last: unimodal_misfit(z[first : last + 1]))
    while dips:
        ends = (0, *dips, len(z) - 1)
        gains = [
            round(misfit(first, last) - misfit(first, dip) - misfit(dip, last), 9)
            for first, dip, last in zip(ends, dips, ends[2:], strict=False)
        ]
        if min(gains) > least:
            break
        del dips[gains.index(min(gains))]
    return dips


def _variance(values: list[float], z: list[float]) -> float:
    """The variance of z about its course, among the high counts: the offset damps that of the low ones."""
    high = max(values) / _MINOR_PEAK_FACTOR * (1 - 1e-9)
    near = [bend for i, bend in enumerate(bends(z)) if max(values[i : i + 3]) >= high]
    # A few counts cannot show a great scatter: their bends may be the very peaks and troughs in question.
    shown = min(max(median(near) / _MEDIAN_BEND, _USUAL_SCATTER), _USUAL_SCATTER * math.sqrt(len(near)))
    return (_USUAL_WEIGHT * _USUAL_SCATTER**2 + len(near) * shown**2) / (_USUAL_WEIGHT + len(near))
