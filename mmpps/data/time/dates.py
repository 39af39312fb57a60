"""Dates, in the usual spellings."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from mmpps.data.cells import tidy
from mmpps.data.roles import DateOrder
from mmpps.data.vocabulary import fold

LEAP_YEAR = 2000
"""The stand-in for the year of a date that names none, so that 29 February can be read."""
MID_MONTH = 15
"""The day at which a whole month stands."""
FIRST_SERIAL, _LAST_SERIAL = 10_000, 80_000
"""The numbers that may be a spreadsheet's days: 1927 to 2119. A judgement."""
_LONGEST_DATE = 60
"""Characters; longer text is not tried as a date. A judgement."""
_LONGEST_SPAN = 16
"""Days in a span such as "1-16 Nov": the longer half of a month."""
_FEWEST_MONTHS, _SHARE_OF_MONTHS = 4, 0.8
"""How many texts such as Nov-09, and what share of a column, it takes to read them as months. Judgements."""

_MONTH_NAMES = (
    "january janeiro enero janvier januar janner gennaio januari января январь",
    "february fevereiro febrero fevrier februar febbraio februari февраля февраль",
    "march marco marzo mars marz maerz mrz maart mrt марта",
    "april abril avril aprile апреля апрель",
    "may maio mayo mai maggio mei мая май",
    "june junho junio juin juni giugno июня июнь",
    "july julho julio juillet juli luglio июля июль",
    "august agosto aout augustus августа",
    "september setembro septiembre septembre settembre сентября сентябрь",
    "october outubro octubre octobre oktober ottobre октября октябрь",
    "november novembro noviembre novembre ноября ноябрь",
    "december dezembro diciembre decembre dezember dicembre декабря декабрь",
)
MONTHS = {
    fold(name)[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
FILLER = re.compile(
    r"\b(?:de|del|of|the|г|(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?)\b\.?"
    r"|(?<=\d)(?:st|nd|rd|th|er)\b"
)
_TIME_OF_DAY = re.compile(
    r"(?:(?<=\d)t|[ ,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:z|utc|gmt|[+-]\d\d:?\d\d)?$"
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d{1,4})(?: ?\2 ?(\d{1,4}))?\.?")
_ISO_WEEK = re.compile(r"(\d{4})-?w(\d\d?)")
_ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_ROMAN_DATE = re.compile(r"(\d\d?)[-/. ]+([ivx]+)(?:[-/. ]+(\d{4}|\d\d))?\.?")
_UNTIL = re.compile(r" ?[-–—] ?| (?:to|a|al|au|bis) ")
_EXCEL_ZERO = date(1899, 12, 30)


class Moment(NamedTuple):
    """A day, with no year if none was written, and the share of it that had passed."""

    year: int | None
    month: int
    day: int
    share: float = 0.0

    @property
    def ordinal(self) -> int:
        return date(self.year or LEAP_YEAR, self.month, self.day).toordinal()


def month_number(text: str) -> int | None:
    """The month, from 1, that a cell gives by number or by name; None for anything else."""
    text = fold(tidy(text)).rstrip(".").removesuffix(".0")
    return int(text) if text.isdecimal() and len(text) < 3 and 1 <= int(text) <= 12 else MONTHS.get(text)


def full_year(digits: str) -> int:
    """A year of two digits is taken to lie from 1969 to 2068, as in POSIX."""
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 69 else 1900)


def year_number(text: str) -> int | None:
    """A season such as 2009-10 is known by the year in which it starts."""
    match = re.fullmatch(r"([12]\d{3}|\d\d)(?:[.,]0+| ?[-/] ?\d{2,4})?", tidy(text))
    return full_year(match[1]) if match else None


def week_of_year(text: str) -> tuple[int, int] | None:
    """The year and the week of 202147, 2021-47 or 47/2021."""
    text = tidy(text)
    match = re.fullmatch(r"(?P<year>(?:19|20)\d\d)(?:[-/]|(?=\d\d$))(?P<week>\d\d?)", text) or re.fullmatch(
        r"(?P<week>\d\d?)[-/](?P<year>(?:19|20)\d\d)", text
    )
    return (int(match["year"]), int(match["week"])) if match and 1 <= int(match["week"]) <= 53 else None


def _moment(year: str | None, month: int | str, day: int | str) -> Moment | None:
    if year is not None and (len(year) not in (2, 4) or full_year(year) < 1000):
        return None
    moment = Moment(None if year is None else full_year(year), int(month), int(day))
    try:
        date(moment.year or LEAP_YEAR, moment.month, moment.day)
    except ValueError:
        return None
    return moment


def read_date(text: str, order: DateOrder = "dmy") -> Moment | None:
    """The date in a cell, or None. `order` matters only where the spelling leaves it open."""
    if len(text) > _LONGEST_DATE:
        return None
    time_of_day = _TIME_OF_DAY.search(tidy(text).lower()) if ":" in text else None
    if time_of_day is None:
        return _read_day(text, order)
    hour = int(time_of_day[1]) % 12 + 12 * (time_of_day[4] == "pm") if time_of_day[4] else int(time_of_day[1])
    share = (hour + int(time_of_day[2]) / 60 + float((time_of_day[3] or "0").replace(",", ".")) / 3600) / 24
    moment = _read_day(time_of_day.string[: time_of_day.start()], order)
    return Moment(*moment[:3], share) if moment and share <= 1 else None


@lru_cache(maxsize=16384)
def _read_day(text: str, order: DateOrder) -> Moment | None:
    return _one_day(text, order) or _middle_of_span(text, order)


def _one_day(text: str, order: DateOrder) -> Moment | None:
    text = FILLER.sub(" ", re.sub("[年月년월]", "-", fold(tidy(text))).rstrip("日일-")).strip(" ,")
    if re.fullmatch(r"\d{4}_\d\d_\d\d|\d\d_\d\d_\d{4}", text):
        text = text.replace("_", "-")
    if (roman := _ROMAN_DATE.fullmatch(text)) and roman[2] in _ROMAN_MONTHS:
        return _moment(roman[3], _ROMAN_MONTHS.index(roman[2]) + 1, roman[1])
    numeric = _NUMERIC.fullmatch(text)
    return _from_numbers(numeric[1], numeric[3], numeric[4], order) if numeric else _from_words(text, order)


def _middle_of_span(text: str, order: DateOrder) -> Moment | None:
    """The middle day of a span that is written as "26 Nov - 2 Dec", "19-25 Nov 2021" or "Nov 19-25"."""
    text = fold(tidy(text))
    for cut in _UNTIL.finditer(text):
        first, last = _ends_of_span(text[: cut.start()], text[cut.end() :], order)
        if not (first and last) or (first.year and not last.year):
            continue
        year = last.year or (LEAP_YEAR if (2, 29) in (first[1:3], last[1:3]) else LEAP_YEAR + 1)
        start = _moment(str(first.year or year - (first.month > last.month)), first.month, first.day)
        if start and 0 < (days := last._replace(year=year).ordinal - start.ordinal) < _LONGEST_SPAN:
            middle = date.fromordinal(start.ordinal + days // 2)
            return Moment(last.year and middle.year, middle.month, middle.day)
    return None


def _ends_of_span(before: str, after: str, order: DateOrder) -> tuple[Moment | None, Moment | None]:
    first, last = (_one_day(end, order) if re.search(r"\d", end) else None for end in (before, after))
    # The month may be written once, if it is written as a word.
    if last and re.fullmatch(r"\d\d?", before) and re.match(r"\d\d? ?[a-z]", after):
        first = _moment(None, last.month, before)
    elif first and re.fullmatch(r"\d\d?", after) and re.match(r"[a-z]", before):
        last = _moment(None, first.month, after)
    return first, last


def is_span(text: str) -> bool:
    """Whether a cell is a span of days, such as "19-25 Nov"."""
    return len(text) <= _LONGEST_DATE and any(_middle_of_span(text, order) for order in ("dmy", "mdy"))


def days_of(texts: Collection[str]) -> list[str]:
    """The different dates without their times of day, which say nothing about the order of day and month."""
    return sorted({_TIME_OF_DAY.sub("", text.lower()) if ":" in text else text for text in texts})


def _from_numbers(first: str, second: str, third: str | None, order: DateOrder) -> Moment | None:
    if third is None:
        if len(first) == 4 or len(second) == 4:
            year, month = (first, second) if len(first) == 4 else (second, first)
            return _moment(year, month, MID_MONTH)
        return _moment(None, second, first) if order == "dmy" else _moment(None, first, second)
    if len(first) == 4 or order == "ymd":
        return _moment(first, second, third)
    return _moment(third, first, second) if order == "mdy" else _moment(third, second, first)


def _from_words(text: str, order: DateOrder) -> Moment | None:
    if re.fullmatch(r"(?:19|20)\d{6}", text):
        return _moment(text[:4], text[4:6], text[6:])
    if week := _ISO_WEEK.fullmatch(text):
        try:
            return Moment(*date.fromisocalendar(int(week[1]), int(week[2]), 4).timetuple()[:3])
        except ValueError:
            return None
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    months = [MONTHS[part] for part in parts if part in MONTHS]
    numbers = [part for part in parts if part.isdecimal() and len(part) < 5]
    if len(months) != 1 or len(numbers) + 1 != len(parts):
        return None
    shape = "".join("m" if part in MONTHS else "y" if len(part) == 4 else "d" for part in parts)
    if shape == "mdd" and re.search(r" \d+ ?- ?\d+$", text):
        return None  # "Nov 12-18" is a span of days.
    return _with_named_month(shape, months[0], numbers, order)


def _with_named_month(shape: str, month: int, numbers: list[str], order: DateOrder) -> Moment | None:
    """`shape` has a letter for each part of the date: m for the month, y for four digits, and d for fewer."""
    match shape:
        case "m":
            return _moment(None, month, MID_MONTH)
        case "my" | "ym":
            return _moment(numbers[0], month, MID_MONTH)
        case "dm" | "md":
            return _moment(None, month, numbers[0])
        case "ymd":
            return _moment(numbers[0], month, numbers[1])
        case "dmd" if order == "ymd":
            return _moment(numbers[0], month, numbers[1])
        case "dmy" | "mdy" | "dmd" | "mdd":
            return _moment(numbers[1], month, numbers[0])
    return None


def from_serial(value: float) -> Moment | None:
    """The date of a spreadsheet's day number; None for a number that is too small or large to be one."""
    if not FIRST_SERIAL <= value <= _LAST_SERIAL:
        return None
    return Moment(*(_EXCEL_ZERO + timedelta(days=int(value))).timetuple()[:3], value % 1)


def is_date(text: str) -> bool:
    """Whether a cell is a date and could not be a plain number."""
    if re.fullmatch(r"[\d\s]*[.,]?\d*", text.strip()) and not re.fullmatch(r"\d\d? \d\d? \d{4}", text):
        return False
    return any(read_date(text, order) for order in ("dmy", "mdy"))


def possible_orders(texts: Collection[str]) -> list[DateOrder]:
    """The orders that read the most of these dates, one for each different result."""
    orders: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
    days = days_of(texts)
    readings = {order: [read_date(text, order) for text in days] for order in orders}
    most = max(sum(map(bool, moments)) for moments in readings.values())
    found: list[DateOrder] = []
    for order, moments in readings.items():
        if sum(map(bool, moments)) == most and all(moments != readings[other] for other in found):
            found.append(order)

    def span(order: DateOrder) -> int:
        ordinals = [moment.ordinal for moment in readings[order] if moment]
        return max(ordinals) - min(ordinals)

    # Nobody writes the month first between dots, and 13/11/09, 20/11/09 are not seven years apart.
    if found[:2] == ["dmy", "mdy"] and all("." in text for text in days if read_date(text)):
        found.remove("mdy")
    if len(found) > 1 and found[-1] == "ymd" and span("ymd") >= span(found[0]):
        found.pop()
    return found


def as_months(texts: Collection[str]) -> dict[str, Moment]:
    """Nov-09, Dec-09, Jan-10 as months of 2009 and 2010; empty if the numbers look like days of the month."""
    matches = {text: re.fullmatch(r"([^\W\d]+)\.?[-/ ']+(\d\d)", fold(tidy(text))) for text in texts}
    pairs = {text: (m[2], MONTHS[m[1]]) for text, m in matches.items() if m and m[1] in MONTHS}
    months = sorted({12 * full_year(year) + month for year, month in pairs.values()})
    if len(months) < max(_FEWEST_MONTHS, _SHARE_OF_MONTHS * len(texts)) or months[-1] - months[0] > 2 * len(
        months
    ):
        return {}
    return {text: Moment(full_year(year), month, MID_MONTH) for text, (year, month) in pairs.items()}


def standard_week_start(year: int, week: int) -> date:
    """The first day of a standard meteorological `week`, from 1, in `year`.

    Week 1 is 1–7 January. Week 52, and week 9 of a leap year, have 8 days.
    """
    usual = date(2001, 1, 1) + timedelta(weeks=week - 1)
    return usual.replace(year=year)
