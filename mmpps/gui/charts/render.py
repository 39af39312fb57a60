"""A chart drawn off the screen: as an image, SVG or PDF."""

from functools import cache

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRect, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from mmpps.gui.charts.canvas import ChartCanvas
from mmpps.gui.charts.style import Style
from mmpps.report.chart import Chart
from mmpps.report.colours import LIGHT, Colours

SIZE = QSize(672, 400)
DOTS_PER_INCH = 96


@cache
def _canvas() -> ChartCanvas:
    view = ChartCanvas()
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
    return view


def paint_chart(chart: Chart, device: QPaintDevice, size: QSize, colours: Colours = LIGHT) -> None:
    """Lays the chart out at `size` and paints it over the whole of `device`.

    pyqtgraph's own SVG exporter fails on this version of Qt; rendering the view does not.
    """
    font = QApplication.font()
    font.setPixelSize(12)
    zoom = device.width() / size.width()
    view = _canvas()
    view.use_style(Style(colours, font, zoom=zoom))
    view.resize(size)
    view.show()
    view.show_chart(chart)
    view.ci.layout.activate()
    view.grab()
    painter = QPainter(device)
    try:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        view.render(painter, QRectF(0, 0, device.width(), device.height()), view.viewport().rect())
    finally:
        painter.end()
        view.show_message("")
        view.hide()


def chart_image(
    chart: Chart, size: QSize = SIZE, dots_per_inch: float = 192, colours: Colours = LIGHT
) -> QImage:
    image = QImage(size * (dots_per_inch / DOTS_PER_INCH), QImage.Format.Format_RGB32)
    image.fill(colours.paper)
    paint_chart(chart, image, size, colours)
    image.setDotsPerMeterX(round(dots_per_inch / 0.0254))
    image.setDotsPerMeterY(round(dots_per_inch / 0.0254))
    return image


def new_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def chart_file(chart: Chart, suffix: str, size: QSize = SIZE, dots_per_inch: float = 192) -> bytes:
    """The content of a ".png", ".svg" or ".pdf" file."""
    buffer = new_buffer()
    if suffix == ".svg":
        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        svg.setOutputDevice(buffer)
        svg.setResolution(DOTS_PER_INCH)
        svg.setSize(size)
        svg.setViewBox(QRect(0, 0, size.width(), size.height()))
        paint_chart(chart, svg, size)
    elif suffix == ".pdf":
        pdf = QPdfWriter(buffer)
        pdf.setResolution(DOTS_PER_INCH)
        pdf.setPageSize(
            QPageSize(
                QSizeF(size) / DOTS_PER_INCH, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch
            )
        )
        pdf.setPageMargins(QMarginsF())
        paint_chart(chart, pdf, size)
    else:
        chart_image(chart, size, dots_per_inch).save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())
