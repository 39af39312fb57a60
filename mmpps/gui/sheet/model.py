"""A dataset as Qt's table model."""

import re
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal

from mmpps.data.dataset import Dataset
from mmpps.data.findings import quoted
from mmpps.data.roles import ROLES
from mmpps.data.table import Cell, Table
from mmpps.gui.widgets.commands import tooltip
from mmpps.words import mark, tr

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_TEXT = (int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.EditRole))
_TIP, _SPOKEN = int(Qt.ItemDataRole.ToolTipRole), int(Qt.ItemDataRole.AccessibleDescriptionRole)
_SPARE_ROWS = 40
# So many decimals come from a spreadsheet's formula.
_COMPUTED = re.compile(r"-?\d+([.,])\d{7,}")
_COMBINED = {
    "replicates": mark("{role}, replicate"),
    "sum": mark("{role}, summed"),
    "separate": mark("{role}, apart"),
}


def role_label(dataset: Dataset, column: int) -> str:
    """A column's role, and how it joins the other columns that have it."""
    role = dataset.columns[column].role
    if role in ("pest", "enemy") and dataset.roles.count(role) > 1:
        short, combine = (tr("Pest"), dataset.pests) if role == "pest" else (tr("Enemy"), dataset.enemies)
        return tr(_COMBINED[combine], role=short)
    return tr(ROLES[role])


class SheetModel(QAbstractTableModel):
    """Holds no data of its own: `typed` asks for an edit, and `show` brings the result.

    An editable sheet has blank rows under its last, so that there is always somewhere to type.
    """

    typed = Signal(int, int, str)

    def __init__(self, parent: QObject, *, editable: bool) -> None:
        super().__init__(parent)
        self.dataset = Dataset(Table(), ())
        self.bad: Mapping[Cell, str] = {}
        self.reasons: Mapping[int, str] = {}
        self.labels: list[str] = []
        self._spare = _SPARE_ROWS if editable else 0
        self._rows = self._columns = 0
        self._out_rows: frozenset[int] = frozenset()
        self._out_cells: frozenset[Cell] = frozenset()
        self._flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if editable:
            self._flags |= Qt.ItemFlag.ItemIsEditable

    def show(self, dataset: Dataset) -> None:
        """Without a reset, so that the cursor and the scroll position stay where they are."""
        table, self.dataset = dataset.table, dataset
        self._out_rows, self._out_cells = frozenset(table.left_out), frozenset(table.left_out_cells)
        self.labels = [role_label(dataset, column) for column in range(table.width)]
        self._resize(len(table.rows) + self._spare, table.width)
        if self._rows and self._columns:
            self.dataChanged.emit(self.index(0, 0), self.index(self._rows - 1, self._columns - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self._columns - 1)

    def _resize(self, rows: int, columns: int) -> None:
        if rows > self._rows:
            self.beginInsertRows(_ROOT, self._rows, rows - 1)
            self._rows = rows
            self.endInsertRows()
        elif rows < self._rows:
            self.beginRemoveRows(_ROOT, rows, self._rows - 1)
            self._rows = rows
            self.endRemoveRows()
        if columns > self._columns:
            self.beginInsertColumns(_ROOT, self._columns, columns - 1)
            self._columns = columns
            self.endInsertColumns()
        elif columns < self._columns:
            self.beginRemoveColumns(_ROOT, columns, self._columns - 1)
            self._columns = columns
            self.endRemoveColumns()

    def text(self, row: int, column: int) -> str:
        table = self.dataset.table
        return table.rows[row][column] if 0 <= row < len(table.rows) and 0 <= column < table.width else ""

    def shown(self, row: int, column: int) -> str:
        """A cell as it is drawn. Editing, copying and the tooltip give all of its digits."""
        text = self.text(row, column)[:200]
        if long := _COMPUTED.fullmatch(text):
            value = float(text.replace(",", "."))
            return (f"{value:.3f}" if abs(value) >= 1 else f"{value:.4g}").replace(".", long[1])
        return " ".join(text.split())

    def is_left_out(self, row: int, column: int) -> bool:
        return row in self._out_rows or (row, column) in self._out_cells

    def remark(self, row: int, column: int) -> str:
        """Why a cell is marked; blank if it is not."""
        if reason := self.bad.get((row, column)):
            text = self.text(row, column)
            return f"{quoted(text) if text.strip() else tr('The empty cell')} {reason}."
        if row in self.reasons:
            return tr("Left out: {reason}.", reason=self.reasons[row])
        return tr("Left out of the fit.") if self.is_left_out(row, column) else ""

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._rows

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._columns

    def flags(self, index: Index) -> Qt.ItemFlag:
        return self._flags

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role in _TEXT:
            return self.text(index.row(), index.column())
        if role == _TIP:
            text = self.text(index.row(), index.column())
            return tooltip(self.remark(index.row(), index.column()) or (text if len(text) > 8 else ""))
        return self.remark(index.row(), index.column()) if role == _SPOKEN else None

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if value != self.text(index.row(), index.column()):
            self.typed.emit(index.row(), index.column(), value)
        return True

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if role != _TEXT[0] and role != _TIP:
            return None
        table = self.dataset.table
        if orientation == Qt.Orientation.Vertical:
            return str(table.first_row + section) if role != _TIP else None
        if section >= table.width:
            return None
        text = f"{table.title(section)} ({self.labels[section]})"
        return tooltip(text) if role == _TIP else text
