"""What a path comes to, and what to beware of in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.economics import cost_of, crop_value, damage
from mmpps.control.setup import Action, Economics, Goal
from mmpps.control.simulate import Path, turns

Score = tuple[float, float, float]
"""What is to be least, then the effort, then the pest-days."""
Peak = tuple[float, float]
"""A time and a density."""

RESURGENCE = 1.1
SCARCE = 1e-4


@dataclass(frozen=True)
class Outcome:
    """A scenario's figures over the period. `excess` is the pest-days above the threshold.

    What needs an enemy, a threshold or a price is None without it.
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


@dataclass(frozen=True)
class Hazards:
    """Ways in which a scenario is worse than it looks.

    `resurgence` is a peak after treating that is over 10% above any of the untreated pest's. `postponed` is
    an outbreak soon after the period. `scarcest` is a density too low for the model to be believed.
    """

    resurgence: Peak | None = None
    postponed: Peak | None = None
    scarcest: Peak | None = None


def measure(path: Path, actions: Sequence[Action], threshold: float | None, economics: Economics) -> Outcome:
    (peak_time, peak), pest_days = _peak(path.times, path.prey), float(path.pest_days[-1])
    cost, lost, value = (
        total_cost(path, actions, economics),
        damage(economics, pest_days),
        crop_value(economics),
    )
    rises, time_above, excess = ((), None, None) if threshold is None else above(path, threshold)
    return Outcome(
        prey_peak=peak,
        peak_time=peak_time,
        pest_days=pest_days,
        action_times=tuple(firing.time for firing in path.firings),
        predator_peak=None if path.predator is None else float(path.predator.max()),
        predator_left=None if path.predator is None else float(path.predator[-1]),
        rises=rises,
        time_above=time_above,
        excess=excess,
        cost=cost,
        damage=lost,
        net_return=None if value is None or lost is None or cost is None else value - lost - cost,
    )


def total_cost(path: Path, actions: Sequence[Action], economics: Economics) -> float | None:
    costs = [cost_of(actions[f.action], economics, float(path.times[-1]) - f.time) for f in path.firings]
    known = [cost for cost in costs if cost is not None]
    return float(sum(known)) if len(known) == len(costs) else None


def above(path: Path, threshold: float, since: float = -np.inf) -> tuple[tuple[float, ...], float, float]:
    """When the pest rises through `threshold`; its time and pest-days above it, from `since` on."""
    times, over = path.times, path.prey - threshold
    high, low = np.maximum(over[:-1], over[1:]), np.minimum(over[:-1], over[1:])
    if not len(steps := np.flatnonzero((high > 0) & (times[1:] >= since))):
        return (), 0.0, 0.0
    high, low, length = high[steps], low[steps], times[steps + 1] - times[steps]
    lasting = length * high / (high - np.minimum(low, 0))
    whole = path.pest_days[steps + 1] - path.pest_days[steps] - threshold * length
    area = np.maximum(np.where(low >= 0, whole, lasting * high / 2), 1e-9 * lasting * high)
    counted = (
        np.minimum((times[steps + 1] - since) / np.maximum(length, 1e-300), 1) if since > times[0] else 1
    )
    rises = (times[steps + 1] - lasting)[over[steps] <= 0]
    return tuple(rises.tolist()), float((lasting * counted).sum()), float((area * counted).sum())


def score(outcome: Outcome, goal: Goal, priced: bool) -> Score:
    """Among equals the cheaper wins if every treatment is `priced`, else the one with fewer treatments."""
    effort = (outcome.cost or 0.0) if priced else float(len(outcome.action_times))
    if goal == "cost":
        return (outcome.damage or 0.0) + (outcome.cost or 0.0), effort, outcome.pest_days
    return (outcome.pest_days if goal == "pest-days" else outcome.excess or 0.0), effort, outcome.pest_days


def hazards(path: Path, untreated: Path, threshold: float | None) -> Hazards:
    if not path.firings:
        return Hazards()
    usual = float(untreated.prey.max())
    after = path.times > path.firings[0].time
    highest = _peak(path.times[after], path.prey[after]) if after.any() else (0.0, 0.0)
    resurgence = highest if highest[1] > RESURGENCE * usual else None
    postponed = None
    if path.sequel and untreated.sequel:
        soon = path.times[-1] + (path.times[-1] - path.times[0]) / 2
        later, anyway = (
            _peak(p.times[p.times <= soon], p.prey[p.times <= soon]) for p in (path.sequel, untreated.sequel)
        )
        matters = min(usual / 2, np.inf if threshold is None else threshold)
        if later[1] > max(RESURGENCE * max(anyway[1], path.prey[-1]), matters):
            postponed = later
    return Hazards(resurgence, postponed, scarcest(path, untreated))


def scarcest(path: Path, untreated: Path) -> Peak | None:
    """The lowest point at which the pest is under 1/10,000 of the untreated one, and far under its troughs.

    A model has no insects arriving from outside and lets a fraction of one breed, so it says nothing there.
    """
    usual = untreated.prey
    if path.prey.min() >= SCARCE * usual.max():
        return None
    trough = usual[: np.flatnonzero(usual >= usual.max() / 2)[-1] + 1].min()
    floor = np.minimum(0.999 * SCARCE * np.interp(path.times, untreated.times, usual), trough / 10)
    if not len(low := np.flatnonzero(path.prey < floor)):
        return None
    lowest = low[path.prey[low].argmin()]
    return float(path.times[lowest]), float(path.prey[lowest])


def cycle_length(path: Path) -> float | None:
    """The time between the pest's first two peaks after the last action, looking on into the sequel."""
    free = path.times > (path.firings[-1].time if path.firings else -np.inf)
    times, prey = path.times[free], path.prey[free]
    if path.sequel:
        times, prey = np.append(times, path.sequel.times[1:]), np.append(prey, path.sequel.prey[1:])
    peaks = [i for i in turns(prey) if 0 < i < len(prey) - 1]
    return float(times[peaks[1]] - times[peaks[0]]) if len(peaks) > 1 else None


def growth_rate(untreated: Path) -> float:
    """The pest's highest per-capita rate while it is at a twentieth of its peak or more."""
    prey, length = untreated.prey, np.diff(untreated.times)
    seen = (np.minimum(prey[:-1], prey[1:]) > prey.max() / 20) & (length > 1e-3 * length.max())
    return float((np.log(prey[1:][seen] / prey[:-1][seen]) / length[seen]).max()) if seen.any() else 0.0


def _peak(times: Floats, level: Floats) -> Peak:
    """The highest density, and when it first comes: the peaks of a steady cycle differ only by rounding."""
    top = float(level.max())
    first = int(np.argmax(level >= top - 1e-7 * abs(top)))
    while first + 1 < len(level) and level[first + 1] > level[first]:
        first += 1
    return float(times[first]), top
