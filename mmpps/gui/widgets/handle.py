"""The button at the window's edge that folds a side panel."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from mmpps.gui.widgets import theme


class Handle(QAbstractButton):
    """Its text runs along the edge, under an arrow that points the way that the panel will move.

    It is checked while the panel is open.
    """

    def __init__(self, text: str, *, left: bool) -> None:
        super().__init__()
        self._left, self._warning = left, False
        self.setText(text)
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)

    def warn(self, warning: bool) -> None:
        """Shows that the panel holds something that the user should see."""
        if warning != self._warning:
            self._warning = warning
            self.update()

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(metrics.height() + 10, metrics.horizontalAdvance(self.text()) + 3 * metrics.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, painter, side = theme.colours(), QPainter(self), self.width()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        ground, ink = colours.paper, colours.ink
        if self._warning:
            ground, ink = colours.alarm_ground, colours.alarm
        elif self.isChecked():
            ground, ink = colours.answer_ground, colours.accent
        lit = self.hasFocus() or self.underMouse() or self._warning
        painter.setPen(QPen(QColor(ink if lit else colours.rule), 2 if self.hasFocus() else 1))
        painter.setBrush(QColor(ground))
        painter.drawRoundedRect(QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5), 5, 5)
        painter.setPen(QPen(QColor(ink), 1.6))
        reach = side / 11 * (1 if self._left != self.isChecked() else -1)
        tip = QPointF(side / 2 + reach, 0.6 * side)
        painter.drawPolyline([tip - QPointF(2 * reach, 2 * reach), tip, tip - QPointF(2 * reach, -2 * reach)])
        painter.translate(side / 2, (self.height() + 0.7 * side) / 2)
        painter.rotate(-90 if self._left else 90)
        along = QRectF(-self.height() / 2, -side / 2, self.height(), side)
        painter.drawText(along, Qt.AlignmentFlag.AlignCenter, self.text())
