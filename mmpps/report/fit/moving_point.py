"""The point that Play moves along a run, on each kind of graph."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.curve import Curve
from mmpps.report.chart import INK, Chart, Points
from mmpps.workflows.explore import Scene


def time_at(scene: Scene, run: Curve, share: float) -> float:
    """That `share` of the way through the period shown; for difference equations, the nearest whole step."""
    times = scene.times_of(run)
    if run.model.discrete:
        return float(times[round(share * (len(times) - 1))])
    return float(times[0] + share * (times[-1] - times[0]))


def marked_in_time(chart: Chart, run: Curve, time: float, species: Sequence[int] | None = None) -> Chart:
    """With a point on the curve of each of `species`, or else of every state that is drawn."""
    now, count = np.array([time]), run.model.drawn_states
    levels = run.states_at(now)
    shown = range(count) if species is None else [index for index in species if index < count]
    stars = (_star(now, levels[index], index, enemy=index == 1) for index in shown)
    return replace(chart, layers=(*chart.layers, *stars))


def marked_on_cycle(chart: Chart, run: Curve, time: float) -> Chart:
    """With a point in the phase plane or, for a single state, on the curve of the next generation."""
    levels = run.states_at(np.array([time, time + 1] if len(run.model.states) == 1 else [time])).ravel()
    return replace(chart, layers=(*chart.layers, _star(levels[:1], levels[1:2], INK)))


def _star(x: Floats, y: Floats, colour: int, *, enemy: bool = False) -> Points:
    return Points(x, y, "", colour, "star", sets_scale=False, enemy=enemy)
