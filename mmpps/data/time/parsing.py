"""Reads the time column, or the year, month and day columns."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from mmpps.arrays import Floats
from mmpps.data import cells
from mmpps.data import vocabulary as names
from mmpps.data.findings import Findings, filled_down, quoted
from mmpps.data.roles import DATE_ORDERS, TIME_KINDS, DateOrder, Question, TimeKind, Timing
from mmpps.data.time import dates
from mmpps.data.time.dates import Moment
from mmpps.data.time.placement import Clock, season_start
from mmpps.words import day, tr

_LEAP_START = date(dates.LEAP_YEAR, 1, 1).toordinal()


def read_clock(found: Findings, timing: Timing) -> Clock | None:
    """The time of every row; None if no column holds time."""
    time, year, month = found.having("time"), found.having("year", "season"), found.having("month")
    years = _years(found, year[0]) if year else None
    if time:
        clock = _from_column(found, time[0], timing)
    elif month:
        clock = _from_parts(found, month[0], years)
    elif years is not None:
        return Clock(year[0], "number", years, "year")
    else:
        return None
    if clock.cyclic and years is not None:
        found.refuse(year[0], np.isnan(years) & ~np.isnan(clock.values), tr("is not a year"))
        clock = replace(clock, years=years, values=np.where(np.isnan(years), np.nan, clock.values))
    return replace(clock, first_year=timing.year)


def _or_missing(read: Callable[[str], float | None]) -> Callable[[str], float | None]:
    return lambda text: math.nan if cells.is_missing(text) else read(text)


def _years(found: Findings, index: int) -> Floats:
    texts = filled_down(found.table.column(index))
    return found.convert(index, texts, _or_missing(dates.year_number), tr("is not a year"))


def _days(found: Findings, index: int) -> Floats:
    """Days of the month. A week of the month stands at its middle."""
    if names.unit_of(found.table.header[index]) != "week":
        return found.numbers(index)
    reason = tr("is not a week of a month")
    weeks = found.convert(index, found.table.column(index), _or_missing(dates.week_number), reason)
    return np.minimum(7 * weeks - 3, 29)


def _from_parts(found: Findings, index: int, years: Floats | None) -> Clock:
    texts = filled_down(found.table.column(index))
    months = found.convert(index, texts, _or_missing(dates.month_number), tr("is not a month"))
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
    return Clock(index, "date", values, "day", cyclic=True)


def _from_column(found: Findings, index: int, timing: Timing) -> Clock:
    header, texts = found.table.header[index], found.table.column(index)
    written = {text for text in found.distinct(texts) if not cells.is_missing(text)}
    sample = sorted(written)[:: len(written) // 300 + 1]
    if timing.kind not in ("number", "date") and (
        weeks := _from_weeks_of_years(found, index, written, timing.kind)
    ):
        return weeks
    if timing.kind in ("", "date") and (parted := _unpacked(header, written)):
        texts = [parted.get(text, text) for text in texts]
        return _from_dates(found, index, texts, set(parted.values()), timing.date_order)
    if timing.kind == "date" or (not timing.kind and _look_like_dates(header, sample)):
        return _from_dates(found, index, texts, written, timing.date_order)

    labels = [label for text in written if not cells.is_number(text) and (label := dates.read_label(text))]
    if dates.weeks_restart({(label.value, label.month) for label in labels if label.month}):
        reason = tr("is not a week of a month")
        values = found.convert(index, texts, _or_missing(_week_of_month), reason)
        return Clock(index, "date", values, "day", cyclic=True)
    units = [label.unit for label in labels if label.unit]
    label_unit = max(sorted(set(units)), key=units.count, default="")
    mark = found.decimal(index, texts)

    def read(text: str) -> float | None:
        value = cells.read_number(text, mark)
        label = dates.read_label(text) if value is None else None
        return label.value if label and label.unit in ("", label_unit) else value

    values = found.convert(index, texts, read, tr("is not a time like the others in its column"))
    unit = timing.unit or label_unit or names.unit_of(header)
    standard = any(label.standard for label in labels)
    kind = timing.kind or ("standard-week" if standard else _kind(found, index, values[found.kept], unit))
    if kind == "number":
        return Clock(index, kind, values, unit)
    if kind == "date":
        middles = np.array([_position(Moment(None, month, dates.MID_MONTH)) for month in range(1, 13)])
        return Clock(index, kind, np.interp(values, np.arange(1, 13), middles), "day", cyclic=True)
    last, reason = {
        "day-of-year": (366, tr("is not a day of the year, 1 to 366")),
        "standard-week": (52, tr("is not a standard week, 1 to 52")),
        "iso-week": (53, tr("is not a week of the year, 1 to 53")),
    }[kind]
    wrong = (values < 1) | (values >= last + 1)
    found.refuse(index, wrong, reason)
    return Clock(index, kind, np.where(wrong, np.nan, values), "day" if last == 366 else "week", cyclic=True)


def _from_weeks_of_years(found: Findings, index: int, written: set[str], kind: str) -> Clock | None:
    """Under a header of weeks, 202147, 2021-47 or 47/2021; None for any other column."""
    header, texts = found.table.header[index], found.table.column(index)
    standard = kind == "standard-week" or (not kind and names.STANDARD_WEEK.within(header))
    if not (standard or names.ISO_WEEK.within(header) or names.unit_of(header) == "week"):
        return None
    pairs = {text: pair for text in written if (pair := dates.week_of_year(text))}
    if 2 * len(pairs) <= len(written):
        return None
    weeks = {text: week for text, (_, week) in pairs.items() if week <= (52 if standard else 53)}
    values = found.convert(
        index, texts, _or_missing(weeks.get), tr("is not a week and a year like the others")
    )
    years = np.array([pairs[text][0] if text in weeks else np.nan for text in texts])
    return Clock(index, "standard-week" if standard else "iso-week", values, "week", True, years=years)


def _unpacked(header: str, written: set[str]) -> dict[str, str]:
    """Dates written as 04062021 or 210604, or months as 202106, with marks between their parts."""
    monthly = names.unit_of(header) == "month"
    if not (monthly or names.DATE.within(header)) or not all(text.strip().isdecimal() for text in written):
        return {}
    digits = {text: text.strip() for text in written}
    sizes = set(map(len, digits.values()))
    readings = []
    if sizes == {6}:
        readings.append({text: f"{d[:2]}/{d[2:4]}/{d[4:]}" for text, d in digits.items() if not monthly})
        readings.append({text: f"{d[:4]}-{d[4:]}" for text, d in digits.items()})
    elif sizes <= {7, 8} and all(d[-4:-2] in ("19", "20") for d in digits.values()):
        readings.append({text: f"{d[:-6]}/{d[-6:-4]}/{d[-4:]}" for text, d in digits.items()})
    for parted in readings:
        if parted and any(all(dates.read_date(t, order) for t in parted.values()) for order in DATE_ORDERS):
            return parted
    return {}


def _kind(found: Findings, index: int, values: Floats, unit: str) -> TimeKind:
    """What a column of numbers counts. "date" stands for the numbers of months."""
    header, values = found.table.header[index], values[~np.isnan(values)]
    if not len(values):
        return "number"
    if names.DAY_OF_YEAR.within(header):
        # Some people count on past 366 into the next year.
        return "day-of-year" if values.max() < 367 else "number"
    if names.ISO_WEEK.within(header):
        return "iso-week"
    if names.STANDARD_WEEK.within(header):
        return "standard-week"
    kinds: dict[str, tuple[TimeKind, int]] = {
        "week": ("iso-week", 53) if values.max() == 53 else ("standard-week", 52),
        "day": ("day-of-year", 366),
        "month": ("date", 12),
    }
    if not unit and 50 <= values.max() <= 53:
        unit = "week"
    if unit not in kinds or values.min() < 1 or values.max() > kinds[unit][1] or (values % 1).any():
        return "number"
    kind, period = kinds[unit]
    if found.having("year", "season"):
        return kind
    near = values.min() + period - values.max() <= max(period / 10, 2)
    start = season_start(values, period, by_order_only=not near)
    if start is None:
        return "number"
    if near and values[0] >= start and names.unit_of(header):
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
    label = dates.read_label(text)
    if label is None or label.month is None or label.value not in range(1, 6):
        return None
    return _position(Moment(None, label.month, 1)) + min(7 * label.value - 4, 28)


def _look_like_dates(header: str, sample: list[str]) -> bool:
    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text.strip())) for text in sample) > len(sample)

    if most(dates.is_date) or most(
        lambda text: len(text) == 8 and text.isdecimal() and dates.read_date(text)
    ):
        return True
    if not names.DATE.within(header) or names.DAY_OF_YEAR.within(header):
        return False
    return most(_serial) or (
        all(re.fullmatch(r"\d\d?\.\d\d?", text) and dates.read_date(text) for text in sample) and bool(sample)
    )


def _serial(text: str) -> Moment | None:
    return dates.from_serial(cells.read_number(text) or 0)


def _position(moment: Moment) -> float:
    """The day of a leap year, from 1."""
    return moment._replace(year=None).ordinal - _LEAP_START + 1 + moment.share


def _from_dates(found: Findings, index: int, texts: list[str], written: set[str], order: DateOrder) -> Clock:
    months = dates.as_months(written) if len(written) < 2000 else {}
    days = dates.days_of(written)
    if not order:
        orders = dates.possible_orders(days)
        order = orders[0]
        if len(orders) > 1:
            found.questions.append(_order_question(found.table.title(index), texts, orders))
    moments = {text: months.get(text) or dates.read_date(text, order) or _serial(text) for text in set(texts)}
    dated = [moment.year is not None for text in written if (moment := moments[text])]
    cyclic = not dated or 2 * sum(dated) < len(dated)

    def read(text: str) -> float | None:
        moment = moments[text]
        if moment is None and cyclic and text.strip().isdecimal() and dates.month_number(text):
            moment = Moment(None, int(text), dates.MID_MONTH)
        if moment is None or (moment.year is None) != cyclic:
            return None
        return _position(moment) if cyclic else moment.ordinal + moment.share

    values = found.convert(index, texts, _or_missing(read), tr("is not a date like the others in its column"))
    matters = any(dates.read_date(text, "dmy") != dates.read_date(text, "mdy") for text in days)
    if matters:
        _refuse_swapped(found, index, texts, {text: moment for text in written if (moment := moments[text])})
    return Clock(index, "date", values, "day", cyclic, order if matters or order == "ymd" else "")


def _refuse_swapped(found: Findings, index: int, texts: list[str], moments: dict[str, Moment]) -> None:
    """A spreadsheet set to another country turns 04/12/2009 into 12 April, and leaves 13/11/2009 as text."""
    turned = {text: moment for text, moment in moments.items() if re.match(r"\d{4}-\d\d-\d\d", text)}
    left = [moment for text, moment in moments.items() if text not in turned]
    if not turned or any(m.day > 12 for m in turned.values()) or any(m.day <= 12 for m in left):
        return
    others = [moment.ordinal for moment in left]
    as_saved = [moment.ordinal for moment in turned.values()]
    swapped = [Moment(m.year, m.day, m.month).ordinal for m in turned.values()]
    if np.ptp(others + swapped) < np.ptp(others + as_saved):
        where = np.array([text in turned and turned[text].day != turned[text].month for text in texts])
        found.refuse(index, where, tr("seems to have had its day and month swapped by a spreadsheet"))


def _order_question(title: str, texts: list[str], orders: list[DateOrder]) -> Question:
    example = next(text for text in texts if len({dates.read_date(text, order) for order in orders}) > 1)
    choices = []
    for order in orders:
        label = tr(DATE_ORDERS[order])
        if moment := dates.read_date(example, order):
            when = day(date.fromordinal(moment.ordinal), year=moment.year is not None)
            label = tr("{order}: it is {date}", order=label, date=when)
        choices.append((label, str(order)))
    text = tr(
        "The dates in column {column}, such as {text}, are ambiguous: day and month fit in either order.",
        column=quoted(title),
        text=quoted(example),
    )
    flags = tr("Say which with {flags}.", flags=tr(" or ").join(f"--date-order {order}" for order in orders))
    return Question(text, "date_order", flags, tuple(choices))
