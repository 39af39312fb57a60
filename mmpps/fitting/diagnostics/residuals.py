"""Whether what the curve leaves over is the kind of noise that the criterion assumes."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from mmpps.arrays import Floats
from mmpps.fitting.diagnostics.targets import refit_problem
from mmpps.fitting.dispersion import quantile_residuals
from mmpps.fitting.problem import Problem, mean_by_time
from mmpps.fitting.result import Fit
from mmpps.models.engine import solver

_FEWEST = 8


@dataclass(frozen=True, eq=False)
class Checks:
    """`scores` are the residuals in the order of `fit.residuals`, standard normal if the model is right.

    `fanning` is the rank correlation of their size with the fitted value. `outlier` indexes the one score
    that is too large for chance, at 5% over all of them. `fanning_p` is None with too few counts to test.
    """

    scores: Floats
    fanning: float | None
    fanning_p: float | None
    outlier: int | None


def check_residuals(fit: Fit) -> Checks | None:
    """Studentised residuals; for counts, Dunn & Smyth's quantile residuals. None with no scatter to judge."""
    if fit.residuals is None or not fit.variance:
        return None
    problem, residuals = refit_problem(fit), fit.residuals
    with np.errstate(all="ignore"):
        if problem.criterion.counts:
            scores = quantile_residuals(problem, residuals.fitted, fit.statistics.dispersion)
            tail = math.erfc(np.abs(scores).max() / math.sqrt(2))
        else:
            scores = _studentised(fit, problem)
            # As a t value, with the scatter taken from the other counts.
            square = float((scores**2).max())
            alone = math.sqrt(square * (fit.dof - 1) / max(fit.dof - square, 1e-12))
            tail = 2 * float(stdtr(fit.dof - 1, -alone)) if fit.dof > 1 else 1.0
        level = np.empty(fit.n)
        for species in range(fit.model.species):
            mine = residuals.species == species
            level[mine] = _ranks(residuals.fitted[mine])
        fanning = float(np.corrcoef(level, _ranks(np.abs(scores)))[0, 1])
    testable = fit.n >= _FEWEST and math.isfinite(fanning)
    return Checks(
        scores,
        fanning if testable else None,
        math.erfc(abs(fanning) * math.sqrt((fit.n - 1) / 2)) if testable else None,
        int(np.abs(scores).argmax()) if fit.n >= _FEWEST and tail * fit.n < 0.05 else None,
    )


def _ranks(values: Floats) -> Floats:
    """From 0 to 1, with ties averaged."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / (2 * len(values))


def _studentised(fit: Fit, problem: Problem) -> Floats:
    """residual/(s·√(1 − leverage)). One that the curve is bound to pass through is 0."""
    assert fit.residuals is not None
    inside = problem.without([i for i, name in enumerate(problem.model.names) if name not in fit.plain.free])
    fitted, slopes = inside.linearise(fit.plain.vector)
    weighted = np.nan_to_num(slopes * np.sqrt(problem.assess(fitted)[2])[:, None], posinf=0, neginf=0)
    room = 1 - (np.linalg.qr(weighted)[0] ** 2).sum(axis=1)
    residual = fit.residuals.residual
    return np.where(room > 1e-6, residual / np.sqrt(residual @ residual / fit.dof * room), 0.0)


@dataclass(frozen=True, eq=False)
class Rates:
    """One species' per-capita growth rate, d ln N/dt: `fitted` at `times`, and `observed` at `middles`.

    An observed rate is ln(N₂/N₁)/(t₂ − t₁), between neighbouring mean counts above 0. `explained` is the
    share of their sum of squares that the curve's rates over the same intervals follow.
    """

    times: Floats
    fitted: Floats
    middles: Floats
    observed: Floats
    explained: float | None


def growth_rates(fit: Fit, species: int = 0, points: int = 400) -> Rates:
    assert fit.residuals is not None
    mine = fit.residuals.species == species
    time, seen = mean_by_time(fit.residuals.time[mine], fit.residuals.observed[mine])
    level = mean_by_time(fit.residuals.time[mine], fit.residuals.fitted[mine])[1]
    times = np.linspace(time[0], time[-1], points)
    curve = solver.predict(fit.plain.model, fit.plain.values, times, fit.start)[species]
    with np.errstate(all="ignore"):
        fitted = np.gradient(np.log(curve), times, edge_order=2)
        observed, expected = (np.diff(np.log(values)) / np.diff(time) for values in (seen, level))
    known, both = np.isfinite(observed), np.isfinite(observed) & np.isfinite(expected)
    explained = None
    if both.sum() > 2 and (total := float(np.mean(observed[both] ** 2))) > 0:
        explained = 1 - float(np.mean((observed[both] - expected[both]) ** 2)) / total
    middles = (time[1:] + time[:-1]) / 2
    return Rates(
        times, np.where(np.isfinite(fitted), fitted, np.nan), middles[known], observed[known], explained
    )
