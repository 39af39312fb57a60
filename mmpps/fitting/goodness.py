"""How well a curve fits, and whether its residuals look like noise."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from mmpps.arrays import Floats
from mmpps.fitting.problem import Problem, mean_by_time
from mmpps.fitting.result import Residuals, Statistics
from mmpps.fitting.settings import SEED

# Royston's approximation holds up to this many values.
_SHAPIRO_MOST = 5000


def goodness(
    problem: Problem, residuals: Residuals, objective: float, dispersion: float | None
) -> Statistics:
    """The statistics of a solved `problem`, from its `residuals`, its reported `objective` and its `dispersion`.

    R² measures each species from its own mean; the runs test takes each species' mean residual at each time.
    """
    miss, n, fitted = residuals.observed - residuals.fitted, len(residuals.time), len(problem.free)
    sse = float(miss @ miss)
    split = int(np.searchsorted(residuals.species, 1))
    parts = [slice(0, split), slice(split, n)][: problem.model.species]
    total = sum(float(((residuals.observed[p] - residuals.observed[p].mean()) ** 2).sum()) for p in parts)
    quantiles = problem.criterion.quantile_residuals(problem, residuals.fitted, dispersion, SEED)
    tested = residuals.residual if quantiles is None else quantiles
    z = runs_z([mean_by_time(residuals.time[p], tested[p])[1] for p in parts])
    w, p_value = shapiro_wilk(tested)
    return Statistics(
        sse=sse,
        rmse=math.sqrt(sse / n),
        s=math.sqrt(sse / (n - fitted)) if n > fitted else None,
        mae=float(np.abs(miss).sum()) / n,
        r2=1 - sse / total if total > 0 else None,
        aicc=_aicc(problem, residuals.fitted, objective),
        runs_z=z,
        runs_p=None if z is None else math.erfc(abs(z) / math.sqrt(2)),
        shapiro_w=w,
        shapiro_p=p_value,
        dispersion=dispersion,
        offset=problem.criterion.log_offset(problem),
    )


def _aicc(problem: Problem, fitted: Floats, objective: float) -> float | None:
    """−2 ln L + 2K + 2K(K + 1)/(n − K − 1), where K counts the error's scale too, and constants are dropped."""
    n, count = len(problem.seen), len(problem.free) + problem.criterion.scale_parameters
    if n <= count + 1:
        return None
    misfit = problem.criterion.minus_twice_log_likelihood(problem, fitted, objective)
    return None if misfit is None else misfit + 2 * count + 2 * count * (count + 1) / (n - count - 1)


def runs_z(sequences: list[Floats]) -> float | None:
    """Wald & Wolfowitz's Z for the signs in independent `sequences`, with a continuity correction.

    It is under 0 for too few runs, and None if the signs allow no test.
    """
    excess = variance = 0.0
    for sequence in sequences:
        above = sequence[sequence != 0] > 0
        n, positive = len(above), np.count_nonzero(above)
        if pairs := 2 * int(positive) * (n - int(positive)):
            excess += int(np.count_nonzero(above[1:] != above[:-1])) - pairs / n
            variance += pairs * (pairs - n) / (n * n * (n - 1))
    if variance <= 0:
        return None
    return (excess - (math.copysign(0.5, excess) if excess else 0)) / math.sqrt(variance)


def normal_scores(n: int) -> Floats:
    """Blom's approximation to the expected order statistics of n normal values."""
    return np.asarray(ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25)))


def _polynomial(x: float, *coefficients: float) -> float:
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))


@lru_cache(maxsize=128)
def _shapiro_weights(n: int) -> Floats:
    scores = normal_scores(n)
    unit, u = scores / np.linalg.norm(scores), n**-0.5
    if n == 3:
        return unit
    ends = [
        unit[-1] + _polynomial(u, 0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
        unit[-2] + _polynomial(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
    ][: 2 if n > 5 else 1]
    middle = scores[len(ends) : -len(ends)]
    middle = middle * math.sqrt((1 - 2 * sum(end**2 for end in ends)) / (middle @ middle))
    return np.concatenate((np.negative(ends), middle, ends[::-1]))


def shapiro_wilk(values: Floats) -> tuple[float | None, float | None]:
    """W and its p, by Royston's approximation, which holds for 3 to 5,000 values.

    scipy.stats has the same test, and takes a second to import.
    """
    n = len(values)
    ordered = np.sort(values) - values.sum() / n
    total = float(ordered @ ordered)
    if not 3 <= n <= _SHAPIRO_MOST or not 0 < total < math.inf:
        return None, None
    w = min(float(_shapiro_weights(n) @ ordered) ** 2 / total, 1 - 1e-15)
    if n == 3:
        return w, max(0.0, 6 / math.pi * (math.asin(math.sqrt(w)) - math.pi / 3))
    y = math.log(1 - w)
    if n <= 11:
        y = -math.log(max(0.459 * n - 2.273 - y, 1e-300))
        mean = _polynomial(n, 0.5440, -0.39978, 0.025054, -0.0006714)
        deviation = math.exp(_polynomial(n, 1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        mean = _polynomial(math.log(n), -1.5861, -0.31082, -0.083751, 0.0038915)
        deviation = math.exp(_polynomial(math.log(n), -0.4803, -0.082676, 0.0030302))
    return w, math.erfc((y - mean) / deviation / math.sqrt(2)) / 2
