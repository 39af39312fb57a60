"""The pens and marks of a chart's layers."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPen

from mmpps.gui.charts.marks import CROWD
from mmpps.report.chart import Band, Bars, Line, Points, Rule, Shade, Whiskers
from mmpps.report.colours import Colours

_DASHES: dict[str, list[float]] = {
    "dash": [4, 2],
    "dot": [1, 1.8],
    "dash-dot": [5, 2, 1, 2],
    "dash-dot-dot": [5, 2, 1, 2, 1, 2],
    "long-dash": [9, 3],
}
_SIZES = {"circle": 8, "square": 8, "star": 17}


@dataclass(frozen=True)
class Style:
    """`size` enlarges lines and marks. `zoom` is the device's pixels to each of the layout's, for the pens."""

    colours: Colours
    font: QFont
    size: float = 1.0
    zoom: float = 1.0

    def colour(self, index: int, opacity: float = 1.0) -> QColor:
        colour = QColor(self.colours.of(index))
        colour.setAlphaF(opacity)
        return colour

    def pen(self, layer: Line | Points | Whiskers | Rule) -> QPen:
        if isinstance(layer, Line):
            opacity, width = (0.6, 1.0) if layer.faint else (0.8, 1.4) if layer.projected else (1.0, 2.2)
            width = 1.5 if layer.thin else width
        elif isinstance(layer, Points):
            # A crowd of points must not hide the curve through it.
            opacity, width = 0.2 if layer.faint else 0.35 if len(layer.x) > CROWD else 1.0, 1.0
        elif isinstance(layer, Whiskers):
            opacity, width = 1.0, 1.4
        else:
            opacity, width = 1.0, 2.0 if layer.handle else 1.0
        pen = QPen(self.colour(layer.colour, opacity), width * self.size**1.7 * self.zoom)
        pen.setCosmetic(True)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if isinstance(layer, Line | Rule) and layer.dash != "solid":
            pen.setDashPattern(_DASHES[layer.dash])
        return pen

    def brush(self, layer: Points | Band | Bars | Shade) -> QBrush:
        if isinstance(layer, Shade):
            return QBrush(QColor(self.colours.shade))
        if isinstance(layer, Points):
            filled = self.colour(layer.colour, 0.2 if layer.faint else 0.85)
            return QBrush(QColor(self.colours.paper) if layer.hollow else filled)
        return QBrush(self.colour(layer.colour, 0.16 if isinstance(layer, Band) else 0.55))

    def mark_size(self, layer: Points) -> float:
        return self.size * (3 if len(layer.x) > CROWD else 5 if layer.faint else _SIZES.get(layer.symbol, 10))
