"""The best plan, how it stands against the user's scenarios, and how much its timing matters."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.assessment import Assessed, Assessment, Range, assess, outline, rival_systems
from mmpps.control.checks import LABELS
from mmpps.control.economics import CROP_KEYS, cost_of, crop_value, kind_of
from mmpps.control.search import Plan, Planner, Treatment
from mmpps.control.setup import Action, ControlSetup, Goal, Scenario
from mmpps.control.simulate import sketch
from mmpps.control.system import System
from mmpps.errors import InputError
from mmpps.fitting import bands
from mmpps.fitting.result import Fit
from mmpps.models.declaration import Model
from mmpps.models.formula.expression import evaluate
from mmpps.models.formula.parser import parse
from mmpps.words import listed, tr
from mmpps.work import Progress, part, quiet

_MOST_RIVALS = 3
_MARGINS = (0.8, 0.6, 0.4)
SMALL_RISK = 0.1


@dataclass(frozen=True, eq=False)
class Timing:
    """The goal's figure if one treatment is made on each of `days`; NaN where that plan is refused."""

    label: str
    days: Floats
    figures: Floats


@dataclass(frozen=True)
class Objection:
    """A model that fits as well, under which the plan has less than half the benefit of `actions`."""

    model: Model
    actions: tuple[Action, ...]


@dataclass(frozen=True, eq=False)
class BestPlan:
    """`plan` is the last scenario of `assessment`, or its untreated one if doing nothing is best.

    `figure` and `untreated_figure` are the goal's: money lost, pest-days, or pest-days above the threshold
    from the earliest day on. `window` holds the days of the first treatment that keep 90% of the benefit
    (or keep the pest under). `set_aside` says that a better plan was refused for all but wiping the pest
    out. `holding_rate` is the steady release that holds the pest at the threshold. A plan with a `margin`
    does more than the estimates call for, so as to stay under in more of the draws.
    """

    assessment: Assessment
    plan: Assessed
    goal: Goal
    figure: float
    untreated_figure: float
    timings: tuple[Timing, ...]
    window: Range | None
    set_aside: bool
    holding_rate: float | None
    objections: tuple[Objection, ...]
    illustrative: bool
    margin: bool


def find_best_plan(
    system: System,
    setup: ControlSetup,
    threshold: float | None,
    progress: Progress = quiet,
    rivals: Sequence[Fit] = (),
) -> BestPlan:
    given = outline(system, setup, threshold)
    illustrative = not setup.presets
    setup, presets = given.setup, _usable(given)
    goal, search = _goal(given, presets), setup.search
    earliest = system.start if search.earliest is None else search.earliest
    others = rival_systems(system, rivals)[:_MOST_RIVALS]

    def planner(system: System, progress: Progress, share: float = 1.0) -> Planner:
        level = None if given.threshold is None else share * given.threshold
        return Planner(system, presets, earliest, given.until, goal, level, setup.economics, progress)

    own = planner(system, part(progress, 0, 0.7))
    plan = tight = own.best(search.treatments)
    own.progress = part(progress, 0.7, 0.7)
    if goal == "threshold" and plan and own.merit(plan)[0] == 0:
        plan = _with_margin(
            own, plan, (planner(system, own.progress, s) for s in _MARGINS), search.treatments
        )
    set_aside = own.set_aside[0] < 0.99 * own.merit(plan)[0]
    actions, timings, window = own.actions(plan), _timings(own, plan), _window(own, plan)
    objections = []
    for index, other in enumerate(others):
        share = 0.7 + 0.2 * index / len(others)
        try:
            objections += _objection(planner(other, part(progress, share, share)), actions, search.treatments)
        except InputError:
            continue
    # The user's scenarios stay, to be beaten or not; one with no price cannot be compared on cost.
    kept = [e.scenario for e in given.scenarios if goal != "cost" or e.outcome.cost is not None]
    if actions:
        kept = [
            *(scenario for scenario in kept if scenario.actions != actions),
            Scenario(tr("Best plan"), actions),
        ]
    final = replace(
        setup, scenarios=tuple(kept) or (given.untreated.scenario,), search=replace(search, goal=goal)
    )
    assessment = replace(assess(system, final, threshold, part(progress, 0.9, 1)), rivals=others)
    holds = given.threshold is not None and search.means != "chemical"
    return BestPlan(
        assessment=assessment,
        plan=assessment.scenarios[-1] if actions else assessment.untreated,
        goal=goal,
        figure=own.merit(plan)[0],
        untreated_figure=own.merit(())[0],
        timings=timings,
        window=window,
        set_aside=set_aside,
        holding_rate=holding_rate(system, given.threshold or 0.0) if holds else None,
        objections=tuple(objections),
        illustrative=illustrative,
        margin=plan != tight,
    )


def holding_rate(system: System, level: float) -> float | None:
    """The steady release u that makes `level` the pest's equilibrium: x′(level, y) = 0 and u = −y′(level, y).

    For Lotka–Volterra it is (a/alpha)·(b − beta·level). None where no release is needed, or none would do.
    """
    model = system.model
    if not system.has_enemy or len(model.states) != 2 or level <= 0:
        return None
    rates = [parse(state.rate) for state in model.states]
    given = {
        **dict(zip(model.names, system.values, strict=True)),
        "t": system.start,
        model.states[0].name: level,
    }
    enemies = np.geomspace(1e-9, 1e9, 100) * level
    for _ in range(7):
        prey_rate, enemy_rate = evaluate(rates, {**given, model.states[1].name: enemies})
        if not len(turn := np.flatnonzero((prey_rate[:-1] > 0) & (prey_rate[1:] <= 0))):
            return None
        enemies, rate = np.linspace(enemies[turn[0]], enemies[turn[0] + 1], 100), -float(enemy_rate[turn[0]])
    return rate if rate > 0 else None


def _usable(given: Assessment) -> list[Action]:
    means = given.setup.search.means
    presets = [
        preset
        for preset in given.setup.presets
        if (preset.harms_prey or preset.releases)
        and (means == "both" or (means == "chemical") == (kind_of(preset) == "chemical"))
    ]
    if not presets:
        raise InputError(tr("None of the presets is a treatment of the kind that the plan may use."))
    return presets


def _goal(given: Assessment, presets: list[Action]) -> Goal:
    economics, goal = given.setup.economics, given.setup.search.goal
    unpriced = [f"“{preset.name}”" for preset in presets if cost_of(preset, economics, 0) is None]
    if goal is None and crop_value(economics) is not None and not unpriced:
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
    points = bands.draws(own.system.fit, 60, seed=1) if own.system.fit else None
    if points is None:
        return plan
    systems = [replace(own.system, values=values) for values in points]

    def fails(system: System, actions: tuple[Action, ...]) -> bool:
        try:
            return own.judged(sketch(system, actions, own.until), actions)[0] > 0
        except InputError:
            return True

    def risk(plan: Plan) -> float:
        return sum(fails(system, own.actions(plan)) for system in systems) / len(systems)

    least = risk(plan)
    for planner in stricter:
        if least <= SMALL_RISK:
            break
        safer = planner.best(most, thorough=False)
        if own.merit(safer)[0] == 0 and (chance := risk(safer)) < least:
            plan, least = safer, chance
    return plan


def _moved(plan: Plan, day: int) -> Plan:
    return tuple(sorted((plan[0]._replace(day=day), *plan[1:])))


def _timings(planner: Planner, plan: Plan) -> tuple[Timing, ...]:
    """Each preset used once; and, where the plan is more than that, its first treatment moved."""
    days = sorted({*planner.spaced(100), *(treatment.day for treatment in plan)})
    curves: list[tuple[str, list[Plan]]] = [
        (tr("{name}, once", name=preset.name), [(Treatment(day, index, 1.0),) for day in days])
        for index, preset in enumerate(planner.presets)
    ]
    if len(plan) > 1 or (plan and plan[0].size != 1):
        curves.append((tr("Best plan, first treatment moved"), [_moved(plan, day) for day in days]))
    timings = []
    for label, plans in curves:
        figures = np.array([planner.merit(trial)[0] for trial in plans])
        timings.append(
            Timing(label, np.array(planner.days)[days], np.where(figures < np.inf, figures, np.nan))
        )
    return tuple(timings)


def _window(planner: Planner, plan: Plan) -> Range | None:
    if not plan:
        return None
    figure = planner.merit(plan)[0]
    limit = figure and figure + 0.1 * (planner.merit(())[0] - figure)
    ends = []
    for step in (-1, 1):
        day = plan[0].day
        while planner.merit(_moved(plan, day + step))[0] <= limit:
            day += step
        ends.append(planner.days[day])
    return ends[0], ends[1]


def _objection(rival: Planner, actions: tuple[Action, ...], most: int) -> list[Objection]:
    theirs = rival.best(most, thorough=False)
    nothing, best = rival.merit(())[0], rival.merit(theirs)[0]
    ours = rival.judged(sketch(rival.system, actions, rival.until), actions)[0]
    needless = bool(actions) and not theirs
    if needless or ours - best > max((nothing - best) / 2, 0.05 * nothing):
        return [Objection(rival.system.model, rival.actions(theirs))]
    return []
