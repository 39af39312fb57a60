"""Counts and curves against time."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.curve import BandKind, Curve
from mmpps.report.chart import ALARM, Band, Chart, Line, Points, Rule, Shade
from mmpps.report.events import event_rules
from mmpps.report.quantities import count_label
from mmpps.words import number, tr
from mmpps.workflows.explore import Scene

Layers = list[Line | Points | Band | Rule | Shade]

SYMBOLS: tuple[Literal["circle", "triangle"], ...] = ("circle", "triangle")


def population_chart(
    scene: Scene, species: Sequence[int] = (0, 1), band: BandKind = "confidence", *, log_y: bool = False
) -> Chart:
    """The counts and curves of `species` (0 the pest, 1 its enemy), with a reliable fit's `band`.

    The points' handle is their species' index.
    """
    series, curve, times = scene.series, scene.curve, scene.times
    known = max(len(series.species) if series else 1, curve.model.species if curve else 1)
    species = [index for index in species if index < known] or [0]
    layers: Layers = []
    if series and scene.stretch > 1:
        layers.append(Shade(scene.span[1], float(times[-1]), tr("Beyond the data")))
    if curve and (ends := curve.band(band, times)):
        label = tr("95% band of the curve") if band == "confidence" else tr("95% band of new counts")
        layers += [Band(times, ends[0][i], label, i, ends[1][i]) for i in species if i < len(ends[0])]
    for order, (label, pinned) in enumerate(scene.pinned):
        levels = pinned.at(times)
        layers += [
            Line(
                times,
                levels[i],
                label,
                2 + order,
                "dash" if i else "solid",
                True,
                sets_scale=_sets_scale(pinned),
            )
            for i in species
            if i < len(levels)
        ]
    if curve:
        layers += _lines(scene, curve, times, species)
    for index in species if series else ():
        assert series is not None
        if index < len(series.species):
            counts = series.species[index]
            layers.append(
                Points(
                    counts.time,
                    counts.value,
                    count_label(series, index),
                    index,
                    SYMBOLS[index],
                    handle=str(index),
                )
            )
        if (
            scene.left_out
            and index < len(scene.left_out.species)
            and len(out := scene.left_out.species[index])
        ):
            layers.append(Points(out.time, out.value, tr("Left out"), index, SYMBOLS[index], hollow=True))
    layers += event_rules(series)
    if scene.threshold is not None and 0 in species:
        layers.append(threshold_rule(scene.threshold, "y"))
    y_label = " · ".join(count_label(series, index) for index in species)
    # A curve that sets no scale would leave the time beyond the data out of view.
    period = (
        (float(times[0]), float(times[-1]))
        if curve and scene.stretch > 1 and not _sets_scale(curve)
        else None
    )
    return Chart("", scene.axis.title, y_label, tuple(layers), scene.axis, period, log_y=log_y)


def threshold_rule(threshold: float, axis: Literal["x", "y"]) -> Rule:
    return Rule(axis, threshold, tr("Threshold {level}", level=number(threshold, 6)), ALARM)


def curve_label(scene: Scene, curve: Curve) -> str:
    if curve.fit:
        return tr("Fit") if curve.fit.status == "ok" else tr("Unreliable fit")
    return tr("Your values") if scene.series else tr("Model")


def _sets_scale(curve: Curve) -> bool:
    return curve.fit is None or curve.fit.status == "ok"


def _lines(scene: Scene, curve: Curve, times: Floats, species: Sequence[int]) -> Layers:
    layers: Layers = []
    line = partial(Line, sets_scale=_sets_scale(curve))
    levels, inside = (
        curve.at(times),
        int(np.searchsorted(times, scene.span[1])) if scene.series else len(times),
    )
    for index in (i for i in species if i < len(levels)):
        label = curve_label(scene, curve)
        if len(levels) > 1:
            label = tr("{curve}, enemy", curve=label) if index else tr("{curve}, pest", curve=label)
        dash: Literal["dash", "solid"] = "dash" if index else "solid"
        layers.append(line(times[: inside + 1], levels[index, : inside + 1], label, index, dash))
        if inside < len(times) - 1:
            layers.append(line(times[inside:], levels[index, inside:], "", index, dash, projected=True))
    return layers
