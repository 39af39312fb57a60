"""Times that are written with their unit, such as "Week 3", "30 DAS" or "Nov.week1"."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from mmpps.data.cells import tidy
from mmpps.data.time.dates import FILLER, MONTHS
from mmpps.data.vocabulary import ISO_WEEK, STANDARD_WEEK, UNIT_WORDS, Words, fold, unit_of

WEEKS_OF_A_MONTH = range(1, 6)
_LONGEST_LABEL = 40
"""Characters; longer text is not tried as a time. A judgement."""
_MONTHS_PER_WEEK_NUMBER = 1.5
"""Week numbers that each come in more months than this, on average, restart every month. A judgement."""
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5"}
_BEFORE_SPRAY = Words(
    "pre prespray* pretreat* precount pre_spray* pre_treat* pre_count pre_appl* pre_spray_count pre_treatment_count "
    "before before_spray* before_treat* before_appl* baseline ptc previa pre_aplicac* antes avant "
    "avant_traitement vorbonitur vor_behandlung"
)
_DAYS_BEFORE = Words(
    "dbs dbt dba day_before days_before day_before_spray* days_before_spray* day_before_treat* days_before_treat*"
)
_AFTER_SPRAY = re.compile(r"(\w+) after(?: (?:spray|treat|appl)\w*)?")


class TimeLabel(NamedTuple):
    """A number with its unit. `month` is set for a week of a month, and `standard` for a standard week.

    `before` marks the count before a spray, such as "Pre-spray", which has no number of its own.
    """

    value: float
    unit: str
    month: int | None = None
    standard: bool = False
    before: bool = False


@lru_cache(maxsize=16384)
def read_time_label(text: str) -> TimeLabel | None:
    """The time label in a cell, or None."""
    if len(text) > _LONGEST_LABEL:
        return None
    if _BEFORE_SPRAY.matches(text):
        return TimeLabel(0, "", before=True)
    plain = FILLER.sub(" ", fold(tidy(text)))
    parts = [_ROMAN.get(part, part) for part in re.findall(r"(?:^-)?\d+(?:[.,]\d+)?|[^\W\d_]+", plain)]
    numbers = [part for part in parts if part[-1].isdecimal()]
    months = [MONTHS[part] for part in parts if part in MONTHS]
    rest = " ".join(part for part in parts if part not in numbers and part not in MONTHS)
    if len(numbers) != 1 or len(months) > 1:
        return None
    value = float(numbers[0].replace(",", "."))
    if months:
        weekly = _unit_named(rest) == "week" or (not rest and not re.search(r"\d", text))
        return TimeLabel(value, "week", months[0]) if weekly else None
    ordinal = not rest and re.fullmatch(r"\d+(?:st|nd|rd|th)", text.strip().lower())
    if ordinal or (rest == "t" and parts[0] == "t"):
        return TimeLabel(value, "")
    return _with_unit(value, rest)


def _is_calendar_week(words: str) -> bool:
    return STANDARD_WEEK.matches(words) or ISO_WEEK.matches(words)


def _unit_named(words: str) -> str:
    return "week" if _is_calendar_week(words) else unit_of(words)


def _with_unit(value: float, words: str) -> TimeLabel | None:
    """The label, if the `words` beside its number are a unit of time and no more."""
    if _DAYS_BEFORE.matches(words):
        return TimeLabel(-value or 0.0, "day")
    if since := _AFTER_SPRAY.fullmatch(words):
        words = since[1]
    unit = _unit_named(words)
    if _is_calendar_week(words) or (unit and UNIT_WORDS[unit].matches(words)):
        return TimeLabel(value, unit, None, STANDARD_WEEK.matches(words))
    return None


def week_number(text: str) -> float | None:
    """A week of a month: 2, II, 2nd or "Week 2"."""
    label = read_time_label(text) or read_time_label(f"week {text}")
    return label.value if label and label.value in WEEKS_OF_A_MONTH else None


def weeks_restart(pairs: set[tuple[float, int]]) -> bool:
    """Whether (week, month) pairs count from 1 in each month, as against on from Nov.week1 to Feb.week14."""
    ordered = sorted(pairs)
    if ordered and ordered[-1][0] > WEEKS_OF_A_MONTH[-1]:
        return len(dict(ordered)) < len(ordered) / _MONTHS_PER_WEEK_NUMBER
    return any(a[0] == b[0] or (b[1] - a[1]) % 12 > 1 for a, b in pairwise(ordered))
