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
    QTextCursor,
    QTextDocument,
    QTextFormat,
)
from PySide6.QtWidgets import QApplication

from mmpps import __version__
from mmpps.gui.charts.render import DOTS_PER_INCH, chart_file, chart_image, new_buffer
from mmpps.report import html
from mmpps.report.chart import Chart
from mmpps.report.colours import LIGHT
from mmpps.report.files import Report
from mmpps.words import tr

MARGINS = QMarginsF(16, 14, 16, 12)
_CHART = QSize(660, 300)
_FOOTER = 24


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


def _embedded(chart: Chart) -> str:
    content = base64.b64encode(chart_file(chart, ".png", _CHART)).decode()
    return f'src="data:image/png;base64,{content}" width="{_CHART.width()}" height="{_CHART.height()}"'


class Pages:
    """A report that can be laid out on any paper. Its graphs are drawn once, however often a preview asks."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._images: list[QImage] = []
        self._body = html.body(report.blocks, self._picture, tips=False)

    def _picture(self, chart: Chart) -> str:
        self._images.append(chart_image(chart, _CHART, 288))
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        return f'src="chart{len(self._images) - 1}" width="{_CHART.width()}" height="{_CHART.height()}"'

    def _document(self, page: QSizeF) -> QTextDocument:
        document, font = QTextDocument(), QApplication.font()
        font.setPointSizeF(9 * DOTS_PER_INCH / QApplication.primaryScreen().logicalDotsPerInchY())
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

    def paint(self, device: QPagedPaintDevice) -> None:
        shape = device.height() / device.width()
        width = max(device.width() / device.logicalDpiX() * DOTS_PER_INCH, _CHART.width() + 4)
        document = self._document(QSizeF(width, width * shape - _FOOTER))
        while self._report.one_page and document.pageCount() > 1 and width < 3 * _CHART.width():
            width *= 1.06
            document.setPageSize(QSizeF(width, width * shape - _FOOTER))
        _keep_headings_with_their_text(document)
        height, pages = document.pageSize().height(), document.pageCount()
        context = QAbstractTextDocumentLayout.PaintContext()
        palette = QPalette(QColor(LIGHT.paper))
        palette.setColor(QPalette.ColorRole.Text, QColor(LIGHT.ink))
        context.palette = palette
        painter = QPainter(device)
        try:
            for page in range(pages):
                if page:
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


def _keep_headings_with_their_text(document: QTextDocument) -> None:
    """Qt has no such rule, so a heading that ends a page is sent to the next."""
    layout, height, block = document.documentLayout(), document.pageSize().height(), document.begin()
    while block.isValid():
        if block.blockFormat().headingLevel() and block.next().isValid():
            top, after = (
                layout.blockBoundingRect(block).top(),
                layout.blockBoundingRect(block.next()).bottom(),
            )
            if (after + 40) // height > top // height and top % height > height / 2:
                format_ = block.blockFormat()
                format_.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
                QTextCursor(block).setBlockFormat(format_)
        block = block.next()
