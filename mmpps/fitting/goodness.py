"""How well a curve fits, and whether its residuals look like noise."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from mmpps.arrays import Floats, Ints
from mmpps.fitting.problem import Problem
from mmpps.fitting.result import Residuals, Statistics
from mmpps.fitting.settings import SEED

# Royston's approximation holds up to this many values.
_SHAPIRO_MOST = 5000


def goodness(
    problems: Sequence[Problem],
    residuals: Sequence[Residuals],
    objectives: Sequence[float],
    dispersions: Sequence[float | None],
) -> list[Statistics]:
    """The statistics of solved `problems` of one shape, from each one's residuals, reported objective and dispersion.

    R² measures each species from its own mean; the runs test takes each species' mean residual at each time.
    """
    first, criterion = problems[0], problems[0].criterion
    seen, n, size = np.array([one.observed for one in residuals]), len(first.seen), len(first.free)
    miss = seen - np.array([one.fitted for one in residuals])
    split = int(np.searchsorted(first.cells[:, 1], 1))
    parts = [slice(0, split), slice(split, n)][: first.model.species]
    totals = (np.concatenate([_centred(seen[:, p]) for p in parts], axis=1) ** 2).sum(axis=1)
    tested = np.array([_tested(*row) for row in zip(problems, residuals, dispersions, strict=True)])
    runs = runs_z([_by_visit(tested[:, p], first.cells[p, 0]) for p in parts])
    sums = zip(
        (miss**2).sum(axis=1).tolist(), np.abs(miss).sum(axis=1).tolist(), totals.tolist(), strict=True
    )
    normality = shapiro_wilk(tested)
    return [
        Statistics(
            sse=sse,
            rmse=math.sqrt(sse / n),
            s=math.sqrt(sse / (n - size)) if n > size else None,
            mae=absolute / n,
            r2=1 - sse / total if total > 0 else None,
            aicc=_aicc(problems[i], residuals[i].fitted, objectives[i]),
            runs_z=(z := runs[i]),
            runs_p=None if z is None else math.erfc(abs(z) / math.sqrt(2)),
            shapiro_w=normality[i][0],
            shapiro_p=normality[i][1],
            dispersion=dispersions[i],
            offset=criterion.log_offset(problems[i]),
        )
        for i, (sse, absolute, total) in enumerate(sums)
    ]


def _centred(rows: Floats) -> Floats:
    return np.asarray(rows - rows.sum(axis=1, keepdims=True) / rows.shape[1])


def _by_visit(rows: Floats, moments: Ints) -> Floats:
    """The sum of each row's entries at each of the sorted `moments`."""
    new = np.concatenate(([True], moments[1:] != moments[:-1]))
    return np.add.reduceat(rows, new.nonzero()[0], axis=1)


def _tested(problem: Problem, residuals: Residuals, dispersion: float | None) -> Floats:
    quantiles = problem.criterion.quantile_residuals(problem, residuals.fitted, dispersion, SEED)
    return residuals.residual if quantiles is None else quantiles


def _aicc(problem: Problem, fitted: Floats, objective: float) -> float | None:
    """−2 ln L + 2K + 2K(K + 1)/(n − K − 1), where K counts the error's scale too, and constants are dropped."""
    n, count = len(problem.seen), len(problem.free) + problem.criterion.scale_parameters
    if n <= count + 1:
        return None
    misfit = problem.criterion.minus_twice_log_likelihood(problem, fitted, objective)
    return None if misfit is None else misfit + 2 * count + 2 * count * (count + 1) / (n - count - 1)


def runs_z(sequences: list[Floats]) -> list[float | None]:
    """Wald & Wolfowitz's Z for the signs in independent `sequences`, with a continuity correction; one for each row.

    It is under 0 for too few runs, and None if the signs allow no test. A 0 has no sign and is passed over.
    """
    excess, variance = np.zeros((2, len(sequences[0])))
    for signs in map(np.sign, sequences):
        latest = np.maximum.accumulate(np.where(signs != 0, np.arange(signs.shape[1]), 0), axis=1)
        changes = (signs[np.arange(len(signs))[:, None], latest[:, :-1]] * signs[:, 1:] < 0).sum(axis=1)
        positive, negative = (signs > 0).sum(axis=1, dtype=float), (signs < 0).sum(axis=1, dtype=float)
        pairs, n = 2 * positive * negative, np.maximum(positive + negative, 2)
        excess += changes - pairs / n
        variance += pairs * (pairs - n) / (n * n * (n - 1))
    return [
        (more - (math.copysign(0.5, more) if more else 0)) / math.sqrt(spread) if spread > 0 else None
        for more, spread in zip(excess.tolist(), variance.tolist(), strict=True)
    ]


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


def shapiro_wilk(rows: Floats) -> list[tuple[float | None, float | None]]:
    """W and its p for each of the `rows`, by Royston's approximation, which holds for 3 to 5,000 values.

    scipy.stats has the same test, and takes a second to import.
    """
    n = rows.shape[1]
    if not 3 <= n <= _SHAPIRO_MOST:
        return [(None, None)] * len(rows)
    ordered = np.sort(_centred(rows))
    totals = (ordered**2).sum(axis=1)
    with np.errstate(all="ignore"):
        w = np.minimum((ordered * _shapiro_weights(n)).sum(axis=1) ** 2 / totals, 1 - 1e-15)
        p = _shapiro_p(w, n)
    found = zip(w.tolist(), p.tolist(), totals.tolist(), strict=True)
    return [(one, chance) if 0 < total < math.inf else (None, None) for one, chance, total in found]


def _shapiro_p(w: Floats, n: int) -> Floats:
    if n == 3:
        return np.maximum(0.0, 6 / math.pi * (np.arcsin(np.sqrt(w)) - math.pi / 3))
    y = np.log(1 - w)
    if n <= 11:
        y = -np.log(np.maximum(0.459 * n - 2.273 - y, 1e-300))
        mean = _polynomial(n, 0.5440, -0.39978, 0.025054, -0.0006714)
        deviation = math.exp(_polynomial(n, 1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        mean = _polynomial(math.log(n), -1.5861, -0.31082, -0.083751, 0.0038915)
        deviation = math.exp(_polynomial(math.log(n), -0.4803, -0.082676, 0.0030302))
    return np.asarray(ndtr((mean - y) / deviation))
