"""The edits that can be made to the table of counts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from itertools import product
from typing import TypeVar

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QObject, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QInputDialog,
    QWidget,
)

from mmpps.data import limits
from mmpps.data.dataset import Dataset
from mmpps.data.roles import Role
from mmpps.data.table import Row, Table
from mmpps.data.values import is_value
from mmpps.errors import Cancelled, InputError
from mmpps.gui.session import Session
from mmpps.gui.sheet import clipboard
from mmpps.gui.sheet.view import SheetView
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.waiting import wait_for
from mmpps.words import tr

_CELLS_AT_ONCE = 20_000
_Result = TypeVar("_Result")


class SheetEditor(QWidget):
    """Every change is one undo step. The public methods are the commands of the menus.

    One that takes a `column` works on the cursor's if it is given none.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.view = SheetView(self, editable=True)
        self.view.sheet.typed.connect(self._typed)
        self.view.header.sectionDoubleClicked.connect(self.rename_column)
        self.view.installEventFilter(self)
        self.setFocusProxy(self.view)

    @property
    def dataset(self) -> Dataset:
        return self.session.project.dataset

    def _apply(self, name: str, dataset: Dataset) -> None:
        self.session.edit(name, replace(self.session.project, dataset=dataset))

    def _worked(self, name: str, size: int, work: Callable[[], _Result]) -> _Result | None:
        """Off the window's thread if it touches many cells. None if it is refused or cancelled."""
        try:
            return work() if size <= _CELLS_AT_ONCE else wait_for(self, name, lambda _: work())
        except InputError as refusal:
            complain(self, str(refusal))
        except Cancelled:
            pass
        return None

    def _edit(self, name: str, size: int, change: Callable[[Table], Table]) -> None:
        dataset = self.dataset
        if (table := self._worked(name, size, partial(change, dataset.table))) is not None:
            self._apply(name, dataset.with_table(table))

    def _typed(self, row: int, column: int, text: str) -> None:
        self._edit(tr("Type in a cell"), 1, lambda table: table.with_cell(row, column, text))

    def _selected_cells(self) -> int:
        return sum(len(rows) * len(columns) for rows, columns in self.view.blocks())

    def copy(self) -> None:
        """The selected rows and columns; whole columns come with their headers."""
        if editor := self.view.editor():
            editor.copy()
            return
        table, columns, rows = self.dataset.table, self.view.chosen_columns(), self.view.chosen_rows()
        whole = all(len(span) == self.view.sheet.rowCount() for span, _ in self.view.blocks())

        def write() -> str:
            lines = [table.header] * whole + [table.rows[row] for row in rows]
            return clipboard.as_text([line[at] for at in columns] for line in lines)

        if (text := self._worked(tr("Copy"), self._selected_cells(), write)) is not None:
            QGuiApplication.clipboard().setText(text)

    def cut(self) -> None:
        if editor := self.view.editor():
            editor.cut()
            return
        self.copy()
        self._clear(tr("Cut"))

    def clear(self) -> None:
        self._clear(tr("Clear cells"))

    def _clear(self, name: str) -> None:
        blocks = self.view.blocks()
        self._edit(
            name,
            self._selected_cells(),
            lambda table: reduce(lambda part, block: part.cleared(*block), blocks, table),
        )

    def paste(self) -> None:
        """At the cursor. A whole table pasted into a blank sheet goes through the import preview."""
        text = QGuiApplication.clipboard().text()
        if (editor := self.view.editor()) and not {"\t", "\n"} & set(text.rstrip("\r\n")):
            editor.insert(text.rstrip("\r\n"))
            return
        self.view.finish_typing()
        if not text:
            complain(self, tr("There is no text on the clipboard. Copy some cells in a spreadsheet first."))
            return
        block = self._worked(tr("Paste"), len(text) // 2, partial(clipboard.as_block, text))
        if not block:
            return
        if self.dataset.is_empty and clipboard.is_whole_table(block):
            from mmpps.gui.sheet import preview

            if dataset := preview.import_text(self, text):
                self._apply(tr("Paste"), dataset)
            return
        self._paste_block(block)

    def _paste_block(self, block: list[Row]) -> None:
        rows, columns = self.view.blocks()[0]
        table = self.dataset.table
        if (
            len(block) > 1
            and rows.start == 0
            and not any(map(is_value, block[0]))
            and any(map(is_value, block[1]))
        ):
            header, block = block[0], block[1:]
        else:
            header = ()
        if len(block) == 1 == len(block[0]):
            count = len(rows) if len(rows) < self.view.sheet.rowCount() else max(len(table.rows), 1)
            block = [block[0] * len(columns)] * count
        bottom, right = rows.start + len(block), columns.start + max(len(header), *map(len, block[:1000]))

        def change(table: Table) -> Table:
            limits.check_shape(max(bottom, len(table.rows)), max(right, table.width))
            table = table.widened(right).with_block(rows.start, columns.start, block)
            for at, name in enumerate(header, columns.start):
                table = table.renamed(at, name)
            return table

        self._edit(tr("Paste"), len(block) * len(block[0]) + len(table.rows) * (right > table.width), change)
        sheet = self.view.sheet
        pasted = QItemSelection(sheet.index(rows.start, columns.start), sheet.index(bottom - 1, right - 1))
        self.view.selectionModel().select(pasted, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def insert_rows(self) -> None:
        """As many as are selected, above them."""
        self.view.finish_typing()
        if rows := self.view.chosen_rows():
            self._edit(tr("Insert rows"), 1, lambda table: table.with_rows_inserted(rows[0], len(rows)))

    def delete_rows(self) -> None:
        self.view.finish_typing()
        if rows := self.view.chosen_rows():
            self._edit(tr("Delete rows"), len(rows), lambda table: table.without_rows(rows))
            self.view.go_to(rows[0], max(self.view.currentIndex().column(), 0))

    def toggle_left_out(self) -> None:
        """Leaves the selection out of the fit, or takes it back in.

        Some of a row's counts are left out alone; any other selection stands for whole rows.
        """
        self.view.finish_typing()
        rows, columns, sheet = self.view.chosen_rows(), self.view.chosen_columns(), self.view.sheet
        if not rows:
            return
        out = not sheet.is_left_out(rows[0], columns[0])
        name = tr("Leave out") if out else tr("Take back in")
        counts = set(self.dataset.having("pest", "enemy"))
        if set(columns) < counts and (out or rows[0] not in self.dataset.table.left_out):
            blocks = self.view.blocks()
            cells = (cell for block in blocks for cell in product(*block))
            self._edit(name, self._selected_cells(), lambda table: table.with_cells_left_out(cells, out))
        else:
            self._edit(name, len(rows), lambda table: table.with_left_out(rows, out))

    def add_column(self) -> None:
        self.view.finish_typing()
        table = self.dataset.table
        self._edit(tr("Add a column"), len(table.rows), lambda table: table.widened(table.width + 1))
        self.view.go_to(max(self.view.currentIndex().row(), 0), self.dataset.table.width - 1)

    def delete_column(self, column: int | None = None) -> None:
        self.view.finish_typing()
        dataset, name = self.dataset, tr("Delete a column")
        remove = partial(dataset.without_column, self._column(column))
        if dataset.table.width > 1 and (smaller := self._worked(name, len(dataset.table.rows), remove)):
            self._apply(name, smaller)

    def rename_column(self, column: int | None = None) -> None:
        self.view.finish_typing()
        at = self._column(column)
        name, agreed = QInputDialog.getText(
            self, tr("Rename the column"), tr("Name"), text=self.dataset.table.header[at]
        )
        if agreed:
            self._edit(tr("Rename a column"), 1, lambda table: table.renamed(at, name))

    def set_role(self, columns: list[int], role: Role) -> None:
        self.view.finish_typing()
        self._apply(tr("Set a column's role"), self.dataset.with_role(columns, role))

    def edit_columns(self) -> None:
        from mmpps.gui.sheet import preview

        self.view.finish_typing()
        if dataset := preview.edit_columns(self, self.dataset):
            self._apply(tr("Change the columns"), dataset)

    def _column(self, column: int | None) -> int:
        return max(self.view.currentIndex().column(), 0) if column is None else column

    def no_rows_reason(self) -> str:
        """Why the commands on rows cannot be used; blank if they can."""
        inside = any(rows.start < len(self.dataset.table.rows) for rows, _ in self.view.blocks())
        return "" if inside else tr("Select a row that holds data first.")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The keys that no menu of the window has taken."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            key = QKeySequence.StandardKey
            for keys, command in ((key.Copy, self.copy), (key.Cut, self.cut), (key.Paste, self.paste)):
                if event.matches(keys):
                    command()
                    return True
            if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
                self.clear()
                return True
        return super().eventFilter(watched, event)
