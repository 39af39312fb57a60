"""The outbreak curve N(t) = Nmax·sech²(b(t − tmax)/2).

`curves` are rows of (ln Nmax, ln b, tmax). Nmax is in the unit of the counts, tmax and every other time in that
of the time axis, and b is per unit of time. The phase is b(t − tmax).
"""

import math

import numpy as np

from mmpps.arrays import Floats

# The columns of a row, and their number.
LOG_SIZE, LOG_RATE, PEAK_TIME = 0, 1, 2
PARAMETERS = 3
# Guards against overflow and underflow, far beyond any season: the largest |ln b|, |ln N| and |phase| of which
# an exponential is taken.
_MOST_LOG_RATE, _MOST_LOG_DENSITY, _MOST_PHASE = 40.0, 300, 50


def rates(curves: Floats) -> Floats:
    """b, which is the per-capita growth rate long before the peak."""
    return np.exp(np.clip(curves[..., LOG_RATE], -_MOST_LOG_RATE, _MOST_LOG_RATE))


def peak_sizes(curves: Floats) -> Floats:
    """Nmax."""
    return np.exp(np.minimum(curves[..., LOG_SIZE], _MOST_LOG_DENSITY))


def phases(curves: Floats, times: Floats) -> Floats:
    """b(t − tmax), as [curve, time]."""
    return rates(curves)[..., None] * (times - curves[..., PEAK_TIME, None])


def log_shape(phase: Floats) -> Floats:
    """ln sech²(phase/2), without overflow."""
    distance = np.abs(phase)
    shape: Floats = math.log(4) - distance - 2 * np.log1p(np.exp(-np.minimum(distance, _MOST_PHASE)))
    return shape


def log_density(curves: Floats, times: Floats) -> Floats:
    """ln N, as [curve, time]."""
    return curves[..., LOG_SIZE, None] + log_shape(phases(curves, times))


def density(curves: Floats, times: Floats) -> Floats:
    """N, as [curve, time]."""
    return np.exp(np.clip(log_density(curves, times), -_MOST_LOG_DENSITY, _MOST_LOG_DENSITY))


def fastest_growth_time(curves: Floats) -> Floats:
    """Where dN/dt is greatest: tmax − ln(2 + √3)/b."""
    time: Floats = curves[:, PEAK_TIME] - math.log(2 + math.sqrt(3)) / rates(curves)
    return time


def crossing_time(curves: Floats, level: float) -> Floats:
    """Where N rises through the density `level`: tmax − (2/b)·arcosh √(Nmax/level). NaN where it never does."""
    excess = curves[:, LOG_SIZE] - math.log(level)
    above = np.maximum(excess, 0)
    lead = (above + 2 * np.log1p(np.sqrt(-np.expm1(-above)))) / rates(curves)
    return np.where(excess > 0, curves[:, PEAK_TIME] - lead, np.nan)
