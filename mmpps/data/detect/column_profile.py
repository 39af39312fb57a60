"""What each column of a table looks like, and which columns a name stands for."""

import re
from collections import Counter
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import pairwise
from typing import Literal

from mmpps.data import cells
from mmpps.data import vocabulary as names
from mmpps.data.findings import quoted, some
from mmpps.data.io.delimited import is_value
from mmpps.data.options import Names
from mmpps.data.table import Table
from mmpps.data.time import dates
from mmpps.errors import InputError
from mmpps.words import tr

Content = Literal["empty", "number", "date", "label", "text"]
_ID_WORDS = names.Words("no nr n num number numero id name code nome nombre")


@dataclass(frozen=True, eq=False)
class Profile:
    index: int
    header: str
    title: str
    texts: list[str]

    @cached_property
    def tally(self) -> Counter[str]:
        """How often each text occurs, blanks aside."""
        return Counter({text: count for text, count in Counter(self.texts).items() if text.strip()})

    @cached_property
    def content(self) -> Content:
        """What most of the cells hold. A tie goes to the reading under which a typo is marked."""
        votes: Counter[Content] = Counter()
        for text, count in list(self.tally.items())[:: len(self.tally) // 300 + 1]:
            if cells.is_number(text):
                votes["number"] += count
            elif not cells.is_missing(text):
                votes["date" if dates.is_date(text) else "label" if is_value(text) else "text"] += count
        return max(votes, key=lambda content: (votes[content], content != "text"), default="empty")

    @cached_property
    def numbers(self) -> list[float]:
        """The first few thousand numbers, in order."""
        return [cells.read_number(text) or 0 for text in self.texts[:3000] if cells.is_number(text)]

    def mostly_up_to(self, top: float) -> bool:
        """A typo or two do not change what a column is."""
        return 5 * sum(value > top for value in self.numbers) <= len(self.numbers)

    @property
    def whole(self) -> bool:
        return all(value % 1 == 0 for value in self.numbers)

    @property
    def rising(self) -> bool:
        return all(a < b for a, b in pairwise(self.numbers))

    @property
    def counts_rows(self) -> bool:
        return (
            len(self.numbers) > 2
            and self.numbers[0] in (0, 1)
            and all(b - a == 1 for a, b in pairwise(self.numbers))
        )

    @property
    def subject(self) -> str:
        return names.subject(self.header)

    def labels(self, kind: names.Words) -> bool:
        """Whether the header is that of a column of such labels: "Plot" or "Plot no.", but not "Plot 3"."""
        rest = [word for word in names.words(self.header) if not _ID_WORDS.names(word)]
        return bool(rest) and all(map(kind.names, rest))

    @property
    def is_serial(self) -> bool:
        if names.SERIAL.names(self.header) or names.words(self.header)[-1:] == ("id",):
            return True
        return self.counts_rows and (names.NUMBER_SIGN.names(self.header) or self.header.strip() == "#")

    @property
    def is_year(self) -> bool:
        """A column of years, or of seasons such as 2009-10."""
        if self.labels(names.SEASON):
            return bool(self.tally) and all(dates.year_number(text) for text in self.tally)
        return self.time_unit == "year" and 2 * sum(
            bool(dates.year_number(text)) for text in self.tally
        ) > len(self.tally)

    @property
    def is_timely(self) -> bool:
        return self.content in ("date", "label") or names.names_time(self.header)

    @property
    def time_unit(self) -> str:
        """The unit that the header names, unless it names a calendar."""
        calendars = (names.DAY_OF_YEAR, names.STANDARD_WEEK, names.ISO_WEEK)
        if not names.names_time(self.header) or any(kind.within(self.header) for kind in calendars):
            return ""
        return names.unit_of(self.header)


def profile_columns(table: Table) -> list[Profile]:
    """Rows that are left out count as blank."""
    profiles = []
    for index, header in enumerate(table.header):
        texts = table.column(index)
        for row in table.left_out:
            texts[row] = ""
        profiles.append(Profile(index, header, table.title(index), texts))
    return profiles


def find_columns(table: Table, wanted: Names) -> list[int] | None:
    """The columns that a user's names stand for; None if the user named none."""
    if wanted is None:
        return None
    found: list[int] = []
    for name in (wanted,) if isinstance(wanted, str) else wanted:
        whole = _matches(table, name)
        if whole or name.strip().lower() in ("none", ""):
            found += whole
            continue
        for piece in name.split(","):
            if not (matches := _matches(table, piece)):
                there = some([quoted(table.title(index)) for index in range(table.width)], 25)
                raise InputError(
                    tr(
                        "There is no column {name}. The columns are {columns}.",
                        name=quoted(piece),
                        columns=there,
                    )
                )
            found += matches
    return list(dict.fromkeys(found))


def _matches(table: Table, name: str) -> list[int]:
    name = " ".join(name.split())
    titles = [table.title(index) for index in range(table.width)]
    folded = [names.fold(cells.tidy(title)) for title in titles]
    for candidates, key in ((titles, name), (folded, names.fold(cells.tidy(name)))):
        found = [index for index, title in enumerate(candidates) if title == key]
        if len(found) > 1:
            numbers = some([f"#{index + 1}" for index in found])
            raise InputError(
                tr(
                    "Several columns are called {name}. Choose by number: {numbers}.",
                    name=quoted(name),
                    numbers=numbers,
                )
            )
        if found:
            return found
    if (number := re.fullmatch(r"#?(\d{1,5})", name)) and 1 <= int(number[1]) <= table.width:
        return [int(number[1]) - 1]
    if "*" in name and "," not in name:
        return [index for index, title in enumerate(folded) if fnmatchcase(title, names.fold(name))]
    return []
