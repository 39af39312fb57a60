"""A chart on the screen, in the format that the project has for it, with the menu that formats, copies and saves it."""

from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QShowEvent

from mmpps.gui.charts.canvas import ChartCanvas
from mmpps.gui.charts.commands import graph_commands, open_format_dialog, pop_up
from mmpps.gui.charts.formats import session_of
from mmpps.gui.session import Session
from mmpps.gui.widgets.commands import Command
from mmpps.report.chart import Chart
from mmpps.report.formatting import formatted
from mmpps.words import tr


class ChartView(ChartCanvas):
    """A double click on the title, the legend or an axis asks for the format."""

    _session: Session | None = None

    def _formatted(self, chart: Chart) -> Chart:
        if self._session is None and (session := session_of(self)):
            self._session = session
            session.changed.connect(self._follow_format)
        return formatted(chart, self._session.project.graphs) if self._session else chart

    def _follow_format(self) -> None:
        chart, drawing = self.chart, self.drawing
        if chart and drawing and self.isVisible() and self._formatted(chart).format != drawing.chart.format:
            self.show_chart(chart)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_format()

    def commands(self) -> list[Command | None]:
        if self.chart is None:
            return []
        return [
            *graph_commands(self, self.chart, self.partner and self.partner.chart),
            Command("show-all", tr("Show &all"), self.show_all),
        ]

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.chart:
            pop_up(self, self.commands(), event.globalPos())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.chart and not self.box.geometry().contains(event.position()):
            open_format_dialog(self, self.chart, self.partner and self.partner.chart)
        else:
            super().mouseDoubleClickEvent(event)
