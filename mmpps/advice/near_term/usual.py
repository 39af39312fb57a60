"""The history's usual level and change for each day of the season, overall and at each site."""

from dataclasses import dataclass

import numpy as np

from mmpps.advice.near_term.visits import VisitTable
from mmpps.arrays import Flags, Floats, Ints

UNITS_IN_PEAK = 20.0
"""Densities are taken as ln(1 + density / unit), and a typical season's highest count is this many units."""
_BINS = 122
_BIN_DAYS = 365.2425 / _BINS
_FIELDS_IN_HALF_A_SEASON = 2.0
"""Fields of one year share its weather, so n of them weigh n / (n + this) seasons. A judgement."""
_DOUBT = 0.5
"""Seasons of "nothing unusual" that are added to each mean over seasons. A judgement."""
_SITE_DOUBT = 3.0
"""The same for a site's departure from the other sites. A judgement."""


@dataclass(frozen=True, eq=False)
class Usual:
    """Curves over the year, on ln(1 + density / unit), in bins of three days that wrap around New Year."""

    peak: float
    """The median of the fields' highest counts, of those above 0; NaN if there is none."""
    on_calendar: bool
    """Whether the day of the season is the date, or the days since the field's first count."""
    overall: Floats
    """[curve, bin]: trust (0 to 1), level, change a day, the size of that change, and the highest so far."""
    sites: dict[str, int]
    by_site: Floats
    """[site, curve, bin]: trust, and the departures of level and change. The last site is any unknown one."""

    def bins(self, table: VisitTable, rows: Ints) -> Floats:
        """The rows' places in the year."""
        return _season_day(table, self.on_calendar)[rows] / _BIN_DAYS

    def level_at(self, table: VisitTable, rows: Ints) -> tuple[Floats, Floats]:
        """The trust and the usual level on the days of `rows`, which may have any shape."""
        trust, level = (_read(curve[None], 0, self.bins(table, rows)) for curve in self.overall[:2])
        return trust * (table.on_calendar[rows] == self.on_calendar), level

    def highest_by(self, table: VisitTable, rows: Ints) -> Floats:
        """The density that a field has usually reached by the days of `rows`; at least half a unit."""
        level = self.level_at(table, rows)[0] * _read(self.overall[4:], 0, self.bins(table, rows))
        return np.asarray(np.maximum(np.expm1(level), 0.5) * self.peak / UNITS_IN_PEAK)

    def inputs(self, table: VisitTable, rows: Ints, ahead: Floats) -> list[Floats]:
        """What usually happens in the `ahead` days after each row's visit; zeros where that is not known."""
        now = self.bins(table, rows)
        then = now + ahead / _BIN_DAYS
        between = now + (then - now) * np.linspace(0.125, 0.875, 4)[:, None]
        site = np.array([self.sites.get(name, -1) for name in table.sites], np.int64)[table.field[rows]]
        trust, level, change, unrest = (curve[None] for curve in self.overall[:4])
        site_trust, site_level, site_change = self.by_site.transpose(1, 0, 2)
        own = np.log1p(table.mean[rows] / self.peak * UNITS_IN_PEAK)
        trusted = _read(trust, 0, then)
        columns = [
            trusted,
            trusted * _read(level, 0, then),
            trusted * (_read(level, 0, then) - own),
            ahead * _read(change, 0, between).mean(axis=0),
            7 * _read(change, 0, now - 1),
            7 * _read(unrest, 0, between).mean(axis=0),
            _read(site_trust, site, then),
            _read(site_level, site, now),
            _read(site_level, site, then),
            ahead * _read(site_change, site, between).mean(axis=0),
        ]
        applies = (table.on_calendar[rows] == self.on_calendar) & np.isfinite(self.peak)
        return [np.where(applies, column, 0) for column in columns]


NOTHING_USUAL = Usual(np.nan, True, np.zeros((5, _BINS)), {}, np.zeros((1, 3, _BINS)))


def usual_of(table: VisitTable, chosen: Flags) -> Usual:
    """The usual season among the `chosen` rows, which must be whole fields. No change spans an event."""
    highest = np.zeros(len(table.sites))
    np.maximum.at(highest, table.field[chosen], table.mean[chosen])
    if not highest.any():
        return NOTHING_USUAL
    peak = float(np.median(highest[highest > 0]))
    on_calendar = bool(table.on_calendar[chosen].mean() >= 0.5)
    ends = table.rows[chosen & table.follows & (table.on_calendar == on_calendar)]
    rows, bins, level, change = _on_bins(table, ends, peak, on_calendar)

    reached = np.log1p(table.mean[table.highest[rows - 1]] / peak * UNITS_IN_PEAK)

    season = table.season[rows]
    fields, *sums = _sums(season, int(table.season.max()) + 1, bins, [level, change, np.abs(change), reached])
    weight = 1 / (fields + _FIELDS_IN_HALF_A_SEASON)
    overall = _smooth((np.array([fields, *sums]) * weight).sum(axis=1))
    # Levels are plain means; trust and changes are shrunk towards 0.
    overall /= overall[0] + np.array([_DOUBT, 1e-9, _DOUBT, _DOUBT, 1e-9])[:, None]

    sites = {name: code for code, name in enumerate(dict.fromkeys(filter(None, table.sites)))}
    site = np.array([sites.get(name, len(sites)) for name in table.sites])[table.field[rows]]
    departures = [level - overall[1, bins], change - overall[2, bins]]
    by_site = _smooth(_smooth(np.stack(_sums(site, len(sites) + 1, bins, departures), axis=1)))
    by_site /= by_site[:, :1] + _SITE_DOUBT
    by_site[-1] = 0
    return Usual(peak, on_calendar, overall, sites, by_site)


def _season_day(table: VisitTable, on_calendar: bool) -> Floats:
    return table.day if on_calendar else table.age


def _on_bins(
    table: VisitTable, ends: Ints, peak: float, on_calendar: bool
) -> tuple[Ints, Ints, Floats, Floats]:
    """The row, bin, level and daily change at each bin between a visit in `ends` and the one before it."""
    place = _season_day(table, on_calendar) / _BIN_DAYS
    first = np.ceil(place[ends - 1]).astype(np.int64)
    number = np.ceil(place[ends]).astype(np.int64) - first
    rows = np.repeat(ends, number)
    bins = np.repeat(first - (np.cumsum(number) - number), number) + np.arange(len(rows))
    before, after = (np.log1p(table.mean[at] / peak * UNITS_IN_PEAK) for at in (rows - 1, rows))
    level = before + (after - before) * (bins - place[rows - 1]) * _BIN_DAYS / table.gap[rows]
    return rows, bins % _BINS, level, (after - before) / np.maximum(table.gap[rows], 1)


def _sums(group: Ints, groups: int, bins: Ints, columns: list[Floats]) -> list[Floats]:
    """The number of entries and the sum of each column, as [group, bin]."""
    cells = group * _BINS + bins
    sums = [np.bincount(cells, column, groups * _BINS) for column in (np.ones(len(bins)), *columns)]
    return [one.astype(float).reshape(groups, _BINS) for one in sums]


def _smooth(curves: Floats) -> Floats:
    return (np.roll(curves, 1, axis=-1) + 2 * curves + np.roll(curves, -1, axis=-1)) / 4


def _read(curves: Floats, which: Ints | int, place: Floats) -> Floats:
    left = np.floor(place).astype(np.int64)
    share = place - left
    return np.asarray((1 - share) * curves[which, left % _BINS] + share * curves[which, (left + 1) % _BINS])
