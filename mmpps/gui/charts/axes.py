"""An axis that speaks in the user's numbers, or in dates."""

import math
from datetime import date, timedelta

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF, QPainterPath

from mmpps.data.time.axis import TimeAxis
from mmpps.words import current_locale, number

Ticks = list[tuple[float, list[float]]]


class Axis(pg.AxisItem):  # type: ignore[misc]
    """Has round ticks that are far enough apart to read. `logarithmic` positions are powers of ten."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, maxTickLength=4)
        self.calendar: TimeAxis | None = None
        self.logarithmic = False
        self.categories: tuple[str, ...] = ()
        self.letter = 14.0
        self.enableAutoSIPrefix(False)

    def mean(self, calendar: TimeAxis | None, logarithmic: bool, categories: tuple[str, ...] = ()) -> None:
        calendar = calendar if calendar and calendar.origin else None
        if (calendar, logarithmic, categories) != (self.calendar, self.logarithmic, self.categories):
            self.calendar, self.logarithmic, self.categories = calendar, logarithmic, categories
            self.picture = None
            self.update()

    def shape(self) -> QPainterPath:
        """With the margins in which the labels at either end stand."""
        path = QPainterPath()
        path.addRect(self.boundingRect())
        return path

    def say(self, position: float) -> str:
        if self.categories:
            return self.categories[min(max(round(position), 0), len(self.categories) - 1)]
        if self.calendar:
            return self.calendar.say(position)
        if self.logarithmic:
            return number(10 ** min(position, 300))
        span = abs(self.range[1] - self.range[0])
        return number(position, 4 if abs(position) < 10 * span else 6)

    def tickValues(self, low: float, high: float, size: float) -> Ticks:
        long = not self.calendar and not 1e-3 < max(abs(low), abs(high)) < 1e6
        room = max(size / (self.letter * (2.6 if self.orientation == "left" else 7.5 if long else 4.6)), 2.5)
        if not low < high:
            return []
        if self.categories:
            return [(1, [at for at in range(len(self.categories)) if low <= at <= high])]
        if self.calendar and (first := self.calendar.date(low)) and (last := self.calendar.date(high)):
            return self._dates(self.calendar, first, last, room)
        if self.logarithmic and 3 * (high - low) < max(room, 4):
            powers = range(math.floor(low), math.ceil(high) + 1)
            steps = (1, 2, 5) if high - low > 0.8 else range(1, 10)
            return [(1, [at for p in powers for m in steps if low <= (at := p + math.log10(m)) <= high])]
        power = 10.0 ** math.floor(math.log10((high - low) / room))
        step = next(m * power for m in (1, 2, 5, 10) if m * power >= (high - low) / room * 0.8 or m == 10)
        if math.floor(high / step) - math.ceil(low / step) < 1:
            step *= 0.4 if round(step / power) == 5 else 0.5
        step = max(step, 1) if self.logarithmic else step
        return [(step, [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)])]

    def _dates(self, axis: TimeAxis, first: date, last: date, room: float) -> Ticks:
        days = (last - first).days
        if step := next((step for step in (1, 2, 3, 7, 14, 21) if days / step <= room), 0):
            lead = ((axis.origin or first) - first).days % step
            dates = [first + timedelta(offset) for offset in range(lead, days + 1, step)]
        else:
            wanted = days / 30.4 / room
            months = next((m for m in (1, 2, 3, 6) if m >= wanted), 12 * math.ceil(wanted / 12))
            span = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
            dates, step = [date(m // 12, m % 12 + 1, 1) for m in span if m % months == 0], 30 * months
        if len(dates := [when for when in dates if first <= when]) < 2 and days > 1:
            dates = [first + timedelta(days // 5 + 1), last - timedelta(days // 5)]
        return [(step, [axis.time(when) for when in dates])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.categories:
            metrics = QFontMetricsF(self.style["tickFont"] or self.font())
            room = scale * self.geometry().width() / abs(self.range[1] - self.range[0]) - self.letter / 3
            return [metrics.elidedText(self.say(at), Qt.TextElideMode.ElideMiddle, room) for at in values]
        if self.calendar and spacing > 60 and not self.calendar.yearless:
            dates = [self.calendar.date(value) for value in values]
            return [
                f"{current_locale().months[when.month - 1]} {when.year}" if when else "" for when in dates
            ]
        if self.calendar or self.logarithmic:
            return [self.say(value) for value in values]
        size = max([abs(value) for value in values], default=0) or spacing
        return [number(value, max(math.ceil(math.log10(size / spacing)) + 2, 2)) for value in values]
