"""The Results tab."""

from PySide6.QtWidgets import QVBoxLayout

from mmpps.fitting.result import Fit
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.computed import Computed
from mmpps.gui.session import Session
from mmpps.gui.tabs.panel import TabPanel
from mmpps.report.blocks import Blocks
from mmpps.report.fit.results import result_blocks
from mmpps.words import tr


class ResultsPanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = BlocksView(tr("Results"))
        self._blocks: Computed[tuple[Fit, float | None], Blocks] = session.computed(
            self, "results", self._inputs
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.view)

    def _inputs(self) -> tuple[Fit, float | None] | None:
        fit = self.session.fit
        return (fit, self.session.threshold) if fit else None

    def refresh(self) -> None:
        if blocks := self.blocks():
            self.view.show_blocks(blocks)
        else:
            self.view.show_message(self.session.missing_fit_reason())

    def blocks(self) -> Blocks:
        if self._blocks.is_due() and self.session.fit:
            self._blocks.put(result_blocks(self.session.fit, self.session.crossing))
        return self._blocks.value or []
