"""Carries a season of the history over to this season's time axis."""

import math
from datetime import date

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.words import tr

_YEAR = 365.2425
# A peak is looked for in the year that is centred this many days after the highest count so far.
_AHEAD = 30.0
_NUMBERED_WEEKS, _NUMBERED_DAYS = TimeAxis("week", date(2000, 12, 28)), TimeAxis("day", date(2000, 12, 31))


def carried(curve: Floats, past: Series, present: Series, near: float) -> tuple[Floats, str]:
    """(ln Nmax, ln b, tmax) of `past` in the time of `present`, and any assumption that this took.

    On calendars the peak keeps its day of the year, in the year nearest to the time `near`. Raises InputError
    where the two axes cannot be matched.
    """
    source, target, assumed = past.axis, present.axis, ""
    if "degree-day" in (source.unit, target.unit):
        if source.unit != target.unit:
            raise InputError(tr("Only one of it and this season is in degree-days."))
        return curve, ""
    if source.origin is None and target.origin is not None:
        source, assumed = _numbered(past, target)
    elif source.origin is not None and target.origin is None:
        target, assumed = _numbered(present, source)
    size, rate, moment = curve.tolist()
    if source.origin is None or target.origin is None:
        if source.unit == target.unit:
            return curve, ""
        if not source.unit or not target.unit:
            return curve, tr("The history's times are taken to be in the same unit as this season's.")
        scale = source.days(1) / target.days(1)
        return np.array([size, rate - math.log(scale), moment * scale]), ""
    pace = TimeAxis(target.unit).days(1)
    day = (source.origin - target.origin).days + source.days(moment)
    years = round((target.days(near) + _AHEAD - day) / _YEAR)
    day += _days_in_years(source.date(moment) or source.origin, years)
    # The second step allows for weeks of the year, which are not all of one length.
    moment = day / pace
    moment += (day - target.days(moment)) / pace
    return np.array([size, rate + math.log(pace / TimeAxis(source.unit).days(1)), moment]), assumed


def _days_in_years(start: date, years: int) -> float:
    """The days from a date to the same one `years` later."""
    month = start.replace(day=1)
    try:
        return (month.replace(year=start.year + years) - month).days
    except ValueError:
        return years * _YEAR


def _numbered(plain: Series, calendar: TimeAxis) -> tuple[TimeAxis, str]:
    """A calendar for plain times, where they can be the numbers of weeks or days of the year."""
    unit, first = plain.axis.unit or calendar.unit, float(plain.prey.time.min())
    if unit == "week" and calendar.knots:
        return _NUMBERED_WEEKS, tr("Plain week numbers are taken to be weeks of the year.")
    from_new_year = calendar.origin is not None and (calendar.origin.month, calendar.origin.day) == (12, 31)
    if unit == "day" and (first > 31 or (calendar.yearless and from_new_year)):
        return _NUMBERED_DAYS, tr("Plain day numbers are taken to be days of the year.")
    raise InputError(tr("Only one of it and this season has dates. Give both dates, or both plain times."))


def shares_counts(past: Series, present: Series) -> bool:
    """Whether the two begin with the same counts at the same times, as a season and its own first part do."""
    n = min(len(past.prey), len(present.prey))
    return (
        n > 0
        and past.axis.origin == present.axis.origin
        and past.prey.time[0] == present.prey.time[0]
        and np.allclose(past.prey.time[:n], present.prey.time[:n], rtol=1e-12)
        and np.allclose(past.prey.value[:n], present.prey.value[:n], rtol=1e-3, atol=0)
    )


def same_field(past: Series, present: Series) -> bool:
    """Whether `past` is this very field in this very season. Its earlier seasons are not."""
    if past is present or present.group is None or past.group != present.group:
        return past is present
    if past.axis.origin is None or present.axis.origin is None:
        return _agree(past, present, 0.0)
    apart = (past.axis.origin - present.axis.origin).days / TimeAxis(present.axis.unit).days(1)
    return _agree(past, present, apart)


def _agree(past: Series, present: Series, apart: float) -> bool:
    """Whether most counts taken at the same times are the same: one copy may have had a few corrected."""
    time = past.prey.time + apart
    shared = np.isin(present.prey.time, time)
    known = set(zip(time.tolist(), past.prey.value.tolist(), strict=True))
    pairs = list(zip(present.prey.time[shared].tolist(), present.prey.value[shared].tolist(), strict=True))
    telling = [pair for pair in pairs if pair[1]] or pairs
    return 2 * sum(pair in known for pair in telling) > len(telling)
