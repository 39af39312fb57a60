"""Degree-days as a time axis."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.findings import quoted, some
from mmpps.data.labels import label_key
from mmpps.data.roles import DegreeDays
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.words import day, tr

LONGEST_GAP = 3
"""The most days in a row without temperatures that are filled in from their neighbours. A judgement."""


def daily_degree_days(low: Floats, high: Floats, settings: DegreeDays) -> Floats:
    """Each day's degree-days from its minimum `low` and maximum `high`, in the unit of the temperatures.

    "average" is max(0, (low + high)/2 − base). "sine" is the mean excess over the base of a sine wave that
    runs from low to high. Heat above the upper temperature is not counted (a horizontal cut-off).
    """
    mean, swing = (low + high) / 2, (high - low) / 2

    def above(level: float) -> Floats:
        if settings.method == "average":
            return np.maximum(mean - level, 0)
        angle = np.arcsin(np.clip((level - mean) / np.maximum(swing, 1e-12), -1, 1))
        return np.maximum(((mean - level) * (np.pi / 2 - angle) + swing * np.cos(angle)) / np.pi, 0)

    return above(settings.base) - (0 if settings.upper is None else above(settings.upper))


def _say(ordinal: float) -> str:
    return day(date.fromordinal(int(ordinal)), year=True)


@dataclass(frozen=True, eq=False)
class DailyDegreeDays:
    """The degree-days of each day on record. `days` are rising ordinals."""

    days: Floats
    heat: Floats
    start: date | None

    @classmethod
    def of(cls, weather: Iterable[tuple[float, float, float]], settings: DegreeDays) -> "DailyDegreeDays":
        """From (ordinal, minimum, maximum). A day may be repeated, with the same temperatures."""
        if settings.upper is not None and settings.upper <= settings.base:
            raise InputError(tr("The upper temperature must be above the base temperature."))
        records = np.array(sorted(set(weather)), dtype=float).reshape(-1, 3)
        days, low, high = records.T
        if not len(days):
            raise InputError(tr("Degree-days need daily minimum and maximum temperatures; none were found."))
        if len(twice := days[1:][np.diff(days) == 0]):
            raise InputError(
                tr("There are two different temperature records for {date}.", date=_say(twice[0]))
            )
        if len(crossed := days[low > high]):
            raise InputError(
                tr("On {date} the minimum temperature is above the maximum.", date=_say(crossed[0]))
            )
        return cls(days, daily_degree_days(low, high, settings), settings.start)

    def place(self, ordinals: Floats, first: float) -> tuple[Floats, TimeAxis, int]:
        """Degree-days summed up to the start of each day, their axis, and how many days were filled in.

        `ordinals` are the days. The sum runs from `start`, or from its anniversary in a later season, or else from
        `first`, the ordinal of the first sample.
        """
        origin = self._origin(int(first))
        last = int(np.ceil(ordinals.max()))
        known = self.days[max(int(np.searchsorted(self.days, origin, "right")) - 1, 0) :]
        breaks = np.flatnonzero(np.diff(known) > LONGEST_GAP + 1)
        end = int(known[breaks[0]] if len(breaks) else known[-1]) + 1
        if known[0] > origin or end < max(last, origin + 1):
            raise InputError(
                tr(
                    "Degree-days need the temperatures of every day from {first} to {last}, "
                    "but there are none for {date}.",
                    first=_say(origin),
                    last=_say(last),
                    date=_say(origin if known[0] > origin else max(end, origin)),
                )
            )
        calendar = np.arange(origin, min(end, last + 366) + 1, dtype=float)
        total = np.concatenate([[0.0], np.cumsum(np.interp(calendar[:-1], self.days, self.heat))])
        sums, reached = np.unique(total, return_index=True)
        if len(sums) < 2:
            raise InputError(tr("No day is warmer than the base temperature, so there are no degree-days."))
        knots = tuple(zip(sums.tolist(), reached.astype(float).tolist(), strict=True))
        filled = int(np.isin(calendar[calendar < last], known, invert=True).sum())
        return (
            np.interp(ordinals, calendar, total),
            TimeAxis("degree-day", date.fromordinal(origin), knots),
            filled,
        )

    def _origin(self, first: int) -> int:
        if self.start is None:
            return first
        if self.start.toordinal() > first:
            raise InputError(
                tr(
                    "Degree-days start on {start}, after the first sample on {first}.",
                    start=day(self.start, year=True),
                    first=_say(first),
                )
            )
        year = date.fromordinal(first).year
        anniversaries = (
            date(y, self.start.month, 1).toordinal() + self.start.day - 1 for y in (year, year - 1)
        )
        return next(ordinal for ordinal in anniversaries if ordinal <= first)


class SiteWeather:
    """The degree-days of each site in a weather file, worked out when they are first asked for."""

    def __init__(self, settings: DegreeDays) -> None:
        self._settings = settings
        self._names = {label_key(site): site for site in dict.fromkeys(settings.sites)}
        self._heat: dict[str, DailyDegreeDays] = {}

    def at(self, labels: Sequence[str], others: Sequence[str]) -> DailyDegreeDays:
        """For the series whose label has the parts `labels`, and whose rows also share the labels `others`.

        Raises `InputError` if the file has several sites, and none of these names one, or they name two.
        """
        site, settings = self._site(labels, others) if self._names else "", self._settings
        if site not in self._heat:
            sites = map(label_key, settings.sites or [""] * len(settings.weather))
            own = (record for record, at in zip(settings.weather, sites, strict=False) if at == site)
            records = ((when.toordinal(), low, high) for when, low, high in own)
            self._heat[site] = DailyDegreeDays.of(records, settings)
        return self._heat[site]

    def _site(self, labels: Sequence[str], others: Sequence[str]) -> str:
        whole = label_key(" / ".join(labels))
        found = {whole} & self._names.keys() or set(map(label_key, (*labels, *others))) & self._names.keys()
        if len(found) == 1:
            return found.pop()
        sites = some([quoted(self._names[site]) for site in sorted(found) or self._names])
        series = quoted(" / ".join(labels or others)) if labels or others else tr("these counts")
        if found:
            text = tr("Several sites of the weather file fit {series}: {sites}.", series=series, sites=sites)
        else:
            text = tr(
                "The weather file has no site for {series}. Its sites are {sites}. Name the site in a column of the "
                "counts.",
                series=series,
                sites=sites,
            )
        raise InputError(text)
