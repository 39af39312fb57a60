"""How the advice would have done on the user's own past seasons."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QVBoxLayout, QWidget

from mmpps.gui.charts.view import ChartView
from mmpps.gui.session import Session
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.text import Text
from mmpps.project.document import Project
from mmpps.report.chart import Chart
from mmpps.words import tr
from mmpps.work import Progress

_JOB = "track-record"


def _replayed(project: Project, progress: Progress) -> tuple[str, Chart | None]:
    from mmpps.report.advice.track_record import track_record_answer, track_record_chart
    from mmpps.workflows.track_record import track_record

    record = track_record(project, progress=progress)
    return track_record_answer(record), track_record_chart(record) if record.checks else None


class TrackRecordDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        offer_help(self, "this-week")
        self.setWindowTitle(tr("How well has it done?"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._worker, project, label = session.worker, session.project, tr("Replaying your seasons")
        self.sentence, self.graph = Text(f"{label}…", "quiet"), ChartView()
        self.sentence.setFont(theme.scaled(self.font(), 1.15))
        self.sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName(tr("Progress"))
        buttons, column = QDialogButtonBox(QDialogButtonBox.StandardButton.Close), QVBoxLayout(self)
        column.addWidget(self.sentence)
        column.addWidget(self._bar)
        column.addWidget(self.graph, 1)
        column.addWidget(buttons)
        self.resize(760, min(560, parent.screen().availableSize().height() - 60))
        buttons.rejected.connect(self.reject)
        self._worker.activity.connect(self._show_progress)
        self._worker.run(_JOB, label, lambda p: _replayed(project, p), self._show, self._refused, self.reject)

    def _show_progress(self) -> None:
        self._bar.setVisible(self._worker.running(_JOB))
        if shown := self._worker.shown:
            self._bar.setValue(int(100 * shown[1]))

    def _show(self, found: tuple[str, Chart | None]) -> None:
        sentence, chart = found
        self.sentence.say(sentence, "plain")
        if chart:
            self.graph.show_chart(chart)
        else:
            self.graph.hide()
            self.resize(self.width(), self.heightForWidth(self.width()))

    def _refused(self, reason: str) -> None:
        self._show((reason, None))

    def done(self, result: int) -> None:
        self._worker.drop(_JOB)
        super().done(result)
