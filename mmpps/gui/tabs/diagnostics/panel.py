"""The Diagnostics tab: a summary of verdicts, and a page for each topic."""

from dataclasses import replace
from itertools import count, takewhile
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QSpinBox, QTabBar, QVBoxLayout

from mmpps.fitting.diagnostics import LEAST_COUNT, MOST_COUNT, USUAL_COUNT
from mmpps.fitting.result import Fit
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.gallery import Gallery
from mmpps.gui.panel import Panel
from mmpps.gui.session import Session
from mmpps.gui.tabs.diagnostics.jobs import Outcome, perform
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.text import Text
from mmpps.models.typed import build_model
from mmpps.report.blocks import Block, Blocks, Cell, Grid, Heading, Paragraph
from mmpps.report.chart import Chart
from mmpps.report.diagnostics.topics import TOPICS, Findings
from mmpps.report.fit.estimates import fit_title
from mmpps.words import mark, tr

if TYPE_CHECKING:
    from mmpps.fitting.diagnostics.advice import Advice

PAGES = {"summary": mark("Summary"), **TOPICS}
_JOBS = {
    "checks": mark("Checking the fit"),
    "profiles": mark("Profiling"),
    "bootstrap": mark("Bootstrapping"),
    "simulation": mark("Simulating"),
}
_RANDOM = ("bootstrap", "simulation")
_MOST_VERDICTS = 4


class DiagnosticsPanel(Panel):
    """A page's work starts when the page is opened. Once the user has cancelled it, it waits for Run."""

    help_page = "statistics"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.findings: Findings = {}
        self._fit: Fit | None = None
        self._advice: Advice | None = None
        self._started: set[str] = set()
        self.pages = QTabBar(documentMode=True, expanding=False)
        self.pages.setAccessibleName(tr("Diagnostic"))
        for name in PAGES.values():
            self.pages.addTab(tr(name))
        self.verdicts = [Text() for _ in range(_MOST_VERDICTS)]
        self.gallery, self.details = Gallery(), BlocksView(tr("Diagnostics"))
        self.sets = QSpinBox(minimum=LEAST_COUNT, maximum=MOST_COUNT, value=USUAL_COUNT, singleStep=500)
        self.sets.setAccessibleName(tr("Data sets"))
        self._sets_label = QLabel(tr("Data sets:"))
        self.run, self.improve = QPushButton(tr("Run")), QPushButton(tr("Use the better form"))
        self._arrange()
        self.pages.currentChanged.connect(self.invalidate)
        self.run.clicked.connect(self._run_again)
        self.improve.clicked.connect(self._take_advice)

    def _arrange(self) -> None:
        said, top = QVBoxLayout(), QHBoxLayout()
        said.setSpacing(2)
        for verdict in self.verdicts:
            said.addWidget(verdict)
        top.setContentsMargins(8, 2, 8, 2)
        top.addLayout(said, 1)
        for widget in (self._sets_label, self.sets, self.run, self.improve):
            top.addWidget(widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.pages)
        column.addLayout(top)
        column.addWidget(self.gallery, 5)
        column.addWidget(self.details, 4)

    @property
    def page(self) -> str:
        return list(PAGES)[self.pages.currentIndex()]

    def show_page(self, page: str) -> None:
        self.pages.setCurrentIndex(list(PAGES).index(page))

    def invalidate(self) -> None:
        """Forgets the work on a fit as soon as it is replaced, even while the tab is hidden."""
        self._follow()
        super().invalidate()

    def _follow(self) -> None:
        fit = self.session.fit if self.session.fit and self.session.fit.status != "failed" else None
        if fit is not self._fit:
            self._fit, self.findings, self._advice, self._started = fit, {}, None, set()
            for job in _JOBS:
                self.session.worker.drop(f"diagnostics-{job}")

    def _jobs_of_page(self) -> list[str]:
        own = "profiles" if self.page == "summary" else self.page
        return ["checks", own] if own in _JOBS else ["checks"]

    def _running(self, job: str) -> bool:
        return self.session.worker.running(f"diagnostics-{job}")

    def _missing(self, job: str) -> bool:
        return ("residuals" if job == "checks" else job) not in self.findings

    def refresh(self) -> None:
        self._follow()
        for job in self._jobs_of_page():
            if job not in self._started:
                self._start(job)
        self._show()

    def _start(self, job: str) -> None:
        if (fit := self._fit) is None:
            return
        self._started.add(job)
        self.findings.pop(job, None)
        sets = self.sets.value()
        self.session.worker.run(
            f"diagnostics-{job}",
            tr(_JOBS[job]),
            lambda progress: perform(job, fit, sets, progress),
            self._found,
            stopped=self.invalidate,
        )

    def _found(self, outcome: Outcome) -> None:
        self.findings |= outcome.findings
        self._advice = outcome.advice or self._advice
        self.invalidate()

    def _run_again(self) -> None:
        for job in self._jobs_of_page():
            if job in _RANDOM or self._missing(job):
                self._start(job)
        self._show()

    def _show(self) -> None:
        page, jobs = self.page, self._jobs_of_page()
        blocks = self._summary() if page == "summary" else self._blocks_of(page)
        if self._fit is None:
            blocks = [Paragraph(self.session.missing_fit_reason(), "quiet")]
        said = _verdicts(blocks)[:_MOST_VERDICTS]
        for index, label in enumerate(self.verdicts):
            label.setVisible(index < len(said))
            label.say(*((said[index].text, said[index].tone) if index < len(said) else ("",)))
        charts = [block for block in blocks if isinstance(block, Chart)]
        rest = [block for block in blocks[len(said) :] if not isinstance(block, Chart)]
        self.gallery.show_charts(charts)
        self.details.show_blocks(rest)
        self.details.setVisible(bool(rest) or not charts)

        random = self._fit is not None and page in _RANDOM
        stopped = self._fit is not None and any(self._missing(job) and not self._running(job) for job in jobs)
        busy = random and self._running(page)
        self._sets_label.setVisible(random)
        self.sets.setVisible(random)
        self.run.setVisible(random or stopped)
        self.run.setEnabled(not busy)
        self.run.setToolTip(tooltip(tr("It is running. Cancel stops it.") if busy else ""))
        self.improve.setVisible(self._advice is not None and page in ("summary", "curvature", "simulation"))
        if self._advice:
            self.improve.setToolTip(
                tooltip(tr("Fit the same curve as {formula}", formula=self._advice.model.curve))
            )

    def _blocks_of(self, topic: str) -> list[Block]:
        if topic in self.findings:
            return self.findings[topic]
        job = topic if topic in _JOBS else "checks"
        if self._running(job):
            return [Paragraph(f"{tr(_JOBS[job])}…", "quiet")]
        text = (
            tr("Cancelled. Press Run to start again.")
            if job in self._started
            else tr("Open its page to run it.")
        )
        return [Paragraph(text, "quiet")]

    def _summary(self) -> list[Block]:
        if self._fit is None:
            return []
        rows = tuple(
            ("" if place else tr(name), Cell(verdict.text, tone=verdict.tone))
            for topic, name in TOPICS.items()
            for place, verdict in enumerate(_verdicts(self._blocks_of(topic)))
        )
        heading = Paragraph(tr("Checks of the fit of {model}.", model=fit_title(self._fit)))
        if self._fit.status != "ok":
            heading = Paragraph(
                tr("The fit is unreliable. {reason}", reason=self._fit.warnings[0].text), "warning"
            )
        return [heading, Grid("", (tr("Check"), tr("Verdict")), rows)]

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
        self._follow()
        if self._fit is None:
            return []
        wanted = [topic for topic in TOPICS if topic in self.findings and self.page in ("summary", topic)]
        found = (block for topic in wanted for block in (Heading(tr(TOPICS[topic])), *self.findings[topic]))
        return [Heading(fit_title(self._fit), 1), *found]


def _verdicts(blocks: Blocks) -> list[Paragraph]:
    leading = takewhile(lambda block: isinstance(block, Paragraph), blocks)
    return [block for block in leading if isinstance(block, Paragraph)]
