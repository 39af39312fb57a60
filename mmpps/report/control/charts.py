"""The scenarios in time and in the phase plane."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.results import Assessment, ScenarioResult
from mmpps.data.series import Series
from mmpps.report.chart import ALARM, DASHES, GREY, INK, Band, Chart, Line, Points, Rule, Shade
from mmpps.report.control.phrases import action_name
from mmpps.report.quantities import count_label
from mmpps.words import number, tr

Layer = Line | Points | Band | Rule | Shade


def time_chart(
    a: Assessment,
    *,
    enemy: bool = False,
    log: bool = False,
    selected: int | None = None,
    series: Series | None = None,
) -> Chart:
    """The pest, or its `enemy`, in time; on a logarithmic scale if `log`.

    With the index of a `selected` scenario, each action has a marker to drag, whose handle is the scenario's
    index, a space, and the action's. `series` gives the units where there is no fit.
    """
    system, fit = a.system, a.system.fit
    layers: list[Layer] = []
    if a.extrapolates:
        layers.append(Shade(system.end, a.until, tr("Projection")))
    for entry, pen in _styled(a):
        if entry.uncertainty and not enemy:
            times, lower, upper = entry.uncertainty.band
            own = times >= _band_start(a, entry)
            layers.append(Band(times[own], lower[own], "", pen.colour, upper[own]))
    for entry, pen in _styled(a):
        trajectory, uses = entry.trajectory, entry.trajectory.applications
        level = trajectory.predator if enemy and trajectory.predator is not None else trajectory.prey
        own = trajectory.times >= (uses[0].time if uses else system.start)
        layers += _curves(a, pen, trajectory.times[own], trajectory.times[own], level[own])
        if uses:
            times, levels = np.array([(use.time, use.before[enemy]) for use in uses]).T
            layers.append(Points(times, levels, "", pen.colour, "diamond"))
    if fit:
        counts = fit.series.species[enemy]
        inside = counts.time <= a.until
        layers.append(Points(counts.time[inside], counts.value[inside], tr("Counts"), INK, hollow=True))
    if a.threshold is not None and not enemy:
        layers.append(Rule("y", a.threshold, _threshold_label(a), ALARM))
    if selected is not None:
        layers += _markers(a, selected, enemy)
    title = tr("Enemies under control") if enemy else tr("Pest under control")
    label = count_label(fit.series if fit else series, int(enemy))
    return Chart(title, system.axis.title, label, tuple(layers), system.axis, log_y=log)


def phase_chart(a: Assessment, *, log: bool = False, series: Series | None = None) -> Chart | None:
    """Each treatment is a jump from one cycle to another, as in Fig. 3 of Rafikov & Verdi (1999).

    None with no enemy. `log` and `series` are as for `time_chart`.
    """
    if not a.system.has_enemy:
        return None
    layers: list[Layer] = []
    jumps: list[Layer] = []
    for entry, pen in _styled(a):
        trajectory, uses = entry.trajectory, entry.trajectory.applications
        if trajectory.predator is None or not (uses or entry is a.untreated):
            continue
        first = np.searchsorted(trajectory.times, uses[0].time) if uses else 0
        rows = np.column_stack((trajectory.times, trajectory.prey, trajectory.predator))[first:]
        breaks = np.flatnonzero(np.diff(rows[:, 0]) == 0) + 1
        rows = np.insert(rows, breaks, rows[breaks] * [1, np.nan, np.nan], axis=0)
        layers += _curves(a, pen, *rows.T)
        if uses:
            ends = np.array([(use.before, use.after, (np.nan, np.nan)) for use in uses])
            x, y = ends.reshape(-1, 2).T
            jumps.append(Line(x, y, tr("Jump at a treatment"), INK, "dot"))
            jumps.append(Points(ends[:, 0, 0], ends[:, 0, 1], "", pen.colour, "diamond"))
            jumps.append(Points(ends[:, 1, 0], ends[:, 1, 1], "", pen.colour))
    if a.threshold is not None:
        layers.append(Rule("x", a.threshold, _threshold_label(a), ALARM))
    series = a.system.fit.series if a.system.fit else series
    title = tr("Ecological cycle under control")
    return Chart(title, count_label(series), count_label(series, 1), (*layers, *jumps), log_y=log)


def _band_start(a: Assessment, entry: ScenarioResult) -> float:
    """From when a scenario's band differs from the untreated one, which is drawn alone until then."""
    first = entry.uncertainty.first_action if entry.uncertainty else None
    return first[0] if first else a.system.start


def _threshold_label(a: Assessment) -> str:
    level = number(a.threshold, 6)
    if a.threshold_computed:
        return tr("Computed threshold {level}", level=level)
    return tr("Threshold {level}", level=level)


def _styled(a: Assessment) -> Iterator[tuple[ScenarioResult, Line]]:
    """Each scenario with an empty line in its style. Colour alone never tells two apart."""
    empty = np.empty(0)
    if a.untreated not in a.scenarios:
        yield a.untreated, Line(empty, empty, a.untreated.scenario.name, GREY, DASHES[-1])
    for index, entry in enumerate(a.scenarios):
        yield entry, Line(empty, empty, entry.scenario.name, index, DASHES[index % len(DASHES)])


def _curves(a: Assessment, pen: Line, times: Floats, x: Floats, y: Floats) -> list[Line]:
    """Where the period runs on past the counts, a curve is thinner and paler after the last one."""
    if not a.extrapolates:
        return [replace(pen, x=x, y=y)]
    split = int(np.searchsorted(times, a.system.end, "right"))
    rest = slice(max(split - 1, 0), None)
    return [replace(pen, x=x[:split], y=y[:split]), replace(pen, x=x[rest], y=y[rest], projected=True)]


def _markers(a: Assessment, selected: int, enemy: bool) -> Iterator[Rule]:
    """The selected scenario's come last, so that they lie on top, and only they are named."""
    for index in sorted(range(len(a.scenarios)), key=lambda index: index == selected):
        for place, action in enumerate(a.scenarios[index].scenario.actions):
            label, handle = action_name(action) if index == selected else "", f"{index} {place}"
            if action.at is not None:
                yield Rule("x", action.at, label, index, "dot", handle)
            elif action.when_prey_above is not None and not enemy:
                yield Rule("y", action.when_prey_above, label, index, "dot", handle)
