"""All the text of one graph, kept steady from one redraw to the next."""

from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from mmpps.gui.charts.captions import rule_captions
from mmpps.gui.charts.frame import MARGIN, Frame, Parts, lay_out
from mmpps.gui.charts.labels import Label
from mmpps.gui.charts.legend import would_wrap
from mmpps.gui.charts.line_labels import label_lines, names_a_line
from mmpps.gui.charts.style import Style
from mmpps.report.chart import Chart, Drawn


class Lettering:
    """Where a legend would wrap, lines are named in the plot; those with no clear place there stay in the legend."""

    def __init__(self) -> None:
        self.frame: Frame | None = None
        self.captions: list[Label] = []
        self.names: dict[str, Label] = {}
        self._setting: tuple[object, ...] = ()
        self._in_legend: set[str] = set()

    @property
    def labels(self) -> list[Label]:
        return [*self.frame.texts, *self.captions, *self.names.values()] if self.frame else []

    def forget(self) -> None:
        self.frame, self._setting = None, ()

    def arrange(self, parts: Parts, chart: Chart, style: Style, view: QRectF, page: QRectF) -> Frame:
        """A name that once found no place stays in the legend, or a slider would make the plot jump to and fro."""
        if (setting := ([one.label for one in parts.legend], style, page, parts.place)) != self._setting:
            self._setting, self._in_legend, self.names = setting, set(), {}
        wraps = parts.place == "auto" and would_wrap(parts.legend, style, page.width() - 2 * MARGIN)
        lines = (
            [one for one in parts.legend if names_a_line(one, chart)]
            if wraps or parts.place == "lines"
            else []
        )
        while True:
            lines = [one for one in lines if one.label not in self._in_legend]
            rest = [one for one in parts.legend if not any(one is line for line in lines)]
            self.frame = frame = lay_out(replace(parts, legend=rest), style, page)
            self._name(lines, chart, style, view, frame)
            if not (unplaced := {one.label for one in lines} - set(self.names)):
                return frame
            self._in_legend |= unplaced

    def follow(self, parts: Parts, chart: Chart, style: Style, view: QRectF, frame: Frame) -> Frame:
        """Within a `frame` that must stay as it is, since something in its plot is being dragged."""
        listed = {text.text for _, text in frame.legend.entries}
        lines = [one for one in parts.legend if one.label not in listed and names_a_line(one, chart)]
        self._name(lines, chart, style, view, frame)
        return frame

    def _name(self, lines: list[Drawn], chart: Chart, style: Style, view: QRectF, frame: Frame) -> None:
        self.captions = rule_captions(chart, style, view, frame.plot, frame.covered)
        taken = [caption.box for caption in self.captions] + [frame.covered] * (not frame.covered.isEmpty())
        self.names = label_lines(lines, chart, style, view, frame.plot, taken, self.names) if lines else {}

    def paint(self, painter: QPainter, style: Style) -> None:
        """All but the captions of rules, which lie among the layers."""
        if self.frame:
            self.frame.paint(painter, style)
            for name in self.names.values():
                name.paint(painter, style.veil(0.6))
