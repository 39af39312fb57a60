"""One model's fits of all the fields, for a table and a sheet of graphs to show."""

import textwrap
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from mmpps.fitting.result import Fit
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.report.blocks import Cell
from mmpps.report.fields.tables import NO_THRESHOLDS, field_header, field_row, in_order
from mmpps.workflows.trial import Thresholds

Index = QModelIndex | QPersistentModelIndex
# Letters to a line of a heading, so that none is much wider than its numbers.
_HEADER_WIDTH = 8
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


class FieldsModel(QAbstractTableModel):
    """A row's text is made when it is first seen, so that thousands of fields cost only a screenful."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.fits: list[Fit] = []
        self._all: Sequence[Fit] = ()
        self._cells: dict[Fit, tuple[Cell, ...]] = {}
        self.thresholds = NO_THRESHOLDS
        self.ranges_below = False
        self._header: tuple[str, ...] = ()
        self._column, self._descending, self._flagged_only = -1, False, False

    def show(self, fits: Sequence[Fit], thresholds: Thresholds = NO_THRESHOLDS) -> None:
        self._all, self.thresholds, self._cells = fits, thresholds, {}
        self._arrange()

    def show_flagged_only(self, only: bool) -> None:
        self._flagged_only = only
        self._arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._column, self._descending = column, order == Qt.SortOrder.DescendingOrder
        self._arrange()

    def _arrange(self) -> None:
        self.beginResetModel()
        self._header = field_header(self._all[0], self.thresholds) if self._all else ()
        self.fits = [fit for fit in self._all if not (self._flagged_only and fit.status == "ok")]
        if 0 <= self._column < len(self._header):
            self.fits = in_order(self.fits, self._column, self.thresholds, descending=self._descending)
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.fits)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        shown = role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        if not shown or section >= len(self._header):
            return None
        return textwrap.fill(self._header[section], _HEADER_WIDTH, break_long_words=False)

    def cells(self, row: int) -> tuple[Cell, ...]:
        fit = self.fits[row]
        if fit not in self._cells:
            self._cells[fit] = field_row(fit, self.thresholds)
        return self._cells[fit]

    def text(self, row: int, column: int) -> str:
        text = self.cells(row)[column].text
        return text.replace(" (", "\n(") if self.ranges_below and column > 1 else text

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role == _Role.TextAlignmentRole and index.column() > 1:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.ForegroundRole and index.column() == 1:
            colours = theme.colours()
            return QColor(colours.good if self.fits[index.row()].status == "ok" else colours.alarm)
        if role in (_Role.ToolTipRole, _Role.AccessibleDescriptionRole):
            name, verdict = self.cells(index.row())[:2]
            text = f"{name.text}: {verdict.tip or verdict.text}"
            return tooltip(text) if role == _Role.ToolTipRole else text
        return None
