"""Draws one chart, and follows the pointer and the keys over it."""

import weakref
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QGraphicsScene, QWidget

from mmpps.gui.charts.captions import CaptionsItem
from mmpps.gui.charts.drawing import Drawing, prepare
from mmpps.gui.charts.frame import Parts
from mmpps.gui.charts.items import heights, new_item, same_layer, update_item
from mmpps.gui.charts.labels import faults
from mmpps.gui.charts.legend import legend_layers
from mmpps.gui.charts.lettering import Lettering
from mmpps.gui.charts.mouse import AxisStrip, PlotBox
from mmpps.gui.charts.style import Style
from mmpps.gui.widgets import theme
from mmpps.report.chart import Chart, Line, Points, Rule
from mmpps.report.formatting import format_key
from mmpps.words import tr

# How near, in pixels, the pointer must be to read or take hold of a point.
_REACH = 10
_PAN = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class ChartCanvas(pg.GraphicsView):  # type: ignore[misc]
    """Shows a Chart, or a message where there is none.

    The wheel zooms, a drag pans, and a double click shows all again. `rule_moved` gives a Rule's handle, its
    new value, and whether the drag has ended; `point_moved` gives the Points' handle, the point's index, its
    new y, and the same. `chart` is as it was given, and `drawing` is as the user's format makes it.
    """

    clicked = Signal(float, float)
    rule_moved = Signal(str, float, bool)
    point_moved = Signal(str, int, float, bool)

    def __init__(self) -> None:
        self.chart: Chart | None = None
        self.drawing: Drawing | None = None
        self._built = False
        super().__init__()
        self._fixed_style: Style | None = None
        self._message, self._readout, self._captioned = "", "", False
        self._items: dict[tuple[str, str, int], Any] = {}
        self._zoomed = False
        self._held: tuple[Points, int] | None = None
        self._partner: weakref.ref[ChartCanvas] | None = None
        # Laid out by hand: a PlotItem builds some ninety widgets for menus that are never shown.
        self.box, self.lettering, self.captions = PlotBox(enableMenu=False), Lettering(), CaptionsItem()
        self._x, self._y = AxisStrip(self.box, 0), AxisStrip(self.box, 1)
        self.box.disableAutoRange()
        self.box.addItem(self.captions, ignoreBounds=True)
        self.ci = self.centralWidget
        """Holds the graph, which fades with it until the next chart is shown."""
        for item in (self.box, self._x, self._y):
            item.setParentItem(self.ci)
        self.setAntialiasing(True)
        # Items take their bounds from the view, which Qt's index of them would not follow.
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setMinimumSize(120, 100)
        self.box.clicked.connect(self._clicked)
        self.box.dragged.connect(self._dragged)
        self.box.sigRangeChangedManually.connect(self._moved_by_hand)
        self.ci.opacityChanged.connect(self.viewport().update)
        self._x.visibleChanged.connect(self._lay_out)
        self.scene().sigMouseMoved.connect(self._hovered)
        self._built = True
        self._restyle()
        self.show_message("")

    def show_message(self, text: str) -> None:
        self.chart, self.drawing, self._message, self._readout = None, None, text, ""
        self.lettering.forget()
        self.ci.setOpacity(0)
        self.setAccessibleName(tr("Graph"))
        self.setAccessibleDescription(text)
        self.viewport().update()

    def show_chart(self, chart: Chart) -> None:
        old, self.chart, self._message = self.drawing, chart, ""
        # The enemy's axis must not move under the pointer, any more than the first does.
        self.drawing = prepare(self._formatted(chart), old.second if old and self._held else None)
        drawn, shown = self.drawing.chart, self.drawing.view
        if old is None or _subject(old.chart) != _subject(drawn):
            self._zoomed = False
            self._style = self._plain_style.formatted(drawn.format)
            self.setAccessibleName(drawn.title or drawn.y_label)
            self.setAccessibleDescription(tr("{y} against {x}", y=drawn.y_label, x=drawn.x_label))
        if not self._zoomed and not self._dragging and shown != self.box.targetRect():
            self.box.setRange(shown, padding=0)
        self._draw(self.drawing.chart)
        self.ci.setOpacity(1)

    @property
    def _dragging(self) -> bool:
        return bool(self._held) or any(getattr(item, "moving", False) for item in self._items.values())

    def _formatted(self, chart: Chart) -> Chart:
        """With the format that it is to be drawn in."""
        return chart

    def use_style(self, style: Style, *, captioned: bool = False) -> None:
        """For drawing into a file, `captioned` or not. Until this is called, the view follows the theme."""
        self._fixed_style, self._captioned = style, captioned
        self._restyle()

    def align_with(self, other: "ChartCanvas") -> None:
        """For two graphs on one horizontal axis: their plots start and end level."""
        self._partner, other._partner = weakref.ref(other), weakref.ref(self)

    @property
    def partner(self) -> "ChartCanvas | None":
        """The graph that this one is aligned with, while it shows a chart."""
        other = self._partner and self._partner()
        return other if other and other.chart else None

    def text_faults(self) -> list[str]:
        """A sentence on each text in the graph that is cut short, runs off it or lies on another."""
        return faults(self.lettering.labels, QRectF(self.rect()))

    def close(self) -> bool:
        """pyqtgraph's own clears the scene under its items' feet, which can crash."""
        return QWidget.close(self)

    def show_all(self) -> None:
        self._zoomed = False
        self.lettering.forget()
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
        upright = [item for item in kept.values() if getattr(item.layer, "axis", "") == "x"]
        # Under the counts, and over the bands and lines that come before the rules.
        self.captions.setZValue(max((item.zValue() for item in upright), default=0) + 0.5)
        self._lay_out()

    def _lay_out(self) -> None:
        if self.drawing is None:
            return
        chart, view, page = self.drawing.chart, self.box.targetRect(), QRectF(self.rect())
        # A rule that is being dragged is ahead of its chart.
        for item in self._items.values():
            if getattr(item, "moving", False) and item.layer.axis == "x":
                moved = replace(item.layer, at=item.value())
                chart = replace(
                    chart, layers=tuple(moved if one == item.layer else one for one in chart.layers)
                )
        before, other = self.lettering.frame, self.partner
        caption = (chart.caption, self.drawing.note) if self._captioned else (self.drawing.note,)
        parts = Parts(
            chart.title,
            self.drawing.axes(view),
            [] if chart.format.legend == "none" else legend_layers(chart),
            chart.format.legend,
            "" if self._captioned and not chart.format.caption else " ".join(caption),
            chart.small,
            self._x.isVisible(),
            other.lettering.frame.margins if other and other.lettering.frame else (0, 0),
        )
        frame = self.lettering.arrange(parts, chart, self._style, view, page, dragging=self._dragging)
        self.captions.set_captions(self.lettering.captions, self._style.veil(0.6), view)
        if frame is before:
            self.viewport().update(frame.plot.toRect())
            return
        if (plot := frame.plot) != self.box.geometry():
            self.box.setGeometry(plot)
            self.box.updateMatrix()
        self._x.setGeometry(plot.left(), plot.bottom(), plot.width(), page.bottom() - plot.bottom())
        self._y.setGeometry(0, plot.top(), plot.left(), plot.height())
        self.viewport().update()
        if other and (before is None or before.margins != frame.margins):
            other._lay_out()

    def _restyle(self) -> None:
        self._style = self._plain_style = self._fixed_style or Style(
            theme.colours(), self.font(), theme.enlargement(), self.devicePixelRatioF()
        )
        self.setBackground(self._style.colours.paper)
        if self.chart and self.drawing:
            self._style = self._plain_style.formatted(self.drawing.chart.format)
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
        self._lay_out()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        style = self._style
        # Qt's SVG writer never lifts a clip, so whatever is drawn after the plot must set its own.
        painter.setClipRect(rect)
        painter.setOpacity(self.ci.opacity())
        self.lettering.paint(painter, style, rect)
        painter.setOpacity(1)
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
        chart = self.drawing.chart if self.drawing else None
        for layer in chart.layers if chart else ():
            if chart and isinstance(layer, kind) and len(layer.x) and (layer.label or kind is Points):
                away = np.hypot((layer.x - at.x()) / wide, (heights(chart, layer.y) - at.y()) / high)
                index = int(np.nan_to_num(away, nan=np.inf).argmin())
                if away[index] < best:
                    best, found = away[index], (layer, index)
        return found

    def _hovered(self, where: QPointF) -> None:
        text = ""
        if (drawing := self.drawing) and self.box.sceneBoundingRect().contains(where):
            at, (across, up, second) = self.box.mapSceneToView(where), drawing.axes(self.box.targetRect())
            x, y, label = at.x(), at.y(), ""
            if near := self._nearest(where, Points) or self._nearest(where, Line):
                layer, index = near
                x, y, label = layer.x[index], float(heights(drawing.chart, layer.y[index])), layer.label
                if layer.enemy and drawing.second and second:
                    y, up = drawing.second.position(y), second
            text = f"{label}: " * bool(label) + f"{across.say(x)};  {up.say(y)}"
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

    def _value(self, height: float, *, enemy: bool = False) -> float:
        return self.drawing.value(height, enemy=enemy) if self.drawing else height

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
                (near[0], near[1]) if near and isinstance(near[0], Points) and near[0].handle else None
            )
        if held := self._held:
            event.accept()
            event.taken, self._held = True, None if event.isFinish() else held
            value = self._value(self.box.mapSceneToView(event.scenePos()).y(), enemy=held[0].enemy)
            self.point_moved.emit(held[0].handle, held[1], value, event.isFinish())

    def _rule_dragged(self, line: Any) -> None:
        value, line.setting = float(line.value()), None
        self._lay_out()
        self.rule_moved.emit(line.handle, value if line.angle else self._value(value), not line.moving)

    def _moved_by_hand(self) -> None:
        self._zoomed = True
        if self.drawing:
            self._draw(self.drawing.chart)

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


def _subject(chart: Chart) -> tuple[object, ...]:
    """A zoom lasts while this stays the same."""
    return format_key(chart), chart.log_y, chart.small, chart.format
