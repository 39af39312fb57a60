"""What difference equations do after many steps. Importing this loads the solver."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.declaration import Model, Values
from mmpps.models.engine import solver
from mmpps.models.equilibria import equations_of

# These numbers are judgements, checked on the known cycles and chaos of the Ricker and logistic maps.
# The steps that are run, the last of them that are judged, and the longest cycle that is looked for.
_STEPS, _JUDGED, _LONGEST_CYCLE = 3000, 600, 64
# Swings under this share of the level have died; a run repeats if it does so within this share of its swings.
_DIED, _REPEATS = 1e-6, 1e-7
# Swings are lasting if those of the two halves differ by under this share; for chaos, by under this factor.
_LASTING, _BOUNDED = 0.01, 10
# The least Lyapunov exponent, for a step, that counts as chaos.
_CHAOTIC = 0.02


class LongRun(NamedTuple):
    """A "cycle" repeats every `period` steps. Lasting "swings" do not repeat, but nearby runs do not part either."""

    kind: Literal["cycle", "chaos", "swings"]
    period: int = 0


def long_run(model: Model, values: Values, start: float = 0.0, state: Sequence[float] = ()) -> LongRun | None:
    """None if the run settles, dies out, grows without bound, or is still changing its ways.

    `state`, if it is given, replaces the initial values.
    """
    times = start + np.arange(_STEPS - _JUDGED, _STEPS, dtype=np.float64)
    levels = solver.predict_states(model, values, times, start, state)
    pest = levels[0]
    if not np.isfinite(levels).all() or (swing := np.ptp(pest)) <= _DIED * np.abs(pest).max():
        return None
    for period in range(2, _LONGEST_CYCLE + 1):
        if np.abs(pest[period:] - pest[:-period]).max() <= _REPEATS * swing:
            return LongRun("cycle", period)
    smaller, larger = sorted(np.ptp(half) for half in np.split(pest, 2))
    if larger > _BOUNDED * smaller or not np.count_nonzero(np.diff(np.sign(np.diff(pest)))):
        return None
    system = equations_of(model)
    given: dict[str, Floats | float] = {**values, "t": times}
    if _lyapunov_exponent(system.jacobians(system.rates, given, levels)) > _CHAOTIC:
        return LongRun("chaos")
    return LongRun("swings") if larger < (1 + _LASTING) * smaller else None


def _lyapunov_exponent(jacobians: Floats) -> float:
    """The mean logarithm of the factor by which a step, with these Jacobians, stretches a small disturbance."""
    disturbance, total = np.ones(jacobians.shape[1]), 0.0
    for jacobian in jacobians:
        disturbance = jacobian @ disturbance
        if not 0 < (length := math.hypot(*disturbance)) < math.inf:
            return -math.inf
        disturbance, total = disturbance / length, total + math.log(length)
    return total / len(jacobians)
