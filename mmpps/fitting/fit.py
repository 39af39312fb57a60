"""Fits a model to a series."""

from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.fitting.criteria import find_criterion
from mmpps.fitting.finish import finish
from mmpps.fitting.problem import NoFit, Problem, pose
from mmpps.fitting.result import Caution, Fit
from mmpps.fitting.search import Optimum, search
from mmpps.fitting.settings import FitSettings, check_settings
from mmpps.models.declaration import Model, Values
from mmpps.models.engine import solver
from mmpps.models.forms import convert
from mmpps.work import Progress, quiet

_DEFAULTS = FitSettings()


def fit(series: Series, model: Model, settings: FitSettings = _DEFAULTS, progress: Progress = quiet) -> Fit:
    """The best fit of `model` to `series`, found with no need of starting values.

    Data that allow none give a failed fit; `settings` or counts that make no sense raise InputError.
    """
    try:
        problem, searched = _searched_problem(series, model, settings)
        with np.errstate(all="ignore"):
            return _finished(problem, search(problem, searched, progress), model, settings)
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
                problem, Optimum(solver.vector(problem.model, values), converged), model, settings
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
        return problem.criterion.reported_objective(problem, fitted, problem.assess(fitted)[0])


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


def _finished(problem: Problem, found: Optimum, model: Model, settings: FitSettings) -> Fit:
    (result,) = finish([problem], [found], model, settings)
    if isinstance(result, NoFit):
        raise result
    return result
