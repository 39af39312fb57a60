"""The Control tab."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from mmpps.control.setup import ControlSetup
from mmpps.control.system import System
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.session import Session
from mmpps.gui.tabs.control.best_page import BestPage
from mmpps.gui.tabs.control.economics_page import EconomicsPage
from mmpps.gui.tabs.control.graph_page import GraphPage
from mmpps.gui.tabs.control.inputs import Moment, explain
from mmpps.gui.tabs.control.paper import paper_disabled_reason, use_paper
from mmpps.gui.tabs.control.scenario_list import FIRST_CHOSEN
from mmpps.gui.tabs.control.state import Control
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets.commands import Command
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.sentence import Sentence
from mmpps.gui.widgets.text import Text
from mmpps.project.lessons.steps import Screen
from mmpps.report.blocks import Blocks
from mmpps.words import mark, tr

GRAPHS, CYCLE, TABLE, ECONOMICS, BEST = range(5)
_VIEWS = (mark("Graphs"), mark("Cycle"), mark("Table"), mark("Economics"), mark("Best plan"))
# In milliseconds. While a slider or a marker moves, the graphs follow every frame, and the words this often.
_WORDS_INTERVAL = 120


class ControlPanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.control = Control(session, self)
        self._answer, self._edition = Answer("", "quiet"), session.edition
        self._words = QTimer(self, singleShot=True, interval=_WORDS_INTERVAL)
        self._words.timeout.connect(self._draw_words)
        self.views = QTabBar(expanding=False, drawBase=False)
        self.views.setAccessibleName(tr("Views of control"))
        for name in _VIEWS:
            self.views.addTab(tr(name))
        self.basis, self.export_button = Sentence(1), QPushButton(tr("Export…"))
        self.graphs = GraphPage(self.control)
        self.scenarios = self.graphs.scenarios
        self.table, self.notice = BlocksView(tr("Scenarios side by side")), Text("", "quiet", centred=True)
        self.economics, self.best = EconomicsPage(self.control), BestPage(self.control)
        self.end, self.end_button = Moment("until"), QPushButton(tr("Compare treatments"))
        self._question, self._pages = self._question_page(), QStackedWidget()
        for page in (self.notice, self._question, self.graphs, self.table, self.economics, self.best):
            self._pages.addWidget(page)
        top, layout = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.views)
        top.addSpacing(12)
        top.addWidget(self.basis, 1)
        top.addWidget(self.export_button)
        layout.setContentsMargins(6, 4, 6, 6)
        layout.setSpacing(4)
        layout.addLayout(top)
        layout.addWidget(self._pages, 1)
        for signal in (
            self.control.changed,
            self.views.currentChanged,
            self.graphs.log.toggled,
            self.scenarios.picked,
        ):
            signal.connect(self._draw)
        self.export_button.clicked.connect(self.export)
        self.end_button.clicked.connect(self._set_end)
        self.best.adopted.connect(self._adopted)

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
        if self._edition != self.session.edition:
            self._edition, self.scenarios.chosen = self.session.edition, FIRST_CHOSEN
        before = self.control.assessment
        self.control.follow()
        if self.control.assessment:
            # A new one has been drawn already, by the control's own signal.
            if self.control.assessment is before:
                self._draw()
        elif self.control.scenarios and not self.session.project.trials:
            self.scenarios.refresh()

    def show_screen(self, screen: Screen) -> None:
        self._edition = self.session.edition
        self.scenarios.chosen = FIRST_CHOSEN if screen.item is None else screen.item
        self.control.follow()
        self.views.setCurrentIndex(GRAPHS)
        self.graphs.log.setChecked(screen.log)
        self._draw()
        self.graphs.charts.top.show_all()

    def answer(self) -> Answer:
        """That of what is drawn, so that the words and the graphs change together."""
        return self._answer

    def _headline(self) -> Answer:
        control = self.control
        if (a := control.assessment) is None:
            return self._without_scenarios()
        from mmpps.report.control.best_plan import headline

        return Answer(*headline(a, control.best if self.views.currentIndex() == BEST else None))

    def _without_scenarios(self) -> Answer:
        """Why there are none. Where the fit has failed, the counts and the threshold can still advise."""
        session, message = self.session, self.control.message
        threshold, until = session.threshold, self.control.setup.until
        if session.curve or not session.fit or threshold is None:
            return Answer(message, "warning" if self.control.refused else "quiet")
        from mmpps.control.scouting import scouting_of
        from mmpps.report.control.threshold_rule import rule_from_counts

        series = session.fit.series
        scouting = scouting_of(series, threshold, math.inf if until is None else until)
        rule = rule_from_counts(scouting, series.axis) if scouting else ""
        return Answer(f"{rule} {message}".strip(), "warning")

    def _basis(self) -> str:
        """Which field is simulated, and what to know before the figures are trusted."""
        curve, series = self.session.curve, self.session.series
        parts = [series.group or ""] if series else []
        if curve and not curve.fit:
            source = curve.model.source_of(curve.values)
            parts.append(
                tr("Published values: {source}", source=source) if source else tr("Your values, not a fit")
            )
        a = self.control.assessment
        measured = dict.fromkeys(one.name for one in a.setup.actions if one.is_measured) if a else {}
        if measured:
            parts.append(tr("Measured in a trial: {names}", names=", ".join(measured)))
        if a and a.illustrative:
            parts.append(
                tr("The rest are illustrative")
                if measured
                else tr("Illustrative treatments: edit them to match yours")
            )
        if a and a.disagreements:
            parts.append(tr("Other models disagree: see Table"))
        return " · ".join(filter(None, parts))

    def _draw_words(self) -> None:
        self._words.stop()
        self.graphs.refresh_scorecard()
        self.basis.say(self._basis(), "quiet")
        # The graph must not move under the pointer when the words under it change in length.
        if not self.graphs.dragging and (answer := self._headline()) != self._answer:
            self._answer = answer
            self.answer_changed.emit()

    def _draw(self) -> None:
        control, system = self.control, self.control.system
        ready = system is not None and not control.needs_end
        if system and self.views.isTabVisible(CYCLE) != system.has_enemy:
            self.views.setTabVisible(CYCLE, system.has_enemy)
            # Qt does not ask for the room that a tab needs when it comes back.
            self.views.updateGeometry()
        view = self.views.currentIndex()
        if not control.drafting:
            self._draw_words()
        elif not self._words.isActive():
            self._words.start()
        self.views.setVisible(ready)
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
            self.end.set_value(system, self._suggested_end(system))
        elif view in (ECONOMICS, BEST):
            page = form = self.economics if view == ECONOMICS else self.best
            form.refresh()
        elif view == TABLE:
            page = self.table
            self._draw_table()
        else:
            page = self.graphs
            self.graphs.refresh_graphs(cycle=view == CYCLE)
        self._pages.setCurrentWidget(page)

    def _suggested_end(self, system: System) -> float:
        """The last count; or in a season under way, four weeks from today, so that plans lie ahead."""
        from mmpps.control.scouting import scouting_of

        series, today = self.session.series, self.session.today()
        last = scouting_of(series, None, system.end, today) if series else None
        return system.axis.time(today + timedelta(weeks=4)) if last and last.recent else system.end

    def _draw_table(self) -> None:
        if self.control.assessment:
            from mmpps.report.control.recommendation import detail_blocks

            self.table.show_blocks(detail_blocks(self.control.assessment))
        else:
            self.table.show_message(self.control.message)

    def _set_end(self) -> None:
        control, time = self.control, self.end.value()
        if control.system and time <= control.system.start:
            start = control.system.axis.say(control.system.start, year=True)
            complain(self, tr("The period must end after its start, {start}.", start=start))
        elif not self.end.box.problem:
            control.edit(tr("Set the end of the period"), replace(control.setup, until=time))

    def _adopted(self) -> None:
        self.scenarios.chosen = len(self.control.scenarios) - 1
        self.views.setCurrentIndex(GRAPHS)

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

    def _show_paper(self) -> None:
        self.views.setCurrentIndex(GRAPHS)
        use_paper(self.session)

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
            make("control-add-scenario", tr("&New scenario…"), GRAPHS, self.scenarios.add_scenario),
            make("control-add-action", tr("Add an &action…"), GRAPHS, self.scenarios.add_action),
            make("control-presets", tr("&Presets…"), BEST, self.best.edit_presets),
            make("control-reset", tr("&Reset the scenarios"), GRAPHS, self._start_again),
            Command(
                "control-paper",
                tr("The paper's scenar&ios"),
                self._show_paper,
                disabled_reason=lambda: (
                    self.session.no_project_reason() or paper_disabled_reason(self.session)
                ),
            ),
            None,
            make("control-economics", tr("&Economics"), ECONOMICS),
            make("control-best", tr("Find the &best plan"), BEST, self.best.search),
            None,
            Command("control-open-plan", tr("&Open a plan…"), self._open_plan),
            make("control-save-plan", tr("&Save the plan as…"), GRAPHS, self._save_plan),
            make("control-export", tr("Export the &table…"), TABLE, self.export),
        ]
