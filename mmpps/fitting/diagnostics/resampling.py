"""Refits to many data sets made from the fitted curve: the bootstrap, and Sarada's simulation study."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtr

from mmpps.arrays import Floats
from mmpps.errors import InputError
from mmpps.fitting.criteria import ABSOLUTE, LOG, NEGATIVE_BINOMIAL
from mmpps.fitting.diagnostics import LEAST_COUNT, MOST_COUNT, USUAL_COUNT
from mmpps.fitting.diagnostics.targets import Target, features_at, has_scatter, refit_problem, targets
from mmpps.fitting.diagnostics.valley import settle
from mmpps.fitting.problem import QUICK, Descents, Effort, Problem
from mmpps.fitting.result import Fit, Quantity
from mmpps.fitting.search import descend_all
from mmpps.models.formula.expression import evaluate
from mmpps.models.formula.parser import parse
from mmpps.words import number, tr
from mmpps.work import Progress, parallel_map, part, quiet

Method = Literal["bootstrap", "simulation"]
# The refits that fail are the most extreme. With more than this share lost, the rest give no honest interval.
MOST_LOST = 0.1
# Data sets are made this many numbers at a time.
_BATCH = 500_000
_CURVE_EFFORT, _RATE_EFFORT = QUICK._replace(iterations=400), Effort(150, 1e-6, 1e-6, 60)


@dataclass(frozen=True, eq=False)
class Sampled:
    """One number's estimates over the refits in which it exists.

    `quantity` is the fit's estimate, their standard deviation, and their percentile interval. `kurtosis` is
    the excess over the normal's, and `bias` is their mean less the fit's estimate.
    """

    target: Target
    values: Floats
    quantity: Quantity
    skewness: float | None = None
    kurtosis: float | None = None
    bias: float | None = None

    @property
    def bias_percent(self) -> float | None:
        truth = self.quantity.estimate
        return 100 * self.bias / truth if truth and self.bias is not None else None

    @property
    def standardised(self) -> Floats:
        """(estimate − the value simulated from)/standard deviation."""
        return (self.values - (self.quantity.estimate or 0.0)) / (self.quantity.se or 1.0)

    @property
    def scores(self) -> tuple[float, float, float]:
        """Skewness, kurtosis and bias, in the standard errors of normal, unbiased estimates."""
        root = math.sqrt(len(self.values))
        return (
            (self.skewness or 0.0) * root / math.sqrt(6),
            (self.kurtosis or 0.0) * root / math.sqrt(24),
            (self.bias or 0.0) * root / (self.quantity.se or 1.0),
        )


@dataclass(frozen=True, eq=False)
class Resampling:
    """`count` refits, of which `failed` did not converge. With nothing to resample, `count` is 0."""

    fit: Fit
    method: Method
    count: int = 0
    failed: int = 0
    samples: tuple[Sampled, ...] = ()

    @property
    def parameters(self) -> dict[str, Sampled]:
        return {one.target.term.name: one for one in self.samples if one.target.is_parameter}

    @property
    def derived(self) -> dict[str, Sampled]:
        return {one.target.term.name: one for one in self.samples if not one.target.is_parameter}


def bootstrap(fit: Fit, count: int = USUAL_COUNT, progress: Progress = quiet) -> Resampling:
    """Refits to the curve plus its own residuals, drawn again within each species on the criterion's scale.

    Under a criterion for counts, new counts are drawn from the fitted distribution, with each one's own
    effort.
    """
    return _resample(fit, "bootstrap", count, progress)


def simulate(fit: Fit, count: int = USUAL_COUNT, progress: Progress = quiet) -> Resampling:
    """Refits to the curve plus errors of the kind and size that the criterion assumes."""
    return _resample(fit, "simulation", count, progress)


def _resample(fit: Fit, method: Method, count: int, progress: Progress) -> Resampling:
    if not LEAST_COUNT <= count <= MOST_COUNT:
        text = tr(
            "The number of data sets must be from {least} to {most}.",
            least=LEAST_COUNT,
            most=number(MOST_COUNT),
        )
        raise InputError(text)
    if not has_scatter(fit):
        return Resampling(fit, method)
    problem, wanted = refit_problem(fit), targets(fit)
    rng = np.random.default_rng([fit.settings.seed, method == "bootstrap"])
    share = 1.0 if all(target.formula for target in wanted) else 0.75
    batch, kept = max(_BATCH // len(problem.seen), 2), []
    with np.errstate(all="ignore"):
        for done in range(0, count, batch):
            size = min(batch, count - done)
            seen = _data_sets(fit, problem, method, size, rng)
            ends = _refit(
                fit, problem, seen, part(progress, share * done / count, share * (done + size) / count)
            )
            kept.append(ends.points[ends.converged & np.isfinite(ends.objective)])
        points = np.concatenate(kept)
        columns = _values(problem, wanted, points, part(progress, share, 1))
        samples = [_summary(*pair, count, fit.critical) for pair in zip(wanted, columns, strict=True)]
    return Resampling(fit, method, count, count - len(points), tuple(samples))


def _data_sets(fit: Fit, problem: Problem, method: Method, count: int, rng: np.random.Generator) -> Floats:
    assert fit.residuals is not None and fit.variance
    fitted, loss, shape = fit.residuals.fitted, problem.criterion.loss, (count, fit.n)
    if problem.criterion.counts:
        mean = np.maximum(fitted * problem.weight, 1e-12)
        if loss == NEGATIVE_BINOMIAL or fit.variance > 1:
            k = problem.extra if loss == NEGATIVE_BINOMIAL else mean / (fit.variance - 1)
            mean = rng.gamma(k, mean / k, shape)
        # NumPy refuses a larger mean; there the Poisson's own scatter is nothing.
        return np.where(mean < 1e15, rng.poisson(np.minimum(mean, 1e15), shape), mean) / problem.weight
    residual = fit.residuals.residual
    if loss == ABSOLUTE:
        residual = np.log(np.maximum(problem.seen / fitted, 1e-12))
    if method == "simulation":
        errors = rng.normal(0, math.sqrt(residual @ residual / fit.dof), shape)
    else:
        errors = np.empty(shape)
        for species in range(fit.model.species):
            mine = fit.residuals.species == species
            pool = residual[mine] - (np.median if loss == ABSOLUTE else np.mean)(residual[mine])
            # Residuals are smaller than errors, because the curve was fitted to them, and centring shrinks
            # them.
            pool *= np.sqrt(fit.n / fit.dof * (residual[mine] @ residual[mine]) / (pool @ pool or 1.0))
            errors[:, mine] = rng.choice(pool, (count, len(pool)))
    if loss == ABSOLUTE:
        return fitted * np.exp(errors)
    errors /= np.sqrt(problem.weight)
    return (fitted + problem.extra) * np.exp(errors) - problem.extra if loss == LOG else fitted + errors


def _refit(fit: Fit, problem: Problem, seen: Floats, progress: Progress) -> Descents:
    point, effort = fit.plain.vector, _CURVE_EFFORT if fit.model.curve else _RATE_EFFORT
    if problem.criterion.loss != ABSOLUTE:
        return descend_all(problem, np.tile(point, (len(seen), 1)), effort, progress, seen)

    def refit(row: Floats) -> Descents:
        """Each miss is a share of what was seen, so every data set has its own weights."""
        own = replace(problem, seen=row, weight=problem.weight * np.abs(problem.seen / row))
        return settle(own, point, effort._replace(enough=1e-6))

    return Descents(
        *(np.concatenate(column) for column in zip(*parallel_map(refit, list(seen), progress), strict=True))
    )


def _values(problem: Problem, wanted: list[Target], points: Floats, progress: Progress) -> list[Floats]:
    given = {**dict(zip(problem.model.names, points.T, strict=True)), "t0": problem.start}
    found = []
    for index, point in enumerate(() if all(target.formula for target in wanted) else points):
        progress(index / len(points))
        found.append(features_at(problem, point, slopes=False))
    return [
        evaluate([parse(target.formula)], given)[0]
        if target.formula
        else np.array([one.get(target.term.name, (np.nan,))[0] for one in found])
        for target in wanted
    ]


def _summary(target: Target, values: Floats, count: int, critical: float) -> Sampled:
    """The percentiles are those of the fit's t multiplier, since the scatter behind them is itself an
    estimate.
    """
    values, truth = values[np.isfinite(values)], target.quantity.estimate or 0.0
    top = float(np.abs(values - truth).max(initial=0))
    if len(values) < LEAST_COUNT / 2 or top == 0:
        return Sampled(target, values, Quantity(truth, note=target.quantity.note or "undetermined"))
    shifts = (values - truth) / top
    centred = shifts - shifts.mean()
    second, third, fourth = (float(np.mean(centred**power)) for power in (2, 3, 4))
    # Refits that start on a ridge stay where they are, which would look like precision.
    if second == 0 or target.quantity.note == "undetermined":
        return Sampled(target, values, Quantity(truth, note="undetermined"))
    quantity = Quantity(truth, top * float(shifts.std(ddof=1)), note="undetermined")
    if len(values) >= (1 - MOST_LOST) * count:
        lower, upper = np.quantile(values, ndtr([-critical, critical])).tolist()
        quantity = replace(quantity, lower=lower, upper=upper, note="")
    return Sampled(
        target, values, quantity, third / second**1.5, fourth / second**2 - 3, top * float(shifts.mean())
    )
