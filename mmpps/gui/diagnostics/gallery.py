"""Charts side by side, a few at a time."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QToolButton, QWidget

from mmpps.gui.charts.view import ChartView
from mmpps.gui.commands import tooltip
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

    def _turn(self, first: int) -> None:
        self._first, shown = first, self.charts[first : first + _ABREAST]
        while len(self.views) < len(shown):
            self.views.append(ChartView())
            self._row.insertWidget(len(self.views), self.views[-1], 1)
        for index, view in enumerate(self.views):
            view.setVisible(index < len(shown))
            if index < len(shown):
                view.show_chart(shown[index])
            else:
                view.show_message("")
        for button, able in ((self.earlier, first > 0), (self.later, first + _ABREAST < len(self.charts))):
            button.setVisible(len(self.charts) > _ABREAST)
            button.setEnabled(able)
            button.setToolTip(
                tooltip(button.accessibleName() if able else tr("There are no more graphs this way."))
            )
