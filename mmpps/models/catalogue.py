"""Every built-in model, by id."""

from collections.abc import Iterable

from mmpps.errors import InputError
from mmpps.models.builtin import aphid, difference, growth, prey_predator
from mmpps.models.declaration import Family, Model
from mmpps.words import mark, tr

MODELS: dict[str, Model] = {
    model.id: model for model in (*prey_predator.MODELS, *aphid.MODELS, *growth.MODELS, *difference.MODELS)
}

FAMILIES: dict[Family, str] = {
    "prey-predator": mark("Prey–predator models"),
    "aphid": mark("Aphid models"),
    "growth": mark("Growth curves"),
    "difference": mark("Difference equations"),
    "typed": mark("Your own models"),
}


def find_model(id: str, own: Iterable[Model] = ()) -> Model:
    """The built-in model, or the one among the user's `own`, with this id."""
    known = {**MODELS, **{model.id: model for model in own}}
    if id not in known:
        raise InputError(
            tr("There is no model “{id}”. The models are: {known}.", id=id, known=", ".join(known))
        )
    return known[id]


def default_model(species: int) -> Model:
    """The model to begin with, for data with this many counted `species`."""
    return MODELS["lotka-volterra" if species == 2 else "aphid-hss"]


def suitable_models(species: int, discrete: bool = False) -> list[Model]:
    """The built-in models for data with this many species: the difference equations if `discrete`, else the rest.

    They are kept apart because only the user knows whether a unit of time is a generation.
    """
    return [model for model in MODELS.values() if (model.species, model.discrete) == (species, discrete)]


def title(model: Model) -> str:
    """The model's name for people. A user's own name for a model is never translated."""
    return model.name if model.family == "typed" else tr(model.name)
