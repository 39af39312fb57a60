"""The Results tab."""

from PySide6.QtWidgets import QVBoxLayout

from mmpps.fitting.result import Fit
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.computed import Computed
from mmpps.gui.session import Session
from mmpps.gui.tabs.panel import TabPanel
from mmpps.report.blocks import Blocks
from mmpps.report.fit.estimates import fit_blocks
from mmpps.words import tr


class ResultsPanel(TabPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = BlocksView(tr("Results"))
        self._blocks: Computed[tuple[Fit, float | None], Blocks] = session.computed(
            self, "results", lambda: (session.fit, session.project.threshold) if session.fit else None
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.view)

    def refresh(self) -> None:
        if blocks := self.blocks():
            self.view.show_blocks(blocks)
        else:
            self.view.show_message(self.session.missing_fit_reason())

    def blocks(self) -> Blocks:
        if self._blocks.is_due() and self.session.fit:
            self._blocks.put(fit_blocks(self.session.fit, self.session.crossing))
        return self._blocks.value or []
