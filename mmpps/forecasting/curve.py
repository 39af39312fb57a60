"""The outbreak curve N(t) = Nmax·sech²(b(t − tmax)/2), for rows of (ln Nmax, ln b, tmax)."""

import math

import numpy as np

from mmpps.arrays import Floats

SIZE, RATE, MOMENT = 0, 1, 2
# Rates beyond e^±40 of a time unit are no seasons, and would overflow.
_WIDEST = 40.0


def rates(seasons: Floats) -> Floats:
    return np.exp(np.clip(seasons[..., RATE], -_WIDEST, _WIDEST))


def log_shape(phase: Floats) -> Floats:
    """ln sech²(phase/2), without overflow."""
    distance = np.abs(phase)
    shape: Floats = math.log(4) - distance - 2 * np.log1p(np.exp(-np.minimum(distance, 50)))
    return shape


def log_density(seasons: Floats, times: Floats) -> Floats:
    """ln N, as [season, time]."""
    return seasons[..., SIZE, None] + log_shape(
        rates(seasons)[..., None] * (times - seasons[..., MOMENT, None])
    )


def density(seasons: Floats, times: Floats) -> Floats:
    return np.exp(np.clip(log_density(seasons, times), -300, 300))


def growth_rate(seasons: Floats, time: float) -> Floats:
    """The per-capita rate, −b·tanh(b(t − tmax)/2)."""
    rate = rates(seasons)
    growth: Floats = rate * np.tanh(rate * (seasons[:, MOMENT] - time) / 2)
    return growth


def fastest_growth_time(seasons: Floats) -> Floats:
    """Where dN/dt is greatest: tmax − ln(2 + √3)/b."""
    moment: Floats = seasons[:, MOMENT] - math.log(2 + math.sqrt(3)) / rates(seasons)
    return moment


def crossing_time(seasons: Floats, level: float) -> Floats:
    """Where N rises through `level`: tmax − (2/b)·arcosh √(Nmax/level). NaN where it never does."""
    excess = seasons[:, SIZE] - math.log(level)
    above = np.maximum(excess, 0)
    lead = (above + 2 * np.log1p(np.sqrt(-np.expm1(-above)))) / rates(seasons)
    return np.where(excess > 0, seasons[:, MOMENT] - lead, np.nan)
