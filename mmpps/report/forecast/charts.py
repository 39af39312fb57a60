"""A forecast's graph, and the graphs of its replay."""

from collections.abc import Sequence

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.forecasting.result import Forecast, PeakRevisions
from mmpps.forecasting.trajectory import Trajectory
from mmpps.report.chart import ALARM, GREY, INK, PREY, Band, Chart, Line, Points, Rule, Shade
from mmpps.report.quantities import count_label
from mmpps.words import number, tr

Layers = list[Line | Points | Band | Rule | Shade]

# The limits of the axes, all judged by eye.
# A band may run off the top beyond this many times the median's highest, lest it flatten the counts.
_MOST_BAND_HEIGHT = 2.2
# The density axis spans these shares of the highest thing drawn.
_BOTTOM, _TOP = -0.04, 1.1
# The margins are the span of the time axis, and that of a replay's values, divided by these.
_TIME_MARGIN_PARTS, _REPLAY_MARGIN_PARTS = 50, 10
# A replay's axis takes in these quantiles of the ranges' lower and upper ends: the first few can be vast.
_LOWER_ENDS_SHOWN, _UPPER_ENDS_SHOWN = 0.1, 0.9


def forecast_chart(forecast: Forecast, whole: Series | None = None) -> Chart:
    """The counts, and the median and 95% range of the density. In a replay, `whole` adds the later counts."""
    series, level = forecast.series, forecast.threshold.level
    pest, layers = series.prey, Layers()
    everything = whole.prey if whole else pest
    heights, span = [float(everything.value.max(initial=0)), level or 0], None
    if trajectory := forecast.trajectory(whole):
        layers += _trajectory_layers(trajectory)
        margin = (trajectory.end - float(pest.time[0])) / _TIME_MARGIN_PARTS
        span = (float(pest.time[0]) - margin, trajectory.end + margin)
        band_top = min(float(trajectory.upper.max()), _MOST_BAND_HEIGHT * float(trajectory.median.max()))
        heights += [band_top, forecast.peak_size.estimate or 0]
    if len(everything) > len(pest):
        later = slice(len(pest), None)
        layers.append(
            Points(everything.time[later], everything.value[later], tr("Later counts"), INK, hollow=True)
        )
    layers.append(Points(pest.time, pest.value, tr("Counts"), INK))
    if forecast.has_peak:
        time, size = (np.array([q.estimate]) for q in (forecast.peak_time, forecast.peak_size))
        layers.append(Points(time, size, tr("Peak"), PREY, "diamond"))
    if level is not None:
        layers.append(Rule("y", level, tr("Threshold {level}", level=number(level, 6)), ALARM))
    top = max(heights) or 1.0
    return Chart(
        tr("Forecast"),
        series.axis.title,
        count_label(series),
        tuple(layers),
        series.axis,
        span,
        (_BOTTOM * top, _TOP * top),
    )


def _trajectory_layers(trajectory: Trajectory) -> Layers:
    time, median, now = trajectory.time, trajectory.median, trajectory.now
    layers: Layers = [
        Shade(float(time[now]), trajectory.end),
        Band(time, trajectory.lower, tr("95% range"), PREY, trajectory.upper),
        Line(time[: now + 1], median[: now + 1], "", PREY),
        Line(time[now:], median[now:], tr("Forecast"), PREY, "dash"),
    ]
    if trajectory.typical is not None:
        layers.append(Line(time, trajectory.typical, tr("Usual season"), GREY, "dot"))
    return layers


def replay_charts(steps: Sequence[Forecast]) -> list[Chart]:
    """How the forecasts of the peak settled over the `steps` of a replay. There are none without history."""
    if (revisions := PeakRevisions.of(steps)) is None:
        return []
    late = tr("Peak, {unit} late", unit=revisions.series.axis.plural)
    return [
        _revision_chart(tr("Time of the peak"), late, revisions, revisions.lateness),
        _revision_chart(tr("Size of the peak"), tr("Size of the peak"), revisions, revisions.size),
    ]


def _revision_chart(title: str, label: str, revisions: PeakRevisions, rows: Floats) -> Chart:
    times, (lower, estimate, upper) = revisions.times, rows
    layers = (
        Band(times, lower, tr("95% range"), PREY, upper),
        Line(times, estimate, "", PREY),
        Points(times, estimate, tr("Forecast"), PREY),
        Rule("y", float(estimate[-1]), tr("With all the counts")),
    )
    bottom = min(float(np.quantile(lower, _LOWER_ENDS_SHOWN)), float(estimate.min()))
    top = max(float(np.quantile(upper, _UPPER_ENDS_SHOWN)), float(estimate.max()))
    margin = (top - bottom) / _REPLAY_MARGIN_PARTS
    limits = (bottom - margin, top + margin)
    return Chart(title, tr("Forecast made at"), label, layers, revisions.series.axis, None, limits)
