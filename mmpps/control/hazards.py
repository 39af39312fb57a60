"""Ways in which a scenario is worse than its figures make it look."""

from dataclasses import dataclass

import numpy as np

from mmpps.control.outcome import Peak, highest_peak
from mmpps.control.trajectory import Trajectory

# These are judgements. A peak counts as higher than another if it is this many times as high.
RESURGENCE = 1.1
# An outbreak is put off if it comes within this share of the period after the end, and passes the threshold
# or this share of the untreated peak. That share also parts a cycle's peaks from its troughs.
_SOON = 0.5
_OUTBREAK = 0.5
# The pest is near extinction under this share of the untreated density, if its natural troughs are also
# this many times higher.
NEAR_EXTINCTION = 1e-4
_TROUGH_RATIO = 10
# A kill of exactly 1 − NEAR_EXTINCTION must not be flagged by rounding.
_SLACK = 0.999


@dataclass(frozen=True)
class Hazards:
    """Each is a time and a density, or None if it does not arise.

    `resurgence` is a peak after treating that is over 10% above any of the untreated pest's. `postponed` is
    an outbreak soon after the period. `near_extinction` is a density too low for the model to be believed.
    """

    resurgence: Peak | None = None
    postponed: Peak | None = None
    near_extinction: Peak | None = None


def hazards(trajectory: Trajectory, untreated: Trajectory, threshold: float | None) -> Hazards:
    """The hazards of a treated `trajectory`, against the `untreated` one of the same system and period.

    An outbreak that is put off shows only if both have a continuation. `threshold` is a density.
    """
    if not trajectory.applications:
        return Hazards()
    return Hazards(
        _resurgence(trajectory, untreated),
        _postponed(trajectory, untreated, threshold),
        near_extinction(trajectory, untreated),
    )


def _resurgence(trajectory: Trajectory, untreated: Trajectory) -> Peak | None:
    after = trajectory.times > trajectory.applications[0].time
    peak = highest_peak(trajectory.times[after], trajectory.prey[after]) if after.any() else (0.0, 0.0)
    return peak if peak[1] > RESURGENCE * untreated.prey.max() else None


def _postponed(trajectory: Trajectory, untreated: Trajectory, threshold: float | None) -> Peak | None:
    if not (trajectory.continuation and untreated.continuation):
        return None
    soon = trajectory.times[-1] + _SOON * (trajectory.times[-1] - trajectory.times[0])
    later, anyway = (
        highest_peak(rest.times[rest.times <= soon], rest.prey[rest.times <= soon])
        for rest in (trajectory.continuation, untreated.continuation)
    )
    outbreak = min(_OUTBREAK * untreated.prey.max(), np.inf if threshold is None else threshold)
    return later if later[1] > max(RESURGENCE * max(anyway[1], trajectory.prey[-1]), outbreak) else None


def near_extinction(trajectory: Trajectory, untreated: Trajectory) -> Peak | None:
    """The lowest point at which the pest is under 1/10,000 of the `untreated` one, and far under its troughs.

    A model has no insects arriving from outside and lets a fraction of one breed, so it says nothing there.
    """
    usual = untreated.prey
    if trajectory.prey.min() >= NEAR_EXTINCTION * usual.max():
        return None
    trough = usual[: np.flatnonzero(usual >= _OUTBREAK * usual.max())[-1] + 1].min()
    usual_then = np.interp(trajectory.times, untreated.times, usual)
    floor = np.minimum(_SLACK * NEAR_EXTINCTION * usual_then, trough / _TROUGH_RATIO)
    if not len(low := np.flatnonzero(trajectory.prey < floor)):
        return None
    lowest = low[trajectory.prey[low].argmin()]
    return float(trajectory.times[lowest]), float(trajectory.prey[lowest])
