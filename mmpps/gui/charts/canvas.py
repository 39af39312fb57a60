"""Draws one chart, and follows the pointer and the keys over it."""

from collections import Counter
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QKeyEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QGraphicsItem, QGraphicsScene, QWidget

from mmpps.gui.charts.axes import Axis
from mmpps.gui.charts.captions import CaptionsItem
from mmpps.gui.charts.items import extent, heights, new_item, same_layer, update_item
from mmpps.gui.charts.legend import Legend
from mmpps.gui.charts.style import Style
from mmpps.gui.widgets import theme
from mmpps.report.chart import Chart, Line, Points, Rule
from mmpps.words import tr

# How near, in pixels, the pointer must be to read or take hold of a point.
_REACH = 10
_PAN = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class _Box(pg.ViewBox):  # type: ignore[misc]
    """Passes clicks, and drags that start on a point, to the view."""

    clicked = Signal(object)
    dragged = Signal(object)

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self.clicked.emit(event)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        event.taken = False
        if axis is None and event.button() == Qt.MouseButton.LeftButton:
            self.dragged.emit(event)
        if not event.taken:
            super().mouseDragEvent(event, axis)


class ChartCanvas(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    """Shows a Chart, or a message where there is none.

    The wheel zooms, a drag pans, and a double click shows all again. `rule_moved` gives a Rule's handle, its
    new value, and whether the drag has ended; `point_moved` gives the Points' handle, the point's index, its
    new y, and the same.
    """

    clicked = Signal(float, float)
    rule_moved = Signal(str, float, bool)
    point_moved = Signal(str, int, float, bool)

    def __init__(self) -> None:
        self.chart: Chart | None = None
        self._built = False
        super().__init__()
        self._fixed_style: Style | None = None
        self._message, self._readout = "", ""
        self._items: dict[tuple[str, str, int], Any] = {}
        self._zoomed = False
        self._held: tuple[str, int] | None = None
        self.box, self._x, self._y, self._legend = (
            _Box(enableMenu=False),
            Axis("bottom"),
            Axis("left"),
            Legend(),
        )
        # Laid out by hand: a PlotItem builds some ninety widgets for menus that are never shown.
        self._x.linkToView(self.box)
        self._y.linkToView(self.box)
        self.box.disableAutoRange()
        self.captions = CaptionsItem()
        self.box.addItem(self.captions, ignoreBounds=True)
        self.ci.setContentsMargins(8, 6, 18, 7)
        self.ci.setSpacing(0)
        self.ci.layout.setRowSpacing(0, 6)
        self.addItem(self._legend, 0, 0, colspan=2)
        self.addItem(self._y, 1, 0)
        self.addItem(self.box, 1, 1)
        self.addItem(self._x, 2, 1)
        self.ci.layout.setColumnStretchFactor(1, 1)
        self.ci.layout.setRowStretchFactor(1, 1)
        # Qt's SVG writer never lifts a clip, so whatever is drawn after a clipped item must set its own.
        for item in (self._legend, self._x, self._y):
            item.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsToShape)
        self.setAntialiasing(True)
        # Items take their bounds from the view, which Qt's index of them would not follow.
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setMinimumSize(120, 100)
        self.box.clicked.connect(self._clicked)
        self.box.dragged.connect(self._dragged)
        self.box.sigRangeChangedManually.connect(self._moved_by_hand)
        self.scene().sigMouseMoved.connect(self._hovered)
        self._built = True
        self._restyle()
        self.show_message("")

    def show_message(self, text: str) -> None:
        self.chart, self._message, self._readout = None, text, ""
        self.ci.setOpacity(0)
        self.setAccessibleName(tr("Graph"))
        self.setAccessibleDescription(text)
        self.viewport().update()

    def show_chart(self, chart: Chart) -> None:
        old, self.chart, self._message = self.chart, chart, ""
        if old is None or (old.title, old.x_label, old.y_label, old.log_y, old.small) != (
            chart.title, chart.x_label, chart.y_label, chart.log_y, chart.small,
        ):  # fmt: skip
            self._zoomed = False
            self._label(chart)
        self._x.mean(chart.time_axis, False, chart.categories)
        self._y.mean(None, chart.log_y)
        self._legend.arrange(chart, self._style, self.width() - 30)
        dragging = self._held or any(getattr(item, "moving", False) for item in self._items.values())
        if not self._zoomed and not dragging and (shown := extent(chart)) != self.box.targetRect():
            self.box.setRange(shown, padding=0)
        self._draw(chart)
        self.ci.setOpacity(1)

    def use_style(self, style: Style) -> None:
        """For drawing into a file. Until this is called, the view follows the theme."""
        self._fixed_style = style
        self._restyle()

    def close(self) -> bool:
        """pyqtgraph's own clears the scene under its items' feet, which can crash."""
        return QWidget.close(self)

    def show_all(self) -> None:
        self._zoomed = False
        if self.chart:
            self.show_chart(self.chart)

    def _draw(self, chart: Chart) -> None:
        kept, seen, view = {}, Counter[tuple[str, str]](), self.box.targetRect()
        for depth, layer in enumerate(chart.layers):
            kind = (type(layer).__name__, layer.axis + layer.handle if isinstance(layer, Rule) else "")
            seen[kind] += 1
            if (item := self._items.pop((*kind, seen[kind]), None)) is None:
                item = new_item(layer)
                self.box.addItem(item, ignoreBounds=True)
                if isinstance(layer, Rule) and layer.handle:
                    item.handle = layer.handle
                    item.sigDragged.connect(self._rule_dragged)
                    item.sigPositionChangeFinished.connect(self._rule_dragged)
            item.setZValue(-1 if kind[0] == "Shade" else depth)
            setting = (self._style, chart.log_y, None if isinstance(layer, Rule) else view)
            if getattr(item, "setting", None) != setting or not same_layer(item.layer, layer):
                item.layer, item.setting = layer, setting
                update_item(item, layer, chart, self._style, view)
            kept[(*kind, seen[kind])] = item
        for item in self._items.values():
            self.box.removeItem(item)
        self._items = kept
        upright = [
            item for item in kept.values() if getattr(item.layer, "axis", "") == "x" and item.layer.label
        ]
        paper = QColor(self._style.colours.paper)
        paper.setAlphaF(0.6)
        # Under the counts, and over the bands and lines that come before the rules.
        self.captions.setZValue(max((item.zValue() for item in upright), default=0) + 0.5)
        self.captions.set_rules(
            upright, theme.scaled(self._style.font, 0.85 if chart.small else 1), paper, view
        )

    def _label(self, chart: Chart) -> None:
        self.setAccessibleName(chart.title or chart.y_label)
        self.setAccessibleDescription(tr("{y} against {x}", y=chart.y_label, x=chart.x_label))
        font, metrics = self._style.font, QFontMetricsF(self._style.font)
        self._x.setHeight((1.6 if chart.small else 2.7) * metrics.height())
        self._y.setWidth((3 if chart.small else 4.4) * metrics.height())
        room = (self.width() - 5 * metrics.height(), self.height() - 5.5 * metrics.height())
        for axis, text, length in zip((self._x, self._y), (chart.x_label, chart.y_label), room, strict=True):
            # A label that is too long for its axis is set smaller, and only then cut short.
            shrink = min(max(length / (metrics.horizontalAdvance(text) + 1), 0.75), 1)
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, length / shrink + 2)
            axis.label.setFont(theme.scaled(font, shrink))
            axis.setLabel("" if chart.small else escape(text), color=self._style.colours.ink)
            # pyqtgraph centres a label only when its axis is resized.
            axis.resizeEvent()

    def _restyle(self) -> None:
        self._style = style = self._fixed_style or Style(
            theme.colours(), self.font(), theme.enlargement(), self.devicePixelRatioF()
        )
        # On the screen these seldom change, and are kept as pictures; a file must get them as drawings.
        modes = QGraphicsItem.CacheMode
        for item in (self._legend, self._x, self._y, self._x.label, self._y.label):
            item.setCacheMode(modes.NoCache if self._fixed_style else modes.DeviceCoordinateCache)
        self.setBackground(style.colours.paper)
        letter = QFontMetricsF(style.font).height()
        for axis in (self._x, self._y):
            axis.letter = letter
            axis.setPen(style.colours.grey, width=style.zoom)
            axis.setTextPen(style.colours.ink)
            axis.setStyle(tickFont=style.font, hideOverlappingLabels=round(2 * letter))
        if self.chart:
            self._label(self.chart)
            self.show_chart(self.chart)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if self._built and event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self._restyle()

    def event(self, event: QEvent) -> bool:
        if self._built and event.type() == QEvent.Type.DevicePixelRatioChange:
            self._restyle()
        return bool(super().event(event))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.chart:
            self._label(self.chart)
            self._legend.arrange(self.chart, self._style, self.width() - 30)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        style = self._style
        painter.setFont(style.font)
        if self._message:
            painter.setPen(QColor(style.colours.grey))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(QRectF(self.viewport().rect()).adjusted(30, 0, -30, 0), flags, self._message)
        elif self._readout:
            flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
            box = painter.boundingRect(
                self.box.sceneBoundingRect().adjusted(0, 4, -6, 0), flags, self._readout
            )
            painter.setPen(QColor(style.colours.rule))
            painter.setBrush(QColor(style.colours.paper))
            painter.drawRoundedRect(box.adjusted(-5, -2, 5, 2), 3, 3)
            painter.setPen(QColor(style.colours.ink))
            painter.drawText(box, flags, self._readout)

    @property
    def readout(self) -> str:
        """The place under the pointer, or the count or curve that is near it."""
        return self._readout

    def _nearest(self, where: QPointF, kind: type[Points | Line]) -> tuple[Points | Line, int] | None:
        best, found = float(_REACH), None
        at, (wide, high) = self.box.mapSceneToView(where), self.box.viewPixelSize()
        for layer in self.chart.layers if self.chart else ():
            if self.chart and isinstance(layer, kind) and len(layer.x) and (layer.label or kind is Points):
                away = np.hypot((layer.x - at.x()) / wide, (heights(self.chart, layer.y) - at.y()) / high)
                index = int(np.nan_to_num(away, nan=np.inf).argmin())
                if away[index] < best:
                    best, found = away[index], (layer, index)
        return found

    def _hovered(self, where: QPointF) -> None:
        text = ""
        if self.chart and self.box.sceneBoundingRect().contains(where):
            at = self.box.mapSceneToView(where)
            x, y, label = at.x(), at.y(), ""
            if near := self._nearest(where, Points) or self._nearest(where, Line):
                x, y, label = (
                    near[0].x[near[1]],
                    float(heights(self.chart, near[0].y[near[1]])),
                    near[0].label,
                )
            text = f"{label}: " * bool(label) + f"{self._x.say(x)};  {self._y.say(y)}"
            held = near and isinstance(near[0], Points) and near[0].handle
            self.box.setCursor(Qt.CursorShape.SizeVerCursor if held else Qt.CursorShape.CrossCursor)
        self._set_readout(text)

    def _set_readout(self, text: str) -> None:
        if text != self._readout:
            self._readout = text
            self.viewport().update()

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._set_readout("")

    def _value(self, height: float) -> float:
        return float(10 ** min(height, 300)) if self.chart and self.chart.log_y else height

    def _clicked(self, event: Any) -> None:
        at = self.box.mapSceneToView(event.scenePos())
        if event.double():
            self.show_all()
        else:
            self.clicked.emit(at.x(), self._value(at.y()))

    def _dragged(self, event: Any) -> None:
        if event.isStart():
            near = self._nearest(event.buttonDownScenePos(), Points)
            self._held = (
                (near[0].handle, near[1]) if near and isinstance(near[0], Points) and near[0].handle else None
            )
        if held := self._held:
            event.accept()
            event.taken, self._held = True, None if event.isFinish() else held
            self.point_moved.emit(
                *held, self._value(self.box.mapSceneToView(event.scenePos()).y()), event.isFinish()
            )

    def _rule_dragged(self, line: Any) -> None:
        value, line.setting = float(line.value()), None
        self.captions.update()
        self.rule_moved.emit(line.handle, value if line.angle else self._value(value), not line.moving)

    def _moved_by_hand(self) -> None:
        self._zoomed = True
        if self.chart:
            self._draw(self.chart)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, view = Qt.Key(event.key()), self.box.targetRect()
        if key in _PAN:
            self.box.translateBy(x=_PAN[key][0] * view.width() / 10, y=_PAN[key][1] * view.height() / 10)
            self._moved_by_hand()
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self.box.scaleBy([1.25 if key == Qt.Key.Key_Minus else 0.8] * 2)
            self._moved_by_hand()
        elif key == Qt.Key.Key_Home:
            self.show_all()
        else:
            event.ignore()
