"""The Control tab."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QPushButton,
    QStackedWidget,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from mmpps.control.setup import ControlSetup
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.view import ChartView
from mmpps.gui.session import Session
from mmpps.gui.tabs.control.best_page import BestPage
from mmpps.gui.tabs.control.economics_page import EconomicsPage
from mmpps.gui.tabs.control.inputs import Moment, explain
from mmpps.gui.tabs.control.scenario_list import ScenarioList
from mmpps.gui.tabs.control.state import Control
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets.commands import Command
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.sentence import Sentence
from mmpps.gui.widgets.text import Text
from mmpps.report.blocks import Blocks
from mmpps.words import mark, tr

PEST, ENEMIES, CYCLE, TABLE, ECONOMICS, BEST = range(6)
_VIEWS = (mark("Pest"), mark("Enemies"), mark("Cycle"), mark("Table"), mark("Economics"), mark("Best plan"))


class ControlPanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.control = Control(session, self)
        self.views = QTabBar(expanding=False, drawBase=False)
        self.views.setAccessibleName(tr("Views of control"))
        for name in _VIEWS:
            self.views.addTab(tr(name))
        self.log, self.export_button = QCheckBox(tr("Log scale")), QPushButton(tr("Export…"))
        self.summary, self.chart, self.scenarios = Sentence(3), ChartView(), ScenarioList(self.control)
        self.table, self.notice = BlocksView(tr("Scenarios side by side")), Text("", "quiet", centred=True)
        self.economics, self.best = EconomicsPage(self.control), BestPage(self.control)
        self.end, self.end_button = Moment("until"), QPushButton(tr("Compare treatments"))
        self._graphs, self._question, self._pages = (
            self._graph_page(),
            self._question_page(),
            QStackedWidget(),
        )
        for page in (self.notice, self._question, self._graphs, self.table, self.economics, self.best):
            self._pages.addWidget(page)
        top, layout = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.views, 1)
        top.addWidget(self.log)
        top.addWidget(self.export_button)
        layout.setContentsMargins(6, 4, 6, 6)
        layout.setSpacing(4)
        layout.addLayout(top)
        layout.addWidget(self._pages, 1)
        for signal in (
            self.control.changed,
            self.views.currentChanged,
            self.log.toggled,
            self.scenarios.picked,
        ):
            signal.connect(self._draw)
        self.chart.rule_moved.connect(self._dragged)
        self.export_button.clicked.connect(self.export)
        self.end_button.clicked.connect(self._set_end)
        self.best.adopted.connect(self._adopted)

    def _graph_page(self) -> QWidget:
        page, row = QWidget(), QHBoxLayout()
        self.summary.label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.scenarios.setFixedWidth(13 * self.fontMetrics().height() + 20)
        row.addWidget(self.chart, 1)
        row.addWidget(self.scenarios)
        layout = QVBoxLayout(page)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.summary)
        layout.addLayout(row, 1)
        return page

    def _question_page(self) -> QWidget:
        page, row = QWidget(), QHBoxLayout()
        why = tr(
            "An early spray mostly delays the outbreak, so its worth depends on when the crop is safe. "
            "This model has no enemy in it, so it cannot show releases."
        )
        row.addStretch()
        row.addWidget(self.end)
        row.addWidget(self.end_button)
        row.addStretch()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(60, 0, 60, 0)
        layout.addStretch()
        layout.addWidget(Text(tr("When does the crop's vulnerable period end?"), centred=True))
        layout.addLayout(row)
        layout.addWidget(Text(why, "quiet", centred=True))
        layout.addStretch()
        return page

    def refresh(self) -> None:
        before = self.control.assessment
        self.control.follow()
        if self.control.assessment:
            # A new one has been drawn already, by the control's own signal.
            if self.control.assessment is before:
                self._draw()
        elif self.control.scenarios and not self.session.project.trials:
            self.scenarios.refresh()

    def _draw(self) -> None:
        control, system = self.control, self.control.system
        ready = system is not None and not control.needs_end
        if system:
            for view in (ENEMIES, CYCLE):
                if self.views.isTabVisible(view) != system.has_enemy:
                    self.views.setTabVisible(view, system.has_enemy)
        view = self.views.currentIndex()
        self.views.setVisible(ready)
        self.log.setVisible(ready and view < TABLE)
        self.export_button.setVisible(ready)
        explain(
            self.export_button,
            "" if control.assessment else control.message,
            tr("Saves the tables and graphs."),
        )
        page: QWidget
        if system is None:
            page = self.notice
            self.notice.say(control.message)
        elif control.needs_end:
            page = self._question
            self.end.set_value(system, system.end)
        elif view in (ECONOMICS, BEST):
            page = form = self.economics if view == ECONOMICS else self.best
            form.refresh()
        elif view == TABLE:
            page = self.table
            self._draw_table()
        else:
            page = self._graphs
            self._draw_graph(view)
        self._pages.setCurrentWidget(page)

    def _draw_table(self) -> None:
        if self.control.assessment:
            from mmpps.report.control.recommendation import detail_blocks

            self.table.show_blocks(detail_blocks(self.control.assessment))
        else:
            self.table.show_message(self.control.message)

    def _draw_graph(self, view: int) -> None:
        self.scenarios.refresh()
        if (a := self.control.assessment) is None:
            self.summary.say("")
            self.chart.show_message(self.control.message)
            return
        from mmpps.report.control.charts import phase_chart, time_chart
        from mmpps.report.control.recommendation import headline

        log = self.log.isChecked()
        self.summary.say(headline(a), "plain" if a.system.reliable else "warning")
        series = self.session.series if self.session.has_counts else None
        cycle = phase_chart(a, log=log, series=series) if view == CYCLE else None
        chosen = self.scenarios.chosen[0]
        self.chart.show_chart(
            cycle or time_chart(a, enemy=view == ENEMIES, log=log, selected=chosen, series=series)
        )

    def _dragged(self, handle: str, value: float, finished: bool) -> None:
        # The graph must not move under the pointer when the words above it change in length.
        self.summary.held = not finished
        index, place = map(int, handle.split())
        self.scenarios.chosen = index, place
        self.control.drag(index, place, value, finished)

    def _set_end(self) -> None:
        control, time = self.control, self.end.value()
        if control.system and time <= control.system.start:
            start = control.system.axis.say(control.system.start, year=True)
            complain(self, tr("The period must end after its start, {start}.", start=start))
        elif not self.end.box.problem:
            control.edit(tr("Set the end of the period"), replace(control.setup, until=time))

    def _adopted(self) -> None:
        self.scenarios.chosen = len(self.control.scenarios) - 1, -1
        self.views.setCurrentIndex(PEST)

    def blocks(self) -> Blocks:
        if (a := self.control.assessment) is None:
            return []
        from mmpps.report.control.best_plan import best_plan_blocks
        from mmpps.report.control.recommendation import control_blocks

        best = self.control.best
        return best_plan_blocks(best) if best and self.views.currentIndex() == BEST else control_blocks(a)

    def export(self) -> None:
        from mmpps.gui.exports import save_blocks

        if blocks := self.blocks():
            save_blocks(self, tr("Control scenarios"), blocks)

    def open_file(self, path: Path) -> None:
        from mmpps.gui.tabs.control.plan_files import open_plan

        open_plan(self, self.control, path)

    def _open_plan(self) -> None:
        from mmpps.gui.tabs.control.plan_files import choose_and_open

        choose_and_open(self, self.control)

    def _save_plan(self) -> None:
        from mmpps.gui.tabs.control.plan_files import choose_and_save

        choose_and_save(self, self.control)

    def _start_again(self) -> None:
        """The prices and presets are the user's own facts, so they stay."""
        setup = self.control.setup
        fresh = ControlSetup(
            presets=setup.presets, economics=setup.economics, start=setup.start, axis=setup.axis
        )
        self.control.edit(tr("Reset the scenarios"), fresh)

    def _command(
        self, id: str, text: str, view: int, task: Callable[[], object] = str, keys: str = ""
    ) -> Command:
        def run() -> None:
            self.views.setCurrentIndex(view)
            self.control.then(task)

        return Command(id, text, run, keys, self.control.disabled_reason)

    def commands(self) -> list[Command | None]:
        make = self._command
        return [
            make("control-add-scenario", tr("&New scenario…"), PEST, self.scenarios.add_scenario),
            make("control-add-action", tr("Add an &action…"), PEST, self.scenarios.add_action),
            make("control-presets", tr("&Presets…"), BEST, self.best.edit_presets),
            make("control-reset", tr("&Reset the scenarios"), PEST, self._start_again),
            None,
            make("control-economics", tr("&Economics"), ECONOMICS),
            make("control-best", tr("Find the &best plan"), BEST, self.best.search),
            None,
            Command("control-open-plan", tr("&Open a plan…"), self._open_plan),
            make("control-save-plan", tr("&Save the plan as…"), PEST, self._save_plan),
            make("control-export", tr("Export the &table…"), TABLE, self.export),
        ]
