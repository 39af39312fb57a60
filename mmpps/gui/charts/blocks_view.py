"""Shows blocks, from the same HTML as the printed reports."""

from PySide6.QtCore import QEvent, QSize, Qt, QUrl
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QTextBrowser

from mmpps.gui.widgets import theme
from mmpps.report.blocks import Blocks, Paragraph
from mmpps.report.chart import Chart
from mmpps.report.formats import html


class BlocksView(QTextBrowser):
    """Text that can be selected and copied, with each cell's tip as its tooltip. A chart is a still picture."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.blocks: Blocks = ()
        self._laid_out_hidden, self._pictures = False, dict[str, tuple[Chart, QSize]]()
        self.setAccessibleName(name)
        self.setOpenLinks(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setTabChangesFocus(True)
        self.document().setDocumentMargin(10)
        self.horizontalScrollBar().rangeChanged.connect(self._overflowed)

    def _overflowed(self, _: int, pixels: int) -> None:
        """A table's rounding can take it a pixel into the margin, which is not worth a scroll bar."""
        policy = Qt.ScrollBarPolicy
        wide = pixels > self.document().documentMargin()
        self.setHorizontalScrollBarPolicy(policy.ScrollBarAsNeeded if wide else policy.ScrollBarAlwaysOff)

    def show_message(self, text: str) -> None:
        self.show_blocks([Paragraph(text, "quiet")])

    def show_blocks(self, blocks: Blocks) -> None:
        if blocks != self.blocks:
            self.blocks = blocks
            self._render()

    def _render(self) -> None:
        position, document = self.verticalScrollBar().value(), self.document()
        self._pictures = {}

        def picture(chart: Chart, small: bool) -> str:
            width = min(max(self.viewport().width() - 40, 320), 720)
            size = QSize(width // 2, 230) if small and width > 560 else QSize(width, min(width * 3 // 5, 340))
            size = QSize(*html.CARD_CHART) if chart.small else size
            name = f"chart{len(self._pictures)}"
            self._pictures[name] = chart, size
            return f'src="{name}" width="{size.width()}" height="{size.height()}"'

        self._laid_out_hidden = not self.isVisible()
        document.clear()
        document.setDefaultStyleSheet(html.style(theme.colours()))
        self.setHtml(html.body(self.blocks, picture))
        self.verticalScrollBar().setValue(position)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """A graph is drawn when it first comes into view, so that a report with many opens at once."""
        from mmpps.gui.charts.render import DOTS_PER_INCH, chart_image

        if (found := self._pictures.get(QUrl(name).toString())) is None:
            return None
        return chart_image(*found, DOTS_PER_INCH * self.devicePixelRatioF(), theme.colours())

    def showEvent(self, event: QShowEvent) -> None:
        """Pictures and tables that were laid out while hidden have the wrong width."""
        super().showEvent(event)
        if self._laid_out_hidden:
            self._render()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "blocks"):
            self._render()
