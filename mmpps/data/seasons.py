"""Which series ran in the same season, and which are one field in different years."""

import re
from collections.abc import Sequence
from statistics import median_low

from mmpps.data import vocabulary
from mmpps.data.series import Series

_YEAR_LABEL = re.compile(r"(19|20)\d\d(\s*[-–/]\s*(\d\d)?\d\d)?")
# A field last counted within this many days of the latest count anywhere is of that season. A judgement: longer than
# any pause between visits, and shorter than the pause between two crops.
_SAME_SEASON_DAYS = 60


def _names_season(column: str, value: str) -> bool:
    by_header = vocabulary.SEASON.within(column) or vocabulary.UNIT_WORDS["year"].within(column)
    return by_header or (bool(_YEAR_LABEL.fullmatch(value)) and not vocabulary.GROUP.within(column))


def site_of(series: Series) -> str:
    """The field's label without its year or season; blank if that is all that it has."""
    seasons = {value for column, value in series.keys if _names_season(column, value)}
    return " / ".join(part for part in (series.group or "").split(" / ") if part not in seasons)


def span_of(series: Series) -> tuple[float, float] | None:
    """The ordinals of the first and last counts' dates; None unless they are on a calendar that has years."""
    axis, time = series.axis, series.prey.time
    if axis.origin is None or axis.yearless or not len(time):
        return None
    origin = axis.origin.toordinal()
    return origin + axis.days(float(time[0])), origin + axis.days(float(time[-1]))


def seasons_of(fields: Sequence[Series]) -> list[int]:
    """For each series, how many seasons ago it ran: 0 for those of the latest.

    Dated series are sorted by their dates, and the others by a year or season column. With neither, all are of one.
    """
    spans = {index: span for index, one in enumerate(fields) if (span := span_of(one))}
    labels = {
        index: tuple(value.zfill(8) for column, value in one.keys if _names_season(column, value))
        for index, one in enumerate(fields)
        if index not in spans
    }
    order = {label: age for age, label in enumerate(sorted(set(labels.values()), reverse=True))}
    ages = {index: order[label] for index, label in labels.items()} if not spans else dict.fromkeys(labels, 0)
    waiting, age = sorted(spans, key=lambda index: -spans[index][1]), 0
    sites = {index: site_of(fields[index]) for index in spans}
    while waiting:
        members = _latest_season(waiting, spans, sites)
        ages |= dict.fromkeys(members, age)
        waiting, age = [index for index in waiting if index not in members], age + 1
    return [ages[index] for index in range(len(fields))]


def _latest_season(
    waiting: Sequence[int], spans: dict[int, tuple[float, float]], sites: dict[int, str]
) -> set[int]:
    """Of series in falling order of their last dates: those that ran beside the first, each site once."""
    recent = spans[waiting[0]][1] - _SAME_SEASON_DAYS
    began = median_low(spans[index][0] for index in waiting if spans[index][1] >= recent)
    members: set[int] = set()
    starts: dict[str, float] = {}
    for index in waiting:
        first, last = spans[index]
        if last < min(recent, began):
            break
        if last >= starts.setdefault(sites[index], first):
            members.add(index)
    return members
