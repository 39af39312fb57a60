"""The scorecard on the screen, where a click chooses a scenario."""

from PySide6.QtCore import QEvent, QModelIndex, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QIcon, QKeyEvent, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from mmpps.gui.charts.style import Style
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.report.blocks import Cell, Grid
from mmpps.words import tr

# With more scenarios than this it scrolls, so that the graphs keep most of the tab.
_MOST_ROWS = 5
_NAME, _DONE = 0, 1
# The room beside a cell's text, in pixels.
_PADDING = 6


class ScorecardView(QTreeWidget):
    """`picked` and `renamed` give a scenario's index. `opened` asks to edit the chosen one."""

    picked = Signal(int)
    opened = Signal()
    renamed = Signal(int, str)

    def __init__(self) -> None:
        self._grid: Grid | None = None
        super().__init__()
        self._count = self._chosen = 0
        self._frame: object = None
        self._cells: dict[tuple[int, int], Cell] = {}
        self.setAccessibleName(tr("Scenarios"))
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setAllColumnsShowFocus(True)
        # Qt's selection would hide the colours of the chosen row's line and warning, so it is shaded by hand.
        self.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.header().setSectionsMovable(False)
        self.currentItemChanged.connect(self._current_changed)
        self.doubleClicked.connect(self._double_clicked)
        self.itemChanged.connect(self._item_changed)

    @property
    def _first(self) -> int:
        """The row of the first scenario."""
        return self.topLevelItemCount() - self._count

    def show_grid(self, grid: Grid, count: int, chosen: int) -> None:
        """The last `count` rows of `grid` are the scenarios, and any before them cannot be chosen.

        Only the cells that have changed are written, which is quick enough to follow a slider.
        """
        moved, self._grid, self._count, self._chosen = chosen != self._chosen, grid, count, chosen
        frame = (grid.header, len(grid.rows), count, theme.colours(), self.font())
        with QSignalBlocker(self):
            if reworded := frame != self._frame:
                self._frame = frame
                self._build(grid)
            if moved or reworded:
                self._mark_chosen()
            numeric = grid.numeric
            for row, cells in enumerate(grid.rows):
                for column, cell in enumerate(map(_cell, cells)):
                    if (old := self._cells.get((row, column))) != cell:
                        reworded |= old is None or len(old.text) < len(cell.text) or not numeric[column]
                        self._write(row, column, cell)
        if reworded:
            self._share_width()

    def rename(self) -> None:
        if (item := self.currentItem()) and self.state() != QTreeWidget.State.EditingState:
            self.editItem(item, _NAME)

    def _build(self, grid: Grid) -> None:
        from mmpps.report.control.charts import scenario_style

        self.clear()
        self._cells.clear()
        self.setColumnCount(len(grid.header))
        line, style = self.fontMetrics().height(), Style(theme.colours(), self.font())
        self.setIconSize(size := QSize(2 * line, line + 4))
        align = Qt.AlignmentFlag
        sides = [align.AlignVCenter | (align.AlignHCenter if n else align.AlignLeft) for n in grid.numeric]
        for column, cell in enumerate(map(_cell, grid.header)):
            self.headerItem().setText(column, cell.text)
            self.headerItem().setToolTip(column, tooltip(cell.tip or cell.text))
            self.headerItem().setTextAlignment(column, sides[column])
        for index in range(self._count - len(grid.rows), self._count):
            item = QTreeWidgetItem(self)
            item.setFlags(
                item.flags() | Qt.ItemFlag.ItemIsEditable if index >= 0 else Qt.ItemFlag.NoItemFlags
            )
            for column, side in enumerate(sides):
                item.setTextAlignment(column, side)
            sample = QPixmap(size)
            sample.fill(Qt.GlobalColor.transparent)
            with QPainter(sample) as painter:
                painter.setPen(style.pen(scenario_style(index if index >= 0 else None)))
                painter.drawLine(0, size.height() // 2, size.width(), size.height() // 2)
            item.setIcon(_NAME, QIcon(sample))
        rows = min(len(grid.rows), _MOST_ROWS) * self.sizeHintForRow(0)
        self.setFixedHeight(self.header().sizeHint().height() + rows + 2 * self.frameWidth())

    def _mark_chosen(self) -> None:
        for row in range(self.topLevelItemCount()):
            if item := self.topLevelItem(row):
                chosen = row == self._first + self._chosen
                for column in range(self.columnCount()):
                    item.setBackground(column, QColor(theme.colours().rule) if chosen else QBrush())
                if chosen:
                    self.setCurrentItem(item, max(self.currentColumn(), 0))

    def _write(self, row: int, column: int, cell: Cell) -> None:
        if item := self.topLevelItem(row):
            colours, self._cells[row, column] = theme.colours(), cell
            tones = {"warning": colours.alarm, "good": colours.good, "quiet": colours.grey}
            item.setText(column, cell.text)
            item.setToolTip(column, tooltip(cell.tip or cell.text))
            item.setForeground(column, QColor(tones.get(cell.tone, colours.ink)))

    def _share_width(self) -> None:
        """No text is cut. Where room is short, what is done goes, and then the figures from the last."""
        room, count = self.viewport().width(), self.columnCount()
        if count <= _DONE:
            return
        widths = {column: self._text_width(column) + 2 * _PADDING for column in range(count)}
        widths[_NAME] = min(widths[_NAME] + self.iconSize().width(), room // 3)
        for column in (_DONE, *range(count - 2, _DONE + 1, -1)) if count > _DONE + 1 else ():
            if sum(widths.values()) > room:
                del widths[column]
        spare = max(room - sum(widths.values()), 0) // len(widths)
        for column in range(count):
            self.setColumnHidden(column, column not in widths)
        for column, width in widths.items():
            # The last column stretches by itself, and is given no width that could push it out of view.
            self.setColumnWidth(column, width + spare if column < count - 1 else 1)

    def _text_width(self, column: int) -> int:
        texts = (cell.text for (_, at), cell in self._cells.items() if at == column)
        return max(map(self.fontMetrics().horizontalAdvance, (self.headerItem().text(column), *texts)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if self._grid and event.type() in (QEvent.Type.FontChange, QEvent.Type.PaletteChange):
            self.show_grid(self._grid, self._count, self._chosen)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_F2:
            self.rename()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() == self.State.NoState:
            self.opened.emit()
        else:
            super().keyPressEvent(event)

    def _current_changed(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.picked.emit(self.indexOfTopLevelItem(item) - self._first)

    def _double_clicked(self, place: QModelIndex) -> None:
        if place.column() == _NAME:
            self.rename()
        else:
            self.opened.emit()

    def _item_changed(self, item: QTreeWidgetItem) -> None:
        row = self.indexOfTopLevelItem(item)
        # What was typed may be refused, and the name must then be written again.
        self._cells.pop((row, _NAME), None)
        self.renamed.emit(row - self._first, item.text(_NAME).strip())


def _cell(given: str | Cell) -> Cell:
    return given if isinstance(given, Cell) else Cell(given)
