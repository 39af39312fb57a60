"""Looks for the best plan among rules and dates, first at the estimates and then across their uncertainty."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from mmpps.control.limits import breach
from mmpps.control.measure import Score
from mmpps.control.presets import dated, snapped, time_step
from mmpps.control.results import Assessment
from mmpps.control.rules import RELEASES, Plan, sized
from mmpps.control.setup import Action
from mmpps.control.simulate import SegmentCache, simulate_coarse
from mmpps.control.system import System
from mmpps.control.trajectory import Trajectory
from mmpps.errors import InputError
from mmpps.work import Progress, quiet

# How widely the search looks: judgements between speed and thoroughness.
_MOST_DAYS = 2000
# The days tried for a first treatment and for one added to a plan, and the most that are added.
_FIRST_DAYS, _ADDED_DAYS, _MOST_ADDED = 40, 16, 4
# The plans that are extended in each round.
_LEADERS = 3
# The period is divided by this for the longest move of a date.
_MOVE_DIVISOR = 20
_ROUNDING = 1e-9


class Trial(NamedTuple):
    """A plan's `score` at the estimates, and the treatments that it comes to there, each with its date."""

    score: Score
    made: Plan


REFUSED = Trial(Score(True, math.inf, math.inf, math.inf), ())


@dataclass
class Planner:
    """Scores plans by the measure of the assessment `a`, and adds dated `presets` to them."""

    a: Assessment
    presets: Sequence[Action]
    progress: Progress = quiet
    share_done: float = 0.0
    _trials: dict[Plan, Trial] = field(default_factory=dict)
    _cache: SegmentCache = field(default_factory=dict)

    def __post_init__(self) -> None:
        a = self.a
        self.step = step = time_step(a.system.axis, a.until - a.system.start)
        step *= math.ceil((a.until - a.earliest) / step / _MOST_DAYS) or 1
        later = {snapped(a.system, a.until, day) for day in np.arange(a.earliest, a.until + step, step)}
        self.days = [a.earliest, *sorted(day for day in later if a.earliest < day < a.until)]
        self.untreated = self._course(a.system, (), self._cache)
        self.baseline = a.measure.outcome(self.untreated, ())

    def _course(self, system: System, plan: Plan, cache: SegmentCache) -> Trajectory:
        self.progress(self.share_done)
        return simulate_coarse(system, plan, self.a.until, cache, look_ahead=True)

    def spaced(self, count: int, since: float = -math.inf) -> list[float]:
        """Up to `count` days, evenly spread from the time `since` to the last."""
        days = [day for day in self.days if day >= since]
        return sorted({days[round(k)] for k in np.linspace(0, len(days) - 1, count) if days})

    def trial(self, plan: Plan) -> Trial:
        """`REFUSED` if the plan breaks a limit, comes too often or cannot be simulated."""
        if plan not in self._trials:
            self._trials[plan] = self._tried(plan)
        return self._trials[plan]

    def score(self, plan: Plan) -> Score:
        return self.trial(plan).score

    def _tried(self, plan: Plan) -> Trial:
        a = self.a
        if self._undoes_itself(plan):
            return REFUSED
        try:
            course = self._course(a.system, plan, self._cache)
        except InputError:
            return REFUSED
        uses = [(use.time, plan[use.action]) for use in course.applications]
        if len(uses) > a.setup.search.treatments or self._crowded(uses):
            return REFUSED
        if breach(course, plan, self.untreated, a.spray_floor):
            return REFUSED
        score = a.measure.score(a.measure.outcome(course, plan), self.baseline)
        return Trial(score, tuple(dated(action, time) for time, action in uses))

    def kills_at_once(self, plan: Plan) -> bool:
        """Whether `plan` keeps to the limits, and kills some of the pest as soon as a treatment can be made."""
        soonest = self.a.earliest + self.a.setup.economics.lead_time
        return any(x.harms_prey and (x.at or 0.0) <= soonest + self.step for x in self.trial(plan).made)

    def _undoes_itself(self, plan: Plan) -> bool:
        """Whether it releases enemies and also kills them, though a spray that spares them is at hand."""
        return (
            any(action.releases for action in plan)
            and any(action.harms_predator for action in plan)
            and any(preset.harms_prey and not preset.harms_predator for preset in self.presets)
        )

    def _crowded(self, uses: Sequence[tuple[float, Action]]) -> bool:
        """Whether two sprays, or two releases, come together or within a preset's least interval."""
        least = {preset.name: preset.min_interval for preset in self.presets}
        for sprays in (True, False):
            alike = [(time, least.get(x.name, 0.0)) for time, x in uses if x.harms_prey == sprays]
            for (first, one), (second, other) in pairwise(alike):
                if second - first <= max(one, other) * (1 - _ROUNDING):
                    return True
        return False

    def leading(self, plans: Iterable[Plan], count: int) -> list[Plan]:
        """The `count` best of `plans` that treat at all, and differ in what they come to."""
        kept: dict[Plan, Plan] = {}
        for plan in sorted(plans, key=self.score):
            if len(kept) < count and (made := self.trial(plan).made):
                kept.setdefault(made, plan)
        return list(kept.values())

    def with_dates(self, openings: Sequence[Plan], since: float) -> list[Plan]:
        """Good plans that add dated treatments, one at a time, to `openings`; or to nothing, for an empty one.

        None is added before the time `since`, or before an opening's first treatment. The outcome has many local
        optima in the dates, so each is tried over the whole period before it is refined.
        """
        found: list[Plan] = []
        leaders = {opening: opening for opening in openings}
        for _ in range(min(self.a.setup.search.treatments, _MOST_ADDED)):
            longer = {
                plan: opening
                for leader, opening in leaders.items()
                for plan in self._extended(leader, self._begins(opening, since))
            }
            leaders = {
                self._refined(plan, len(longer[plan]), self._begins(longer[plan], since)): longer[plan]
                for plan in self.leading(longer, _LEADERS)
            }
            found += leaders
        return found

    def _begins(self, opening: Plan, since: float) -> float:
        return max([since, *(action.at or 0.0 for action in self.trial(opening).made[:1])])

    def _extended(self, plan: Plan, since: float) -> Iterator[Plan]:
        if len(self.trial(plan).made) < self.a.setup.search.treatments:
            for day, preset in product(
                self.spaced(_ADDED_DAYS if plan else _FIRST_DAYS, since), self.presets
            ):
                yield (*plan, dated(preset, day))

    def _refined(self, plan: Plan, fixed: int, since: float) -> Plan:
        """With the treatments after the first `fixed` moved, by ever shorter steps, and their releases resized."""
        reach = max(len(self.days) // _MOVE_DIVISOR, 1)
        while reach:
            before = plan
            for k in range(fixed, len(plan)):
                changes = self._changes(plan[k], reach, since)
                plan = min((plan, *((*plan[:k], x, *plan[k + 1 :]) for x in changes)), key=self.score)
            plan = min((plan, *self._resized(plan, fixed)), key=self.score)
            reach = reach // 2 if plan == before else reach
        return plan

    def _resized(self, plan: Plan, fixed: int) -> Iterator[Plan]:
        """With all releases after the first `fixed` treatments at one size: a size may pay only if each has it."""
        for preset, size in product((p for p in self.presets if not p.harms_prey), RELEASES):
            added = (x if x.harms_prey else dated(sized(preset, size), x.at or 0.0) for x in plan[fixed:])
            yield (*plan[:fixed], *added)

    def _changes(self, action: Action, reach: int, since: float) -> Iterator[Action]:
        at = self.days.index(action.at or 0.0)
        for k in (at - reach, at + reach):
            if 0 <= k < len(self.days) and self.days[k] >= since:
                yield replace(action, at=self.days[k])
        for preset in self.presets:
            for size in (1.0,) if preset.harms_prey else RELEASES:
                yield dated(preset if preset.harms_prey else sized(preset, size), self.days[at])

    def figures(self, system: System, plans: Sequence[Plan]) -> list[float] | None:
        """The goal's figure under another `system`, untreated and then for each of `plans`.

        A plan that cannot be simulated there counts as no treatment. None if not even that can be.
        """
        measure, cache = self.a.measure, SegmentCache()
        outcomes = []
        for plan in ((), *plans):
            try:
                outcomes.append(measure.outcome(self._course(system, plan, cache), plan))
            except InputError:
                if not outcomes:
                    return None
                outcomes.append(outcomes[0])
        return [measure.score(outcome, outcomes[0]).figure for outcome in outcomes]
