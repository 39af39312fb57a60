"""Every choice that a user can make about how a file is read."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from mmpps.data.roles import Combine, DateOrder, DecimalMark, HeatMethod, Role, TimeKind

Names = str | tuple[str, ...] | None
"""Columns, by header, by number from 1, or by a pattern such as plant*. None leaves the choice to the reader,
and "none" or () chooses no column."""


@dataclass(frozen=True)
class ReadOptions:
    """What is left blank or None is worked out from the file.

    `header_row` counts from 1, and 0 means no header. `time` is one column, or year, month and day columns.
    `roles` gives every column's role at once, in place of the names. `leave_out` and `keep` are row numbers.
    `base_temperature` turns degree-days on; `weather` is the path of a file of daily temperatures.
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
    decimal: DecimalMark = ""
    date_order: DateOrder = ""
    time_kind: TimeKind = ""
    time_unit: str = ""
    year: int | None = None
    split_seasons: bool = False
    base_temperature: float | None = None
    upper_temperature: float | None = None
    degree_day_start: date | None = None
    degree_day_method: HeatMethod = "average"
    weather: str = ""
    min_temperature: Names = None
    max_temperature: Names = None
