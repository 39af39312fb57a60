"""A chart as it is drawn: with the user's texts, limits, greys and second axis."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QRectF

from mmpps.arrays import Floats
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.gui.charts.axes import Axis
from mmpps.gui.charts.items import extent, heights
from mmpps.project.graphs import Limits, check_limits
from mmpps.report.chart import Band, Chart, Drawn, Layer, Line, Points, Whiskers
from mmpps.report.formatting import in_greys
from mmpps.words import number, tr

Span = tuple[float, float]


@dataclass(frozen=True)
class SecondAxis:
    """The enemy's. Its position p is drawn where the first axis has `offset` + `scale` × p."""

    title: str
    offset: float
    scale: float

    def position(self, height: float) -> float:
        return (height - self.offset) / self.scale


@dataclass(frozen=True)
class Drawing:
    """`chart` has the enemy's values moved onto the first axis. `view` is what it shows until it is zoomed.

    `note` owns up to points that the user's limits hide.
    """

    chart: Chart
    view: QRectF
    second: SecondAxis | None = None
    note: str = ""

    def axes(self, view: QRectF) -> tuple[Axis, Axis, Axis | None]:
        """The horizontal one, the vertical one and any second, when this `view` is shown."""
        chart, second = self.chart, self.second
        calendar = chart.time_axis if chart.time_axis and chart.time_axis.origin else None
        x = Axis(chart.x_label, view.left(), view.right(), calendar, categories=chart.categories)
        y = Axis(chart.y_label, view.top(), view.bottom(), logarithmic=chart.log_y)
        if second is None:
            return x, y, None
        return x, y, replace(y, title=second.title, low=second.position(y.low), high=second.position(y.high))

    def value(self, height: float, *, enemy: bool = False) -> float:
        """What a `height` in the view stands for."""
        position = self.second.position(height) if self.second and enemy else height
        return float(10 ** min(position, 300)) if self.chart.log_y else position


def offers_second_axis(chart: Chart) -> bool:
    kinds = {layer.enemy for layer in chart.layers if isinstance(layer, Layer)}
    return chart.species_labels is not None and len(kinds) == 2


def read_x_limits(chart: Chart, written: tuple[str, str]) -> Limits:
    """One that is blank, or was written for another kind of time, is None."""
    limits: list[float | None] = [None, None]
    for end, text in enumerate(written):
        with suppress(InputError):
            limits[end] = (chart.time_axis or TimeAxis()).read(text) if text else None
    return limits[0], limits[1]


def prepare(chart: Chart, held: SecondAxis | None = None) -> Drawing:
    """Applies the chart's `format`. A second axis stays as it is `held`, if it is."""
    chosen, enemy = chart.format, []
    if chosen.second_axis and chart.species_labels and offers_second_axis(chart):
        enemy = [layer for layer in chart.layers if isinstance(layer, Layer) and layer.enemy]
    own = extent(replace(chart, layers=tuple(layer for layer in chart.layers if layer not in enemy)))
    left, right = _limited((own.left(), own.right()), read_x_limits(chart, chosen.x_limits))
    bottom, top = _limited((own.top(), own.bottom()), _positions(chart, chosen.y_limits))
    view, layers, y_label, second = QRectF(left, bottom, right - left, top - bottom), chart.layers, None, None
    if enemy and chart.species_labels:
        low, high = _enemy_span(replace(chart, layers=tuple(enemy), y_range=None), (bottom, top))
        scale, (y_label, label) = (top - bottom) / (high - low), chart.species_labels
        second = held or SecondAxis(_either(chosen.second_label, label), bottom - scale * low, scale)
        layers = tuple(_moved(layer, second, chart.log_y) if layer in enemy else layer for layer in layers)
    drawn = replace(
        chart,
        title=_either(chosen.title, chart.title),
        x_label=_either(chosen.x_label, chart.x_label),
        y_label=_either(chosen.y_label, _either(y_label, chart.y_label)),
        layers=in_greys(layers) if chosen.greys else layers,
    )
    limited = view != own or (second and chosen.second_limits != (None, None))
    return Drawing(drawn, view, second, _hidden_note(drawn, view) if limited else "")


def _either(chosen: str | None, usual: str) -> str:
    return usual if chosen is None else chosen


def _positions(chart: Chart, limits: Limits) -> Limits:
    """A logarithmic axis passes over a limit that it cannot reach."""
    low, high = (
        None if limit is None or (chart.log_y and limit <= 0) else float(heights(chart, limit))
        for limit in limits
    )
    return low, high


def _limited(own: Span, limits: Limits) -> Span:
    """With one limit beyond the far end of its `own` span, the axis keeps its length."""
    (low, high), length = limits, own[1] - own[0]
    if low is None:
        low = own[0] if high is None or own[0] < high else high - length
    if high is None:
        high = own[1] if low < own[1] else low + length
    if (low, high) != own:
        try:
            check_limits((low, high), "")
        except InputError:
            return own
    return low, high


def _enemy_span(enemies: Chart, first: Span) -> Span:
    """Where it can, it has its 0 level with that of the `first` axis."""
    own, limits = extent(enemies), _positions(enemies, enemies.format.second_limits)
    low, high = _limited((own.top(), own.bottom()), limits)
    if limits[0] is None and not enemies.log_y and first[0] <= 0 < first[1] and -high / 4 < low:
        low = high * first[0] / first[1]
    return low, high


def _moved(layer: Drawn, second: SecondAxis, logarithmic: bool) -> Drawn:
    def moved(values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            placed = second.offset + second.scale * (np.log10(values) if logarithmic else values)
            return np.asarray(10**placed if logarithmic else placed, dtype=np.float64)

    if isinstance(layer, Band | Whiskers) and layer.upper is not None:
        return replace(layer, y=moved(layer.y), upper=moved(layer.upper))
    if isinstance(layer, Line | Points):
        return replace(layer, y=moved(layer.y), label=layer.label and tr("{name} (right)", name=layer.label))
    return layer


def _hidden_note(chart: Chart, view: QRectF) -> str:
    """Limits outlive the counts for which they were set, and a new count beyond them must not pass unseen."""
    hidden, rounding = 0, 1e-9 * view.height()
    for layer in chart.layers:
        if isinstance(layer, Points) and layer.label and not layer.faint:
            x, y = layer.x, heights(chart, layer.y)
            beyond = (x < view.left()) | (x > view.right())
            beyond |= (y < view.top() - rounding) | (y > view.bottom() + rounding)
            hidden += int((beyond & np.isfinite(x + y)).sum())
    if hidden == 1:
        return tr("1 point lies outside the limits set for the axes.")
    return tr("{n} points lie outside the limits set for the axes.", n=number(hidden, 9)) if hidden else ""
