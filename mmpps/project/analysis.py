"""Fits chosen models to every field of a project, with any further studies that are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mmpps.errors import InputError
from mmpps.fitting.diagnostics.resampling import Resampling, bootstrap, simulate
from mmpps.fitting.diagnostics.study import Diagnosis, diagnose
from mmpps.fitting.fields import fit_fields
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings, share_settings
from mmpps.models.catalogue import find_model, suitable_models, title
from mmpps.models.declaration import Model
from mmpps.models.typed import TypedModel, build_model
from mmpps.project.document import Project
from mmpps.words import tr
from mmpps.work import Progress, part, quiet

MOST_REFITS = 100_000


@dataclass(frozen=True)
class Request:
    """`models` are ids, or "all". With none and no `formula`, the model is the project's own."""

    models: Sequence[str] = ()
    formula: str | None = None
    settings: FitSettings = FitSettings()  # noqa: RUF009
    diagnostics: bool = False
    bootstrap: int = 0
    simulate: int = 0


@dataclass(frozen=True, eq=False)
class Analysis:
    """With a `diagnosis`, the fit has profile intervals."""

    fit: Fit
    diagnosis: Diagnosis | None = None
    bootstrap: Resampling | None = None
    simulation: Resampling | None = None


def analyse(project: Project, request: Request, progress: Progress = quiet) -> list[Analysis]:
    """The first field by each model, then the second."""
    for count in (request.bootstrap, request.simulate):
        if count and not 20 <= count <= MOST_REFITS:
            raise InputError(tr("The number of refits must be from 20 to {most}.", most=MOST_REFITS))
    series = project.dataset.series()
    species = max((len(one.species) for one in series), default=1)
    models = _models(project, request, species)
    if needy := [model for model in models if model.species > species]:
        raise InputError(
            tr(
                "{model} needs counts of both the pest and its enemy, and only the pest's were found. "
                "Name the columns with --prey and --predator.",
                model=title(needy[0]),
            )
        )
    asked = share_settings(models, request.settings)
    settings = {m.id: _over(project.settings_for(m), own) for m, own in zip(models, asked, strict=True)}
    share = 0.2 if request.diagnostics or request.bootstrap or request.simulate else 1.0
    fits = fit_fields(series, models, settings, part(progress, 0, share))
    rest = part(progress, share, 1)
    return [study(fit, request, part(rest, i / len(fits), (i + 1) / len(fits))) for i, fit in enumerate(fits)]


def study(fit: Fit, request: Request, progress: Progress = quiet) -> Analysis:
    diagnosis = diagnose(fit, part(progress, 0, 0.4)) if request.diagnostics else None
    usable = fit.status != "failed"
    return Analysis(
        diagnosis.fit if diagnosis else fit,
        diagnosis,
        bootstrap(fit, request.bootstrap, part(progress, 0.4, 0.7)) if usable and request.bootstrap else None,
        simulate(fit, request.simulate, part(progress, 0.7, 1)) if usable and request.simulate else None,
    )


def _models(project: Project, request: Request, species: int) -> list[Model]:
    own, models = project.own_models(species), list[Model]()
    for id in request.models:
        models += [*suitable_models(species), *own] if id == "all" else [find_model(id, own)]
    if request.formula is not None:
        models.append(build_model(TypedModel(text=request.formula), species))
    return list(dict.fromkeys(models)) or [project.chosen_model(species)]


def _over(stored: FitSettings, asked: FitSettings) -> FitSettings:
    """A project's settings, with those of the request on top."""
    return replace(
        stored,
        criterion=asked.criterion or stored.criterion,
        fixed={name: value for name, value in stored.fixed.items() if name not in asked.free}
        | dict(asked.fixed),
        start={**stored.start, **asked.start},
        lower={**stored.lower, **asked.lower},
        upper={**stored.upper, **asked.upper},
        free=(*stored.free, *asked.free),
        seed=stored.seed if asked.seed == FitSettings().seed else asked.seed,
    )
