"""A graph's texts, each with its place, so that they can be kept apart and checked. All are plain text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextLayout, QTextOption

from mmpps.gui.widgets import theme
from mmpps.words import tr

# A text with no room is set at these shares of its size, and only then cut short.
SHRINKS = (1.0, 0.9, 0.8)


@dataclass(frozen=True)
class Label:
    """`lines` that fill `box`, in the scene. An `upright` one reads upwards. One that is `cut` has lost its end."""

    lines: tuple[str, ...]
    font: QFont
    colour: str
    box: QRectF
    centred: bool = False
    upright: bool = False
    cut: bool = False

    @property
    def text(self) -> str:
        return " ".join(self.lines)

    def at(self, left: float, top: float) -> "Label":
        return replace(self, box=QRectF(left, top, self.box.width(), self.box.height()))

    def turned(self) -> "Label":
        return replace(self, box=self.box.transposed(), upright=True)

    def paint(self, painter: QPainter, ground: QColor | None = None) -> None:
        if ground is not None:
            painter.fillRect(self.box, ground)
        metrics, length = QFontMetricsF(self.font), self.box.height() if self.upright else self.box.width()
        painter.save()
        painter.setFont(self.font)
        painter.setPen(QColor(self.colour))
        painter.translate(self.box.bottomLeft() if self.upright else self.box.topLeft())
        if self.upright:
            painter.rotate(-90)
        for row, line in enumerate(self.lines):
            indent = (length - metrics.horizontalAdvance(line)) / 2 if self.centred else 0
            painter.drawText(QPointF(indent, row * metrics.height() + metrics.ascent()), line)
        painter.restore()


def plain_label(text: str, font: QFont, colour: str) -> Label:
    """On one line of any length, at the origin."""
    metrics, text = QFontMetricsF(font), _one_line(text)
    return Label((text,), font, colour, QRectF(0, 0, metrics.horizontalAdvance(text), metrics.height()))


def fitted_label(
    text: str, font: QFont, colour: str, width: float, rows: int = 1, *, centred: bool = False
) -> Label:
    """On up to so many `rows` of that `width`, at the origin. A blank text takes no room."""
    if not (text := _one_line(text)):
        return Label((), font, colour, QRectF())
    if (whole := plain_label(text, font, colour)).box.width() <= width:
        return whole
    for shrink in SHRINKS:
        smaller = theme.scaled(font, shrink, bold=font.bold())
        lines, metrics = _wrapped(text, smaller, width), QFontMetricsF(smaller)
        if fits := len(lines) <= rows and max(map(metrics.horizontalAdvance, lines)) <= width + 0.5:
            break
    if not fits:
        lines = [*lines[: rows - 1], " ".join(lines[rows - 1 :])] if len(lines) > rows else lines
        lines = [metrics.elidedText(line, Qt.TextElideMode.ElideRight, max(width, 0)) for line in lines]
    box = QRectF(0, 0, max(map(metrics.horizontalAdvance, lines)), len(lines) * metrics.height())
    return Label(tuple(lines), smaller, colour, box, centred, cut=not fits)


def _one_line(text: str) -> str:
    return " ".join(filter(None, " ".join(text.replace("\t", " ").splitlines()).split(" ")))


def _wrapped(text: str, font: QFont, width: float) -> list[str]:
    layout, option = QTextLayout(text, font), QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WordWrap)
    layout.setTextOption(option)
    # Qt counts in UTF-16.
    units, lines = text.encode("utf-16-le", "surrogatepass"), []
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(max(width, 1))
        part = units[2 * line.textStart() : 2 * (line.textStart() + line.textLength())]
        lines.append(part.decode("utf-16-le", "replace").strip())
    layout.endLayout()
    return lines or [""]


def faults(labels: Sequence[Label], page: QRectF) -> list[str]:
    """A sentence on each text that is cut short, runs off the `page` or lies on another."""
    # Half a pixel is rounding.
    boxes = [(one, one.box.adjusted(0.5, 0.5, -0.5, -0.5)) for one in labels if one.text]
    found = [
        tr("“{text}” does not fit.", text=one.text) for one, box in boxes if one.cut or not page.contains(box)
    ]
    return found + [
        tr("“{text}” overlaps “{other}”.", text=one.text, other=other.text)
        for (one, box), (other, others_box) in combinations(boxes, 2)
        if box.intersects(others_box)
    ]
