"""A report as pages: for the printer, as PDF, and as HTML with its graphs inside."""

import base64
import sys

from PySide6.QtCore import QEventLoop, QMarginsF, QRectF, QSize, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QFont,
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QApplication

from mmpps.errors import InputError
from mmpps.gui.charts.render import DOTS_PER_INCH, chart_image, new_buffer, png
from mmpps.gui.page_breaks import keep_together
from mmpps.report.chart import Chart
from mmpps.report.colours import LIGHT
from mmpps.report.formats import html
from mmpps.report.formats.files import Report
from mmpps.version import __version__
from mmpps.words import tr

MARGINS = QMarginsF(16, 14, 16, 12)
_CHART = QSize(660, 300)
_SIZES = (_CHART, QSize(330, 230))
_FOOTER = 24
# A report of one page takes the first of these that gives the fewest pages. The last makes its 10.5 points about 8.
_SHRINKS = (1, 1.06, 1.12, 1.18, 1.24, 1.3)


def draw(report: Report, suffix: str) -> bytes:
    """The content of a ".pdf" or ".html" file."""
    if QApplication.instance() is None:
        QApplication(["mmpps", *(["-platform", "offscreen"] if sys.platform.startswith("linux") else [])])
    if suffix != ".pdf":
        return html.page(report.title, report.blocks, _embedded).encode(errors="replace")
    buffer = new_buffer()
    pdf = QPdfWriter(buffer)
    pdf.setTitle(report.title)
    pdf.setCreator(f"MMPPS {__version__}")
    pdf.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    pdf.setPageMargins(MARGINS, QPageLayout.Unit.Millimeter)
    Pages(report).paint(pdf)
    return bytes(buffer.data().data())


def _size(chart: Chart, small: bool) -> QSize:
    return QSize(*html.CARD_CHART) if chart.small else _SIZES[small]


def _attributes(source: str, size: QSize) -> str:
    return f'src="{source}" width="{size.width()}" height="{size.height()}"'


def _embedded(chart: Chart, small: bool) -> str:
    content = base64.b64encode(png(chart_image(chart, _size(chart, small), 192))).decode()
    return _attributes(f"data:image/png;base64,{content}", _size(chart, small))


class Pages:
    """A report that can be laid out on any paper. Its graphs are drawn once, however often a preview asks."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._images: list[QImage] = []
        self._body = html.body(report.blocks, self._picture, tips=False, numbered=True)

    def _picture(self, chart: Chart, small: bool) -> str:
        self._images.append(chart_image(chart, _size(chart, small), 288))
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        return _attributes(f"chart{len(self._images) - 1}", _size(chart, small))

    def _document(self, page: QSizeF) -> QTextDocument:
        document, font = QTextDocument(), QApplication.font()
        font.setPointSizeF(
            (10.5 if self._report.one_page else 9)
            * DOTS_PER_INCH
            / QApplication.primaryScreen().logicalDotsPerInchY()
        )
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        document.setDefaultFont(font)
        document.setUseDesignMetrics(True)
        document.setDocumentMargin(0)
        document.setDefaultStyleSheet(html.style(LIGHT))
        for index, image in enumerate(self._images):
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(f"chart{index}"), image)
        document.setHtml(self._body)
        document.setPageSize(page)
        return document

    def lay_out(self, width: float, shape: float) -> QTextDocument:
        """On pages that are `shape` times as high as they are wide."""
        tried = []
        for shrink in _SHRINKS if self._report.one_page else (1,):
            tried.append(self._document(QSizeF(width * shrink, width * shrink * shape - _FOOTER)))
            keep_together(tried[-1])
            if tried[-1].pageCount() == 1:
                break
        return min(tried, key=lambda document: document.pageCount())

    def paint(self, device: QPagedPaintDevice) -> None:
        """A printer gets the pages that it was asked for. InputError says if there are none."""
        least = max(device.width() / device.logicalDpiX() * DOTS_PER_INCH, _CHART.width() + 4)
        document = self.lay_out(least, device.height() / device.width())
        width, height, pages = document.pageSize().width(), document.pageSize().height(), document.pageCount()
        wanted = _sheets(device, pages) if isinstance(device, QPrinter) else range(pages)
        context = QAbstractTextDocumentLayout.PaintContext()
        palette = QPalette(QColor(LIGHT.paper))
        palette.setColor(QPalette.ColorRole.Text, QColor(LIGHT.ink))
        context.palette = palette
        painter = QPainter(device)
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        try:
            for printed, page in enumerate(wanted):
                if printed:
                    device.newPage()
                painter.resetTransform()
                painter.scale(device.width() / width, device.width() / width)
                self._footer(painter, QRectF(0, height, width, _FOOTER), page + 1, pages)
                painter.save()
                painter.translate(0, -page * height)
                context.clip = QRectF(0, page * height, width, height)
                painter.setClipRect(context.clip)
                document.documentLayout().draw(painter, context)
                painter.restore()
        finally:
            painter.end()

    def _footer(self, painter: QPainter, box: QRectF, page: int, pages: int) -> None:
        font = QApplication.font()
        font.setPixelSize(10)
        painter.setFont(font)
        painter.setPen(QColor(LIGHT.grey))
        bottom = Qt.AlignmentFlag.AlignBottom
        painter.drawText(box, bottom | Qt.AlignmentFlag.AlignLeft, f"MMPPS {__version__}")
        painter.drawText(
            box, bottom | Qt.AlignmentFlag.AlignRight, tr("Page {page} of {pages}", page=page, pages=pages)
        )


def _sheets(printer: QPrinter, pages: int) -> list[int]:
    """The pages to send, from 0. Qt leaves the range and the order to us, and the copies if the printer cannot."""
    ranges = printer.pageRanges()
    wanted = [page for page in range(pages) if ranges.isEmpty() or ranges.contains(page + 1)]
    if not wanted:
        raise InputError(tr("Nothing was printed: the report ends at page {last}.", last=pages))
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        wanted.reverse()
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    return wanted * copies if printer.collateCopies() else [page for page in wanted for _ in range(copies)]
