"""Closed orbits of two rate equations, from the first-return (Poincaré) map. Importing this loads the solver."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.declaration import Model, Values
from mmpps.models.engine import solver
from mmpps.models.engine.tape import model_tape
from mmpps.models.equilibria import Equilibrium, equations_of

# These numbers are judgements, checked on Lotka–Volterra and on either side of known Hopf points.
# Orbits are started above an equilibrium by these multiples of the enemy's level there. The second set tests a centre.
_HEIGHTS, _CENTRE_HEIGHTS = np.geomspace(0.01, 30, 11), (0.1, 0.4, 1.0)
# An orbit that comes back within this share of its level is closed. The integrator misses by about a hundredth of it.
_CLOSED = 1e-6
# A return is sought in stretches that double from this many of the orbit's time scales, at so many points in each.
_FIRST_STRETCH, _STRETCHES, _POINTS = 1.5, 6, 160
# The integrator's steps in one stretch, the steps of false position, and the equilibria searched around. They keep the
# search within a frame or two of a slider's drag.
_MOST_STEPS, _ROOT_STEPS, _MOST_EQUILIBRIA = 2500, 16, 3
# Points along a closed orbit as it is drawn.
_DRAWN_POINTS = 600


@dataclass(frozen=True, eq=False)
class ClosedOrbit:
    """One turn, as [species, point], which takes the time `period`."""

    path: Floats
    period: float


@dataclass(frozen=True, eq=False)
class LimitCycle(ClosedOrbit):
    """A closed orbit that its neighbours wind onto, if it is `stable`, or else away from."""

    stable: bool


class _Return(NamedTuple):
    """When an orbit came back to the line on which it started, and by how much it missed its start, as a share."""

    time: float
    miss: float


class _Flow:
    def __init__(self, model: Model, values: Values, sizes: Sequence[float]) -> None:
        self._run = partial(solver.run, model_tape(model), solver.vector(model, values))
        self._system, self._values, self._sizes = equations_of(model), values, np.array(sizes)

    def velocity(self, point: Floats) -> Floats:
        """In the plane's own sizes for a unit of time."""
        return np.asarray(self._system.at(self._system.rates, self._values, point) / self._sizes)

    def follow(self, point: Floats, length: float, points: int = _POINTS) -> Floats:
        """[point, species], at even steps over this `length` of time."""
        path = self._run(np.linspace(0, length, points), state=point, most_steps=_MOST_STEPS)[:, 0]
        path[0] = point
        return path

    def turn(self, point: Floats, period: float) -> Floats:
        path = self.follow(point, period, _DRAWN_POINTS)
        path[-1] = point
        return path.T

    def first_return(self, point: Floats, axis: int, time_scale: float) -> _Return | None:
        """The next time that the orbit from `point` passes its level of the species `axis`, in the same direction."""
        heading, other = np.sign(self.velocity(point)[axis]), 1 - axis
        state, elapsed, length, narrowings = point, 0.0, _FIRST_STRETCH * time_scale, 2
        for _ in range(_STRETCHES + narrowings):
            path, step = self.follow(state, length), length / (_POINTS - 1)
            side = heading * (path[:, axis] - point[axis])
            crossings = np.flatnonzero((side[:-1] < 0) & (side[1:] >= 0))
            if not len(crossings):
                if not (np.abs(path[-1] - path[_POINTS // 2]) > 0).any():
                    break
                state, elapsed, length = path[-1], elapsed + length, 2 * length
                continue
            at = int(crossings[0])
            if not narrowings:
                share = side[at] / (side[at] - side[at + 1])
                level = path[at, other] + share * (path[at + 1, other] - path[at, other])
                size = max(abs(point[other]), 0.01 * self._sizes[other])
                return _Return(elapsed + (at + share) * step, float(level - point[other]) / size)
            # A little over one step, so that the integrator's error cannot move the crossing out of it.
            state, elapsed, length, narrowings = path[at], elapsed + at * step, 1.1 * step, narrowings - 1
        return None


def closed_orbit(
    model: Model, values: Values, start: Sequence[float], sizes: Sequence[float]
) -> ClosedOrbit | None:
    """The orbit through the densities `start`, if it comes back to them. `sizes` are those of the plane."""
    flow, point = _Flow(model, values, sizes), np.array(start)
    speeds = np.abs(flow.velocity(point))
    if not 0 < speeds.max() < math.inf:
        return None
    back = flow.first_return(point, int(speeds.argmax()), 1 / speeds.max())
    if back is None or abs(back.miss) > _CLOSED:
        return None
    path = flow.turn(point, back.time)
    # Close to a weakly damped equilibrium any orbit misses by little, but not by little beside its own size.
    wide = (np.ptp(path, axis=1) / sizes).max() * _CLOSED > abs(back.miss) / 10
    return ClosedOrbit(path, back.time) if wide else None


def cycles_around(
    model: Model, values: Values, found: Sequence[Equilibrium], sizes: Sequence[float]
) -> tuple[list[Equilibrium], list[LimitCycle]]:
    """The equilibria `found`, with any centre that is so only to first order made borderline; and the limit cycles.

    Every closed orbit surrounds an equilibrium that is no saddle, and so crosses the line that runs up from it. A limit
    cycle lies between two orbits from that line of which one comes back higher and the other lower. Around a true
    centre all come back where they began. Two cycles very near each other, or a tiny one, can be missed.
    """
    flow, factored = _Flow(model, values, sizes), equations_of(model).factored
    checked, cycles = list(found), list[LimitCycle]()
    for index, point in enumerate(found[:_MOST_EQUILIBRIA]):
        on_an_axis = any(own and not level for own, level in zip(factored, point.levels, strict=True))
        if on_an_axis or point.kind == "saddle" or not math.prod(point.eigenvalues):
            continue
        ray = _Ray(flow, point, abs(point.predator) or sizes[1] / 2)
        if point.kind == "centre":
            if all(abs(back.miss) <= _CLOSED for _, back in ray.returns(_CENTRE_HEIGHTS)):
                continue
            checked[index] = replace(point, kind="borderline")
        for cycle in ray.limit_cycles():
            if not any(math.isclose(cycle.period, known.period, rel_tol=1e-4) for known in cycles):
                cycles.append(cycle)
    return checked, cycles


class _Ray:
    """The line up from an equilibrium, on which heights are in multiples of `unit`."""

    def __init__(self, flow: _Flow, point: Equilibrium, unit: float) -> None:
        self._flow, self._point, self._unit = flow, point, unit
        self._time_scale = 2 * math.pi / math.sqrt(abs(math.prod(point.eigenvalues)))

    def _start(self, height: float) -> Floats:
        return np.array([self._point.prey, self._point.predator + height * self._unit])

    def _return(self, height: float) -> _Return | None:
        return self._flow.first_return(self._start(height), 0, self._time_scale)

    def returns(self, heights: Sequence[float] | Floats) -> Iterator[tuple[float, _Return]]:
        """Up to the first orbit that does not come back."""
        for height in heights:
            if (back := self._return(height)) is None:
                return
            yield height, back

    def limit_cycles(self) -> Iterator[LimitCycle]:
        misses = ((height, back.miss) for height, back in self.returns(_HEIGHTS) if abs(back.miss) > _CLOSED)
        for inner, outer in pairwise(misses):
            if inner[1] * outer[1] < 0 and (root := self._root(inner, outer)):
                height, period = root
                yield LimitCycle(self._flow.turn(self._start(height), period), period, inner[1] > 0)

    def _root(self, old: tuple[float, float], new: tuple[float, float]) -> tuple[float, float] | None:
        """The height and period of the closed orbit between two (height, miss), by the Illinois method.

        None if the miss only jumps from one sign to the other, as it does across a saddle's separatrix.
        """
        for _ in range(_ROOT_STEPS):
            height = (old[0] * new[1] - new[0] * old[1]) / (new[1] - old[1])
            if (back := self._return(height)) is None:
                break
            if abs(back.miss) < _CLOSED / 10:
                return height, back.time
            old, new = new if back.miss * new[1] < 0 else (old[0], old[1] / 2), (height, back.miss)
        return None
