"""Reads a column of dates, and asks where day and month could stand in either order."""

import re
from collections.abc import Callable
from datetime import date

import numpy as np

from mmpps.data import cells, vocabulary
from mmpps.data.findings import Findings, quoted
from mmpps.data.roles import DATE_ORDERS, DateOrder, Question
from mmpps.data.time import dates
from mmpps.data.time.dates import Moment
from mmpps.data.time.placement import RowTimes
from mmpps.words import day, tr

_MOST_MONTHS = 2000
"""A column with this many different texts is not tried as months such as Nov-09, to save time. A judgement."""
_LEAP_START = date(dates.LEAP_YEAR, 1, 1).toordinal()


def with_date_marks(header: str, written: set[str]) -> dict[str, str]:
    """Dates written as 04062021 or 210604, or months as 202106, each with marks between its parts.

    `written` are the different texts of the column under `header`. Empty unless all are such dates.
    """
    monthly = vocabulary.unit_of(header) == "month"
    if not (monthly or vocabulary.DATE.within(header)) or not all(
        text.strip().isdecimal() for text in written
    ):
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


def look_like_dates(header: str, sample: list[str]) -> bool:
    """Whether most of a `sample` of the texts under `header` are dates, or a spreadsheet's day numbers."""

    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text.strip())) for text in sample) > len(sample)

    if most(dates.is_date) or most(
        lambda text: len(text) == 8 and text.isdecimal() and dates.read_date(text)
    ):
        return True
    if not vocabulary.DATE.within(header) or vocabulary.DAY_OF_YEAR.within(header):
        return False
    return most(_serial) or (
        all(re.fullmatch(r"\d\d?\.\d\d?", text) and dates.read_date(text) for text in sample) and bool(sample)
    )


def _serial(text: str) -> Moment | None:
    return dates.from_serial(cells.read_number(text) or 0)


def day_of_leap_year(moment: Moment) -> float:
    """The day of a leap year, from 1."""
    return moment._replace(year=None).ordinal - _LEAP_START + 1 + moment.share


def read_date_column(
    found: Findings, index: int, texts: list[str], written: set[str], order: DateOrder
) -> RowTimes:
    """The times in column `index`. Bad cells and questions go to `found`.

    `texts` are its cells, and `written` the different ones in the rows that are kept. A blank `order` is worked out.
    """
    months = dates.as_months(written) if len(written) < _MOST_MONTHS else {}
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
        return day_of_leap_year(moment) if cyclic else moment.ordinal + moment.share

    values = found.convert(
        index, texts, cells.or_missing(read), tr("is not a date like the others in its column")
    )
    matters = any(dates.read_date(text, "dmy") != dates.read_date(text, "mdy") for text in days)
    if matters:
        _refuse_swapped(found, index, texts, {text: moment for text in written if (moment := moments[text])})
    return RowTimes(index, "date", values, "day", cyclic, order if matters or order == "ymd" else "")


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
