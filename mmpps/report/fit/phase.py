"""The ecological cycle: the enemy against the pest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.models import phase
from mmpps.models.engine.tape import model_tape
from mmpps.report.chart import GREY, INK, PREDATOR, PREY, Chart, Line, Points
from mmpps.report.fit.curves import Curve, Layers, Scene, curve_label, threshold_rule
from mmpps.report.quantities import count_label
from mmpps.words import mark, number, tr

_KINDS: dict[phase.Kind, str] = {
    "centre": mark("a centre: the populations circle it for ever"),
    "stable-spiral": mark("a stable spiral: cycles die down towards it"),
    "unstable-spiral": mark("an unstable spiral: cycles grow away from it"),
    "stable-node": mark("a stable node: the populations settle there"),
    "unstable-node": mark("an unstable node: the populations leave it"),
    "saddle": mark("a saddle: the populations pass it by"),
    "borderline": mark("a borderline case, neither stable nor unstable to first order"),
}
_ARROWS = 13


@dataclass(frozen=True, eq=False)
class Cycle:
    """The chart, and a sentence on each equilibrium."""

    chart: Chart
    sentences: tuple[str, ...]


def cycle(
    scene: Scene, clicked: Sequence[tuple[float, float]] = (), *, arrows: bool = True, nullclines: bool = True
) -> Cycle:
    """`clicked` are further points from which to start a trajectory."""
    curve = scene.curve if scene.curve and scene.curve.model.species == 2 else None
    times, paths = scene.times, list[Line | Points]()

    def trace(path: Floats, label: str, colour: int, faint: bool = False) -> None:
        paths.append(Line(path[0], path[1], label, colour, faint=faint))

    for order, (label, pinned) in enumerate(scene.pinned):
        if pinned.model.species == 2:
            trace(pinned.at(times), label, 2 + order, faint=True)
    if curve:
        for point in clicked:
            trace(_from(curve, point, times), tr("From a click"), 3)
        if curve.fit and scene.stretch == 1:
            # Counts seldom cover a whole turn, so the loop is closed faintly.
            trace(curve.at(times + times[-1] - times[0]), tr("Projection"), INK, faint=True)
        trace(curve.at(times), curve_label(scene, curve), INK)
    if scene.series and scene.series.predator:
        x, y = _paired(scene.series)
        paths.append(Points(x, y, tr("Counts"), INK))
    width, height = _room([path.x for path in paths]), _room([path.y for path in paths])
    layers: Layers = []
    points: list[phase.Equilibrium] = []
    if curve and phase.has_plane(curve.model):
        if arrows:
            layers.append(Line(*_arrows(curve, width, height), colour=GREY, faint=True))
        if nullclines:
            pest, enemy = phase.nullclines(curve.model, curve.values, width, height)
            layers.append(Line(*pest, label=tr("Pest steady"), colour=PREY, dash="dash"))
            layers.append(Line(*enemy, label=tr("Enemy steady"), colour=PREDATOR, dash="dash-dot"))
        points = phase.equilibria(curve.model, curve.values, width, height)
    layers += paths
    for stable, label in ((True, tr("Stable equilibrium")), (False, tr("Equilibrium"))):
        if chosen := [e for e in points if e.kind.startswith("stable") == stable]:
            x, y = np.array([(e.prey, e.predator) for e in chosen]).T
            layers.append(Points(x, y, label, 2, "diamond", hollow=not stable))
    if scene.threshold is not None:
        layers.append(threshold_rule(scene.threshold, "x"))
    ranges = (-0.02 * width, width), (-0.02 * height, height)
    chart = Chart(
        "", count_label(scene.series, 0), count_label(scene.series, 1), tuple(layers), None, *ranges
    )
    return Cycle(chart, tuple(_sentence(point, scene) for point in points))


def _from(curve: Curve, point: tuple[float, float], times: Floats) -> Floats:
    from mmpps.models.engine import solver

    state = [*point, *[0.0] * (len(curve.model.states) - 2)]
    values = solver.vector(curve.model, curve.values)
    return solver.run(model_tape(curve.model), values, times, times[0], state=state)[:, 0, :2].T


@lru_cache(maxsize=1)
def _paired(series: Series) -> list[Floats]:
    """The mean counts at the times when both species were counted."""
    shared, means = np.intersect1d(series.species[0].time, series.species[1].time), []
    for time, value in ((counts.time, counts.value) for counts in series.species):
        keep = np.isin(time, shared)
        index = np.searchsorted(shared, time[keep])
        means.append(np.bincount(index, value[keep]) / np.bincount(index))
    return means


def _room(columns: list[Floats]) -> float:
    """A round size above the largest value, which stays put while a slider moves the curve a little."""
    values = np.concatenate([np.zeros(1), *columns])
    top = min(1.05 * float(values[np.isfinite(values)].max()), 1e100) or 1.0
    power = math.pow(10, math.floor(math.log10(top)))
    return next(step * power for step in (1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10.01) if step * power >= top)


def _arrows(curve: Curve, width: float, height: float) -> tuple[Floats, Floats]:
    """Arrows of one length on the screen, as one broken line: the shaft and a barb, then the other barb."""
    steps = (np.arange(_ARROWS) + 0.5) / _ARROWS
    u, v = (grid.ravel() for grid in np.meshgrid(steps, steps))
    dx, dy = phase.flow(curve.model, curve.values, u * width, v * height)
    with np.errstate(all="ignore"):
        heading = np.exp(1j * np.arctan2(dy / height, dx / width)) * 0.24 / _ARROWS
    shape = np.array([-1, 1, 0.3 + 0.35j, np.nan, 1, 0.3 - 0.35j, np.nan])
    path = ((u + 1j * v)[:, None] + heading[:, None] * shape).ravel()
    return path.real * width, path.imag * height


def _sentence(point: phase.Equilibrium, scene: Scene) -> str:
    fields = {"prey": number(point.prey), "predator": number(point.predator), "kind": tr(_KINDS[point.kind])}
    text = tr("Pest {prey}, enemy {predator} is {kind}.", **fields)
    if point.period is None:
        return text
    return (
        text
        + " "
        + tr("A small cycle takes {length} {unit}.", length=number(point.period), unit=scene.axis.plural)
    )
