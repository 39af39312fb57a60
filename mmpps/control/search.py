"""Looks for the best days and sizes of a few treatments.

The outcome has many local optima in the days, so single treatments and pairs are tried over the whole
period. Further ones are added to the best plans so far. The leaders are then improved by moves that shrink
to one step.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement, pairwise, product
from typing import NamedTuple

import numpy as np

from mmpps.control.economics import cost_of, damage
from mmpps.control.hazards import near_extinction
from mmpps.control.outcome import Score, exceedance, total_cost
from mmpps.control.presets import dated, rounded, snapped, time_step
from mmpps.control.setup import Action, Economics, Goal
from mmpps.control.simulate import SegmentCache, simulate, simulate_coarse
from mmpps.control.system import System
from mmpps.control.trajectory import Trajectory
from mmpps.errors import InputError
from mmpps.work import Progress, quiet

DOSES = (1.0, 0.75, 0.5)
RELEASES = tuple(twentieths / 20 for twentieths in range(20, 0, -1))
# A further treatment must take this share off the untreated objective, to be worth a trip to the field. A
# judgement. Where the trip is priced, it need only gain more than numerical error.
_WORTHWHILE = 0.01
_WORTHWHILE_IF_PRICED = 1e-4

# How widely the search looks: judgements between speed and thoroughness. The tests hold its plans of one and
# two treatments to those of brute force.
_MOST_DAYS = 2000
# The days tried for a first treatment, for one added to a plan, and for a pair (shared among the presets).
_FIRST_DAYS, _ADDED_DAYS, _PAIR_DAYS = 60, 20, 60
# The plans improved, by their number of treatments (the last for any more), and those that are then extended.
_STARTS = (6, 6, 3, 2)
_LEADERS = 3
# The period is divided by these for the gap within which two plans are alike, and for the longest move.
_ALIKE_DIVISOR, _MOVE_DIVISOR = 15, 20
# A preset's number of sizes is divided by this for the largest change of size in one move.
_RESIZE_DIVISOR = 5
# These find the least release to 1/4096 of its size.
_BISECTIONS = 12

# A coarse peak may be 0.3% low, so one above this share of the threshold is simulated in full.
_NEAR_THRESHOLD = 0.995
_ROUNDING = 1e-9
_RELEASE_DIGITS = 4


class Treatment(NamedTuple):
    """Indices into a search's days and presets, and a share of the preset's size."""

    day: int
    preset: int
    size: float


Plan = tuple[Treatment, ...]

_REFUSED: Score = (math.inf, math.inf, math.inf)


def sized(preset: Action, size: float) -> Action:
    """`preset` with its releases, and its dose if that kills or is priced, multiplied by the share `size`."""
    dose = preset.dose * size if preset.harms_prey or preset.cost is not None else preset.dose
    release, rate = (
        rounded(amount * size, _RELEASE_DIGITS) for amount in (preset.release, preset.release_rate)
    )
    return replace(preset, dose=dose, release=release, release_rate=rate)


@dataclass
class Planner:
    """Scores and searches plans made of `presets`, on the `days` from `earliest` to `until`.

    `set_aside` is the best score among the plans that were refused for all but wiping the pest out.
    """

    system: System
    presets: Sequence[Action]
    earliest: float
    until: float
    goal: Goal
    threshold: float | None
    economics: Economics
    progress: Progress = quiet
    set_aside: Score = _REFUSED
    _share_done: float = 0.0
    _scores: dict[Plan, Score] = field(default_factory=dict)
    _cache: SegmentCache = field(default_factory=dict)
    _actions: dict[Treatment, Action] = field(default_factory=dict)

    def __post_init__(self) -> None:
        step = time_step(self.system.axis, self.until - self.system.start)
        step *= math.ceil((self.until - self.earliest) / step / _MOST_DAYS) or 1
        later = {
            snapped(self.system, self.until, day) for day in np.arange(self.earliest, self.until + step, step)
        }
        self.days = [self.earliest, *sorted(day for day in later if self.earliest < day < self.until)]
        self.untreated = simulate_coarse(self.system, (), self.until)
        self.priced = all(cost_of(preset, self.economics, 0) is not None for preset in self.presets)

    def actions(self, plan: Plan) -> tuple[Action, ...]:
        """The plan as dated actions."""
        for t in plan:
            if t not in self._actions:
                self._actions[t] = dated(sized(self.presets[t.preset], t.size), self.days[t.day])
        return tuple(self._actions[t] for t in plan)

    def sizes(self, preset: int) -> tuple[float, ...]:
        """The shares at which the preset of this index may be used, the largest first."""
        action = self.presets[preset]
        return (1.0,) if action.set_prey is not None else DOSES if action.harms_prey else RELEASES

    def spaced(self, count: int) -> list[int]:
        """The indices of up to `count` days, evenly spread from the first to the last."""
        return sorted({round(day) for day in np.linspace(0, len(self.days) - 1, count).tolist()})

    def score(self, plan: Plan) -> Score:
        """The plan's score, the least being best; infinite if it is not allowed or cannot be believed."""
        if plan not in self._scores:
            self.progress(self._share_done)
            self._scores[plan] = self._simulated_score(plan) if self._allowed(plan) else _REFUSED
        return self._scores[plan]

    def score_of(self, trajectory: Trajectory, actions: Sequence[Action]) -> Score:
        """The score of a `trajectory` under `actions`. Excess over the threshold counts from `earliest` on."""
        pest_days = float(trajectory.pest_days[-1])
        effort = (
            (total_cost(trajectory, actions, self.economics) or 0.0)
            if self.priced
            else len(trajectory.applications)
        )
        if self.goal == "cost":
            return (damage(self.economics, pest_days) or 0.0) + effort, effort, pest_days
        if self.goal == "threshold":
            return exceedance(trajectory, self.threshold or 0.0, self.earliest)[2], effort, pest_days
        return pest_days, effort, pest_days

    def _allowed(self, plan: Plan) -> bool:
        if not all(0 <= t.day < len(self.days) for t in plan) or len({t[:2] for t in plan}) < len(plan):
            return False
        for sprays in (True, False):
            alike = [t for t in plan if self.presets[t.preset].harms_prey == sprays]
            for first, second in pairwise(alike):
                least = max(self.presets[first.preset].min_interval, self.presets[second.preset].min_interval)
                if self.days[second.day] - self.days[first.day] < least * (1 - _ROUNDING):
                    return False
        return True

    def _simulated_score(self, plan: Plan) -> Score:
        actions = self.actions(plan)
        try:
            trajectory = simulate_coarse(self.system, actions, self.until, self._cache)
            score = self.score_of(trajectory, actions)
            # A grid can miss the tip of a peak, and "stays under" has to be true.
            if self.goal == "threshold" and score[0] == 0 and self._nears_threshold(trajectory):
                score = self.score_of(simulate(self.system, actions, self.until, self.threshold), actions)
        except InputError:
            return _REFUSED
        if near_extinction(trajectory, self.untreated):
            self.set_aside = min(self.set_aside, score)
            return _REFUSED
        return score

    def _nears_threshold(self, trajectory: Trajectory) -> bool:
        return bool(
            (
                trajectory.prey[trajectory.times > self.earliest] > _NEAR_THRESHOLD * (self.threshold or 0.0)
            ).any()
        )

    def best(self, most: int, *, thorough: bool = True) -> Plan:
        """The best plan of up to `most` treatments; it is empty if none beats doing nothing.

        A search that is not `thorough` tries no pairs, and improves only one plan of each length.
        """
        chosen: Plan = ()
        leaders: list[Plan] = [()]
        margin = _WORTHWHILE_IF_PRICED if self.goal == "cost" else _WORTHWHILE
        for count in range(1, most + 1):
            if self.goal == "threshold" and self.score(chosen)[0] == 0 and not (self.priced and chosen):
                break
            self._share_done = (count - 1) / most
            starts = self._starts(leaders, count, thorough)
            self._share_done = (count - 0.5) / most
            if not (leaders := self._distinct([self._improved(plan) for plan in starts], _LEADERS)):
                break
            new, old = self.score(leaders[0]), self.score(chosen)
            if new < old and (new[0] == 0 or new[0] < old[0] - margin * self.score(())[0]):
                chosen = leaders[0]
        return self._trimmed(chosen)

    def _starts(self, leaders: Iterable[Plan], count: int, thorough: bool) -> list[Plan]:
        """The plans of `count` treatments that are worth improving. `leaders` have one treatment fewer."""
        trials = list(self._extended(leaders, _FIRST_DAYS if count == 1 else _ADDED_DAYS))
        if count == 2 and thorough:
            trials += self._pairs()
        return self._distinct(trials, _STARTS[min(count, len(_STARTS)) - 1] if thorough else 1)

    def _extended(self, plans: Iterable[Plan], days: int) -> Iterator[Plan]:
        for plan, day, preset in product(plans, self.spaced(days), range(len(self.presets))):
            sizes = self.sizes(preset)
            for size in {sizes[0], sizes[len(sizes) // 2], sizes[-1]} if not plan else {sizes[0]}:
                yield tuple(sorted((*plan, Treatment(day, preset, size))))

    def _pairs(self) -> Iterator[Plan]:
        kinds = range(len(self.presets))
        days = self.spaced(round(_PAIR_DAYS / len(kinds)))
        for (first, second), (one, other) in product(
            combinations_with_replacement(days, 2), product(kinds, kinds)
        ):
            yield tuple(sorted((Treatment(first, one, 1.0), Treatment(second, other, 1.0))))

    def _distinct(self, plans: Iterable[Plan], count: int) -> list[Plan]:
        """The best few that are not the same treatments on nearly the same days."""
        near, kept = len(self.days) / _ALIKE_DIVISOR, list[Plan]()
        for plan in sorted(dict.fromkeys(plans), key=self.score):
            if len(kept) == count or self.score(plan) == _REFUSED:
                break
            pairings = (zip(plan, other, strict=True) for other in kept)
            if not any(
                all(a.preset == b.preset and abs(a.day - b.day) <= near for a, b in p) for p in pairings
            ):
                kept.append(plan)
        return kept

    def _improved(self, plan: Plan) -> Plan:
        reach = max(len(self.days) // _MOVE_DIVISOR, 1)
        while reach:
            before = plan
            for index in range(len(plan)):
                plan = min((plan, *self._neighbours(plan, index, reach)), key=self.score)
            reach = reach // 2 if plan == before else reach
        return plan

    def _neighbours(self, plan: Plan, index: int, reach: int) -> Iterator[Plan]:
        """One treatment moved, resized, both, or swapped; or moved with those before or after it."""
        day, preset, size = plan[index]
        sizes, rest = self.sizes(preset), plan[:index] + plan[index + 1 :]
        at, stride = sizes.index(size), min(reach, len(sizes) // _RESIZE_DIVISOR) or 1
        near = {size, sizes[max(at - stride, 0)], sizes[min(at + stride, len(sizes) - 1)]}
        changes = [Treatment(day + shift, preset, other) for shift in (-reach, 0, reach) for other in near]
        changes += [Treatment(day, other, 1.0) for other in range(len(self.presets))]
        yield from (tuple(sorted((*rest, change))) for change in changes)
        for shift, run in product((-reach, reach), (range(index + 1), range(index, len(plan)))):
            yield tuple(sorted(t._replace(day=t.day + shift) if k in run else t for k, t in enumerate(plan)))

    def _trimmed(self, plan: Plan) -> Plan:
        """Cuts each release to the least that still keeps the pest under the threshold."""
        if self.goal != "threshold" or not self.priced or self.score(plan)[0] > 0:
            return plan
        for i, treatment in enumerate(plan):
            low = 0.0
            for _ in range(_BISECTIONS if self.sizes(treatment.preset) == RELEASES else 0):
                size = (low + plan[i].size) / 2
                smaller = (*plan[:i], treatment._replace(size=size), *plan[i + 1 :])
                plan, low = (smaller, low) if self.score(smaller) < self.score(plan) else (plan, size)
        return plan
