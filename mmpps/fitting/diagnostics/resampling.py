"""Refits to many data sets made from the fitted curve: the bootstrap, and Sarada's simulation study."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from mmpps.arrays import Floats
from mmpps.errors import InputError
from mmpps.fitting.diagnostics import LEAST_COUNT, MOST_COUNT, USUAL_COUNT
from mmpps.fitting.diagnostics.constrained import descend_by_stages
from mmpps.fitting.diagnostics.coverage import Coverage, coverage
from mmpps.fitting.diagnostics.sampling_distribution import Sampled, summarise_refits
from mmpps.fitting.diagnostics.targets import Target, has_scatter, refit_problem, targets
from mmpps.fitting.problem import Problem
from mmpps.fitting.result import Fit
from mmpps.fitting.search import descend_all
from mmpps.fitting.stack import QUICK, Descents, Precision
from mmpps.fitting.trajectory import features
from mmpps.models.formula.expression import evaluate
from mmpps.models.formula.parser import parse
from mmpps.words import number, tr
from mmpps.work import Progress, parallel_map, part, quiet

Method = Literal["bootstrap", "simulation"]
# These numbers are judgements.
# The refits that fail are the most extreme. With more than this share lost, the rest give no honest interval.
MOST_LOST = 0.1
# With more than this share lost, the user is warned.
_NOTABLY_LOST = 0.01
# The share of the refits whose own interval holds the truth is taken from this many, and is then good to about 1%.
_MOST_INTERVALS = 1000
# Data sets are made this many numbers at a time.
_BATCH = 500_000
_CURVE_PRECISION, _RATE_PRECISION = QUICK._replace(iterations=400), Precision(150, 1e-6, 1e-6, 60)
# A descent on a loss with a corner creeps, so it stops at this relative gain.
_CORNER_GAIN = 1e-6


class ResamplingVerdict(NamedTuple):
    """The gravest thing that the refits show, and the `targets` of which it is true.

    A bootstrap ends in "differ" or "agree", of its intervals and estimate ± t·SE; a simulation in
    "skewed" or "symmetric".
    """

    kind: Literal["unreliable", "no-interval", "differ", "agree", "skewed", "symmetric"]
    targets: tuple[Target, ...] = ()


@dataclass(frozen=True, eq=False)
class Resampling:
    """`count` refits, of which `failed` did not converge. With nothing to resample, `count` is 0.

    A simulation under a sum of squares has the `coverage` of each parameter's estimate ± t·SE, by its name.
    """

    fit: Fit
    method: Method
    count: int = 0
    failed: int = 0
    samples: tuple[Sampled, ...] = ()
    coverage: Mapping[str, Coverage] = field(default_factory=dict)

    @property
    def parameters(self) -> dict[str, Sampled]:
        return {one.target.term.name: one for one in self.samples if one.target.is_parameter}

    @property
    def derived(self) -> dict[str, Sampled]:
        return {one.target.term.name: one for one in self.samples if not one.target.is_parameter}

    @property
    def failures(self) -> Literal["none", "few", "notable", "too-many"]:
        if self.failed > MOST_LOST * self.count:
            return "too-many"
        return "notable" if self.failed > _NOTABLY_LOST * self.count else "few" if self.failed else "none"

    @property
    def verdict(self) -> ResamplingVerdict:
        parameters = self.parameters.values()
        if self.fit.status != "ok":
            return ResamplingVerdict("unreliable")
        if found := tuple(one.target for one in parameters if one.quantity.lower is None):
            return ResamplingVerdict("no-interval", found)
        if self.method == "simulation":
            found = tuple(one.target for one in parameters if one.is_skewed)
            return ResamplingVerdict("skewed" if found else "symmetric", found)
        found = tuple(
            one.target
            for one in parameters
            if one.target.plain_interval_misleads(self.fit.critical, one.quantity)
        )
        return ResamplingVerdict("differ" if found else "agree", found)


def bootstrap(fit: Fit, count: int = USUAL_COUNT, progress: Progress = quiet) -> Resampling:
    """`count` refits to the curve plus its own residuals, drawn again within each species on the criterion's scale.

    Under a criterion for counts, new counts are drawn from the fitted distribution, with each one's own effort.
    """
    return _resample(fit, "bootstrap", count, progress)


def simulate(fit: Fit, count: int = USUAL_COUNT, progress: Progress = quiet) -> Resampling:
    """`count` refits to the curve plus errors of the kind and size that the criterion assumes."""
    return _resample(fit, "simulation", count, progress)


def _resample(fit: Fit, method: Method, count: int, progress: Progress) -> Resampling:
    if not LEAST_COUNT <= count <= MOST_COUNT:
        text = tr(
            "The number of data sets must be from {least} to {most}.",
            least=LEAST_COUNT,
            most=number(MOST_COUNT),
        )
        raise InputError(text)
    if not has_scatter(fit) or (residuals := fit.residuals) is None:
        return Resampling(fit, method)
    problem, wanted = refit_problem(fit), targets(fit)
    rng = np.random.default_rng([fit.settings.seed, method == "bootstrap"])
    share = 1.0 if all(target.formula for target in wanted) else 0.75
    batch, kept, coverages = max(_BATCH // len(problem.seen), 2), [], dict[str, Coverage]()
    with np.errstate(all="ignore"):
        for done in range(0, count, batch):
            size = min(batch, count - done)
            sampler = _Sampler(fit, method, rng, (size, fit.n))
            seen = problem.criterion.sample(
                problem, residuals.fitted, residuals.residual, fit.scatter, sampler
            )
            ends = _refit(
                fit, problem, seen, part(progress, share * done / count, share * (done + size) / count)
            )
            sound = ends.converged & np.isfinite(ends.objective)
            kept.append(ends.points[sound])
            if method == "simulation" and not done:
                first = np.flatnonzero(sound)[:_MOST_INTERVALS]
                coverages = coverage(problem, wanted, seen[first], ends.points[first])
        points = np.concatenate(kept)
        columns = _values(problem, wanted, points, part(progress, share, 1))
        least = (1 - MOST_LOST) * count
        samples = [summarise_refits(*pair, least, fit.critical) for pair in zip(wanted, columns, strict=True)]
    return Resampling(fit, method, count, count - len(points), tuple(samples), coverages)


class _Sampler(NamedTuple):
    """A criterion's `Sampler`: normal errors for a simulation, and the residuals drawn again for a bootstrap."""

    fit: Fit
    method: Method
    rng: np.random.Generator
    shape: tuple[int, int]

    def errors(self, residual: Floats, centre: Callable[[Floats], float] = np.mean) -> Floats:
        fit = self.fit
        assert fit.residuals is not None
        if self.method == "simulation":
            return self.rng.normal(0, math.sqrt(residual @ residual / fit.dof), self.shape)
        errors = np.empty(self.shape)
        for species in range(fit.model.species):
            mine = fit.residuals.species == species
            pool = residual[mine] - centre(residual[mine])
            # Residuals are smaller than errors, because the curve was fitted to them, and centring shrinks them.
            pool *= np.sqrt(fit.n / fit.dof * (residual[mine] @ residual[mine]) / (pool @ pool or 1.0))
            errors[:, mine] = self.rng.choice(pool, (len(errors), len(pool)))
        return errors


def _refit(fit: Fit, problem: Problem, seen: Floats, progress: Progress) -> Descents:
    point, precision = fit.plain.vector, _CURVE_PRECISION if fit.model.curve else _RATE_PRECISION
    if not (problem.criterion.weights_follow_counts or problem.criterion.has_corner):
        return descend_all(problem, np.tile(point, (len(seen), 1)), precision, progress, seen)

    def refit(row: Floats) -> Descents:
        own = replace(problem, seen=row, weight=problem.criterion.reweighted(problem, row))
        return descend_by_stages(own, point, precision._replace(least_gain=_CORNER_GAIN))

    return Descents(
        *(np.concatenate(column) for column in zip(*parallel_map(refit, list(seen), progress), strict=True))
    )


def _values(problem: Problem, wanted: list[Target], points: Floats, progress: Progress) -> list[Floats]:
    given = {**dict(zip(problem.model.names, points.T, strict=True)), "t0": problem.start}
    found = []
    for index, point in enumerate(() if all(target.formula for target in wanted) else points):
        progress(index / len(points))
        found.append(
            features(problem.model, point, problem.start, problem.times[-1], len(problem.times), slopes=False)
        )
    return [
        evaluate([parse(target.formula)], given)[0]
        if target.formula
        else np.array([one.get(target.term.name, (np.nan,))[0] for one in found])
        for target in wanted
    ]
