"""Boxes for the numbers and times of a control setup."""

import math
from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLabel, QWidget

from mmpps.control.checks import LABELS, SHARES
from mmpps.control.system import System
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.day_edit import DayEdit
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.widgets.text import Text
from mmpps.words import tr

_BOX_WIDTH = 84


class Amount(QWidget):
    """The number `key` of a setup, with its unit. A share is shown as a percentage, and blank is None."""

    committed = Signal(object)

    def __init__(self, key: str, tip: str = "", hint: str = "") -> None:
        super().__init__()
        self.label = tr(LABELS[key]) if key in LABELS else key
        self._scale = 100.0 if key in SHARES else 1.0
        self.box = NumberEdit(
            self.label, low=0, high=100 if key in SHARES else math.inf, optional=True, digits=9
        )
        self.box.setFixedWidth(_BOX_WIDTH * self.fontMetrics().height() // 16)
        self.box.setPlaceholderText(hint)
        self.box.setToolTip(tooltip(tip))
        self.box.committed.connect(lambda _: self.committed.emit(self.value()))
        self.unit = Text("%" if key in SHARES else "", "quiet")
        self.unit.setWordWrap(False)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.box)
        row.addWidget(self.unit, 1)
        self.setFocusProxy(self.box)

    def set_missing(self, missing: bool) -> None:
        """Says in the empty box that a figure is needed there, in the colour of a warning."""
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.PlaceholderText, QColor(theme.colours().alarm))
        self.box.setPalette(palette)
        self.box.setPlaceholderText(tr("needed") if missing else "")

    def value(self) -> float | None:
        value = self.box.value()
        return None if value is None else float(f"{value / self._scale:.12g}")

    def set_value(self, value: float | None) -> None:
        # Results arrive just after Tab has selected the next box's text, and must leave it selected.
        if value != self.value() or not self.box.hasFocus():
            self.box.set_value(None if value is None else float(f"{value * self._scale:.12g}"))


class Moment(QWidget):
    """A time: a date on a calendar, else a number."""

    committed = Signal(object)

    def __init__(self, key: str) -> None:
        super().__init__()
        self.label = tr(LABELS[key])
        self._system: System | None = None
        self._time = 0.0
        self._number, self._day = NumberEdit(self.label, digits=9), DayEdit(self.label)
        self._number.setFixedWidth(_BOX_WIDTH * self.fontMetrics().height() // 16)
        self.box = self._number
        self._unit = Text("", "quiet")
        self._unit.setWordWrap(False)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self._unit, self._number, self._day):
            row.addWidget(widget)
        row.addStretch()
        self._number.committed.connect(self._commit)
        self._day.committed.connect(self._dated)

    def value(self) -> float:
        self.box.commit()
        return self._time

    def set_value(self, system: System, time: float) -> None:
        if time == self._time and self._system and self._system.axis == system.axis and self.box.hasFocus():
            return
        self._system, self._time, axis = system, time, system.axis
        when = axis.date(time) if axis.unit != "hour" else None
        self.box = self._day if when else self._number
        self._day.setHidden(when is None)
        self._number.setHidden(when is not None)
        self._unit.setHidden(when is not None or not axis.unit)
        self._unit.say(f"({axis.singular})")
        self.setFocusProxy(self.box)
        if when:
            self._day.set_day(when, axis.date(system.start) or when, yearless=axis.yearless)
        else:
            self._number.set_value(time)

    def _dated(self, ordinal: int) -> None:
        if self._system is None:
            return
        axis, start, when = self._system.axis, self._system.start, date.fromordinal(ordinal)
        self._commit(start if when == axis.date(start) else axis.time(when))

    def _commit(self, time: float) -> None:
        self._time = time
        self.committed.emit(time)


def add_row(form: QFormLayout, field: Amount | Moment) -> None:
    label = QLabel(field.label)
    label.setBuddy(field)
    form.addRow(label, field)


def explain(widget: QWidget, disabled_reason: str, tip: str = "") -> None:
    """Enables a control, or disables it with the reason."""
    widget.setEnabled(not disabled_reason)
    widget.setToolTip(tooltip(disabled_reason or tip))
