"""Shows blocks, from the same HTML as the printed reports."""

from PySide6.QtCore import QEvent, QPoint, QPointF, QSize, Qt, QUrl
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QShowEvent, QTextOption
from PySide6.QtWidgets import QFrame, QTextBrowser

from mmpps.gui.charts.commands import graph_commands, open_format_dialog, pop_up
from mmpps.gui.charts.formats import formats_of, session_of
from mmpps.gui.widgets import theme
from mmpps.project.graphs import GraphFormats
from mmpps.report.blocks import Blocks, Paragraph
from mmpps.report.chart import Chart
from mmpps.report.formats import html
from mmpps.report.formatting import with_formats


class BlocksView(QTextBrowser):
    """Text that can be selected and copied, with each cell's tip as its tooltip.

    A chart is a still picture, with a graph's menu. If they are `numbered`, charts have their captions, as on paper.
    """

    def __init__(self, name: str, *, numbered: bool = False) -> None:
        super().__init__()
        self._numbered, self._following = numbered, False
        self._formats: GraphFormats = {}
        self.blocks: Blocks = ()
        self._laid_out_hidden, self._pictures = False, dict[str, tuple[Chart, QSize]]()
        self.setAccessibleName(name)
        self.setOpenLinks(False)
        self.setWordWrapMode(QTextOption.WrapMode.WordWrap)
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
        self._pictures, self._formats = {}, formats_of(self)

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
        self.setHtml(html.body(with_formats(self.blocks, self._formats), picture, numbered=self._numbered))
        self.verticalScrollBar().setValue(position)
        if self._pictures and not self._following and (session := session_of(self)):
            self._following = True
            session.changed.connect(self._follow_formats)

    def _follow_formats(self) -> None:
        if self._pictures and formats_of(self) != self._formats:
            self._render()

    def _chart_at(self, place: QPoint) -> Chart | None:
        scrolled = QPoint(self.horizontalScrollBar().value(), self.verticalScrollBar().value())
        found = self._pictures.get(self.document().documentLayout().imageAt(QPointF(place + scrolled)))
        return found[0] if found and not found[0].small else None

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if chart := self._chart_at(event.pos()):
            pop_up(self, graph_commands(self, chart), event.globalPos())
        else:
            super().contextMenuEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if chart := self._chart_at(event.position().toPoint()):
            open_format_dialog(self, chart, None)
        else:
            super().mouseDoubleClickEvent(event)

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
