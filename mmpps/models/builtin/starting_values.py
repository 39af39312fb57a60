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
    next highest local peaks.
    """
    time, value = observed[0]
    gaps = time[1:] - time[:-1]
    areas = gaps * (value[1:] + value[:-1])
    middles = (time[1:] + time[:-1]) / 2
    total, top = areas.sum(), value.argmax()
    centre = areas @ middles / total
    width = np.sqrt(areas @ ((middles - centre) ** 2 + gaps**2 / 12) / total)
    narrow = min(gaps[max(top - 1, 0) : top + 1].mean() / 2, width / 2)
    trials = [(total / 5 / width, centre, width), (value[top], time[top], total / 5 / value[top])]
    padded = np.concatenate(([0.0], value, [0.0]))
    peaks = np.flatnonzero((value >= padded[:-2]) & (value > padded[2:]) & (value > value[top] / 3))
    trials += [(value[i], time[i], narrow) for i in peaks[np.argsort(-value[peaks], kind="stable")[:4]]]
    height, moment, deviation = np.array(trials).T
    return height, moment, deviation
