"""Makes finished fits of optima, with their errors, statistics and cautions."""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.criteria.base import ScatterEstimate
from mmpps.fitting.goodness import goodness
from mmpps.fitting.problem import NoFit, Problem
from mmpps.fitting.ranges.asymmetry import lopsided_caution
from mmpps.fitting.reliability.cautions import with_cautions
from mmpps.fitting.result import Caution, Fit, Quantity, Residuals
from mmpps.fitting.search import negligible_objective
from mmpps.fitting.settings import FitSettings
from mmpps.fitting.solved import Solved
from mmpps.fitting.stack import Stack
from mmpps.fitting.trajectory import formula_values
from mmpps.fitting.uncertainty import WaldErrors, wald_errors
from mmpps.models.declaration import Model
from mmpps.models.formula.typeset import symbol
from mmpps.words import listed, tr

# Only a curve with at least this R² is tested for passing through every count.
_NEARLY_EXACT = 0.999


class _Assessed(NamedTuple):
    """What the criterion makes of one curve."""

    objective: float
    residuals: Residuals
    estimate: ScatterEstimate | None


def finish(group: Solved, model: Model, settings: FitSettings) -> list[Fit | NoFit]:
    """The fit of each problem of `group`, or why there is none.

    `model` and `settings` are those that were asked for; the problems may be posed in the base of that form.
    """
    problems, inside, points, found = group.problems, group.stack, group.points, group.ranges
    first, searched, values, gradients = problems[0], inside.model, group.derived, group.gradients
    assessed = [_assessed(*row) for row in zip(problems, group.fitted, group.slopes, strict=True)]
    estimates = [one.estimate for one in assessed]
    errors = wald_errors(inside.free, group.pinned, group.slopes, estimates, first.criterion.scatter_grows)
    standard = errors.standard_errors(searched.derived, values, gradients)
    derived = errors.quantities(searched.derived, values, gradients, standard, (found.lower, found.upper))
    dispersions = [one.scatter.dispersion if one else None for one in estimates]
    residuals, objectives = [one.residuals for one in assessed], [one.objective for one in assessed]
    statistics = goodness(problems, residuals, objectives, dispersions)
    parameters, covariances = _parameters(inside, points, errors), errors.covariances()
    free = tuple(searched.names[i] for i in inside.free)
    own_settings = settings if searched is model else replace(settings, start={}, free=())
    fits, ratios = [], found.ratio.tolist()
    for i, (problem, point, estimate) in enumerate(zip(problems, points.tolist(), estimates, strict=True)):
        fit = Fit(
            model=searched,
            series=problem.series,
            settings=own_settings,
            criterion=first.criterion.id,
            status="ok",
            warnings=tuple(_notes(problem, assessed[i], statistics[i].r2)),
            n=len(problem.seen),
            objective=objectives[i],
            start=problem.start,
            values=dict(zip(searched.names, point, strict=True)),
            parameters=parameters[i],
            derived=derived[i],
            statistics=statistics[i],
            residuals=residuals[i],
            free=free,
            covariance=covariances[i],
            dof=len(problem.seen) - len(free),
            variance=estimate.scatter.variance if estimate else None,
            critical=estimate.scatter.critical if estimate else math.inf,
            converged=group.converged[i],
            visit_fit=found.visit_fits[i],
        )
        fits.append(_judged(fit, problem, ratios[i]) if math.isfinite(objectives[i]) else fit)
    if searched is not model:
        fits = _in_form(
            fits, model, settings, errors, formula_values(searched, _texts(model), points, inside.start)
        )
    return [
        fit
        if math.isfinite(objective)
        else NoFit(tr("The model breaks down at the best values that were found."))
        for fit, objective in zip(fits, objectives, strict=True)
    ]


def _assessed(problem: Problem, fitted: Floats, slopes: Floats) -> _Assessed:
    criterion = problem.criterion
    minimised, residual, information = problem.assess(fitted)
    objective = criterion.reported_objective(problem, fitted, minimised)
    residuals = Residuals(
        problem.cells[:, 1], problem.times[problem.cells[:, 0]], problem.seen, fitted, residual
    )
    if len(fitted) <= slopes.shape[1] or not math.isfinite(objective):
        return _Assessed(objective, residuals, None)
    estimate = criterion.estimate_scatter(problem, fitted, slopes, residual, information)
    if not estimate.scatter.variance:
        # A variance of 0 would read as parameters that are not determined. They are, as far as a float can say.
        rounding = criterion.objective_at_miss(problem, sys.float_info.epsilon) / len(fitted)
        estimate = estimate._replace(scatter=estimate.scatter._replace(variance=rounding))
    return _Assessed(objective, residuals, estimate)


def _notes(problem: Problem, assessed: _Assessed, r2: float | None) -> Iterator[Caution]:
    """What the user should know of how the counts were treated, and of their scatter."""
    yield from problem.notes
    if assessed.estimate is None:
        return
    yield from (Caution(code, text, False) for code, text in assessed.estimate.notes)
    if (r2 or 0) > _NEARLY_EXACT and problem.assess(assessed.residuals.fitted)[0] <= negligible_objective(
        problem
    ):
        text = tr(
            "The fit is exact: the curve passes through every count, so there is no scatter to judge errors by."
        )
        yield Caution("exact", text, False)


def _judged(fit: Fit, problem: Problem, ratio: float) -> Fit:
    """The shape of an outbreak is worth a word only where there is one to rely on."""
    fit = with_cautions(fit, problem)
    caution = lopsided_caution(fit, problem, ratio) if fit.status == "ok" and ratio > 0 else None
    return replace(fit, warnings=(caution, *fit.warnings)) if caution else fit


def _parameters(stack: Stack, points: Floats, errors: WaldErrors) -> list[dict[str, Quantity]]:
    """With Wald intervals, cut at their limits."""
    terms, gradients = stack.model.parameters, np.eye(points.shape[1])[None].repeat(len(points), axis=0)
    standard = errors.standard_errors(terms, points, gradients)
    lower, upper = errors.intervals(terms, points, standard)
    ends = np.maximum(lower, stack.lower), np.minimum(upper, stack.upper)
    return [dict(one) for one in errors.quantities(terms, points, gradients, standard, ends)]


def _texts(model: Model) -> list[str]:
    """The formulas of a form's parameters, in those of its base."""
    assert model.form is not None
    return [model.form.from_base[name] for name in model.names]


def _in_form(
    bases: list[Fit],
    model: Model,
    settings: FitSettings,
    errors: WaldErrors,
    converted: tuple[Floats, Floats],
) -> list[Fit]:
    """The same fits in another form's parameters, whose values and gradients are `converted`. The errors are carried
    over by the delta method."""
    values, gradients = converted
    standard = errors.standard_errors(model.parameters, values, gradients)
    ends = errors.intervals(model.parameters, values, standard)
    shared = [name for name, text in zip(model.names, _texts(model), strict=True) if name == text]
    found = errors.quantities(model.parameters, values, gradients, standard, ends)
    fits = []
    for base, point, converted_parameters, matrix in zip(
        bases, values.tolist(), found, errors.covariances(gradients), strict=True
    ):
        parameters = {**converted_parameters, **{name: base.parameters[name] for name in shared}}
        free = [i for i, name in enumerate(model.names) if parameters[name].note not in ("fixed", "at-limit")]
        warnings = base.warnings
        if lost := [symbol(name) for name, quantity in parameters.items() if quantity.estimate is None]:
            text = tr(
                "{names} cannot be written as a number, because time 0 is too far from the counts. "
                "The curve and its derived quantities are not affected.",
                names=listed(lost),
            )
            warnings += (Caution("out-of-range", text, False),)
        fits.append(
            replace(
                base,
                model=model,
                settings=settings,
                warnings=warnings,
                values=dict(zip(model.names, point, strict=True)),
                parameters=parameters,
                free=tuple(model.names[i] for i in free),
                covariance=None if lost or matrix is None else matrix[free][:, free],
                base=base,
            )
        )
    return fits
