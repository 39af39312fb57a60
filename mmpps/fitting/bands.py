"""A fit's uncertainty as bands around its curve, and as samples of its parameters."""

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.problem import pose
from mmpps.fitting.result import Fit
from mmpps.fitting.uncertainty import WIDEST_LOG_REACH
from mmpps.models.engine import solver

# A multiplier up to this is the normal's, 1.95996, and no t's.
_NORMAL_MULTIPLIER = 1.96
# A drawn value is within e to this power of its estimate, so that it stays a number.
_WIDEST_LOG_DRAW = 50


def curve(fit: Fit, times: Floats) -> Floats:
    """The fitted densities at `times`, as [species, time]."""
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
    """Where the true curve lies, 95% at each of `times`, as lower and upper [species, time]; None if not determined.

    By the delta method, on the log scale if the criterion asks for that.
    """
    if (both := _curve_and_error(fit, times)) is None:
        return None
    level, reach = both[0], fit.critical * both[1]
    if CRITERIA[fit.criterion].band_on_log_scale:
        with np.errstate(all="ignore"):
            factor = np.exp(np.minimum(np.where(level > 0, reach / level, 0), WIDEST_LOG_REACH))
        return level / factor, level * factor
    return np.maximum(level - reach, _floor(fit)), level + reach


def prediction_band(fit: Fit, times: Floats) -> tuple[Floats, Floats] | None:
    """Where 95% of new counts would lie at `times`, as lower and upper [species, time]; None if not determined.

    Each is taken with the median weight or effort of the old ones.
    """
    if (both := _curve_and_error(fit, times)) is None or fit.variance is None:
        return None
    level, error = both
    problem = pose(fit.series, fit.model, fit.settings)
    weight, loss_parameter = (
        np.array([[np.median(column[problem.cells[:, 1] == i])] for i in range(len(level))])
        for column in (problem.weight, problem.loss_parameter)
    )
    with np.errstate(all="ignore"):
        lower, upper = problem.criterion.prediction_band(level, error, weight, loss_parameter, fit.scatter)
    return np.maximum(lower, _floor(fit)), upper


def draws(fit: Fit, count: int, seed: int = 0) -> Floats | None:
    """`count` rows of plausible values for the parameters of `fit.plain.model`; None if they are not determined.

    They follow the multivariate t of the estimates, positive parameters on the log scale, cut at their limits.
    `seed` is combined with the fit's own, to tell several samples of one fit apart.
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
    if fit.critical > _NORMAL_MULTIPLIER:
        shifts /= np.sqrt(rng.chisquare(fit.dof, (count, 1)) / fit.dof)
    for shift, middle, column in zip(shifts.T, centre, columns, strict=True):
        p = fit.model.parameters[column]
        drawn = (
            middle * np.exp(np.clip(shift / middle, -_WIDEST_LOG_DRAW, _WIDEST_LOG_DRAW))
            if p.scale == "log"
            else middle + shift
        )
        low, high = fit.settings.lower.get(p.name, p.lower), fit.settings.upper.get(p.name, p.upper)
        points[:, column] = np.clip(drawn, low, high)
    return points
