"""A report on the screen, from where it is printed or saved."""

from datetime import date
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTabBar, QVBoxLayout, QWidget

from mmpps.fitting.result import Fit
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.exports import print_report, save_report
from mmpps.gui.session import Session
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.text import Text
from mmpps.project.document import Project
from mmpps.report.formats.files import Report
from mmpps.words import tr
from mmpps.work import Progress
from mmpps.workflows.explore import Scene

KINDS = ("advisory", "technical")


def _make(kind: str, project: Project, fit: Fit | Scene, today: date, progress: Progress) -> Report:
    from mmpps.report.documents.advisory import advisory_report
    from mmpps.report.documents.technical import technical_report
    from mmpps.report.fit.given_values import given_report
    from mmpps.workflows.advise import default_day
    from mmpps.workflows.by_hand import given_run
    from mmpps.workflows.field_advisory import field_advisory
    from mmpps.workflows.study import Analysis, review

    if isinstance(fit, Scene):
        return given_report(project, given_run(fit))
    if kind == "advisory":
        day = default_day([fit.series], today)
        return advisory_report(project, field_advisory(project, fit, progress, as_of=day))
    analysis = Analysis(fit, project.threshold_for(fit.series.group))
    return technical_report(project, review(project, analysis, progress))


class ReportDialog(QDialog):
    """Of a `fit`; or of a scene of values that were set by hand, which has one kind of report."""

    def __init__(self, parent: QWidget, session: Session, fit: Fit | Scene, kind: str) -> None:
        super().__init__(parent)
        offer_help(self, "reports")
        self.setWindowTitle(tr("Report"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._worker, self._project, self._fit = session.worker, session.project, fit
        self._today = session.today()
        self.report: Report | None = None
        self.kinds, self.view = (
            QTabBar(expanding=False),
            BlocksView(tr("Report"), numbered=True),
        )
        self.kinds.setAccessibleName(tr("Kind of report"))
        self.kinds.addTab(tr("Field advisory"))
        self.kinds.addTab(tr("Technical report"))
        self.kinds.setCurrentIndex(KINDS.index(kind))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.save = buttons.addButton(tr("&Save as…"), QDialogButtonBox.ButtonRole.ActionRole)
        self.print = buttons.addButton(tr("&Print…"), QDialogButtonBox.ButtonRole.ActionRole)
        column = QVBoxLayout(self)
        column.addWidget(self.kinds)
        self.kinds.setVisible(isinstance(fit, Fit))
        column.addWidget(self.view)
        self.saved = Text(tone="good")
        self.saved.hide()
        column.addWidget(self.saved)
        column.addWidget(buttons)
        self.resize(800, min(860, parent.screen().availableSize().height() - 60))
        buttons.rejected.connect(self.reject)
        self.save.clicked.connect(self._save)
        self.print.clicked.connect(self._print)
        self.kinds.currentChanged.connect(self._start)
        self._start()

    def _start(self) -> None:
        self._show(None)
        self.view.show_message(tr("Preparing the report…"))
        self._worker.run(
            "report",
            tr("Preparing the report"),
            partial(_make, KINDS[self.kinds.currentIndex()], self._project, self._fit, self._today),
            self._show,
            self.view.show_message,
            self.reject,
        )

    def _show(self, report: Report | None) -> None:
        self.report = report
        self.saved.hide()
        for button in (self.save, self.print):
            button.setEnabled(report is not None)
            button.setToolTip("" if report else tooltip(tr("The report is not ready.")))
        if report:
            self.view.show_blocks(report.blocks)

    def _save(self) -> None:
        if self.report and (path := save_report(self, self.report)):
            self.saved.say(tr("Saved {name}", name=path.name))
            self.saved.show()

    def _print(self) -> None:
        if self.report:
            print_report(self, self.report)

    def done(self, result: int) -> None:
        self._worker.drop("report")
        super().done(result)
