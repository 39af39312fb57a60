"""The pages that sum up a trial: two models compared, and the means by treatment."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.view import ChartView
from mmpps.gui.widgets.commands import tooltip
from mmpps.report.blocks import Paragraph
from mmpps.report.fields.summary import comparison_blocks, slope_chart, summary_blocks
from mmpps.trials.summary import Slope, Summary, TwoModels
from mmpps.words import tr

_MOST_TREATMENTS = 100


def _chooser(name: str, row: QHBoxLayout) -> QComboBox:
    box, label = QComboBox(minimumContentsLength=14), QLabel(name)
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    label.setBuddy(box)
    row.addWidget(label)
    row.addWidget(box, 1)
    return box


def _offer(box: QComboBox, texts: Sequence[str], disabled_reason: str) -> None:
    """Keeps the choice if it is still there. With nothing to offer, the old entries wait, disabled."""
    if texts:
        chosen = box.currentText()
        box.clear()
        box.addItems(texts)
        box.setCurrentIndex(max(box.findText(chosen), 0))
    box.setEnabled(len(texts) > 1)
    box.setToolTip("" if len(texts) > 1 else tooltip(disabled_reason))


class TwoModelsPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._slopes: list[Slope] = []
        self.both: TwoModels | None = None
        top, both, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        self.second = _chooser(tr("Compare with"), top)
        self.quantity = _chooser(tr("Graph of"), top)
        self.text, self.chart = BlocksView(tr("Two models over all fields")), ChartView()
        both.addWidget(self.chart, 9)
        both.addWidget(self.text, 4)
        both.setSpacing(0)
        column.setContentsMargins(0, 6, 0, 0)
        column.addLayout(top)
        column.addLayout(both, 1)
        self.quantity.activated.connect(self._draw)

    def show_message(self, text: str) -> None:
        self._slopes, self.both = [], None
        self.text.show_message(text)
        self._draw()

    def show_comparison(self, both: TwoModels) -> None:
        self._slopes = [slope for slope in both.slopes if slope.slope.estimate is not None]
        self.both = both
        self.text.setMinimumWidth(21 * self.fontMetrics().height())
        self.text.show_blocks(comparison_blocks(both, brief=True))
        self._draw()

    def _draw(self) -> None:
        _offer(
            self.quantity, [tr(slope.term.label) for slope in self._slopes], tr("There is no comparison yet.")
        )
        self.chart.setVisible(bool(self._slopes))
        if self._slopes and self.both:
            self.chart.show_chart(slope_chart(self._slopes[self.quantity.currentIndex()], self.both))
        else:
            self.chart.show_message("")


class TreatmentsPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._summaries: Sequence[Summary] = ()
        top, column = QHBoxLayout(), QVBoxLayout(self)
        self.by = _chooser(tr("Means by"), top)
        top.addStretch(1)
        self.text = BlocksView(tr("Means by treatment"))
        column.setContentsMargins(0, 6, 0, 0)
        column.addLayout(top)
        column.addWidget(self.text, 1)
        self.by.activated.connect(self._draw)

    def show_message(self, text: str) -> None:
        self._summaries = ()
        _offer(self.by, (), text)
        self.text.show_message(text)

    def show_summaries(self, summaries: Sequence[Summary]) -> None:
        self._summaries = summaries
        _offer(self.by, [summary.column or tr("All fields") for summary in summaries], self._hint())
        self._draw()

    def _hint(self) -> str:
        return tr("To compare treatments, mark both the treatment's column and the plot's as groups.")

    def _draw(self) -> None:
        summary = self._summaries[self.by.currentIndex()]
        blocks = summary_blocks(replace(summary, treatments=summary.treatments[:_MOST_TREATMENTS]))
        if len(summary.treatments) > _MOST_TREATMENTS:
            blocks.insert(
                0, Paragraph(tr("These are the first {n}. An export has them all.", n=_MOST_TREATMENTS))
            )
        more = tr("The Trial tab compares treatments with a control, and allows for blocks.")
        self.text.show_blocks([*blocks, Paragraph(self._hint() if len(self._summaries) < 2 else more)])
