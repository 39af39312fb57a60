"""A box for a time on a series' axis."""

from datetime import date, timedelta

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.gui.widgets.day_edit import DayEdit
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.widgets.text import Text

# A date typed with no year is the one within half a year of the latest count.
HALF_A_YEAR = timedelta(182)


class TimeEdit(QWidget):
    """A date on a calendar, and else a number beside its unit. Times are as `TimeAxis.write` gives them.

    `committed` gives the time when the user has changed it; blank if the box is `optional` and was emptied.
    """

    committed = Signal(str)

    def __init__(self, name: str, *, optional: bool = False) -> None:
        super().__init__()
        self._axis = TimeAxis()
        self._day, self._number = DayEdit(name, optional=optional), NumberEdit(name, optional=optional)
        self._number.setFixedWidth(5 * self.fontMetrics().height())
        self._unit = Text()
        self._unit.setWordWrap(False)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self._day, self._number, self._unit):
            row.addWidget(widget)
        row.addStretch()
        for box in (self._day, self._number):
            box.committed.connect(self._committed)
        self._day.hide()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    @property
    def box(self) -> NumberEdit:
        """The one that is in view."""
        return self._day if self._axis.origin else self._number

    def show_time(self, series: Series, written: str) -> None:
        """Shows a time of the axis of `series`, or nothing if it is blank or not of that axis."""
        self.show_on(series.axis, float(series.times[-1]) if len(series.times) else None, written)

    def show_on(self, axis: TimeAxis, last_count: float | None, written: str) -> None:
        """`show_time`, for an `axis` that may have no series."""
        self._axis = axis
        try:
            time = axis.read(written)
        except InputError:
            time = None
        if axis.origin:
            latest = axis.date(last_count) or axis.origin
            self._day.set_day(axis.date(time), latest - HALF_A_YEAR, yearless=axis.yearless)
        else:
            self._number.set_value(time)
            self._unit.say(axis.plural if axis.unit else "")
        self._day.setVisible(self.box is self._day)
        self._number.setVisible(self.box is self._number)
        self._unit.setVisible(self.box is self._number)
        self.setFocusProxy(self.box)

    def time(self) -> str:
        """What is in the box. InputError says why it is not a time."""
        self.box.commit()
        if self.box.problem:
            raise InputError(self.box.problem)
        return self._written(self.box.value())

    def _written(self, value: float | None) -> str:
        axis = self._axis
        if value is None:
            return ""
        return axis.write(axis.time(date.fromordinal(int(value))) if axis.origin else value)

    def _committed(self, value: float | None) -> None:
        self.committed.emit(self._written(value))
