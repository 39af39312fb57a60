"""Chooses the column, or the year, month and day columns, that hold the time."""

import re
from itertools import pairwise

from mmpps.data import cells
from mmpps.data import vocabulary as names
from mmpps.data.detect.assignment import Guess, as_choices, is_enemy, is_pest, measures_of, titles
from mmpps.data.detect.column_profile import Profile
from mmpps.data.findings import filled_down, quoted
from mmpps.data.roles import Question
from mmpps.data.time import dates
from mmpps.errors import InputError
from mmpps.words import tr


def _is_dated(column: Profile) -> bool:
    if column.is_year or column.labels(names.GROUP):
        return False
    if column.content == "number" and names.DATE.within(column.header):
        return not column.mostly_up_to(10_000)
    return column.content == "date" and any(re.search(r"\d", text) for text in column.tally)


def _names_a_month(text: str) -> bool:
    return (
        len(re.findall(r"\d+", text)) < 3
        and (moment := dates.read_date(text)) is not None
        and moment.day == dates.MID_MONTH
    )


def _keeps_pace(time: Profile, date: Profile) -> bool:
    """Whether a column called "time" rises with the dates, as against holding the time of day."""
    order = dates.possible_orders(list(date.tally)[:500])[0]
    pairs = [
        (moment.ordinal, cells.read_number(number) or 0)
        for text, number in zip(date.texts[:3000], time.texts, strict=False)
        if (moment := dates.read_date(text, order)) and cells.is_number(number)
    ]
    rises = [later[1] > earlier[1] for earlier, later in pairwise(pairs) if 0 < later[0] - earlier[0] < 40]
    return sum(rises) >= 0.9 * len(rises)


def _is_week_of(month: Profile, week: Profile) -> bool:
    pairs = set(zip(week.texts, filled_down(month.texts), strict=True))
    read = {(dates.week_number(text), dates.month_number(name)) for text, name in pairs}
    known = {(number, month) for number, month in read if number and month}
    return len(week.tally) < 8 and 2 * len(known) > len(pairs) and dates.weeks_restart(known)


def _time_wins(guess: Guess, time: Profile, date: Profile | None) -> bool:
    """Beside a date, "time" is the time only in a table that is already tidied to time and count."""
    if date is None:
        return not any(column.time_unit == "month" for column in guess.columns)
    return any(names.COUNT.names(column.header) for column in guess.columns) and _keeps_pace(time, date)


def find_time(guess: Guess) -> None:
    free = [column for column in guess.free if column.content != "empty"]
    dated = [column for column in free if _is_dated(column)]
    sampled = [column for column in dated if not names.OTHER_DATE.within(column.header)]
    date = max(sampled, key=lambda column: (names.DATE.names(column.header), len(column.tally)), default=None)
    timely = [
        column
        for column in free
        if column.is_timely and column not in dated and not column.labels(names.GROUP)
    ]
    counted = [column for column in timely if column.content != "text"]
    plain = next((c for c in counted if c.header.strip().lower() == "time" and c.content == "number"), None)
    if plain and _time_wins(guess, plain, date):
        return guess.give("time", plain)
    # Months such as "Nov 2009" give way to a finer column of weeks or days.
    coarse = date is not None and all(map(_names_a_month, date.tally))
    # So do spans such as "19-25 Nov", to the column that numbers them.
    spans = date is not None and all(map(dates.is_span, list(date.tally)[:3]))
    if (
        date is not None
        and len(date.tally) > 1
        and not (spans and any(len(c.tally) >= len(date.tally) for c in counted))
        and not (coarse and any(len(c.tally) > len(date.tally) for c in counted))
    ):
        return guess.give("time", date)

    def first(unit: str, top: float) -> Profile | None:
        return next((c for c in counted if c.time_unit == unit and c.mostly_up_to(top)), None)

    year, month = first("year", 3000), first("month", 12)
    year = year or next((c for c in guess.having("group") if c.time_unit == "year"), None)
    day = first("day", 31) or next(
        (c for c in counted if names.DATE.names(c.header) and c.mostly_up_to(31)), None
    )
    if month and len(month.tally) > 1:
        day = day or next((c for c in timely if c.time_unit == "week" and _is_week_of(month, c)), None)
    finer = [column for column in counted if column not in (year, month)]
    if month and (day or (year and not finer)):
        guess.give("month", month)
        guess.give("day", *([day] if day else []))
        if year:
            guess.give("season" if year.index in guess.roles else "year", year)
        return None
    if (
        best := finer
        or [column for column in (month, year) if column and column.index not in guess.roles]
        or dated
    ):
        chosen = max(best, key=lambda column: len(column.tally))
        if len(best) > 1:
            guess.notes.append(tr("{column} was taken as the time.", column=quoted(chosen.title)))
        return guess.give("time", chosen)
    if timely:
        return guess.give("time", timely[0])
    return _time_by_place(guess)


def _time_by_place(guess: Guess) -> None:
    """No header names a time, so it is x, or else the first column of numbers."""
    usable = [column for column in measures_of(guess) if not is_pest(column) and not is_enemy(column)]
    if named := [column for column in usable if names.words(column.header) == ("x",)]:
        return guess.give("time", named[0])
    others = len(measures_of(guess)) + len(guess.having("pest")) - 1
    if (
        len(usable) > 1
        and others > 1
        and usable[0].counts_rows
        and not usable[0].header.strip()
        and usable[1].header.strip()
    ):
        usable.pop(0)
    rival = (
        len(usable) > 1
        and usable[1].rising
        and (not usable[0].rising or (usable[0].counts_rows and others > 1))
    )
    # Dates in a spelling that is not known must not hand the time to the rainfall beside them.
    unread = any(
        c.content == "text" and len(c.tally) > 3 and all(re.search(r"\d", text) for text in c.tally)
        for c in guess.free
        if usable and c.index < usable[0].index and not usable[0].rising and not c.labels(names.GROUP)
    )
    if usable and others > 0 and not rival and not unread:
        guess.give("time", usable[0])
        guess.notes.append(tr("{column} was taken as the time.", column=quoted(usable[0].title)))
        return None
    if sum(column.content != "empty" for column in guess.columns) < 2:
        raise InputError(tr("Two columns are needed, one of times and one of counts."))
    offered = [column for column in guess.free if column.content == "number"]
    text = tr("It is not clear which column holds the time.")
    flags = tr(
        "Name it with --time, or give --layout across if time runs along a row. The columns are {columns}.",
        columns=titles(guess.columns),
    )
    guess.questions.append(Question(text, "time", flags, as_choices(offered)))
    return None
