"""One outbreak's graph and results. The other tabs show the fit of its whole field."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from mmpps.fitting.each_outbreak import field_of
from mmpps.fitting.result import Fit
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.view import ChartView
from mmpps.gui.widgets.help import offer_help
from mmpps.project.document import Project
from mmpps.words import tr


class OutbreakDialog(QDialog):
    def __init__(self, parent: QWidget, project: Project, fit: Fit) -> None:
        from mmpps.report.fit.curves import population_chart
        from mmpps.report.fit.results import result_blocks
        from mmpps.workflows.explore import fit_scene
        from mmpps.workflows.study import Analysis

        super().__init__(parent)
        offer_help(self, "reliability")
        self.setWindowTitle(fit.series.group or "")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        threshold = project.threshold_for(field_of(fit.series).group)
        self.graph, self.results = ChartView(), BlocksView(tr("Results"))
        self.graph.show_chart(population_chart(replace(fit_scene(project, fit), threshold=threshold)))
        self.results.show_blocks(result_blocks(fit, Analysis(fit, threshold).crossing))
        buttons, column = QDialogButtonBox(QDialogButtonBox.StandardButton.Close), QVBoxLayout(self)
        column.addWidget(self.graph, 1)
        column.addWidget(self.results, 1)
        column.addWidget(buttons)
        buttons.rejected.connect(self.reject)
        self.resize(800, min(720, parent.screen().availableSize().height() - 60))
