"""The list of checks, each with its verdict in a few words."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPalette
from PySide6.QtWidgets import QFrame, QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.report.diagnostics.topics import TOPICS, Verdict
from mmpps.words import tr

_Index = QModelIndex | QPersistentModelIndex
_TONE = Qt.ItemDataRole.UserRole
# A sign goes with each colour, for those who cannot tell the colours apart.
_SIGNS = {"warning": "!", "good": "✓"}
_MARGIN = 6
# The list is at least this many lines of text wide, so that it seldom moves as the verdicts come in.
_USUAL_WIDTH = 11


class _Row(QStyledItemDelegate):
    """The sign, and beside it the check's name in bold, over its verdict."""

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        name, _, brief = index.data().partition("\n")
        plain, bold = option.fontMetrics, QFontMetrics(theme.scaled(option.font, 1, bold=True))
        width = max(bold.horizontalAdvance(name), plain.horizontalAdvance(brief))
        return QSize(plain.height() + width + 2 * _MARGIN, 2 * plain.height() + 2 * _MARGIN)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        (name, _, brief), tone, colours = index.data().partition("\n"), index.data(_TONE), theme.colours()
        ink = QColor(colours.ink)
        toned = QColor({"warning": colours.alarm, "good": colours.good}.get(tone, colours.grey))
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, option.palette.color(QPalette.ColorRole.Highlight))
            ink = toned = option.palette.color(QPalette.ColorRole.HighlightedText)
        line = option.fontMetrics.height()
        x, y = option.rect.left() + _MARGIN, option.rect.top() + _MARGIN + option.fontMetrics.ascent()
        painter.setPen(toned)
        painter.setFont(option.font)
        painter.drawText(x + line, y + line, brief)
        painter.setFont(theme.scaled(option.font, 1, bold=True))
        painter.drawText(x, y, _SIGNS.get(tone, ""))
        painter.setPen(ink)
        painter.drawText(x + line, y, name)
        painter.restore()


class VerdictList(QListWidget):
    """A row for each of the `TOPICS`. It is as wide as its longest line."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Checks of the fit"))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setItemDelegate(_Row(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.addItems([tr(name) for name in TOPICS.values()])
        self.setCurrentRow(0)

    def show_verdicts(self, verdicts: Mapping[str, Verdict]) -> None:
        for row, (topic, name) in enumerate(TOPICS.items()):
            item, verdict = self.item(row), verdicts[topic]
            item.setText(f"{tr(name)}\n{verdict.brief}")
            item.setData(_TONE, verdict.tone)
            item.setToolTip(tooltip(verdict.text))
        self._fit_width()

    def _fit_width(self) -> None:
        wanted = max(self.sizeHintForColumn(0), _USUAL_WIDTH * self.fontMetrics().height())
        self.setFixedWidth(wanted + self.verticalScrollBar().sizeHint().width())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit_width()
