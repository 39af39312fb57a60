"""A box for a date."""

from datetime import date

from PySide6.QtCore import QDate, QEvent, QLocale, Qt
from PySide6.QtWidgets import QCalendarWidget, QLineEdit, QMenu, QWidgetAction

from mmpps.data.time.dates import read_date
from mmpps.errors import InputError
from mmpps.gui.widgets.icons import icon
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.words import day, tr


class DayEdit(NumberEdit):
    """A date typed whole, in any usual spelling, or picked from a calendar. Its value is the date's ordinal.

    Qt's own box checks each part as it is typed, so on the way from 12 Feb to 29 Jan it drops the 29 in silence.
    A date with no year means its next turn from `first`.
    """

    def __init__(self, name: str, *, optional: bool = False) -> None:
        super().__init__(name, optional=optional)
        self.first, self._yearless = date.today(), False
        self.setAlignment(Qt.AlignmentFlag.AlignLeft)
        self._fit_width()
        self._calendar = self.addAction(icon("calendar"), QLineEdit.ActionPosition.TrailingPosition)
        self._calendar.setText(tr("Calendar"))
        self._calendar.triggered.connect(self._open_calendar)

    def set_day(self, when: date | None, first: date, *, yearless: bool = False) -> None:
        self.first, self._yearless = first, yearless
        self._calendar.setVisible(not yearless)
        self.set_value(when.toordinal() if when else None)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit_width()

    def _fit_width(self) -> None:
        self.setFixedWidth(8 * self.fontMetrics().height())

    def commit(self) -> None:
        """Then spells the date out, so that the user sees how 01/02 was read."""
        super().commit()
        self.set_value(self.value())

    def _written(self, value: float) -> str:
        return day(date.fromordinal(int(value)), year=not self._yearless)

    def _read(self, text: str) -> float | None:
        if not text and self._optional:
            return None
        month_first = QLocale().dateFormat(QLocale.FormatType.ShortFormat).startswith("M")
        usual, other = read_date(text, "dmy"), read_date(text, "mdy")
        if found := (other or usual) if month_first else (usual or other):
            coming = self.first.year + ((found.month, found.day) < (self.first.month, self.first.day))
            year = coming if self._yearless or found.year is None else found.year
            if QDate.isValid(year, found.month, found.day):
                return date(year, found.month, found.day).toordinal()
        raise InputError(tr("Type a date such as {example}.", example=self._written(self.first.toordinal())))

    def _open_calendar(self) -> None:
        menu, calendar = QMenu(self), QCalendarWidget()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        shown = date.fromordinal(int(self.value() or self.first.toordinal()))
        calendar.setSelectedDate(QDate(shown.year, shown.month, shown.day))
        calendar.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        for signal in (calendar.clicked, calendar.activated):
            signal.connect(self._picked)
            signal.connect(menu.close)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(calendar)
        menu.addAction(holder)
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _picked(self, chosen: QDate) -> None:
        self.setText(chosen.toString(Qt.DateFormat.ISODate))
        self.setModified(True)
        self.commit()
