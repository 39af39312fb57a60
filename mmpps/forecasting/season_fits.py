"""Fits the outbreak curve to finished seasons, with errors in ln(count + offset).

This is the transform-both-sides model. Every season is fitted with every offset at once, and the terms of the
restricted likelihood are kept, by which a forecast chooses the offset. The constants are judgements.
"""

import math
from collections.abc import Sequence

import numpy as np

from mmpps.arrays import Floats
from mmpps.forecasting import curve
from mmpps.forecasting.correlation import CORRELATIONS, whitener
from mmpps.forecasting.counts import Means
from mmpps.work import Progress

# A ridge penalty draws ln Nmax, ln b and b·tmax to their starting values, with these standard deviations.
# Smaller ones bias a well-sampled season; larger ones let an ill-sampled one run away.
_RIDGE_SD = np.array([0.5, 1.0, 2.0])
# The starting tmax is the mean time, weighted by this power of the counts. A higher one heeds only the highest
# count, and a lower one the tails too.
_START_WEIGHT_POWER = 3
# Levenberg–Marquardt takes a fixed number of steps, so that all the fits move as one array. The damping starts
# at the first value, is multiplied by the next two after a good and a bad step, and stays within the limits.
# These trade time against convergence.
_STEPS = 25
_FIRST_DAMPING, _DAMPING_AFTER_GOOD, _DAMPING_AFTER_BAD = 0.01, 0.3, 8
_DAMPING_LIMITS = (1e-9, 1e6)
# Added to the diagonal, so that a season which does not determine its curve still has a determinant.
_JITTER = 1e-6


def fit_seasons(
    counts: Sequence[Means], offsets: Floats, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    """Fits each of `counts`, one outbreak apiece, with each of `offsets`, in the unit of the counts.

    Returns the rows (ln Nmax, ln b, tmax) as [offset, season, 3]; and, as [offset, season, correlation], the
    generalised residual sums of squares and the other terms of the restricted log-likelihood.
    """
    # Each season is fitted on a scale of its own, on which its starting values are (0, 0, 0).
    start = np.array([_starting_values(means) for means in counts])
    height, rate = np.exp(start[:, curve.LOG_SIZE]), np.exp(start[:, curve.LOG_RATE])
    time, value, present = np.zeros((3, len(counts), max(map(len, counts))))
    for i, means in enumerate(counts):
        time[i, : len(means)] = (means.time - start[i, curve.PEAK_TIME]) * rate[i]
        value[i, : len(means)], present[i, : len(means)] = means.value / height[i], 1
    shift = offsets[:, None, None] / height[:, None]
    observed = np.log(value + shift)
    point, residuals, jacobian = _levenberg_marquardt(time, observed, present, shift, progress)
    sse, log_terms = _restricted_likelihood(curve.phases(point, time), present, residuals, jacobian)
    point[..., curve.PEAK_TIME] /= rate
    # The Jacobian of the logarithm makes the likelihoods of different offsets comparable.
    log_terms -= (present * observed).sum(axis=-1)[..., None]
    return point + start, sse, log_terms


def _starting_values(means: Means) -> tuple[float, float, float]:
    """The highest count, the rate that gives the area under the counts (4·Nmax/b), and the high ones' middle."""
    weight = (means.value / means.highest) ** _START_WEIGHT_POWER
    rate = 4 * means.highest / float(np.trapezoid(means.value, means.time))
    return math.log(means.highest), math.log(rate), float(weight @ means.time / weight.sum())


def _levenberg_marquardt(
    time: Floats, observed: Floats, present: Floats, shift: Floats, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    """The penalised optimum, and the residuals and Jacobian there, each as [offset, season, …]."""

    def evaluate(point: Floats) -> tuple[Floats, Floats, Floats]:
        density, phase = curve.density(point, time), curve.phases(point, time)
        tanh, share = np.tanh(phase / 2), present * density / (density + shift)
        rate = curve.rates(point)[..., None]
        jacobian = np.stack((share, -share * tanh * phase, share * tanh * rate), axis=-1)
        residuals = present * (observed - np.log(density + shift))
        return (residuals**2).sum(axis=-1), residuals, jacobian

    point = np.zeros((*observed.shape[:2], curve.PARAMETERS))
    damping = np.full(point.shape[:2], _FIRST_DAMPING)
    sse, residuals, jacobian = evaluate(point)
    for step in range(_STEPS):
        progress(step / _STEPS)
        ridge = (sse / present.sum(axis=1))[..., None] / _RIDGE_SD**2
        transposed = jacobian.swapaxes(-1, -2)
        normal = transposed @ jacobian + (ridge + damping[..., None])[..., None] * np.eye(curve.PARAMETERS)
        downhill = transposed @ residuals[..., None] - (ridge * point)[..., None]
        trial = point + np.linalg.solve(normal, downhill)[..., 0]
        new = evaluate(trial)
        better = new[0] + (ridge * trial**2).sum(axis=-1) < sse + (ridge * point**2).sum(axis=-1)
        for kept, tried in zip((point, sse, residuals, jacobian), (trial, *new), strict=True):
            kept[better] = tried[better]
        damping = np.clip(
            damping * np.where(better, _DAMPING_AFTER_GOOD, _DAMPING_AFTER_BAD), *_DAMPING_LIMITS
        )
    return point, residuals, jacobian


def _restricted_likelihood(
    phases: Floats, present: Floats, residuals: Floats, jacobian: Floats
) -> tuple[Floats, Floats]:
    """The generalised residual sum of squares, and the log determinants, as [offset, season, correlation]."""
    sse, log_terms = np.empty((2, *residuals.shape[:2], len(CORRELATIONS)))
    for i, correlation in enumerate(CORRELATIONS):
        whiten = whitener(phases[-1], correlation, present)
        white, design = whiten @ residuals[..., None], whiten @ jacobian
        normal = design.swapaxes(-1, -2) @ design + _JITTER * np.eye(curve.PARAMETERS)
        white -= design @ np.linalg.solve(normal, design.swapaxes(-1, -2) @ white)
        sse[..., i] = (white**2).sum(axis=(-1, -2))
        log_terms[..., i] = np.linalg.slogdet(whiten)[1] - np.linalg.slogdet(normal)[1] / 2
    return sse, log_terms
