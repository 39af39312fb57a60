"""The ecological cycle: the enemy against the pest."""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.phase import Equilibrium, Kind
from mmpps.report.chart import GREY, INK, PREDATOR, PREY, Chart, Line, Points
from mmpps.report.fit.curves import Layers, curve_label, threshold_rule
from mmpps.report.quantities import count_label
from mmpps.words import mark, number, tr
from mmpps.workflows.explore import Scene
from mmpps.workflows.phase_plane import ARROWS, PhasePortrait

_KINDS: dict[Kind, str] = {
    "centre": mark("a centre: the populations circle it for ever"),
    "stable-spiral": mark("a stable spiral: cycles die down towards it"),
    "unstable-spiral": mark("an unstable spiral: cycles grow away from it"),
    "stable-node": mark("a stable node: the populations settle there"),
    "unstable-node": mark("an unstable node: the populations leave it"),
    "saddle": mark("a saddle: the populations pass it by"),
    "borderline": mark("a borderline case, neither stable nor unstable to first order"),
}


@dataclass(frozen=True, eq=False)
class Cycle:
    """The chart, and a sentence on each equilibrium."""

    chart: Chart
    sentences: tuple[str, ...]


def cycle(portrait: PhasePortrait) -> Cycle:
    scene, width, height = portrait.scene, portrait.width, portrait.height
    layers: Layers = []
    if portrait.flow:
        layers.append(Line(*_arrows(*portrait.flow, width, height), colour=GREY, faint=True))
    if portrait.nullclines:
        pest, enemy = portrait.nullclines
        layers.append(Line(pest[0], pest[1], tr("Pest steady"), PREY, "dash"))
        layers.append(Line(enemy[0], enemy[1], tr("Enemy steady"), PREDATOR, "dash-dot"))
    layers += _trajectories(portrait)
    if portrait.counts is not None:
        layers.append(Points(portrait.counts[0], portrait.counts[1], tr("Counts"), INK))
    for stable, label in ((True, tr("Stable equilibrium")), (False, tr("Equilibrium"))):
        if chosen := [e for e in portrait.equilibria if e.kind.startswith("stable") == stable]:
            x, y = np.array([(e.prey, e.predator) for e in chosen]).T
            layers.append(Points(x, y, label, 2, "diamond", hollow=not stable))
    if scene.threshold is not None:
        layers.append(threshold_rule(scene.threshold, "x"))
    ranges = (-0.02 * width, width), (-0.02 * height, height)
    chart = Chart(
        "", count_label(scene.series, 0), count_label(scene.series, 1), tuple(layers), None, *ranges
    )
    return Cycle(chart, tuple(_sentence(point, scene) for point in portrait.equilibria))


def _trajectories(portrait: PhasePortrait) -> list[Line]:
    scene = portrait.scene
    runs = enumerate(zip(scene.pinned, portrait.pinned, strict=True))
    paths = [
        *((path, label, 2 + order, True) for order, ((label, _), path) in runs),
        *((path, tr("From a click"), 3, False) for path in portrait.clicked),
        (portrait.projection, tr("Projection"), INK, True),
        (portrait.trajectory, curve_label(scene, scene.curve) if scene.curve else "", INK, False),
    ]
    return [
        Line(path[0], path[1], label, colour, faint=faint)
        for path, label, colour, faint in paths
        if path is not None
    ]


def _arrows(u: Floats, v: Floats, angle: Floats, width: float, height: float) -> tuple[Floats, Floats]:
    """Arrows of one length on the screen, as one broken line: the shaft and a barb, then the other barb."""
    with np.errstate(all="ignore"):
        heading = np.exp(1j * angle) * 0.24 / ARROWS
    shape = np.array([-1, 1, 0.3 + 0.35j, np.nan, 1, 0.3 - 0.35j, np.nan])
    path = ((u + 1j * v)[:, None] + heading[:, None] * shape).ravel()
    return path.real * width, path.imag * height


def _sentence(point: Equilibrium, scene: Scene) -> str:
    fields = {"prey": number(point.prey), "predator": number(point.predator), "kind": tr(_KINDS[point.kind])}
    text = tr("Pest {prey}, enemy {predator} is {kind}.", **fields)
    if point.period is None:
        return text
    return (
        text
        + " "
        + tr("A small cycle takes {length} {unit}.", length=number(point.period), unit=scene.axis.plural)
    )
