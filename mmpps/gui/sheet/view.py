"""The grid: its drawing, its selection, and a spreadsheet's keys."""

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, QObject, QRect, Qt
from PySide6.QtGui import QColor, QFontMetrics, QKeyEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QLineEdit, QTableView, QWidget

from mmpps.data.cells import is_missing, read_number
from mmpps.gui.sheet.headers import PADDING, ROLE_SIZE, ColumnHeader, RowHeader, in_view
from mmpps.gui.sheet.model import SheetModel
from mmpps.gui.widgets import theme
from mmpps.words import tr

Block = tuple[range, range]
_Move, _Hint = QAbstractItemView.CursorAction, QAbstractItemDelegate.EndEditHint
_STEPS = {_Move.MoveUp: (-1, 0), _Move.MoveDown: (1, 0), _Move.MoveLeft: (0, -1), _Move.MoveRight: (0, 1)}
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_FEW = 4
_WIDEST = 16
"""A column starts no wider than this many letters."""


class SheetView(QTableView):
    def __init__(self, parent: QWidget | None = None, *, editable: bool) -> None:
        super().__init__(parent)
        self.sheet = SheetModel(self, editable=editable)
        self.header = ColumnHeader(self.sheet, self)
        self.setHorizontalHeader(self.header)
        self.setVerticalHeader(RowHeader(self.sheet, self))
        self.setModel(self.sheet)
        # A header that shares the view's selection asks about every row of a selected column.
        for header in (self.header, self.verticalHeader()):
            header.setSelectionModel(QItemSelectionModel(self.sheet, header))
        self.setAccessibleName(tr("Counts"))
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(editable)
        trigger = QAbstractItemView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.AnyKeyPressed)
        self._fitted: list[int] = []
        self._width = 0
        self._typing_over = False
        self._tabbed_from: int | None = None
        self._fit_rows()

    def _fit_rows(self) -> None:
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + PADDING + 1)

    def fit_columns(self) -> None:
        """As wide as their contents. A few, or the few up to the counts, narrow their headers to stay in sight."""
        table, metrics = self.sheet.dataset.table, self.fontMetrics()
        bold = QFontMetrics(theme.scaled(self.font(), 1, bold=True))
        small = QFontMetrics(theme.scaled(self.font(), ROLE_SIZE))
        widest = _WIDEST * metrics.horizontalAdvance("n")
        least, wanted = [], []
        for column in range(table.width):
            longest = max((self.sheet.shown(row, column) for row in range(50)), key=len)
            word = max(map(bold.horizontalAdvance, table.title(column).split(" ")))
            label = small.horizontalAdvance(f"{self.sheet.labels[column]} ▾")
            least.append(
                min(max(metrics.horizontalAdvance(longest), label, word, widest / 4), widest)
                + 2 * PADDING
                + 2
            )
            title = min(bold.horizontalAdvance(table.title(column)), widest) + 2 * PADDING + 2
            wanted.append(max(title, least[-1]))
        room = self.contentsRect().width() - self.verticalHeader().sizeHint().width()
        room -= self.verticalScrollBar().sizeHint().width()
        leading = next(iter(self.sheet.dataset.having("pest")), table.width) + 1
        if leading <= _FEW < table.width and sum(wanted[:leading]) > room:
            wanted[:leading] = least[:leading]
        spare, extra = room - sum(least), sum(wanted) - sum(least)
        share = max(spare, 0) / extra if table.width <= _FEW and extra > max(spare, 0) else 1
        self._fitted = [int(low + share * (high - low)) for low, high in zip(least, wanted, strict=True)]
        if table.width and (slack := room - sum(self._fitted)) > 0:
            self._fitted = [width + min(slack // table.width, widest // 3) for width in self._fitted]
        for column, width in enumerate(self._fitted):
            self.setColumnWidth(column, width)
        crowded = (
            bold.horizontalAdvance(table.title(at)) > width - 2 * PADDING
            for at, width in enumerate(self._fitted)
        )
        self.header.title_lines = 2 if any(crowded) else 1
        self.updateGeometries()

    def show_opening(self) -> None:
        """Scrolls no further than it takes to show the cursor, and a bad cell or else the first pest counts.

        Those counts do not push the names of the fields out of sight.
        """
        here = self.currentIndex()
        self.scrollToTop()
        self.scrollTo(here)
        column = here.column() if self.sheet.bad else next(iter(self.sheet.dataset.having("pest")), 0)
        if not self.sheet.bad and any(at < column for at in self.sheet.dataset.having("group")):
            column = 0
        end = self.header.sectionPosition(column) + self.columnWidth(column)
        starts = map(self.header.sectionPosition, range(column + 1))
        least = end - self.viewport().width()
        # From a column's edge, so that no header is cut at its beginning.
        self.horizontalScrollBar().setValue(next((start for start in starts if start >= least), least))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.width() != self._width:
            self._width = self.width()
            self.refit_columns()

    def refit_columns(self) -> None:
        """Unless the user has set a width."""
        if self._fitted == [self.columnWidth(at) for at in range(self.sheet.columnCount())]:
            self.fit_columns()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit_rows()
            self.fit_columns()

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        self.viewport().update()
        super().selectionChanged(selected, deselected)

    def blocks(self) -> list[Block]:
        """The selected rectangles, or the cursor's cell."""
        selection = self.selectionModel().selection()
        found = [
            (range(part.top(), part.bottom() + 1), range(part.left(), part.right() + 1))
            for part in map(selection.at, range(selection.count()))
        ]
        here = self.currentIndex()
        row, column = max(here.row(), 0), max(here.column(), 0)
        return found or [(range(row, row + 1), range(column, column + 1))]

    def chosen_rows(self) -> list[int]:
        """The selected rows that the table has."""
        end = len(self.sheet.dataset.table.rows)
        spans = {range(rows.start, min(rows.stop, end)) for rows, _ in self.blocks()}
        return list(spans.pop()) if len(spans) == 1 else sorted(set[int]().union(*spans))

    def chosen_columns(self, clicked: int | None = None) -> list[int]:
        """The selected columns, unless a click was on some other."""
        columns = sorted({column for _, columns in self.blocks() for column in columns})
        return columns if clicked is None or clicked in columns else [clicked]

    def go_to(self, row: int, column: int) -> None:
        index = self.sheet.index(row, column)
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.scrollTo(index)

    def reveal(self, row: int, column: int) -> None:
        """As `go_to`, but a cell that is out of sight comes to the middle row."""
        index = self.sheet.index(row, column)
        if row and not self.viewport().rect().contains(self.visualRect(index)):
            across = self.horizontalScrollBar().value()
            self.scrollTo(index, QAbstractItemView.ScrollHint.PositionAtCenter)
            self.horizontalScrollBar().setValue(across)
        self.go_to(row, column)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draws all cells in one call.

        Qt's own drawing calls back many times a cell, and each call waits for a busy worker's interpreter
        lock.
        """
        colours, sheet, blocks = theme.colours(), self.sheet, self.blocks()
        plain, struck = self.font(), self.font()
        struck.setStrikeOut(True)
        several = sum(len(rows) * len(across) for rows, across in blocks) > 1
        chosen = QColor(colours.accent)
        chosen.setAlpha(45)
        columns, metrics, here = in_view(self.header), self.fontMetrics(), self.currentIndex()
        with QPainter(self.viewport()) as painter:
            for row, top, height in in_view(self.verticalHeader()):
                for column, left, width in columns:
                    box, text = QRect(left, top, width - 1, height - 1), sheet.shown(row, column)
                    bad, out = (row, column) in sheet.bad, sheet.is_left_out(row, column)
                    if bad:
                        painter.fillRect(box, QColor(colours.alarm_ground))
                        painter.fillRect(left, top, 3, height - 1, QColor(colours.alarm))
                    if several and any(row in rows and column in across for rows, across in blocks):
                        painter.fillRect(box, chosen)
                    painter.setPen(QColor(colours.rule))
                    painter.drawRect(left - 1, top - 1, width, height)
                    if not text:
                        continue
                    faint = out or not sheet.dataset.columns[column].role or is_missing(text)
                    painter.setPen(QColor(colours.alarm if bad else colours.grey if faint else colours.ink))
                    painter.setFont(struck if out else plain)
                    side = (
                        Qt.AlignmentFlag.AlignLeft
                        if read_number(text) is None
                        else Qt.AlignmentFlag.AlignRight
                    )
                    box.adjust(PADDING, 0, 1 - PADDING, 0)
                    shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
                    painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter, shown)
            if here.isValid():
                painter.setPen(QPen(QColor(colours.accent if self.hasFocus() else colours.grey), 2))
                painter.drawRect(self.visualRect(here).adjusted(1, 1, -1, -1))

    def moveCursor(
        self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier
    ) -> QModelIndex:
        here, table = self.currentIndex(), self.sheet.dataset.table
        if action != _Move.MoveNext:
            self._tabbed_from = None
        elif self._tabbed_from is None:
            self._tabbed_from = here.column()
        if here.isValid() and modifiers & Qt.KeyboardModifier.ControlModifier:
            if action in _STEPS:
                return self._edge(here.row(), here.column(), *_STEPS[action])
            if action == _Move.MoveEnd:
                return self.sheet.index(max(len(table.rows) - 1, 0), table.width - 1)
        return super().moveCursor(action, modifiers)

    def _edge(self, row: int, column: int, down: int, right: int) -> QModelIndex:
        """Ctrl and an arrow: to the end of this run of filled cells, or else to the start of the next."""
        table = self.sheet.dataset.table
        if down:
            line, at = table.column(column) + [""] * (row + 1 - len(table.rows)), row
        else:
            line, at = [self.sheet.text(row, other) for other in range(table.width)], column
        ahead = line[at + 1 :] if down + right > 0 else line[:at][::-1]
        if line[at] and ahead and ahead[0]:
            steps = ahead.index("") if "" in ahead else len(ahead)
        else:
            steps = next((step for step, text in enumerate(ahead, 1) if text), len(ahead))
        return self.sheet.index(row + down * steps, column + right * steps)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        here, key = self.currentIndex(), event.key()
        editable = bool(self.sheet.flags(here) & Qt.ItemFlag.ItemIsEditable)
        if key in _ENTER and editable:
            back = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            # After a run of tabs, Enter goes back under the cell where the run began.
            column = here.column() if self._tabbed_from is None else self._tabbed_from
            self._tabbed_from = None
            self.go_to(
                min(max(here.row() + (-1 if back else 1), 0), self.sheet.rowCount() - 1), max(column, 0)
            )
        elif key == Qt.Key.Key_F2 and editable:
            self.edit(here)
            if editor := self.editor():
                editor.end(False)
        else:
            super().keyPressEvent(event)

    def editor(self) -> QLineEdit | None:
        editor = self.indexWidget(self.currentIndex())
        return editor if isinstance(editor, QLineEdit) else None

    def finish_typing(self) -> None:
        if editor := self.editor():
            self.commitData(editor)
            self.closeEditor(editor, _Hint.NoHint)

    def edit(self, index: QModelIndex, *how: object) -> bool:  # type: ignore[override]
        trigger, event = how or (QAbstractItemView.EditTrigger.AllEditTriggers, None)
        was_open = self.editor() is not None
        opened = bool(super().edit(index, trigger, event))  # type: ignore[call-overload]
        if opened and not was_open and (editor := self.editor()):
            self._typing_over = trigger == QAbstractItemView.EditTrigger.AnyKeyPressed
            editor.installEventFilter(self)
        return opened

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """In a cell's editor, Enter, Tab and the arrows store the text and move on, as in a spreadsheet."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and watched is self.editor():
            moves = [*_ENTER, Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Tab, Qt.Key.Key_Backtab]
            if self._typing_over:
                moves += [Qt.Key.Key_Left, Qt.Key.Key_Right]
            if event.key() in moves:
                self.finish_typing()
                self.keyPressEvent(event)
                return True
        return super().eventFilter(watched, event)
