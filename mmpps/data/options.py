"""Every choice that a user can make about how a file is read."""

import codecs
import difflib
import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np

from mmpps.data.findings import quoted
from mmpps.data.frame_table import FrameTable, is_frame
from mmpps.data.roles import (
    COMBINATIONS,
    DATE_ORDERS,
    EVENT_ROLES,
    FIRST_YEAR,
    LAST_YEAR,
    ROLES,
    TIME_KINDS,
    Combine,
    DateOrder,
    DecimalMark,
    DegreeDayMethod,
    Role,
    TimeKind,
)
from mmpps.data.time.axis import UNITS
from mmpps.errors import InputError
from mmpps.words import mark, tr

Names = str | tuple[str, ...] | None
"""Columns, by header, by number from 1, or by a pattern such as plant*. None leaves the choice to the reader,
and "none" or () chooses no column."""
Blank = Literal["", "zero", "missing"]
HiddenRows = Literal["", "use", "skip"]
SimilarNames = Literal["", "same", "different"]


@dataclass(frozen=True)
class ReadOptions:
    """What is left blank or None is worked out from the file.

    `header_row` counts from 1, and 0 means no header. `time` is one column, or year, month and day columns.
    `roles` gives every column's role at once, in place of the names. `leave_out` and `keep` are row numbers:
    those of the file, or with `table_rows` those of the table that was made from it by turning it.
    `base_temperature` turns degree-days on; `weather` is the path of a file of daily temperatures.
    `events` is the path of a table of events, which is not the reader's to apply: it may go with a project.
    `sheet` may be "all". Left open, `blank` counts are missing and `hidden_rows` are used, with a warning.
    So are groups with `similar_names` kept apart.
    """

    sheet: str | None = None
    encoding: str = ""
    separator: str = ""
    header_row: int | None = None
    layout: Literal["", "down", "across"] = ""
    time: Names = None
    prey: Names = None
    predator: Names = None
    group: Names = None
    effort: Names = None
    weight: Names = None
    roles: tuple[Role, ...] | None = None
    combine: Combine | None = None
    combine_predators: Combine | None = None
    leave_out: tuple[int, ...] = ()
    keep: tuple[int, ...] = ()
    table_rows: bool = False
    decimal: DecimalMark = ""
    date_order: DateOrder = ""
    time_kind: TimeKind = ""
    time_unit: str = ""
    year: int | None = None
    split_seasons: bool = False
    base_temperature: float | None = None
    upper_temperature: float | None = None
    degree_day_start: date | None = None
    degree_day_method: DegreeDayMethod = "average"
    weather: str = ""
    min_temperature: Names = None
    max_temperature: Names = None
    events: str = ""
    sprays: Names = None
    releases: Names = None
    cuts: Names = None
    crop_cycle: Names = None
    remarks: Names = None
    blank: Blank = ""
    hidden_rows: HiddenRows = ""
    similar_names: SimilarNames = ""

    @property
    def event_columns(self) -> dict[Role, Names]:
        """The columns that were named for each role of events."""
        named = (self.sprays, self.releases, self.cuts, self.crop_cycle, self.remarks)
        return dict(zip(EVENT_ROLES, named, strict=True))


_CHOICES: dict[str, tuple[str | None, ...]] = {
    "decimal": ("", ".", ","),
    "date_order": ("", *DATE_ORDERS),
    "time_kind": ("", *TIME_KINDS),
    "time_unit": tuple(UNITS),
    "layout": ("", "down", "across"),
    "blank": ("", "zero", "missing"),
    "hidden_rows": ("", "use", "skip"),
    "similar_names": ("", "same", "different"),
    "combine": (None, *COMBINATIONS),
    "combine_predators": (None, *COMBINATIONS),
    "degree_day_method": ("average", "sine"),
}
_MARK_NAMES = {
    "point": ".",
    "dot": ".",
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
}
_YES_OR_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False, "": False}


def check_options(options: ReadOptions) -> None:
    """Raises `InputError` for options that no file could be read with."""
    for name in _CHOICES:
        _choice(name, getattr(options, name))
    if options.year is not None and not FIRST_YEAR <= options.year <= LAST_YEAR:
        raise InputError(tr("{year} is not a year of four digits.", year=options.year))
    extras = (options.weather, options.degree_day_start, options.upper_temperature, options.min_temperature)
    if options.base_temperature is None and any(extras):
        raise InputError(tr("Degree-days need a base temperature. Give it with --base-temperature."))


def read_options(given: Mapping[str, object]) -> ReadOptions:
    """The options that a caller of the API, or a user of the command line, has `given`.

    The keys are the fields of `ReadOptions`, and `count` for `prey`. A value is Python's own (29, [3, 4], a date, a
    path) or is spelt as for the flag ("3,4", "2020-03-01", "point", "tab"). None means not given.

    Raises `InputError`, naming the option, for an unknown key or a value of the wrong type or out of range.
    """
    chosen: dict[str, Any] = {}
    for name, value in given.items():
        if name not in _CHOICES and name not in _CONVERSIONS:
            raise InputError(_unknown_option(str(name)))
        if value is not None:
            chosen[name] = _converted(name, value)
    if "count" in chosen:
        count = chosen.pop("count")
        if chosen.setdefault("prey", count) != count:
            raise InputError(tr("count and prey are two names for one option. Give only one."))
    return ReadOptions(**chosen)


def _unknown_option(name: str) -> str:
    known = sorted([*_CHOICES, *_CONVERSIONS])
    if close := difflib.get_close_matches(name.lower(), known, 1):
        return tr("There is no option {name}. Did you mean {nearest}?", name=quoted(name), nearest=close[0])
    return tr(
        "There is no option {name}. The options are {options}.", name=quoted(name), options=", ".join(known)
    )


def _converted(name: str, value: object) -> object:
    if name in _CHOICES:
        return _choice(name, spelt_mark(value) if name == "decimal" and isinstance(value, str) else value)
    convert, expected = _CONVERSIONS[name]
    try:
        return convert(value)
    except (TypeError, ValueError, LookupError, OverflowError):
        text = tr(
            "{option} must be {expected}, not {value}.",
            option=name,
            expected=tr(expected),
            value=quoted(str(value)),
        )
        raise InputError(text) from None


def _choice(name: str, value: object) -> object:
    if not isinstance(value, str | None) or value not in _CHOICES[name]:
        choices = ", ".join(repr(choice) for choice in _CHOICES[name] if choice)
        raise InputError(tr("{option} must be one of {choices}.", option=name, choices=choices))
    return value


# Each conversion raises one of Python's own errors for a value that it cannot take; `_converted` words it.


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError
    return str(value)


def spelt_mark(value: object) -> str:
    """The character that a name such as "tab" or "point" stands for; any other text as it is."""
    return _MARK_NAMES.get(_text(value).lower(), _text(value))


def _separator(value: object) -> str:
    separator = spelt_mark(value)
    if len(separator) > 1 or separator in ('"', "\n", "\r"):
        raise ValueError
    return separator


def _encoding(value: object) -> str:
    if name := _text(value):
        codecs.lookup(name)
    return name


def _number(value: Any) -> float:
    if isinstance(value, bool | np.bool_ | bytes) or not math.isfinite(number := float(value)):
        raise ValueError
    return number


def _upper_temperature(value: object) -> float | None:
    return None if isinstance(value, float) and value == math.inf else _number(value)


def _whole_number(value: object, least: int, most: float = math.inf) -> int:
    number = _number(value)
    if number % 1 or not least <= number <= most:
        raise ValueError
    return int(number)


def _header_row(value: object) -> int:
    # False and True read naturally as "no header" and "the first row".
    return int(value) if isinstance(value, bool) else _whole_number(value, 0)


def _year(value: object) -> int:
    return _whole_number(value, FIRST_YEAR, LAST_YEAR)


def _several(value: object) -> list[object]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


def _rows(value: object) -> tuple[int, ...]:
    if isinstance(value, str):
        value = value.split(",") if value else ()
    return tuple(_whole_number(row, 1) for row in _several(value))


def _name_or_number(value: object) -> str:
    return str(value) if isinstance(value, str) else str(_whole_number(value, 1))


def _sheet(value: object) -> str | None:
    # Sheets count from 1, and 0 leaves the choice to the reader.
    return _name_or_number(value) if isinstance(value, str) or _whole_number(value, 0) else None


def _columns(value: object) -> Names:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return _name_or_number(value)
    return tuple(map(_name_or_number, value))


def _roles(value: object) -> tuple[object, ...]:
    roles = tuple("" if role is None else role for role in _several(value))
    if not all(role in ROLES for role in roles):
        raise ValueError
    return roles


def _yes_or_no(value: object) -> bool:
    return _YES_OR_NO[str(value).lower()]


def _date(value: object) -> date:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    # By its ordinal, a datetime loses its time of day.
    return (
        date.fromordinal(value.toordinal()) if isinstance(value, date) else date.fromisoformat(_text(value))
    )


def _path(value: Any) -> str:
    if is_frame(value):
        return FrameTable(value)
    path = _text(os.fspath(value))
    if "\0" in path:
        raise ValueError
    return path


_COLUMNS = (_columns, mark("a column's header or its number from 1, or a list of them"))
_ROWS = (_rows, mark("row numbers from 1, such as 29 or 3,4"))
_CONVERSIONS: dict[str, tuple[Callable[[object], object], str]] = {
    "sheet": (_sheet, mark("a sheet's name, its number from 1, or all")),
    "encoding": (_encoding, mark("a known text encoding, such as cp1250")),
    "separator": (
        _separator,
        mark("comma, semicolon, tab, space, or one character other than a quotation mark"),
    ),
    "header_row": (_header_row, mark("a row number, or 0 for no header")),
    "time": _COLUMNS,
    "count": _COLUMNS,
    "prey": _COLUMNS,
    "predator": _COLUMNS,
    "group": _COLUMNS,
    "effort": _COLUMNS,
    "weight": _COLUMNS,
    "roles": (_roles, mark("a list with each column's role, such as ['time', 'pest', '', 'enemy']")),
    "leave_out": _ROWS,
    "keep": _ROWS,
    "table_rows": (_yes_or_no, mark("True or False")),
    "year": (_year, mark("a year of four digits")),
    "split_seasons": (_yes_or_no, mark("True or False")),
    "base_temperature": (_number, mark("a number")),
    "upper_temperature": (_upper_temperature, mark("a number")),
    "degree_day_start": (_date, mark("a date, such as 2020-03-01")),
    "weather": (_path, mark("the path of a file")),
    "events": (_path, mark("the path of a file")),
    "min_temperature": _COLUMNS,
    "max_temperature": _COLUMNS,
    "sprays": _COLUMNS,
    "releases": _COLUMNS,
    "cuts": _COLUMNS,
    "crop_cycle": _COLUMNS,
    "remarks": _COLUMNS,
}
"""For each option that is not one of `_CHOICES`: its conversion, and what its value must be, in words."""
