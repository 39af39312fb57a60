"""The row that hands a treatment's measured kill to the Control tab."""

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from mmpps.gui.session import Session
from mmpps.gui.tabs.trial.choices import chooser, offer
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.text import Text
from mmpps.report.trial.sentences import kill_text
from mmpps.trials.result import Trial
from mmpps.words import tr
from mmpps.workflows.trial_preset import MeasuredSpray, measured_sprays, with_preset


class PresetBar(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, row = session, QHBoxLayout(self)
        self._sprays: list[tuple[MeasuredSpray, str]] = []
        row.setContentsMargins(0, 0, 0, 0)
        self.treatment, self.kill = chooser(tr("Kill of"), row), Text("", "quiet")
        self.use = QPushButton(tr("Use in Control"))
        row.addWidget(self.kill, 3)
        row.addWidget(self.use)
        self.treatment.activated.connect(self._explain)
        self.use.clicked.connect(self._use)

    def show_trial(self, trial: Trial) -> None:
        self._sprays = [(spray, kill_text(spray, trial.axis)) for spray in measured_sprays(trial)]
        names, chosen = [spray.preset.name for spray, _ in self._sprays], self.treatment.currentData()
        offer(
            self.treatment,
            [(name, name) for name in names],
            chosen if chosen in names else "".join(names[:1]),
        )
        self._explain()

    def _explain(self) -> None:
        lacking = tr(
            "No kill was measured. That needs replicated plots, and fewer pests than a control after the spray."
        )
        self.kill.say(self._sprays[self.treatment.currentIndex()][1] if self._sprays else lacking)
        about = tr("Makes this kill, with its range, a preset in place of the illustrative spray.")
        for widget in (self.treatment, self.use):
            widget.setEnabled(bool(self._sprays))
            widget.setToolTip(tooltip(about if self._sprays else lacking))

    def _use(self) -> None:
        spray, session = self._sprays[self.treatment.currentIndex()][0], self._session
        session.edit(tr("Use a measured kill"), with_preset(session.project, spray))
        session.said.emit(tr("{name} is now a preset, with its measured kill.", name=spray.preset.name))
        if not session.project.fits:
            session.fit_now()
        session.view_wanted.emit("control")
