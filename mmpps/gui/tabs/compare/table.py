"""The ranking, with a button in each row to adopt its model."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QPushButton, QTableWidget, QTableWidgetItem

from mmpps.fitting.result import Fit
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.models.catalogue import title
from mmpps.models.declaration import Model
from mmpps.report.blocks import Cell
from mmpps.report.fit.compare import ranking_grid
from mmpps.words import MISSING, tr

if TYPE_CHECKING:
    from mmpps.fitting.compare import Comparison

_WIDEST_NAME = 15
"""In heights of a line."""


class RankingTable(QTableWidget):
    """`adopted` gives the fit whose button was pressed, or whose row was activated by Enter or a double
    click.
    """

    adopted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._comparison: Comparison | None = None
        self.buttons: list[QPushButton] = []
        self.setAccessibleName(tr("Ranking"))
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setHighlightSections(False)
        self.cellActivated.connect(lambda row, _: self._adopt(row))

    @property
    def selected(self) -> Fit | None:
        rows = self.selectionModel().selectedRows()
        return self._comparison.fits[rows[0].row()] if rows and self._comparison else None

    @property
    def remark(self) -> str:
        """That of the selected row, which its column has seldom room for."""
        rows = self.selectionModel().selectedRows()
        item = self.item(rows[0].row(), self.columnCount() - 2) if rows else None
        return item.text() if item else ""

    def show_ranking(self, comparison: "Comparison | None", in_use: Model) -> None:
        if comparison is not self._comparison:
            self.clearSelection()
            self.setRowCount(0)
            self._comparison, self.buttons = comparison, []
            self._fill()
            for row, fit in enumerate(comparison.fits if comparison else ()):
                button = QPushButton()
                button.setAccessibleName(tr("Use {model}", model=title(fit.model)))
                button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
                button.clicked.connect(lambda _=False, row=row: self._adopt(row))
                self.buttons.append(button)
                self.setCellWidget(row, self.columnCount() - 1, button)
        for button, fit in zip(self.buttons, comparison.fits if comparison else (), strict=True):
            reason = fit.warnings[0].text if fit.status == "failed" else ""
            reason = tr("This is the model in use.") if fit.model is in_use else reason
            button.setText(tr("In use") if fit.model is in_use else tr("Use"))
            button.setEnabled(not reason)
            button.setToolTip(tooltip(reason or button.accessibleName()))

    def _adopt(self, row: int) -> None:
        if self._comparison and self._comparison.fits[row].status != "failed":
            self.adopted.emit(self._comparison.fits[row])

    def _fill(self) -> None:
        if self._comparison is None:
            return
        grid, header = ranking_grid(self._comparison), self.horizontalHeader()
        self.setColumnCount(len(grid.header) + 1)
        self.setRowCount(len(grid.rows))
        for column, cell in enumerate((*grid.header, "")):
            self.setHorizontalHeaderItem(column, _item(cell, False))
        for row, cells in enumerate(grid.rows):
            for column, (cell, numeric) in enumerate(zip(cells, grid.numeric, strict=True)):
                self.setItem(row, column, _item(cell, numeric or cell == Cell(MISSING)))
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.resizeColumnsToContents()
        self.setColumnWidth(1, min(self.columnWidth(1), _WIDEST_NAME * self.fontMetrics().height()))
        self.setColumnWidth(len(grid.header), self.fontMetrics().horizontalAdvance(tr("In use")) + 20)
        header.setSectionResizeMode(len(grid.header) - 1, QHeaderView.ResizeMode.Stretch)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange) and hasattr(self, "buttons"):
            self._fill()


def _item(given: str | Cell, numeric: bool) -> QTableWidgetItem:
    cell, colours = given if isinstance(given, Cell) else Cell(given), theme.colours()
    item = QTableWidgetItem(cell.text)
    item.setToolTip(tooltip(cell.tip or cell.text))
    side = Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft
    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    if colour := {"warning": colours.alarm, "good": colours.good, "quiet": colours.grey}.get(cell.tone):
        item.setForeground(QColor(colour))
    return item
