"""Fills in what a season did not show of its curve, from its bounds and the other seasons."""

import math

import numpy as np
from scipy.special import log_ndtr

from mmpps.arrays import Floats

# The default spread counts as this many seasons, so that one whole season and many bounds still give a finite
# answer. A judgement, as is the number of steps.
_DEFAULT_WEIGHT, _STEPS = 2, 20
# A bound this many standard deviations on the far side of the mean is no bound.
_NO_BOUND = -30.0


def impute(values: Floats, sides: Floats, default_sd: Floats) -> tuple[Floats, Floats]:
    """The expected value of each entry of `values` [season, parameter], and the variance that is left about it.

    `sides` is 0 where the value is known, 1 where the truth is at least the value and −1 where it is at most.
    A value of −∞ with a side of 1 is unknown. Each parameter is taken to be normal, and needs one known value. Its
    mean and variance are found by the EM algorithm for censored data, the variance shrunk towards `default_sd`².
    """
    known = sides == 0
    filled = np.where(known, values, values.mean(axis=0, where=known))
    left = np.zeros_like(filled)
    for _ in range(_STEPS):
        mean = filled.mean(axis=0)
        squares = ((filled - mean) ** 2 + left).sum(axis=0) + _DEFAULT_WEIGHT * default_sd**2
        sd = np.sqrt(squares / (len(values) - 1 + _DEFAULT_WEIGHT))
        bound = np.maximum(sides * (values - mean) / sd, _NO_BOUND)
        hazard = np.exp(-(bound**2) / 2 - log_ndtr(-bound)) / math.sqrt(2 * math.pi)
        filled = np.where(known, values, mean + sides * sd * hazard)
        left = np.where(known, 0, sd**2 * np.clip(1 + bound * hazard - hazard**2, 0, 1))
    return filled, left
