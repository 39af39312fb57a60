"""The line under the farm's sentence: the threshold, the day advised for, and the lesser commands."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QToolBar, QToolButton, QWidget

from mmpps.gui.session import Session
from mmpps.gui.tabs.week.advice import Week
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import Command, CommandAction, tooltip
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.widgets.text import Elided
from mmpps.gui.widgets.time_edit import TimeEdit
from mmpps.report.quantities import count_unit
from mmpps.words import tr
from mmpps.workflows.new_counts import can_reread

# In letters. A longer unit is cut short.
_LONGEST_UNIT = 24


class SettingsBar(QToolBar):
    """`links` that do not fit go into a menu at its end. `day_chosen` gives a blank for the usual day."""

    day_chosen = Signal(str)

    def __init__(self, session: Session, links: Sequence[Command]) -> None:
        super().__init__()
        self._session = session
        self.threshold = NumberEdit(tr("Action threshold"), positive=True, optional=True)
        self.threshold.setToolTip(tooltip(tr("The mean at which you would treat. Type it, and press Enter.")))
        self.unit, self.status = Elided(), Elided("", "quiet")
        self.unit.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.day, self.back = TimeEdit(tr("The day advised for"), optional=True), QToolButton()
        self.back.setText(tr("Back to now"))
        self._boxes = QWidget()
        row = QHBoxLayout(self._boxes)
        row.setContentsMargins(6, 1, 8, 1)
        for widget in (
            QLabel(tr("Threshold")),
            self.threshold,
            self.unit,
            QLabel(tr("As of")),
            self.day,
            self.back,
        ):
            row.addWidget(widget)
        self._boxes.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.status.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.status.setMinimumWidth(1)
        self.addWidget(self._boxes)
        self.addWidget(self.status)
        self.links = {command.id: CommandAction(command, self) for command in links}
        self.addActions(list(self.links.values()))
        self.threshold.committed.connect(self._set_threshold)
        self.day.committed.connect(self.day_chosen)
        self.back.clicked.connect(lambda: self.day_chosen.emit(""))

    def show_project(self, week: Week | None, chosen_day: str, *, awaited: bool) -> None:
        """`week` is the latest board, which may be out of date while another is `awaited`."""
        session, metrics = self._session, self.fontMetrics()
        self.threshold.setFixedWidth(4 * metrics.height())
        self.threshold.set_value(session.project.threshold)
        if series := week.latest if week else session.series:
            self.unit.say(count_unit(series.prey))
            self.day.show_time(series, chosen_day or (week.day if week else ""))
        self.unit.setFixedWidth(
            metrics.horizontalAdvance(self.unit.text()[:_LONGEST_UNIT]) + metrics.height()
        )
        self.back.setVisible(bool(chosen_day))
        self.status.say(tr("Updating…") if awaited and week else "")
        self.links["reread"].setVisible(can_reread(session.project))
        for action in self.links.values():
            if not awaited:
                action.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        """A plain ground, on which the boxes stand out in either theme."""
        QPainter(self).fillRect(event.rect(), QColor(theme.colours().shade))

    def _set_threshold(self, threshold: float | None) -> None:
        self._session.edit(tr("Set the threshold"), replace(self._session.project, threshold=threshold))
