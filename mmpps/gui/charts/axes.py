"""An axis that speaks in the user's numbers, or in dates."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from mmpps.data.time.axis import TimeAxis
from mmpps.words import current_locale, number

Ticks = tuple[float, list[float]]
"""The spacing, and the positions."""


@dataclass(frozen=True)
class Axis:
    """It runs from the position `low` to `high`. `logarithmic` positions are powers of ten.

    `calendar` has an origin, and makes the positions dates; `categories` name the positions 0, 1, 2…
    """

    title: str
    low: float
    high: float
    calendar: TimeAxis | None = None
    logarithmic: bool = False
    categories: tuple[str, ...] = ()

    def share(self, position: float) -> float:
        """How far along it a position is, from 0 to 1."""
        return (position - self.low) / (self.high - self.low)

    def say(self, position: float) -> str:
        if self.categories:
            return self.categories[min(max(round(position), 0), len(self.categories) - 1)]
        if self.calendar:
            return self.calendar.say(position)
        if self.logarithmic:
            return number(10 ** min(position, 300))
        return number(position, 4 if abs(position) < 10 * (self.high - self.low) else 6)

    def ticks(self, letters: float, *, upright: bool) -> list[tuple[float, str]]:
        """Round positions, with their texts, far enough apart on an axis as long as so many `letters` are high."""
        if not self.low < self.high:
            return []
        long = not self.calendar and not 1e-3 < max(abs(self.low), abs(self.high)) < 1e6
        spacing, positions = self._positions(max(letters / (2.6 if upright else 7.5 if long else 4.6), 2.5))
        positions = [at for at in positions if -1e-9 <= self.share(at) <= 1 + 1e-9]
        return list(zip(positions, self._texts(positions, spacing), strict=True))

    def _positions(self, room: float) -> Ticks:
        low, high = self.low, self.high
        if self.categories:
            return 1, [*range(len(self.categories))]
        if self.calendar and (first := self.calendar.date(low)) and (last := self.calendar.date(high)):
            return _dates(self.calendar, first, last, room)
        if self.logarithmic and 3 * (high - low) < max(room, 4):
            powers = range(math.floor(low), math.ceil(high) + 1)
            steps = (1, 2, 5) if high - low > 0.8 else range(1, 10)
            return 1, [power + math.log10(step) for power in powers for step in steps]
        power = 10.0 ** math.floor(math.log10((high - low) / room))
        step = next(m * power for m in (1, 2, 5, 10) if m * power >= (high - low) / room * 0.8 or m == 10)
        if math.floor(high / step) - math.ceil(low / step) < 1:
            step *= 0.4 if round(step / power) == 5 else 0.5
        step = max(step, 1) if self.logarithmic else step
        return step, [i * step for i in range(math.floor(low / step), math.ceil(high / step) + 1)]

    def _texts(self, positions: list[float], spacing: float) -> list[str]:
        if self.calendar and spacing > 60 and not self.calendar.yearless:
            dates = [self.calendar.date(at) for at in positions]
            return [
                f"{current_locale().months[when.month - 1]} {when.year}" if when else "" for when in dates
            ]
        if self.logarithmic:
            return [number(10 ** min(at, 300), 1) for at in positions]
        if self.calendar or self.categories:
            return [self.say(at) for at in positions]
        size = max([abs(at) for at in positions], default=0) or spacing
        return [number(at, max(math.ceil(math.log10(size / spacing)) + 2, 2)) for at in positions]


def _dates(axis: TimeAxis, first: date, last: date, room: float) -> Ticks:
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
    return step, [axis.time(when) for when in dates]
