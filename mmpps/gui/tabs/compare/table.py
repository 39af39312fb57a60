"""The ranking, with a button in each row to adopt its model."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor, QResizeEvent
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

# In heights of a line: the widest that a name is before it wraps, and the room that a remark should have.
_WIDEST_NAME, _REMARK = 20, 22
# The columns of the misfit and of the number of parameters, which give way to the remarks. An export has them.
_SPARE_COLUMNS = (3, 2)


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
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setHighlightSections(False)
        self.cellActivated.connect(lambda row, _: self._adopt(row))

    @property
    def selected(self) -> Fit | None:
        rows = self.selectionModel().selectedRows()
        return self._comparison.fits[rows[0].row()] if rows and self._comparison else None

    def show_ranking(self, comparison: "Comparison | None", in_use: Model) -> None:
        if comparison is not self._comparison:
            self.clearSelection()
            self.setRowCount(0)
            self._comparison, self.buttons = comparison, []
            self._fill()
            for row, fit in enumerate(self._fits):
                button = QPushButton()
                button.setAccessibleName(tr("Use {model}", model=title(fit.model)))
                button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
                button.clicked.connect(lambda _=False, row=row: self._adopt(row))
                self.buttons.append(button)
                self.setCellWidget(row, self.columnCount() - 1, button)
        for button, fit in zip(self.buttons, self._fits, strict=True):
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
        header.setSectionResizeMode(len(grid.header) - 1, QHeaderView.ResizeMode.Stretch)
        self._share_width()

    def _share_width(self) -> None:
        if not self.rowCount():
            return
        line, remark = self.fontMetrics().height(), self.columnCount() - 2
        for column in range(remark):
            self.showColumn(column)
            self.resizeColumnToContents(column)
        longest = max(self.fontMetrics().horizontalAdvance(title(fit.model)) for fit in self._fits)
        self.setColumnWidth(1, min(longest + line, _WIDEST_NAME * line, self.width() // 3))
        self.setColumnWidth(remark + 1, self.fontMetrics().horizontalAdvance(tr("In use")) + 20)
        for column in _SPARE_COLUMNS:
            taken = sum(self.columnWidth(other) for other in range(remark + 2) if other != remark)
            self.setColumnHidden(column, self.viewport().width() - taken < _REMARK * line)
        self.verticalHeader().setMinimumSectionSize(line + 8)
        self.resizeRowsToContents()

    @property
    def _fits(self) -> tuple[Fit, ...]:
        return self._comparison.fits if self._comparison else ()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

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
