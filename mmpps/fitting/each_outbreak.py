"""Parts a field's counts into its outbreaks, for a model that describes one."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

from mmpps.data.series import Counts, Series
from mmpps.fitting.observed import Course
from mmpps.words import tr


@dataclass(frozen=True, eq=False)
class Outbreak(Series):
    """A stretch of the `whole` field's counts. Its `group` names the field and the dates."""

    whole: Series = field(kw_only=True)


def field_of(series: Series) -> Series:
    """The field that `series` is, or is a part of."""
    return series.whole if isinstance(series, Outbreak) else series


def each_outbreak(series: Series) -> list[Series]:
    """`series` parted at each spray and cut, and then at each trough; or itself alone, if nothing parts it.

    A count at the time of an event belongs to the part before. The count at a trough belongs to both its neighbours.
    """
    times = Course.of(series.prey).time
    after = {int(times.searchsorted(e.time, "right")) for e in series.events if e.kind != "release"}
    spans = [
        span
        for first, end in pairwise(sorted({0, *after, len(times)}))
        for span in _between_troughs(series.prey, float(times[first]), float(times[end - 1]))
    ]
    return [_part(series, *span) for span in spans] if len(spans) > 1 else [series]


def _between_troughs(counts: Counts, first: float, last: float) -> list[tuple[float, float]]:
    """A ripple beside a large outbreak may be a peak in a small one's part, so each part is looked at again."""
    course = Course.of(_within(counts, first, last))
    if not (troughs := course.time[list(course.peaks.troughs)].tolist()):
        return [(first, last)]
    return [span for ends in pairwise((first, *troughs, last)) for span in _between_troughs(counts, *ends)]


def _within(counts: Counts, first: float, last: float) -> Counts:
    kept = slice(counts.time.searchsorted(first), counts.time.searchsorted(last, "right"))
    columns = {name: getattr(counts, name) for name in ("time", "value", "effort", "weight", "rows")}
    return replace(counts, **{name: column[kept] for name, column in columns.items() if column is not None})


def _part(series: Series, first: float, last: float) -> Outbreak:
    axis, times = series.axis, series.prey.time
    since, until = axis.say(first, year=True), axis.say(last, year=True)
    if (began := axis.date(first)) and (ended := axis.date(last)) and began.year == ended.year:
        since = axis.say(first)
    dates = until if first == last else tr("{low} to {high}", low=since, high=until)
    if first < last and axis.origin is None and first >= 0:
        dates = f"{since}–{until.rpartition(' ')[2]}"
    following = times[times > last].min(initial=float("inf"))
    return Outbreak(
        _within(series.prey, first, last),
        None if series.predator is None else _within(series.predator, first, last),
        axis,
        dates if series.group is None else f"{series.group}, {dates}",
        series.keys,
        tuple(event for event in series.events if first <= event.time < following),
        whole=series,
    )
