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
from mmpps.control.outcome import Score, above, scarcest, total_cost
from mmpps.control.presets import dated, snapped, time_step
from mmpps.control.setup import Action, Economics, Goal
from mmpps.control.simulate import Memo, Path, simulate, sketch
from mmpps.control.system import System
from mmpps.errors import InputError
from mmpps.work import Progress, quiet

DOSES = (1.0, 0.75, 0.5)
RELEASES = tuple(twentieths / 20 for twentieths in range(20, 0, -1))
# A further treatment must take this share off the untreated figure, to be worth a trip to the field.
_WORTHWHILE = 0.01


class Treatment(NamedTuple):
    """Indices into a search's days and presets, and a share of the preset's size."""

    day: int
    preset: int
    size: float


Plan = tuple[Treatment, ...]

_REFUSED: Score = (math.inf, math.inf, math.inf)


def sized(preset: Action, size: float) -> Action:
    dose = preset.dose * size if preset.harms_prey or preset.cost is not None else preset.dose
    release, rate = (float(f"{amount * size:.4g}") for amount in (preset.release, preset.release_rate))
    return replace(preset, dose=dose, release=release, release_rate=rate)


@dataclass
class Planner:
    """`set_aside` is the best merit among the plans that were refused for all but wiping the pest out."""

    system: System
    presets: Sequence[Action]
    earliest: float
    until: float
    goal: Goal
    threshold: float | None
    economics: Economics
    progress: Progress = quiet
    set_aside: Score = _REFUSED
    _share: float = 0.0
    _known: dict[Plan, Score] = field(default_factory=dict)
    _memo: Memo = field(default_factory=dict)
    _actions: dict[Treatment, Action] = field(default_factory=dict)

    def __post_init__(self) -> None:
        step = time_step(self.system.axis, self.until - self.system.start)
        step *= math.ceil((self.until - self.earliest) / step / 2000) or 1
        later = {
            snapped(self.system, self.until, day) for day in np.arange(self.earliest, self.until + step, step)
        }
        self.days = [self.earliest, *sorted(day for day in later if self.earliest < day < self.until)]
        self.untreated = sketch(self.system, (), self.until)
        self.priced = all(cost_of(preset, self.economics, 0) is not None for preset in self.presets)

    def actions(self, plan: Plan) -> tuple[Action, ...]:
        for t in plan:
            if t not in self._actions:
                self._actions[t] = dated(sized(self.presets[t.preset], t.size), self.days[t.day])
        return tuple(self._actions[t] for t in plan)

    def sizes(self, preset: int) -> tuple[float, ...]:
        action = self.presets[preset]
        return (1.0,) if action.set_prey is not None else DOSES if action.harms_prey else RELEASES

    def spaced(self, count: int) -> list[int]:
        return sorted({round(day) for day in np.linspace(0, len(self.days) - 1, count).tolist()})

    def merit(self, plan: Plan) -> Score:
        if plan not in self._known:
            self.progress(self._share)
            self._known[plan] = self._tried(plan) if self._allowed(plan) else _REFUSED
        return self._known[plan]

    def judged(self, path: Path, actions: Sequence[Action]) -> Score:
        pest_days = float(path.pest_days[-1])
        effort = (total_cost(path, actions, self.economics) or 0.0) if self.priced else len(path.firings)
        if self.goal == "cost":
            return (damage(self.economics, pest_days) or 0.0) + effort, effort, pest_days
        if self.goal == "threshold":
            return above(path, self.threshold or 0.0, self.earliest)[2], effort, pest_days
        return pest_days, effort, pest_days

    def _allowed(self, plan: Plan) -> bool:
        if not all(0 <= t.day < len(self.days) for t in plan) or len({t[:2] for t in plan}) < len(plan):
            return False
        for sprays in (True, False):
            alike = [t for t in plan if self.presets[t.preset].harms_prey == sprays]
            for first, second in pairwise(alike):
                least = max(self.presets[first.preset].min_interval, self.presets[second.preset].min_interval)
                if self.days[second.day] - self.days[first.day] < least * (1 - 1e-9):
                    return False
        return True

    def _tried(self, plan: Plan) -> Score:
        actions = self.actions(plan)
        try:
            path = sketch(self.system, actions, self.until, self._memo)
            merit = self.judged(path, actions)
            # A grid can miss the tip of a peak, and "stays under" has to be true.
            if self.goal == "threshold" and merit[0] == 0 and self._grazes(path):
                merit = self.judged(simulate(self.system, actions, self.until, self.threshold), actions)
        except InputError:
            return _REFUSED
        if scarcest(path, self.untreated):
            self.set_aside = min(self.set_aside, merit)
            return _REFUSED
        return merit

    def _grazes(self, path: Path) -> bool:
        return bool((path.prey[path.times > self.earliest] > 0.995 * (self.threshold or 0.0)).any())

    def best(self, most: int, *, thorough: bool = True) -> Plan:
        """The best plan of up to `most` treatments; it is empty if none beats doing nothing."""
        chosen: Plan = ()
        leaders: list[Plan] = [()]
        margin = 1e-4 if self.goal == "cost" else _WORTHWHILE
        for count in range(1, most + 1):
            if self.goal == "threshold" and self.merit(chosen)[0] == 0 and not (self.priced and chosen):
                break
            self._share = (count - 1) / most
            trials = list(self._extended(leaders, 60 if count == 1 else 20))
            if count == 2 and thorough:
                trials += self._pairs()
            starts = self._distinct(trials, (6 if count < 3 else 3 if count == 3 else 2) if thorough else 1)
            self._share = (count - 0.5) / most
            if not (leaders := self._distinct([self._improved(plan) for plan in starts], 3)):
                break
            new, old = self.merit(leaders[0]), self.merit(chosen)
            if new < old and (new[0] == 0 or new[0] < old[0] - margin * self.merit(())[0]):
                chosen = leaders[0]
        return self._trimmed(chosen)

    def _extended(self, plans: Iterable[Plan], days: int) -> Iterator[Plan]:
        for plan, day, preset in product(plans, self.spaced(days), range(len(self.presets))):
            sizes = self.sizes(preset)
            for size in {sizes[0], sizes[len(sizes) // 2], sizes[-1]} if not plan else {sizes[0]}:
                yield tuple(sorted((*plan, Treatment(day, preset, size))))

    def _pairs(self) -> Iterator[Plan]:
        kinds = range(len(self.presets))
        days = self.spaced(round(60 / len(kinds)))
        for (first, second), (one, other) in product(
            combinations_with_replacement(days, 2), product(kinds, kinds)
        ):
            yield tuple(sorted((Treatment(first, one, 1.0), Treatment(second, other, 1.0))))

    def _distinct(self, plans: Iterable[Plan], count: int) -> list[Plan]:
        """The best few that are not the same treatments on nearly the same days."""
        near, kept = len(self.days) / 15, list[Plan]()
        for plan in sorted(dict.fromkeys(plans), key=self.merit):
            if len(kept) == count or self.merit(plan) == _REFUSED:
                break
            pairings = (zip(plan, other, strict=True) for other in kept)
            if not any(
                all(a.preset == b.preset and abs(a.day - b.day) <= near for a, b in p) for p in pairings
            ):
                kept.append(plan)
        return kept

    def _improved(self, plan: Plan) -> Plan:
        reach = max(len(self.days) // 20, 1)
        while reach:
            before = plan
            for index in range(len(plan)):
                plan = min((plan, *self._neighbours(plan, index, reach)), key=self.merit)
            reach = reach // 2 if plan == before else reach
        return plan

    def _neighbours(self, plan: Plan, index: int, reach: int) -> Iterator[Plan]:
        """One treatment moved, resized, both, or swapped; or moved with those before or after it."""
        day, preset, size = plan[index]
        sizes, rest = self.sizes(preset), plan[:index] + plan[index + 1 :]
        at, stride = sizes.index(size), min(reach, len(sizes) // 5) or 1
        near = {size, sizes[max(at - stride, 0)], sizes[min(at + stride, len(sizes) - 1)]}
        changes = [Treatment(day + shift, preset, other) for shift in (-reach, 0, reach) for other in near]
        changes += [Treatment(day, other, 1.0) for other in range(len(self.presets))]
        yield from (tuple(sorted((*rest, change))) for change in changes)
        for shift, run in product((-reach, reach), (range(index + 1), range(index, len(plan)))):
            yield tuple(sorted(t._replace(day=t.day + shift) if k in run else t for k, t in enumerate(plan)))

    def _trimmed(self, plan: Plan) -> Plan:
        """Cuts each release to the least that still keeps the pest under the threshold."""
        if self.goal != "threshold" or not self.priced or self.merit(plan)[0] > 0:
            return plan
        for i, treatment in enumerate(plan):
            low = 0.0
            for _ in range(12 if self.sizes(treatment.preset) == RELEASES else 0):
                size = (low + plan[i].size) / 2
                smaller = (*plan[:i], treatment._replace(size=size), *plan[i + 1 :])
                plan, low = (smaller, low) if self.merit(smaller) < self.merit(plan) else (plan, size)
        return plan
