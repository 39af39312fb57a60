"""The board: a row for each field, with its action on a chip and its trend as a sparkline."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QObject, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHeaderView, QTableView

from mmpps.advice.result import Action, FieldAdvice
from mmpps.gui.sheet.headers import in_view
from mmpps.gui.sheet.model import Index
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.report.advice.sentences import ACTIONS, crash_question
from mmpps.report.advice.table import board_cells
from mmpps.report.blocks import Cell
from mmpps.words import MISSING, tr

_ROOT = QModelIndex()
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
# Ground and ink. Okabe & Ito's vermilion, blue and yellow differ in lightness too. The first is darkened.
_CHIPS: dict[Action | None, tuple[str, str]] = {
    "treat": ("#b84700", "#ffffff"),
    "count": ("#0072b2", "#ffffff"),
    "watch": ("#f0e442", "#1c2226"),
}
_PADDING, _BARS = 10, 8
# Columns are fitted to this many rows, and start no wider than this many letters.
_ROWS_MEASURED, _WIDEST = 15, 26
_STALE_OPACITY = 0.45


class BoardModel(QAbstractTableModel):
    """A row's cells are worded when they are first wanted, so a long board costs no more than a short one."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.rows: Sequence[FieldAdvice] = ()
        self.keys: list[str] = []
        self._titles: list[str] = []
        self._cells: dict[int, Mapping[str, Cell]] = {}

    def show(self, rows: Sequence[FieldAdvice], columns: Mapping[str, str]) -> None:
        self.beginResetModel()
        self.rows, self.keys, self._titles, self._cells = rows, list(columns), list(columns.values()), {}
        self.endResetModel()

    def cell(self, row: int, column: int) -> Cell:
        if row not in self._cells:
            self._cells[row] = cells = board_cells(self.rows[row])
            if question := crash_question(self.rows[row]):
                cells["event"] = Cell(tr("Was it treated?"), tip=question, tone="warning")
        return self._cells[row][self.keys[column]]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.cell(index.row(), index.column()).text
        if role == Qt.ItemDataRole.ToolTipRole:
            cell = self.cell(index.row(), index.column())
            return tooltip(cell.tip or cell.text * (len(cell.text) > _WIDEST // 2))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        across = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self._titles[section] if across and section < len(self._titles) else None


class _Header(QHeaderView):
    def paintEvent(self, event: QPaintEvent) -> None:
        colours, metrics = theme.colours(), self.fontMetrics()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(colours.paper))
            painter.fillRect(0, self.height() - 1, self.width(), 1, QColor(colours.rule))
            painter.setPen(QColor(colours.grey))
            for column, left, width in in_view(self):
                box = QRect(left + _PADDING, 0, width - _PADDING, self.height())
                title = self.model().headerData(column, Qt.Orientation.Horizontal)
                painter.drawText(
                    box, _LEFT, metrics.elidedText(title, Qt.TextElideMode.ElideRight, box.width())
                )


class BoardView(QTableView):
    """`chosen` gives the advice of the row that the user has moved to. A `stale` board is drawn faint."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.board, self.stale, self._placing = BoardModel(self), False, False
        self._wanted: list[int] = []
        self.setHorizontalHeader(_Header(Qt.Orientation.Horizontal, self))
        self.setModel(self.board)
        self.setAccessibleName(tr("This week's advice for each field"))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.selectionModel().currentRowChanged.connect(self._moved)
        self._measure()

    def show_rows(self, rows: Sequence[FieldAdvice], columns: Mapping[str, str]) -> None:
        position = self.verticalScrollBar().value()
        self.board.show(rows, columns)
        self._measure()
        self.updateGeometries()
        self.verticalScrollBar().setValue(position)

    def set_stale(self, stale: bool) -> None:
        if stale != self.stale:
            self.stale = stale
            self.viewport().update()

    def point_at(self, group: str | None) -> FieldAdvice | None:
        """Makes that field's row the current one, and returns its advice. None if the board lacks it."""
        row = next((at for at, one in enumerate(self.board.rows) if one.series.group == group), -1)
        if row != self.currentIndex().row():
            self._placing = True
            self.setCurrentIndex(self.board.index(row, 0))
            self._placing = False
        return self.board.rows[row] if row >= 0 else None

    def selected(self) -> list[FieldAdvice]:
        return [self.board.rows[row] for row in sorted({row for span in self._spans() for row in span})]

    def _spans(self) -> list[range]:
        selection = self.selectionModel().selection()
        return [range(part.top(), part.bottom() + 1) for part in map(selection.at, range(selection.count()))]

    def _moved(self, index: QModelIndex) -> None:
        if index.isValid() and not self._placing:
            self.chosen.emit(self.board.rows[index.row()])

    @property
    def whole_height(self) -> int:
        """What shows every row."""
        bar = self.horizontalScrollBar()
        rows = len(self.board.rows) * self.verticalHeader().defaultSectionSize()
        return rows + self.horizontalHeader().height() + bar.sizeHint().height() * (bar.maximum() > 0) + 1

    def _bold(self) -> QFont:
        return theme.scaled(self.font(), 1, bold=True)

    def _bar_step(self) -> int:
        return round(self.fontMetrics().height() * 0.4)

    def _measure(self) -> None:
        model, plain, bold = self.board, self.fontMetrics(), QFontMetrics(self._bold())
        self.verticalHeader().setDefaultSectionSize(round(1.9 * plain.height()))
        self.horizontalHeader().setFixedHeight(round(1.7 * plain.height()))
        self._chip = max(bold.horizontalAdvance(tr(name)) for name in ACTIONS.values()) + 2 * _PADDING
        self._wanted = []
        for column, key in enumerate(model.keys):
            texts = {model.cell(row, column).text for row in range(min(len(model.rows), _ROWS_MEASURED))}
            width = max(map((bold if key == "field" else plain).horizontalAdvance, texts), default=0)
            width = min(width, _WIDEST * plain.horizontalAdvance("n"))
            width = {"action": self._chip, "trend": width + (_BARS + 1) * self._bar_step()}.get(key, width)
            title = plain.horizontalAdvance(model.headerData(column, Qt.Orientation.Horizontal))
            self._wanted.append(max(width, title) + _PADDING + 4)
        self._share_width()

    def _share_width(self) -> None:
        spare = max(self.viewport().width() - sum(self._wanted), 0) // max(len(self._wanted), 1)
        for column, width in enumerate(self._wanted):
            self.setColumnWidth(column, width + spare)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._measure()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draws all cells in one call, as the table of counts does and for its reason."""
        colours, spans, columns = theme.colours(), self._spans(), in_view(self.horizontalHeader())
        width, here = self.viewport().width(), self.currentIndex().row()
        with QPainter(self.viewport()) as painter:
            painter.setOpacity(_STALE_OPACITY if self.stale else 1)
            for row, top, height in in_view(self.verticalHeader()):
                if any(row in span for span in spans):
                    painter.fillRect(0, top, width, height, QColor(colours.shade))
                if row == here:
                    edge = colours.accent if self.hasFocus() else colours.grey
                    painter.fillRect(0, top, 4, height, QColor(edge))
                painter.fillRect(0, top + height - 1, width, 1, QColor(colours.shade))
                for column, left, wide in columns:
                    self._paint_cell(
                        painter, row, column, QRect(left + _PADDING, top, wide - _PADDING, height)
                    )

    def _paint_cell(self, painter: QPainter, row: int, column: int, box: QRect) -> None:
        colours, advice, key = theme.colours(), self.board.rows[row], self.board.keys[column]
        cell = self.board.cell(row, column)
        text = " ".join(cell.text.split())
        painter.setFont(self._bold() if key in ("field", "action") else self.font())
        if key == "action" and advice.action:
            ground, ink = _CHIPS.get(advice.action, (colours.answer_ground, colours.good))
            chip = QRectF(box.left(), box.top() + 0.14 * box.height(), self._chip, 0.7 * box.height())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(ground))
            painter.drawRoundedRect(chip, chip.height() / 2, chip.height() / 2)
            painter.setPen(QColor(ink))
            painter.drawText(chip, Qt.AlignmentFlag.AlignCenter, text)
            return
        if key == "trend":
            self._paint_sparkline(painter, advice, box)
            box = box.adjusted((_BARS + 1) * self._bar_step(), 0, 0, 0)
        plain = colours.grey if text == MISSING else colours.ink
        painter.setPen(QColor(colours.alarm if cell.tone == "warning" else plain))
        shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
        painter.drawText(box, _LEFT, shown)

    def _paint_sparkline(self, painter: QPainter, advice: FieldAdvice, box: QRect) -> None:
        """A bar for each of the latest means. Full height is the threshold, or the highest mean if that is over it."""
        colours, step = theme.colours(), self._bar_step()
        means = advice.field.pest.mean[: advice.visit + 1][-_BARS:].tolist()
        full, base = max([*means, advice.threshold or 0.0]) or 1.0, box.top() + round(0.78 * box.height())
        for place, mean in enumerate(means, _BARS - len(means)):
            over = advice.threshold is not None and mean >= advice.threshold
            height = max(round(0.6 * box.height() * mean / full), 1)
            colour = QColor(colours.series[1 if over else 0])
            painter.fillRect(box.left() + place * step, base - height, step - 2, height, colour)
