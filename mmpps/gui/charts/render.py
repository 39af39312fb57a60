"""A chart drawn off the screen: as an image, SVG or PDF."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QFont, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from mmpps.gui.charts.canvas import ChartCanvas
from mmpps.gui.charts.style import Style
from mmpps.project.graphs import MM_PER_UNIT
from mmpps.report.chart import Chart
from mmpps.report.colours import LIGHT, Colours

DOTS_PER_INCH = 96
USUAL_POINTS = 9.0
"""The size of type in a file, unless the user has chosen one."""
# An SVG file's size is a whole number of dots. At this resolution a dot is a hundredth of a millimetre.
_SVG_RESOLUTION = 2540


@cache
def _canvas() -> ChartCanvas:
    view = ChartCanvas()
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
    return view


def file_size(chart: Chart) -> QSizeF:
    """The size that its format gives it, in dots of 1/96 inch."""
    return QSizeF(chart.format.width, chart.format.height) * (DOTS_PER_INCH / MM_PER_UNIT["in"])


@contextmanager
def _laid_out(
    chart: Chart, size: QSizeF, width: float, colours: Colours, captioned: bool
) -> Iterator[ChartCanvas]:
    """At `size`, in dots of 1/96 inch, for a device on which it will be `width` pixels wide."""
    font, dots = QApplication.font(), (chart.format.font_size or USUAL_POINTS) * DOTS_PER_INCH / 72
    # A font in pixels is the same on every device, but has whole sizes only. The layout is scaled to make that up.
    font.setPixelSize(round(dots))
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # Smoothing for a screen would leave coloured fringes on the letters.
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    layout, view = (size * (round(dots) / dots)).toSize(), _canvas()
    view.use_style(Style(colours, font, zoom=width / layout.width()), captioned=captioned)
    view.resize(layout)
    view.show()
    try:
        view.show_chart(chart)
        yield view
    finally:
        view.show_message("")
        view.hide()


def _paint(
    chart: Chart, device: QPaintDevice, target: QSizeF, size: QSizeF, colours: Colours, captioned: bool
) -> None:
    """pyqtgraph's own SVG exporter fails on this version of Qt; rendering the view does not."""
    with _laid_out(chart, size, target.width(), colours, captioned) as view:
        painter, whole = QPainter(device), QRectF(0, 0, target.width(), target.height())
        try:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
            view.render(painter, whole, view.viewport().rect(), Qt.AspectRatioMode.IgnoreAspectRatio)
        finally:
            painter.end()


def file_faults(chart: Chart, size: QSize | None = None) -> list[str]:
    """`ChartCanvas.text_faults` of the chart's own file, or of its picture on a page if that has a `size`."""
    with _laid_out(chart, QSizeF(size) if size else file_size(chart), 1, LIGHT, size is None) as view:
        return view.text_faults()


def chart_image(
    chart: Chart, size: QSize | None = None, dots_per_inch: float | None = None, colours: Colours = LIGHT
) -> QImage:
    """With a `size`, in dots of 1/96 inch, it is for a page, which gives the caption as text.

    Without one it stands alone, with its caption, at the size of its format. So it is for `dots_per_inch`.
    """
    dots, laid_out = dots_per_inch or chart.format.dpi, QSizeF(size) if size else file_size(chart)
    image = QImage((laid_out * (dots / DOTS_PER_INCH)).toSize(), QImage.Format.Format_RGB32)
    image.fill(colours.paper)
    _paint(chart, image, QSizeF(image.size()), laid_out, colours, size is None)
    image.setDotsPerMeterX(round(dots / 0.0254))
    image.setDotsPerMeterY(round(dots / 0.0254))
    return image


def new_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def png(image: QImage) -> bytes:
    buffer = new_buffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def chart_file(chart: Chart, suffix: str, dots_per_inch: float | None = None) -> bytes:
    """The content of a ".png", ".svg" or ".pdf" file, as the chart's format has it."""
    buffer, size = new_buffer(), file_size(chart)
    if suffix == ".svg":
        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        svg.setOutputDevice(buffer)
        svg.setResolution(_SVG_RESOLUTION)
        svg.setSize((size * (_SVG_RESOLUTION / DOTS_PER_INCH)).toSize())
        svg.setViewBox(QRectF(0, 0, size.width(), size.height()))
        _paint(chart, svg, size, size, LIGHT, True)
    elif suffix == ".pdf":
        pdf = QPdfWriter(buffer)
        pdf.setResolution(DOTS_PER_INCH)
        exactly = QPageSize.SizeMatchPolicy.ExactMatch
        pdf.setPageSize(QPageSize(size / DOTS_PER_INCH, QPageSize.Unit.Inch, "", exactly))
        pdf.setPageMargins(QMarginsF())
        _paint(chart, pdf, size, size, LIGHT, True)
    else:
        return png(chart_image(chart, dots_per_inch=dots_per_inch))
    return bytes(buffer.data().data())
