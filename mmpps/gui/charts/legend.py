"""A chart's legend, painted as plain text: pyqtgraph's own reads its labels as markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from mmpps.gui.charts.labels import SHRINKS, Label, fitted_label
from mmpps.gui.charts.marks import symbol_path
from mmpps.gui.charts.style import Style
from mmpps.gui.widgets import theme
from mmpps.report.chart import Band, Bars, Chart, Drawn, Line, Points, Rule, Shade, Whiskers
from mmpps.words import tr

_ORDER = (Points, Whiskers, Line, Bars, Band, Rule, Shade)
# In heights of a letter: the length of a sample of a line, where the text starts, and the gap to the next entry.
_SAMPLE, _INDENT, _GAP = 1.9, 2.2, 0.9


@dataclass(frozen=True)
class Legend:
    """Each entry is a text, after a sample of its layer. One with no layer says how many found no room."""

    entries: tuple[tuple[Drawn | None, Label], ...] = ()
    box: QRectF = field(default_factory=QRectF)

    def at(self, left: float, top: float) -> "Legend":
        x, y = left - self.box.left(), top - self.box.top()
        moved = ((layer, text.at(text.box.left() + x, text.box.top() + y)) for layer, text in self.entries)
        return Legend(tuple(moved), self.box.translated(x, y))

    def paint(self, painter: QPainter, style: Style) -> None:
        for layer, text in self.entries:
            letter = QFontMetricsF(text.font).height()
            if layer:
                left = text.box.left() - _INDENT * letter
                _sample(painter, layer, style, QRectF(left, text.box.top(), _SAMPLE * letter, letter))
            text.paint(painter)


def legend_layers(chart: Chart) -> list[Drawn]:
    """Each label once for each kind of mark. An upright rule has a caption, and a small chart no legend."""
    found: dict[tuple[type, str], Drawn] = {}
    for layer in () if chart.small else sorted(chart.layers, key=_rank):
        if layer.label and not (isinstance(layer, Rule) and layer.axis == "x"):
            found.setdefault((type(layer), layer.label), layer)
    return list(found.values())


def look_of(layer: Drawn) -> list[object]:
    """All that a legend shows of it."""
    return [type(layer), *(value for value in vars(layer).values() if isinstance(value, str | int))]


def would_wrap(layers: Sequence[Drawn], style: Style, width: float) -> bool:
    metrics = QFontMetricsF(style.font)
    marks = (len(layers) * (_INDENT + _GAP) - _GAP) * metrics.height()
    return marks + sum(metrics.horizontalAdvance(layer.label) for layer in layers) > width


def arranged(
    layers: Sequence[Drawn], style: Style, width: float, height: float, *, column: bool = False
) -> Legend:
    """In rows, or in one `column`, within that `width` and `height`, at the origin."""
    for shrink in SHRINKS:
        legend = _flowed([(layer, layer.label) for layer in layers], style, shrink, width, column)
        if legend.box.height() <= height or len(layers) < 2:
            return legend
    kept = sum(text.box.bottom() <= height for _, text in legend.entries)
    while legend.box.height() > height and kept >= 0:
        more = (None, tr("and {n} more", n=len(layers) - kept))
        legend = _flowed([*((one, one.label) for one in layers[:kept]), more], style, shrink, width, column)
        kept -= 1
    return legend


def _flowed(
    entries: Sequence[tuple[Drawn | None, str]], style: Style, shrink: float, width: float, column: bool
) -> Legend:
    font = theme.scaled(style.font, shrink)
    letter, x, y, box, placed = QFontMetricsF(font).height(), 0.0, 0.0, QRectF(), []
    for layer, words in entries:
        indent = _INDENT * letter if layer else 0
        text = fitted_label(words, font, style.colours.ink, width - indent, rows=3)
        if x and (column or x + indent + text.box.width() > width):
            x, y = 0.0, box.bottom() + 2
        placed.append((layer, text.at(x + indent, y)))
        box = box.united(QRectF(x, y, indent + text.box.width(), text.box.height()))
        x += indent + text.box.width() + _GAP * letter
    return Legend(tuple(placed), box)


def _rank(layer: Drawn) -> tuple[bool, int, bool]:
    """Counts first, the pest's circles before other symbols; faint layers last."""
    other_symbol = isinstance(layer, Points) and layer.symbol != "circle"
    return isinstance(layer, Points | Line) and layer.faint, _ORDER.index(type(layer)), other_symbol


def _sample(painter: QPainter, layer: Drawn, style: Style, box: QRectF) -> None:
    middle = box.center()
    if isinstance(layer, Line | Whiskers | Rule | Points):
        painter.setPen(style.pen(layer))
    if isinstance(layer, Points):
        size = max(style.mark_size(layer), 6)
        painter.setBrush(style.brush(layer))
        painter.drawPath(symbol_path(layer.symbol, size).translated(middle))
    elif isinstance(layer, Line | Whiskers | Rule):
        painter.drawLine(QPointF(box.left(), middle.y()), QPointF(box.right(), middle.y()))
    else:
        painter.setPen(QColor(style.colours.rule) if isinstance(layer, Shade) else style.edge(layer))
        painter.setBrush(style.brush(layer))
        painter.drawRect(box.adjusted(0, box.height() / 6, 0, -box.height() / 6))
