"""A chart's title and legend, above the plot where they hide no data."""

from collections.abc import Iterator

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from mmpps.gui.charts.marks import symbol_path
from mmpps.gui.charts.style import Style
from mmpps.gui.widgets import theme
from mmpps.report.chart import Band, Bars, Chart, Drawn, Line, Points, Rule, Shade, Whiskers

_ORDER = (Points, Whiskers, Line, Bars, Band, Rule, Shade)
_MOST_ROWS = 6


class Legend(pg.GraphicsWidget):  # type: ignore[misc]
    """Painted as plain text: pyqtgraph's own legend reads its labels as markup."""

    def __init__(self) -> None:
        super().__init__()
        self._title = ""
        self._shown: tuple[object, ...] = ()
        self._style: Style | None = None
        self._placed: list[tuple[Drawn, str, float, float]] = []

    def arrange(self, chart: Chart, style: Style, width: float) -> None:
        entries = [] if chart.small else list(_entries(chart))
        looks = [{k: v for k, v in vars(e).items() if isinstance(v, str | int)} for e in entries]
        if (shown := (chart.title, style, width, looks)) == self._shown:
            return
        metrics, self._style, self._shown = QFontMetricsF(style.font), style, shown
        bold = QFontMetricsF(theme.scaled(style.font, 1, bold=True))
        self._title = bold.elidedText(chart.title, Qt.TextElideMode.ElideRight, width)
        line, x, y = metrics.height() + 2, 0.0, 0.0
        if self._title:
            x = bold.horizontalAdvance(self._title) + 1.5 * line
        self._placed = []
        for layer in entries:
            text = metrics.elidedText(layer.label, Qt.TextElideMode.ElideRight, max(width - 3 * line, 0))
            extent = 2 * line + metrics.horizontalAdvance(text)
            if x and x + extent > width:
                x, y = 0.0, y + line
            if y >= _MOST_ROWS * line:
                break
            self._placed.append((layer, text, x, y))
            x += extent + 0.8 * line
        height = y + line if self._title or self._placed else 0
        if height != self.maximumHeight():
            self.setMinimumHeight(height)
            self.setMaximumHeight(height)
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(QPointF(), self.size())

    def paint(self, painter: QPainter, *_: object) -> None:
        if (style := self._style) is None:
            return
        metrics = QFontMetricsF(style.font)
        line = metrics.height() + 2
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(style.colours.ink))
        painter.setFont(theme.scaled(style.font, 1, bold=True))
        painter.drawText(QPointF(0, metrics.ascent() + 1), self._title)
        painter.setFont(style.font)
        for layer, text, x, y in self._placed:
            _sample(painter, layer, style, QRectF(x, y, 1.7 * line, line))
            painter.setPen(QColor(style.colours.ink))
            painter.drawText(QPointF(x + 2 * line, y + metrics.ascent() + 1), text)


def _rank(layer: Drawn) -> tuple[bool, int, bool]:
    """Counts first, the pest's circles before other symbols; faint layers last."""
    other_symbol = isinstance(layer, Points) and layer.symbol != "circle"
    return isinstance(layer, Points | Line) and layer.faint, _ORDER.index(type(layer)), other_symbol


def _entries(chart: Chart) -> Iterator[Drawn]:
    """Each label once for each kind of mark. An upright rule has a caption."""
    seen = set()
    for layer in sorted(chart.layers, key=_rank):
        if (
            layer.label
            and (type(layer), layer.label) not in seen
            and not (isinstance(layer, Rule) and layer.axis == "x")
        ):
            seen.add((type(layer), layer.label))
            yield layer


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
        painter.setPen(QColor(style.colours.rule) if isinstance(layer, Shade) else Qt.PenStyle.NoPen)
        painter.setBrush(style.brush(layer))
        painter.drawRect(box.adjusted(0, box.height() / 5, 0, -box.height() / 5))
