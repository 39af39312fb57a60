"""What no recommended scenario or plan may do, however well it scores."""

from collections.abc import Sequence
from typing import Literal

from mmpps.control.hazards import near_extinction
from mmpps.control.setup import Action
from mmpps.control.trajectory import Trajectory

Breach = Literal["scarce", "peak", "vanishing"]

# These are judgements. No spray comes under this share of the threshold or, with none, of the untreated peak.
OF_THRESHOLD, _OF_PEAK = 0.5, 0.1
# A peak is raised if it is this many times the untreated one. A coarse grid's error is a third of that.
_RAISED = 1.01
_ROUNDING = 1e-6


def spray_floor(untreated: Trajectory, threshold: float | None, preventive: bool) -> float:
    """The least density at which the pest may be sprayed; 0 if the user allows `preventive` treatment."""
    if preventive:
        return 0.0
    return _OF_PEAK * float(untreated.prey.max()) if threshold is None else OF_THRESHOLD * threshold


def breach(
    trajectory: Trajectory, actions: Sequence[Action], untreated: Trajectory, floor: float
) -> Breach | None:
    """The first limit that a `trajectory` under `actions` breaks; None if it keeps them all.

    It may not spray a pest that is under the density `floor` ("scarce"), raise the `untreated` "peak", or rest on
    a "vanishing" pest.
    """
    # Products that go on together all meet the density that the first one does.
    met = {
        use.time: use.before[0] for use in reversed(trajectory.applications) if actions[use.action].harms_prey
    }
    if any(density < (1 - _ROUNDING) * floor for density in met.values()):
        return "scarce"
    if trajectory.prey.max() > _RAISED * untreated.prey.max():
        return "peak"
    return "vanishing" if near_extinction(trajectory, untreated) else None
