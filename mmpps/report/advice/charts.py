"""A field's graph: what was counted and done, the next two weeks, and earlier seasons."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mmpps.advice.field import WEEK, Field
from mmpps.advice.result import LEVELS, FieldAdvice
from mmpps.arrays import Floats
from mmpps.report.chart import (
    GREY,
    PREDATOR,
    PREY,
    Band,
    Chart,
    Drawn,
    Line,
    Points,
    Rule,
    Whiskers,
    threshold_rule,
)
from mmpps.report.events import event_rules
from mmpps.report.quantities import count_label
from mmpps.words import tr
from mmpps.workflows.advise import Board

_YEAR = 365.25
# All of these are judgements. A graph goes back this many days from the latest count: a whole one, and a small one.
_DAYS_SHOWN = (_YEAR, 8 * WEEK)
# An event, or the day from which the crop is safe, widens the graph by no more than this many days.
_REACH = 3 * WEEK
_MOST_SEASONS = 5


def field_chart(advice: FieldAdvice, board: Board, *, small: bool = False) -> Chart:
    """`season_chart`, with the board's history."""
    return season_chart(advice, board.history, small=small)


def season_chart(advice: FieldAdvice, history: Sequence[Field], *, small: bool = False) -> Chart:
    """The field as it was known on the day advised for, over the earlier seasons of the `history`.

    A `small` one has the last weeks only, and no legend, single plants or earlier seasons.
    """
    field, series = advice.field, advice.series
    days = field.days[: advice.visit + 1]
    shown = slice(int(np.searchsorted(days, days[-1] - _DAYS_SHOWN[small])) if len(days) else 0, len(days))
    rules = event_rules(series, until=advice.last_event.time) if advice.last_event else []
    if advice.safe_after is not None:
        rules.append(Rule("x", advice.safe_after, tr("Crop safe"), GREY, "dash-dot"))
    span = _span(advice, field.days[shown], rules)
    layers: list[Drawn] = [] if small or span is None else [*_earlier_seasons(field, history, span)]
    layers += _fan(advice)
    layers += [rule for rule in rules if span and span[0] <= rule.at <= span[1]]
    if advice.threshold:
        layers.append(threshold_rule(advice.threshold, "y"))
    if len(days):
        layers += _counts(advice, shown, small)
    return Chart(
        "",
        series.axis.title,
        count_label(series),
        tuple(layers),
        series.axis,
        x_range=span,
        from_zero=True,
        small=small,
        species_labels=(count_label(series), count_label(series, 1)) if field.enemies else None,
        id="season",
    )


def _span(advice: FieldAdvice, counted: Floats, rules: Sequence[Rule]) -> tuple[float, float] | None:
    """The times at the graph's two ends; None if there is no time to go by."""
    field = advice.field
    last = advice.as_of if advice.outlook is None else float(advice.outlook.times[-1])
    if last is None:
        return None
    days = [field.day_of(last), counted[0] if len(counted) else field.day_of(last) - 2 * WEEK]
    marked = [field.day_of(rule.at) for rule in rules]
    days += [day for day in marked if days[1] - _REACH <= day <= days[0] + _REACH]
    margin = (max(days) - min(days)) / 40
    return field.time_of(min(days) - margin), field.time_of(max(days) + margin)


def _counts(advice: FieldAdvice, shown: slice, small: bool) -> list[Drawn]:
    field, pest, plants = advice.field, advice.field.pest, advice.series.prey
    time, mean, lower, upper = (column[shown] for column in (pest.time, pest.mean, *pest.range))
    layers: list[Drawn] = []
    if not small and pest.samples[shown].max() > 1:
        seen = (time[0] <= plants.time) & (plants.time <= time[-1])
        label = tr("Single counts")
        layers.append(Points(plants.time[seen], plants.value[seen], label, faint=True, sets_scale=False))
    if (enemies := field.enemies) and (seen := (time[0] <= enemies.time) & (enemies.time <= time[-1])).any():
        x, y = enemies.time[seen], enemies.mean[seen]
        layers.append(Line(x, y, "", PREDATOR, faint=True, enemy=True))
        layers.append(Points(x, y, count_label(advice.series, 1), PREDATOR, "triangle", enemy=True))
    label = tr("Mean") if np.isnan(upper).all() else tr("Mean, with its 95% range")
    return [
        *layers,
        Whiskers(time, lower, upper=upper),
        Line(time, mean, faint=small),
        Points(time, mean, label),
    ]


def _fan(advice: FieldAdvice) -> list[Drawn]:
    if advice.outlook is None:
        return []
    times, quantiles = advice.outlook.times, advice.outlook.quantiles
    treated = advice.last_event is not None and advice.last_event.time >= (advice.counted or 0.0)
    if advice.counted is not None and advice.as_of == advice.counted and not treated:
        # It opens from the latest mean.
        times = np.append(advice.counted, times)
        quantiles = np.vstack((np.full(len(LEVELS), advice.latest.estimate), quantiles))
    at = dict(zip(LEVELS, quantiles.T, strict=True))
    return [
        Band(times, at[0.025], tr("Forecast's 50% and 95% ranges"), PREY, at[0.975], sets_scale=False),
        Band(times, at[0.25], "", PREY, at[0.75]),
        Line(times, at[0.5], tr("Forecast"), PREY, "dash"),
    ]


def _earlier_seasons(field: Field, history: Sequence[Field], span: tuple[float, float]) -> list[Line]:
    """This site's latest seasons; or else a few of other sites, from a light to a heavy one but for the extremes."""
    found: list[tuple[Field, Line]] = []
    for other in history:
        # A finished season of the project's own is shown only those before it.
        if len(other.pest) < 2 or 0 <= other.season <= field.season:
            continue
        time = _same_dates(other, field, span)
        if time is not None:
            found.append((other, Line(time, other.pest.mean, "", GREY, faint=True, sets_scale=False)))
    own = [pair for pair in found if pair[0].visits.site == field.visits.site]
    if own:
        own.sort(key=lambda pair: (-pair[0].days[0] * pair[0].on_calendar, abs(pair[0].season)))
        return [replace(line, label=tr("Earlier seasons here")) for _, line in own[:_MOST_SEASONS]]
    lines = sorted((line for _, line in found), key=lambda line: line.y.max())
    if len(lines) > _MOST_SEASONS:
        lines = [lines[(2 * rank + 1) * len(lines) // (2 * _MOST_SEASONS)] for rank in range(_MOST_SEASONS)]
    return [replace(line, label=tr("Earlier seasons")) for line in lines]


def _same_dates(other: Field, field: Field, span: tuple[float, float]) -> Floats | None:
    """The times of another season's visits on this field's axis; None if they do not reach into the `span`."""
    if other.on_calendar != field.on_calendar:
        return None
    if not (other.has_days and field.has_days):
        time = other.pest.time
        alike = other.series.axis.unit == field.series.axis.unit
        return time if alike and time[0] < span[1] and span[0] < time[-1] else None
    first, last = (field.day_of(end) for end in span)
    years = round((first + last - other.days[0] - other.days[-1]) / 2 / _YEAR) if field.on_calendar else 0
    days = other.days + round(years * _YEAR)
    if days[-1] <= first or last <= days[0]:
        return None
    return np.array([field.time_of(day) for day in days.tolist()])
