"""The best plan, and how it stands against the user's scenarios and under other models."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from mmpps.control.assessment import assess, outline
from mmpps.control.checks import LABELS
from mmpps.control.economics import CROP_KEYS, cost_of
from mmpps.control.equilibrium import holding_rate
from mmpps.control.results import SMALL_RISK, Assessment, Range, ScenarioResult
from mmpps.control.rivals import MATERIAL_DIFFERENCE, rival_systems
from mmpps.control.search import Plan, Planner
from mmpps.control.setup import Action, ControlSetup, Goal, Scenario
from mmpps.control.simulate import simulate_coarse
from mmpps.control.system import System
from mmpps.control.timing import TimingCurve, first_treatment_window, timing_curves
from mmpps.errors import InputError
from mmpps.fitting import bands
from mmpps.fitting.result import Fit
from mmpps.models.declaration import Model
from mmpps.words import listed, tr
from mmpps.work import Progress, part, quiet

# These are judgements. Each rival costs a search of its own.
_MOST_RIVALS = 3
# The shares of the threshold that a safer plan aims at, in turn, and the draws on which its risk is judged.
# Their seed is not the assessment's, so that the risk reported is not the one that the plan was tuned to.
_MARGINS = (0.8, 0.6, 0.4)
_MARGIN_DRAWS, _MARGIN_SEED = 60, 1
# A refused plan is told of if its objective is under this share of the chosen one's.
_NOTABLY_BETTER = 0.99
# A rival's plan is told of if ours loses over this share of its benefit.
_BENEFIT_LOST = 0.5
# The shares of the progress bar at which the search, and then the rivals' searches, are done.
_SEARCHED, _RIVALS_SEARCHED = 0.7, 0.9


@dataclass(frozen=True)
class RivalPlan:
    """A model that fits as well, under which the plan has less than half the benefit of `actions`."""

    model: Model
    actions: tuple[Action, ...]


@dataclass(frozen=True, eq=False)
class BestPlan:
    """`plan` is the last scenario of `assessment`, or its untreated one if doing nothing is best.

    `objective` and `untreated_objective` are the goal's: money lost, pest-days, or pest-days above the
    threshold from the earliest day on. `window` holds the days of the first treatment that keep 90% of the
    benefit (or keep the pest under). `set_aside` says that a better plan was refused for all but wiping the
    pest out. `holding_rate` is the steady release that holds the pest at the threshold. A plan with a `margin`
    does more than the estimates call for, so as to stay under in more of the draws.
    """

    assessment: Assessment
    plan: ScenarioResult
    goal: Goal
    objective: float
    untreated_objective: float
    timings: tuple[TimingCurve, ...]
    window: Range | None
    set_aside: bool
    holding_rate: float | None
    rival_plans: tuple[RivalPlan, ...]
    illustrative: bool
    margin: bool

    @property
    def treats(self) -> bool:
        return self.plan is not self.assessment.untreated

    @property
    def leaves_no_loss(self) -> bool:
        """Whether the objective is 0, so that no plan could do better."""
        return self.objective == 0

    @property
    def stays_under(self) -> bool | None:
        """Whether the pest stays under the threshold from the earliest day on; None under another goal."""
        return self.leaves_no_loss if self.goal == "threshold" else None

    @property
    def beaten_by(self) -> Scenario | None:
        """A treated scenario of the user's that does better at the estimates."""
        best = self.assessment.best
        return None if best is self.plan or best is self.assessment.untreated else best.scenario


def find_best_plan(
    system: System,
    setup: ControlSetup,
    threshold: float | None,
    progress: Progress = quiet,
    rivals: Sequence[Fit] = (),
) -> BestPlan:
    """The best plan that can be made of the presets in `setup`, within the limits of its `search`.

    `threshold` and `rivals` are as for `assess`. Raises InputError if the goal lacks a figure that it needs,
    or if no preset is of a kind that may be used.
    """
    given = outline(system, setup, threshold)
    illustrative = not setup.presets
    setup, presets = given.setup, _usable(given)
    goal, search = _goal(given, presets), setup.search
    earliest = system.start if search.earliest is None else search.earliest
    others = rival_systems(system, rivals)[:_MOST_RIVALS]

    def planner(system: System, progress: Progress, share: float = 1.0) -> Planner:
        level = None if given.threshold is None else share * given.threshold
        return Planner(system, presets, earliest, given.until, goal, level, setup.economics, progress)

    own = planner(system, part(progress, 0, _SEARCHED))
    plan = tight = own.best(search.treatments)
    own.progress = part(progress, _SEARCHED, _SEARCHED)
    if goal == "threshold" and plan and own.score(plan)[0] == 0:
        plan = _with_margin(
            own, plan, (planner(system, own.progress, s) for s in _MARGINS), search.treatments
        )
    set_aside = own.set_aside[0] < _NOTABLY_BETTER * own.score(plan)[0]
    actions, timings, window = own.actions(plan), timing_curves(own, plan), first_treatment_window(own, plan)
    rival_plans = _rival_plans(
        planner, others, actions, search.treatments, part(progress, _SEARCHED, _RIVALS_SEARCHED)
    )
    final = replace(setup, scenarios=_scenarios_with(given, actions, goal), search=replace(search, goal=goal))
    assessment = replace(assess(system, final, threshold, part(progress, _RIVALS_SEARCHED, 1)), rivals=others)
    holds = given.threshold is not None and search.means != "chemical"
    return BestPlan(
        assessment=assessment,
        plan=assessment.scenarios[-1] if actions else assessment.untreated,
        goal=goal,
        objective=own.score(plan)[0],
        untreated_objective=own.score(())[0],
        timings=timings,
        window=window,
        set_aside=set_aside,
        holding_rate=holding_rate(system, given.threshold or 0.0) if holds else None,
        rival_plans=rival_plans,
        illustrative=illustrative,
        margin=plan != tight,
    )


def _scenarios_with(given: Assessment, actions: tuple[Action, ...], goal: Goal) -> tuple[Scenario, ...]:
    """The user's scenarios stay, to be beaten or not; one with no price cannot be compared on cost."""
    kept = [e.scenario for e in given.scenarios if goal != "cost" or e.outcome.cost is not None]
    if actions:
        return (
            *(scenario for scenario in kept if scenario.actions != actions),
            Scenario(tr("Best plan"), actions),
        )
    return tuple(kept) or (given.untreated.scenario,)


def _usable(given: Assessment) -> list[Action]:
    means = given.setup.search.means
    presets = [
        preset
        for preset in given.setup.presets
        if (preset.harms_prey or preset.releases)
        and (means == "both" or (means == "chemical") == (preset.effective_kind == "chemical"))
    ]
    if not presets:
        raise InputError(tr("None of the presets is a treatment of the kind that the plan may use."))
    return presets


def _goal(given: Assessment, presets: list[Action]) -> Goal:
    economics, goal = given.setup.economics, given.setup.search.goal
    unpriced = [f"“{preset.name}”" for preset in presets if cost_of(preset, economics, 0) is None]
    if goal is None and economics.crop_value is not None and not unpriced:
        return "cost"
    if goal == "cost":
        if missing := [f"“{tr(LABELS[key])}”" for key in CROP_KEYS if getattr(economics, key) is None]:
            raise InputError(
                tr("To find the least cost, give {names} in the economics.", names=listed(missing))
            )
        if unpriced:
            raise InputError(tr("To find the least cost, give the cost of {names}.", names=listed(unpriced)))
    if goal == "threshold" and given.threshold is None:
        raise InputError(tr("To find a plan that stays under the threshold, set a threshold."))
    return goal or ("pest-days" if given.threshold is None else "threshold")


def _with_margin(own: Planner, plan: Plan, stricter: Iterable[Planner], most: int) -> Plan:
    """A plan that only just stays under fails in half the draws, so this aims lower while that helps."""
    points = bands.draws(own.system.fit, _MARGIN_DRAWS, seed=_MARGIN_SEED) if own.system.fit else None
    if points is None:
        return plan
    systems = [replace(own.system, values=values) for values in points]

    def fails(system: System, actions: tuple[Action, ...]) -> bool:
        try:
            return own.score_of(simulate_coarse(system, actions, own.until), actions)[0] > 0
        except InputError:
            return True

    def risk(plan: Plan) -> float:
        return sum(fails(system, own.actions(plan)) for system in systems) / len(systems)

    least = risk(plan)
    for planner in stricter:
        if least <= SMALL_RISK:
            break
        safer = planner.best(most, thorough=False)
        if own.score(safer)[0] == 0 and (chance := risk(safer)) < least:
            plan, least = safer, chance
    return plan


def _rival_plans(
    planner: Callable[[System, Progress], Planner],
    rivals: Sequence[System],
    actions: tuple[Action, ...],
    most: int,
    progress: Progress,
) -> tuple[RivalPlan, ...]:
    """A rival that cannot be simulated has no say."""
    found = []
    for index, rival in enumerate(rivals):
        done = index / len(rivals)
        with suppress(InputError):
            found.append(_rival_plan(planner(rival, part(progress, done, done)), actions, most))
    return tuple(filter(None, found))


def _rival_plan(rival: Planner, actions: tuple[Action, ...], most: int) -> RivalPlan | None:
    theirs = rival.best(most, thorough=False)
    nothing, best = rival.score(())[0], rival.score(theirs)[0]
    ours = rival.score_of(simulate_coarse(rival.system, actions, rival.until), actions)[0]
    needless = bool(actions) and not theirs
    if needless or ours - best > max(_BENEFIT_LOST * (nothing - best), MATERIAL_DIFFERENCE * nothing):
        return RivalPlan(rival.system.model, rival.actions(theirs))
    return None
