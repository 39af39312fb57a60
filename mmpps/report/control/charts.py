"""The scenarios in time and in the phase plane."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.results import Assessment, ScenarioResult
from mmpps.control.system import System
from mmpps.control.trajectory import Application
from mmpps.data.series import Series
from mmpps.report.caption import fit_caption, values_caption
from mmpps.report.chart import GREY, INK, Band, Chart, Dash, Drawn, Line, Points, Rule, Shade, threshold_rule
from mmpps.report.control.phrases import KINDS, action_name
from mmpps.report.events import event_rules
from mmpps.report.quantities import count_label
from mmpps.words import number, tr

# Ink and long dashes are the threshold's, and dots are the treatments'. The palette's seventh colour is too
# like ink for a scenario.
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dash-dot", "dash-dot-dot")
_COLOURS = 6
# The room left at either end of the period, as a share of it, so that a marker there can be taken hold of.
_MARGIN = 0.015
# With an unreliable fit, the phase plane reaches this many times the highest counts; and, on a logarithmic
# scale, down to this many times less. Judgements.
_HEADROOM, _LOG_SPAN = 1.5, 1000


def scenario_style(index: int | None) -> Line:
    """An empty line in the colour and dash of the scenario at `index`. Colour alone never tells two apart.

    None is the untreated field, where it is not one of the scenarios.
    """
    empty = np.empty(0)
    if index is None:
        return Line(empty, empty, "", GREY)
    return Line(empty, empty, "", index % _COLOURS, _DASHES[index % len(_DASHES)])


def time_charts(
    a: Assessment, *, log: bool = False, selected: int | None = None, series: Series | None = None
) -> list[Chart]:
    """The pest, then any enemy, over the same stretch of time. The arguments are those of `time_chart`."""
    return [
        time_chart(a, enemy=bool(species), log=log, selected=selected, series=series)
        for species in range(a.system.model.species)
    ]


def time_chart(
    a: Assessment,
    *,
    enemy: bool = False,
    log: bool = False,
    selected: int | None = None,
    series: Series | None = None,
) -> Chart:
    """The pest, or its `enemy`, in time; on a logarithmic scale if `log`.

    Only one scenario has a band: that at the index `selected`, or else the best. With `selected`, each action
    has a marker to drag, whose handle is the scenario's index, a space, and the action's. `series` gives the
    counts, their units and the recorded events where there is no fit.
    """
    system, fit = a.system, a.system.fit
    series = fit.series if fit else series
    layers: list[Drawn] = []
    if a.extrapolates and system.reliable:
        layers.append(Shade(system.end, a.until, "" if enemy else tr("Projection")))
    if not enemy and system.reliable:
        layers += _band(a, a.best if selected is None else a.scenarios[selected])
    for entry, pen in _styled(a):
        layers += _course(a, entry, pen, enemy)
    if series and enemy < len(series.species):
        counts = series.species[enemy]
        inside, label = counts.time <= a.until, "" if enemy else tr("Counts")
        layers.append(Points(counts.time[inside], counts.value[inside], label, INK, hollow=True))
    layers += [replace(rule, label="") if enemy else rule for rule in event_rules(series, a.until)]
    if selected is not None:
        layers += _markers(a, selected, enemy)
    if not enemy:
        if any(_drawn_uses(a, entry) for entry in a.scenarios):
            layers.append(Points(np.empty(0), np.empty(0), tr("Treatment"), GREY, "diamond"))
        # Last, so that the marker of a treatment at the threshold does not hide it.
        layers += _threshold(a, "y")
    margin = _MARGIN * (a.until - system.start)
    return Chart(
        tr("Enemies") if enemy else tr("Pest"),
        system.axis.title,
        count_label(series, int(enemy)),
        tuple(layers),
        system.axis,
        x_range=(system.start - margin, a.until + margin),
        log_y=log,
        from_zero=not log,
        caption=system_caption(system),
    )


def phase_chart(a: Assessment, *, log: bool = False, series: Series | None = None) -> Chart | None:
    """Each treatment is a jump from one cycle to another, as in Fig. 3 of Rafikov & Verdi (1999).

    None with no enemy. With an unreliable fit the counts set the scale. `log` and `series` are as for
    `time_chart`.
    """
    if not a.system.has_enemy:
        return None
    layers: list[Drawn] = []
    jumps: list[Drawn] = []
    for entry, pen in _styled(a):
        trajectory, uses = entry.trajectory, _drawn_uses(a, entry)
        if trajectory.predator is None or not (uses or entry is a.untreated):
            continue
        first = np.searchsorted(trajectory.times, uses[0].time) if uses else 0
        rows = np.column_stack((trajectory.times, trajectory.prey, trajectory.predator))[first:]
        rows = rows[rows[:, 0] <= _drawn_until(a)]
        breaks = np.flatnonzero(np.diff(rows[:, 0]) == 0) + 1
        rows = np.insert(rows, breaks, rows[breaks] * [1, np.nan, np.nan], axis=0)
        layers += _curves(a, pen, *rows.T)
        if uses:
            ends = np.array([(use.before, use.after, (np.nan, np.nan)) for use in uses])
            x, y = ends.reshape(-1, 2).T
            jumps.append(Line(x, y, tr("Jump at a treatment"), INK, "dot"))
            jumps.append(Points(ends[:, 0, 0], ends[:, 0, 1], "", pen.colour, "diamond"))
            jumps.append(Points(ends[:, 1, 0], ends[:, 1, 1], "", pen.colour))
    layers += _threshold(a, "x")
    series = a.system.fit.series if a.system.fit else series
    title = tr("Ecological cycle under control")
    chart = Chart(
        title,
        count_label(series),
        count_label(series, 1),
        (*layers, *jumps),
        log_y=log,
        caption=system_caption(a.system),
    )
    if a.system.reliable or series is None or series.predator is None:
        return chart
    pest = _HEADROOM * max(float(series.prey.value.max()), a.threshold or 0)
    enemy = _HEADROOM * float(series.predator.value.max())
    return replace(chart, x_range=(0, pest), y_range=(enemy / _LOG_SPAN if log else 0, enemy))


def _drawn_until(a: Assessment) -> float:
    """An unreliable fit is not projected past the last count."""
    return np.inf if a.system.reliable else a.system.end


def _drawn_uses(a: Assessment, entry: ScenarioResult) -> list[Application]:
    return [use for use in entry.trajectory.applications if use.time <= _drawn_until(a)]


def _band(a: Assessment, chosen: ScenarioResult) -> Iterator[Band]:
    """The pest's 95% range in the `chosen` scenario, from its first treatment on."""
    if uncertainty := chosen.uncertainty:
        times, lower, upper = uncertainty.band
        own = times >= (uncertainty.first_action[0] if uncertainty.first_action else a.system.start)
        colour = next(pen.colour for entry, pen in _styled(a) if entry is chosen)
        yield Band(times[own], lower[own], tr("95% range"), colour, upper[own])


def _course(a: Assessment, entry: ScenarioResult, pen: Line, enemy: bool) -> Iterator[Line | Points]:
    """A scenario's curve from its first treatment, before which it is the untreated one, and its treatments."""
    trajectory, uses = entry.trajectory, _drawn_uses(a, entry)
    level = trajectory.predator if enemy and trajectory.predator is not None else trajectory.prey
    begins = min(entry.outcome.action_times, default=a.system.start)
    own = (trajectory.times >= begins) & (trajectory.times <= _drawn_until(a))
    yield replace(pen, x=trajectory.times[own], y=level[own])
    actions = entry.scenario.actions
    # Releases after the first are marked among the enemies only: many of them would hide the pest's curve.
    if marked := [use for use in uses if enemy or actions[use.action].harms_prey or use is uses[0]]:
        times, levels = np.array([(use.time, use.before[enemy]) for use in marked]).T
        yield Points(times, levels, "", pen.colour, "diamond", sets_scale=pen.sets_scale)


def _threshold(a: Assessment, axis: Literal["x", "y"]) -> Iterator[Rule]:
    if a.threshold is not None:
        computed = tr("Computed threshold {level}", level=number(a.threshold, 6))
        yield threshold_rule(a.threshold, axis, computed if a.threshold_computed else "")


def system_caption(system: System) -> str:
    """The model and its values, for a graph that leaves the window."""
    return fit_caption(system.fit) if system.fit else values_caption(system.model, system.named_values)


def _styled(a: Assessment) -> Iterator[tuple[ScenarioResult, Line]]:
    """Each scenario with an empty line that has its name and style. An unreliable fit's sets no scale."""
    extra = [] if a.untreated in a.scenarios else [(None, a.untreated)]
    for index, entry in (*extra, *enumerate(a.scenarios)):
        yield entry, replace(scenario_style(index), label=entry.scenario.name, sets_scale=a.system.reliable)


def _curves(a: Assessment, pen: Line, times: Floats, x: Floats, y: Floats) -> list[Line]:
    """The phase plane has no time axis to shade, so a curve is thinner and paler after the last count."""
    if not (a.extrapolates and a.system.reliable):
        return [replace(pen, x=x, y=y)]
    split = int(np.searchsorted(times, a.system.end, "right"))
    rest = slice(max(split - 1, 0), None)
    return [replace(pen, x=x[:split], y=y[:split]), replace(pen, x=x[rest], y=y[rest], projected=True)]


def _markers(a: Assessment, selected: int, enemy: bool) -> Iterator[Rule]:
    """The selected scenario's come last, so that they lie on top, and only they are named."""
    for index in sorted(range(len(a.scenarios)), key=lambda index: index == selected):
        colour = scenario_style(index).colour
        for place, action in enumerate(a.scenarios[index].scenario.actions):
            # A long caption would run over the curves just where they part.
            name = tr(KINDS["release"]) if action.effective_kind == "release" else action_name(action)
            label, handle = name if index == selected and not enemy else "", f"{index} {place}"
            if action.at is not None:
                yield Rule("x", action.at, label, colour, "dot", handle)
            elif action.when_prey_above is not None and not enemy:
                yield Rule("y", action.when_prey_above, label, colour, "dot", handle)
