"""The Results tab."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QVBoxLayout

from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.session import Session
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.stage import stage_of
from mmpps.report.blocks import Block, Blocks
from mmpps.report.fit.fitted_values import fitted_value_blocks
from mmpps.report.fit.results import result_blocks
from mmpps.words import tr

# Rows of counts on the screen. More would be slow to lay out, and nobody scrolls through them.
_MOST_ROWS = 100
# In milliseconds. While a slider moves, the page follows this often.
_INTERVAL = 150


class ResultsPanel(TabPanel):
    """Shows what the graphs show: the values that were set by hand if there are any, and else the fit."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = BlocksView(tr("Results"))
        self._shown: tuple[object, ...] = ()
        self._resting = QTimer(self, singleShot=True, interval=_INTERVAL)
        self._resting.timeout.connect(self.invalidate)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.view)

    def refresh(self) -> None:
        session, given = self.session, self.session.given_curve
        subject = (session.series, given.model, given.values) if given else (session.fit,)
        if not (given or session.fit):
            self._shown = ()
            self.view.show_message(session.missing_fit_reason())
        elif self._shown != (*subject, session.threshold) and not (given and self._resting.isActive()):
            self._shown, said = (*subject, session.threshold), self.answer().text
            blocks = self._blocks(_MOST_ROWS)
            self.view.show_blocks([one for one in blocks if getattr(one, "text", None) != said])
            if given:
                self._resting.start()

    def _blocks(self, most_rows: int | None) -> list[Block]:
        session = self.session
        if session.given_curve:
            from mmpps.report.fit.given_values import given_blocks
            from mmpps.workflows.by_hand import given_run

            return given_blocks(given_run(stage_of(session).scene()))
        if fit := session.fit:
            return [*result_blocks(fit, session.crossing), *fitted_value_blocks(fit, most_rows)]
        return []

    def blocks(self) -> Blocks:
        return self._blocks(None)
