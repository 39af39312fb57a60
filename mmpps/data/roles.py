"""What a table's columns mean, and the questions to ask where that is not clear."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from mmpps.errors import InputError
from mmpps.words import mark

Role = Literal[
    "", "time", "pest", "enemy", "group", "effort", "weight", "year", "season", "month", "day", "low", "high",
    "spray", "release", "cut", "cycle", "remarks",
]  # fmt: skip
Combine = Literal["replicates", "sum", "separate"]
TimeKind = Literal["", "number", "date", "day-of-year", "standard-week", "iso-week"]
DateOrder = Literal["", "dmy", "mdy", "ymd"]
DecimalMark = Literal["", ".", ","]
DegreeDayMethod = Literal["average", "sine"]

ROLES: dict[Role, str] = {
    "time": mark("Time"),
    "pest": mark("Pest count"),
    "enemy": mark("Enemy count"),
    "group": mark("Group"),
    "effort": mark("Sampling effort"),
    "weight": mark("Weight"),
    "year": mark("Year"),
    "season": mark("Year and group"),
    "month": mark("Month"),
    "day": mark("Day of month"),
    "low": mark("Minimum temperature"),
    "high": mark("Maximum temperature"),
    "spray": mark("Sprays"),
    "release": mark("Releases"),
    "cut": mark("Cuts"),
    "cycle": mark("Crop cycle"),
    "remarks": mark("Remarks"),
    "": mark("Not used"),
}
EVENT_ROLES: tuple[Role, ...] = ("spray", "release", "cut", "cycle", "remarks")
SHARED_ROLES: tuple[Role, ...] = ("", "pest", "enemy", "group", *EVENT_ROLES)
"""The roles that several columns can have at once."""

COMBINATIONS: dict[Combine, str] = {
    "replicates": mark("Replicates of one count"),
    "sum": mark("Added together"),
    "separate": mark("Each fitted on its own"),
}
TIME_KINDS: dict[TimeKind, str] = {
    "number": mark("Plain numbers"),
    "date": mark("Calendar dates"),
    "day-of-year": mark("Days of the year"),
    "standard-week": mark("Standard meteorological weeks"),
    "iso-week": mark("ISO weeks"),
}
DATE_ORDERS: dict[DateOrder, str] = {
    "dmy": mark("Day first"),
    "mdy": mark("Month first"),
    "ymd": mark("Year first"),
}
FIRST_YEAR, LAST_YEAR = 1000, 2999
"""The years in which a season can be said to start."""


@dataclass(frozen=True)
class Column:
    """`decimal` settles numbers such as 1,234; left blank, the column's other numbers settle them."""

    role: Role = ""
    decimal: DecimalMark = ""


@dataclass(frozen=True)
class Timing:
    """How to read time. What is left blank is worked out from the time column and its header.

    `year` is the year in which the season starts, for weeks, days and dates that name none.
    """

    kind: TimeKind = ""
    unit: str = ""
    date_order: DateOrder = ""
    year: int | None = None
    split_seasons: bool = False


@dataclass(frozen=True)
class DegreeDays:
    """Heat above `base` as the time axis, summed from `start` or else from each series' first sample.

    `weather` is (day, minimum, maximum) from a second file; without it the table's own columns are used.
    `sites` runs parallel to it, if that file holds several. `weather_file` is the file's path, and `weather_columns`
    are its headers for the minimum and the maximum.
    """

    base: float = 10.0
    upper: float | None = None
    start: date | None = None
    method: DegreeDayMethod = "average"
    weather: tuple[tuple[date, float, float], ...] = ()
    sites: tuple[str, ...] = ()
    weather_file: str = field(default="", compare=False)
    weather_columns: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Question:
    """Something that the data leave open.

    `option` is the field of `ReadOptions` that settles it, `choices` are (label, value) for that field where
    they can be listed, and `flags` tells a user of the command line what to type. `split_seasons` says that the
    reader parted the seasons, which an answer must keep.
    """

    text: str
    option: str
    flags: str
    choices: tuple[tuple[str, str], ...] = ()
    split_seasons: bool = False

    def answered(self, value: str) -> dict[str, object]:
        """The changes to `ReadOptions` that answer with `value`."""
        return {self.option: value, **({"split_seasons": True} if self.split_seasons else {})}


class TwoReadings(InputError):
    """The data can be read in more than one way, and MMPPS does not guess."""

    def __init__(self, question: Question, advice: str = "") -> None:
        super().__init__(f"{question.text} {advice or question.flags}")
        self.question = question
