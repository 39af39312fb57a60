"""The scenarios' graphs, with the scorecard under them."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from mmpps.gui.tabs.control.inputs import Moment, explain
from mmpps.gui.tabs.control.paper import paper_disabled_reason, use_paper
from mmpps.gui.tabs.control.scenario_list import ScenarioList
from mmpps.gui.tabs.control.stacked_charts import StackedCharts
from mmpps.gui.tabs.control.state import Control
from mmpps.words import tr


class GraphPage(QWidget):
    """`dragging` is true while a treatment's marker is held."""

    def __init__(self, control: Control) -> None:
        super().__init__()
        self.control, self.dragging = control, False
        self.charts, self.until, self.log = StackedCharts(), Moment("until"), QCheckBox(tr("Log scale"))
        self.paper_button = QPushButton(tr("The paper's scenarios"))
        explain(
            self.paper_button,
            "",
            tr("The treatments and values of Rafikov & Verdi (1999). It can be undone."),
        )
        label, tools = QLabel(self.until.label), QHBoxLayout()
        label.setBuddy(self.until)
        for widget in (label, self.until, self.log):
            tools.addWidget(widget)
        tools.addStretch(1)
        tools.addWidget(self.paper_button)
        self.scenarios = ScenarioList(control, tools)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.charts, 1)
        layout.addWidget(self.scenarios)
        self.charts.rule_moved.connect(self._dragged)
        self.until.committed.connect(self._set_end)
        self.paper_button.clicked.connect(lambda: use_paper(control.session))

    def refresh_scorecard(self) -> None:
        control = self.control
        if system := control.system:
            self.until.set_value(system, system.end if control.until is None else control.until)
            self.paper_button.setVisible(system.has_enemy and not paper_disabled_reason(control.session))
        self.scenarios.refresh()

    def refresh_graphs(self, *, cycle: bool) -> None:
        """Draws the pest and its enemies in time, or one against the other for the `cycle`."""
        control, session = self.control, self.control.session
        if (a := control.assessment) is None:
            self.charts.show_message(control.message)
            return
        from mmpps.report.control.charts import phase_chart, time_charts

        log, series = self.log.isChecked(), session.series if session.has_counts else None
        phase = phase_chart(a, log=log, series=series) if cycle else None
        self.charts.smooth(not control.drafting)
        self.charts.show_charts(
            [phase] if phase else time_charts(a, log=log, selected=self.scenarios.chosen, series=series)
        )

    def _dragged(self, handle: str, value: float, finished: bool) -> None:
        index, place = map(int, handle.split())
        self.dragging, self.scenarios.chosen = not finished, index
        self.control.drag(index, place, value, finished)

    def _set_end(self, time: float) -> None:
        self.control.edit(tr("Set the end of the period"), replace(self.control.setup, until=time))
