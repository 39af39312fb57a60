"""A small graph for each field. Only the ones in view are drawn."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from mmpps.arrays import Floats
from mmpps.fitting.curve import Curve
from mmpps.fitting.result import Fit, Quantity
from mmpps.gui.tabs.fields.model import FieldsModel, Index
from mmpps.gui.widgets import theme
from mmpps.report.quantities import range_text
from mmpps.words import number, tr

_MOST_POINTS = 120


class Tiles(QListView):
    def __init__(self, model: FieldsModel) -> None:
        super().__init__()
        self.setAccessibleName(tr("A graph of each field"))
        self.setFlow(QListView.Flow.LeftToRight)
        self.setWrapping(True)
        self.setUniformItemSizes(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setLayoutMode(QListView.LayoutMode.Batched)
        self.setBatchSize(500)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setItemDelegate(_Tile(model, self))
        self.setModel(model)


class _Tile(QStyledItemDelegate):
    def __init__(self, model: FieldsModel, parent: QListView) -> None:
        super().__init__(parent)
        self._model, self._view = model, parent

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        line, width = self._view.fontMetrics().height(), self._view.width() - 24
        return QSize(width // max(width // (10 * line), 1), 7 * line)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        fit, (name, verdict, *_) = self._model.fits[index.row()], self._model.cells(index.row())
        colours, metrics, flagged = theme.colours(), self._view.fontMetrics(), fit.status != "ok"
        chosen = bool(option.state & QStyle.StateFlag.State_Selected)
        frame = QRectF(option.rect).adjusted(2.5, 2.5, -2.5, -2.5)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colours.accent if chosen else colours.rule), 2 if chosen else 1))
        painter.setBrush(QColor(colours.alarm_ground if flagged else colours.paper))
        painter.drawRoundedRect(frame, 3, 3)
        inside, side = frame.adjusted(6, 2, -6, -2), Qt.AlignmentFlag
        most = number(float(fit.series.prey.value.max())) if len(fit.series.prey) else ""
        height = tr("up to {n}", n=most) if most else ""
        times = fit.series.times
        span = range_text(Quantity(None, math.nan, *times[[0, -1]]), fit.series.axis) if len(times) else ""
        for text, colour, where, room in (
            (name.text, colours.ink, side.AlignTop | side.AlignLeft, 0),
            (height, colours.grey, side.AlignBottom | side.AlignRight, 0),
            (
                verdict.text if flagged else span,
                colours.alarm if flagged else colours.grey,
                side.AlignBottom | side.AlignLeft,
                metrics.horizontalAdvance(height) + 4,
            ),
        ):
            painter.setPen(QColor(colour))
            painter.drawText(
                inside,
                where,
                metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(inside.width()) - room),
            )
        _draw_fit(painter, inside.adjusted(2, metrics.height() + 2, -2, -metrics.height() - 3), fit)
        painter.restore()


def _draw_fit(painter: QPainter, box: QRectF, fit: Fit) -> None:
    """The pest's counts, any events, and the fitted curve, dashed if it is unreliable; on scales of their own."""
    pest, colours = fit.series.prey, theme.colours()
    if not len(pest):
        return
    first, last = float(pest.time[0]), float(pest.time[-1])
    low = min(float(pest.value.min()), 0.0)
    high = low + 1.15 * (float(pest.value.max()) - low or 1.0)

    def placed(time: Floats, value: Floats) -> list[QPointF]:
        across = box.left() + box.width() * ((time - first) / (last - first or 1.0))
        up = box.bottom() - box.height() * np.clip(np.nan_to_num((value - low) / (high - low)), -1, 3)
        return list(map(QPointF, across.tolist(), up.tolist()))

    painter.setClipRect(box.adjusted(-4, 0, 4, 4), Qt.ClipOperation.IntersectClip)
    painter.setPen(QPen(QColor(colours.grey), theme.enlargement(), Qt.PenStyle.DotLine))
    for event in fit.series.events:
        painter.drawPolyline(placed(np.full(2, event.time), np.array([low, high])))
    if fit.status != "failed":
        times, reliable = np.linspace(first, last, 80), fit.status == "ok"
        pen = QPen(QColor(colours.series[0]), 1.6 * theme.enlargement())
        pen.setStyle(Qt.PenStyle.SolidLine if reliable else Qt.PenStyle.DashLine)
        painter.setPen(pen)
        painter.drawPolyline(placed(times, Curve.of(fit).at(times)[0]))
    some = slice(None, None, len(pest) // _MOST_POINTS + 1)
    painter.setPen(QPen(QColor(colours.ink), 4 * theme.enlargement(), c=Qt.PenCapStyle.RoundCap))
    painter.drawPoints(placed(pest.time[some], pest.value[some]))
