"""Reads the time column, or the year, month and day columns."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mmpps.arrays import Floats
from mmpps.data import cells, vocabulary
from mmpps.data.findings import Findings, quoted
from mmpps.data.labels import filled_down
from mmpps.data.roles import TIME_KINDS, Question, TimeKind, Timing
from mmpps.data.rules import first_answer
from mmpps.data.time import dates, time_labels
from mmpps.data.time.date_column import day_of_leap_year, look_like_dates, read_date_column, with_date_marks
from mmpps.data.time.dates import Moment
from mmpps.data.time.placement import RowTimes, season_start
from mmpps.words import tr

_SAMPLE = 300
"""How many of a column's different texts are tried as dates. A judgement, to save time."""
_LATE_WEEK = 50
"""Numbers with no unit that end from here to 53 may be weeks of the year. A judgement."""
_NEAR_NEW_YEAR = 10
"""Samples meet at New Year if the gap over it is at most one part in this many of a year. A judgement."""
_FIRST_COUNT_AFTER = 7
"""Times that start by this one may be counted from a spray, however soon they end. A judgement."""


@dataclass(frozen=True, eq=False)
class _TimeColumn:
    """`texts` are the column's cells. `written` are the different ones that are neither left out nor missing."""

    found: Findings
    index: int
    timing: Timing
    header: str
    texts: list[str]
    written: set[str]

    @cached_property
    def labels(self) -> list[time_labels.TimeLabel]:
        worded = (text for text in self.written if not cells.is_number(text))
        return [label for text in worded if (label := time_labels.read_time_label(text))]


def read_times(found: Findings, timing: Timing) -> RowTimes | None:
    """The time of every row of `found.table`; None if no column holds time.

    `timing` holds what the user has settled. Bad cells and questions go to `found`.
    """
    time, year, month = found.having("time"), found.having("year", "season"), found.having("month")
    years = _years(found, year[0]) if year else None
    if time:
        row_times = _from_column(found, time[0], timing)
    elif month:
        row_times = _from_parts(found, month[0], years)
    elif years is not None:
        return RowTimes(year[0], "number", years, "year")
    else:
        return None
    if row_times.cyclic and years is not None:
        found.refuse(year[0], np.isnan(years) & ~np.isnan(row_times.values), tr("is not a year"))
        row_times = replace(
            row_times, years=years, values=np.where(np.isnan(years), np.nan, row_times.values)
        )
    return replace(row_times, first_year=timing.year)


def _years(found: Findings, index: int) -> Floats:
    texts = filled_down(found.table.column(index))
    return found.convert(index, texts, cells.or_missing(dates.year_number), tr("is not a year"))


def _days(found: Findings, index: int) -> Floats:
    """Days of the month. A week of the month stands at its middle."""
    if vocabulary.unit_of(found.table.header[index]) != "week":
        return found.numbers(index)
    reason = tr("is not a week of a month")
    weeks = found.convert(index, found.table.column(index), cells.or_missing(time_labels.week_number), reason)
    return np.minimum(7 * weeks - 3, 29)


def _from_parts(found: Findings, index: int, years: Floats | None) -> RowTimes:
    texts = filled_down(found.table.column(index))
    months = found.convert(index, texts, cells.or_missing(dates.month_number), tr("is not a month"))
    day_column = found.having("day")
    days = _days(found, day_column[0]) if day_column else np.full(len(months), float(dates.MID_MONTH))
    known = ~np.isnan(months + days)
    month = np.where(known, months, 1).astype(int) - 1
    lengths = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    wrong = known & ((days < 1) | (days > lengths[month]) | (days % 1 != 0))
    if years is not None:
        wrong |= (months == 2) & (days == 29) & (years % 4 > 0)
    if day_column:
        found.refuse(day_column[0], wrong, tr("is not a day of that month"))
    values = np.where(known & ~wrong, (np.cumsum(lengths) - lengths)[month] + days, np.nan)
    return RowTimes(index, "date", values, "day", cyclic=True)


def _from_column(found: Findings, index: int, timing: Timing) -> RowTimes:
    texts = found.table.column(index)
    written = {text for text in found.distinct(texts) if not cells.is_missing(text)}
    column = _TimeColumn(found, index, timing, found.table.header[index], texts, written)
    return first_answer((_as_weeks_of_years, _as_dates, _as_weeks_of_months), column) or _as_numbers(column)


def _as_dates(column: _TimeColumn) -> RowTimes | None:
    found, kind, order = column.found, column.timing.kind, column.timing.date_order
    if kind in ("", "date") and (marked := with_date_marks(column.header, column.written)):
        texts = [marked.get(text, text) for text in column.texts]
        return read_date_column(found, column.index, texts, set(marked.values()), order)
    sample = sorted(column.written)[:: len(column.written) // _SAMPLE + 1]
    if kind == "date" or (not kind and look_like_dates(column.header, sample)):
        return read_date_column(found, column.index, column.texts, column.written, order)
    return None


def _as_weeks_of_months(column: _TimeColumn) -> RowTimes | None:
    """Nov.week1 … Nov.week4, Dec.week1; None for any other column."""
    if not time_labels.weeks_restart({(label.value, label.month) for label in column.labels if label.month}):
        return None
    reason = tr("is not a week of a month")
    values = column.found.convert(column.index, column.texts, cells.or_missing(_week_of_month), reason)
    return RowTimes(column.index, "date", values, "day", cyclic=True)


def _as_numbers(column: _TimeColumn) -> RowTimes:
    """Numbers, bare or with their unit."""
    found, index, timing = column.found, column.index, column.timing
    units = [label.unit for label in column.labels if label.unit]
    label_unit = max(sorted(set(units)), key=units.count, default="")
    mark = found.decimal(index, column.texts)

    def read(text: str) -> float | None:
        value = cells.read_number(text, mark)
        label = time_labels.read_time_label(text) if value is None else None
        return label.value if label and label.unit in ("", label_unit) else value

    values = found.convert(index, column.texts, read, tr("is not a time like the others in its column"))
    if any(label.before for label in column.labels):
        values = _with_counts_before(column, values)
    unit = timing.unit or label_unit or vocabulary.unit_of(column.header)
    standard = any(label.standard for label in column.labels)
    kind = timing.kind or ("standard-week" if standard else _kind(found, index, values[found.kept], unit))
    if kind == "number":
        return RowTimes(index, kind, values, unit)
    return _as_places_in_a_year(found, index, kind, values)


def _with_counts_before(column: _TimeColumn, values: Floats) -> Floats:
    """The times, with "Pre-spray" at 0; or at -1, if a count after the spray is at 0.

    It is a bad cell if the other times start too late to be counted from the spray.
    """
    found = column.found
    labels = {
        text for text in set(column.texts) if (label := time_labels.read_time_label(text)) and label.before
    }
    before = np.array([text in labels for text in column.texts])
    others = values[~before & found.kept & ~np.isnan(values)]
    if not len(others) or not 0 <= others.min() <= max(np.ptp(others), _FIRST_COUNT_AFTER):
        found.refuse(
            column.index, before, tr("needs a number, as the other times are not counted from the spray")
        )
        return np.where(before, np.nan, values)
    time = -1 if others.min() == 0 else 0
    text = tr("{label} was taken as time {time}, before the spray.", label=quoted(min(labels)), time=time)
    found.notes.append(text)
    return np.where(before, time, values)


def _as_places_in_a_year(found: Findings, index: int, kind: TimeKind, values: Floats) -> RowTimes:
    """Numbered days or weeks; or months, if `kind` is "date"."""
    if kind == "date":
        middles = np.array([day_of_leap_year(Moment(None, month, dates.MID_MONTH)) for month in range(1, 13)])
        return RowTimes(index, kind, np.interp(values, np.arange(1, 13), middles), "day", cyclic=True)
    last, reason = {
        "day-of-year": (366, tr("is not a day of the year, 1 to 366")),
        "standard-week": (52, tr("is not a standard week, 1 to 52")),
        "iso-week": (53, tr("is not a week of the year, 1 to 53")),
    }[kind]
    wrong = (values < 1) | (values >= last + 1)
    found.refuse(index, wrong, reason)
    return RowTimes(
        index, kind, np.where(wrong, np.nan, values), "day" if last == 366 else "week", cyclic=True
    )


def _as_weeks_of_years(column: _TimeColumn) -> RowTimes | None:
    """Under a header of weeks, 202147, 2021-47 or 47/2021; None for any other column."""
    header, texts, written, kind = column.header, column.texts, column.written, column.timing.kind
    if kind in ("number", "date"):
        return None
    standard = kind == "standard-week" or (not kind and vocabulary.STANDARD_WEEK.within(header))
    if not (standard or vocabulary.ISO_WEEK.within(header) or vocabulary.unit_of(header) == "week"):
        return None
    pairs = {text: pair for text in written if (pair := dates.week_of_year(text))}
    if 2 * len(pairs) <= len(written):
        return None
    weeks = {text: week for text, (_, week) in pairs.items() if week <= (52 if standard else 53)}
    values = column.found.convert(
        column.index, texts, cells.or_missing(weeks.get), tr("is not a week and a year like the others")
    )
    years = np.array([pairs[text][0] if text in weeks else np.nan for text in texts])
    return RowTimes(
        column.index, "standard-week" if standard else "iso-week", values, "week", True, years=years
    )


def _kind(found: Findings, index: int, values: Floats, unit: str) -> TimeKind:
    """What a column of numbers counts. "date" stands for the numbers of months."""
    header, values = found.table.header[index], values[~np.isnan(values)]
    if not len(values):
        return "number"
    if vocabulary.DAY_OF_YEAR.within(header):
        # Some people count on past 366 into the next year.
        return "day-of-year" if values.max() < 367 else "number"
    if vocabulary.ISO_WEEK.within(header):
        return "iso-week"
    if vocabulary.STANDARD_WEEK.within(header):
        return "standard-week"
    kinds: dict[str, tuple[TimeKind, int]] = {
        "week": ("iso-week", 53) if values.max() == 53 else ("standard-week", 52),
        "day": ("day-of-year", 366),
        "month": ("date", 12),
    }
    if not unit and _LATE_WEEK <= values.max() <= 53:
        unit = "week"
    if unit not in kinds or values.min() < 1 or values.max() > kinds[unit][1] or (values % 1).any():
        return "number"
    kind, period = kinds[unit]
    if found.having("year", "season"):
        return kind
    near = values.min() + period - values.max() <= max(period / _NEAR_NEW_YEAR, 2)
    start = season_start(values, period, by_order_only=not near)
    if start is None:
        return "number"
    if near and values[0] >= start and vocabulary.unit_of(header):
        return kind
    choices = [(tr(TIME_KINDS[choice]), str(choice)) for choice in (kind, "number")]
    text = tr(
        "The numbers in column {column} could be those of a season that runs over New Year, from {first}.",
        column=quoted(found.table.title(index)),
        first=cells.write_number(start),
    )
    flags = tr("Say which with --time-kind {kind} or --time-kind number.", kind=kind)
    found.questions.append(Question(text, "time_kind", flags, tuple(choices)))
    return "number"


def _week_of_month(text: str) -> float | None:
    label = time_labels.read_time_label(text)
    if label is None or label.month is None or label.value not in time_labels.WEEKS_OF_A_MONTH:
        return None
    return day_of_leap_year(Moment(None, label.month, 1)) + min(7 * label.value - 4, 28)
