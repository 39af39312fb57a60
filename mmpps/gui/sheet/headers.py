"""The column headers and row numbers of a sheet."""

from PySide6.QtCore import QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QFontMetrics, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QWidget

from mmpps.gui.sheet.model import SheetModel
from mmpps.gui.widgets import theme

PADDING = 4
ROLE_SIZE = 0.9


def in_view(header: QHeaderView) -> list[tuple[int, int, int]]:
    """Each section on screen, with its position and size."""
    first = header.logicalIndexAt(0)
    across = header.orientation() == Qt.Orientation.Horizontal
    last = header.logicalIndexAt(header.width() if across else header.height())
    sections = range(first, (header.count() if last < 0 else last + 1) if first >= 0 else first)
    return [(at, header.sectionViewportPosition(at), header.sectionSize(at)) for at in sections]


def _wrapped(title: str, metrics: QFontMetrics, width: int, count: int) -> list[str]:
    """A title on one line or two. A title that fits on one stands on the lower."""
    lines = [""] * (count - 1) + [title]
    words = title.split(" ")
    if count > 1 and len(words) > 1 and metrics.horizontalAdvance(title) > width:
        fits = (
            at
            for at in range(len(words) - 1, 1, -1)
            if metrics.horizontalAdvance(" ".join(words[:at])) <= width
        )
        cut = next(fits, 1)
        lines = [" ".join(words[:cut]), " ".join(words[cut:])]
    return [metrics.elidedText(line, Qt.TextElideMode.ElideRight, width) for line in lines]


class ColumnHeader(QHeaderView):
    """A column's name over its role. A click on the role, or a right click, asks for the column's menu."""

    menu_wanted = Signal(int, QPoint)

    def __init__(self, sheet: SheetModel, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self._sheet = sheet
        self.setSectionsClickable(True)
        self.setMinimumSectionSize(30)
        self.title_lines = 1

    def sizeHint(self) -> QSize:
        return QSize(0, (self.title_lines + 1) * self.fontMetrics().height() + 2 * PADDING)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, dataset, metrics = theme.colours(), self._sheet.dataset, self.fontMetrics()
        inks = {"pest": colours.series[0], "enemy": colours.series[1], "": colours.grey}
        bold, left = theme.scaled(self.font(), 1, bold=True), Qt.AlignmentFlag.AlignLeft
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(colours.shade))
            for column, start, width in in_view(self):
                painter.setPen(QColor(colours.rule))
                painter.drawRect(start - 1, -1, width, self.height())
                line = QRect(start + PADDING, PADDING, width - 2 * PADDING, metrics.height())
                role = dataset.columns[column].role
                painter.setFont(bold)
                painter.setPen(QColor(colours.ink if role else colours.grey))
                lines = _wrapped(
                    dataset.table.title(column), painter.fontMetrics(), line.width(), self.title_lines
                )
                for text in lines:
                    painter.drawText(line, left, text)
                    line.translate(0, metrics.height())
                painter.setFont(theme.scaled(self.font(), ROLE_SIZE))
                painter.setPen(QColor(inks.get(role, colours.accent)))
                label = f"{self._sheet.labels[column]} ▾"
                painter.drawText(
                    line,
                    left,
                    painter.fontMetrics().elidedText(label, Qt.TextElideMode.ElideMiddle, line.width()),
                )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        column = self.logicalIndexAt(point)
        inside = (
            column >= 0
            and self.logicalIndexAt(point.x() - PADDING) in (column, -1)
            and self.logicalIndexAt(point.x() + PADDING) == column
        )
        if (
            inside
            and event.button() == Qt.MouseButton.LeftButton
            and point.y() > self.height() - PADDING - self.fontMetrics().height()
        ):
            corner = QPoint(self.sectionViewportPosition(column), self.height())
            self.menu_wanted.emit(column, self.mapToGlobal(corner))
        else:
            super().mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (column := self.logicalIndexAt(event.pos())) >= 0:
            self.menu_wanted.emit(column, event.globalPos())


class RowHeader(QHeaderView):
    """The rows' numbers, as the file had them."""

    def __init__(self, sheet: SheetModel, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Vertical, parent)
        self._sheet = sheet
        self.setSectionsClickable(True)
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def sizeHint(self) -> QSize:
        last = self._sheet.dataset.table.first_row + self.count()
        return QSize(self.fontMetrics().horizontalAdvance("0" * len(str(last))) + 2 * PADDING, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, table = theme.colours(), self._sheet.dataset.table
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(colours.shade))
            for row, start, height in in_view(self):
                painter.setPen(QColor(colours.rule))
                painter.drawRect(-1, start - 1, self.width(), height)
                painter.setPen(QColor(colours.grey))
                painter.drawText(
                    QRect(0, start, self.width() - PADDING, height), right, str(table.first_row + row)
                )
