"""The equilibria of rate or difference equations, and their stability."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.declaration import Model, Values
from mmpps.models.formula.expression import ONE, Expression, derivative, evaluate, names, per_capita, variable
from mmpps.models.formula.parser import parse

Kind = Literal[
    "stable-node", "unstable-node", "saddle", "stable-spiral", "unstable-spiral", "centre", "borderline"
]
_Given = Mapping[str, Floats | float]

# These numbers are judgements.
# Newton's method starts from every combination of these shares of the states' sizes; of the second set, beyond three
# states, where the first would make thousands.
_STARTS, _FEW_STARTS = (0.02, 0.15, 0.5, 2.0), (0.3,)
_NEWTON_STEPS = 30
# It stops at this relative step, has found an equilibrium under the second, and two within the third share of the
# sizes are one. A state under the last share of its size is 0.
_SETTLED, _FOUND, _SAME_POINT, _ZERO = 1e-9, 1e-7, 1e-5, 1e-9
# A disturbance is neutral if it changes by under this share in a cycle; one that does not cycle, if its rate is under
# the second share of the fastest.
_NEUTRAL_CYCLE, _NEUTRAL_RATE = 5e-7, 1e-10


@dataclass(frozen=True)
class Equilibrium:
    """`levels` has a value for each state. The `eigenvalues` are the Jacobian's there, the least stable first.

    `period` is the length of a small cycle around the point, if the first is complex: 2π over its imaginary part
    or, for difference equations, over its argument.
    """

    levels: tuple[float, ...]
    kind: Kind
    period: float | None
    eigenvalues: tuple[complex, ...]

    @property
    def prey(self) -> float:
        return self.levels[0]

    @property
    def predator(self) -> float:
        return self.levels[1]

    @property
    def stable(self) -> bool:
        return self.kind in ("stable-node", "stable-spiral")


@dataclass(frozen=True)
class Equations:
    """A model's right-hand sides, the `rates`, as functions of its `states`.

    `changes` are 0 where a state is steady; they are divided by the state where that is `factored` out of its rate.
    """

    states: tuple[str, ...]
    rates: tuple[Expression, ...]
    changes: tuple[Expression, ...]
    factored: tuple[bool, ...]

    def at(self, roots: Sequence[Expression], given: _Given, levels: Sequence[Floats] | Floats) -> Floats:
        """[root, …], for the states' `levels` and the other names' values."""
        return np.array(evaluate(roots, {**given, **dict(zip(self.states, levels, strict=True))}))

    def jacobians(self, roots: tuple[Expression, ...], given: _Given, levels: Floats) -> Floats:
        """[point, root, state], for `levels` as [state, point]."""
        slopes = self.at(_slopes(roots, self.states), given, levels)
        return slopes.T.reshape(-1, len(roots), len(self.states))


@lru_cache(maxsize=64)
def _slopes(roots: tuple[Expression, ...], states: tuple[str, ...]) -> tuple[Expression, ...]:
    return tuple(derivative(root, name) for root in roots for name in states)


@lru_cache(maxsize=32)
def equations_of(model: Model) -> Equations:
    states, rates = tuple(s.name for s in model.states), tuple(parse(s.rate) for s in model.states)
    shares = [per_capita(rate, name) for rate, name in zip(rates, states, strict=True)]
    changes = [share or rate for share, rate in zip(shares, rates, strict=True)]
    if model.discrete:
        changes = [
            change - (ONE if share else variable(name))
            for change, share, name in zip(changes, shares, states, strict=True)
        ]
    return Equations(states, rates, tuple(changes), tuple(share is not None for share in shares))


def is_autonomous(model: Model) -> bool:
    """Whether the model is equations that do not use the time."""
    return not model.curve and not {"t", "t0"} & set(names(*equations_of(model).rates))


def equilibria(
    model: Model, values: Values, sizes: Sequence[float], signed: bool = False
) -> list[Equilibrium]:
    """Those that Newton's method finds from a grid scaled by the states' `sizes`; the more states present, the earlier.

    Ones with a state below 0 are left out, unless the states are `signed`.
    """
    system, scale = equations_of(model), np.array(sizes, dtype=np.float64)[:, None]
    shares = _STARTS if len(sizes) <= 3 else _FEW_STARTS
    grid = (*shares, 0.0, *(-share for share in shares[-2:] if signed))
    levels = _newton(system, values, np.array(list(product(grid, repeat=len(sizes)))).T * scale, scale)
    levels[np.abs(levels) < _ZERO * scale] = 0
    if not signed:
        levels = levels[:, (levels >= 0).all(axis=0)]
    found = []
    while levels.size:
        point = levels[:, :1]
        levels = levels[:, (np.abs(levels - point) >= _SAME_POINT * scale).any(axis=0)]
        if np.isfinite(jacobian := system.jacobians(system.rates, values, point)[0]).all():
            found.append(Equilibrium(tuple(point[:, 0].tolist()), *_stability(jacobian, model.discrete)))
    return sorted(found, key=lambda e: (e.levels.count(0), [not level for level in e.levels], e.levels))


def _newton(system: Equations, values: Values, levels: Floats, scale: Floats) -> Floats:
    """The roots that are reached from the columns of `levels`. A state that starts above 0 stays so."""
    absent = (levels == 0) & np.array(system.factored)[:, None]
    positive, identity = levels > 0, np.eye(len(levels))
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            # A species that is absent stays so, and its equation drops out.
            change = np.where(absent, 0, system.at(system.changes, values, levels))
            slopes = system.jacobians(system.changes, values, levels)
            slopes = np.where(absent.T[:, :, None] | absent.T[:, None, :], identity, slopes)
            determinant = np.linalg.det(slopes)
            lost = ~np.isfinite(determinant) | (determinant == 0)
            slopes[lost], change[:, lost] = identity, np.nan
            step = -np.linalg.solve(slopes, change.T[:, :, None])[:, :, 0].T
            away = (np.abs(step) / (np.abs(levels) + _SAME_POINT * scale)).sum(axis=0)
            levels = np.where(positive, np.maximum(levels + step, levels / 4), levels + step)
            if not (away > _SETTLED).any():
                break
    return np.asarray(levels[:, away < _FOUND])


def _stability(jacobian: Floats, discrete: bool) -> tuple[Kind, float | None, tuple[complex, ...]]:
    """A disturbance grows as e^(λt), or as λ^t = e^(t·ln λ) in difference equations, where the modulus decides."""

    def rate(root: complex) -> complex:
        return root if not discrete else cmath.log(root) if root else complex(-math.inf)

    roots = sorted(map(complex, np.linalg.eigvals(jacobian)), key=lambda root: (-rate(root).real, -root.imag))
    first, last = rate(roots[0]), rate(roots[-1])
    kind: Kind
    if roots[0].imag:
        period = 2 * math.pi / first.imag
        if abs(first.real) * period < _NEUTRAL_CYCLE:
            kind = "centre" if len(roots) == 2 and not discrete else "borderline"
        else:
            kind = "stable-spiral" if first.real < 0 else "unstable-spiral"
        return kind, period, tuple(roots)
    neutral = _NEUTRAL_RATE * (1 if discrete else max(map(abs, roots)))
    if abs(first.real) <= neutral:
        kind = "borderline"
    else:
        kind = "stable-node" if first.real < 0 else "saddle" if last.real < -neutral else "unstable-node"
    return kind, None, tuple(roots)
