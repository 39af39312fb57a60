"""The names, colours and marks of a model's runs, which the graphs against time and of the cycle share."""

from dataclasses import replace

from mmpps.fitting.curve import Curve
from mmpps.models.catalogue import title
from mmpps.models.declaration import Model, Values
from mmpps.models.formula.typeset import equations, symbol
from mmpps.report.chart import GREY, HUES, Line, Points, Symbol
from mmpps.report.quantities import count_label
from mmpps.words import number, tr
from mmpps.workflows.explore import Scene

# A pinned run's name lists so many changes, and counts the rest.
_CHANGES_NAMED = 2
# With more generations than this their points would hide the line. Judged by eye.
_MOST_FULL_POINTS = 60


def curve_label(scene: Scene, curve: Curve) -> str:
    if curve.fit:
        return tr("Fit") if curve.fit.status == "ok" else tr("Unreliable fit")
    return tr("Your values") if scene.series else tr("Model")


def state_name(model: Model, index: int) -> str:
    """What the model calls it, or the user did."""
    if model.curve or not model.states:
        return tr("Pest")
    state = model.states[index]
    return tr(state.label) if state.label else symbol(state.name)


def state_axis_label(scene: Scene, index: int) -> str:
    """The counts' own name if the state was counted, and else the model's."""
    if scene.curve is None or (scene.series and index < len(scene.series.species)):
        return count_label(scene.series, index)
    model = scene.curve.model
    name = state_name(model, index)
    return name if model.family == "typed" and not model.curve else tr("{name} density", name=name)


def other_runs(scene: Scene) -> list[tuple[Curve, str, int]]:
    """Each of the scene's, with its label and colour. The colours are not those of the states, while any are left."""
    used = min(max(scene.curve.model.drawn_states if scene.curve else 0, 2), HUES - 2)
    pinned = [
        (run, pinned_label(run, scene.curve), used + order % (HUES - used))
        for order, run in enumerate(scene.pinned)
    ]
    return [*pinned, *([(scene.best_fit, tr("Best fit"), GREY)] if scene.best_fit else [])]


def pinned_label(pinned: Curve, present: Curve | None) -> str:
    """Says what has changed since, as "r 0.5 → 0.8"."""
    model, values = _as_chosen(pinned)
    if present is None or model.id != _as_chosen(present)[0].id:
        return tr("Pinned: {what}", what=title(model))
    now_model, now = _as_chosen(present)
    if equations(model) != equations(now_model):
        return tr("Pinned: the earlier formula")
    changes = [_change(name, values[name], now[name]) for name in model.names if values[name] != now[name]]
    if not changes:
        return tr("Pinned: as now")
    named, more = "; ".join(changes[:_CHANGES_NAMED]), len(changes) - _CHANGES_NAMED
    return tr(
        "Pinned: {what}", what=tr("{changes}, and {n} more", changes=named, n=more) if more > 0 else named
    )


def _as_chosen(curve: Curve) -> tuple[Model, Values]:
    """In the form that the sliders have."""
    return (curve.fit.model, curve.fit.values) if curve.fit else (curve.model, curve.values)


def _change(name: str, old: float, new: float) -> str:
    digits = next((n for n in range(3, 9) if number(old, n) != number(new, n)), 9)
    return f"{symbol(name)} {number(old, digits)} → {number(new, digits)}"


def with_generations(line: Line, model: Model, symbol: Symbol = "square") -> list[Line | Points]:
    """`line` itself; or, for difference equations, a point at each generation, which a thin line only joins."""
    if not model.discrete:
        return [line]
    small = line.thin or line.faint or len(line.x) > _MOST_FULL_POINTS
    points = Points(
        line.x, line.y, "", line.colour, symbol, not small, faint=small, sets_scale=line.sets_scale, enemy=line.enemy
    )  # fmt: skip
    return [replace(line, thin=True), points]
