"""The phase portrait of a scene: trajectories, flow, nullclines and equilibria."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.fitting.curve import Curve
from mmpps.models import phase
from mmpps.models.engine.tape import model_tape
from mmpps.workflows.explore import Scene

ARROWS = 13
"""Arrows of the flow along each side of the plane."""


@dataclass(frozen=True, eq=False)
class PhasePortrait:
    """The plane from 0 to `width` pests and `height` enemies. A trajectory, like `counts`, is [species, point].

    `trajectory` is the scene's own curve, and `projection` its course for as long again, since counts seldom
    cover a whole turn. `pinned` has one for each pinned run, None if that has no enemy. `flow` holds the place of
    each arrow, as shares of the width and height, and its direction there in radians.
    """

    scene: Scene
    width: float
    height: float
    trajectory: Floats | None
    projection: Floats | None
    pinned: tuple[Floats | None, ...]
    clicked: tuple[Floats, ...]
    counts: Floats | None
    flow: tuple[Floats, Floats, Floats] | None = None
    nullclines: Sequence[tuple[Floats, Floats]] | None = None
    equilibria: Sequence[phase.Equilibrium] = ()


def phase_portrait(
    scene: Scene, clicked: Sequence[tuple[float, float]] = (), *, flow: bool = True, nullclines: bool = True
) -> PhasePortrait:
    """`clicked` are further (pest, enemy) densities to start from. The flags say what else to find."""
    curve, times = scene.curve if scene.curve and scene.curve.model.species == 2 else None, scene.times
    trajectory = curve.at(times) if curve else None
    projection = (
        curve.at(times + times[-1] - times[0]) if curve and curve.fit and scene.stretch == 1 else None
    )
    pinned = tuple(run.at(times) if run.model.species == 2 else None for _, run in scene.pinned)
    started = tuple(_trajectory_from(curve, point, times) for point in clicked) if curve else ()
    counts = _paired_means(scene.series) if scene.series and scene.series.predator else None
    drawn = [path for path in (trajectory, projection, *pinned, *started, counts) if path is not None]
    width, height = (_axis_length([path[species] for path in drawn]) for species in (0, 1))
    portrait = PhasePortrait(scene, width, height, trajectory, projection, pinned, started, counts)
    if not (curve and phase.has_plane(curve.model)):
        return portrait
    return replace(
        portrait,
        flow=_flow(curve, width, height) if flow else None,
        nullclines=phase.nullclines(curve.model, curve.values, width, height) if nullclines else None,
        equilibria=phase.equilibria(curve.model, curve.values, width, height),
    )


def _trajectory_from(curve: Curve, point: tuple[float, float], times: Floats) -> Floats:
    from mmpps.models.engine import solver

    state = [*point, *[0.0] * (len(curve.model.states) - 2)]
    values = solver.vector(curve.model, curve.values)
    return solver.run(model_tape(curve.model), values, times, times[0], state=state)[:, 0, :2].T


@lru_cache(maxsize=1)
def _paired_means(series: Series) -> Floats:
    """The mean counts at the times when both species were counted."""
    shared, means = np.intersect1d(series.species[0].time, series.species[1].time), []
    for time, value in ((counts.time, counts.value) for counts in series.species):
        keep = np.isin(time, shared)
        index = np.searchsorted(shared, time[keep])
        means.append(np.bincount(index, value[keep]) / np.bincount(index))
    return np.array(means)


def _axis_length(columns: list[Floats]) -> float:
    """A round size above the largest value, which stays put while a slider moves the curve a little."""
    values = np.concatenate([np.zeros(1), *columns])
    top = min(1.05 * float(values[np.isfinite(values)].max()), 1e100) or 1.0
    power = math.pow(10, math.floor(math.log10(top)))
    return next(step * power for step in (1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10.01) if step * power >= top)


def _flow(curve: Curve, width: float, height: float) -> tuple[Floats, Floats, Floats]:
    steps = (np.arange(ARROWS) + 0.5) / ARROWS
    u, v = (grid.ravel() for grid in np.meshgrid(steps, steps))
    dx, dy = phase.flow(curve.model, curve.values, u * width, v * height)
    with np.errstate(all="ignore"):
        return u, v, np.arctan2(dy / height, dx / width)
