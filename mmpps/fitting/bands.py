"""A fit's uncertainty as bands around its curve, and as samples of its parameters."""

import numpy as np
from scipy.special import nbdtrik, ndtr

from mmpps.arrays import Floats
from mmpps.fitting.criteria import CRITERIA, LOG, POISSON
from mmpps.fitting.problem import pose
from mmpps.fitting.result import Fit
from mmpps.models.engine import solver


def curve(fit: Fit, times: Floats) -> Floats:
    """The fitted densities, as [species, time]."""
    return solver.predict(fit.plain.model, fit.plain.values, times, fit.start)


def _curve_and_error(fit: Fit, times: Floats) -> tuple[Floats, Floats] | None:
    fit = fit.plain
    if fit.covariance is None:
        return None
    slopes = solver.jacobian(fit.model, fit.values, times, fit.start, fit.free)
    with np.errstate(all="ignore"):
        return curve(fit, times), np.sqrt(np.maximum(((slopes @ fit.covariance) * slopes).sum(axis=-1), 0))


def _floor(fit: Fit) -> float:
    return 0.0 if fit.series.prey.value.min() >= 0 else -np.inf


def confidence_band(fit: Fit, times: Floats) -> tuple[Floats, Floats] | None:
    """Where the true curve lies, 95% at each time, as lower and upper [species, time]; None if not
    determined.

    By the delta method: on the log scale under `log` and the criteria for counts, else on the counts' own.
    """
    if (both := _curve_and_error(fit, times)) is None:
        return None
    level, reach = both[0], fit.critical * both[1]
    criterion = CRITERIA[fit.criterion]
    if criterion.counts or criterion.loss == LOG:
        with np.errstate(all="ignore"):
            factor = np.exp(np.minimum(np.where(level > 0, reach / level, 0), 25))
        return level / factor, level * factor
    return np.maximum(level - reach, _floor(fit)), level + reach


def prediction_band(fit: Fit, times: Floats) -> tuple[Floats, Floats] | None:
    """Where 95% of new counts would lie, each taken with the median weight or effort of the old ones."""
    if (both := _curve_and_error(fit, times)) is None or fit.variance is None:
        return None
    level, error = both
    problem = pose(fit.series, fit.model, fit.settings)
    weight, extra = (
        np.array([[np.median(column[problem.cells[:, 1] == i])] for i in range(len(level))])
        for column in (problem.weight, problem.extra)
    )
    with np.errstate(all="ignore"):
        if problem.criterion.counts:
            lower, upper = _count_band(fit, level * weight, error * weight)
            return lower / weight, upper / weight
        if problem.criterion.loss == LOG:
            factor = np.exp(fit.critical * np.sqrt(fit.variance / weight + (error / (level + extra)) ** 2))
            return np.maximum((level + extra) / factor - extra, 0), (level + extra) * factor - extra
        scatter = fit.variance * (level**2 * 2 / np.pi if fit.criterion == "relative" else 1 / weight)
        reach = fit.critical * np.sqrt(scatter + error**2)
    return np.maximum(level - reach, _floor(fit)), level + reach


def _count_band(fit: Fit, mean: Floats, error: Floats) -> tuple[Floats, Floats]:
    """Quantiles of the negative binomial whose variance is the counts' own plus that of the curve.

    They lie as far out as the fit's multiplier, because the clumping is itself an estimate.
    """
    mean = np.maximum(mean, 1e-12)
    if CRITERIA[fit.criterion].loss == POISSON:
        excess = ((fit.variance or 1) - 1) * mean
    else:
        excess = mean**2 / (fit.statistics.dispersion or np.inf)
    k = np.clip(mean**2 / (excess + error**2), 1e-3, 1e7)
    lower, upper = (
        np.ceil(nbdtrik(share, k, k / (k + mean))) for share in ndtr([-fit.critical, fit.critical])
    )
    rare = mean < 0.02
    return np.where(rare, 0, lower), np.where(rare, 0, upper)


def draws(fit: Fit, count: int, seed: int = 0) -> Floats | None:
    """Rows of plausible values for the parameters of `fit.plain.model`; None if the fit does not determine
    them.

    They follow the multivariate t of the estimates, positive parameters on the log scale, cut at their
    limits.
    """
    fit = fit.plain
    if fit.covariance is None:
        return None
    rng, points = np.random.default_rng([fit.settings.seed, seed]), np.tile(fit.vector, (count, 1))
    if not fit.free:
        return points
    columns = [fit.model.names.index(name) for name in fit.free]
    centre, errors = fit.vector[columns], np.sqrt(np.diag(fit.covariance))
    strengths, directions = np.linalg.eigh(fit.covariance / np.outer(errors, errors))
    shifts = (
        rng.normal(size=(count, len(columns))) @ (directions * np.sqrt(np.maximum(strengths, 0))).T * errors
    )
    if fit.critical > 1.96:
        shifts /= np.sqrt(rng.chisquare(fit.dof, (count, 1)) / fit.dof)
    for shift, middle, column in zip(shifts.T, centre, columns, strict=True):
        p = fit.model.parameters[column]
        drawn = middle * np.exp(np.clip(shift / middle, -50, 50)) if p.scale == "log" else middle + shift
        low, high = fit.settings.lower.get(p.name, p.lower), fit.settings.upper.get(p.name, p.upper)
        points[:, column] = np.clip(drawn, low, high)
    return points
