"""All the text of one graph, kept steady from one redraw to the next."""

from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from mmpps.gui.charts.captions import rule_captions
from mmpps.gui.charts.frame import MARGIN, Frame, Parts, lay_out
from mmpps.gui.charts.labels import Label
from mmpps.gui.charts.legend import look_of, would_wrap
from mmpps.gui.charts.line_labels import label_lines, names_a_line
from mmpps.gui.charts.style import Style
from mmpps.report.chart import Chart


class Lettering:
    """Where a legend would wrap, lines are named in the plot; those with no clear place there stay in the legend."""

    def __init__(self) -> None:
        self.frame: Frame | None = None
        self.captions: list[Label] = []
        self.names: dict[str, Label] = {}
        self._setting: tuple[object, ...] = ()
        self._framed: Parts | None = None
        self._named: set[str] = set()

    @property
    def labels(self) -> list[Label]:
        return [*self.frame.texts, *self.captions, *self.names.values()] if self.frame else []

    def forget(self) -> None:
        self.frame, self._setting = None, ()

    def arrange(
        self, parts: Parts, chart: Chart, style: Style, view: QRectF, page: QRectF, *, dragging: bool
    ) -> Frame:
        """While something in the plot is being dragged, the frame stays as it is.

        A name that once found no place stays in the legend, or a slider would make the plot jump to and fro.
        """
        steady = dragging and self.frame is not None
        setting = [look_of(one) for one in parts.legend], style, page, parts.place
        if setting != self._setting and not steady:
            wraps = parts.place == "auto" and would_wrap(parts.legend, style, page.width() - 2 * MARGIN)
            direct = parts.legend if wraps or parts.place == "lines" else ()
            self._setting, self._framed, self.names = setting, None, {}
            self._named = {one.label for one in direct if names_a_line(one, chart)}
        while True:
            lines = [one for one in parts.legend if one.label in self._named and names_a_line(one, chart)]
            if self.frame is None or (replace(parts, legend=()) != self._framed and not steady):
                rest = [one for one in parts.legend if not any(one is line for line in lines)]
                self.frame = lay_out(replace(parts, legend=rest), style, page)
                self._framed = replace(parts, legend=())
            plot, covered = self.frame.plot, self.frame.covered
            self.captions = rule_captions(chart, style, view, plot, covered)
            taken = [box for box in (covered, *(one.box for one in self.captions)) if not box.isEmpty()]
            self.names = label_lines(lines, chart, style, view, plot, taken, self.names) if lines else {}
            if steady or all(one.label in self.names for one in lines):
                return self.frame
            self._named, self._framed = set(self.names), None

    def paint(self, painter: QPainter, style: Style, exposed: QRectF) -> None:
        """All but the captions of rules, which lie among the layers."""
        if self.frame:
            self.frame.paint(painter, style, exposed)
            for name in self.names.values():
                name.paint(painter, style.veil(0.6))
