"""A graph to the clipboard, or to a file of a chosen size and resolution."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from mmpps.errors import InputError
from mmpps.gui.charts.render import DOTS_PER_INCH, SIZE, chart_file, chart_image
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.file_dialogs import choose_to_save
from mmpps.gui.widgets.messages import complain
from mmpps.report.chart import Chart
from mmpps.saving import write_file
from mmpps.words import tr

_DOTS_PER_MM = DOTS_PER_INCH / 25.4


def copy_chart(chart: Chart) -> None:
    QGuiApplication.clipboard().setImage(chart_image(chart))


class SaveChartDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Save graph"))
        form = QFormLayout(self)
        self.format = QComboBox()
        for suffix, name in (
            (".png", tr("PNG image")),
            (".svg", tr("SVG drawing")),
            (".pdf", tr("PDF document")),
        ):
            self.format.addItem(name, suffix)
        self.wide = QSpinBox(
            minimum=80, maximum=400, value=round(SIZE.width() / _DOTS_PER_MM), suffix=tr(" mm")
        )
        self.high = QSpinBox(
            minimum=60, maximum=300, value=round(SIZE.height() / _DOTS_PER_MM), suffix=tr(" mm")
        )
        self.resolution = QSpinBox(minimum=72, maximum=600, singleStep=50, value=300, suffix=tr(" dpi"))
        form.addRow(tr("&Format"), self.format)
        form.addRow(tr("&Width"), self.wide)
        form.addRow(tr("&Height"), self.high)
        form.addRow(tr("&Resolution"), self.resolution)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        self.format.currentIndexChanged.connect(self._format_changed)

    def _format_changed(self, index: int) -> None:
        self.resolution.setEnabled(index == 0)
        self.resolution.setToolTip(tooltip(tr("A drawing is sharp at any size.") if index else ""))

    def content(self, chart: Chart) -> bytes:
        size = QSize(round(self.wide.value() * _DOTS_PER_MM), round(self.high.value() * _DOTS_PER_MM))
        return chart_file(chart, self.format.currentData(), size, self.resolution.value())


def save_chart(parent: QWidget, chart: Chart) -> None:
    dialog = SaveChartDialog(parent.window())
    try:
        if dialog.exec():
            kinds = {dialog.format.currentData(): dialog.format.currentText()}
            if path := choose_to_save(parent, tr("Save graph"), chart.title or tr("Graph"), kinds):
                write_file(path, dialog.content(chart))
    except InputError as error:
        complain(parent, str(error))
    finally:
        dialog.deleteLater()
