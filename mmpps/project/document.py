"""The user's work: everything that is saved, and that undo restores."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real

from mmpps.advice.setup import FarmSetup
from mmpps.control.setup import ControlSetup
from mmpps.data.dataset import Dataset
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.forecasting.setup import ForecastSetup
from mmpps.models.catalogue import default_model, find_model
from mmpps.models.declaration import Model
from mmpps.models.typed import TypedModel, build_model
from mmpps.project.graphs import GraphFormat
from mmpps.trials.setup import TrialSetup
from mmpps.words import tr


@dataclass(frozen=True)
class StoredFit:
    """The estimates of a fit, from which all the rest is computed again when it is opened.

    It holds only while the `settings`, and the `source` (a digest of the counts and any typed formula), are
    those of the project. `values` are of the model's base form, and empty for a fit that failed.
    """

    model: str = ""
    group: str | None = None
    settings: FitSettings = field(default_factory=FitSettings)
    source: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    converged: bool = True


@dataclass(frozen=True)
class Project:
    """`group` and `model` are the ones in view; blank means the first group, and the default for the data.

    `settings` and `trials` are by model id. A trial is a set of values that the user has chosen by hand, and
    is shown in place of that model's fit. `view` names the tab on which the project opens. With
    `each_outbreak`, the table of all fields fits each outbreak by itself. `graphs` holds the formats that the user
    has chosen, by each graph's key.
    """

    title: str = ""
    notes: str = ""
    view: str = ""
    group: str | None = None
    model: str = ""
    threshold: float | None = None
    each_outbreak: bool = field(default=False, kw_only=True)
    settings: Mapping[str, FitSettings] = field(default_factory=dict)
    trials: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    typed_models: tuple[TypedModel, ...] = ()
    fits: tuple[StoredFit, ...] = ()
    control: ControlSetup = field(default_factory=ControlSetup)
    forecast: ForecastSetup = field(default_factory=ForecastSetup)
    farm: FarmSetup = field(default_factory=FarmSetup)
    trial: TrialSetup = field(default_factory=TrialSetup)
    graphs: Mapping[str, GraphFormat] = field(default_factory=dict, kw_only=True)
    dataset: Dataset = field(default_factory=Dataset)

    @property
    def name(self) -> str:
        """What a report calls this work."""
        return self.title or self.dataset.name or tr("Pest counts")

    def threshold_for(self, group: str | None) -> float | None:
        """That field's own threshold, or else the project's."""
        return self.farm.settings(group).threshold or self.threshold or None

    def with_threshold_for(self, group: str | None, threshold: float | None) -> "Project":
        """Changes the one that `threshold_for` gives: the field's own if it has one, or else the project's."""
        if not (own := self.farm.settings(group)).threshold:
            return replace(self, threshold=threshold)
        return replace(self, farm=self.farm.with_settings(group, replace(own, threshold=threshold or None)))

    def with_threshold(self, threshold: float | None) -> "Project":
        """With a threshold that was asked for in place of its own; None keeps its own."""
        if threshold is None:
            return self
        if not isinstance(threshold, Real | Decimal) or not 0 < float(threshold) < math.inf:
            raise InputError(
                tr("The threshold must be a number above 0, not {value}.", value=repr(threshold))
            )
        return replace(self, threshold=float(threshold))

    def with_other_fields(self, used: bool | None) -> "Project":
        """With its other fields `used` as a forecast's history, or not; None keeps its own choice."""
        return self if used is None else replace(self, forecast=replace(self.forecast, other_fields=used))

    def own_models(self, species: int) -> list[Model]:
        return [build_model(typed, species) for typed in self.typed_models]

    def chosen_model(self, species: int) -> Model:
        return find_model(self.model, self.own_models(species)) if self.model else default_model(species)

    def settings_for(self, model: Model) -> FitSettings:
        return self.settings.get(model.id, FitSettings())

    def with_settings(self, model: Model, settings: FitSettings) -> "Project":
        return replace(self, settings={**self.settings, model.id: settings})

    def with_trial(self, model: Model, values: Mapping[str, float] | None) -> "Project":
        others = {id: trial for id, trial in self.trials.items() if id != model.id}
        return replace(self, trials=others if values is None else {**others, model.id: dict(values)})

    def without_typed(self, id: str) -> "Project":
        """Without a typed model, or anything that was kept for it."""
        return replace(
            self,
            model="" if self.model == id else self.model,
            typed_models=tuple(typed for typed in self.typed_models if typed.id != id),
            settings={key: value for key, value in self.settings.items() if key != id},
            trials={key: value for key, value in self.trials.items() if key != id},
            fits=tuple(stored for stored in self.fits if stored.model != id),
        )

    def with_typed(self, typed: TypedModel) -> "Project":
        """With a typed model added, or put in place of the one of its name, and chosen."""
        rest = self.without_typed(typed.id)
        return replace(rest, typed_models=(*rest.typed_models, typed), model=typed.id)

    def stored_fit(self, series: Series, model: Model) -> StoredFit | None:
        """The fit of this model to this series, if one is stored and still holds."""
        wanted = (model.id, series.group, self.settings_for(model), source_of(series, model))
        return next((s for s in self.fits if (s.model, s.group, s.settings, s.source) == wanted), None)

    def with_fit(self, fit: Fit) -> "Project":
        model, group = fit.model.id, fit.series.group
        source = source_of(fit.series, fit.model)
        stored = StoredFit(model, group, fit.settings, source, dict(fit.plain.values), fit.converged)
        return replace(self, fits=(*(s for s in self.fits if (s.model, s.group) != (model, group)), stored))


def source_of(series: Series, model: Model) -> str:
    digest = hashlib.sha256()
    if model.family == "typed":
        digest.update(
            "\n".join([model.curve, *(state.rate for state in model.states if not model.curve)]).encode()
        )
        digest.update(b"discrete" * model.discrete)
    for counts in series.species[: model.species]:
        for column in (counts.time, counts.value, counts.effort, counts.weight):
            digest.update(b"|" if column is None else column.astype("<f8").tobytes() + b"|")
    return digest.hexdigest()[:24]
