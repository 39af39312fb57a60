"""Lays out what surrounds the plot: title, legend, axes and caption. Each text is measured, and given its room."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from mmpps.gui.charts.axes import Axis
from mmpps.gui.charts.labels import SHRINKS, Label, fitted_label, plain_label
from mmpps.gui.charts.legend import Legend, arranged
from mmpps.gui.charts.style import Style
from mmpps.gui.widgets import theme
from mmpps.project.graphs import LegendPlace
from mmpps.report.chart import Drawn

# In pixels: around the page, between two parts, the length of a tick, and the least side of a plot.
MARGIN, _GAP, _TICK, _LEAST = 6.0, 4.0, 4.0, 16.0
# The room left of the plot, in heights of a letter, for a whole chart and a small one. It holds a title and four
# digits, so that the plot stays put while a slider changes the numbers.
_USUAL_LEFT = (4.4, 3.0)
# The most that these may take of the page's height, and a legend at the side of its width. Judgements.
_LEGEND_SHARE, _CAPTION_SHARE, _NAMES_SHARE, _SIDE_SHARE = 0.35, 0.3, 0.35, 0.35


@dataclass(frozen=True)
class Parts:
    """What goes round a plot. Without `x_numbers` the horizontal axis is left to a graph below.

    `margins` are the least room on the plot's left and right.
    """

    title: str
    axes: tuple[Axis, Axis, Axis | None]
    legend: Sequence[Drawn]
    place: LegendPlace
    caption: str
    small: bool = False
    x_numbers: bool = True
    margins: tuple[float, float] = (0, 0)


@dataclass(frozen=True)
class Frame:
    """`margins` are the room that it needs on the plot's left and right."""

    plot: QRectF
    labels: tuple[Label, ...]
    strokes: tuple[QLineF, ...]
    legend: Legend
    margins: tuple[float, float]

    @property
    def texts(self) -> list[Label]:
        """One that stands for entries with no room in the legend counts as cut."""
        entries = (text if layer else replace(text, cut=True) for layer, text in self.legend.entries)
        return [*self.labels, *entries]

    @property
    def covered(self) -> QRectF:
        """The part of the plot that a legend inside it takes."""
        inside = self.plot.intersects(self.legend.box)
        return self.legend.box.adjusted(-_GAP, -_GAP, _GAP, _GAP) if inside else QRectF()

    def paint(self, painter: QPainter, style: Style, exposed: QRectF) -> None:
        pen = QPen(QColor(style.colours.grey), style.zoom)
        pen.setCosmetic(True)
        painter.setPen(pen)
        painter.drawLines(list(self.strokes))
        if not self.covered.isEmpty():
            painter.fillRect(self.covered, style.veil(0.85))
        if self.legend.box.intersects(exposed):
            self.legend.paint(painter, style)
        for label in self.labels:
            if label.box.intersects(exposed):
                label.paint(painter)


def lay_out(parts: Parts, style: Style, page: QRectF) -> Frame:
    letter = QFontMetricsF(style.font).height()
    free = page.adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN)
    labels, legend = _outer_parts(parts, style, free)
    x, y, second = parts.axes
    if parts.small:
        x, y = replace(x, title=""), replace(y, title="")
    least_left = max(_USUAL_LEFT[parts.small] * letter, parts.margins[0] - free.left())
    least_right = max(letter, parts.margins[1] - (page.right() - free.right()))
    plot = free.adjusted(least_left, letter / 2, -least_right, 0)
    # The horizontal axis's height depends on the plot's width, and the others' widths on the plot's height.
    for _ in range(2 if x.categories else 1):
        depth = _horizontal(x, style, plot, free)[2] if parts.x_numbers else letter / 2
        plot.setHeight(max(free.bottom() - depth - plot.top(), _LEAST))
        left = _vertical(y, style, plot, free, right=False)[2]
        right = _vertical(second, style, plot, free, right=True)[2] if second else 0
        plot.setLeft(free.left() + max(left, least_left))
        plot.setWidth(max(free.right() - max(right, least_right) - plot.left(), _LEAST))
    # On whole pixels, a line of one pixel is sharp.
    plot = QRectF(plot.toRect()).translated(0.5, 0.5)
    drawn = [_vertical(y, style, plot, free, right=False)]
    drawn += [_vertical(second, style, plot, free, right=True)] if second else []
    drawn += [_horizontal(x, style, plot, free)] if parts.x_numbers else []
    if parts.place in ("top-left", "top-right"):
        room = plot.adjusted(2 * _GAP, _GAP, -2 * _GAP, -_GAP)
        legend = arranged(parts.legend, style, room.width(), room.height(), column=True)
        legend = legend.at(
            room.left() if parts.place == "top-left" else room.right() - legend.box.width(), room.top()
        )
    return Frame(
        plot,
        (*labels, *(label for axis in drawn for label in axis[0])),
        tuple(stroke for axis in drawn for stroke in axis[1]),
        legend,
        (free.left() + left, page.right() - free.right() + max(right, letter)),
    )


def _outer_parts(parts: Parts, style: Style, free: QRectF) -> tuple[list[Label], Legend]:
    """The caption, the title and any legend outside the plot. Their room is taken from `free`."""
    colours, height, legend = style.colours, free.height(), Legend()
    letter, smaller = QFontMetricsF(style.font).height(), theme.scaled(style.font, 0.9)
    rows = max(int(_CAPTION_SHARE * height / QFontMetricsF(smaller).height()), 2)
    caption = fitted_label(parts.caption, smaller, colours.ink, free.width(), rows)
    caption = caption.at(free.left(), free.bottom() - caption.box.height())
    title = fitted_label(parts.title, theme.scaled(style.font, 1, bold=True), colours.ink, free.width(), 2)
    title, first_row = title.at(free.left(), free.top()), free.top()
    free.setBottom(caption.box.top() - _GAP * bool(caption.lines))
    free.setTop(title.box.bottom() + 2 * bool(title.lines))
    if parts.legend and parts.place == "right":
        legend = arranged(parts.legend, style, _SIDE_SHARE * free.width(), free.height(), column=True)
        legend = legend.at(free.right() - legend.box.width(), free.top())
        free.setRight(legend.box.left() - _GAP)
    elif parts.legend and parts.place in ("auto", "above", "lines", "below"):
        legend = arranged(parts.legend, style, free.width(), _LEGEND_SHARE * height)
        beside = title.box.right() + 1.5 * letter
        if parts.place == "below":
            legend = legend.at(
                free.center().x() - legend.box.width() / 2, free.bottom() - legend.box.height()
            )
            free.setBottom(legend.box.top() - _GAP)
        else:
            shares_row = len(title.lines) == 1 and beside + legend.box.width() <= free.right()
            legend = legend.at(beside, first_row) if shares_row else legend.at(free.left(), free.top())
            free.setTop(max(free.top(), legend.box.bottom() + 2))
    return [title, caption], legend


_Drawn = tuple[list[Label], list[QLineF], float]
"""An axis's texts, its strokes, and the room that it needs beside the plot."""


def _vertical(axis: Axis, style: Style, plot: QRectF, free: QRectF, *, right: bool) -> _Drawn:
    letter, edge, outward = QFontMetricsF(style.font).height(), plot.left(), -1
    if right:
        edge, outward = plot.right(), 1
    numbers, strokes = [], [QLineF(edge, plot.top(), edge, plot.bottom())]
    for position, text in axis.ticks(plot.height() / letter, upright=True):
        level = plot.bottom() - axis.share(position) * plot.height()
        label = plain_label(text, style.font, style.colours.ink)
        start = edge + _TICK + 2 if right else edge - _TICK - 2 - label.box.width()
        numbers.append(label.at(start, level - letter / 2))
        strokes.append(QLineF(edge, level, edge + outward * _TICK, level))
    width = _TICK + 2 + max((label.box.width() for label in numbers), default=0)
    title = fitted_label(axis.title, style.font, style.colours.ink, free.height(), 3, centred=True).turned()
    top = min(max(plot.center().y() - title.box.height() / 2, free.top()), free.bottom() - title.box.height())
    title = title.at(free.right() - title.box.width() if right else free.left(), top)
    return [*_apart(numbers, 0), title], strokes, width + title.box.width() + _GAP * bool(title.lines)


def _horizontal(axis: Axis, style: Style, plot: QRectF, free: QRectF) -> _Drawn:
    letter, edge = QFontMetricsF(style.font).height(), plot.bottom()
    ticks = axis.ticks(plot.width() / letter, upright=False)
    places, texts = (
        [plot.left() + axis.share(at) * plot.width() for at, _ in ticks],
        [text for _, text in ticks],
    )
    if axis.categories:
        slot = plot.width() / (axis.high - axis.low)
        labels = _names(texts, style, min(slot, plot.width()), _NAMES_SHARE * free.height())
    else:
        labels = [plain_label(text, style.font, style.colours.ink) for text in texts]
    # Half a letter down, they clear the lowest number of a vertical axis.
    top, placed = edge + max(_TICK + 2, letter / 2), []
    for x, label in zip(places, labels, strict=True):
        placed.append(label.at(min(x - label.box.width() / 2, free.right() - label.box.width()), top))
    shown = _apart(placed, 0 if axis.categories else letter / 3)
    if axis.categories and len(shown) < len(placed):
        shown[0] = replace(shown[0], cut=True)
    below = max((label.box.bottom() for label in placed), default=top + letter)
    title = fitted_label(axis.title, style.font, style.colours.ink, plot.width(), 2, centred=True)
    title = title.at(plot.center().x() - title.box.width() / 2, below + 1)
    strokes = [
        QLineF(plot.bottomLeft(), plot.bottomRight()),
        *(QLineF(x, edge, x, edge + _TICK) for x in places),
    ]
    return [*shown, title], strokes, title.box.bottom() - edge


def _names(names: Sequence[str], style: Style, slot: float, depth: float) -> list[Label]:
    """Names of categories that are `slot` apart: level if they fit so, and else upright, within `depth`."""
    ink = style.colours.ink
    for shrink in SHRINKS:
        font = theme.scaled(style.font, shrink)
        level = [fitted_label(name, font, ink, slot - _GAP, 3, centred=True) for name in names]
        if all(not one.cut and (one.font == font or not one.lines) for one in level):
            return level
    rows = max(int(slot / QFontMetricsF(font).height()), 1)
    return [fitted_label(name, font, ink, depth, rows, centred=True).turned() for name in names]


def _apart(labels: list[Label], gap: float) -> list[Label]:
    """Every one, or every second, third…: the most that leave this `gap`."""
    for step in range(1, len(labels)):
        if not any(a.box.adjusted(0, 0, gap, 0).intersects(b.box) for a, b in pairwise(labels[::step])):
            return labels[::step]
    return labels[:1]
