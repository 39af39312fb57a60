"""Finds the best plan, and adopts it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from mmpps.control.checks import LABELS, MOST_TREATMENTS
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.view import ChartView
from mmpps.gui.tabs.control.inputs import Moment, explain
from mmpps.gui.tabs.control.presets_dialog import PresetsDialog
from mmpps.gui.tabs.control.state import Control
from mmpps.report.control.phrases import GOALS
from mmpps.words import mark, tr

if TYPE_CHECKING:
    from mmpps.control.best_plan import BestPlan

_MEANS = {"both": mark("Both kinds"), "chemical": mark("Chemical"), "biological": mark("Biological")}


class BestPage(QWidget):
    adopted = Signal()

    def __init__(self, control: Control) -> None:
        super().__init__()
        self.control = control
        self._drawn: object = None
        self.goal, self.means, self.earliest = QComboBox(), QComboBox(), Moment("earliest")
        self.treatments = QSpinBox(minimum=1, maximum=MOST_TREATMENTS)
        self.treatments.setKeyboardTracking(False)
        self.goal.addItem(tr("Automatic"), None)
        for box, choices in ((self.goal, GOALS), (self.means, _MEANS)):
            for key, label in choices.items():
                box.addItem(tr(label), key)
        self.goal.currentIndexChanged.connect(lambda: self._set(goal=self.goal.currentData()))
        self.means.currentIndexChanged.connect(lambda: self._set(means=self.means.currentData()))
        self.treatments.valueChanged.connect(lambda count: self._set(treatments=count))
        self.earliest.committed.connect(lambda time: self._set(earliest=time))
        self.preventive = QCheckBox(tr("Allow preventive sprays"))
        explain(self.preventive, "", tr("Lets the plan spray while the pest is under half the threshold."))
        self.preventive.clicked.connect(lambda allowed: self._set(preventive=allowed))
        self.find_button, self.adopt_button, self.presets_button = (
            QPushButton(text) for text in (tr("Find the best plan"), tr("Adopt this plan"), tr("Presets…"))
        )
        self.find_button.clicked.connect(self.search)
        self.adopt_button.clicked.connect(self.adopt)
        self.presets_button.clicked.connect(self.edit_presets)
        self.course, self.chart, self.results = ChartView(), ChartView(), BlocksView(tr("The best plan"))
        self._lay_out()

    def _lay_out(self) -> None:
        choices, buttons, results = QGridLayout(), QHBoxLayout(), QHBoxLayout()
        fields = (
            (tr("Goal"), self.goal),
            (tr("Treatments"), self.means),
            (tr(LABELS["treatments"]), self.treatments),
            (self.earliest.label, self.earliest),
        )
        for column, (text, field) in enumerate(fields):
            field.setAccessibleName(text)
            choices.addWidget(label := QLabel(text), 0, column)
            choices.addWidget(field, 1, column)
            label.setBuddy(field)
        choices.addWidget(self.presets_button, 1, len(fields))
        choices.setColumnStretch(len(fields) - 1, 1)
        choices.setVerticalSpacing(1)
        for widget in (self.find_button, self.adopt_button, self.preventive):
            buttons.addWidget(widget)
        buttons.addStretch()
        graphs = QVBoxLayout()
        graphs.setSpacing(0)
        graphs.addWidget(self.course, 5)
        graphs.addWidget(self.chart, 6)
        results.addLayout(graphs, 3)
        results.addWidget(self.results, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(choices)
        layout.addLayout(buttons)
        layout.addLayout(results, 1)

    def _set(self, **change: Any) -> None:
        setup = self.control.setup
        self.control.edit(tr("Set up the search"), replace(setup, search=replace(setup.search, **change)))

    def search(self) -> None:
        self.control.then(self.control.find_best)

    def adopt_disabled_reason(self) -> str:
        if (best := self.control.best) is None:
            return tr("Find the best plan first.")
        if best.own:
            return tr("The best plan is one of your scenarios already.")
        return "" if best.treats else tr("The plan has no treatment to adopt.")

    def adopt(self) -> None:
        if self.control.best and not self.adopt_disabled_reason():
            self.control.add_scenario(tr("Adopt the best plan"), self.control.best.plan.scenario)
            self.adopted.emit()

    def edit_presets(self) -> None:
        if self.control.assessment:
            PresetsDialog(self, self.control, self.control.assessment).open()

    def refresh(self) -> None:
        control, search = self.control, self.control.setup.search
        with QSignalBlocker(self.goal), QSignalBlocker(self.means), QSignalBlocker(self.treatments):
            self.goal.setCurrentIndex(max(self.goal.findData(search.goal), 0))
            self.means.setCurrentIndex(self.means.findData(search.means))
            self.treatments.setValue(search.treatments)
        self.preventive.setChecked(search.preventive)
        if system := control.system:
            self.earliest.set_value(system, control.earliest(system))
        waiting = "" if control.assessment else control.message
        explain(self.find_button, tr("The search is running.") if control.searching else waiting)
        explain(self.adopt_button, self.adopt_disabled_reason(), tr("Adds the plan to your scenarios."))
        explain(self.presets_button, waiting, tr("The treatments that the plan may use."))
        if (best := control.best) is None:
            prompt = tr("Choose a goal, and press “Find the best plan”. It is made from the presets.")
            self.results.show_message(waiting or control.search_message or prompt)
            self.course.show_message(tr("The pest under the best plan will be drawn here."))
            self.chart.show_message("")
            self.chart.hide()
        elif best is not self._drawn:
            self._draw(best)
        self._drawn = best

    def _draw(self, best: "BestPlan") -> None:
        from mmpps.report.control.best_plan import best_plan_blocks, timing_chart
        from mmpps.report.control.charts import time_chart

        self.results.show_blocks(best_plan_blocks(best, brief=True))
        self.course.show_chart(time_chart(replace(best.assessment, scenarios=(best.plan,))))
        self.chart.setVisible(bool(best.timings))
        if best.timings:
            self.chart.show_chart(timing_chart(best))
