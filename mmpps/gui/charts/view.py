"""A chart on the screen, with the menu that copies and saves it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QMenu

from mmpps.gui.charts.canvas import ChartCanvas
from mmpps.gui.widgets.commands import Command, fill
from mmpps.words import tr


class ChartView(ChartCanvas):
    def commands(self) -> list[Command | None]:
        from mmpps.gui.charts.saving import copy_chart, save_chart

        if self.chart is None:
            return []
        return [
            Command("copy-graph", tr("&Copy graph"), partial(copy_chart, self.chart)),
            Command("save-graph", tr("&Save graph as…"), partial(save_chart, self, self.chart)),
            Command("show-all", tr("Show &all"), self.show_all),
        ]

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.chart:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            fill(menu, self.commands())
            menu.popup(event.globalPos())
