"""The best plan: the threshold rule, one of the user's scenarios, or something that beats them all."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from mmpps.control.assessment import outline, result_of, with_scenarios
from mmpps.control.checks import prices_text
from mmpps.control.economics import cost_of, missing_prices
from mmpps.control.equilibrium import holding_rate
from mmpps.control.measure import Score
from mmpps.control.measured import needs_stock
from mmpps.control.results import Assessment, Range, ScenarioResult
from mmpps.control.rivals import rival_systems
from mmpps.control.robust import RivalPlan, by_robustness, rival_plans
from mmpps.control.rules import Plan, Rules, sized
from mmpps.control.scouting import from_last_count
from mmpps.control.search import Planner
from mmpps.control.setup import Action, ControlSetup, Goal, Means, Scenario
from mmpps.control.system import System
from mmpps.control.timing import TimingCurve, first_treatment_window, timing_curves
from mmpps.control.uncertainty import with_uncertainty
from mmpps.errors import InputError
from mmpps.fitting.result import Fit
from mmpps.words import tr
from mmpps.work import Progress, part, quiet

# Judgements between speed and thoroughness: the rival models consulted, the rules to which dates are added, and
# the rules and the plans with dates that are tried across the uncertainty.
_MOST_RIVALS, _OPENINGS, _LEADING_RULES, _LEADING_DATED = 3, 4, 14, 6
# These find the least release to 1/4096 of its size.
_BISECTIONS = 12
# The shares of the progress bar at which the rules, the dates, and the choice among them are done.
_RULES_TRIED, _DATES_TRIED, _CHOSEN = 0.25, 0.45, 0.7

Admits = Callable[[Plan], bool]
"""Whether a plan begins as the state of the field demands."""


@dataclass(frozen=True, eq=False)
class BestPlan:
    """`plan` is the last scenario of `assessment`, or its untreated one if nothing was found that helps.

    Under a fit that is unreliable or has strayed nothing is sought, and it is the threshold rule. It is the user's
    `own` scenario if none beats that. `window` holds the days of the first treatment that keep 90% of the benefit.
    `holding_rate` is the steady release that holds the pest at the threshold. `unpriced` names the prices for want of
    which presets were left out, by their keys in `Economics`.
    """

    assessment: Assessment
    plan: ScenarioResult
    illustrative: bool
    unpriced: tuple[str, ...] = ()
    own: Scenario | None = None
    timings: tuple[TimingCurve, ...] = ()
    window: Range | None = None
    holding_rate: float | None = None
    rival_plans: tuple[RivalPlan, ...] = ()

    @property
    def goal(self) -> Goal:
        return self.assessment.goal

    @property
    def objective(self) -> float:
        """The goal's figure: money lost, pest-days, or those above the threshold, with the charge."""
        return self.assessment.score(self.plan).figure

    @property
    def untreated_objective(self) -> float:
        return self.assessment.score(self.assessment.untreated).figure

    @property
    def treats(self) -> bool:
        return self.plan is not self.assessment.untreated

    @property
    def stays_under(self) -> bool | None:
        """Whether the pest stays under the threshold from the earliest day on; None under another goal."""
        return not self.assessment.score(self.plan).exceeds if self.goal == "threshold" else None

    @property
    def beaten_by(self) -> Scenario | None:
        """A scenario that does better, and so is outside what the search was allowed."""
        a = self.assessment
        better = a.trusted and a.best is not a.untreated and a.score(a.best).beats(a.score(self.plan))
        return a.best.scenario if better else None


def find_best_plan(
    system: System,
    setup: ControlSetup,
    threshold: float | None,
    progress: Progress = quiet,
    rivals: Sequence[Fit] = (),
) -> BestPlan:
    """The best plan that can be made of the presets and scenarios in `setup`, within the limits of its `search`.

    `threshold` and `rivals` are as for `assess`. Raises InputError if the goal lacks a figure that it needs,
    or if no preset is of a kind that may be used.
    """
    a = _from_today(_with_goal(outline(system, setup, threshold)))
    presets, unpriced = _usable(a)
    rules = Rules(a, presets)
    if not a.trusted:
        rule = next(iter(rules.plain()), ())
        return BestPlan(
            *_with_plan(a, rule, tr("Threshold rule"), quiet), _is_illustrative(setup, rule), unpriced
        )
    others = rival_systems(a.system, rivals)[:_MOST_RIVALS]
    planner = Planner(a, presets, progress)
    # Enemies act slowly, so a treatment that is due is one that kills, if the limits allow any.
    urgent = a.due and any(map(planner.kills_at_once, rules.every_rule()))
    admits: Admits = planner.kills_at_once if urgent else lambda _: True
    leaders = _leaders(planner, rules, admits)
    plan = _chosen(planner, rules, admits, by_robustness(planner, leaders, others) if leaders else [])
    own = next((scenario for scenario in a.setup.scenarios if plan and scenario.actions == plan), None)
    timings, window = timing_curves(planner, plan), first_treatment_window(planner, plan)
    disagreeing = rival_plans(planner, plan, leaders, others)
    holds = a.threshold is not None and setup.search.means != "chemical"
    return BestPlan(
        *_with_plan(replace(a, rivals=others), plan, tr("Best plan"), part(progress, _CHOSEN, 1)),
        illustrative=a.illustrative if own else _is_illustrative(setup, plan),
        unpriced=unpriced,
        own=own,
        timings=timings,
        window=window,
        holding_rate=holding_rate(system, a.threshold or 0.0) if holds else None,
        rival_plans=disagreeing,
    )


def _is_illustrative(setup: ControlSetup, plan: Sequence[Action]) -> bool:
    """Whether a `plan` that was made from the presets of `setup` rests on illustrative values."""
    return needs_stock(setup.presets) and not (plan and all(action.is_measured for action in plan))


def _with_goal(a: Assessment) -> Assessment:
    """A goal that the user chose is never replaced. A scenario with no price cannot be compared on cost."""
    if not a.goal_replaced:
        return a
    if a.setup.search.goal == "threshold":
        raise InputError(tr("To find a plan that stays under the threshold, set a threshold."))
    kept = tuple(e.scenario for e in a.options if not missing_prices(a.setup.economics, e.scenario.actions))
    if (
        kept
        and (priced := outline(a.system, replace(a.setup, scenarios=kept), a.own_threshold)).goal == "cost"
    ):
        return priced
    raise _lacking(a.missing_prices)


def _lacking(keys: Sequence[str]) -> InputError:
    return InputError(tr("To find the least cost, give {names} in the economics.", names=prices_text(keys)))


def _from_today(a: Assessment) -> Assessment:
    """In a running season: from the last count's state, and without what would have had to be done already.

    A user who sets an earliest time before the last count asks what could have been done, and gets `a` itself.
    """
    scouting, search = a.scouting, a.setup.search
    if not a.running or scouting is None or scouting.today is None:
        return a
    earliest = scouting.today if search.earliest is None else search.earliest
    ahead = [
        replace(scenario, actions=tuple(_not_before(action, earliest) for action in scenario.actions))
        for scenario in a.setup.scenarios
        if all(action.at is None or action.at >= earliest for action in scenario.actions)
    ]
    moved = replace(
        a,
        system=from_last_count(a.system, scouting),
        setup=replace(a.setup, search=replace(search, earliest=earliest)),
        measure=replace(a.measure, since=earliest),
    )
    return with_scenarios(moved, tuple(ahead) or (a.untreated.scenario,))


def _not_before(action: Action, time: float) -> Action:
    if action.at is not None or (action.not_before is not None and action.not_before > time):
        return action
    return replace(action, not_before=time)


def _allows(means: Means, action: Action) -> bool:
    return means == "both" or (means == "chemical") == (action.effective_kind == "chemical")


def _usable(a: Assessment) -> tuple[list[Action], tuple[str, ...]]:
    """The presets that the plan may use, and the prices for want of which any others were left out."""
    presets = [
        p for p in a.setup.presets if (p.harms_prey or p.releases) and _allows(a.setup.search.means, p)
    ]
    if not presets:
        raise InputError(tr("None of the presets is a treatment of the kind that the plan may use."))
    if a.goal != "cost":
        return presets, ()
    unpriced = missing_prices(a.setup.economics, presets)
    if not (priced := [preset for preset in presets if cost_of(preset, a.setup.economics, 0) is not None]):
        raise _lacking(unpriced)
    return priced, unpriced


def _leaders(planner: Planner, rules: Rules, admits: Admits) -> list[Plan]:
    """The few best plans at the estimates, of those that beat doing nothing.

    A rule that keeps the pest under the threshold needs no dates. If no rule helps, any date may come first,
    unless a treatment is due.
    """
    a, nothing = planner.a, planner.score(())

    def helpful(plans: Sequence[Plan], count: int) -> list[Plan]:
        return [plan for plan in planner.leading(plans, count) if planner.score(plan).beats(nothing)]

    every = list(filter(admits, dict.fromkeys((*rules.plain(), *rules.every_rule()))))
    found = helpful(every, _LEADING_RULES)
    planner.share_done = _RULES_TRIED
    if a.goal == "threshold" and not planner.score(found[0] if found else ()).exceeds:
        return found
    brief = [plan for plan in every if all(action.max_times in (None, 1) for action in plan)]
    spare = [plan for plan in brief if len(planner.trial(plan).made) < rules.most]
    found += helpful(planner.with_dates(planner.leading(spare, _OPENINGS), a.earliest), _LEADING_DATED)
    if not a.due and (first := rules.first_date if found else a.earliest) is not None:
        found += helpful(planner.with_dates([()], first), _LEADING_DATED)
    planner.share_done = _DATES_TRIED
    return found


def _chosen(planner: Planner, rules: Rules, admits: Admits, ordered: Sequence[Plan]) -> Plan:
    """The first of the `ordered` leaders that, run in full, is no worse than any plan that it started from.

    Those are no treatment, the threshold rules and the user's scenarios. A scenario wins a tie.
    """
    a = planner.a
    own = [entry.scenario.actions for entry in a.scenarios if _within_search(a, entry)]
    admitted = filter(admits, (*own, *rules.plain()))
    starts = {plan: score for plan in ((), *admitted) if (score := _full_score(a, plan))}
    bar: Plan = ()
    for plan, score in starts.items():
        bar = plan if score.beats(starts[bar]) else bar
    for plan in sorted(ordered, key=lambda plan: planner.score(plan).exceeds):
        if plan == bar:
            break
        if (full := _full_score(a, plan)) and full.beats(starts[bar]):
            return _trimmed(a, plan, starts[bar])
    return bar


def _within_search(a: Assessment, entry: ScenarioResult) -> bool:
    """Whether a scenario is one that the search might have made: full doses, and not too many, early or late."""
    search, times = a.setup.search, entry.outcome.action_times
    return (
        0 < len(times) <= search.treatments
        and times[0] >= a.earliest
        and not (a.due and entry.waits_past(a.earliest + a.setup.economics.lead_time))
        and all(
            _allows(search.means, x) and (x.dose == 1 or not x.harms_prey) for x in entry.scenario.actions
        )
    )


def _full_score(a: Assessment, plan: Plan) -> Score | None:
    """None if the plan breaks a limit, or cannot be simulated."""
    with suppress(InputError):
        entry = result_of(a, Scenario("", plan))
        if not entry.breach and len(entry.outcome.action_times) <= a.setup.search.treatments:
            return a.score(entry)
    return None


def _trimmed(a: Assessment, plan: Plan, bar: Score) -> Plan:
    """With each release cut to the least that keeps the pest under, and the plan ahead of the score `bar`.

    Only for priced releases and typed values: a fit's uncertainty needs the margin.
    """

    def serves(trial: Plan) -> bool:
        score = _full_score(a, trial)
        return score is not None and not score.exceeds and score.beats(bar)

    if a.goal != "threshold" or a.system.fit or not a.measure.by_cost or not serves(plan):
        return plan
    for k, action in enumerate(plan):
        low, high = 0.0, 1.0
        for _ in range(0 if action.harms_prey else _BISECTIONS):
            size = (low + high) / 2
            if serves(smaller := (*plan[:k], sized(action, size), *plan[k + 1 :])):
                plan, high = smaller, size
            else:
                low = size
    return plan


def _with_plan(a: Assessment, plan: Plan, name: str, progress: Progress) -> tuple[Assessment, ScenarioResult]:
    """The assessment with `plan` as its last scenario, called `name`, and that scenario's result."""
    if plan:
        a = with_scenarios(a, (*(s for s in a.setup.scenarios if s.actions != plan), Scenario(name, plan)))
    a = with_uncertainty(a, progress) if a.system.reliable else replace(a, sampled=True)
    return a, a.scenarios[-1] if plan else a.untreated
