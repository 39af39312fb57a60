"""The labels of a chart's upright rules, laid out together so that none hides another or leaves the plot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from mmpps.gui.charts.marks import RuleItem, ViewItem, in_scene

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


def _fitted(caption: Caption, metrics: QFontMetricsF, room: float) -> Caption:
    """With all its texts in one line; or, if that is too long, with the first and the number of the others."""
    text = " ".join(", ".join((caption.text, *caption.joined)).split())
    if metrics.horizontalAdvance(text) > room:
        more = f" +{len(caption.joined)}" if caption.joined else ""
        first, left = " ".join(caption.text.split()), room - metrics.horizontalAdvance(more)
        text = metrics.elidedText(first, Qt.TextElideMode.ElideRight, left) + more
    return replace(caption, text=text, joined=())


class CaptionsItem(ViewItem):
    """Reads upwards. It asks the rules where they are as it paints, so it follows a zoom, a resize and a drag."""

    def __init__(self) -> None:
        super().__init__()
        self._rules: Sequence[RuleItem] = ()
        self._font, self._paper = QFont(), QColor()

    def set_rules(self, rules: Sequence[RuleItem], font: QFont, paper: QColor, view: QRectF) -> None:
        if rules or self._rules:
            self._rules, self._font, self._paper = rules, font, paper
            self._changed(QPen(), view)

    def captions(self) -> list[Caption]:
        """As they are drawn: placed, and cut short to the plot's height."""
        plot, metrics = self.mapRectToScene(self.boundingRect()), QFontMetricsF(self._font)
        wanted = [Caption(rule.scenePos().x(), rule.layer.label, rule.pen.color()) for rule in self._rules]
        placed = place(wanted, plot.left(), plot.right(), metrics.height() + 2)
        return [_fitted(one, metrics, plot.height() - 2 * _GAP) for one in placed]

    def paint(self, painter: QPainter, *_: object) -> None:
        if not self._rules:
            return
        top, metrics = self.mapRectToScene(self.boundingRect()).top(), QFontMetricsF(self._font)
        in_scene(self, painter)
        painter.setFont(self._font)
        painter.rotate(-90)
        for one in self.captions():
            length = metrics.horizontalAdvance(one.text)
            box = QRectF(-top - _GAP - length, one.x + 1, length, metrics.height())
            painter.fillRect(box, self._paper)
            painter.setPen(one.colour)
            painter.drawText(QPointF(box.left(), box.top() + metrics.ascent()), one.text)
