"""The scene's item for each layer. An item is kept and updated, so that a drag survives the redraw it causes."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainterPath, QPen

from mmpps.arrays import Floats
from mmpps.gui.charts.marks import AreaItem, CurveItem, PointsItem, RuleItem, WhiskersItem, symbol_path
from mmpps.gui.charts.style import Style
from mmpps.report.chart import Band, Bars, Chart, Drawn, Line, Points, Rule, Shade, Whiskers

# More points than this are thinned for drawing, to those in distinct places on the screen.
_MOST_POINTS = 3000
# The lengths, in pixels, of an arrowhead and of a whisker's cap.
_ARROW, _CAP = 13, 24


def heights(chart: Chart, values: Floats | float) -> Floats:
    """Values of y as they are placed."""
    with np.errstate(all="ignore"):
        return np.asarray(np.log10(values) if chart.log_y else values, dtype=np.float64)


def extent(chart: Chart) -> QRectF:
    """What the view shows. A range may at most double it each way, so that a vague one leaves the counts legible."""
    layers = [layer for layer in chart.layers if getattr(layer, "sets_scale", True)] or chart.layers
    marks = [layer for layer in layers if isinstance(layer, Line | Points | Bars)]
    bands = [layer for layer in layers if isinstance(layer, Band | Whiskers)]
    rules = [layer for layer in layers if isinstance(layer, Rule)]
    xs = [layer.x for layer in (*marks, *bands)] + [np.array([r.at]) for r in rules if r.axis == "x"]
    ys = [layer.y for layer in marks] + [np.array([r.at]) for r in rules if r.axis == "y"]
    left, right = chart.x_range or _ends(xs, 0.02)
    if chart.y_range:
        bottom, top = _ends([heights(chart, np.array(chart.y_range))], 0)
    else:
        zero = [np.zeros(1)] * (chart.from_zero or any(isinstance(layer, Bars) for layer in marks))
        solid = [heights(chart, y) for y in (*ys, *zero)]
        vague = [heights(chart, y) for band in bands for y in (band.y, band.upper) if y is not None]
        low, high = _ends(solid or vague, 1.0)
        if chart.log_y:
            counted = [heights(chart, layer.y) for layer in marks if isinstance(layer, Points)]
            low = max(low, _ends(counted, 0)[0] - 2 if counted else _ends(solid, 0)[1] - 6)
        bottom, top = _ends([np.clip(y[np.isfinite(y)], low, high) for y in (*solid, *vague)], 0.05)
        # In round steps, so that the axis stays put while a slider moves the curve a little.
        step = 2 ** np.floor(np.log2((top - bottom) / 8))
        bottom, top = np.floor(bottom / step * 4) * step / 4, np.ceil(top / step) * step
    return QRectF(left, bottom, right - left, top - bottom)


def _ends(arrays: list[Floats], margin: float) -> tuple[float, float]:
    values = np.concatenate([np.empty(0), *arrays])
    values = np.clip(values[np.isfinite(values)], -1e150, 1e150)
    if not len(values):
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    pad = (high - low) * margin if high - low > 1e-9 * abs(high) + 1e-150 else abs(high) / 10 or 1.0
    return (-pad / 20, pad) if low == high == 0 else (low - pad, high + pad)


def same_layer(old: Drawn, new: Drawn) -> bool:
    pairs = zip(vars(old).values(), vars(new).values(), strict=True)
    return all(a is b or (np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b) for a, b in pairs)


def new_item(layer: Drawn) -> Any:
    if isinstance(layer, Line):
        return CurveItem()
    if isinstance(layer, Whiskers):
        return WhiskersItem()
    if isinstance(layer, Points):
        return PointsItem()
    if isinstance(layer, Rule):
        line = RuleItem(angle=90 if layer.axis == "x" else 0, movable=bool(layer.handle))
        if layer.handle:
            line.setCursor(
                Qt.CursorShape.SizeHorCursor if layer.axis == "x" else Qt.CursorShape.SizeVerCursor
            )
        return line
    return AreaItem()


def update_item(item: Any, layer: Drawn, chart: Chart, style: Style, view: QRectF) -> None:
    def placed(values: Floats) -> Floats:
        """Qt takes minutes to dash a line that runs far off the screen."""
        return np.clip(
            heights(chart, values), view.top() - 3 * view.height(), view.bottom() + 3 * view.height()
        )

    if isinstance(layer, Line):
        x = np.clip(layer.x, view.left() - 3 * view.width(), view.right() + 3 * view.width())
        item.set_curve(x, placed(layer.y), style.pen(layer), view, layer.arrows, _ARROW * style.size)
    elif isinstance(layer, Whiskers):
        ends = np.column_stack((placed(layer.y), placed(layer.upper), np.full(len(layer.x), np.nan)))
        item.cap = _CAP * style.size * layer.capped
        item.set_curve(np.repeat(layer.x, 3), ends.ravel(), style.pen(layer), view)
    elif isinstance(layer, Points):
        x, y = _thinned(layer.x, heights(chart, layer.y), view)
        shape = symbol_path(layer.symbol, style.mark_size(layer) * (0.7 if chart.small else 1))
        item.set_points(x, y, shape, style.pen(layer), style.brush(layer), view)
    elif isinstance(layer, Rule):
        _update_rule(item, layer, chart, style)
    else:
        path = QPainterPath()
        if isinstance(layer, Shade):
            top = np.array([view.bottom() + 3 * view.height()] * 2)
            path = _area(np.array([layer.first, layer.last]), top - 7 * view.height(), top)
        elif isinstance(layer, Bars):
            inset = np.diff(layer.x) * 0.04
            x = np.column_stack((layer.x[:-1] + inset,) * 2 + (layer.x[1:] - inset,) * 2).ravel()
            path = _area(x, placed(np.zeros(len(x))), placed(np.outer(layer.y, [0, 1, 1, 0]).ravel()))
        elif layer.upper is not None:
            x = np.clip(layer.x, view.left() - 3 * view.width(), view.right() + 3 * view.width())
            path = _area(x, placed(layer.y), placed(layer.upper))
        item.set_area(path, style.edge(layer), style.brush(layer), view)


def _update_rule(item: Any, rule: Rule, chart: Chart, style: Style) -> None:
    pen, at = style.pen(rule), rule.at if rule.axis == "x" else float(heights(chart, rule.at))
    item.setPen(pen)
    pen = QPen(pen)
    pen.setWidthF(pen.widthF() * 2)
    item.setHoverPen(pen)
    item.setVisible(bool(np.isfinite(at)))
    if not item.moving and np.isfinite(at):
        item.setValue(at)


def _area(x: Floats, lower: Floats, upper: Floats) -> QPainterPath:
    known = np.isfinite(x + lower + upper)
    x, lower, upper = x[known], lower[known], upper[known]
    path: QPainterPath = pg.arrayToQPath(np.concatenate((x, x[::-1])), np.concatenate((lower, upper[::-1])))
    return path


def _thinned(x: Floats, y: Floats, view: QRectF) -> tuple[Floats, Floats]:
    known = np.isfinite(x + y)
    x, y = x[known], y[known]
    if len(x) <= _MOST_POINTS:
        return x, y
    across = np.clip((x - view.left()) / view.width() * 200, -1, 200).astype(np.int64) + 1
    up = np.clip((y - view.top()) / view.height() * 120, -1, 120).astype(np.int64) + 1
    cells = np.full(202 * 122, -1)
    cells[across * 122 + up] = np.arange(len(x))
    keep = cells[cells >= 0]
    return x[keep], y[keep]
