"""Counts and curves against time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Fit
from mmpps.models.declaration import Model, Values
from mmpps.report.chart import ALARM, Band, Chart, Line, Points, Rule, Shade
from mmpps.report.quantities import count_label
from mmpps.words import number, tr

BandKind = Literal["", "confidence", "prediction"]
Layers = list[Line | Points | Band | Rule | Shade]

_POINTS = 240
SYMBOLS: tuple[Literal["circle", "triangle"], ...] = ("circle", "triangle")


@dataclass(frozen=True, eq=False)
class Curve:
    """A model with values, and the time to which its initial ones belong. A fit's is in its plain form."""

    model: Model
    values: Values
    start: float
    fit: Fit | None = None

    @classmethod
    def of(cls, fit: Fit) -> "Curve":
        return cls(fit.plain.model, fit.plain.values, fit.start, fit)

    def at(self, times: Floats) -> Floats:
        from mmpps.models.engine.solver import predict

        return predict(self.model, self.values, times, self.start)


@dataclass(frozen=True, eq=False)
class Scene:
    """What a graph of the populations or of their cycle shows.

    `pinned` are earlier runs, with their labels. `stretch` multiplies the period shown.
    """

    series: Series | None
    curve: Curve | None
    threshold: float | None = None
    left_out: Series | None = None
    pinned: Sequence[tuple[str, Curve]] = ()
    stretch: float = 1.0

    @property
    def axis(self) -> TimeAxis:
        return self.series.axis if self.series else TimeAxis()

    @property
    def span(self) -> tuple[float, float]:
        """The sampled period, or with no data the model's typical one."""
        if self.series and len(self.series.times):
            return float(self.series.times[0]), float(self.series.times[-1])
        return self.curve.model.example_span if self.curve else (0.0, 1.0)

    @property
    def times(self) -> Floats:
        first, last = self.span
        samples = len(self.series.times) if self.series else 0
        count = min(max(_POINTS, 6 * samples) * self.stretch**0.7, 1500)
        return np.linspace(first, first + (last - first) * self.stretch, int(count))


def population_chart(
    scene: Scene, species: Sequence[int] = (0, 1), band: BandKind = "confidence", *, log_y: bool = False
) -> Chart:
    """The points' handle is their species' index."""
    series, curve, times = scene.series, scene.curve, scene.times
    known = max(len(series.species) if series else 1, curve.model.species if curve else 1)
    species = [index for index in species if index < known] or [0]
    layers: Layers = []
    if series and scene.stretch > 1:
        layers.append(Shade(scene.span[1], float(times[-1]), tr("Beyond the data")))
    if curve and curve.fit and curve.fit.status == "ok" and band:
        layers += _bands(curve.fit, times, species, band)
    for order, (label, pinned) in enumerate(scene.pinned):
        levels = pinned.at(times)
        layers += [
            Line(times, levels[i], label, 2 + order, "dash" if i else "solid", True)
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
    if scene.threshold is not None and 0 in species:
        layers.append(threshold_rule(scene.threshold, "y"))
    y_label = " · ".join(count_label(series, index) for index in species)
    return Chart("", scene.axis.title, y_label, tuple(layers), scene.axis, log_y=log_y)


def threshold_rule(threshold: float, axis: Literal["x", "y"]) -> Rule:
    return Rule(axis, threshold, tr("Threshold {level}", level=number(threshold, 6)), ALARM)


def curve_label(scene: Scene, curve: Curve) -> str:
    if curve.fit:
        return tr("Fit") if curve.fit.status == "ok" else tr("Unreliable fit")
    return tr("Your values") if scene.series else tr("Model")


def _lines(scene: Scene, curve: Curve, times: Floats, species: Sequence[int]) -> Layers:
    layers: Layers = []
    levels, inside = (
        curve.at(times),
        int(np.searchsorted(times, scene.span[1])) if scene.series else len(times),
    )
    for index in (i for i in species if i < len(levels)):
        label = curve_label(scene, curve)
        if len(levels) > 1:
            label = tr("{curve}, enemy", curve=label) if index else tr("{curve}, pest", curve=label)
        dash: Literal["dash", "solid"] = "dash" if index else "solid"
        layers.append(Line(times[: inside + 1], levels[index, : inside + 1], label, index, dash))
        if inside < len(times) - 1:
            layers.append(Line(times[inside:], levels[index, inside:], "", index, dash, projected=True))
    return layers


def _bands(fit: Fit, times: Floats, species: Sequence[int], kind: BandKind) -> Layers:
    from mmpps.fitting.bands import confidence_band, prediction_band

    label = tr("95% band of the curve") if kind == "confidence" else tr("95% band of new counts")
    ends = (confidence_band if kind == "confidence" else prediction_band)(fit, times)
    return [Band(times, ends[0][i], label, i, ends[1][i]) for i in species if ends and i < len(ends[0])]
