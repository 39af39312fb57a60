"""A forecast's graph, and the graphs of its replay."""

from collections.abc import Callable, Sequence

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.fitting.result import Quantity
from mmpps.forecasting import curve
from mmpps.forecasting.result import Forecast
from mmpps.report.chart import ALARM, GREY, INK, PREY, Band, Chart, Line, Points, Rule, Shade
from mmpps.report.quantities import count_label
from mmpps.words import number, tr

Layers = list[Line | Points | Band | Rule | Shade]


def _horizon(forecast: Forecast, now: float) -> float:
    """With no history, only as far as the counts can see: a sample or two, or just past the threshold."""
    step = (forecast.next_time or now) - now
    if forecast.has_peak and forecast.draws is not None:
        late = forecast.draws[:, curve.MOMENT] + 3 / curve.rates(forecast.draws)
        return max(now + step, float(np.quantile(late, 0.75)))
    crossing = forecast.threshold.time.estimate
    return max(now + 1.5 * step, now if crossing is None else crossing + step / 2)


def forecast_chart(forecast: Forecast, whole: Series | None = None) -> Chart:
    """The counts, and the median and 95% range of the density. In a replay, `whole` adds the later counts."""
    series, level = forecast.series, forecast.threshold.level
    pest, layers = series.prey, Layers()
    everything = whole.prey if whole else pest
    heights, span = [float(everything.value.max(initial=0)), level or 0], None
    if forecast.draws is not None:
        first, now = float(forecast.counts.time[0]), float(forecast.counts.time[-1])
        last = _horizon(forecast, now)
        edge = max(last, float(everything.time[-1]))
        last = edge if forecast.has_peak else last
        # With no history the draws follow the latest counts, and would misdraw a peak that is past.
        first = now if forecast.stage == "falling" and not forecast.has_peak else first
        times = np.concatenate((np.linspace(first, now, 40), np.linspace(now, last, 61)[1:]))
        lower, middle, upper = np.quantile(curve.density(forecast.draws, times), [0.025, 0.5, 0.975], axis=0)
        layers += [
            Shade(now, edge),
            Band(times, lower, tr("95% range"), PREY, upper),
            Line(times[:40], middle[:40], "", PREY),
            Line(times[39:], middle[39:], tr("Forecast"), PREY, "dash"),
        ]
        if forecast.typical is not None:
            layers.append(
                Line(times, curve.density(forecast.typical, times), tr("Usual season"), GREY, "dot")
            )
        margin = (edge - float(pest.time[0])) / 50
        span = (float(pest.time[0]) - margin, edge + margin)
        heights += [min(float(upper.max()), 2.2 * float(middle.max())), forecast.peak_size.estimate or 0]
    if len(everything) > len(pest):
        later = slice(len(pest), None)
        layers.append(
            Points(everything.time[later], everything.value[later], tr("Later counts"), INK, hollow=True)
        )
    layers.append(Points(pest.time, pest.value, tr("Counts"), INK))
    if forecast.has_peak:
        moment, size = (np.array([q.estimate]) for q in (forecast.peak_time, forecast.peak_size))
        layers.append(Points(moment, size, tr("Peak"), PREY, "diamond"))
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
        (-0.04 * top, 1.1 * top),
    )


def replay_charts(steps: Sequence[Forecast]) -> list[Chart]:
    """How the forecasts of the peak settled as the counts came in. There are none without history."""
    steps = [step for step in steps if step.has_peak]
    if len(steps) < 2:
        return []
    series, times = steps[-1].series, np.array([step.counts.time[-1] for step in steps])

    def chart(title: str, label: str, pick: Callable[[Forecast], Quantity], less: float = 0.0) -> Chart:
        values: Floats = np.array([(q.lower, q.estimate, q.upper) for q in map(pick, steps)]).T - less
        layers = (
            Band(times, values[0], tr("95% range"), PREY, values[2]),
            Line(times, values[1], "", PREY),
            Points(times, values[1], tr("Forecast"), PREY),
            Rule("y", float(values[1, -1]), tr("With all the counts")),
        )
        bottom, top = float(np.quantile(values[0], 0.1)), float(np.quantile(values[2], 0.9))
        bottom, top = min(bottom, float(values[1].min())), max(top, float(values[1].max()))
        room = (top - bottom) / 10
        return Chart(
            title, tr("Forecast made at"), label, layers, series.axis, None, (bottom - room, top + room)
        )

    late = tr("Peak, {unit} late", unit=series.axis.plural)
    return [
        chart(tr("Time of the peak"), late, lambda step: step.peak_time, steps[-1].peak_time.estimate or 0.0),
        chart(tr("Size of the peak"), tr("Size of the peak"), lambda step: step.peak_size),
    ]
