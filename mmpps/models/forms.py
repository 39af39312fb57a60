"""One curve in several sets of parameters."""

import math
from collections.abc import Mapping
from dataclasses import replace

from mmpps.arrays import Floats
from mmpps.models.declaration import Form, Model, Values
from mmpps.models.formula.expression import evaluate, substitute
from mmpps.models.formula.parser import parse
from mmpps.models.formula.typeset import plain


def restated(form: Form, model: Model) -> Model:
    """`model` as a form of its base, whose mechanism and derived quantities it takes over."""
    given = {name: parse(formula) for name, formula in form.to_base.items()}

    def rewritten(formula: str) -> str:
        return plain(substitute(parse(formula), given))

    return replace(
        model,
        form=form,
        states=tuple(
            replace(s, rate=rewritten(s.rate), initial=rewritten(s.initial)) for s in form.base.states
        ),
        derived=tuple(replace(term, formula=rewritten(term.formula)) for term in form.base.derived),
    )


def base_of(model: Model) -> Model:
    """The model of which this one is a form; else itself."""
    return model.form.base if model.form else model


def convert(values: Mapping[str, Floats | float], source: Model, target: Model) -> dict[str, Floats]:
    """Values of `source`'s parameters as values of `target`'s. The two must be forms of one curve."""
    if base_of(source) is not base_of(target):
        raise ValueError(f"{source.id} and {target.id} are not forms of one curve")
    same = {name: name for name in base_of(source).names}
    there = source.form.to_base if source.form else same
    back = target.form.from_base if target.form else same
    middle = dict(zip(there, evaluate([parse(text) for text in there.values()], values), strict=True))
    return dict(zip(back, evaluate([parse(text) for text in back.values()], middle), strict=True))


def carried(values: Values, source: Model, target: Model) -> Values | None:
    """`values` for another form of the same curve; None if `target` is not one, or cannot express them."""
    if source is target or base_of(source) is not base_of(target):
        return None
    found = {name: float(value) for name, value in convert(values, source, target).items()}
    fits = all(
        math.isfinite(found[p.name]) and p.lower <= found[p.name] <= p.upper for p in target.parameters
    )
    return found if fits else None
