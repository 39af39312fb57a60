"""The parts of a graph that take the mouse."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal


class PlotBox(pg.ViewBox):  # type: ignore[misc]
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


class AxisStrip(pg.GraphicsWidget):  # type: ignore[misc]
    """The room of an axis, where the wheel and a drag act on that axis alone: 0 the horizontal, 1 the vertical."""

    def __init__(self, box: PlotBox, axis: int) -> None:
        super().__init__()
        self._box, self._axis = box, axis

    def wheelEvent(self, event: Any) -> None:
        event.setPos(self._box.mapFromScene(event.scenePos()))
        self._box.wheelEvent(event, axis=self._axis)

    def mouseDragEvent(self, event: Any) -> None:
        self._box.mouseDragEvent(event, axis=self._axis)
