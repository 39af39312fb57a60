"""Whether what the curve leaves over is the kind of noise that the criterion assumes."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtr

from mmpps.arrays import Floats
from mmpps.fitting.diagnostics.targets import refit_problem
from mmpps.fitting.goodness import normal_scores
from mmpps.fitting.problem import Problem
from mmpps.fitting.result import SIGNIFICANCE, Fit
from mmpps.fitting.settings import SEED

# With fewer counts, neither uneven scatter nor an outlier is tested for; a judgement.
_FEWEST = 8
# The normal deviate for `SIGNIFICANCE`, on both sides.
_SIGNIFICANT_Z = 1.96
# A leverage this near 1 is that of a count which the curve is bound to pass through.
_LEAST_ROOM = 1e-6

Pattern = Literal["mostly-above", "mostly-below", "untested", "none", "zigzag", "runs"]
Heteroscedasticity = Literal["untested", "none", "small-counts", "large-counts"]


@dataclass(frozen=True, eq=False)
class ResidualChecks:
    """`scores` are the residuals in the order of `fit.residuals`, standard normal if the model is right.

    `expected` is what they would then be, in rising order. `pattern` is the verdict on their course over time.
    `size_correlation` is the rank correlation of their size with the fitted value, and `size_p` its p, both None
    with too few counts to test; `heteroscedasticity` says which counts stray too far by that test. `outlier`
    indexes the one score that is too large for chance, at 5% over all of them.
    """

    scores: Floats
    expected: Floats
    pattern: Pattern
    size_correlation: float | None
    size_p: float | None
    heteroscedasticity: Heteroscedasticity
    outlier: int | None


def check_residuals(fit: Fit) -> ResidualChecks | None:
    """Of the criterion's quantile residuals if it has them, else studentised ones. None with no scatter to judge."""
    if fit.residuals is None or not fit.has_scatter:
        return None
    problem = refit_problem(fit)
    with np.errstate(all="ignore"):
        scores, largest_p = _scores(fit, problem)
        correlation = _size_correlation(fit, scores)
    size_p = None if correlation is None else math.erfc(abs(correlation) * math.sqrt((fit.n - 1) / 2))
    return ResidualChecks(
        scores,
        normal_scores(fit.n),
        _pattern(fit, scores, problem.criterion.residuals_centred),
        correlation,
        size_p,
        _heteroscedasticity(correlation, size_p),
        int(np.abs(scores).argmax()) if fit.n >= _FEWEST and largest_p * fit.n < SIGNIFICANCE else None,
    )


def _scores(fit: Fit, problem: Problem) -> tuple[Floats, float]:
    """The scores, and the chance that any one of them is as large as the largest."""
    assert fit.residuals is not None
    scores = problem.criterion.quantile_residuals(
        problem, fit.residuals.fitted, fit.statistics.dispersion, SEED
    )
    if scores is not None:
        return scores, math.erfc(np.abs(scores).max() / math.sqrt(2))
    scores = _studentised(fit, problem)
    # As a t value, with the scatter taken from the other counts.
    square = float((scores**2).max())
    alone = math.sqrt(square * (fit.dof - 1) / max(fit.dof - square, 1e-12))
    return scores, 2 * float(stdtr(fit.dof - 1, -alone)) if fit.dof > 1 else 1.0


def _pattern(fit: Fit, scores: Floats, centred: bool) -> Pattern:
    # The runs test takes the numbers above and below as given, so it cannot see a curve that runs to one side.
    if centred and abs(total := float(scores.sum())) > _SIGNIFICANT_Z * math.sqrt(fit.n):
        return "mostly-above" if total > 0 else "mostly-below"
    if (z := fit.statistics.runs_z) is None:
        return "untested"
    return "none" if fit.statistics.passes_runs_test else "zigzag" if z > 0 else "runs"


def _size_correlation(fit: Fit, scores: Floats) -> float | None:
    assert fit.residuals is not None
    level = np.empty(fit.n)
    for species in range(fit.model.species):
        mine = fit.residuals.species == species
        level[mine] = _ranks(fit.residuals.fitted[mine])
    correlation = float(np.corrcoef(level, _ranks(np.abs(scores)))[0, 1])
    return correlation if fit.n >= _FEWEST and math.isfinite(correlation) else None


def _heteroscedasticity(correlation: float | None, p: float | None) -> Heteroscedasticity:
    if correlation is None or p is None:
        return "untested"
    return "none" if p >= SIGNIFICANCE else "small-counts" if correlation < 0 else "large-counts"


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
    return np.where(room > _LEAST_ROOM, residual / np.sqrt(residual @ residual / fit.dof * room), 0.0)
