"""Scenarios side by side: what each comes to, which is best, and how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mmpps.arrays import Floats
from mmpps.control.economics import InjuryLevel, missing_prices, release_count
from mmpps.control.hazards import Hazards
from mmpps.control.limits import OF_THRESHOLD, Breach, spray_floor
from mmpps.control.measure import Measure, Score
from mmpps.control.outcome import Outcome, exceedance
from mmpps.control.presets import dated, time_step
from mmpps.control.scouting import Scouting
from mmpps.control.setup import Action, ControlSetup, Economics, Goal, Scenario
from mmpps.control.system import System
from mmpps.control.trajectory import Trajectory
from mmpps.models.builtin.aphid import IMMIGRATION
from mmpps.models.declaration import Model

# These are judgements. Below this share of the draws, being ahead is not a recommendation.
CLEAR_WIN = 0.7
# A plan that was tuned to the estimates must beat no treatment in this share of the draws to be trusted.
CLEAR_HELP = 0.9
# A chance of passing the threshold that is small enough to accept.
SMALL_RISK = 0.1
# A change in pest-days of under this share is called none.
LEAST_CHANGE = 0.02
# The pest is scarce while its untreated peak is over this many times its density.
_SCARCE_RATIO = 10
# The curve has lost the field if the last count is this many times as high, and at half the threshold or more.
_STRAYED_RATIO = 4
# A period lies far beyond the counts if it runs on past them by this share of their span.
_FAR_BEYOND = 0.25

# Relative differences that are put down to numerical error: between a treatment's time and a crossing's, and
# between the time above the threshold and the whole period.
_SAME_TIME = 1e-3
_ROUNDING = 1e-9

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """95% ranges over draws from the fit's uncertainty. `band` holds the times, then the pest's two limits.

    `gain` is the net return above that of the untreated field, draw by draw, and `first_rise` is over the
    draws in which the pest rises through the threshold. `chance_above` is the share of draws in which it is
    ever above it, `share_best` that in which this scenario is the best, and `share_better` that in which it
    beats no treatment.
    """

    band: tuple[Floats, Floats, Floats]
    prey_peak: Range
    pest_days: Range
    time_above: Range | None
    first_rise: Range | None
    first_action: Range | None
    net_return: Range | None
    gain: Range | None
    chance_above: float | None
    share_best: float
    share_better: float


@dataclass(frozen=True, eq=False)
class ScenarioResult:
    """One scenario, simulated. `baseline` is the untreated field's outcome. One with a `breach` cannot be best."""

    system: System
    scenario: Scenario
    trajectory: Trajectory
    outcome: Outcome
    baseline: Outcome
    hazards: Hazards
    breach: Breach | None
    cycle_length: float | None
    uncertainty: Uncertainty | None = None

    @property
    def gain(self) -> float | None:
        """The net return above the untreated field's; None unless both are priced."""
        own, untreated = self.outcome.net_return, self.baseline.net_return
        return None if own is None or untreated is None else own - untreated

    @property
    def charge(self) -> float:
        """The pest-days that it is charged for the pest that it leaves at the end."""
        return self.outcome.charge(self.baseline)

    @property
    def treatments(self) -> tuple[Action, ...]:
        """What its actions come to at the estimates: each use, with its date."""
        return tuple(
            dated(self.scenario.actions[use.action], use.time) for use in self.trajectory.applications
        )

    @property
    def idle_actions(self) -> tuple[Action, ...]:
        """Those that are never set off at the estimates, and so are only a reserve."""
        used = {use.action for use in self.trajectory.applications}
        return tuple(action for index, action in enumerate(self.scenario.actions) if index not in used)

    @property
    def changes_little(self) -> bool:
        """Whether it treats, and yet the pest passes the threshold and has much the same pest-days as untreated."""
        own, plain = self.outcome.pest_days, self.baseline.pest_days
        return (
            bool(self.outcome.action_times)
            and self.exceeds_threshold
            and abs(own - plain) < LEAST_CHANGE * plain
        )

    @property
    def harms_enemies(self) -> bool:
        used = (self.scenario.actions[use.action] for use in self.trajectory.applications)
        return self.system.has_enemy and any(action.harms_predator for action in used)

    def waits_past(self, time: float, *, to_kill: bool = False) -> bool:
        """Whether it makes no treatment until over a day or so after `time`; if `to_kill`, none that kills."""
        actions, uses = self.scenario.actions, self.trajectory.applications
        times = (use.time for use in uses if actions[use.action].harms_prey or not to_kill)
        step = time_step(self.system.axis, float(self.trajectory.times[-1]) - self.system.start)
        return min(times, default=math.inf) > time + step

    @property
    def win_in_doubt(self) -> bool:
        """Whether it comes first in under `CLEAR_WIN` of the draws. With no draws, no doubt is known."""
        return self.uncertainty is not None and self.uncertainty.share_best < CLEAR_WIN

    @property
    def help_in_doubt(self) -> bool:
        """Whether it beats no treatment in under `CLEAR_HELP` of the draws."""
        return self.uncertainty is not None and self.uncertainty.share_better < CLEAR_HELP

    @property
    def exceeds_threshold(self) -> bool:
        """Whether the pest is ever above the threshold, at the estimates."""
        return bool(self.outcome.time_above)

    @property
    def may_exceed_threshold(self) -> bool:
        """Whether the pest stays under at the estimates, but passes in over `SMALL_RISK` of the draws."""
        risk = self.uncertainty.chance_above if self.uncertainty else None
        return (risk or 0) > SMALL_RISK and not self.exceeds_threshold

    @property
    def always_above_threshold(self) -> bool:
        period = float(self.trajectory.times[-1]) - self.system.start
        return (self.outcome.time_above or 0) > period * (1 - _ROUNDING)

    @property
    def treats_scarce_pest(self) -> bool:
        """Whether the first kill comes while the pest is scarce, in a model that leaves out new arrivals."""
        kills = (use for use in self.trajectory.applications if self.scenario.actions[use.action].harms_prey)
        if (first := next(kills, None)) is None or self.system.model is IMMIGRATION:
            return False
        return first.before[0] < self.baseline.prey_peak / _SCARCE_RATIO

    @property
    def treats_before_last_count(self) -> bool:
        times = self.outcome.action_times
        return self.system.fit is not None and bool(times) and times[0] < self.system.end


@dataclass(frozen=True)
class Disagreement:
    """A model that fits as well, and the scenario that is clearly better under it."""

    model: Model
    prefers: Scenario


@dataclass(frozen=True, eq=False)
class Assessment:
    """`setup` has its blanks filled in. `scouting` is what the counts say, if there are any.

    `untreated` is one of `scenarios` if any of them has no action. It is `illustrative` if a scenario uses a
    built-in preset unchanged. Until it is `sampled` it has no uncertainty. `draws` counts those that could be
    simulated, and `rivals` are the other models that were tried.
    """

    system: System
    setup: ControlSetup
    until: float
    own_threshold: float | None
    measure: Measure
    injury: InjuryLevel | None
    scouting: Scouting | None
    untreated: ScenarioResult
    scenarios: tuple[ScenarioResult, ...]
    illustrative: bool
    sampled: bool = False
    draws: int = 0
    rivals: tuple[System, ...] = ()
    disagreements: tuple[Disagreement, ...] = ()

    @property
    def options(self) -> tuple[ScenarioResult, ...]:
        """What there is to choose from. Doing nothing comes first, so that it wins a tie."""
        return (self.untreated, *(entry for entry in self.scenarios if entry is not self.untreated))

    @property
    def priced(self) -> bool:
        """Whether every treatment that is made has a cost."""
        return all(entry.outcome.cost is not None for entry in self.scenarios)

    @property
    def threshold(self) -> float | None:
        """The user's if there is one, else the computed one."""
        return self.measure.threshold

    @property
    def goal(self) -> Goal:
        return self.measure.goal

    @property
    def earliest(self) -> float:
        """The first time at which a plan may treat."""
        return self.measure.since

    @property
    def spray_floor(self) -> float:
        return spray_floor(self.untreated.trajectory, self.threshold, self.setup.search.preventive)

    @property
    def running(self) -> bool:
        """Whether this is a season under way, and the user has not asked what could have been done earlier."""
        scouting, earliest = self.scouting, self.setup.search.earliest
        if scouting is None or scouting.today is None:
            return False
        return earliest is None or earliest >= scouting.time

    @property
    def due(self) -> bool:
        """Whether the last count of a running season calls for a treatment."""
        return self.running and self.scouting is not None and self.scouting.due

    @property
    def strayed(self) -> bool:
        """Whether a running season's last count is rising out of reach of the curve, as when the pest comes back."""
        last, fit = self.scouting, self.system.fit
        if not (self.running and last and fit and fit.residuals and self.threshold):
            return False
        fitted = fit.residuals.fitted[fit.residuals.species == 0][-1]
        return last.mean >= max(_STRAYED_RATIO * fitted, OF_THRESHOLD * self.threshold)

    @property
    def trusted(self) -> bool:
        """Whether the model may say what comes next: its fit is reliable, and has not `strayed`."""
        return self.system.reliable and not self.strayed

    @property
    def in_hindsight(self) -> bool:
        """Whether the counts are this season's, and yet the period has ended or begins before them."""
        return self.scouting is not None and self.scouting.recent and not self.running

    @property
    def ends_by_itself(self) -> float | None:
        """How soon an untreated pest that is due falls under the threshold for good, if that is within a week."""
        last, system = self.scouting, self.system
        if not (self.due and last and last.fell and system.counted) or system.has_enemy or self.strayed:
            return None
        above = self.above_ahead(self.untreated)
        return (
            above[0] if above and above[1] <= last.mean and above[0] <= self.measure.week < math.inf else None
        )

    def score(self, entry: ScenarioResult) -> Score:
        return self.measure.score(entry.outcome, entry.baseline)

    @property
    def best(self) -> ScenarioResult:
        """The best option within the limits, at the estimates, whether or not the fit can be relied on."""
        return self.options[self.best_index([entry.outcome for entry in self.options])]

    @property
    def set_aside(self) -> ScenarioResult | None:
        """The option that would be best, if it did not break a limit."""
        leader = self.options[self.measure.best_index([entry.outcome for entry in self.options])]
        return leader if leader.breach else None

    @property
    def falls_back(self) -> bool:
        """Whether the advice is the threshold rule, and not the best scenario.

        So it is if the fit is unreliable or has `strayed`; if the pest is over the threshold and no scenario helps
        much; or if, in a running season, the best one should have begun already, or kills nothing now though a
        treatment is due.
        """
        if self.threshold is None or not self.trusted:
            return self.threshold is not None
        if (best := self.best) is self.untreated:
            # A threshold that comes from the prices cannot overrule them, once it has been tried.
            tried = any(action.when_prey_above == self.threshold for action in self.setup.actions)
            settled = tried and self.threshold_computed and self.goal == "cost"
            return not settled and (self.due or bool(best.outcome.excess_ahead))
        if best.changes_little and self.goal != "cost":
            return True
        if not (self.running and self.scouting and self.scouting.today is not None):
            return False
        today = self.scouting.today
        late = self.due and best.waits_past(today + self.setup.economics.lead_time, to_kill=True)
        return late or best.outcome.action_times[0] < today

    @property
    def recommended(self) -> ScenarioResult | None:
        """The best option; None if the fit is unreliable, or the advice is the threshold rule."""
        return self.best if self.system.reliable and not self.falls_back else None

    @property
    def contrast(self) -> tuple[ScenarioResult, ScenarioResult] | None:
        """The worst resurgence after killing enemies, and a treatment that spares them and has a lower peak.

        That one is made on the same day, if there is such a one; else it is the best.
        """
        treated = [entry for entry in self.scenarios if entry.outcome.action_times]
        harsh = [entry for entry in treated if entry.harms_enemies and entry.hazards.resurgence]
        if not harsh:
            return None
        worst = max(harsh, key=lambda entry: entry.outcome.prey_peak)
        gentle = [e for e in treated if not e.harms_enemies and e.outcome.prey_peak < worst.outcome.prey_peak]
        day = worst.outcome.action_times[0]
        like = min(gentle, key=lambda e: (e.outcome.action_times[0] != day, self.score(e)), default=None)
        return (worst, like) if like else None

    @property
    def missing_prices(self) -> tuple[str, ...]:
        """The keys of the prices that keep cost from being the goal, where the user seems to want it to be."""
        economics, wanted = self.setup.economics, self.setup.search.goal
        begun = replace(economics, lead_time=0.0, currency="") != Economics()
        wants_cost = wanted == "cost" or (wanted is None and begun)
        return missing_prices(economics, self.setup.actions) if wants_cost else ()

    def first_treatment_range(self, entry: ScenarioResult) -> Range | None:
        """The 95% range of the time of the first treatment in `entry`, where that waits for the pest.

        If it waits for the threshold, this is the untreated crossing's range and the delay: one date, one range.
        """
        if not (entry.uncertainty and self.untreated.uncertainty and entry.trajectory.applications):
            return None
        first = entry.trajectory.applications[0]
        action, drawn = entry.scenario.actions[first.action], entry.uncertainty.first_action
        if action.at is not None or drawn is None or drawn[0] == drawn[1]:
            return None
        if not any(
            math.isclose(first.time - action.delay, t, rel_tol=_SAME_TIME) for t in entry.baseline.rises[:1]
        ):
            return drawn
        rise = self.untreated.uncertainty.first_rise
        return rise and (rise[0] + action.delay, rise[1] + action.delay)

    def above_ahead(self, entry: ScenarioResult) -> tuple[float, float] | None:
        """How long the pest is above the threshold in `entry` from the earliest time on, and its highest density then.

        None if it never is, or there is no threshold.
        """
        course = entry.trajectory
        if self.threshold is None or not (length := exceedance(course, self.threshold, self.earliest)[1]):
            return None
        # Of the densities at the earliest time itself, only that after any treatment lasts.
        first = max(int(course.times.searchsorted(self.earliest, "right")) - 1, 0)
        return length, float(course.prey[first:].max())

    def treatment_count(self, entry: ScenarioResult) -> int:
        """With a steady release counted once for each of its weeks."""
        uses = (entry.scenario.actions[use.action] for use in entry.trajectory.applications)
        return sum(not action.release_rate for action in uses) + self.steady_releases(entry)

    def steady_releases(self, entry: ScenarioResult) -> int:
        """How many weekly releases the steady ones of `entry` take."""
        uses = ((entry.scenario.actions[use.action], use.time) for use in entry.trajectory.applications)
        return sum(
            release_count(x, self.until - time, self.measure.week) for x, time in uses if x.release_rate
        )

    def loses_crop(self, entry: ScenarioResult) -> bool:
        """Whether the pest takes the whole yield in `entry`."""
        value = self.measure.economics.crop_value
        return bool(value) and entry.outcome.damage == value

    @property
    def goal_replaced(self) -> bool:
        """Whether the user chose a goal for which figures are missing."""
        return self.setup.search.goal not in (None, self.goal)

    @property
    def threshold_computed(self) -> bool:
        return self.own_threshold is None and self.threshold is not None

    @property
    def treatment_needless(self) -> bool:
        """Whether the goal is to stay under the threshold, and the untreated pest does."""
        return self.goal == "threshold" and not (self.due or self.score(self.untreated).exceeds)

    @property
    def all_exceed_threshold(self) -> bool:
        return all(entry.exceeds_threshold for entry in self.options)

    @property
    def injury_reached(self) -> bool:
        """Whether the untreated pest's pest-days reach the economic injury level."""
        return self.injury is not None and self.untreated.outcome.pest_days >= self.injury.pest_days

    @property
    def extrapolates(self) -> bool:
        """Whether the period runs on past the last count of a fit."""
        return self.system.fit is not None and self.until > self.system.end

    @property
    def far_beyond_counts(self) -> bool:
        """Whether so much is projection that the share of the draws overstates what is known."""
        system = self.system
        return self.extrapolates and self.until - system.end > _FAR_BEYOND * (system.end - system.start)

    def best_index(self, outcomes: Sequence[Outcome]) -> int:
        """The index of the best of `outcomes`, one for each of the `options`, of those within the limits."""
        return self.measure.best_index(outcomes, [not entry.breach for entry in self.options])
