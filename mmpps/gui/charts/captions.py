"""The labels of a chart's upright rules, laid out together so that none hides another or leaves the plot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from mmpps.gui.charts.labels import Label, fitted_label, plain_label
from mmpps.gui.charts.marks import ViewItem, in_scene
from mmpps.gui.charts.style import Style
from mmpps.gui.widgets import theme
from mmpps.report.chart import Chart, Rule

_GAP = 3.0


@dataclass(frozen=True)
class Caption:
    """A `text` whose rule, or once it is placed whose own left edge, is at `x` in the scene.

    The texts of rules that are too near for captions of their own are `joined` to it.
    """

    x: float
    text: str
    colour: QColor
    joined: tuple[str, ...] = ()


def place(captions: Sequence[Caption], left: float, right: float, width: float) -> list[Caption]:
    """Captions that are `width` wide, each beside its rule and between `left` and `right`.

    One stands on its rule's right, or else on its left. With room on neither side it joins the caption before it.
    """
    rules = sorted((one for one in captions if left <= one.x <= right), key=lambda one: one.x)
    placed: list[Caption] = []
    for index, one in enumerate(rules):
        free = placed[-1].x + width if placed else left
        next_rule = rules[index + 1].x if index + 1 < len(rules) else right
        # The best side is one that the next rule does not run through.
        sides = (one.x, one.x - width) if one.x + width <= next_rule else (one.x - width, one.x)
        x = next((x for x in sides if free <= x <= right - width), None)
        if x is not None:
            placed.append(replace(one, x=x))
        elif placed and one.text not in (placed[-1].text, *placed[-1].joined):
            placed[-1] = replace(placed[-1], joined=(*placed[-1].joined, one.text))
    return placed


def rule_captions(chart: Chart, style: Style, view: QRectF, plot: QRectF, covered: QRectF) -> list[Label]:
    """They read upwards, from the top of the `plot` that shows `view`, or from under the part that is `covered`."""
    font = theme.scaled(style.font, 0.85 if chart.small else 1)
    letter = QFontMetricsF(font).height()
    wanted = [
        Caption(
            plot.left() + (rule.at - view.left()) / view.width() * plot.width(),
            rule.label,
            QColor(style.text_colour(rule.colour)),
        )
        for rule in chart.layers
        if isinstance(rule, Rule) and rule.axis == "x" and rule.label
    ]
    labels = []
    placed = place(wanted, plot.left(), plot.right(), letter + 2)
    for one in placed:
        under = not covered.isEmpty() and covered.left() - letter - 2 < one.x < covered.right()
        top = (covered.bottom() if under else plot.top()) + _GAP
        # A long one takes a second line where no other caption or edge is in the way.
        after = min((other.x for other in placed if other.x > one.x), default=plot.right())
        rows = 2 if after - one.x >= 2 * letter + 2 and covered.isEmpty() else 1
        labels.append(_fitted(one, font, plot.bottom() - top - _GAP, rows).turned().at(one.x + 1, top))
    return labels


def _fitted(caption: Caption, font: QFont, room: float, rows: int) -> Label:
    """With all its texts; or, if they are too long, with the first and the number of the others."""
    colour = caption.colour.name()
    label = fitted_label(", ".join((caption.text, *caption.joined)), font, colour, room, rows)
    if label.cut and caption.joined:
        more = f" +{len(caption.joined)}"
        first = fitted_label(caption.text, font, colour, room - QFontMetricsF(font).horizontalAdvance(more))
        return replace(plain_label(first.text + more, first.font, colour), cut=first.cut)
    return label


class CaptionsItem(ViewItem):
    """Paints them at its own depth among the layers."""

    def __init__(self) -> None:
        super().__init__()
        self._labels: Sequence[Label] = ()
        self._ground = QColor()

    def set_captions(self, labels: Sequence[Label], ground: QColor, view: QRectF) -> None:
        if labels or self._labels:
            self._labels, self._ground = labels, ground
            self._changed(QPen(), view)

    def captions(self) -> Sequence[Label]:
        return self._labels

    def paint(self, painter: QPainter, *_: object) -> None:
        in_scene(self, painter)
        for label in self._labels:
            label.paint(painter, self._ground)
