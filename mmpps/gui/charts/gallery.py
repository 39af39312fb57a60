"""Charts side by side, a few at a time."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QToolButton, QWidget

from mmpps.gui.charts.view import ChartView
from mmpps.gui.widgets.commands import tooltip
from mmpps.report.chart import Chart
from mmpps.words import tr

_ABREAST = 3


class Gallery(QWidget):
    """With more charts than fit, an arrow at each side turns the page."""

    def __init__(self) -> None:
        super().__init__()
        self.charts: Sequence[Chart] = ()
        self.views: list[ChartView] = []
        self._first = 0
        self._waiting: list[tuple[int, Chart]] = []
        self._timer = QTimer(self, singleShot=True, interval=1)
        self._timer.timeout.connect(self._draw_next)
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(0)
        self.earlier = self._arrow(Qt.ArrowType.LeftArrow, tr("Earlier graphs"), -_ABREAST)
        self.later = self._arrow(Qt.ArrowType.RightArrow, tr("More graphs"), _ABREAST)

    def _arrow(self, kind: Qt.ArrowType, name: str, step: int) -> QToolButton:
        button = QToolButton(arrowType=kind)
        button.setAccessibleName(name)
        button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        button.clicked.connect(lambda: self._turn(self._first + step))
        self._row.addWidget(button)
        return button

    def show_charts(self, charts: Sequence[Chart]) -> None:
        if list(charts) != list(self.charts):
            self.charts = charts
            self._turn(0)
        self.setVisible(bool(charts))

    @property
    def drawing(self) -> bool:
        return bool(self._waiting)

    def _draw_next(self) -> None:
        """One chart for each turn of the event loop: three at once would stall the window."""
        if not self._waiting:
            return
        index, chart = self._waiting.pop(0)
        if index == len(self.views):
            self.views.append(ChartView())
            self._row.insertWidget(len(self.views), self.views[-1], 1)
        self.views[index].show_chart(chart)
        self.views[index].show()
        self._timer.start()

    def _turn(self, first: int) -> None:
        self._first, shown = first, self.charts[first : first + _ABREAST]
        for index, view in enumerate(self.views):
            view.setVisible(index < len(shown))
            if index >= len(shown) or (view.chart and view.chart.title != shown[index].title):
                view.show_message("")
        self._waiting = list(enumerate(shown))
        self._timer.start()
        for button, able in ((self.earlier, first > 0), (self.later, first + _ABREAST < len(self.charts))):
            button.setVisible(len(self.charts) > _ABREAST)
            button.setEnabled(able)
            button.setToolTip(
                tooltip(button.accessibleName() if able else tr("There are no more graphs this way."))
            )
