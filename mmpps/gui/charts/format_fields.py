"""The boxes in which a graph's format is typed."""

from dataclasses import replace
from datetime import date, timedelta

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QWidget,
)

from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.gui.charts.drawing import offers_second_axis, prepare, read_x_limits
from mmpps.gui.widgets.day_edit import DayEdit
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.project.graphs import MM_PER_UNIT, GraphFormat, LegendPlace, Limits, check_limits
from mmpps.report.chart import Chart
from mmpps.words import mark, tr

_PLACES: dict[LegendPlace, str] = {
    "auto": mark("Automatic"),
    "above": mark("Above"),
    "below": mark("Below"),
    "right": mark("On the right"),
    "top-left": mark("Inside, top left"),
    "top-right": mark("Inside, top right"),
    "lines": mark("Beside the lines"),
    "none": mark("None"),
}
_LONGEST_TEXT = 300
# A date typed with no year is the first such after this long before the graph begins.
_LEAD = timedelta(90)


class FormatFields(QWidget):
    """`edited` follows every change. Only what this `chart` can have is shown."""

    edited = Signal()

    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self._chart, self._axis, self._shown = chart, chart.time_axis or TimeAxis(), chart.format
        self.title, self.x_label, self.y_label, self.second_label = (
            QLineEdit(maxLength=_LONGEST_TEXT) for _ in range(4)
        )
        self.x_limits = _limit_boxes(tr("Horizontal axis"), DayEdit if self._axis.origin else NumberEdit)
        self.y_limits = _limit_boxes(tr("Vertical axis"), NumberEdit)
        self.second_limits = _limit_boxes(tr("Enemy's axis"), NumberEdit)
        self.second_axis = QCheckBox(tr("A second axis for the &enemy"))
        self.legend, self.colours, self.unit = QComboBox(), QComboBox(), QComboBox()
        for place, name in _PLACES.items():
            self.legend.addItem(tr(name), place)
        self.colours.addItems([tr("Colours"), tr("Greys")])
        self.unit.addItem(tr("cm"), "cm")
        self.unit.addItem(tr("inches"), "in")
        self.unit.setAccessibleName(tr("Unit of the size"))
        self.font_size = NumberEdit(tr("Size of type"), optional=True)
        self.font_size.setPlaceholderText(tr("automatic"))
        self.wide, self.high = NumberEdit(tr("Width"), digits=4), NumberEdit(tr("Height"), digits=4)
        self.dpi = NumberEdit(tr("Resolution"))
        self.caption = QCheckBox(tr("&Name the model and its values under it"))
        self.form = self._form()
        self.show_format(chart.format)
        for box in self.findChildren(QLineEdit):
            box.textEdited.connect(self.edited)
            if isinstance(box, NumberEdit):
                box.committed.connect(self.edited)
        for choice in (self.legend, self.colours):
            choice.activated.connect(self.edited)
        self.caption.clicked.connect(self.edited)
        self.second_axis.clicked.connect(self._second_axis_switched)
        self.unit.activated.connect(self._unit_changed)

    def _form(self) -> QFormLayout:
        form, to = QFormLayout(self), tr("to")
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("&Title"), self.title)
        form.addRow(tr("&Horizontal axis"), self.x_label)
        form.addRow(tr("From"), x_row := _row(self.x_limits[0], to, self.x_limits[1]))
        form.addRow(tr("&Vertical axis"), self.y_label)
        form.addRow(tr("From"), _row(self.y_limits[0], to, self.y_limits[1]))
        form.addRow(self.second_axis)
        form.addRow(tr("Enemy's a&xis"), self.second_label)
        self._second_row = _row(self.second_limits[0], to, self.second_limits[1])
        form.addRow(tr("From"), self._second_row)
        form.addRow(tr("&Legend"), self.legend)
        form.addRow(tr("T&ype"), _row(self.font_size, tr("points")))
        form.addRow(tr("&Drawn in"), self.colours)
        form.addRow(tr("Si&ze in a file"), _row(self.wide, "×", self.high, self.unit))
        form.addRow(tr("&Resolution"), _row(self.dpi, tr("dpi, for PNG and copying")))
        form.addRow(self.caption)
        form.setRowVisible(x_row, not self._chart.categories)
        form.setRowVisible(self.second_axis, offers_second_axis(self._chart))
        form.setRowVisible(self.caption, bool(self._chart.caption))
        return form

    def _usual_texts(self, second_axis: bool) -> tuple[str, str, str, str]:
        chart, labels = self._chart, self._chart.species_labels or ("", "")
        y_label = labels[0] if second_axis and offers_second_axis(chart) else chart.y_label
        return chart.title, chart.x_label, y_label, labels[1]

    @property
    def _text_boxes(self) -> tuple[QLineEdit, ...]:
        return self.title, self.x_label, self.y_label, self.second_label

    def show_format(self, chosen: GraphFormat) -> None:
        self._shown, texts = chosen, (chosen.title, chosen.x_label, chosen.y_label, chosen.second_label)
        for box, text, usual in zip(
            self._text_boxes, texts, self._usual_texts(chosen.second_axis), strict=True
        ):
            box.setText(usual if text is None else text)
            box.setCursorPosition(0)
        for number in self.findChildren(NumberEdit):
            number.setModified(False)
        first = (
            self._axis.date(prepare(replace(self._chart, format=GraphFormat())).view.left()) or date.today()
        )
        for box, limit in zip(self.x_limits, read_x_limits(self._chart, chosen.x_limits), strict=True):
            if isinstance(box, DayEdit):
                box.set_day(self._axis.date(limit), first - _LEAD, yearless=self._axis.yearless)
            else:
                box.set_value(limit)
        limits = (*chosen.y_limits, *chosen.second_limits)
        for box, limit in zip((*self.y_limits, *self.second_limits), limits, strict=True):
            box.set_value(limit)
        self.second_axis.setChecked(chosen.second_axis)
        self.legend.setCurrentIndex(self.legend.findData(chosen.legend))
        self.colours.setCurrentIndex(chosen.greys)
        self.font_size.set_value(chosen.font_size)
        self.caption.setChecked(chosen.caption)
        self.unit.setCurrentIndex(self.unit.findData(chosen.unit))
        self._unit: str = chosen.unit
        self.wide.set_value(chosen.width / MM_PER_UNIT[chosen.unit])
        self.high.set_value(chosen.height / MM_PER_UNIT[chosen.unit])
        self.dpi.set_value(chosen.dpi)
        self._show_second_axis()

    def chosen(self) -> GraphFormat:
        """What the boxes hold. InputError says what is wrong, and where."""
        second = self.second_axis.isChecked()
        title, x_label, y_label, second_label = (
            None if box.text() == usual else box.text()
            for box, usual in zip(self._text_boxes, self._usual_texts(second), strict=True)
        )
        log, scale = self._chart.log_y, MM_PER_UNIT[self._unit]
        chosen = GraphFormat(
            title,
            x_label,
            y_label,
            second_label,
            self._written_x_limits(),
            _limits(self.y_limits, tr("Vertical axis"), log),
            _limits(self.second_limits, tr("Enemy's axis"), log) if second else self._shown.second_limits,
            second,
            self.legend.currentData(),
            _typed(self.font_size),
            bool(self.colours.currentIndex()),
            self.caption.isChecked(),
            round((_typed(self.wide) or 0) * scale, 6),
            round((_typed(self.high) or 0) * scale, 6),
            self.unit.currentData(),
            round(_typed(self.dpi) or 0),
        )
        chosen.check()
        self._check_ends(chosen)
        return chosen

    def _check_ends(self, chosen: GraphFormat) -> None:
        """One limit by itself must not lie beyond the end that is left to the graph."""
        open_ended = replace(chosen, x_limits=("", ""), y_limits=(None, None), second_limits=(None, None))
        drawing = prepare(replace(self._chart, format=open_ended))
        names = tr("Horizontal axis"), tr("Vertical axis"), tr("Enemy's axis")
        limits = read_x_limits(self._chart, chosen.x_limits), chosen.y_limits, chosen.second_limits
        for name, (low, high), axis in zip(names, limits, drawing.axes(drawing.view), strict=True):
            if axis is None or (low is None) == (high is None):
                continue
            first, last = (10 ** min(end, 300) if axis.logarithmic else end for end in (axis.low, axis.high))
            if low is not None and low >= last:
                raise InputError(
                    tr("{axis}: “From” lies beyond all that is drawn. Give “To” as well.", axis=name)
                )
            if high is not None and high <= first:
                raise InputError(
                    tr("{axis}: “To” lies beyond all that is drawn. Give “From” as well.", axis=name)
                )

    def _written_x_limits(self) -> tuple[str, str]:
        axis = self._axis
        low, high = (
            ""
            if limit is None
            else axis.write(axis.time(date.fromordinal(int(limit))) if axis.origin else limit)
            for limit in map(_typed, self.x_limits)
        )
        check_limits(read_x_limits(self._chart, (low, high)), tr("Horizontal axis"))
        return low, high

    def _show_second_axis(self) -> None:
        shown = self.second_axis.isChecked() and offers_second_axis(self._chart)
        for row in (self.second_label, self._second_row):
            self.form.setRowVisible(row, shown)

    def _second_axis_switched(self, wanted: bool) -> None:
        if self.y_label.text() == self._usual_texts(not wanted)[2]:
            self.y_label.setText(self._usual_texts(wanted)[2])
        self._show_second_axis()
        self.edited.emit()

    def _unit_changed(self) -> None:
        """The size stays, and its numbers change."""
        before, self._unit = self._unit, self.unit.currentData()
        for box in (self.wide, self.high):
            box.commit()
            if (value := box.value()) is not None:
                box.set_value(value * MM_PER_UNIT[before] / MM_PER_UNIT[self._unit])
        self.edited.emit()


def _limit_boxes(axis: str, kind: type[NumberEdit]) -> tuple[NumberEdit, NumberEdit]:
    low, high = (
        kind(tr(name, axis=axis), optional=True) for name in (mark("{axis}, from"), mark("{axis}, to"))
    )
    for box in (low, high):
        box.setPlaceholderText(tr("automatic"))
    return low, high


def _row(*parts: QWidget | str) -> QWidget:
    holder = QWidget()
    row = QHBoxLayout(holder)
    row.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        row.addWidget(QLabel(part) if isinstance(part, str) else part)
    holder.setFocusProxy(holder.findChild(QLineEdit) or holder)
    return holder


def _typed(box: NumberEdit) -> float | None:
    """What is in the box at this moment, which is left as it is for the user to go on typing."""
    if not box.isModified():
        return box.value()
    try:
        return box._read(box.text().strip())
    except InputError as error:
        raise InputError(f"{box.accessibleName()}: {error}") from None


def _limits(boxes: tuple[NumberEdit, NumberEdit], axis: str, logarithmic: bool) -> Limits:
    limits = _typed(boxes[0]), _typed(boxes[1])
    check_limits(limits, axis, logarithmic=logarithmic)
    return limits
