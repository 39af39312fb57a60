"""A forecast's graph, and the graphs of its replay."""

from collections.abc import Sequence

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.forecasting.near_term import NearTerm
from mmpps.forecasting.result import Forecast, PeakRevisions
from mmpps.report.chart import (
    GREY,
    INK,
    PREDATOR,
    PREY,
    Band,
    Chart,
    Line,
    Points,
    Rule,
    threshold_rule,
)
from mmpps.report.events import event_rules
from mmpps.report.quantities import count_label
from mmpps.words import tr

Layers = list[Line | Points | Band | Rule]

# The season has another colour than the next two weeks, since another method gives it.
_SEASON = PREDATOR
# The limits of the axes, all judged by eye.
# The usual outbreak runs off the top, as the wide bands do, beyond this many times the peak: it would flatten the rest.
_MOST_USUAL_HEIGHT = 3
# The margins of a replay's axis are its span divided by this.
_REPLAY_MARGIN_PARTS = 10
# A replay's axis takes in these quantiles of the ranges' lower and upper ends: the first few can be vast.
_LOWER_ENDS_SHOWN, _UPPER_ENDS_SHOWN = 0.1, 0.9


def forecast_chart(forecast: Forecast, whole: Series | None = None) -> Chart:
    """The counts and events, the next two weeks, and the season beyond. In a replay, `whole` adds the later counts."""
    series, level, near = forecast.series, forecast.threshold.level, forecast.near
    pest, everything = series.prey, (whole or series).prey
    layers = [*_season_layers(forecast), *(_fan(near) if near else ()), *event_rules(whole or series)]
    if len(everything) > len(pest):
        later = slice(len(pest), None)
        layers.append(
            Points(everything.time[later], everything.value[later], tr("Later counts"), INK, hollow=True)
        )
    layers.append(Points(pest.time, pest.value, tr("Counts"), INK))
    if level is not None:
        layers.append(threshold_rule(level, "y"))
    return Chart(
        tr("Forecast"), series.axis.title, count_label(series), tuple(layers), series.axis, from_zero=True
    )


def _fan(near: NearTerm) -> Layers:
    return [
        Band(near.times, near.lower, tr("50% and 95% ranges"), PREY, near.upper, sets_scale=False),
        Band(near.times, near.lower_quartile, "", PREY, near.upper_quartile),
        Line(near.times, near.median, tr("Next two weeks"), PREY, "dash"),
    ]


def _season_layers(forecast: Forecast) -> Layers:
    layers = Layers()
    if usual := forecast.usual_season():
        in_scale = bool(usual[1].max() < _MOST_USUAL_HEIGHT * (forecast.peak_size.estimate or 0))
        layers.append(Line(*usual, tr("Usual outbreak"), GREY, "dot", sets_scale=in_scale))
    if later := forecast.trajectory():
        layers.append(
            Band(
                later.time, later.lower, tr("The season's 95% range"), _SEASON, later.upper, sets_scale=False
            )
        )
    # The curve would seem to crash where the two weeks end.
    if later and not forecast.outgrows_peak:
        layers.append(Line(later.time, later.median, tr("Rest of the season"), _SEASON, "dash"))
    if forecast.has_peak and not forecast.outgrows_peak:
        time, size = (np.array([q.estimate]) for q in (forecast.peak_time, forecast.peak_size))
        layers.append(Points(time, size, tr("Peak"), _SEASON, "diamond"))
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
