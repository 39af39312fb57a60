"""The pens and marks of a chart's layers."""

from dataclasses import dataclass, replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPen

from mmpps.gui.charts.marks import CROWD
from mmpps.gui.widgets import theme
from mmpps.project.graphs import GraphFormat
from mmpps.report.chart import Band, Bars, Line, Points, Rule, Shade, Whiskers
from mmpps.report.colours import LINE_CONTRAST, Colours, least_opacity, legible

_DASHES: dict[str, list[float]] = {
    "dash": [4, 2],
    "dot": [1, 1.8],
    "dash-dot": [5, 2, 1, 2],
    "dash-dot-dot": [5, 2, 1, 2, 1, 2],
    "long-dash": [9, 3],
}
_SIZES = {"circle": 8, "square": 8, "star": 17}
# The least contrast with the paper of a band and of a faint point, which must not compete with the lines. Judgements.
_BAND_CONTRAST, _FAINT_POINT_CONTRAST = 1.25, 1.5
# On a dark ground the same ratio looks weaker, so every least contrast is raised by this factor. Judged by eye.
_ON_DARK = 1.3


@dataclass(frozen=True)
class Style:
    """`size` enlarges lines and marks. `zoom` is the device's pixels to each of the layout's, for the pens."""

    colours: Colours
    font: QFont
    size: float = 1.0
    zoom: float = 1.0

    def formatted(self, chosen: GraphFormat) -> "Style":
        """With the user's greys and size of type. A font that is set in pixels has been sized for its file."""
        font = self.font
        if chosen.font_size and font.pointSizeF() > 0:
            font = theme.scaled(font, chosen.font_size * self.size / font.pointSizeF())
        return replace(self, colours=self.colours.greys() if chosen.greys else self.colours, font=font)

    def colour(self, index: int, opacity: float = 1.0, contrast: float = 0.0) -> QColor:
        """More opaque than asked, if it would not have that `contrast` with the paper."""
        colour = QColor(name := self.colours.of(index))
        contrast *= _ON_DARK if self.colours.dark else 1
        colour.setAlphaF(max(opacity, least_opacity(name, self.colours.paper, contrast)))
        return colour

    def veil(self, opacity: float) -> QColor:
        """The paper's colour, to go under a text in the plot."""
        colour = QColor(self.colours.paper)
        colour.setAlphaF(opacity)
        return colour

    def text_colour(self, index: int) -> str:
        return legible(self.colours.of(index), self.colours.paper, self.colours.ink)

    def pen(self, layer: Line | Points | Whiskers | Rule) -> QPen:
        colour = self.colour(layer.colour)
        if isinstance(layer, Line):
            opacity, width = (0.6, 1.0) if layer.faint else (0.8, 1.4) if layer.projected else (1.0, 2.2)
            width = 1.5 if layer.thin else width
            colour = self.colour(layer.colour, opacity, LINE_CONTRAST)
        elif isinstance(layer, Points):
            # A crowd of points must not hide the curve through it.
            width, crowd = 1.0, self.colour(layer.colour, 0.35) if len(layer.x) > CROWD else colour
            colour = self.colour(layer.colour, 0, _FAINT_POINT_CONTRAST) if layer.faint else crowd
        elif isinstance(layer, Whiskers):
            width = 1.4
        else:
            width = 2.0 if layer.handle else 1.4 if layer.dash == "long-dash" else 1.0
        if self.colours.dark and not isinstance(layer, Points):
            # Smoothing spreads a line of one pixel over two of half its brightness.
            width = max(width, 1.4)
        pen = QPen(colour, width * self.size**1.7 * self.zoom)
        pen.setCosmetic(True)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if isinstance(layer, Line | Rule) and layer.dash != "solid":
            pen.setDashPattern(_DASHES[layer.dash])
        return pen

    def edge(self, layer: Band | Bars | Shade) -> QPen:
        if isinstance(layer, Band) and layer.edge:
            return self.pen(Line(layer.x, layer.y, "", layer.colour, layer.edge, faint=True))
        return QPen(Qt.PenStyle.NoPen)

    def brush(self, layer: Points | Band | Bars | Shade) -> QBrush:
        if isinstance(layer, Shade):
            return QBrush(QColor(self.colours.shade))
        if isinstance(layer, Band):
            return QBrush(self.colour(layer.colour, 0, _BAND_CONTRAST))
        if isinstance(layer, Bars):
            return QBrush(self.colour(layer.colour, 0.55))
        if layer.hollow:
            return QBrush(QColor(self.colours.paper))
        faint = self.colour(layer.colour, 0, _FAINT_POINT_CONTRAST)
        return QBrush(faint if layer.faint else self.colour(layer.colour, 0.85))

    def mark_size(self, layer: Points) -> float:
        return self.size * (3 if len(layer.x) > CROWD else 5 if layer.faint else _SIZES.get(layer.symbol, 10))
