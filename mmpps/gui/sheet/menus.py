"""The table editor's context menus."""

from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtWidgets import QMenu

from mmpps.gui.sheet.columns import role_commands
from mmpps.gui.sheet.editor import SheetEditor
from mmpps.gui.widgets.commands import Command, fill
from mmpps.words import tr


class SheetMenus(QObject):
    def __init__(self, editor: SheetEditor) -> None:
        super().__init__(editor)
        self._editor, view = editor, editor.view
        view.header.menu_wanted.connect(self._for_column)
        for widget, show in ((view, self._for_cell), (view.verticalHeader(), self._for_row)):
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            widget.customContextMenuRequested.connect(show)

    def _menu(self, commands: list[Command | None]) -> QMenu:
        menu = QMenu(self._editor)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fill(menu, commands)
        return menu

    def _column_commands(self, column: int) -> list[Command | None]:
        editor = self._editor
        disabled_reason = partial(
            str, tr("A table needs a column.") if editor.dataset.table.width < 2 else ""
        )
        return [
            Command("rename-column", tr("Rename column…"), partial(editor.rename_column, column)),
            Command("add-column", tr("Add a column"), editor.add_column),
            Command(
                "delete-column",
                tr("Delete column"),
                partial(editor.delete_column, column),
                disabled_reason=disabled_reason,
            ),
            Command("edit-columns", tr("Columns, time and degree-days…"), editor.edit_columns),
        ]

    def _roles(self, column: int) -> list[Command | None]:
        editor = self._editor
        give = partial(editor.set_role, editor.view.chosen_columns(column))
        return role_commands(editor.dataset.roles[column], give)

    def _for_column(self, column: int, where: QPoint) -> None:
        self._menu([*self._roles(column), None, *self._column_commands(column)]).popup(where)

    def _for_row(self, where: QPoint) -> None:
        view = self._editor.view
        row = view.rowAt(where.y())
        if row >= 0 and not any(row in rows for rows, _ in view.blocks()):
            view.selectRow(row)
        self._for_cell(QPoint(0, where.y()))

    def _for_cell(self, where: QPoint) -> None:
        editor, view = self._editor, self._editor.view
        row, column = view.currentIndex().row(), max(view.currentIndex().column(), 0)
        out = tr("Take back in") if view.sheet.is_left_out(row, column) else tr("Leave out")
        menu = self._menu(
            [
                Command("cut", tr("Cut"), editor.cut),
                Command("copy", tr("Copy"), editor.copy),
                Command("paste", tr("Paste"), editor.paste),
                Command("clear", tr("Clear cells"), editor.clear),
                None,
                Command("leave-out", out, editor.toggle_left_out, disabled_reason=editor.no_rows_reason),
                Command(
                    "insert-rows",
                    tr("Insert rows"),
                    editor.insert_rows,
                    disabled_reason=editor.no_rows_reason,
                ),
                Command(
                    "delete-rows",
                    tr("Delete rows"),
                    editor.delete_rows,
                    disabled_reason=editor.no_rows_reason,
                ),
                None,
                *self._column_commands(column),
            ]
        )
        fill(menu.addMenu(tr("Column's role")), self._roles(column))
        menu.popup(view.viewport().mapToGlobal(where))
