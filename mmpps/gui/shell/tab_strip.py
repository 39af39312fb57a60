"""The row of tabs across the window, and the page under each."""

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QTabBar

from mmpps.gui.session import Session
from mmpps.gui.tabs.declaration import Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets import theme
from mmpps.words import tr


class TabStrip(QTabBar):
    """In a narrow window its tabs stand closer together, parted by lines, so that it never scrolls."""

    def __init__(self) -> None:
        super().__init__(expanding=False, drawBase=False, usesScrollButtons=False)
        self.setAccessibleName(tr("Tabs"))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def tabSizeHint(self, index: int) -> QSize:
        metrics = self.fontMetrics()
        texts = [self.tabText(at) for at in range(self.count()) if self.isTabVisible(at)]
        spare = (self.width() - sum(map(metrics.horizontalAdvance, texts))) // max(len(texts), 1)
        gap = max(min(spare, 2 * metrics.height()), 4)
        return QSize(metrics.horizontalAdvance(self.tabText(index)) + gap, metrics.height() + 16)

    def minimumTabSizeHint(self, index: int) -> QSize:
        return self.tabSizeHint(index)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Flat, with the tab in front underlined. Qt's own tabs keep a margin, and would cut their text short."""
        colours, painter, metrics = theme.colours(), QPainter(self), self.fontMetrics()
        for index in filter(self.isTabVisible, range(self.count())):
            box, chosen = self.tabRect(index), index == self.currentIndex()
            if chosen:
                painter.fillRect(box, QColor(colours.answer_ground if self.hasFocus() else colours.paper))
                painter.fillRect(box.adjusted(0, box.height() - 3, 0, 0), QColor(colours.accent))
            if box.width() - metrics.horizontalAdvance(self.tabText(index)) < metrics.height():
                painter.fillRect(box.adjusted(box.width() - 1, 8, 0, -8), QColor(colours.grey))
            painter.setPen(QColor(colours.accent if chosen else colours.ink))
            text = metrics.elidedText(self.tabText(index), Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


class Page(QScrollArea):
    """Builds its tab's panel when that is first wanted, which keeps the launch short.

    It scrolls only on a screen too small for the panel. Qt's own resizing would scroll as soon as a graph had less
    than the height that it prefers.
    """

    answer_changed = Signal()

    def __init__(self, session: Session, tab: Tab) -> None:
        super().__init__()
        self._session, self._tab = session, tab
        self._panel: TabPanel | None = None
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def panel(self) -> TabPanel:
        if self._panel is None:
            self._panel = panel = self._tab.make_panel(self._session)
            panel.answer_changed.connect(self.answer_changed)
            panel.resize(self.maximumViewportSize())
            self.setWidget(panel)
        return self._panel

    def least_width(self) -> int:
        """At which the panel need not scroll sideways."""
        return self.panel().minimumSizeHint().width()

    def _least_height(self, width: int) -> int:
        layout = self.panel().layout()
        wrapped = layout.minimumHeightForWidth(width) if layout else 0
        return max(self.panel().minimumSizeHint().height(), wrapped)

    def _fit(self) -> None:
        if self._panel is None:
            return
        room, bar = self.maximumViewportSize(), self.verticalScrollBar().sizeHint().width()
        width = room.width() - bar * (self._least_height(room.width()) > room.height())
        height = room.height() - bar * (self.least_width() > width)
        width = max(width, self.least_width())
        self._panel.resize(width, max(height, self._least_height(width)))

    def showEvent(self, event: QShowEvent) -> None:
        self.panel()
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        super().resizeEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self._fit()
        return super().viewportEvent(event)
