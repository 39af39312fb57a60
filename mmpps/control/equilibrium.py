"""The steady release of enemies that balances the pest at a chosen density."""

import numpy as np

from mmpps.control.system import System
from mmpps.models.formula.expression import evaluate
from mmpps.models.formula.parser import parse

# The enemies' density is sought within this factor of the pest's, either way, on a grid that is then
# narrowed to the step that holds it. Each round after the first gains two digits.
_SPAN = 1e9
_POINTS = 100
_ROUNDS = 7


def holding_rate(system: System, level: float) -> float | None:
    """The steady release u that makes `level` the pest's equilibrium: x′(level, y) = 0 and u = −y′(level, y).

    It is in the enemies' density per unit of time. For Lotka–Volterra it is (a/alpha)·(b − beta·level).
    None where no release is needed, or none would do.
    """
    model = system.model
    if not system.has_enemy or len(model.states) != 2 or level <= 0:
        return None
    rates = [parse(state.rate) for state in model.states]
    given = {
        **dict(zip(model.names, system.values, strict=True)),
        "t": system.start,
        model.states[0].name: level,
    }
    enemies = np.geomspace(1 / _SPAN, _SPAN, _POINTS) * level
    for _ in range(_ROUNDS):
        prey_rate, enemy_rate = evaluate(rates, {**given, model.states[1].name: enemies})
        if not len(turn := np.flatnonzero((prey_rate[:-1] > 0) & (prey_rate[1:] <= 0))):
            return None
        enemies, rate = (
            np.linspace(enemies[turn[0]], enemies[turn[0] + 1], _POINTS),
            -float(enemy_rate[turn[0]]),
        )
    return rate if rate > 0 else None
