"""The Diagnostics tab: a summary of verdicts, and a page for each topic."""

from dataclasses import replace
from functools import partial
from itertools import count, takewhile
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QSpinBox, QTabBar, QVBoxLayout

from mmpps.fitting.diagnostics import LEAST_COUNT, MOST_COUNT, USUAL_COUNT
from mmpps.fitting.result import Fit
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.gallery import Gallery
from mmpps.gui.computed import Computed
from mmpps.gui.session import Session
from mmpps.gui.tabs.diagnostics.jobs import Outcome, perform
from mmpps.gui.tabs.panel import TabPanel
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


class DiagnosticsPanel(TabPanel):
    """A page's work starts when the page is opened. Once the user has cancelled it, it waits for Run."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._outcomes: dict[str, Computed[Fit, Outcome]] = {
            job: session.computed(self, f"diagnostics-{job}", lambda: self._fit) for job in _JOBS
        }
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
        for outcome in self._outcomes.values():
            outcome.ended.connect(self.invalidate)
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

    def _jobs_of_page(self) -> list[str]:
        own = "profiles" if self.page == "summary" else self.page
        return ["checks", own] if own in _JOBS else ["checks"]

    def refresh(self) -> None:
        for job in self._jobs_of_page():
            self._outcomes[job].request(partial(perform, job, self.sets.value()), tr(_JOBS[job]))
        self._show()

    def _run_again(self) -> None:
        for job in self._jobs_of_page():
            if job in _RANDOM or self._outcomes[job].value is None:
                self._outcomes[job].forget()
        self.refresh()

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
        stopped = any(self._outcomes[job].status in ("stopped", "refused") for job in jobs)
        busy = random and self._outcomes[page].status == "running"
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
        outcome = self._outcomes[job]
        texts = {
            "running": f"{tr(_JOBS[job])}…",
            "stopped": tr("Cancelled. Press Run to start again."),
            "refused": outcome.refusal,
        }
        return [Paragraph(texts.get(outcome.status, tr("Open its page to run it.")), "quiet")]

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
        if self._fit is None:
            return []
        wanted = [topic for topic in TOPICS if topic in self.findings and self.page in ("summary", topic)]
        found = (block for topic in wanted for block in (Heading(tr(TOPICS[topic])), *self.findings[topic]))
        return [Heading(fit_title(self._fit), 1), *found]


def _verdicts(blocks: Blocks) -> list[Paragraph]:
    leading = takewhile(lambda block: isinstance(block, Paragraph), blocks)
    return [block for block in leading if isinstance(block, Paragraph)]
