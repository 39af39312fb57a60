"""Formats a graph beside a preview of its file, and saves that file."""

from dataclasses import replace

from PySide6.QtCore import QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QFrame, QHBoxLayout, QScrollArea, QWidget

from mmpps.errors import Cancelled, InputError
from mmpps.gui.charts.format_fields import FormatFields
from mmpps.gui.charts.formats import formats_of, session_of, store_format
from mmpps.gui.charts.render import DOTS_PER_INCH, chart_file, chart_image, file_faults, file_size
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.file_dialogs import choose_to_save
from mmpps.gui.widgets.form import Form
from mmpps.project.graphs import GraphFormat
from mmpps.report.chart import Chart
from mmpps.report.formatting import formatted
from mmpps.saving import write_file
from mmpps.words import tr

# The preview waits this many milliseconds for the next key, so that half a number draws no complaint.
_PAUSE = 300


class _Preview(QWidget):
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setAccessibleName(tr("Preview"))
        self.setMinimumSize(200, 160)

    def show_chart(self, chart: Chart) -> None:
        """As large as there is room for."""
        size = file_size(chart)
        zoom = min(self.width() / size.width(), self.height() / size.height()) * self.devicePixelRatioF()
        self.image = chart_image(chart, dots_per_inch=DOTS_PER_INCH * zoom)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        box, painter = QRectF(0, 0, size.width(), size.height()), QPainter(self)
        box.moveCenter(QRectF(self.rect()).center())
        if not self.image.isNull():
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(box, self.image)
            painter.setPen(QColor(theme.colours().rule))
            painter.drawRect(box.adjusted(0, 0, -1, -1))


class FormatDialog(Form):
    """Accepting it stores the format in the project, as one undo step; and if it is for `saving`, asks for a file.

    `owner` shows the `chart`. A `partner` shares its horizontal axis.
    """

    def __init__(self, owner: QWidget, chart: Chart, partner: Chart | None, *, saving: bool) -> None:
        title, verb = (tr("Save graph"), tr("&Save…")) if saving else (tr("Format graph"), "")
        super().__init__(owner.window(), title, "graphs", verb)
        self._session, self._partner, self._saving = session_of(owner), partner, saving
        self._chart = formatted(chart, formats_of(owner))
        self.fields, self.preview = FormatFields(self._chart), _Preview()
        self.for_all = QCheckBox(tr("The same style for &all graphs"))
        self.for_all.setToolTip(tooltip(tr("Every graph takes this type, these colours and this size.")))
        self.fields.form.addRow(self.for_all)
        scroll, row = QScrollArea(widgetResizable=True), QHBoxLayout()
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(self.fields)
        letter, bar = self.fontMetrics().height(), scroll.verticalScrollBar().sizeHint().width()
        scroll.setFixedWidth(max(self.fields.minimumSizeHint().width(), 26 * letter) + bar)
        row.addWidget(scroll)
        row.addWidget(self.preview, 1)
        self.body.addLayout(row)
        self.reset = self.buttons.addButton(QDialogButtonBox.StandardButton.Reset)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._show_preview)
        self.fields.edited.connect(self._edited)
        self.preview.resized.connect(self._resized)
        self.reset.clicked.connect(self._reset)
        self.resize(QSize(70 * letter, 36 * letter).boundedTo(self.screen().availableSize() - QSize(20, 60)))

    def _edited(self) -> None:
        self._timer.start(_PAUSE)

    def _resized(self) -> None:
        self._timer.start(0)

    def _reset(self) -> None:
        self.fields.show_format(GraphFormat())
        self._show_preview()

    def _show_preview(self) -> None:
        try:
            chart = replace(self._chart, format=self.fields.chosen())
        except InputError as error:
            self.problem.say(str(error))
            return
        self.preview.show_chart(chart)
        advice = tr("Choose smaller type or a larger size.")
        self.problem.say(f"{faults[0]} {advice}" if (faults := file_faults(chart)) else "")

    def apply(self) -> None:
        chosen = self.fields.chosen()
        if self._saving:
            kinds = {".png": tr("PNG image"), ".svg": tr("SVG drawing"), ".pdf": tr("PDF document")}
            name = chosen.title or self._chart.title or tr("Graph")
            if (path := choose_to_save(self, tr("Save graph"), name, kinds)) is None:
                raise Cancelled
            write_file(path, chart_file(replace(self._chart, format=chosen), path.suffix.lower()))
        if self._session:
            for_all = self.for_all.isChecked()
            store_format(self._session, self._chart, chosen, for_all=for_all, partner=self._partner)
