"""Fits a model to a series."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.criteria import find_criterion
from mmpps.fitting.finish import finish
from mmpps.fitting.problem import NoFit, Problem, build_problem, problem_builder
from mmpps.fitting.result import Caution, Fit
from mmpps.fitting.search import Optimum, search
from mmpps.fitting.settings import FitSettings, check_settings
from mmpps.fitting.solved import solved
from mmpps.fitting.stacked_search import search_together
from mmpps.models.declaration import Model, Values
from mmpps.models.engine import solver
from mmpps.models.forms import convert
from mmpps.work import Progress, part, quiet

_DEFAULTS = FitSettings()
_Result = TypeVar("_Result")
# Series are taken about this many counts at a time: about a tenth of a second's work for an outbreak curve.
_PIECE_COUNTS = 10_000


def fit(series: Series, model: Model, settings: FitSettings = _DEFAULTS, progress: Progress = quiet) -> Fit:
    """The best fit of `model` to `series`, found with no need of starting values.

    Data that allow none give a failed fit; `settings` or counts that make no sense raise InputError.
    """
    (result,) = fit_each([series], model, settings, progress)
    if isinstance(result, InputError):
        raise result
    return result


def fit_each(
    series: Sequence[Series], model: Model, settings: FitSettings, progress: Progress = quiet
) -> list[Fit | InputError]:
    """For each series, the result of `fit`, or the InputError that its counts cause. They are fitted together where
    that is quicker, which changes no result.
    """
    size = max(_PIECE_COUNTS * len(series) // max(sum(len(one.prey) for one in series), 1), 1)
    results: list[Fit | InputError] = []
    for first in range(0, len(series), size):
        piece = series[first : first + size]
        stage = part(progress, first / len(series), (first + len(piece)) / len(series))
        stage(0.0)
        with np.errstate(all="ignore"):
            found = _fit_together(piece, model, settings, stage)
        stage(1.0)
        results += [_or_failure(found[i], one, model, settings) for i, one in enumerate(piece)]
    return results


def _fit_together(
    series: Sequence[Series], model: Model, settings: FitSettings, progress: Progress
) -> dict[int, Fit | InputError | NoFit]:
    """By place in `series`."""
    searched, own_settings = as_searched(model, settings)
    pose_one = problem_builder(searched, own_settings)
    found: dict[int, Fit | InputError | NoFit] = {}
    problems, optima = {}, {}
    for i, one in enumerate(series):
        try:
            problems[i] = pose_one(one)
        except (InputError, NoFit) as reason:
            found[i] = reason
    for i, optimum in zip(problems, search_together(list(problems.values()), own_settings), strict=True):
        try:
            stage = part(progress, i / len(series), (i + 1) / len(series))
            optima[i] = optimum or search(problems[i], own_settings, stage)
        except NoFit as reason:
            found[i] = reason
    for group in solved([problems[i] for i in optima], list(optima.values()), list(optima)):
        found.update(zip(group.places, finish(group, model, settings), strict=True))
    return found


def _or_failure(
    result: _Result | NoFit, series: Series, model: Model, settings: FitSettings
) -> _Result | Fit:
    return failure(series, model, settings, str(result)) if isinstance(result, NoFit) else result


def restore(
    series: Series, model: Model, settings: FitSettings, values: Values, converged: bool = True
) -> Fit:
    """A stored fit, made again with no search. `values` were its `plain.values`, and `converged` its own."""
    try:
        problem = build_problem(series, *as_searched(model, settings))
    except NoFit as reason:
        return failure(series, model, settings, str(reason))
    with np.errstate(all="ignore"):
        (group,) = solved([problem], [Optimum(solver.vector(problem.model, values), converged)], [0])
        (result,) = finish(group, model, settings)
    return _or_failure(result, series, model, settings)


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


def as_searched(model: Model, settings: FitSettings) -> tuple[Model, FitSettings]:
    """The model and settings of the search: a form's base, unless the user holds a parameter that the base lacks."""
    if model.form:
        check_settings(model, settings)
        shared = {name for name, formula in model.form.from_base.items() if name == formula}
        if {*settings.fixed, *settings.lower, *settings.upper} <= shared:
            start = {name: value for name, value in settings.start.items() if name in shared}
            if set(settings.start) == set(model.names):
                whole = convert(settings.start, model, model.form.base)
                start = {name: float(value) for name, value in whole.items() if np.isfinite(value)}
            model, settings = model.form.base, replace(settings, start=start, free=())
    return model, settings
