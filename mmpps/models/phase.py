"""The phase plane of two rate equations: its flow, nullclines and equilibria."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.declaration import Model, Values
from mmpps.models.formula.expression import Expression, derivative, evaluate, names, per_capita
from mmpps.models.formula.parser import parse

Kind = Literal[
    "stable-node", "unstable-node", "saddle", "stable-spiral", "unstable-spiral", "centre", "borderline"
]

# These numbers are judgements.
# Points along each side of the grid on which nullclines are traced.
_GRID = 48
# Newton's method starts at these shares of the plane's width and height, and takes at most so many steps.
_STARTS = np.array([0.02, 0.15, 0.5, 2.0])
_NEWTON_STEPS = 30
# It stops at this relative step, has found an equilibrium under the second, and two within the third share of the
# plane are one.
_SETTLED, _FOUND, _SAME_POINT = 1e-9, 1e-7, 1e-5
# A determinant under this share of its terms is 0; a trace × period under the second number makes a centre.
_ZERO_DETERMINANT, _NEUTRAL = 1e-12, 1e-6


@dataclass(frozen=True)
class Equilibrium:
    """`period` is 2π over the eigenvalues' imaginary part: the length of a small cycle around the point."""

    prey: float
    predator: float
    kind: Kind
    period: float | None


@dataclass(frozen=True)
class _Plane:
    """`shares` are the rates, divided by the state where that is `factored` out of them."""

    states: tuple[str, str]
    rates: tuple[Expression, ...]
    shares: tuple[Expression, ...]
    factored: tuple[bool, ...]

    def at(self, roots: tuple[Expression, ...], values: Values, x: Floats, y: Floats) -> list[Floats]:
        return evaluate(roots, {**values, self.states[0]: x, self.states[1]: y})

    def with_slopes(self, pair: tuple[Expression, ...]) -> tuple[Expression, ...]:
        return (*pair, *(derivative(root, name) for root in pair for name in self.states))


@lru_cache(maxsize=32)
def _plane(model: Model) -> _Plane:
    first, second = model.states
    rates = (parse(first.rate), parse(second.rate))
    shares = (per_capita(rates[0], first.name), per_capita(rates[1], second.name))
    own = tuple(share or rate for share, rate in zip(shares, rates, strict=True))
    return _Plane((first.name, second.name), rates, own, tuple(share is not None for share in shares))


def has_plane(model: Model) -> bool:
    """Whether the two densities alone set the rates."""
    return model.species == len(model.states) == 2 and not {"t", "t0"} & set(names(*_plane(model).rates))


def flow(model: Model, values: Values, x: Floats, y: Floats) -> list[Floats]:
    """dx/dt and dy/dt at the pest's densities `x` and the enemy's `y`, for the parameters `values`."""
    plane = _plane(model)
    return plane.at(plane.rates, values, x, y)


def nullclines(model: Model, values: Values, width: float, height: float) -> list[tuple[Floats, Floats]]:
    """For each species, the x and y of the curves off the axes on which it does not change, with NaN between them.

    The plane runs from 0 to the pest's density `width` and the enemy's `height`.
    """
    plane, steps = _plane(model), np.linspace(1e-4, 1, _GRID)
    x, y = np.meshgrid(steps * width, steps * height, indexing="ij")
    return [_graph(x, y, level) or _contour(x, y, level) for level in plane.at(plane.shares, values, x, y)]


def _graph(x: Floats, y: Floats, level: Floats) -> tuple[Floats, Floats] | None:
    """The usual case, done quickly: a curve that crosses each upright line of the grid once, or each level one."""
    for turned in (False, True):
        along, across, value = (y.T, x.T, level.T) if turned else (x, y, level)
        crossed = (value[:, :-1] > 0) != (value[:, 1:] > 0)
        if (crossed.sum(axis=1) != 1).any():
            continue
        i, j = np.nonzero(crossed)
        with np.errstate(all="ignore"):
            share = value[i, j] / (value[i, j] - value[i, j + 1])
        found = along[i, j], across[i, j] + share * (across[i, j + 1] - across[i, j])
        return found[::-1] if turned else found
    return None


def _contour(x: Floats, y: Floats, level: Floats) -> tuple[Floats, Floats]:
    """Marching squares: where `level` crosses 0 on the sides of each cell, then those pieces joined up."""
    above, place, level = level > 0, (x + 1j * y).ravel(), level.ravel()
    corners = above[:-1, :-1].astype(int) + above[1:, :-1] + above[1:, 1:] + above[:-1, 1:]
    i, j = np.nonzero(corners % 4)
    ring = (i * _GRID + j)[:, None] + np.array([0, _GRID, _GRID + 1, 1])
    after = np.roll(ring, -1, axis=1)
    crossed = above.ravel()[ring] != above.ravel()[after]
    first, second = np.minimum(ring, after)[crossed], np.maximum(ring, after)[crossed]
    with np.errstate(all="ignore"):
        points = place[first] + (place[second] - place[first]) * level[first] / (level[first] - level[second])
    sides = (first * _GRID**2 + second).tolist()
    where, links = dict(zip(sides, points.tolist(), strict=True)), dict[int, list[int]]()
    for a, b in zip(sides[::2], sides[1::2], strict=True):
        links.setdefault(a, []).append(b)
        links.setdefault(b, []).append(a)
    path: list[complex] = []
    for side in sorted(links, key=lambda side: len(links[side])):
        if links[side]:
            path.append(where[side])
            while links[side]:
                previous, side = side, links[side].pop()
                links[side].remove(previous)
                path.append(where[side])
            path.append(complex(math.nan, math.nan))
    return np.array(path, complex).real, np.array(path, complex).imag


def equilibria(model: Model, values: Values, width: float, height: float) -> list[Equilibrium]:
    """Found by Newton's method from a grid scaled by `width` and `height`; those with both species come first."""
    plane = _plane(model)
    xs = np.append(_STARTS, [0.0] * plane.factored[0]) * width
    ys = np.append(_STARTS, [0.0] * plane.factored[1]) * height
    x, y = (grid.ravel() for grid in np.meshgrid(xs, ys))
    on_x, on_y, roots = x > 0, y > 0, plane.with_slopes(plane.shares)
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            f, g, fx, fy, gx, gy = plane.at(roots, values, x, y)
            # A species that is absent stays so, and its equation drops out.
            f, fx, fy = np.where(on_x, (f, fx, fy), [[0], [1], [0]])
            g, gx, gy = np.where(on_y, (g, gx, gy), [[0], [0], [1]])
            determinant = fx * gy - fy * gx
            dx, dy = (fy * g - gy * f) / determinant, (gx * f - fx * g) / determinant
            away = np.abs(dx) / (x + 1e-12 * width) + np.abs(dy) / (y + 1e-12 * height)
            x, y = np.maximum(x + dx, x / 4), np.maximum(y + dy, y / 4)
            if not (away > _SETTLED).any():
                break
        slopes = np.array(plane.at(plane.with_slopes(plane.rates), values, x, y)[2:]).T
    found: list[Equilibrium] = []
    for i in np.flatnonzero((away < _FOUND) & np.isfinite(slopes).all(axis=1)):
        if not any(
            abs(x[i] - e.prey) < _SAME_POINT * width and abs(y[i] - e.predator) < _SAME_POINT * height
            for e in found
        ):
            found.append(Equilibrium(float(x[i]), float(y[i]), *_kind(*slopes[i].tolist())))
    return sorted(found, key=lambda e: (not e.predator, not e.prey, e.prey))


def _kind(a: float, b: float, c: float, d: float) -> tuple[Kind, float | None]:
    """From the eigenvalues of [[a, b], [c, d]], whose sum is its trace and whose product is its determinant."""
    trace, determinant = a + d, a * d - b * c
    if abs(determinant) <= _ZERO_DETERMINANT * (abs(a * d) + abs(b * c)):
        return "borderline", None
    if determinant < 0:
        return "saddle", None
    if trace * trace >= 4 * determinant:
        return "stable-node" if trace < 0 else "unstable-node", None
    period = 4 * math.pi / math.sqrt(4 * determinant - trace * trace)
    if abs(trace) * period < _NEUTRAL:
        return "centre", period
    return "stable-spiral" if trace < 0 else "unstable-spiral", period
