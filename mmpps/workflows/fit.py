"""Fits models to the fields of a project. Importing this loads the solver."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from mmpps.advice.advisory import Advisory
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting import fit as fitting
from mmpps.fitting.compare import Comparison, compare, rank
from mmpps.fitting.curve import Curve
from mmpps.fitting.each_outbreak import each_outbreak, field_of
from mmpps.fitting.fields import fit_fields
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings, share_settings
from mmpps.models.catalogue import find_model, suitable_models, title
from mmpps.models.declaration import Model
from mmpps.models.typed import TypedModel, build_model
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.words import tr
from mmpps.work import Progress, part, quiet
from mmpps.workflows.advise import Board, advise
from mmpps.workflows.field_advisory import field_advisory
from mmpps.workflows.request import FitRequest
from mmpps.workflows.study import Analysis, Review, review, study
from mmpps.workflows.trial import FieldsSummary, Thresholds, summarise_fields, thresholds_of


@dataclass(frozen=True, eq=False)
class FitRun:
    """The `analyses` of the first field by each model, then those of the second.

    What follows from them is worked out when it is first wanted. Fields are summarised `by` a grouping column.
    """

    project: Project
    analyses: tuple[Analysis, ...]
    by: str | None = None

    @cached_property
    def fits(self) -> list[Fit]:
        return [analysis.fit for analysis in self.analyses]

    @cached_property
    def fields(self) -> list[list[Fit]]:
        """Each field's fits."""
        return [list(own) for _, own in groupby(self.fits, key=lambda fit: id(fit.series))]

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Each field's ranking of the models; none if there is one model."""
        return [rank(own) for own in self.fields] if len(self.fits) > len(self.fields) else []

    @cached_property
    def thresholds(self) -> Thresholds:
        return thresholds_of(self.project, self.fits)

    @cached_property
    def summary(self) -> FieldsSummary:
        return summarise_fields(self.fits, self.by)

    @cached_property
    def review(self) -> Review:
        """Of the first field's best fit."""
        return review(self.project, self._leader)

    @cached_property
    def advisory(self) -> Advisory | Board:
        """One field's, from its best fit. Several fields or outbreaks get the farm's, which needs no fit."""
        if len(self.fields) > 1:
            return advise(self.project, finished=False)
        return field_advisory(self.project, self._leader.fit)

    @property
    def _leader(self) -> Analysis:
        best = self.comparisons[0].best if self.comparisons else None
        return next((one for one in self.analyses if one.fit is best), self.analyses[0])


def fit(project: Project, request: FitRequest, progress: Progress = quiet) -> FitRun:
    """Every field by each model of the `request`, whose settings go on top of the project's own."""
    return fit_models(project, _models(project, request), request, progress)


def fit_models(
    project: Project, models: Sequence[Model], request: FitRequest, progress: Progress = quiet
) -> FitRun:
    """As `fit`, by these `models` in place of those that the request names."""
    series = project.dataset.series()
    if request.each_outbreak:
        series = tuple(outbreak for one in series for outbreak in each_outbreak(one))
    share = 0.2 if request.diagnostics or request.bootstrap or request.simulate else 1.0
    fits = fit_fields(series, models, _settings(project, request, models), part(progress, 0, share))
    analyses = (
        study(
            one,
            project.threshold_for(field_of(one.series).group),
            diagnostics=request.diagnostics,
            resamples=request.bootstrap,
            simulations=request.simulate,
            progress=part(part(progress, share, 1), index / len(fits), (index + 1) / len(fits)),
        )
        for index, one in enumerate(fits)
    )
    return FitRun(project, tuple(analyses), request.by)


def fit_field(project: Project, series: Series, model: Model, progress: Progress = quiet) -> Fit:
    """One field by one model, with the project's settings: the stored fit if it still holds, else a new one."""
    stored, settings = project.stored_fit(series, model), project.settings_for(model)
    if stored and stored.values:
        return fitting.restore(series, model, settings, stored.values, stored.converged)
    return fitting.fit(series, model, settings, progress)


def compare_models(
    series: Series, settings: Mapping[Model, FitSettings], progress: Progress = quiet
) -> Comparison:
    """One field by each model that has `settings`, ranked. A model that refuses the counts comes last."""
    return compare(series, list(settings), {model.id: own for model, own in settings.items()}, progress)


def warm_up() -> None:
    """Makes one small fit, so that all the compiled code is loaded."""
    project = EXAMPLES[1].project()
    series = project.dataset.series()[0]
    Curve.of(fit_field(project, series, project.chosen_model(1))).at(series.times)


def _models(project: Project, request: FitRequest) -> list[Model]:
    counted = max((one.species for one in project.dataset.series()), key=len, default=())
    species, columns = len(counted) or 1, tuple(counts.name for counts in counted)
    own, models = project.own_models(species), list[Model]()
    for id in request.models:
        models += [*suitable_models(species), *own] if id == "all" else [find_model(id, own)]
    if request.formula is not None:
        models.append(build_model(TypedModel(text=request.formula), species, columns))
    models = list(dict.fromkeys(models)) or [project.chosen_model(species)]
    if needy := [model for model in models if model.species > species]:
        raise InputError(
            tr(
                "{model} needs counts of both the pest and its enemy, and only the pest's were found. "
                "Name the columns with --prey and --predator.",
                model=title(needy[0]),
            )
        )
    return models


def _settings(project: Project, request: FitRequest, models: Sequence[Model]) -> Mapping[str, FitSettings]:
    """By model id: the project's settings, with those of the request on top."""
    merged = {}
    for model, asked in zip(models, share_settings(models, request.settings), strict=True):
        stored = project.settings_for(model)
        merged[model.id] = replace(
            stored,
            criterion=asked.criterion or stored.criterion,
            fixed={name: value for name, value in stored.fixed.items() if name not in asked.free}
            | dict(asked.fixed),
            start={**stored.start, **asked.start},
            lower={**stored.lower, **asked.lower},
            upper={**stored.upper, **asked.upper},
            free=(*stored.free, *asked.free),
            seed=stored.seed if request.seed is None else request.seed,
        )
    return merged
