"""The row in which the user says what the treatments, the control and the blocks are."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget

from mmpps.gui.session import Session
from mmpps.gui.widgets.flow import FlowRow
from mmpps.trials.result import Trial
from mmpps.trials.setup import NONE, TrialSetup
from mmpps.words import tr
from mmpps.workflows.treatments import TrialOffer


def chooser(name: str, row: QHBoxLayout) -> QComboBox:
    """A labelled list at the end of `row`."""
    box, label, pair = QComboBox(), QLabel(name), QHBoxLayout()
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.setMaximumWidth(14 * box.fontMetrics().height())
    label.setBuddy(box)
    pair.addWidget(label)
    pair.addWidget(box)
    row.addLayout(pair)
    return box


def offer(box: QComboBox, entries: Sequence[tuple[str, str]], chosen: str) -> None:
    """`entries` are texts with their values. A `chosen` value that is not among them leaves the box blank."""
    box.clear()
    for text, value in entries:
        box.addItem(text, value)
    box.setCurrentIndex(box.findData(chosen))


class Choices(QWidget):
    """Each box shows what is in use, whether it was chosen or guessed. A choice is an edit of the project."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, row = session, FlowRow(self)
        row.setContentsMargins(0, 0, 0, 0)
        self.by, self.control = chooser(tr("Treatments in"), row), chooser(tr("Control"), row)
        self.block, self.before = chooser(tr("Blocks in"), row), chooser(tr("Count before spray"), row)
        row.addStretch()
        self._setup = TrialSetup()
        for key in ("by", "control", "block", "before"):
            getattr(self, key).activated.connect(partial(self._choose, key))

    def show_offer(self, found: TrialOffer, trial: Trial | None) -> None:
        """`trial` is the one in view."""
        self._setup, run, nothing = found.setup, found.run, (tr("None"), NONE)
        by, block = (run.layout.by, run.layout.block) if run else (found.setup.by, "")
        columns = [name for name in dict.fromkeys([*found.columns, by, block]) if name]
        offer(self.by, [(name, name) for name in columns], by)
        offer(self.block, [nothing, *((name, name) for name in columns if name != by)], block or NONE)
        control = trial.pest.control if trial else None
        names = [(name, name) for name in (run.treatments if run else ())]
        offer(self.control, [*names, nothing], control.name if control else NONE)
        visits = [
            (trial.axis.say(visit.time), trial.axis.write(visit.time))
            for trial in ([trial] if trial and run and len(run.trials) == 1 else [])
            for visit in trial.pest.treatments[0].visits[:-1]
        ]
        offer(self.before, [(self._guess_text(trial), ""), *visits, nothing], found.setup.before)

    def _guess_text(self, trial: Trial | None) -> str:
        times = {one.before for one in trial.pest.treatments} if trial and not self._setup.before else set()
        if trial and len(times) == 1 and (time := times.pop()) is not None:
            return tr("{time} (automatic)", time=trial.axis.say(time))
        return tr("Automatic")

    def _choose(self, key: str, index: int) -> None:
        value = getattr(self, key).itemData(index)
        setup = replace(self._setup, **{key: value})
        if key == "by" and value != self._setup.by:
            setup = replace(setup, control="", block="" if setup.block == value else setup.block)
        self._session.edit(tr("Set up the trial"), replace(self._session.project, trial=setup))
