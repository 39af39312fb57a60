"""The Results tab."""

from PySide6.QtWidgets import QVBoxLayout

from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.panel import Panel
from mmpps.gui.session import Session
from mmpps.report.blocks import Blocks
from mmpps.report.fit.estimates import fit_blocks
from mmpps.words import tr


class ResultsPanel(Panel):
    help_page = "statistics"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = BlocksView(tr("Results"))
        self._shown: tuple[object, ...] = ()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.view)

    def refresh(self) -> None:
        shown = (self.session.fit, self.session.project.threshold)
        if self.session.fit is None:
            self.view.show_message(self.session.missing_fit_reason())
        elif shown != self._shown:
            self.view.show_blocks(self.blocks())
        self._shown = shown

    def blocks(self) -> Blocks:
        return fit_blocks(self.session.fit, self.session.project.threshold) if self.session.fit else []
