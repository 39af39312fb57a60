"""Features of the data from which models make their starting values.

The spreads and shares here are judgements: they only place the starts of a search.
"""

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.declaration import Observed


def first_level(counts: Floats) -> float:
    """The first count; a zero stands for half of the least that was seen."""
    return float(counts[0] if counts[0] > 0 else counts[counts > 0].min() / 2)


def likely_periods(observed: Observed, count: int, rng: np.random.Generator) -> Floats:
    """`count` cycle lengths: half near that of the best sine wave, half anywhere that the sampling can show."""
    span = max(time[-1] for time, _ in observed) - min(time[0] for time, _ in observed)
    samples = max(len(time) for time, _ in observed)
    shortest, longest = min(2.5 * span / (samples - 1), span), 3 * span
    periods = 1 / np.linspace(1 / longest, 1 / shortest, min(8 * samples, 2000))
    power = np.zeros(len(periods))
    for time, value in observed:
        every = 1 + len(time) // 1000
        level = np.sqrt(np.abs(value[::every]))
        waves = np.exp(2j * np.pi * (time[::every] - time[0]) / periods[:, None])
        power += np.abs(waves @ (level - level.mean())) ** 2 / (level.var() or 1.0)
    near = periods[power.argmax()] * np.exp(rng.normal(-0.05, 0.15, count))
    anywhere = np.exp(rng.uniform(np.log(shortest), np.log(longest), count))
    return np.where(np.arange(count) % 2, anywhere, near)


def trial_peaks(observed: Observed) -> tuple[Floats, Floats, Floats]:
    """Trial heights, times and standard deviations of a single peak.

    They are: the peak that has the whole area, a wide and a narrow one on the highest count, and narrow ones on the
    next highest local peaks. The times and counts may have a column for each of several series. So then do the
    results, with NaN for the trials that a series lacks.
    """
    single = observed[0][0].ndim == 1
    time, value = (np.ascontiguousarray(np.atleast_2d(part.T)) for part in observed[0])
    each, top = np.arange(len(time)), value.argmax(axis=1)
    gaps, middles = np.diff(time), (time[:, 1:] + time[:, :-1]) / 2
    areas = gaps * (value[:, 1:] + value[:, :-1])
    total, highest = areas.sum(axis=1), value[each, top]
    centre = (areas * middles).sum(axis=1) / total
    width = np.sqrt((areas * ((middles - centre[:, None]) ** 2 + gaps**2 / 12)).sum(axis=1) / total)
    beside = gaps[each, np.maximum(top - 1, 0)] + gaps[each, np.minimum(top, gaps.shape[1] - 1)]
    narrow = np.minimum(beside / 4, width / 2)
    trials = [(total / 5 / width, centre, width), (highest, time[each, top], total / 5 / highest)]
    padded = np.zeros((len(time), time.shape[1] + 2))
    padded[:, 1:-1] = value
    is_peak = (value >= padded[:, :-2]) & (value > padded[:, 2:]) & (value > highest[:, None] / 3)
    heights = np.where(is_peak, value, np.nan)
    for at in np.argsort(-heights, kind="stable").T[: min(is_peak.sum(axis=1).max(), 4)]:
        trials.append((heights[each, at], time[each, at], narrow))
    found = np.array(trials).swapaxes(0, 1)
    height, moment, deviation = found[:, :, 0] if single else found
    return height, moment, deviation
