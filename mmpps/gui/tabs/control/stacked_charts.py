"""Two graphs, one above the other, on one time axis."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import QVBoxLayout, QWidget

from mmpps.gui.charts.view import ChartView
from mmpps.report.chart import Chart


class _LinkedView(ChartView):
    """A graph that can leave its time axis to the one under it. `rescaled` follows a zoom or a pan, or its undoing."""

    rescaled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.box.sigRangeChangedManually.connect(self.rescaled)

    def show_time_axis(self, shown: bool) -> None:
        if shown != self._x.isVisible():
            (self._x.show if shown else self._x.hide)()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.isAccepted():
            self.rescaled.emit()

    def show_all(self) -> None:
        super().show_all()
        self.rescaled.emit()

    def follow(self, other: "_LinkedView") -> None:
        """Shows the same stretch of time as `other`."""
        if other._zoomed:
            self.box.setXRange(*other.box.targetRange()[0], padding=0)
            self._moved_by_hand()
        else:
            super().show_all()


class StackedCharts(QWidget):
    """`rule_moved` is that of either graph. With one chart or a message, `bottom` is hidden."""

    rule_moved = Signal(str, float, bool)

    def __init__(self) -> None:
        super().__init__()
        self.top, self.bottom = _LinkedView(), _LinkedView()
        self.top.align_with(self.bottom)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for view, other, height in ((self.top, self.bottom, 5), (self.bottom, self.top, 4)):
            layout.addWidget(view, height)
            view.rule_moved.connect(self.rule_moved)
            view.rescaled.connect(partial(other.follow, view))

    def show_charts(self, charts: Sequence[Chart]) -> None:
        self._stack(len(charts) > 1)
        self.top.show_chart(charts[0])
        for chart in charts[1:]:
            # One legend serves both.
            self.bottom.show_chart(
                replace(chart, layers=tuple(replace(one, label="") for one in chart.layers))
            )

    def smooth(self, wanted: bool) -> None:
        """Smoothing dashed lines takes much of a frame, so curves that are on the move can do without."""
        for view in (self.top, self.bottom):
            view.setRenderHint(QPainter.RenderHint.Antialiasing, wanted)

    def show_message(self, text: str) -> None:
        self._stack(False)
        self.top.show_message(text)

    def _stack(self, both: bool) -> None:
        self.top.show_time_axis(not both)
        self.bottom.setVisible(both)
        if not both:
            self.bottom.show_message("")
