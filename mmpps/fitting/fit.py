"""Fits a model to a series."""

import math
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.fitting.criteria import find_criterion
from mmpps.fitting.goodness import goodness
from mmpps.fitting.problem import NoFit, Problem, pose
from mmpps.fitting.reliability.cautions import with_cautions
from mmpps.fitting.result import Caution, Fit, Quantity, Residuals
from mmpps.fitting.search import Optimum, search
from mmpps.fitting.settings import FitSettings, check_settings
from mmpps.fitting.trajectory import features
from mmpps.fitting.uncertainty import WaldErrors, wald_errors
from mmpps.models.declaration import Model, Values
from mmpps.models.engine import solver
from mmpps.models.forms import convert
from mmpps.models.formula.typeset import symbol
from mmpps.words import listed, tr
from mmpps.work import Progress, quiet

_DEFAULTS = FitSettings()


def fit(series: Series, model: Model, settings: FitSettings = _DEFAULTS, progress: Progress = quiet) -> Fit:
    """The best fit of `model` to `series`, found with no need of starting values.

    Data that allow none give a failed fit; `settings` or counts that make no sense raise InputError.
    """
    try:
        problem, searched = _searched_problem(series, model, settings)
        with np.errstate(all="ignore"):
            return _finished(problem, search(problem, searched, progress), series, model, settings)
    except NoFit as reason:
        return failure(series, model, settings, str(reason))


def restore(
    series: Series, model: Model, settings: FitSettings, values: Values, converged: bool = True
) -> Fit:
    """A stored fit, made again with no search. `values` were its `plain.values`, and `converged` its own."""
    try:
        problem, _ = _searched_problem(series, model, settings)
        with np.errstate(all="ignore"):
            return _finished(
                problem, Optimum(solver.vector(problem.model, values), converged), series, model, settings
            )
    except NoFit as reason:
        return failure(series, model, settings, str(reason))


def failure(series: Series, model: Model, settings: FitSettings, reason: str) -> Fit:
    """A failed fit, whose one warning is the text `reason`."""
    criterion = find_criterion(settings.criterion, model.species)
    n = sum(len(counts) for counts in series.species[: model.species])
    return Fit(model, series, settings, criterion.id, "failed", (Caution("failed", reason),), n)


def misfit(problem: Problem, values: Values | Floats) -> float:
    """The objective at any `values` of the parameters, as a fit reports it; NaN where the model breaks down."""
    point = solver.vector(problem.model, values)
    with np.errstate(all="ignore"):
        problem = problem.with_best_dispersion(point)
        fitted = problem.without(problem.free.tolist()).linearise(point)[0]
        return problem.criterion.reported_objective(problem, fitted)


def _searched_problem(series: Series, model: Model, settings: FitSettings) -> tuple[Problem, FitSettings]:
    """A form is searched in its base's parameters, unless the user holds one that the base lacks."""
    if model.form:
        check_settings(model, settings)
        shared = {name for name, formula in model.form.from_base.items() if name == formula}
        if {*settings.fixed, *settings.lower, *settings.upper} <= shared:
            start = {name: value for name, value in settings.start.items() if name in shared}
            if set(settings.start) == set(model.names):
                whole = convert(settings.start, model, model.form.base)
                start = {name: float(value) for name, value in whole.items() if np.isfinite(value)}
            model, settings = model.form.base, replace(settings, start=start, free=())
    return pose(series, model, settings), settings


def _finished(problem: Problem, found: Optimum, series: Series, model: Model, settings: FitSettings) -> Fit:
    point, searched = found.point, problem.model
    problem, criterion = problem.with_best_dispersion(point), problem.criterion
    pinned = [i for i in problem.free.tolist() if point[i] in (problem.lower[i], problem.upper[i])]
    inside = problem.without(pinned) if pinned else problem
    fitted, slopes = inside.linearise(point)
    objective = criterion.reported_objective(problem, fitted)
    if not math.isfinite(objective):
        raise NoFit(tr("The model breaks down at the best values that were found."))
    _, residual, information = problem.assess(fitted)
    dof = len(fitted) - len(inside.free)
    estimate = criterion.estimate_scatter(problem, fitted, slopes, residual, information) if dof > 0 else None
    notes = [Caution(code, text, False) for code, text in estimate.notes] if estimate else []
    errors = wald_errors(inside.free, pinned, slopes, estimate, criterion.scatter_grows)
    residuals = Residuals(
        problem.cells[:, 1], problem.times[problem.cells[:, 0]], problem.seen, fitted, residual
    )
    parameters = errors.quantities(searched.parameters, point, np.eye(len(point)))
    for i in inside.free.tolist():
        parameters[searched.names[i]] = _within(
            parameters[searched.names[i]], problem.lower[i], problem.upper[i]
        )
    result = Fit(
        model=searched,
        series=series,
        settings=settings if searched is model else replace(settings, start={}, free=()),
        criterion=criterion.id,
        status="ok",
        warnings=(*problem.notes, *notes),
        n=len(fitted),
        objective=objective,
        start=problem.start,
        values=dict(zip(searched.names, point.tolist(), strict=True)),
        parameters=parameters,
        derived=_derived(problem, point, errors),
        statistics=goodness(problem, residuals, objective, estimate.scatter.dispersion if estimate else None),
        residuals=residuals,
        free=tuple(searched.names[i] for i in inside.free),
        covariance=errors.covariance,
        dof=dof,
        variance=estimate.scatter.variance if estimate else None,
        critical=errors.critical,
        converged=found.converged,
    )
    result = with_cautions(result, problem)
    return result if searched is model else _in_form(result, model, settings, errors)


def _within(quantity: Quantity, low: float, high: float) -> Quantity:
    if quantity.lower is None or quantity.upper is None or (low <= quantity.lower and quantity.upper <= high):
        return quantity
    return replace(quantity, lower=max(quantity.lower, float(low)), upper=min(quantity.upper, float(high)))


def _formulas(model: Model, texts: list[str], point: Floats, start: float) -> tuple[Floats, Floats]:
    """As `solver.formulas`; but a number that has underflowed, slopes and all, is unknown and not 0."""
    values, gradients = solver.formulas(model, texts, point, start)
    for i, value in enumerate(values.tolist()):
        if abs(value) < 1e-300 and np.abs(gradients[i]).max() < 1e-290:
            values[i], gradients[i] = np.nan, np.nan
    return values, gradients


def _derived(problem: Problem, point: Floats, errors: WaldErrors) -> dict[str, Quantity]:
    model = problem.model
    values, gradients = np.full(len(model.derived), np.nan), np.ones((len(model.derived), len(point)))
    if written := [i for i, term in enumerate(model.derived) if term.formula]:
        texts = [model.derived[i].formula for i in written]
        values[written], gradients[written] = _formulas(model, texts, point, problem.start)
    if len(written) < len(model.derived):
        found = features(model, point, problem.start, problem.times[-1], len(problem.times))
        for i, term in enumerate(model.derived):
            if not term.formula and term.name in found:
                values[i], gradients[i] = found[term.name]
    return errors.quantities(model.derived, values, gradients)


def _in_form(base: Fit, model: Model, settings: FitSettings, errors: WaldErrors) -> Fit:
    """The same fit in another form's parameters, with the errors carried over by the delta method."""
    assert model.form is not None
    texts = [model.form.from_base[name] for name in model.names]
    values, gradients = _formulas(base.model, texts, base.vector, base.start)
    parameters = errors.quantities(model.parameters, values, gradients)
    parameters |= {
        name: base.parameters[name] for name, text in zip(model.names, texts, strict=True) if name == text
    }
    free = [i for i, name in enumerate(model.names) if parameters[name].note not in ("fixed", "at-limit")]
    warnings, covariance = base.warnings, None
    if lost := [symbol(name) for name, quantity in parameters.items() if quantity.estimate is None]:
        text = tr(
            "{names} cannot be written as a number, because time 0 is too far from the counts. "
            "The curve and its derived quantities are not affected.",
            names=listed(lost),
        )
        warnings += (Caution("out-of-range", text, False),)
    elif base.covariance is not None:
        covariance = replace(errors, root=gradients[free][:, errors.free] @ errors.root).covariance
    return replace(
        base,
        model=model,
        settings=settings,
        warnings=warnings,
        values=dict(zip(model.names, values.tolist(), strict=True)),
        parameters=parameters,
        free=tuple(model.names[i] for i in free),
        covariance=covariance,
        base=base,
    )
