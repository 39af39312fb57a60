"""What each column of a table looks like."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

from mmpps.data import cells, vocabulary
from mmpps.data.detect import patterns
from mmpps.data.table import Table
from mmpps.data.time import dates
from mmpps.data.values import is_value

Content = Literal["empty", "number", "date", "label", "text"]
_ID_WORDS = vocabulary.Words("no nr n num number numero id name code nome nombre")
_JOINED_ID = re.compile(r"(?<=\w{3})(?:number|num|nr|no|id|name|code)$")
SAMPLE_ROWS, _SAMPLE_TEXTS = 3000, 300
"""A column is judged by its first rows, and by a spread of its different texts. Judgements, to save time."""
_NUMBERS_PER_TYPO = 5
"""One number in this many may be out of range without changing what a column is. A judgement."""


@dataclass(frozen=True, eq=False)
class ColumnProfile:
    """One column: its `index` from 0, its `header` as written, its `title` for messages, and its cells."""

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
        for text, count in list(self.tally.items())[:: len(self.tally) // _SAMPLE_TEXTS + 1]:
            if cells.is_number(text):
                votes["number"] += count
            elif not cells.is_missing(text):
                votes["date" if dates.is_date(text) else "label" if is_value(text) else "text"] += count
        return max(votes, key=lambda content: (votes[content], content != "text"), default="empty")

    @cached_property
    def numbers(self) -> list[float]:
        """The first few thousand numbers, in order."""
        return [cells.read_number(text) or 0 for text in self.texts[:SAMPLE_ROWS] if cells.is_number(text)]

    def mostly_up_to(self, top: float) -> bool:
        """Whether the numbers are at most `top`. A typo or two do not change what a column is."""
        return _NUMBERS_PER_TYPO * sum(value > top for value in self.numbers) <= len(self.numbers)

    @property
    def whole(self) -> bool:
        return all(value % 1 == 0 for value in self.numbers)

    @property
    def rising(self) -> bool:
        return all(a < b for a, b in pairwise(self.numbers))

    @cached_property
    def runs_like_time(self) -> bool:
        """Whether the numbers rise throughout, or within each of several series."""
        return patterns.runs_like_time(self.numbers)

    @property
    def is_exposure(self) -> bool:
        """Whether the column says how long each sample took, as "Nights" does unless it counts on."""
        return bool(vocabulary.exposure_unit(self.header)) and not (self.rising or self.runs_like_time)

    @property
    def is_running_number(self) -> bool:
        """Whether the numbers run 1, 2, 3… or 0, 1, 2…"""
        return (
            len(self.numbers) > 2
            and self.numbers[0] in (0, 1)
            and all(b - a == 1 for a, b in pairwise(self.numbers))
        )

    @cached_property
    def stops_short(self) -> bool:
        """Whether only the top rows are filled, each with another text, as by a list beside the table."""
        filled = self.tally.total()
        return 1 < len(self.tally) == filled <= len(self.texts) / 2 and all(
            map(str.strip, self.texts[:filled])
        )

    @property
    def subject(self) -> str:
        return vocabulary.subject(self.header)

    def is_headed_as(self, kind: vocabulary.Words) -> bool:
        """Whether the header is that of a column of such labels: "Plot", "Plot no." or "plotid", but not "Plot 3"."""
        rest = [word for word in vocabulary.words(self.header) if not _ID_WORDS.matches(word)]
        return bool(rest) and all(
            kind.matches(word) or kind.matches(_JOINED_ID.sub("", word)) for word in rest
        )

    @property
    def is_serial(self) -> bool:
        """Whether the header says that the column only numbers the records."""
        if vocabulary.SERIAL.matches(self.header) or vocabulary.words(self.header)[-1:] == ("id",):
            return True
        return self.is_running_number and (
            vocabulary.NUMBER_SIGN.matches(self.header) or self.header.strip() == "#"
        )

    @property
    def is_year(self) -> bool:
        """A column of years, or of seasons such as 2009-10."""
        if self.is_headed_as(vocabulary.SEASON):
            return bool(self.tally) and all(dates.year_number(text) for text in self.tally)
        return self.time_unit == "year" and 2 * sum(
            bool(dates.year_number(text)) for text in self.tally
        ) > len(self.tally)

    @cached_property
    def _holds_years(self) -> bool:
        """Whether the values are years, under a header that says nothing else."""
        known = (vocabulary.GROUP, vocabulary.REPLICATE, vocabulary.PEST, vocabulary.NOT_A_COUNT)
        return (
            self.content == "number"
            and patterns.are_years(self.numbers)
            and not (self.is_serial or any(kind.within(self.header) for kind in known))
            and not vocabulary.effort_unit(self.header)
        )

    @property
    def looks_like_time(self) -> bool:
        return self.content in ("date", "label") or vocabulary.names_time(self.header) or self._holds_years

    @property
    def is_enemy(self) -> bool:
        """Whether the header names a natural enemy."""
        return vocabulary.ENEMY.within(self.subject)

    @property
    def is_pest(self) -> bool:
        """Whether the header names a pest, or counts."""
        return (
            vocabulary.PEST.within(self.subject) or vocabulary.COUNT.matches(self.header)
        ) and not self.is_enemy

    @property
    def time_unit(self) -> str:
        """The unit that the header names, unless it names a calendar; or "year" for years under any header."""
        if not vocabulary.names_time(self.header):
            return "year" if self._holds_years else ""
        calendars = (vocabulary.DAY_OF_YEAR, vocabulary.STANDARD_WEEK, vocabulary.ISO_WEEK)
        return "" if any(kind.within(self.header) for kind in calendars) else vocabulary.unit_of(self.header)


def profile_columns(table: Table) -> list[ColumnProfile]:
    """A profile of each column. Rows that are left out count as blank."""
    profiles = []
    for index, header in enumerate(table.header):
        texts = table.column(index)
        for row in table.left_out:
            texts[row] = ""
        profiles.append(ColumnProfile(index, header, table.title(index), texts))
    return profiles
