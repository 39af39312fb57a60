"""Light items for curves and points.

pyqtgraph's own work out their bounds and styles point by point, which costs more than drawing them, and takes a
slider over its frame.
"""

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPainterPath, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QGraphicsItem

from mmpps.arrays import Floats
from mmpps.gui.charts.paths import arrowheads, mapped

_SYMBOLS = {"circle": "o", "triangle": "t1", "square": "s", "diamond": "d", "cross": "x", "star": "star"}
CROWD = 300
"""Beyond this many points, each is a plain dot."""


def symbol_path(symbol: str, size: float) -> QPainterPath:
    return QTransform.fromScale(size, size).map(QPainterPath(Symbols[_SYMBOLS[symbol]]))


def in_scene(item: QGraphicsItem, painter: QPainter) -> QTransform:
    """Puts the painter in the scene's units, and returns what maps the item's into them.

    There a circle is round, and an SVG file needs no "non-scaling stroke", which many programs ignore.
    """
    to_scene = item.sceneTransform()
    painter.setTransform(to_scene.inverted()[0], True)
    return to_scene


class RuleItem(pg.InfiniteLine):  # type: ignore[misc]
    def paint(self, painter: QPainter, *_: object) -> None:
        first, last = self._endPoints
        painter.setPen(self.currentPen)
        painter.drawLine(in_scene(self, painter).map(QLineF(first, 0, last, 0)))


class ViewItem(pg.GraphicsObject):  # type: ignore[misc]
    """Takes the whole view as its bounds."""

    def __init__(self) -> None:
        super().__init__()
        self._bounds, self._pen = QRectF(), QPen()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def _changed(self, pen: QPen, view: QRectF) -> None:
        if view != self._bounds:
            self.prepareGeometryChange()
        self._pen, self._bounds = pen, QRectF(view)
        self.update()


class CurveItem(ViewItem):
    _path, _arrows, _arrow_length = QPainterPath(), 0, 0.0

    def set_curve(
        self, x: Floats, y: Floats, pen: QPen, view: QRectF, arrows: int = 0, arrow_length: float = 0.0
    ) -> None:
        self._path, self._x, self._y = pg.arrayToQPath(x, y, "finite"), x, y
        self._arrows, self._arrow_length = arrows, arrow_length
        self._changed(pen, view)

    def paint(self, painter: QPainter, *_: object) -> None:
        to_scene = in_scene(self, painter)
        painter.strokePath(to_scene.map(self._path), self._pen)
        if self._arrows:
            places, plot = mapped(to_scene, self._x, self._y), to_scene.mapRect(self._bounds)
            for corners in arrowheads(places, plot, self._arrows, self._arrow_length):
                head = QPainterPath()
                head.addPolygon([QPointF(corner.real, corner.imag) for corner in corners])
                painter.fillPath(head, self._pen.brush())


class WhiskersItem(CurveItem):
    cap = 0.0
    """The length, in pixels, of the cross-stroke at each end."""

    def paint(self, painter: QPainter, *_: object) -> None:
        super().paint(painter)
        if self.cap:
            ends, caps = mapped(self.sceneTransform(), self._x, self._y), QPainterPath()
            for end in ends[np.isfinite(ends)].tolist():
                caps.moveTo(end.real - self.cap / 2, end.imag)
                caps.lineTo(end.real + self.cap / 2, end.imag)
            painter.strokePath(caps, self._pen)


class AreaItem(ViewItem):
    _path, _brush = QPainterPath(), QBrush()

    def set_area(self, path: QPainterPath, pen: QPen, brush: QBrush, view: QRectF) -> None:
        self._path, self._brush = path, brush
        self._changed(pen, view)

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setPen(self._pen)
        painter.setBrush(self._brush)
        painter.drawPath(in_scene(self, painter).map(self._path))


class PointsItem(ViewItem):
    _places, _shape, _brush = QPolygonF(), QPainterPath(), QBrush()

    def set_points(
        self, x: Floats, y: Floats, shape: QPainterPath, pen: QPen, brush: QBrush, view: QRectF
    ) -> None:
        # pyqtgraph cannot fill a polygon of no points.
        self._places = pg.functions.arrayToQPolygonF(x, y) if len(x) else QPolygonF()
        self._shape, self._brush = shape, brush
        self._changed(pen, view)

    def paint(self, painter: QPainter, *_: object) -> None:
        places = in_scene(self, painter).map(self._places)
        if places.size() > CROWD:
            width = self._shape.boundingRect().width()
            painter.setPen(QPen(self._pen.brush(), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.SquareCap))
            painter.drawPoints(places)
            return
        painter.setPen(self._pen)
        painter.setBrush(self._brush)
        for place in places.toList():
            painter.drawPath(self._shape.translated(place))
