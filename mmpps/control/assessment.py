"""Runs a setup's scenarios side by side, and fills in what the user has left blank."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mmpps.control.checks import check_setup
from mmpps.control.economics import InjuryLevel, cost_of, injury_level, missing_prices, per_pest_day
from mmpps.control.hazards import hazards
from mmpps.control.limits import breach, spray_floor
from mmpps.control.measure import Measure
from mmpps.control.measured import with_stock
from mmpps.control.outbreak import outbreak_width
from mmpps.control.outcome import cycle_length, growth_rate
from mmpps.control.presets import (
    default_presets,
    default_scenarios,
    rounded,
    snapped,
    untreated_scenario,
)
from mmpps.control.results import Assessment, ScenarioResult
from mmpps.control.rivals import with_rivals
from mmpps.control.scouting import scouting_of
from mmpps.control.setup import Action, ControlSetup, Economics, Goal, Scenario
from mmpps.control.simulate import simulate, simulate_coarse
from mmpps.control.system import System
from mmpps.control.trajectory import Trajectory, local_maxima
from mmpps.control.uncertainty import with_uncertainty
from mmpps.errors import InputError
from mmpps.fitting.result import Fit
from mmpps.words import tr
from mmpps.work import Progress, quiet

# These are judgements. A scenario runs on for this many periods, to find its cycle and any outbreak put off.
_CONTINUATION = 2
# The default period is this many cycles, and at most this many times as long as the counts.
_DEFAULT_CYCLES = 3
# The default treatment comes at the first peak over this share of the highest, or else at this share of the period.
_HIGH_PEAK = 0.5
_FALLBACK_TIME = 0.25
# A computed threshold is rounded, so that the one shown is the one used.
_THRESHOLD_DIGITS = 3


def assess(
    system: System,
    setup: ControlSetup,
    threshold: float | None,
    progress: Progress = quiet,
    rivals: Sequence[Fit] = (),
) -> Assessment:
    """The scenarios of `setup`, with their uncertainty. Raises InputError if the setup is impossible.

    `threshold` is the user's own, as a density; with None, one is computed if the prices allow. `rivals` are
    fits of the same counts that are as good, from `rival_fits`.
    """
    return with_rivals(with_uncertainty(outline(system, setup, threshold), progress), rivals)


def outline(
    system: System, setup: ControlSetup, threshold: float | None, *, rough: bool = False
) -> Assessment:
    """As `assess`, at the system's own values and with no uncertainty.

    A `rough` one is simulated on a coarse grid, quickly enough to follow a slider.
    """
    setup = _suited_to(system, setup)
    check_setup(system, setup, threshold)
    until = setup.until or 0.0
    no_treatment = (simulate_coarse if rough else simulate)(system, (), until)
    enemies = 0.0 if no_treatment.predator is None else float(no_treatment.predator.mean())
    stock = default_presets(system, until, enemies)
    economics = setup.economics
    if economics.loss_percent is not None:
        economics = per_pest_day(economics, outbreak_width(system, until))
    injury = _injury_level(replace(setup, economics=economics), stock, growth_rate(no_treatment))
    level = threshold
    if level is None and injury and injury.threshold:
        level = rounded(injury.threshold, _THRESHOLD_DIGITS)
    presets = with_stock(setup.presets, stock)
    scenarios = setup.scenarios or default_scenarios(
        system, presets, default_treatment_time(system, no_treatment), level, setup.economics.lead_time
    )
    setup = replace(setup, presets=presets, scenarios=scenarios)
    measure = _measure(system, setup, economics, level)
    untreated, results = _results(system, setup, measure, rough)
    scouting = scouting_of(system.fit.series, level, until) if system.fit else None
    return Assessment(
        system,
        setup,
        until,
        threshold,
        measure,
        injury,
        scouting,
        untreated,
        results,
        _uses_any(scenarios, stock),
    )


def _measure(system: System, setup: ControlSetup, economics: Economics, threshold: float | None) -> Measure:
    """The user's goal if the figures for it are there, else the first that has them: cost, threshold, pest-days."""
    possible: dict[Goal, bool] = {
        "cost": not missing_prices(economics, setup.actions),
        "threshold": threshold is not None,
        "pest-days": True,
    }
    wanted, earliest = setup.search.goal, setup.search.earliest
    goal = wanted if wanted and possible[wanted] else next(goal for goal in possible if possible[goal])
    by_cost = goal == "cost" or all(
        cost_of(action, economics, 0) is not None for action in (*setup.actions, *setup.presets)
    )
    since = system.start if earliest is None else earliest
    return Measure(goal, threshold, economics, since, by_cost, system.axis.week)


def _suited_to(system: System, setup: ControlSetup) -> ControlSetup:
    """With an enemy, the period has a default end. With none, the presets that need one are dropped."""
    if not system.has_enemy:
        return replace(setup, presets=tuple(preset for preset in setup.presets if not preset.needs_enemy))
    return replace(setup, until=_default_end(system, setup)) if setup.until is None else setup


def _injury_level(setup: ControlSetup, stock: Sequence[Action], growth: float) -> InjuryLevel | None:
    """That of the first priced spray among the user's presets, then the scenarios, then the `stock` presets."""
    candidates = (*setup.presets, *setup.actions, *(() if setup.presets else stock))
    return next(filter(None, (injury_level(setup.economics, action, growth) for action in candidates)), None)


def _results(
    system: System, setup: ControlSetup, measure: Measure, rough: bool = False
) -> tuple[ScenarioResult, tuple[ScenarioResult, ...]]:
    """The untreated field's result, then each scenario's."""
    plain = next((scenario for scenario in setup.scenarios if not scenario.actions), untreated_scenario())
    untreated = _result_of(system, setup, measure, plain, None, rough)
    return untreated, tuple(
        untreated if scenario is plain else _result_of(system, setup, measure, scenario, untreated, rough)
        for scenario in setup.scenarios
    )


def _uses_any(scenarios: Sequence[Scenario], presets: Sequence[Action]) -> bool:
    effects = {(preset.name, preset.kill_prey, preset.release) for preset in presets}
    return any((a.name, a.kill_prey, a.release) in effects for s in scenarios for a in s.actions)


def result_of(a: Assessment, scenario: Scenario) -> ScenarioResult:
    """A further `scenario`, simulated in full as those of `a` were. Raises InputError if it cannot be."""
    return _result_of(a.system, a.setup, a.measure, scenario, a.untreated)


def with_scenarios(a: Assessment, scenarios: tuple[Scenario, ...]) -> Assessment:
    """An outline `a` with other `scenarios`, all simulated afresh and judged by the same measure."""
    setup = replace(a.setup, scenarios=scenarios)
    untreated, results = _results(a.system, setup, a.measure)
    return replace(a, setup=setup, untreated=untreated, scenarios=results)


def with_scenario(assessment: Assessment, index: int, scenario: Scenario) -> Assessment:
    """With a treated `scenario` at `index`, and all uncertainty dropped: quick enough to follow the mouse."""
    a = assessment
    untreated = replace(a.untreated, uncertainty=None)
    entries = [
        untreated if entry is a.untreated else replace(entry, uncertainty=None) for entry in a.scenarios
    ]
    entries[index] = result_of(a, scenario)
    setup = replace(a.setup, scenarios=tuple(entry.scenario for entry in entries))
    return replace(
        a,
        setup=setup,
        untreated=untreated,
        scenarios=tuple(entries),
        sampled=False,
        draws=0,
        rivals=(),
        disagreements=(),
    )


def default_treatment_time(system: System, no_treatment: Trajectory) -> float:
    """When the literature treats: at the pest's first high peak, or with no enemy at its fastest growth.

    `no_treatment` is the untreated trajectory.
    """
    times, prey = no_treatment.times, no_treatment.prey
    if system.has_enemy:
        inner = [i for i in local_maxima(prey) if 0 < i < len(prey) - 1 and prey[i] > _HIGH_PEAK * prey.max()]
        time = times[inner[0]] if inner else times[0] + _FALLBACK_TIME * (times[-1] - times[0])
    else:
        time = times[np.gradient(prey, times).argmax()]
    return snapped(system, float(times[-1]), float(time))


def _default_end(system: System, setup: ControlSetup) -> float:
    """About three cycles, so that a resurgence shows, but at most three times as long as the counts."""
    span = (system.end - system.start) or 1.0
    if system.fit:
        cycle = (
            cycle_length(simulate(system, (), system.start + span, continuation=_CONTINUATION * span)) or span
        )
        span = max(span, rounded(_DEFAULT_CYCLES * min(cycle, span)))
    last = [action.at for action in setup.actions if action.at is not None]
    return max([system.start + span, *last])


def _result_of(
    system: System,
    setup: ControlSetup,
    measure: Measure,
    scenario: Scenario,
    untreated: ScenarioResult | None,
    rough: bool = False,
) -> ScenarioResult:
    until, threshold = setup.until or 0.0, measure.threshold
    try:
        if rough:
            trajectory = simulate_coarse(system, scenario.actions, until, look_ahead=True)
        else:
            trajectory = simulate(
                system,
                scenario.actions,
                until,
                threshold,
                continuation=_CONTINUATION * (until - system.start),
            )
    except InputError as error:
        raise InputError(tr("Scenario “{name}”: {problem}", name=scenario.name, problem=error)) from None
    outcome = measure.outcome(trajectory, scenario.actions)
    course, baseline = (untreated.trajectory, untreated.outcome) if untreated else (trajectory, outcome)
    floor = spray_floor(course, threshold, setup.search.preventive)
    return ScenarioResult(
        system,
        scenario,
        trajectory,
        outcome,
        baseline,
        hazards(trajectory, course, threshold),
        breach(trajectory, scenario.actions, course, floor),
        cycle_length(trajectory) if system.has_enemy else None,
    )
