"""Names written beside their lines, where they cover nothing and no other line could be meant."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QTransform

from mmpps.gui.charts.items import heights
from mmpps.gui.charts.labels import Label, plain_label
from mmpps.gui.charts.paths import Places, mapped, walk, within
from mmpps.gui.charts.style import Style
from mmpps.report.chart import GREY, Chart, Drawn, Line, Points, Rule, Whiskers

# In pixels, all judged by eye: the side of a cell of the map of what is drawn; the gap from a name to its line; the
# least gap to anything else; and the distance within which other things make a place less good.
_CELL, _GAP, _CLEAR, _NEAR = 4.0, 5.0, 5.0, 24.0
_TRIES = 48
_SIDES = np.array([-1j, 1j, 1 - 1j, -1 - 1j, 1 + 1j, -1 + 1j, 1, -1])


def names_a_line(layer: Drawn, chart: Chart) -> bool:
    """Whether a legend's entry could be written beside a line."""
    return isinstance(layer, Rule) or bool(_lines_of(layer, chart))


def _lines_of(entry: Drawn, chart: Chart) -> list[Drawn]:
    """Those of that label; or, for points, an unnamed line of their colour that joins them."""
    lines = [one for one in chart.layers if isinstance(one, Line)]
    if isinstance(entry, Points):
        return [n for n in lines if n.x is entry.x and n.colour == entry.colour and not (n.label or n.faint)]
    return [
        n for n in lines if isinstance(entry, Line) and (n.label, n.colour) == (entry.label, entry.colour)
    ]


class _Map:
    """Which cells of the plot hold any of some places. It counts them in many boxes at once, by a summed-area table."""

    def __init__(self, places: Places, plot: QRectF) -> None:
        self._corner = complex(plot.left(), plot.top())
        self._shape = int(plot.height() / _CELL) + 1, int(plot.width() / _CELL) + 1
        held = np.zeros((self._shape[0] + 1, self._shape[1] + 1), np.int32)
        rows, columns = self._cells(places)
        held[rows + 1, columns + 1] = 1
        self._sums = held.cumsum(0, np.int32).cumsum(1, np.int32)

    def _cells(self, places: Places) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        cells = (places - self._corner) / _CELL
        rows, columns = np.clip(cells.imag, 0, self._shape[0] - 1), np.clip(cells.real, 0, self._shape[1] - 1)
        return rows.astype(np.intp), columns.astype(np.intp)

    def count(self, middles: Places, half: complex) -> NDArray[np.int32]:
        """In the box round each of the `middles`, whose corners are ± `half` from it."""
        (top, left), (bottom, right), sums = (
            self._cells(middles - half),
            self._cells(middles + half),
            self._sums,
        )
        inside = sums[bottom + 1, right + 1] - sums[top, right + 1] - sums[bottom + 1, left] + sums[top, left]
        return np.asarray(inside, np.int32)


def label_lines(
    entries: Sequence[Drawn],
    chart: Chart,
    style: Style,
    view: QRectF,
    plot: QRectF,
    taken: Sequence[QRectF],
    before: Mapping[str, Label],
) -> dict[str, Label]:
    """The name of each of a legend's `entries` for which the `plot`, which shows `view`, has a clear place.

    The boxes that are `taken` are left clear. A name stays as near as it can to where it was `before`.
    """
    across, up = plot.width() / view.width(), -plot.height() / view.height()
    to_scene = QTransform(
        across, 0, 0, up, plot.left() - across * view.left(), plot.bottom() - up * view.top()
    )
    drawn = [(layer, _places(layer, chart, to_scene, plot, style)) for layer in chart.layers]
    filled, found = [_filling(box) for box in taken], {}
    marks = [places for layer, places in drawn if isinstance(layer, Points | Whiskers)]
    curves = [(layer, places) for layer, places in drawn if isinstance(layer, Line | Rule)]
    for entry in entries:
        assert isinstance(entry, Line | Points | Rule)
        lines = {id(line) for line in ([entry] if isinstance(entry, Rule) else _lines_of(entry, chart))}
        own = _joined([places for layer, places in curves if id(layer) in lines])
        rivals = _joined([places for layer, places in curves if id(layer) not in lines])
        things, label = _joined([own, *marks, *filled]), before.get(entry.label)
        if label is None or not _still_clear(label.box, own, things, rivals, plot):
            new = plain_label(entry.label, style.font, style.text_colour(entry.colour))
            label = _placed(new, own, _Map(things, plot), _Map(rivals, plot), plot, label)
        if label:
            found[entry.label] = label
            filled.append(_filling(_grown(label.box, _GAP / 2)))
    return found


def _joined(parts: Sequence[Places]) -> Places:
    return np.concatenate([np.empty(0, complex), *parts])


def _grown(box: QRectF, by: float) -> QRectF:
    return box.adjusted(-by, -by, by, by)


def _still_clear(box: QRectF, line: Places, things: Places, rivals: Places, plot: QRectF) -> bool:
    """Whether a name can stay in its `box`, which is far quicker than finding it another."""
    crowded = within(things, box).any() or within(rivals, _grown(box, _CLEAR)).any()
    return not crowded and plot.contains(box) and bool(within(line, _grown(box, 1.5 * _GAP)).any())


def _placed(
    label: Label, line: Places, things: _Map, rivals: _Map, plot: QRectF, before: Label | None
) -> Label | None:
    if not len(line):
        return None
    half = complex(label.box.width(), label.box.height()) / 2
    anchors = line[:: len(line) // _TRIES + 1]
    anchors = anchors[rivals.count(anchors, _CLEAR * (1 + 1j)) == 0]
    offsets = _SIDES.real * (half.real + _GAP) + 1j * _SIDES.imag * (half.imag + _GAP)
    middles = (anchors[:, None] + offsets).ravel()
    room = plot.adjusted(half.real + 2, half.imag, -half.real, -half.imag - 2)
    clear = within(middles, room) & (things.count(middles, half) == 0)
    clear &= rivals.count(middles, half + _CLEAR * (1 + 1j)) == 0
    if not clear.any():
        return None
    # Far from other lines; then straight above or below its own; then towards the right, where the eye leaves it.
    cost = rivals.count(middles, half + _NEAR * (1 + 1j)) + np.tile(np.arange(len(_SIDES)), len(anchors)) / 2
    cost = cost + (plot.right() - middles.real) / plot.width()
    if before:
        cost += np.abs(middles - complex(before.box.center().x(), before.box.center().y())) / 2
    corner = middles[np.where(clear, cost, np.inf).argmin()] - half
    return label.at(corner.real, corner.imag)


def _places(layer: Drawn, chart: Chart, to_scene: QTransform, plot: QRectF, style: Style) -> Places:
    """Where a layer leaves ink that a name must not cover. Faint points and unnamed grey lines may be."""
    if isinstance(layer, Rule):
        at = np.full(2, layer.at)
        ends = mapped(to_scene, at, heights(chart, at))
        across = np.array([plot.left(), plot.right()]) + 1j * np.nan_to_num(ends.imag)
        up = ends.real + 1j * np.array([plot.top(), plot.bottom()])
        return walk(across if layer.axis == "y" else up, plot, _CELL / 2)[0]
    if isinstance(layer, Line) and (layer.label or not layer.faint or layer.colour != GREY):
        return walk(mapped(to_scene, layer.x, heights(chart, layer.y)), plot, _CELL / 2)[0]
    if isinstance(layer, Whiskers):
        y = np.column_stack((layer.y, layer.upper, np.full(len(layer.x), np.nan))).ravel()
        return walk(mapped(to_scene, np.repeat(layer.x, 3), heights(chart, y)), plot, _CELL / 2)[0]
    if isinstance(layer, Points) and not layer.faint:
        middles = mapped(to_scene, layer.x, heights(chart, layer.y))
        corners: Places = middles[within(middles, plot), None] + _SIDES[2:6] * style.mark_size(layer) / 2
        return corners.ravel()
    return np.empty(0, complex)


def _filling(box: QRectF) -> Places:
    x = np.linspace(box.left(), box.right(), int(box.width() / _CELL) + 2)
    y = np.linspace(box.top(), box.bottom(), int(box.height() / _CELL) + 2)
    return np.asarray(x + 1j * y[:, None], complex).ravel()
