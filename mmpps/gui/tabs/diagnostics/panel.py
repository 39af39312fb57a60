"""The Diagnostics tab: one list of verdicts, each of which opens its graphs and tables."""

from dataclasses import replace
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QSpinBox, QSplitter, QVBoxLayout

from mmpps.fitting.diagnostics import LEAST_COUNT, MOST_COUNT, USUAL_COUNT
from mmpps.fitting.result import Fit
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.gallery import Gallery
from mmpps.gui.computed import Computed
from mmpps.gui.session import Session
from mmpps.gui.tabs.diagnostics.jobs import Outcome, perform
from mmpps.gui.tabs.diagnostics.verdicts import VerdictList
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.text import Text
from mmpps.models.typed import build_model
from mmpps.project.lessons.steps import Screen
from mmpps.report.blocks import Block, Blocks, Grid, Heading, Paragraph
from mmpps.report.chart import Chart
from mmpps.report.diagnostics.topics import TOPICS, Findings, Verdict, gravest
from mmpps.report.fit.estimates import fit_title
from mmpps.words import mark, tr

if TYPE_CHECKING:
    from mmpps.fitting.diagnostics.advice import Advice

_JOBS = {
    "checks": mark("Checking the fit"),
    "profiles": mark("Profiling"),
    "bootstrap": mark("Bootstrapping"),
    "simulation": mark("Simulating"),
}
_RANDOM = ("bootstrap", "simulation")
_ABOUT_THE_FORM = ("profiles", "curvature", *_RANDOM)
# The most of the height that the tables take from the graphs, unless the user drags the divider. Judged by eye.
_TABLES_SHARE = 0.42


class DiagnosticsPanel(TabPanel):
    """A bootstrap or simulation starts when its topic is opened. Work that the user has cancelled waits for Run."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._outcomes: dict[str, Computed[Fit, Outcome]] = {
            job: session.computed(self, f"diagnostics-{job}", lambda: self._fit) for job in _JOBS
        }
        self.topics, self.subject = VerdictList(), Text("", "quiet")
        self.gallery, self.details = Gallery(), BlocksView(tr("Diagnostics"))
        self._divider = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.sets = QSpinBox(minimum=LEAST_COUNT, maximum=MOST_COUNT, value=USUAL_COUNT, singleStep=500)
        self.sets.setAccessibleName(tr("Data sets"))
        self._sets_label = QLabel(tr("Data sets:"))
        self.run, self.improve = QPushButton(tr("Run")), QPushButton(tr("Use the better form"))
        self._arrange()
        for outcome in self._outcomes.values():
            outcome.ended.connect(self.invalidate)
        self.topics.currentRowChanged.connect(self.invalidate)
        self.run.clicked.connect(self._run_again)
        self.improve.clicked.connect(self._take_advice)

    def _arrange(self) -> None:
        top, right, whole = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        top.setContentsMargins(8, 2, 8, 2)
        top.setSpacing(6)
        top.addWidget(self.subject, 1)
        for widget in (self._sets_label, self.sets, self.run, self.improve):
            top.addWidget(widget)
        self._divider.addWidget(self.gallery)
        self._divider.addWidget(self.details)
        right.addLayout(top)
        right.addWidget(self._divider, 1)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(2)
        whole.addWidget(self.topics)
        whole.addLayout(right, 1)

    @property
    def topic(self) -> str:
        """The key in `TOPICS` of the check that is open."""
        return list(TOPICS)[self.topics.currentRow()]

    def show_topic(self, id: str) -> None:
        """Opens the check of this key in `TOPICS`. Its work starts as soon as there is a fit."""
        self.topics.setCurrentRow(list(TOPICS).index(id))

    def show_screen(self, screen: Screen) -> None:
        self.show_topic(screen.page)

    @property
    def _fit(self) -> Fit | None:
        fit = self.session.fit
        return fit if fit and fit.status != "failed" else None

    @property
    def findings(self) -> Findings:
        found = (outcome.value.findings for outcome in self._outcomes.values() if outcome.value)
        return {topic: blocks for findings in found for topic, blocks in findings.items()}

    @property
    def _advice(self) -> "Advice | None":
        checks = self._outcomes["checks"].value
        return checks.advice if checks else None

    def answer(self) -> Answer:
        """The verdict of the check that is open. No check that it passes makes an unreliable fit sound."""
        verdict, fit = self._verdict(self.topic), self._fit
        if fit and fit.status != "ok" and (reason := fit.warnings[0].text) not in verdict.text:
            return Answer(tr("Do not rely on this fit. {reason}", reason=reason), "warning")
        return Answer(verdict.text, "answer" if verdict.tone == "good" else verdict.tone)

    def _verdict(self, topic: str) -> Verdict:
        """The topic's gravest, or why it has none yet."""
        if self._fit is None:
            return Verdict(self.session.missing_fit_reason(), "quiet", brief=tr("No fit yet"))
        if found := gravest(self.findings.get(topic, ())):
            return found
        job = topic if topic in _JOBS else "checks"
        match (outcome := self._outcomes[job]).status:
            case "stopped":
                return Verdict(tr("Cancelled. Press Run to start again."), "quiet", brief=tr("Cancelled"))
            case "refused":
                return Verdict(outcome.refusal, "warning", brief=tr("Could not be run"))
            case "new" if job in _RANDOM:
                return Verdict(tr("It is run when it is opened."), "quiet", brief=tr("Open to run"))
        return Verdict(f"{tr(_JOBS[job])}…", "quiet", brief=tr("Working…"))

    def _jobs_due(self) -> list[str]:
        return ["checks", "profiles", *([self.topic] if self.topic in _RANDOM else [])]

    def refresh(self) -> None:
        for job in self._jobs_due():
            self._outcomes[job].request(partial(perform, job, self.sets.value()), tr(_JOBS[job]))
        self.topics.show_verdicts({topic: self._verdict(topic) for topic in TOPICS})
        self.subject.say(tr("Checks of the fit of {model}", model=fit_title(self._fit)) if self._fit else "")
        self._show_buttons()
        self._show_blocks(self.findings.get(self.topic, []))
        self.answer_changed.emit()

    def _run_again(self) -> None:
        for job in self._jobs_due():
            if job in _RANDOM or self._outcomes[job].status in ("stopped", "refused"):
                self._outcomes[job].forget()
        self.refresh()

    def _show_blocks(self, blocks: list[Block]) -> None:
        """Tables come before remarks, to be seen with no scrolling. The banner's sentence is not said again."""
        charts, said = [block for block in blocks if isinstance(block, Chart)], self.answer().text
        rest = [one for one in blocks if not isinstance(one, Chart) and getattr(one, "text", None) != said]
        rest.sort(key=lambda block: not (isinstance(block, Grid) or getattr(block, "tone", "") == "warning"))
        self.gallery.show_charts(charts)
        self.details.setVisible(bool(rest) or not charts)
        if rest != self.details.blocks:
            self.details.show_blocks(rest)
            self.details.verticalScrollBar().setValue(0)
            self._share_height()

    def _share_height(self) -> None:
        whole = self._divider.height()
        wanted = min(round(self.details.document().size().height()) + 2, round(_TABLES_SHARE * whole))
        self._divider.setSizes([whole - wanted, wanted])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_height()

    def _show_buttons(self) -> None:
        random = self._fit is not None and self.topic in _RANDOM
        stopped = any(self._outcomes[job].status in ("stopped", "refused") for job in self._jobs_due())
        busy = random and self._outcomes[self.topic].status == "running"
        self._sets_label.setVisible(random)
        self.sets.setVisible(random)
        self.run.setVisible(random or stopped)
        self.run.setEnabled(not busy)
        self.run.setToolTip(tooltip(tr("It is running. Cancel stops it.") if busy else ""))
        self.improve.setVisible(self._advice is not None and self.topic in _ABOUT_THE_FORM)
        if self._advice:
            self.improve.setToolTip(
                tooltip(tr("Fit the same curve as {formula}", formula=self._advice.model.curve))
            )

    def _take_advice(self) -> None:
        """One undo step. A model of the user's that has the new one's name is kept."""
        if (advice := self._advice) is None:
            return
        project, model = self.session.project, advice.model
        if typed := advice.typed:
            taken = {other.name for other in project.typed_models if other != typed}
            names = (f"{typed.name} {n}" if n > 1 else typed.name for n in count(1))
            renamed = replace(typed, name=next(name for name in names if name not in taken))
            project, model = project.with_typed(renamed), build_model(renamed)
        project = project.with_settings(model, advice.settings).with_trial(model, None)
        self.session.edit(tr("Use the better form"), replace(project, model=model.id))

    def blocks(self) -> Blocks:
        """Every check that has been run."""
        if self._fit is None:
            return []
        blocks: list[Block] = [Heading(fit_title(self._fit), 1)]
        if self._fit.status != "ok":
            reason = self._fit.warnings[0].text
            blocks.append(Paragraph(tr("Do not rely on this fit. {reason}", reason=reason), "warning"))
        for topic, name in TOPICS.items():
            if found := self.findings.get(topic):
                blocks += [Heading(tr(name)), *found]
        return blocks
