"""Tells the other fields of a running season, which have yet to show how it ends, from finished seasons.

The constants are judgements.
"""

from collections.abc import Sequence

from mmpps.data.seasons import seasons_of, site_of, span_of
from mmpps.data.series import Series
from mmpps.forecasting.counts import FALLEN_SHARE, Means

# A series was counted well past another if by over this many sampling intervals: more than one missed visit.
_WELL_PAST = 1.5
# It was counted at a later round if by over this many.
_LATER = 0.5
# An outbreak is over once it is under this share of its peak, and a season once most of its untreated ones are.
_OVER_SHARE = 0.5


def is_over(series: Series, means: Means) -> bool | None:
    """Whether the pest has come and gone of itself. None where a field cannot tell: it was treated, or had none."""
    if series.events or not means.value.any():
        return None
    return bool(means.value[-1] < _OVER_SHARE * means.highest)


def still_running(
    offered: Sequence[tuple[Series, bool | None]], present: Series, means: Means, *, same_file: bool
) -> set[Series]:
    """Those of the `offered` series that are fields of `present`'s season, while that is not over.

    Each comes with what `is_over` said of it. `means` are all the counts of `present`, and `same_file` says that
    it came in one table with them. Even where most fields have fallen, the season is not over for one that has not,
    unless they were counted later than it.
    """
    fellows = [
        (series, over, ahead)
        for series, over in offered
        if (ahead := _intervals_ahead(series, present, means, same_file)) is not None
    ]
    verdicts = [over for _, over, _ in fellows if over is not None]
    if 2 * sum(verdicts) <= len(verdicts):
        return {series for series, _, _ in fellows}
    fallen = means.value[-1] <= FALLEN_SHARE * means.highest
    if fallen or not (same_file or span_of(present)):
        return set()
    return {series for series, _, ahead in fellows if ahead <= _LATER}


def _intervals_ahead(past: Series, present: Series, means: Means, same_file: bool) -> float | None:
    """By how many sampling intervals `past` was counted later than `present`; None if it is of another season."""
    theirs, ours = span_of(past), span_of(present)
    pause = means.interval or (float(past.times[-1] - past.times[0]) / max(len(past.times) - 1, 1)) or 1.0
    if theirs and ours:
        overlap = theirs[0] <= ours[1] and ours[0] <= theirs[1]
        days = present.axis.days(float(means.time[-1])) - present.axis.days(float(means.time[-1]) - pause)
        return (theirs[1] - ours[1]) / days if overlap else None
    if theirs or ours or past.axis.unit != present.axis.unit or any(seasons_of([past, present])):
        return None
    ahead = float(past.prey.time[-1] - means.time[-1]) / pause
    if site_of(present) != (present.group or ""):
        # A season column says that they ran together.
        return ahead
    return ahead if ahead <= _WELL_PAST and (same_file or ahead >= -_WELL_PAST) else None
