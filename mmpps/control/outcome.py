"""What a trajectory comes to: its peak, pest-days, time above the threshold, and money."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.economics import cost_of, damage
from mmpps.control.setup import Action, Economics
from mmpps.control.trajectory import Trajectory, local_maxima

Peak = tuple[float, float]
"""A time and a density."""

# Guards against rounding: the least mean excess in a step, as a share of its highest, so that any time above
# the threshold counts for something; and the share within which two peaks are equally high.
_LEAST_EXCESS = 1e-9
_SAME_HEIGHT = 1e-7
# The growth rate is read where the pest is above its peak divided by this, and over steps that are at least
# this share of the longest, since a very short one magnifies the integrator's error. Judgements.
_GROWTH_PEAK_DIVISOR = 20
_GROWTH_LEAST_STEP = 1e-3


@dataclass(frozen=True)
class Outcome:
    """A scenario's figures over the period. What needs an enemy, a threshold or a price is None without it.

    `pest_days` is the area under the pest's curve, in density × the axis's unit of time, and `excess` the part
    of it above the threshold. `rises` are the times at which the pest rises through the threshold.
    `net_return` is the crop's value, less the `damage` and the `cost` of the treatments. `excess_ahead` is the
    part of the excess that a plan could still change, and `aftermath` is as in the function of that name.
    """

    prey_peak: float
    peak_time: float
    pest_days: float
    action_times: tuple[float, ...]
    predator_peak: float | None
    predator_left: float | None
    rises: tuple[float, ...]
    time_above: float | None
    excess: float | None
    cost: float | None
    damage: float | None
    net_return: float | None
    excess_ahead: float | None
    aftermath: float

    def charge(self, untreated: "Outcome") -> float:
        """The pest-days charged for the pest left at the end: its aftermath beyond the `untreated` field's."""
        return max(self.aftermath - untreated.aftermath, 0.0)


def outcome_of(
    trajectory: Trajectory,
    actions: Sequence[Action],
    threshold: float | None,
    economics: Economics,
    since: float,
    week: float,
) -> Outcome:
    """The figures of a `trajectory` that was simulated under `actions`.

    `threshold` is a density, and `since` the time from which the excess over it is still ahead. `week` is as
    for `cost_of`.
    """
    peak_time, peak = highest_peak(trajectory.times, trajectory.prey)
    pest_days = float(trajectory.pest_days[-1])
    cost = total_cost(trajectory, actions, economics, week)
    lost, value = damage(economics, pest_days), economics.crop_value
    rises, time_above, excess = ((), None, None) if threshold is None else exceedance(trajectory, threshold)
    late = threshold is not None and since > trajectory.times[0]
    return Outcome(
        prey_peak=peak,
        peak_time=peak_time,
        pest_days=pest_days,
        action_times=tuple(application.time for application in trajectory.applications),
        predator_peak=None if trajectory.predator is None else float(trajectory.predator.max()),
        predator_left=None if trajectory.predator is None else float(trajectory.predator[-1]),
        rises=rises,
        time_above=time_above,
        excess=excess,
        cost=cost,
        damage=lost,
        net_return=None if value is None or lost is None or cost is None else value - lost - cost,
        excess_ahead=exceedance(trajectory, threshold or 0.0, since)[2] if late else excess,
        aftermath=aftermath(trajectory, threshold or 0.0),
    )


def aftermath(trajectory: Trajectory, threshold: float) -> float:
    """The pest-days above `threshold` that follow the period with no more treatment; 0 with no continuation.

    They count in full just after the end, and ever less until one more period has passed:
    ∫ max(pest − threshold, 0)·(1 − (t − end)/period) dt. The fading is a judgement. It leaves no edge for a plan
    to push an outbreak over.
    """
    if (later := trajectory.continuation) is None:
        return 0.0
    start, end = trajectory.times[0], trajectory.times[-1]
    weight = np.maximum(1 - (later.times - end) / (end - start), 0)
    return float(np.trapezoid(np.maximum(later.prey - threshold, 0) * weight, later.times))


def total_cost(
    trajectory: Trajectory, actions: Sequence[Action], economics: Economics, week: float
) -> float | None:
    """The cost of every use of `actions` in the `trajectory`; None if one that was used has no price."""
    end = float(trajectory.times[-1])
    costs = [
        cost_of(actions[use.action], economics, end - use.time, week, use.released)
        for use in trajectory.applications
    ]
    known = [cost for cost in costs if cost is not None]
    return float(sum(known)) if len(known) == len(costs) else None


def exceedance(
    trajectory: Trajectory, threshold: float, since: float = -np.inf
) -> tuple[tuple[float, ...], float, float]:
    """The times at which the pest rises through `threshold`, its time above it, and its pest-days above it.

    The last is ∫ max(pest − threshold, 0) dt. Only what comes after the time `since` is counted. In a step
    that crosses the threshold, the pest is taken to change linearly.
    """
    times, over = trajectory.times, trajectory.prey - threshold
    high, low = np.maximum(over[:-1], over[1:]), np.minimum(over[:-1], over[1:])
    if not len(steps := np.flatnonzero((high > 0) & (times[1:] >= since))):
        return (), 0.0, 0.0
    high, low, length = high[steps], low[steps], times[steps + 1] - times[steps]
    lasting = length * high / (high - np.minimum(low, 0))
    whole = trajectory.pest_days[steps + 1] - trajectory.pest_days[steps] - threshold * length
    area = np.maximum(np.where(low >= 0, whole, lasting * high / 2), _LEAST_EXCESS * lasting * high)
    counted = (
        np.minimum((times[steps + 1] - since) / np.maximum(length, 1e-300), 1) if since > times[0] else 1
    )
    rises = (times[steps + 1] - lasting)[over[steps] <= 0]
    return tuple(rises.tolist()), float((lasting * counted).sum()), float((area * counted).sum())


def cycle_length(trajectory: Trajectory) -> float | None:
    """The time between the pest's first two peaks after the last action, looking on past the period."""
    free = trajectory.times > (trajectory.applications[-1].time if trajectory.applications else -np.inf)
    times, prey = trajectory.times[free], trajectory.prey[free]
    if later := trajectory.continuation:
        times, prey = np.append(times, later.times[1:]), np.append(prey, later.prey[1:])
    peaks = [i for i in local_maxima(prey) if 0 < i < len(prey) - 1]
    return float(times[peaks[1]] - times[peaks[0]]) if len(peaks) > 1 else None


def growth_rate(untreated: Trajectory) -> float:
    """The pest's highest per-capita rate, Δ ln N/Δt, while it is at a twentieth of its peak or more."""
    prey, length = untreated.prey, np.diff(untreated.times)
    common = np.minimum(prey[:-1], prey[1:]) > prey.max() / _GROWTH_PEAK_DIVISOR
    seen = common & (length > _GROWTH_LEAST_STEP * length.max())
    return float((np.log(prey[1:][seen] / prey[:-1][seen]) / length[seen]).max()) if seen.any() else 0.0


def highest_peak(times: Floats, level: Floats) -> Peak:
    """When the density `level` is first at its highest, and that density.

    The peaks of a steady cycle differ only by rounding, so the first of them is taken.
    """
    top = float(level.max())
    first = int(np.argmax(level >= top - _SAME_HEIGHT * abs(top)))
    while first + 1 < len(level) and level[first + 1] > level[first]:
        first += 1
    return float(times[first]), top
