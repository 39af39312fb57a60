"""The counts as they were read, before any fit."""

from collections.abc import Sequence

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.findings import quoted
from mmpps.data.series import Counts, Series
from mmpps.data.time.axis import TimeAxis
from mmpps.report.chart import PREDATOR, Chart, Drawn, Line, Points
from mmpps.words import number, tr

_MOST_SERIES, _MOST_NAMED, _MOST_POINTS = 30, 6, 3000
"""How many series are drawn, how many can be named in a legend, and how many counts are drawn in all. Judgements."""


def counts_summary(read: Sequence[Series]) -> str:
    """What would be fitted, in a sentence."""
    series = [one for one in read if len(one.prey)]
    if not series:
        return tr("There are no counts yet.")
    first, total = series[0], number(sum(len(one.prey) for one in series), 9)
    span = {
        "first": first.axis.say(first.prey.time[0], year=True),
        "last": first.axis.say(first.prey.time[-1], year=True),
    }
    what = quoted(first.prey.name)
    if enemy := next((one.predator for one in series if one.predator), None):
        what = tr("{pest}, with the enemy {enemy}", pest=what, enemy=quoted(enemy.name))
    if len(series) == 1:
        return tr("{count} counts of {what}, from {first} to {last}.", count=total, what=what, **span)
    return tr(
        "{count} counts of {what}, in {groups} groups. The first, {group}, runs from {first} to {last}.",
        count=total,
        what=what,
        groups=number(len(series), 9),
        group=quoted(first.group or ""),
        **span,
    )


def counts_chart(series: Sequence[Series]) -> Chart | None:
    """Each count as a point, and a line through each series' means; None if there are no counts.

    Dated series share one calendar, so that years lie side by side.
    """
    counted = [one for one in series if len(one.prey)]
    if not (shown := counted[:_MOST_SERIES]):
        return None
    axis, layers = shown[0].axis, list[Drawn]()
    if dated := all(one.axis.origin and one.axis.unit != "degree-day" for one in shown):
        axis = TimeAxis(
            "day", min(one.axis.origin for one in shown if one.axis.origin), yearless=axis.yearless
        )
    for colour, one in enumerate(shown):
        name = (one.group or one.prey.name) if len(shown) <= _MOST_NAMED else ""
        for counts in one.species:
            step = len(counts) * len(shown) // _MOST_POINTS + 1
            times, means, at = _means(counts)
            if dated and one.axis.origin:
                times = axis.time(one.axis.origin) + np.array([one.axis.days(time) for time in times])
            if counts is one.prey:
                layers += [Points(times[at][::step], counts.value[::step], colour=colour, faint=True)]
                layers += [Line(times, means, name, colour)]
            else:
                label = "" if colour else counts.name
                layers += [Line(times, means, label, colour if len(shown) > 1 else PREDATOR, dash="dash")]
    title = (
        tr(
            "The counts as read: the first {shown} of {all} series",
            shown=len(shown),
            all=number(len(counted), 9),
        )
        if len(shown) < len(counted)
        else tr("The counts as read")
    )
    x_label = axis.title if dated or not axis.origin else tr("Time ({unit})", unit=axis.plural)
    return Chart(title, x_label, shown[0].prey.name, tuple(layers), axis if dated else None, from_zero=True)


def _means(counts: Counts) -> tuple[Floats, Floats, Ints]:
    """The different times, the mean at each, and the index of each count's time."""
    times, at = np.unique(counts.time, return_inverse=True)
    return times, np.bincount(at, counts.value) / np.bincount(at), at
