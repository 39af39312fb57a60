"""Carries a season of the history over to this season's time axis."""

import math
from datetime import date

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.words import tr

_DAYS_A_YEAR = 365.2425
# A peak is looked for in the year that is centred this many days after the highest count so far. A judgement:
# in a running season the peak is more often ahead than behind.
_DAYS_AHEAD = 30.0
# Plain day numbers that start later than this are days of the year. A judgement: earlier ones may well be days
# of a month, or of a trial.
_LAST_AMBIGUOUS_DAY = 31
# Two copies of a season agree to these shares: the times but for rounding error, the counts to three digits.
_TIME_TOLERANCE, _COUNT_TOLERANCE = 1e-12, 1e-3
# The calendars of numbered weeks and days, in a year that stands for any.
_NUMBERED_WEEKS, _NUMBERED_DAYS = TimeAxis("week", date(2000, 12, 28)), TimeAxis("day", date(2000, 12, 31))


def align_curve(curve: Floats, past: Series, present: Series, near: float) -> tuple[Floats, str]:
    """`curve`, the (ln Nmax, ln b, tmax) of `past`, in the time of `present`; and any assumption that this took.

    On calendars the peak keeps its day of the year, in the year nearest to `near`, a time of `present`.
    Raises InputError where the two axes cannot be matched.
    """
    source, target, assumption = past.axis, present.axis, ""
    if "degree-day" in (source.unit, target.unit):
        if source.unit != target.unit:
            raise InputError(tr("Only one of it and this season is in degree-days."))
        return curve, ""
    if source.origin is None and target.origin is not None:
        source, assumption = _numbered(past, target)
    elif source.origin is not None and target.origin is None:
        target, assumption = _numbered(present, source)
    if source.origin is None or target.origin is None:
        return _convert_unit(curve, source, target)
    log_size, log_rate, peak_time = curve.tolist()
    unit_days = TimeAxis(target.unit).days(1)
    day = (source.origin - target.origin).days + source.days(peak_time)
    years = round((target.days(near) + _DAYS_AHEAD - day) / _DAYS_A_YEAR)
    day += _days_in_years(source.date(peak_time) or source.origin, years)
    # The second step allows for weeks of the year, which are not all of one length.
    peak_time = day / unit_days
    peak_time += (day - target.days(peak_time)) / unit_days
    log_rate += math.log(unit_days / TimeAxis(source.unit).days(1))
    return np.array([log_size, log_rate, peak_time]), assumption


def _convert_unit(curve: Floats, source: TimeAxis, target: TimeAxis) -> tuple[Floats, str]:
    """The same between plain times, which are taken to start together."""
    if source.unit == target.unit:
        return curve, ""
    if not source.unit or not target.unit:
        return curve, tr("The history's times are taken to be in the same unit as this season's.")
    log_size, log_rate, peak_time = curve.tolist()
    scale = source.days(1) / target.days(1)
    return np.array([log_size, log_rate - math.log(scale), peak_time * scale]), ""


def _days_in_years(start: date, years: int) -> float:
    """The days from a date to the same one `years` later."""
    month = start.replace(day=1)
    try:
        return (month.replace(year=start.year + years) - month).days
    except ValueError:
        return years * _DAYS_A_YEAR


def _numbered(plain: Series, calendar: TimeAxis) -> tuple[TimeAxis, str]:
    """A calendar for plain times, where they can be the numbers of weeks or days of the year."""
    unit, first = plain.axis.unit or calendar.unit, float(plain.prey.time.min())
    if unit == "week" and calendar.knots:
        return _NUMBERED_WEEKS, tr("Plain week numbers are taken to be weeks of the year.")
    from_new_year = calendar.origin is not None and (calendar.origin.month, calendar.origin.day) == (12, 31)
    if unit == "day" and (first > _LAST_AMBIGUOUS_DAY or (calendar.yearless and from_new_year)):
        return _NUMBERED_DAYS, tr("Plain day numbers are taken to be days of the year.")
    raise InputError(tr("Only one of it and this season has dates. Give both dates, or both plain times."))


def shares_counts(past: Series, present: Series) -> bool:
    """Whether the two begin with the same counts at the same times, as a season and its own first part do."""
    n = min(len(past.prey), len(present.prey))
    return (
        n > 0
        and past.axis.origin == present.axis.origin
        and past.prey.time[0] == present.prey.time[0]
        and np.allclose(past.prey.time[:n], present.prey.time[:n], rtol=_TIME_TOLERANCE)
        and np.allclose(past.prey.value[:n], present.prey.value[:n], rtol=_COUNT_TOLERANCE, atol=0)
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
    compared = [pair for pair in pairs if pair[1]] or pairs
    return 2 * sum(pair in known for pair in compared) > len(compared)
