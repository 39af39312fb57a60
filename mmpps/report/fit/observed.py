"""What the counts show with no model: as a sentence, a table and JSON."""

from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.observed import Course
from mmpps.report.blocks import Cell, Grid
from mmpps.report.formats.json import Json
from mmpps.report.quantities import at_time, count_unit
from mmpps.words import mark, number, tr

_AREAS = {
    "hour": mark("pest-hours"),
    "day": mark("pest-days"),
    "week": mark("pest-weeks"),
    "month": mark("pest-months"),
    "year": mark("pest-years"),
    "degree-day": mark("pest-degree-days"),
}
OBSERVED_KEYS = (
    "highest_mean",
    "highest_time",
    "highest_date",
    "pest_days",
    "threshold",
    "time_above_threshold",
)


def area_unit(axis: TimeAxis) -> str:
    """The unit of density × time: "pest-days", "pest-weeks"."""
    return tr(_AREAS.get(axis.unit, mark("pests × time")))


def area_label(axis: TimeAxis) -> str:
    """`area_unit` as a heading."""
    unit = area_unit(axis)
    return unit[0].upper() + unit[1:]


def observed_sentence(series: Series, threshold: float | None) -> str:
    """The highest mean, the pest-days and the time over any `threshold`; blank if no pest was seen."""
    course, axis = Course.of(series.prey), series.axis
    if not course.mean.any():
        return ""
    parts = [
        tr(
            "highest mean {size} {when}",
            size=f"{number(course.highest)} {count_unit(series.prey)}".strip(),
            when=at_time(axis.say(course.highest_time), axis),
        )
    ]
    if len(course) > 1:
        parts.append(f"{number(course.pest_days)} {area_unit(axis)}")
    if threshold is not None:
        parts.append(_against_threshold(series, threshold))
    return tr("Counted: {findings}.", findings="; ".join(parts))


def _against_threshold(series: Series, threshold: float) -> str:
    course, level = Course.of(series.prey), number(threshold, 6)
    if course.highest < threshold:
        return tr("under the threshold of {level} at every visit", level=level)
    time = course.time_above(threshold)
    fields = {"level": level, "time": series.axis.length(time, 2)}
    if not time:
        return tr("the threshold of {level} was reached", level=level)
    if course.mean[-1] > threshold:
        return tr("over the threshold of {level} for {time}, and at the last count", **fields)
    return tr("over the threshold of {level} for {time}", **fields)


def observed_grid(series: Series, threshold: float | None) -> Grid:
    """For a series that has counts."""
    course, axis, unit = Course.of(series.prey), series.axis, count_unit(series.prey)
    area = tr("The area under the visits' means, joined by straight lines.")
    rows: list[tuple[str | Cell, ...]] = [
        (tr("Highest mean of a visit"), Cell(number(course.highest, 4), course.highest), unit),
        (tr("Time of that visit"), Cell(axis.say(course.highest_time, year=True), course.highest_time), ""),
        (
            Cell(tr("Cumulative"), tip=area),
            Cell(number(course.pest_days, 4), course.pest_days),
            area_unit(axis),
        ),
    ]
    if threshold is not None:
        time, name = (
            course.time_above(threshold),
            tr("Over the threshold of {level}", level=number(threshold, 6)),
        )
        rows.append((name, Cell(number(time, 2), time), axis.plural))
    return Grid(tr("As counted, with no model"), (tr("Quantity"), tr("Value"), tr("Unit")), tuple(rows))


def observed_json(series: Series, threshold: float | None) -> Json:
    """Has the `OBSERVED_KEYS`. Times, and those in `pest_days`, are in the unit of the series' axis."""
    if not len(course := Course.of(series.prey)):
        return dict.fromkeys(OBSERVED_KEYS)
    time, above = course.highest_time, None if threshold is None else course.time_above(threshold)
    values = (course.highest, time, series.axis.stamp(time), course.pest_days, threshold, above)
    return dict(zip(OBSERVED_KEYS, values, strict=True))
