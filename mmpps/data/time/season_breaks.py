"""Where one season ends and the next begins, in samples that cover several years."""

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.time.placement import SEASON_GAP

_YEAR = 365
_SEVERAL_YEARS = 1.5 * _YEAR
"""Days of unbroken sampling that hold more than one season. A judgement."""
_VISITS_A_YEAR = 5
"""With fewer visits a year than this, the years are the curve, and no season has one of its own. A judgement."""
_VISITS_A_SEASON = 3
"""Fewer visits than this, apart from the others, may be a mistyped year. A judgement."""
_LOW_SHARE = 0.5
"""Counts are at their yearly low if they are under this share of the year's mean. A judgement."""
_NEARLY_AS_LOW = 0.1
"""New Year parts the seasons if its counts exceed the lowest by at most this share of the mean. A judgement."""
_ORDINAL_OF_1970 = 719_163


def _months(days: Floats) -> Ints:
    """Months since January 1970, from the ordinals of days."""
    dates = (days.astype(np.int64) - _ORDINAL_OF_1970).astype("datetime64[D]")
    return dates.astype("datetime64[M]").astype(np.int64)


def runs_for_years(days: Floats) -> bool:
    """Whether samples on these `days` (ordinals) follow more than one season closely."""
    distinct = np.unique(days)
    span = float(np.ptp(distinct)) if len(distinct) else 0.0
    return span > _SEVERAL_YEARS and len(distinct) >= _VISITS_A_YEAR * span / _YEAR


def seasons(days: Floats, first_month: int | None = None) -> Ints:
    """A number for the season of each of `days` (ordinals), which rises with time.

    A season starts after each long pause. Sampling that runs on for years without one is parted at the start of
    `first_month` (0 for January), if that is given.
    """
    distinct = np.unique(days)
    runs = np.searchsorted(distinct[1:][np.diff(distinct) > SEASON_GAP], days, "right")
    years = np.zeros(len(days), np.int64)
    if first_month is not None:
        for run in np.unique(runs).tolist():
            if runs_for_years(days[here := runs == run]):
                years[here] = (_months(days[here]) - first_month) // 12
    return np.unique(np.column_stack([runs, years]), axis=0, return_inverse=True)[1].ravel()


def has_seasons(days: Floats, first_month: int | None) -> bool:
    """Whether one series' `days` cover more than a year, and fall into several `seasons` that each have a curve."""
    distinct = np.unique(days)
    if not len(distinct) or np.ptp(distinct) <= _YEAR:
        return False
    return bool((np.bincount(seasons(distinct, first_month)) >= _VISITS_A_SEASON).sum() > 1)


def off_season_month(days: Floats, counts: Floats) -> int | None:
    """The month (0 for January) at whose start the `counts` on `days` are low year after year; None if none is.

    A month with no samples counts as low.
    """
    known = ~np.isnan(days + counts)
    if not runs_for_years(days[known]):
        return None
    months, counts = _months(days[known]), counts[known]
    means = np.bincount(months % 12, counts, 12) / np.maximum(np.bincount(months % 12, minlength=12), 1)
    at_start = (means + np.roll(means, 1)) / 2
    month = 0 if at_start[0] <= at_start.min() + _NEARLY_AS_LOW * means.mean() else int(at_start.argmin())
    years, places = np.divmod(months - month, 12)
    edge = (places == 0) | (places == 11)
    lows = [
        counts[own & edge].sum() < _LOW_SHARE * counts[own].mean() * max((own & edge).sum(), 1)
        for year in np.unique(years)
        if len(np.unique(places[own := years == year])) >= _VISITS_A_YEAR
    ]
    return month if sum(lows) > max(1, len(lows) / 2) else None
