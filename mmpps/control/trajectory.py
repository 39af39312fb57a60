"""The course of the populations through a scenario."""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats, Ints

# A second difference under this share of the density is the integrator's error: ten times its finest tolerance.
_RIPPLE = 1e-9


@dataclass(frozen=True)
class Application:
    """One use of the action at index `action`. `before` and `after` hold the pest's density, then any enemy's.

    `released` is the density of enemies that it added at once.
    """

    time: float
    action: int
    before: tuple[float, ...]
    after: tuple[float, ...]
    released: float = 0.0


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The densities and the pest-days so far. A time repeats where an action makes them jump.

    `stalled` holds the threshold actions that left the pest above their level and had no interval after which
    to try again. `continuation` is what follows the period with no further action.
    """

    times: Floats
    prey: Floats
    predator: Floats | None
    pest_days: Floats
    applications: tuple[Application, ...] = ()
    stalled: frozenset[int] = frozenset()
    continuation: "Trajectory | None" = None


def local_maxima(level: Floats) -> Ints:
    """The indices at which `level` has a peak that is more than the integrator's ripple. Its ends count."""
    padded = np.concatenate([[-np.inf], level, [-np.inf]])
    before, after = padded[:-2], padded[2:]
    sharp = 2 * level - before - after > _RIPPLE * np.abs(level)
    return np.flatnonzero((level > before) & (level >= after) & sharp)
