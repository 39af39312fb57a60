"""A row of controls that goes on to a second line where the window is narrow."""

from PySide6.QtCore import QRect, QSize
from PySide6.QtWidgets import QHBoxLayout, QLayoutItem


class FlowRow(QHBoxLayout):
    """A QHBoxLayout, stretches and all, while its items fit on one line.

    To keep a label with its box, add the two as one layout.
    """

    def _items(self) -> list[QLayoutItem]:
        return [item for at in range(self.count()) if (item := self.itemAt(at)) and not item.isEmpty()]

    def _lines(self, width: int) -> list[list[QLayoutItem]]:
        margins = self.contentsMargins()
        room, used = width - margins.left() - margins.right(), 0
        lines: list[list[QLayoutItem]] = [[]]
        for item in self._items():
            if lines[-1] and used + item.sizeHint().width() > room:
                lines.append([])
                used = 0
            lines[-1].append(item)
            used += item.sizeHint().width() + self.spacing()
        return lines

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        lines, margins = self._lines(width), self.contentsMargins()
        return sum(map(_height, lines)) + self.spacing() * (len(lines) - 1) + margins.top() + margins.bottom()

    def minimumHeightForWidth(self, width: int) -> int:
        return self.heightForWidth(width)

    def minimumSize(self) -> QSize:
        least = QSize(0, 0)
        for item in self._items():
            least = least.expandedTo(item.minimumSize())
        return least.grownBy(self.contentsMargins())

    def maximumSize(self) -> QSize:
        """Qt would hold the row to the height of one line."""
        most = super().maximumSize()
        return QSize(most.width(), max(most.height(), self.heightForWidth(0)))

    def setGeometry(self, rect: QRect) -> None:
        super().setGeometry(rect)
        if len(lines := self._lines(rect.width())) == 1:
            return
        inside = rect.marginsRemoved(self.contentsMargins())
        top = inside.top()
        for line in lines:
            left = inside.left()
            for item in line:
                width = min(item.sizeHint().width(), inside.width())
                item.setGeometry(QRect(left, top, width, _height(line)))
                left += width + self.spacing()
            top += _height(line) + self.spacing()


def _height(line: list[QLayoutItem]) -> int:
    return max((item.sizeHint().height() for item in line), default=0)
