"""What the user may ask of a fit, and never has to."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from mmpps.errors import InputError
from mmpps.models.catalogue import title
from mmpps.models.declaration import Model
from mmpps.words import number, tr

SEED = 1999


@dataclass(frozen=True)
class FitSettings:
    """A criterion (None: the default for the data), and parameters to fix, start, limit or free.

    `free` names parameters that the model holds at a set value unless asked.
    """

    criterion: str | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    lower: Mapping[str, float] = field(default_factory=dict)
    upper: Mapping[str, float] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    seed: int = SEED


def fixed_values(model: Model, settings: FitSettings) -> dict[str, float]:
    """The parameters that are not estimated. Starting or limiting one that the model holds also frees it."""
    freed = {*settings.free, *settings.start, *settings.lower, *settings.upper}
    held = {p.name: p.held for p in model.parameters if p.held is not None and p.name not in freed}
    return {**held, **settings.fixed}


def check_settings(model: Model, settings: FitSettings) -> None:
    """Raises InputError for a parameter that the model lacks, or a value that it cannot take."""
    numbers = (settings.fixed, settings.start, settings.lower, settings.upper)
    for name in dict.fromkeys(name for names in (*numbers, settings.free) for name in names):
        if name not in model.names:
            text = tr(
                "{model} has no parameter “{name}”. Its parameters are: {known}.",
                model=title(model),
                name=name,
                known=", ".join(model.names),
            )
            raise InputError(text)
        parameter = model.parameter(name)
        low, high = settings.lower.get(name, parameter.lower), settings.upper.get(name, parameter.upper)
        for limit in (low, high):
            _check_inside(name, limit, parameter.lower, parameter.upper)
        if not low < high:
            raise InputError(tr("The lower limit of {name} must be below its upper limit.", name=name))
        for value in (given[name] for given in numbers[:2] if name in given):
            if not math.isfinite(value):
                raise InputError(tr("{name} must be a finite number.", name=name))
            _check_inside(name, value, low, high)


def _check_inside(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        fields = {"name": name, "value": number(value, 6), "limit": number(low if value < low else high, 6)}
        if value < low:
            raise InputError(tr("{name} cannot be {value}: its lower limit is {limit}.", **fields))
        raise InputError(tr("{name} cannot be {value}: its upper limit is {limit}.", **fields))


def share_settings(models: Sequence[Model], settings: FitSettings) -> list[FitSettings]:
    """For each model, the settings that name its own parameters. A name that none has is refused."""
    numbers = (settings.fixed, settings.start, settings.lower, settings.upper)
    unknown = {*settings.free}.union(*numbers) - {name for model in models for name in model.names}
    if unknown and models:
        check_settings(models[0], FitSettings(free=tuple(sorted(unknown))))
    return [settings_within(model, settings) for model in models]


def settings_within(model: Model, settings: FitSettings) -> FitSettings:
    fixed, start, lower, upper = (
        {name: value for name, value in given.items() if name in model.names}
        for given in (settings.fixed, settings.start, settings.lower, settings.upper)
    )
    free = tuple(name for name in settings.free if name in model.names)
    return replace(settings, fixed=fixed, start=start, lower=lower, upper=upper, free=free)
