"""The phase plane of two equations: its flow and nullclines."""

import math

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.declaration import Model, Values
from mmpps.models.equilibria import equations_of, is_autonomous

Span = tuple[float, float]

# Points along each side of the grid on which nullclines are traced. A judgement.
_GRID = 48


def has_plane(model: Model) -> bool:
    """Whether two densities alone set the rates, or the next generation."""
    return len(model.states) == 2 and is_autonomous(model)


def flow(model: Model, values: Values, x: Floats, y: Floats) -> Floats:
    """dx/dt and dy/dt at the pest's densities `x` and the enemy's `y`, for the parameters `values`."""
    system = equations_of(model)
    return system.at(system.rates, values, (x, y))


def nullclines(model: Model, values: Values, across: Span, up: Span) -> list[tuple[Floats, Floats]]:
    """For each species, the x and y of the curves off the axes on which it does not change, with NaN between them.

    The plane spans the pest's densities `across` and the enemy's `up`.
    """
    system, steps = equations_of(model), np.linspace(1e-4, 1, _GRID)
    x, y = np.meshgrid(*(low + steps * (high - low) for low, high in (across, up)), indexing="ij")
    return [
        _graph(x, y, level) or _contour(x, y, level) for level in system.at(system.changes, values, (x, y))
    ]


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
