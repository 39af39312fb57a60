"""A fit's uncertainty as bands around its curve, and as samples of its parameters. All come from its `visit_fit`."""

import numpy as np
from scipy.special import gammaincinv, ndtr

from mmpps.arrays import Floats
from mmpps.fitting.ranges.visits import visits_of
from mmpps.fitting.result import Fit, VisitFit
from mmpps.fitting.uncertainty import WIDEST_LOG_REACH
from mmpps.models.declaration import Model
from mmpps.models.engine import solver

# A drawn value is within e to this power of its estimate, so that it stays a number.
_WIDEST_LOG_DRAW = 50
# A relative variance under this is rounding, and would overflow the gamma distribution's shape.
_LEAST_VARIANCE = 1e-24


def curve(fit: Fit, times: Floats) -> Floats:
    """The fitted densities at `times`, as [species, time]."""
    return solver.predict(fit.plain.model, fit.plain.values, times, fit.start)


def _distribution(fit: Fit) -> VisitFit | None:
    return None if fit.plain.covariance is None else fit.visit_fit


def _curve_and_error(fit: Fit, found: VisitFit, times: Floats) -> tuple[Floats, Floats, Floats]:
    """As [species, time]: the curve through the visits' means, its size (it, plus the offset), and its standard
    error as a share of that size."""
    model, moving = found.model, np.flatnonzero(found.root.any(axis=1))
    level = solver.predict(model, found.centre, times, fit.start)
    slopes = solver.jacobian(model, found.centre, times, fit.start, [model.names[i] for i in moving])
    root = (found.root * np.where(model.on_logs, found.centre, 1)[:, None])[moving]
    size = np.maximum(level, 0) + found.offset[:, None]
    return level, size, np.sqrt(((slopes @ root) ** 2).sum(axis=-1)) / size


def _holding_curve(fit: Fit, times: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The band, stretched to hold the fitted curve, and cut at 0 unless there are counts below it."""
    fitted, floor = curve(fit, times), 0.0 if fit.series.prey.value.min() >= 0 else -np.inf
    return np.maximum(np.minimum(lower, fitted), floor), np.maximum(np.maximum(upper, fitted), floor)


def confidence_band(fit: Fit, times: Floats) -> tuple[Floats, Floats] | None:
    """Where the true curve lies, 95% at each of `times`, as lower and upper [species, time]; None if not determined.

    By the delta method, on the logarithm of the curve plus the offset.
    """
    if (found := _distribution(fit)) is None:
        return None
    with np.errstate(all="ignore"):
        level, size, error = _curve_and_error(fit, found, times)
        reach = np.minimum(found.critical * error, WIDEST_LOG_REACH)
        return _holding_curve(fit, times, level + size * np.expm1(-reach), level + size * np.expm1(reach))


def _count_variances(fit: Fit, found: VisitFit) -> Floats:
    """A single count's variance over (curve + offset)², between visits and within them: for each species, where the
    curve is low and where it is high. The two differ if the scatter does not grow in step with the count."""
    visits, variances = visits_of(fit.series, found.model.species), []
    moment, species = visits.cells.T
    fitted = solver.predict(found.model, found.centre, visits.times, fit.start)[species, moment]
    size = np.maximum(fitted, 0) + found.offset[species]
    low, between = found.offset[species] / size, ((visits.mean - fitted) / size) ** 2
    for index in range(found.model.species):
        shares = np.array([low, 1 - low]) * (species == index)
        # Scatter in proportion to the curve alone shows only part of its variance where the offset matters.
        spare = shares * found.spare * np.array([np.ones(len(low)), 1 - low])
        variances.append(
            shares @ between / spare.sum(axis=1) + shares @ (visits.within / size**2) / shares.sum(axis=1)
        )
    return np.asarray(np.nan_to_num(variances))


def prediction_band(fit: Fit, times: Floats) -> tuple[Floats, Floats] | None:
    """Where 95% of new counts would lie at `times`, as lower and upper [species, time]; None if not determined.

    A count is one like the old ones: a plant's if they were. Plus the offset, it is taken as gamma, with its own
    variance and the curve's. The quantiles lie as far out as t does, because those variances are estimates.
    """
    if (found := _distribution(fit)) is None:
        return None
    with np.errstate(all="ignore"):
        level, size, error = _curve_and_error(fit, found, times)
        low = found.offset[:, None] / size
        own = _count_variances(fit, found)
        variance = low * own[:, :1] + (1 - low) * own[:, 1:] + error**2
        shape = 1 / np.maximum(variance, _LEAST_VARIANCE)
        lower, upper = (
            level + size * (gammaincinv(shape, ndtr(side * found.critical)) / shape - 1) for side in (-1, 1)
        )
    inner = confidence_band(fit, times)
    assert inner is not None
    return _holding_curve(fit, times, np.minimum(lower, inner[0]), np.maximum(upper, inner[1]))


def draws(fit: Fit, count: int, seed: int = 0) -> tuple[Model, Floats] | None:
    """A model with rate equations, and `count` rows of plausible values for it; None if they are not determined.

    They follow the multivariate t behind the derived quantities' ranges, cut at the parameters' limits. The model
    is the one fitted to the visits, whose fall has a speed of its own; or, if that has no rates, the fit's own.
    `seed` is combined with the fit's own, to tell several samples of one fit apart.
    """
    fit = fit.plain
    if fit.covariance is not None and not fit.free:
        return fit.model, np.tile(fit.vector, (count, 1))
    if (found := _distribution(fit)) is None:
        return None
    rng, model = (
        np.random.default_rng([fit.settings.seed, seed]),
        found.model if found.model.states else fit.model,
    )
    centre, root = found.centre[: len(model.names)], found.root[: len(model.names)]
    shifts = rng.normal(size=(count, root.shape[1])) @ root.T
    shifts /= np.sqrt(rng.chisquare(found.dof, (count, 1)) / found.dof)
    factors = np.exp(np.clip(shifts, -_WIDEST_LOG_DRAW, _WIDEST_LOG_DRAW))
    lower = [fit.settings.lower.get(p.name, p.lower) for p in model.parameters]
    upper = [fit.settings.upper.get(p.name, p.upper) for p in model.parameters]
    return model, np.clip(np.where(model.on_logs, centre * factors, centre + shifts), lower, upper)
