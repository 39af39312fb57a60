"""The chosen field: why it has its action, and its graph."""

from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from mmpps.advice.result import FieldAdvice
from mmpps.gui.charts.view import ChartView
from mmpps.gui.widgets.commands import Command, literal, tooltip
from mmpps.gui.widgets.sentence import Sentence
from mmpps.gui.widgets.text import Text
from mmpps.report.advice.sentences import crash_question, field_answer
from mmpps.report.chart import Chart
from mmpps.words import tr


class FieldGraph(ChartView):
    """`treatment_wanted` gives the time that was double-clicked, or chosen from the right-click menu."""

    treatment_wanted = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self._menu_time: float | None = None

    def fade(self) -> None:
        """Until the next chart is shown."""
        if self.chart:
            self.ci.setOpacity(0.45)

    def _time_at(self, pixel: QPoint) -> float | None:
        place = QPointF(self.mapToScene(pixel))
        inside = self.chart and self.box.sceneBoundingRect().contains(place)
        return float(self.box.mapSceneToView(place).x()) if inside else None

    def commands(self) -> list[Command | None]:
        if (time := self._menu_time) is None or not self.chart or not self.chart.time_axis:
            return super().commands()
        text = tr("&Record a treatment: {when}…", when=literal(self.chart.time_axis.say(time)))
        return [
            Command("record-here", text, partial(self.treatment_wanted.emit, time)),
            None,
            *super().commands(),
        ]

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._menu_time = self._time_at(event.pos())
        super().contextMenuEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        time = self._time_at(event.position().toPoint())
        if time is not None and event.button() == Qt.MouseButton.LeftButton:
            self.treatment_wanted.emit(time)
        else:
            super().mouseDoubleClickEvent(event)


class FieldView(QWidget):
    """`yes` and `no` answer the `question` about a crash, and are there only while it is asked."""

    def __init__(self) -> None:
        super().__init__()
        self.advice: FieldAdvice | None = None
        self.why, self.question, self.graph = Sentence(2), Text("", "warning"), FieldGraph()
        self.why.setAccessibleDescription(tr("Why this field has its action"))
        self.yes, self.no = QPushButton(tr("Yes, record it…")), QPushButton(tr("No"))
        self.no.setToolTip(tooltip(tr("It fell by itself. Do not ask about this fall again.")))
        self.settings = QPushButton(tr("This field…"))
        self.settings.setToolTip(tooltip(tr("Its own threshold, and the date after which its crop is safe")))
        self._asking = QWidget()
        top, asking, column = QHBoxLayout(), QHBoxLayout(self._asking), QVBoxLayout(self)
        top.addWidget(self.why, 1)
        top.addWidget(self.settings)
        asking.setContentsMargins(0, 0, 0, 0)
        asking.addWidget(self.question, 1)
        asking.addWidget(self.yes)
        asking.addWidget(self.no)
        column.setContentsMargins(0, 4, 0, 0)
        column.addLayout(top)
        column.addWidget(self._asking)
        column.addWidget(self.graph, 1)
        self.show_message("")

    def show_message(self, text: str) -> None:
        self.advice = None
        self.why.say("")
        self._asking.hide()
        self.settings.hide()
        self.graph.show_message(text)

    def show_advice(self, advice: FieldAdvice, chart: Chart) -> None:
        self.advice, question = advice, crash_question(advice)
        name = f"{advice.series.group}: " if advice.series.group else ""
        self.why.say(name + field_answer(advice).replace(question, "").strip(), "plain")
        self.question.say(question)
        self._asking.setVisible(bool(question))
        self._asking.setEnabled(True)
        self.settings.show()
        self.graph.show_chart(chart)

    def fade(self) -> None:
        """Marks what is shown as out of date."""
        self.advice = None
        self.why.say(self.why.text(), "quiet")
        self._asking.setEnabled(False)
        self.graph.fade()
