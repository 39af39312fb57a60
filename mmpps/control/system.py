"""The populations that control acts on: a model with its values, from a fit or as typed."""

from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings, check_settings, fixed_values
from mmpps.models.catalogue import title
from mmpps.models.declaration import Model, Values
from mmpps.models.formula.expression import evaluate
from mmpps.models.formula.parser import parse
from mmpps.words import tr


@dataclass(frozen=True, eq=False)
class System:
    """`values` are in the order of the model's parameters, with any initial densities at `start`.

    `end` is the last time that the counts, or the model's example, cover. With no `fit` the values were
    typed, and nothing is known of their uncertainty. `counted` is a time, and the densities that are set then;
    one that is None is left as the model has it.
    """

    model: Model
    values: Floats
    start: float
    end: float
    axis: TimeAxis
    fit: Fit | None = None
    counted: tuple[float, tuple[float | None, ...]] | None = None

    @property
    def has_enemy(self) -> bool:
        return self.model.species == 2

    @property
    def reliable(self) -> bool:
        """Whether advice may rest on it: its values were typed, or its fit is ok and of an untreated field."""
        return self.fit is None or (self.fit.status == "ok" and not self.treated)

    @property
    def treated(self) -> bool:
        """Whether a spray, release or cut is on record from the first count on. The model knows nothing of it."""
        return self.fit is not None and any(
            e.time >= self.fit.series.times[0] for e in self.fit.series.events
        )

    @property
    def named_values(self) -> dict[str, float]:
        return dict(zip(self.model.names, self.values.tolist(), strict=True))

    @property
    def first_pace(self) -> float:
        """The fastest per-capita change of a species at the start, per unit of time; 0 if there is none."""
        states = self.model.states
        given = {**self.named_values, "t": self.start, "t0": self.start}
        densities = evaluate([parse(state.initial) for state in states], given)
        given |= {state.name: float(density) for state, density in zip(states, densities, strict=True)}
        rates = evaluate([parse(state.rate) for state in states[: self.model.species]], given)
        return max((float(abs(r / n)) for r, n in zip(rates, densities, strict=False) if n), default=0.0)


def drawn_systems(system: System, count: int, seed: int = 0) -> list[System]:
    """`count` draws from the uncertainty of its fit; none if it has no fit, or that determines none."""
    from mmpps.fitting.bands import draws

    if system.fit is None or (found := draws(system.fit, count, seed)) is None:
        return []
    return [replace(system, model=found[0], values=values) for values in found[1]]


def from_fit(fit: Fit) -> System:
    """The fitted model at its estimates. Raises InputError for a failed fit, or a model with no rates."""
    _check_mechanism(fit.model)
    if fit.status == "failed":
        raise InputError(tr("Control needs a fitted model. {reason}", reason=fit.warnings[0].text))
    return System(
        fit.plain.model, fit.plain.vector, fit.start, float(fit.series.times[-1]), fit.series.axis, fit
    )


def from_values(
    model: Model, values: Values, start: float = 0.0, axis: TimeAxis | None = None, end: float | None = None
) -> System:
    """`model` with typed `values`, by name. Raises InputError if one is missing or impossible.

    Any initial densities belong to the time `start`, on `axis`. `end` is the last time that counts cover;
    with None, the span is that of the model's example.
    """
    _check_mechanism(model)
    settings = FitSettings(fixed=values)
    check_settings(model, settings)
    values = fixed_values(model, settings)
    if missing := [name for name in model.names if name not in values]:
        raise InputError(
            tr("{model} needs a value for {names}.", model=title(model), names=", ".join(missing))
        )
    if end is None:
        end = start + model.example_span[1] - model.example_span[0]
    vector = np.array([values[name] for name in model.names], dtype=np.float64)
    return System(model, vector, start, end, axis or TimeAxis())


def _check_mechanism(model: Model) -> None:
    if model.discrete:
        text = tr(
            "{model} steps from one generation to the next, so it cannot say what a treatment does within a season. "
            "Choose an aphid model, or a prey–predator model in continuous time.",
            model=title(model),
        )
        raise InputError(text)
    if not model.states:
        text = tr(
            "{model} is a growth curve, which cannot say how a pest recovers from a treatment. "
            "Choose an aphid or a prey–predator model.",
            model=title(model),
        )
        raise InputError(text)
