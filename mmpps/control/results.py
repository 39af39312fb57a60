"""Scenarios side by side: what each comes to, which is best, and how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mmpps.arrays import Floats
from mmpps.control.economics import InjuryLevel
from mmpps.control.hazards import Hazards
from mmpps.control.outcome import Outcome, score
from mmpps.control.setup import ControlSetup, Goal, Scenario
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
# The pest is scarce while its untreated peak is over this many times its density.
_SCARCE_RATIO = 10

# Relative differences that are put down to numerical error: in a goal's objective, between a treatment's
# time and a crossing's, and between the time above the threshold and the whole period.
_SAME_OBJECTIVE = 1e-4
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
    """One scenario, simulated. `baseline` is the untreated field's outcome."""

    system: System
    scenario: Scenario
    trajectory: Trajectory
    outcome: Outcome
    baseline: Outcome
    hazards: Hazards
    cycle_length: float | None
    uncertainty: Uncertainty | None = None

    @property
    def gain(self) -> float | None:
        """The net return above the untreated field's; None unless both are priced."""
        own, untreated = self.outcome.net_return, self.baseline.net_return
        return None if own is None or untreated is None else own - untreated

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

    @property
    def first_treatment_range(self) -> Range | None:
        """The 95% range of the first treatment's time, where that waits for the pest.

        None where that time is the untreated pest's own crossing of the threshold, which has its range in
        `first_rise`: one date must not have two.
        """
        if not (self.uncertainty and self.trajectory.applications):
            return None
        first = self.trajectory.applications[0]
        waits = self.scenario.actions[first.action].at is None
        crossing = any(math.isclose(first.time, rise, rel_tol=_SAME_TIME) for rise in self.baseline.rises[:1])
        return self.uncertainty.first_action if waits and not crossing else None


@dataclass(frozen=True)
class Disagreement:
    """A model that fits as well, and the scenario that is clearly better under it."""

    model: Model
    prefers: Scenario


@dataclass(frozen=True, eq=False)
class Assessment:
    """`setup` has its blanks filled in. `threshold` is the user's if there is one, else the computed one.

    `untreated` is one of `scenarios` if any of them has no action. It is `illustrative` if a scenario uses a
    built-in preset unchanged. Until it is `sampled` it has no uncertainty. `draws` counts those that could be
    simulated, and `rivals` are the other models that were tried.
    """

    system: System
    setup: ControlSetup
    until: float
    own_threshold: float | None
    threshold: float | None
    injury: InjuryLevel | None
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
    def goal(self) -> Goal:
        """The user's goal if the figures for it are there, else the first of these that has them."""
        possible: dict[Goal, bool] = {
            "cost": self.priced and self.setup.economics.crop_value is not None,
            "threshold": self.threshold is not None,
            "pest-days": True,
        }
        wanted = self.setup.search.goal
        return wanted if wanted and possible[wanted] else next(goal for goal in possible if possible[goal])

    @property
    def best(self) -> ScenarioResult:
        """The best option at the estimates, whether or not the fit can be relied on."""
        return self.options[self.best_index([entry.outcome for entry in self.options])]

    @property
    def recommended(self) -> ScenarioResult | None:
        """The best option; None if the fit is unreliable."""
        return self.best if self.system.reliable else None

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
        return self.goal == "threshold" and not self.untreated.exceeds_threshold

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

    def best_index(self, outcomes: Sequence[Outcome]) -> int:
        """The index of the best of `outcomes`, of which the first is the untreated field's.

        A treatment that changes that one only by rounding is no better.
        """
        goal, priced = self.goal, self.priced
        scores = [score(outcome, goal, priced) for outcome in outcomes]
        best = min(range(len(scores)), key=scores.__getitem__)
        return best if scores[best][0] < (1 - _SAME_OBJECTIVE) * scores[0][0] else 0
