"""The form of everything about a reading but the columns' roles."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QWidget,
)

from mmpps.data.io.decoding import ENCODINGS
from mmpps.data.io.delimited import SEPARATORS
from mmpps.data.io.source import ALL_SHEETS
from mmpps.data.options import ReadOptions
from mmpps.data.reader import SUFFIXES
from mmpps.data.roles import COMBINATIONS, DATE_ORDERS, TIME_KINDS, DegreeDays
from mmpps.data.sheet_reading import Reading
from mmpps.data.time.axis import UNITS
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import literal, tooltip
from mmpps.gui.widgets.day_edit import DayEdit
from mmpps.gui.widgets.file_dialogs import choose_to_open
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.words import mark, tr

_DECIMALS = {".": mark("Point"), ",": mark("Comma")}
_LAYOUTS = {"down": mark("Down a column"), "across": mark("Along a row")}
_BLANKS = {"missing": mark("Not counted"), "zero": mark("0")}
_HIDDEN_ROWS = {"use": mark("Used"), "skip": mark("Left out")}
_METHODS = {"average": mark("Daily mean"), "sine": mark("Sine wave")}
_NO_HEAT = ("base_temperature", "upper_temperature", "degree_day_start")


class Choices(QWidget):
    """`chosen` carries the fields of `ReadOptions` that the user has changed.

    A box that the user has not touched shows what was understood. `sheets` is None for data that are already
    open, which have no file to ask about.
    """

    chosen = Signal(object)

    def __init__(self, sheets: tuple[str, ...] | None) -> None:
        super().__init__()
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 6, 0)
        self.form.setVerticalSpacing(4)
        self.boxes: dict[str, QComboBox] = {}
        self._first_day = date.today()
        self.header_row = QSpinBox(self, minimum=0, maximum=99_999)
        self.header_row.setKeyboardTracking(False)
        self.header_row.hide()
        self.header_row.setSpecialValueText(tr("No header"))
        self._heading(tr("Numbers") if sheets is None else tr("File"))
        if sheets:
            together = {ALL_SHEETS: tr("All together")} if len(sheets) > 1 else {}
            self._box("sheet", tr("Sheet"), {name: name for name in sheets} | together, translate=False)
            self._box("hidden_rows", tr("Hidden rows"), _HIDDEN_ROWS)
        elif sheets is not None:
            self._box("encoding", tr("Encoding"), ENCODINGS)
            self._box("separator", tr("Separator"), SEPARATORS)
        if sheets is not None:
            self._box("layout", tr("Time runs"), _LAYOUTS)
            self._row(tr("Header row"), self.header_row)
            self.header_row.show()
            self._box("blank", tr("A blank count is"), _BLANKS)
        self._box("decimal", tr("Decimal mark"), _DECIMALS).setPlaceholderText(tr("By column"))
        self._box("combine", tr("Pest columns"), COMBINATIONS)
        self._box("combine_predators", tr("Enemy columns"), COMBINATIONS)

        self._heading(tr("Time"))
        self._box("time_kind", tr("Times are"), TIME_KINDS)
        self._box("time_unit", tr("Unit"), {unit: names[1] for unit, names in UNITS.items()})
        self._box("date_order", tr("Date order"), DATE_ORDERS)
        self.year = NumberEdit(tr("Starting year"), low=1000, high=2999, optional=True)
        self.year.setPlaceholderText(tr("Not known"))
        self._row(tr("Starting year"), self.year)
        self.split = QCheckBox(tr("Split into seasons at long pauses"))
        self.form.addRow(self.split)
        self._add_degree_days()

        self.header_row.valueChanged.connect(partial(self._choose, "header_row"))
        self.year.committed.connect(lambda year: self._choose("year", year and int(year)))
        self.split.clicked.connect(lambda on: self._choose("split_seasons", on))

    def _add_degree_days(self) -> None:
        self.heat = QCheckBox(tr("Measure time in degree-days"))
        self.base = NumberEdit(tr("Base temperature"), low=-50, high=150)
        self.upper = NumberEdit(tr("Upper temperature"), low=-50, high=150, optional=True)
        self.upper.setPlaceholderText(tr("None"))
        self.weather = QPushButton(autoDefault=False)
        self.weather.setToolTip(tooltip(tr("A file of dates with their minimum and maximum temperatures")))
        self.from_start = QCheckBox(tr("Sum from a date, not the first sample"))
        self.start = DayEdit(tr("Start"))
        self.form.addRow(self.heat)
        self._row(tr("Base temperature"), self.base)
        self._row(tr("Upper temperature"), self.upper)
        self._box("degree_day_method", tr("Method"), _METHODS)
        self._row(tr("Temperatures"), self.weather)
        self.form.addRow(self.from_start)
        self._row(tr("Start"), self.start)
        self.heat.clicked.connect(self._switch_heat)
        self.base.committed.connect(partial(self._choose, "base_temperature"))
        self.upper.committed.connect(partial(self._choose, "upper_temperature"))
        self.weather.clicked.connect(self._choose_weather)
        self.from_start.clicked.connect(
            lambda on: self._choose("degree_day_start", self._first_day if on else None)
        )
        self.start.committed.connect(lambda day: self._choose("degree_day_start", date.fromordinal(day)))

    def _heading(self, text: str) -> None:
        label = QLabel(text)
        label.setFont(theme.scaled(self.font(), 1, bold=True))
        self.form.addRow(label)

    def _row(self, label: str, widget: QWidget) -> None:
        widget.setAccessibleName(label)
        self.form.addRow(label, widget)

    def _box(self, option: str, label: str, items: Mapping[Any, str], *, translate: bool = True) -> QComboBox:
        box = self.boxes[option] = QComboBox(placeholderText=tr("Choose…"), minimumContentsLength=17)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for value, text in items.items():
            box.addItem(tr(text) if translate else text, value)
        box.activated.connect(lambda at: self._choose(option, box.itemData(at)))
        self._row(label, box)
        return box

    def _choose(self, option: str, value: object) -> None:
        self.chosen.emit({option: value})

    def _switch_heat(self, on: bool) -> None:
        self.chosen.emit(
            {"base_temperature": DegreeDays().base} if on else {**dict.fromkeys(_NO_HEAT), "weather": ""}
        )

    def _choose_weather(self) -> None:
        kinds = {" ".join(f"*{suffix}" for suffix in SUFFIXES): tr("Tables"), "*": tr("All files")}
        if path := choose_to_open(self, tr("Open daily temperatures"), kinds):
            self._choose("weather", str(path))

    def show_reading(self, reading: Reading | None, options: ReadOptions) -> None:
        """With no reading (the file was refused), only the user's own choices are shown."""
        self.blockSignals(True)
        understood = _understood(reading) if reading else {}
        for option, box in self.boxes.items():
            value = getattr(options, option) or understood.get(option)
            if option == "encoding" and value and box.findData(value) < 0:
                box.addItem(value.upper(), value)
            box.setCurrentIndex(-1 if value is None else box.findData(value))
        self.header_row.setValue(reading.header_row if reading else options.header_row or 0)
        self.year.set_value(options.year)
        self.split.setChecked(reading.dataset.timing.split_seasons if reading else options.split_seasons)
        self._show_heat(reading, options)
        if reading:
            self._show_what_applies(reading, options)
        self.blockSignals(False)

    def _show_heat(self, reading: Reading | None, options: ReadOptions) -> None:
        on, start = options.base_temperature is not None, options.degree_day_start
        self.heat.setChecked(on)
        self.base.set_value(options.base_temperature)
        self.upper.set_value(options.upper_temperature)
        self.from_start.setChecked(start is not None)
        if start:
            self.start.set_day(start, self._first_day - timedelta(days=364))
        heat = reading.dataset.degree_days if reading else None
        held = tr("{count} days on record", count=len(heat.weather)) if heat and heat.weather else ""
        if reading and not held and reading.dataset.having("low") and reading.dataset.having("high"):
            held = tr("From the columns")
        self.weather.setText(literal(Path(options.weather).name[:24]) or held or tr("Open a weather file…"))
        for widget in (self.base, self.upper, self.boxes["degree_day_method"], self.weather, self.from_start):
            self.form.setRowVisible(widget, on)
        self.form.setRowVisible(self.start, on and start is not None)

    def _show_what_applies(self, reading: Reading, options: ReadOptions) -> None:
        dataset, row_times = reading.dataset, reading.dataset.extraction.row_times
        kind = row_times.kind if row_times else "number"
        applies = {
            "encoding": bool(reading.encoding),
            "hidden_rows": bool(options.hidden_rows)
            or any(doubt.option == "hidden_rows" for doubt in reading.doubts),
            "combine": len(dataset.having("pest")) > 1,
            "combine_predators": len(dataset.having("enemy")) > 1,
            "time_kind": bool(dataset.having("time")),
            "time_unit": kind == "number",
            "date_order": bool(options.date_order or (row_times and row_times.date_order))
            or any(question.option == "date_order" for question in reading.questions),
        }
        for option, shown in applies.items():
            if option in self.boxes:
                self.form.setRowVisible(self.boxes[option], shown)
        self.form.setRowVisible(
            self.year, row_times is not None and row_times.cyclic and row_times.years is None
        )
        self.form.setRowVisible(self.split, kind != "number")
        self.heat.setEnabled(kind != "number" or options.base_temperature is not None)
        self.heat.setToolTip("" if self.heat.isEnabled() else tooltip(tr("Degree-days need dated counts.")))
        origins = [series.axis.origin for series in dataset.extraction.series[:200] if series.axis.origin]
        self._first_day = min(origins, default=self._first_day)


def _understood(reading: Reading) -> dict[str, str | None]:
    dataset, row_times = reading.dataset, reading.dataset.extraction.row_times
    marks = {column.decimal for column in dataset.columns if column.role and column.decimal}
    found: dict[str, str | None] = {
        "sheet": reading.sheet,
        "encoding": reading.encoding,
        "separator": reading.separator,
        "layout": "across" if reading.across else "down",
        "decimal": marks.pop() if len(marks) == 1 else None,
        "blank": "missing",
        "combine": dataset.pests,
        "combine_predators": dataset.enemies,
    }
    if row_times:
        found |= {
            "time_kind": row_times.kind,
            "time_unit": row_times.unit,
            "date_order": row_times.date_order or None,
        }
    return found | {question.option: None for question in (*reading.questions, *reading.doubts)}
