"""Plans that a grower can follow with no model: treat at a level, release or top up at each visit, release steadily."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from mmpps.control.limits import OF_THRESHOLD
from mmpps.control.outcome import Peak, growth_rate, highest_peak
from mmpps.control.presets import dated, rounded, snapped, triggered
from mmpps.control.results import Assessment
from mmpps.control.setup import Action

Plan = tuple[Action, ...]

# These are judgements. The shares of a preset's release that are tried.
RELEASES = (1.0, 0.8, 0.6, 0.4, 0.2)
# Further levels at which to treat: as shares of the threshold in a preventive plan, and of the untreated peak
# where there is no threshold.
_PREVENTIVE_LEVELS, _PEAK_LEVELS = (0.5, 0.25), (0.75, 0.5, 0.25)
# The levels to which enemies are topped up, as multiples of their untreated mean. At that mean they only just
# hold a cycling pest.
_TOP_UPS = (1.25, 1.5, 2.0)
# Visits are a week apart if the period has this many weeks, else the period divided by this.
_LEAST_WEEKS, _VISITS = 4, 15
# Growth is read at this many times. From this share of the fastest it is as fast, so that of a cycle's equal
# rises the first is taken.
_GROWTH_POINTS, _AS_FAST = 801, 0.98
_LEVEL_DIGITS, _RELEASE_DIGITS = 2, 4
# Rounding to two digits can raise a level by 5%.
_IN_TIME = 0.95


def sized(preset: Action, size: float) -> Action:
    """The release `preset`, with its enemies and any price of its own multiplied by the share `size`."""
    release, rate = (
        rounded(amount * size, _RELEASE_DIGITS) for amount in (preset.release, preset.release_rate)
    )
    return replace(preset, release=release, release_rate=rate, cost=preset.cost and preset.cost * size)


@dataclass(frozen=True)
class Rules:
    """The rules that can be made of `presets`, within the search of the assessment `a`.

    With a threshold each begins when the pest nears it, so the end of the period cannot move the first treatment.
    """

    a: Assessment
    presets: Sequence[Action]

    @property
    def most(self) -> int:
        return self.a.setup.search.treatments

    @property
    def sprays(self) -> list[Action]:
        return [preset for preset in self.presets if preset.harms_prey]

    @cached_property
    def visit(self) -> float:
        """The time between visits to the field."""
        week = self.a.system.axis.week
        length = self.a.until - self.a.system.start
        return week if week <= length / _LEAST_WEEKS else rounded(length / _VISITS, 1)

    def plain(self) -> list[Plan]:
        """The threshold rule with each preset: treat when the pest reaches it. Those that spare enemies lead."""
        if self.a.threshold is None:
            return []
        presets = sorted(
            self.presets, key=lambda p: (self.a.system.has_enemy and p.harms_predator, not p.harms_prey)
        )
        return [self.on_need(preset, self.a.threshold, self.most) for preset in presets]

    def every_rule(self) -> Iterator[Plan]:
        """Sprays at a level, releases, and each such spray with each such release."""
        for spray, level, count in product(self.sprays, self._spray_levels, self._counts(self.most)):
            yield self.on_need(spray, level, count)
        yield from self._releases(self.most)
        for spray, count in product(self.sprays, self._counts(self.most - 1)):
            sprayed = self.on_need(spray, self._spray_levels[-1], count)
            yield from (sprayed + released for released in self._releases(self.most - count))

    def on_need(self, preset: Action, level: float, count: int) -> Plan:
        """`preset` whenever the pest passes the density `level`, up to `count` times, a least interval apart.

        If the pest is there already, the first has a date.
        """
        a, lead, interval = self.a, self.a.setup.economics.lead_time, preset.min_interval or self.visit
        count = min(count, preset.max_times or count)
        rule = replace(triggered(preset, level, lead), min_interval=interval, max_times=count)
        if a.running and a.scouting and a.scouting.event:
            return (replace(rule, not_before=max(a.earliest, a.scouting.event.time + interval)),)
        if self._reached(level) > a.earliest:
            return (replace(rule, not_before=a.earliest if a.earliest > a.system.start else None),)
        first = dated(preset, min(a.earliest + lead, a.until))
        rest = replace(rule, max_times=count - 1, not_before=a.earliest + max(interval, lead))
        return (first, rest) if count > 1 else (first,)

    @property
    def first_date(self) -> float | None:
        """From when a plan may begin on a date of its own choosing; None if it must begin with a rule.

        With no threshold that is when the pest grows fastest, the time that Prajneshu (1998) advises.
        """
        if self.a.setup.search.preventive:
            return self.a.earliest
        if self.a.threshold is not None:
            return None
        return self._fastest_growth[0] if self._fastest_growth else self.a.earliest

    @cached_property
    def _fastest_growth(self) -> Peak | None:
        """When the untreated pest first grows fastest, and its density then; None if that is not in the period."""
        course = self.a.untreated.trajectory
        parts = (course, course.continuation or course)
        times = np.linspace(self.a.earliest, 2 * self.a.until - self.a.earliest, _GROWTH_POINTS)
        prey = np.where(times <= self.a.until, *(np.interp(times, part.times, part.prey) for part in parts))
        if (growth := np.diff(prey)).max() <= 0:
            return None
        time, _ = highest_peak(times[1:], np.minimum(growth, _AS_FAST * growth.max()))
        return (time, float(np.interp(time, times, prey))) if time < self.a.until else None

    def _reached(self, level: float) -> float:
        """The first time from the earliest on at which the untreated pest is at `level`; infinite if never."""
        a, course = self.a, self.a.untreated.trajectory
        if (a.due and a.scouting and a.scouting.mean >= level) or (
            a.system.reliable and np.interp(a.earliest, course.times, course.prey) >= level
        ):
            return a.earliest
        later = course.times[(course.times > a.earliest) & (course.prey >= level)]
        return float(later[0]) if len(later) else math.inf

    @cached_property
    def _spray_levels(self) -> tuple[float, ...]:
        """The threshold and, to stay under it, the density one lead time before. Releases go with the last."""
        a, lead = self.a, self.a.setup.economics.lead_time
        if a.threshold is None and self._fastest_growth and not a.setup.search.preventive:
            return (rounded(self._fastest_growth[1], _LEVEL_DIGITS),)
        if a.threshold is None:
            return self._shares(a.untreated.outcome.prey_peak, _PEAK_LEVELS)
        early = self._shares(a.threshold, _PREVENTIVE_LEVELS) if a.setup.search.preventive else ()
        if a.goal != "threshold" or not lead:
            return *early, a.threshold
        share = _IN_TIME * math.exp(-max(growth_rate(a.untreated.trajectory), 0) * lead)
        in_time = rounded(share * a.threshold, _LEVEL_DIGITS)
        return *early, a.threshold, max(in_time, OF_THRESHOLD * a.threshold)

    @property
    def _release_levels(self) -> tuple[float, ...]:
        """Enemies act slowly, so their release may begin at half the threshold; or at once, if preventive."""
        a = self.a
        if a.threshold is None:
            return 0.0, *self._shares(a.untreated.outcome.prey_peak, _PEAK_LEVELS[-1:])
        return *([0.0] * a.setup.search.preventive), OF_THRESHOLD * a.threshold, a.threshold

    @staticmethod
    def _shares(whole: float, shares: Sequence[float]) -> tuple[float, ...]:
        return tuple(rounded(share * whole, _LEVEL_DIGITS) for share in shares)

    @staticmethod
    def _counts(most: int) -> list[int]:
        return sorted({count for count in (1, 2, most // 2, most) if 0 < count <= most}, reverse=True)

    def _releases(self, most: int) -> Iterator[Plan]:
        """Steady; at each visit; at each that finds the pest over a level; or at each that finds too few enemies."""
        a = self.a
        releases = (preset for preset in self.presets if not preset.harms_prey)
        for preset, size, level in product(releases, RELEASES, self._release_levels):
            if (begin := self._reached(level) + a.setup.economics.lead_time) >= a.until:
                continue
            release = sized(preset, size)
            if release.release_rate:
                yield self.on_need(release, level, 1)
                continue
            interval = preset.min_interval or self.visit
            if not preset.max_times:
                yield self.on_need(_steady(release, interval, a.until - begin), level, 1)
            first = dated(release, max(snapped(a.system, a.until, begin), a.earliest))
            for count in self._counts(min(most, preset.max_times or most)):
                yield self.on_need(release, level, count)
                if count > 1:
                    yield (replace(first, every=interval, max_times=count),)
            for enemies in self._top_ups if size == 1 and preset.top_up_to is None else ():
                count = min(most, preset.max_times or most)
                yield (replace(first, every=interval, max_times=count, top_up_to=enemies),)

    @cached_property
    def _top_ups(self) -> tuple[float, ...]:
        enemies = self.a.untreated.trajectory.predator
        return () if enemies is None or not enemies.any() else self._shares(float(enemies.mean()), _TOP_UPS)


def _steady(release: Action, interval: float, length: float) -> Action:
    """As many enemies as one `release` in every `interval`, but spread evenly over the time `length`."""
    cost = release.cost and release.cost * math.ceil(length / interval)
    return replace(
        release,
        release=0.0,
        top_up_to=None,
        release_rate=rounded(release.release / interval, _RELEASE_DIGITS),
        cost=cost,
    )
