"""Other models that fit the counts as well, and whether they lead to the same choice."""

from collections.abc import Sequence
from dataclasses import replace

from mmpps.control.results import Assessment, Disagreement
from mmpps.control.system import System, from_fit
from mmpps.control.uncertainty import simulate_options
from mmpps.errors import InputError
from mmpps.fitting.compare import compare
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import suitable_models
from mmpps.models.declaration import Model
from mmpps.models.forms import base_of
from mmpps.work import Progress, quiet

# A rival's choice must be better by this share of the objective to be worth telling of. A judgement.
MATERIAL_DIFFERENCE = 0.05


def with_rivals(a: Assessment, rivals: Sequence[Fit]) -> Assessment:
    """The assessment `a` with its options tried under each of the fits `rivals`, and any disagreements."""
    others = rival_systems(a.system, rivals)
    return replace(
        a, rivals=others, disagreements=tuple(found for other in others if (found := _disagreement(a, other)))
    )


def rival_systems(system: System, fits: Sequence[Fit]) -> tuple[System, ...]:
    """Those of `fits` that can take the same treatments, and are not the system's own curve."""
    return tuple(
        replace(from_fit(fit), counted=system.counted)
        for fit in fits
        if fit.status != "failed"
        and _has_rates(fit.model)
        and fit.model.species == system.model.species
        and base_of(fit.model).id != base_of(system.model).id
    )


def rival_fits(fit: Fit, progress: Progress = quiet) -> tuple[Fit, ...]:
    """The built-in models with a mechanism that fit the same counts as well as any does."""
    models = [model for model in suitable_models(fit.model.species) if _has_rates(model) and not model.form]
    try:
        return tuple(compare(fit.series, models, FitSettings(fit.criterion), progress).contenders)
    except InputError:
        return ()


def _has_rates(model: Model) -> bool:
    return bool(model.states) and not model.discrete


def _disagreement(a: Assessment, rival: System) -> Disagreement | None:
    """A rival disagrees if its own choice beats ours by over 5% of the worse of ours and no treatment."""
    if not (tried := simulate_options(a, rival)):
        return None
    outcomes = [outcome for _, outcome in tried]
    theirs, ours = a.best_index(outcomes), a.options.index(a.best)
    figures = [a.measure.score(outcome, outcomes[0]).figure for outcome in outcomes]
    needless = theirs == 0 and ours != 0
    if needless or figures[ours] - figures[theirs] > MATERIAL_DIFFERENCE * max(figures[ours], figures[0]):
        return Disagreement(rival.model, a.options[theirs].scenario)
    return None
