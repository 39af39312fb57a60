"""The phase portrait of a scene: trajectories, flow, nullclines, equilibria and cycles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.fitting.curve import Curve
from mmpps.models import phase
from mmpps.models.equilibria import Equilibrium, equilibria, is_autonomous
from mmpps.models.phase import Span
from mmpps.workflows.explore import Scene

if TYPE_CHECKING:
    from mmpps.models.cycles import LimitCycle
    from mmpps.models.long_run import LongRun

ARROWS = 13
"""Arrows of the flow along each side of the plane."""

# The plane is widened by up to this factor to show a limit cycle. Judged by eye.
_MOST_WIDENING = 4


@dataclass(frozen=True, eq=False)
class ClickedPath:
    """A `run` from densities that the user chose. If it is closed it has a `period`, and `levels` are one turn."""

    run: Curve
    levels: Floats
    period: float | None = None


@dataclass(frozen=True, eq=False)
class PhasePortrait:
    """The plane that spans the pests `across` and the enemies `up`. A trajectory, like `counts`, is [state, point].

    `trajectory` is the scene's own curve, and `projection` its course for as long again, since counts seldom
    cover a whole turn. `others` has one for each of the scene's other runs, None if that has no enemy. `flow` holds the
    place of each arrow, as shares of the two spans, and its direction there in radians. Difference equations have no
    flow, and a `long_run` in place of `limit_cycles`.
    """

    scene: Scene
    across: Span
    up: Span
    trajectory: Floats | None
    projection: Floats | None
    others: tuple[Floats | None, ...]
    clicked: tuple[ClickedPath, ...]
    counts: Floats | None
    flow: tuple[Floats, Floats, Floats] | None = None
    nullclines: Sequence[tuple[Floats, Floats]] | None = None
    equilibria: Sequence[Equilibrium] = ()
    limit_cycles: Sequence["LimitCycle"] = ()
    long_run: "LongRun | None" = None


def phase_portrait(
    scene: Scene, clicked: Sequence[tuple[float, float]] = (), *, flow: bool = True, nullclines: bool = True
) -> PhasePortrait:
    """`clicked` are further (pest, enemy) densities to start from. The flags say what else to find."""

    def levels(run: Curve | None) -> Floats | None:
        return run.states_at(scene.times_of(run)) if run and run.model.drawn_states > 1 else None

    trajectory, others = levels(scene.curve), tuple(map(levels, scene.other_runs))
    curve, projection = scene.curve if trajectory is not None else None, None
    if curve and curve.fit and scene.until is None and not curve.model.discrete:
        projection = curve.states_at(scene.times + scene.times[-1] - scene.times[0])
    runs = [run_from(curve, point) for point in clicked] if curve else []
    paths = tuple(ClickedPath(run, run.states_at(scene.times_of(run))) for run in runs)
    counts = _paired_means(scene.series) if scene.series and scene.series.predator else None
    drawn = [one for one in (trajectory, projection, *others, counts) if one is not None]
    across, up = _plane([*drawn, *(path.levels for path in paths)])
    portrait = PhasePortrait(scene, across, up, trajectory, projection, others, paths, counts)
    if curve is None or trajectory is None or not is_autonomous(curve.model):
        return portrait
    spans = [across, up, *(axis_span([row]) for row in trajectory[2:])]
    sizes, signed = [high - low for low, high in spans], any(low < 0 for low, _ in spans)
    portrait = replace(portrait, equilibria=equilibria(curve.model, curve.values, sizes, signed))
    if curve.model.discrete:
        from mmpps.models.long_run import long_run

        portrait = replace(portrait, long_run=long_run(curve.model, curve.values, curve.start))
    if not phase.has_plane(curve.model):
        return portrait
    if not curve.model.discrete:
        portrait = _with_cycles(portrait, curve, drawn)
    across, up = portrait.across, portrait.up
    return replace(
        portrait,
        flow=_flow(curve, across, up) if flow and not curve.model.discrete else None,
        nullclines=phase.nullclines(curve.model, curve.values, across, up) if nullclines else None,
    )


def run_from(curve: Curve, first: Sequence[float]) -> Curve:
    """The same equations and values, with their `first` states started there, and any others as they were."""
    own = curve.states_at(np.array([curve.start]))[:, 0].tolist()
    return replace(curve, fit=None, state=(*first, *own[len(first) :]))


def _with_cycles(portrait: PhasePortrait, curve: Curve, drawn: list[Floats]) -> PhasePortrait:
    """With its limit cycles, its clicked paths closed where they are cycles, and room for both beside the `drawn`."""
    from mmpps.models.cycles import closed_orbit, cycles_around

    sizes, paths = [high - low for low, high in (portrait.across, portrait.up)], []
    for path in portrait.clicked:
        orbit = closed_orbit(curve.model, curve.values, path.run.state, sizes)
        paths.append(ClickedPath(path.run, orbit.path, orbit.period) if orbit else path)
    checked, cycles = cycles_around(curve.model, curve.values, portrait.equilibria, sizes)
    near = [one.path for one in cycles if (np.abs(one.path).max(axis=1) / sizes).max() < _MOST_WIDENING]
    across, up = _plane([*drawn, *(path.levels for path in paths), *near])
    return replace(
        portrait, across=across, up=up, clicked=tuple(paths), equilibria=checked, limit_cycles=cycles
    )


@lru_cache(maxsize=1)
def _paired_means(series: Series) -> Floats:
    """The mean counts at the times when both species were counted."""
    shared, means = np.intersect1d(series.species[0].time, series.species[1].time), []
    for time, value in ((counts.time, counts.value) for counts in series.species):
        keep = np.isin(time, shared)
        index = np.searchsorted(shared, time[keep])
        means.append(np.bincount(index, value[keep]) / np.bincount(index))
    return np.array(means)


def _plane(paths: Sequence[Floats]) -> tuple[Span, Span]:
    return axis_span([path[0] for path in paths]), axis_span([path[1] for path in paths])


def axis_span(columns: Sequence[Floats]) -> Span:
    """Round ends that hold 0 and all the values, and stay put while a slider moves the curve a little."""
    values = np.concatenate([np.zeros(1), *columns])
    values = values[np.isfinite(values)]
    low, high = float(values.min()), float(values.max())
    # The integrator's error can take a state that dies out just below 0.
    return -_round_above(-low) if low < -1e-6 * high else 0.0, _round_above(max(high, -low / 10) or 1.0)


def _round_above(value: float) -> float:
    top = min(max(1.05 * value, 1e-100), 1e100)
    power = math.pow(10, math.floor(math.log10(top)))
    return next(step * power for step in (1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10.01) if step * power >= top)


def _flow(curve: Curve, across: Span, up: Span) -> tuple[Floats, Floats, Floats]:
    steps, width, height = (np.arange(ARROWS) + 0.5) / ARROWS, across[1] - across[0], up[1] - up[0]
    u, v = (grid.ravel() for grid in np.meshgrid(steps, steps))
    dx, dy = phase.flow(curve.model, curve.values, across[0] + u * width, up[0] + v * height)
    with np.errstate(all="ignore"):
        return u, v, np.arctan2(dy / height, dx / width)
