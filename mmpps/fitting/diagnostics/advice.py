"""A parameter form whose estimates are closer to normal. The fitted curve is the same in every form."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from mmpps.errors import InputError
from mmpps.fitting.diagnostics.curvature import SKEWED, Curvature, curvature
from mmpps.fitting.fit import restore
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings, fixed_values
from mmpps.models.catalogue import MODELS, title
from mmpps.models.declaration import Model
from mmpps.models.forms import base_of
from mmpps.models.formula.expression import substitute
from mmpps.models.formula.parser import parse
from mmpps.models.formula.typeset import plain
from mmpps.models.typed import TypedModel, build_model
from mmpps.words import tr

# A change is worth advising if it leaves at most this share of the skewness or curvature; and if it leaves more than
# the second share of the curvature, its gain lies in the skewness. Judgements.
_WORTHWHILE, _BARELY_STRAIGHTER = 0.7, 0.9
# A larger parameter is not restated as a logarithm, since the new one would be e to its power.
_LARGEST_EXPONENT = 50


@dataclass(frozen=True, eq=False)
class Advice:
    """Fit `model` with `settings` instead, and get `curvature`.

    If it is not built in, `typed` is its text, and `changes` gives the formula put in place of each
    parameter. It `gains_only_symmetry` if its estimates are less skewed, but its curvature barely lower.
    """

    model: Model
    settings: FitSettings
    curvature: Curvature
    typed: TypedModel | None = None
    changes: Mapping[str, str] | None = None
    gains_only_symmetry: bool = False


def advise(fit: Fit, measured: Curvature | None) -> Advice | None:
    """A better form of `fit`, whose curvature is `measured`; None if it needs none, or none was found.

    A built-in form comes first. Else, as in Sarada's slides, a parameter with a long right tail becomes
    exp(new), and one with a long left tail becomes ln(new).
    """
    if measured is None:
        return next(_built_in(fit), None)
    if not measured.needs_another_form:
        return None
    for advice in (*_built_in(fit), *_retyped(fit, measured)):
        after = advice.curvature
        straighter = after.parameter_effects < _WORTHWHILE * measured.parameter_effects
        if straighter or (
            after.parameter_effects < measured.parameter_effects
            and after.worst_skewness < _WORTHWHILE * measured.worst_skewness
        ):
            barely = after.parameter_effects > _BARELY_STRAIGHTER * measured.parameter_effects
            return replace(advice, gains_only_symmetry=barely)
    return None


def _built_in(fit: Fit) -> Iterator[Advice]:
    """The other forms of the curve, those that keep its parameters' names first."""
    if fit.base is None:
        return
    settings = replace(fit.settings, criterion=fit.criterion, start={})
    forms = [
        model for model in MODELS.values() if base_of(model) is fit.base.model and model is not fit.model
    ]
    for model in sorted(forms, key=lambda model: model.names != fit.model.names):
        if measured := curvature(restore(fit.series, model, settings, fit.base.values)):
            yield Advice(model, settings, measured)


def _retyped(fit: Fit, measured: Curvature) -> Iterator[Advice]:
    if not fit.model.curve:
        return
    changes, start = {}, {}
    fixed = fixed_values(fit.model, fit.settings)
    for name, value in fit.values.items():
        if change := _change(fit, name, measured):
            new, changes[name], value = change
            start[new] = value
        elif name not in fixed:
            start[name] = value
    if not changes:
        return
    curve = substitute(parse(fit.model.curve), {name: parse(text) for name, text in changes.items()})
    typed = TypedModel(
        tr("{model}, restated", model=title(fit.model)), f"{fit.model.symbol}(t) = {plain(curve)}"
    )
    # A typed parameter has no limits of its own, so those of the model go into the settings.
    kept = [p for p in fit.model.parameters if p.name in start]
    lower = {p.name: low for p in kept if math.isfinite(low := fit.settings.lower.get(p.name, p.lower))}
    upper = {p.name: high for p in kept if math.isfinite(high := fit.settings.upper.get(p.name, p.upper))}
    settings = FitSettings(fit.criterion, fixed, start, lower, upper, seed=fit.settings.seed)
    try:
        model = build_model(typed)
    except InputError:  # it has grown past the limits of a formula
        return
    if after := curvature(restore(fit.series, model, settings, {**fixed, **start})):
        yield Advice(model, settings, after, typed, changes)


def _change(fit: Fit, name: str, measured: Curvature) -> tuple[str, str, float] | None:
    """The new parameter's name, the old one as a formula of it, and its value.

    The skewness of f(θ) is that of θ plus 3·SE·f″/f′. A parameter that the user has limited is left alone.
    """
    value, error, shape = fit.values[name], fit.parameters[name].se, measured.shapes.get(name)
    if not (shape and error and value) or name in {*fit.settings.lower, *fit.settings.upper}:
        return None
    skew, sign = shape.skewness, "-" if value < 0 else ""
    options = [(abs(skew - 3 * error / value), f"ln{name}", f"{sign}exp(ln{name})", math.log(abs(value)))]
    if abs(value) < _LARGEST_EXPONENT:
        options.append((abs(skew + 3 * error), f"exp{name}", f"ln(exp{name})", math.exp(value)))
    left, new, formula, start = min(options)
    if abs(skew) <= SKEWED or left > _WORTHWHILE * abs(skew) or new in fit.model.names:
        return None
    return new, formula, start
