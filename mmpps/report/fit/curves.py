"""Counts and curves against time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.curve import BandKind, Curve
from mmpps.report.caption import curve_caption
from mmpps.report.chart import DASHES, Band, Chart, Line, Points, Rule, Shade, threshold_rule
from mmpps.report.events import event_rules
from mmpps.report.fit.runs import curve_label, other_runs, state_axis_label, state_name, with_generations
from mmpps.report.quantities import count_label
from mmpps.words import number, tr
from mmpps.workflows.explore import Scene

Layers = list[Line | Points | Band | Rule | Shade]

SYMBOLS: tuple[Literal["circle", "triangle"], ...] = ("circle", "triangle")

# A state that was not counted runs off the graph if it is this many times the highest count, as a running total is.
# Judged by eye.
_DWARFING = 5


def population_chart(
    scene: Scene, species: Sequence[int] | None = None, band: BandKind = "confidence", *, log_y: bool = False
) -> Chart:
    """The counts and curves of `species` (0 the pest, 1 its enemy, then any other states), or else of them all.

    A reliable fit has its `band`. The points' handle is their species' index.
    """
    series, curve = scene.series, scene.curve
    known = max(len(series.species) if series else 1, curve.model.drawn_states if curve else 1)
    species = [index for index in (range(known) if species is None else species) if index < known] or [0]
    layers: Layers = []
    if series and scene.end > scene.span[1]:
        layers.append(Shade(scene.span[1], scene.end, tr("Beyond the data")))
    if curve and (ends := curve.band(band, times := scene.times_of(curve))):
        label = tr("95% band of the curve") if band == "confidence" else tr("95% band of new counts")
        layers += [
            Band(times, ends[0][i], label, i, ends[1][i], enemy=i == 1) for i in species if i < len(ends[0])
        ]
    for run, label, colour in other_runs(scene):
        for line in _state_lines(scene, run, species).values():
            layers += with_generations(replace(line, label=label, colour=colour, thin=True), run.model)
    if curve:
        layers += _own_layers(scene, curve, species)
    layers += _count_layers(scene, species)
    layers += event_rules(series)
    if scene.threshold is not None and 0 in species:
        layers.append(threshold_rule(scene.threshold, "y"))
    labels = [state_axis_label(scene, index) for index in species]
    return Chart(
        "",
        scene.axis.title,
        " · ".join(labels) if series or len(labels) == 1 else tr("Density"),
        tuple(layers),
        scene.axis,
        _period(scene),
        log_y=log_y,
        caption=curve_caption(curve, series),
        species_labels=(labels[0], labels[1]) if species == [0, 1] else None,
        id="populations",
    )


def path_chart(scene: Scene, run: Curve) -> Chart:
    """The time series of a `run` that was started by a click. The counts have nothing to do with it."""
    alone = Scene(None, run)
    lines = _state_lines(scene, run, range(run.model.drawn_states))
    layers: Layers = []
    for index, line in lines.items():
        layers += with_generations(replace(line, label=state_name(run.model, index)), run.model)
    if scene.threshold is not None:
        layers.append(threshold_rule(scene.threshold, "y"))
    start = "; ".join(number(level) for level in run.state[:2])
    return Chart(
        tr("From the click at {start}", start=start),
        scene.axis.title,
        tr("Density") if len(lines) > 1 else state_axis_label(alone, 0),
        tuple(layers),
        scene.axis,
        caption=curve_caption(run, scene.series),
        id="clicked-path",
    )


def _period(scene: Scene) -> tuple[float, float] | None:
    """Only where a time was asked for: the layers might end before it, or after."""
    if scene.until is None:
        return None
    margin = 0.02 * (scene.end - scene.span[0])
    return scene.span[0] - margin, scene.end + margin


def _state_lines(scene: Scene, curve: Curve, species: Sequence[int]) -> dict[int, Line]:
    """Unlabelled, for those of `species` that the curve has."""
    times, lines = scene.times_of(curve), {}
    levels, trusted = curve.states_at(times), curve.fit is None or curve.fit.status == "ok"
    for index in (i for i in species if i < curve.model.drawn_states):
        sets_scale = trusted and not (len(species) > 1 and _dwarfs_the_counts(scene, index, levels[index]))
        dash = DASHES[index % len(DASHES)]
        lines[index] = Line(times, levels[index], "", index, dash, sets_scale=sets_scale, enemy=index == 1)
    return lines


def _dwarfs_the_counts(scene: Scene, index: int, levels: Floats) -> bool:
    if scene.series is None or index < len(scene.series.species):
        return False
    highest = max(np.abs(counts.value).max(initial=0) for counts in scene.series.species)
    return bool((np.abs(levels) > _DWARFING * highest).any())


def _own_layers(scene: Scene, curve: Curve, species: Sequence[int]) -> Layers:
    layers: Layers = []
    lines = _state_lines(scene, curve, species)
    for index, line in lines.items():
        x, y, label = line.x, line.y, _own_label(scene, curve, index)
        inside = int(np.searchsorted(x, scene.span[1])) if scene.series else len(x)
        whole = replace(line, x=x[: inside + 1], y=y[: inside + 1], label=label)
        # Beside counts, which are points too, the generations' own are small.
        layers += with_generations(
            replace(whole, thin=bool(scene.series and curve.model.discrete)), curve.model
        )
        if inside < len(x) - 1:
            beyond = replace(line, x=x[inside:], y=y[inside:], projected=True, thin=curve.model.discrete)
            layers += with_generations(beyond, curve.model)
    if lines and not curve.model.curve and np.isnan((first := next(iter(lines.values()))).y[-1]):
        last = first.x[np.isfinite(first.y)].max(initial=first.x[0])
        layers.insert(0, Shade(float(last), scene.end, tr("The equations break down")))
    return layers


def _own_label(scene: Scene, curve: Curve, index: int) -> str:
    label, model = curve_label(scene, curve), curve.model
    if model.drawn_states == 1:
        return label
    if not scene.series:
        return state_name(model, index)
    if index >= model.species:
        return f"{label}, {state_name(model, index)}"
    return tr("{curve}, enemy", curve=label) if index else tr("{curve}, pest", curve=label)


def _count_layers(scene: Scene, species: Sequence[int]) -> Layers:
    layers: Layers = []
    series, left_out = scene.series, scene.left_out
    for index in (i for i in species if series and i < len(series.species)):
        assert series is not None
        counts, look = series.species[index], (index, SYMBOLS[index])
        label = count_label(series, index)
        layers.append(Points(counts.time, counts.value, label, *look, handle=str(index), enemy=index == 1))
        if left_out and index < len(left_out.species) and len(out := left_out.species[index]):
            layers.append(Points(out.time, out.value, tr("Left out"), *look, hollow=True, enemy=index == 1))
    return layers
