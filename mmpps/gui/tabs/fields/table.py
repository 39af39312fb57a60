"""The table of fields, which fits itself to the width that it is given."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from mmpps.gui.tabs.fields.model import FieldsModel
from mmpps.gui.widgets import theme
from mmpps.words import tr

# The last columns, the statistics and the number of counts, give way in a narrow window; an export has them.
_SPARE_COLUMNS = 4
# In lines of text: the widest that a column grows, and the narrowest to which the fields' names are cut.
_WIDEST, _NARROWEST_NAME = 16, 6
_PADDING = 10
_SAMPLED_ROWS = 20


class FieldsTable(QTableView):
    def __init__(self, rows: FieldsModel) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self._rows = rows
        self.setAccessibleName(tr("The fit of each field"))
        self.setModel(rows)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self._room = 0
        rows.modelReset.connect(self._fit_columns)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._room != self._width_to_fill():
            self._fit_columns()

    def _width_to_fill(self) -> int:
        """Room is always left for the scroll bar, whose coming and going would otherwise move the columns."""
        return self.contentsRect().width() - self.verticalScrollBar().sizeHint().width()

    def _widths(self) -> list[int]:
        """Qt's own would leave room for a sorting arrow in every heading."""
        rows, plain = self._rows, self.fontMetrics()
        bold = QFontMetrics(theme.scaled(self.font(), 1, bold=True))
        sample = range(0, rows.rowCount(), max(rows.rowCount() // _SAMPLED_ROWS, 1))
        return [
            min(
                max(
                    [
                        bold.size(0, rows.headerData(column, Qt.Orientation.Horizontal)).width(),
                        *(plain.size(0, rows.text(row, column)).width() for row in sample),
                    ]
                )
                + _PADDING,
                _WIDEST * plain.height(),
            )
            for column in range(rows.columnCount())
        ]

    def _fit_columns(self) -> None:
        """Where room is short, ranges go under their estimates; then the last columns go; then names are cut."""
        self._room, line = self._width_to_fill(), self.fontMetrics().height()
        self._rows.ranges_below = False
        if sum(widths := self._widths()) > self._room:
            self._rows.ranges_below = True
            widths = self._widths()
        if not (count := len(widths)):
            return
        while sum(widths) > self._room and len(widths) > count - _SPARE_COLUMNS:
            widths.pop()
        spare = self._room - sum(widths)
        widths[0] = max(widths[0] + min(spare, 0), min(widths[0], _NARROWEST_NAME * line))
        for column in range(count):
            self.setColumnHidden(column, column >= len(widths))
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width + max(spare, 0) // len(widths))
        self.verticalHeader().setDefaultSectionSize(line * (1 + self._rows.ranges_below) + 8)
        self.viewport().update()
