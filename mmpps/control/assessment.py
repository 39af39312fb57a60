"""Scenarios side by side: what each comes to, which is best, and how sure that is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.checks import check_setup
from mmpps.control.economics import InjuryLevel, crop_value, injury_level
from mmpps.control.outcome import Hazards, Outcome, cycle_length, growth_rate, hazards, measure, score
from mmpps.control.presets import (
    default_presets,
    default_scenarios,
    rounded,
    snapped,
    untreated_scenario,
)
from mmpps.control.setup import ControlSetup, Goal, Scenario
from mmpps.control.simulate import Path, simulate, sketch, turns
from mmpps.control.system import System, from_fit
from mmpps.errors import InputError
from mmpps.fitting import bands
from mmpps.fitting.compare import compare
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import suitable_models
from mmpps.models.declaration import Model
from mmpps.models.forms import base_of
from mmpps.words import tr
from mmpps.work import Progress, quiet

DRAWS = 200
_BAND_POINTS = 241
Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Spread:
    """95% ranges over draws from the fit's uncertainty. `band` holds the times, then the pest's two limits.

    `gain` is the net return above that of the untreated field, draw by draw, and `first_rise` is over the
    draws in which the pest rises through the threshold. `passes` is the share of draws in which it is ever
    above it, `wins` that in which this scenario is the best, and `helps` that in which it beats no
    treatment.
    """

    band: tuple[Floats, Floats, Floats]
    prey_peak: Range
    pest_days: Range
    time_above: Range | None
    first_rise: Range | None
    first_action: Range | None
    net_return: Range | None
    gain: Range | None
    passes: float | None
    wins: float
    helps: float


@dataclass(frozen=True, eq=False)
class Assessed:
    scenario: Scenario
    path: Path
    outcome: Outcome
    hazards: Hazards
    cycle_length: float | None
    spread: Spread | None = None


@dataclass(frozen=True)
class Dissent:
    """A model that fits as well, and the scenario that is clearly better under it."""

    model: Model
    prefers: Scenario


@dataclass(frozen=True, eq=False)
class Assessment:
    """`setup` has its blanks filled in. `threshold` is the user's if there is one, else the computed one.

    `untreated` is one of `scenarios` if any of them has no action. Until it is `sampled` it has no
    uncertainty. `draws` counts those that could be followed, and `rivals` are the other models that were
    asked.
    """

    system: System
    setup: ControlSetup
    until: float
    own_threshold: float | None
    threshold: float | None
    injury: InjuryLevel | None
    untreated: Assessed
    scenarios: tuple[Assessed, ...]
    illustrative: bool
    sampled: bool = False
    draws: int = 0
    rivals: tuple[System, ...] = ()
    dissent: tuple[Dissent, ...] = ()

    @property
    def options(self) -> tuple[Assessed, ...]:
        """What there is to choose from. Doing nothing comes first, so that it wins a tie."""
        return (self.untreated, *(entry for entry in self.scenarios if entry is not self.untreated))

    @property
    def priced(self) -> bool:
        return all(entry.outcome.cost is not None for entry in self.scenarios)

    @property
    def goal(self) -> Goal:
        """The user's goal if the figures for it are there, else the first of these that has them."""
        possible: dict[Goal, bool] = {
            "cost": self.priced and crop_value(self.setup.economics) is not None,
            "threshold": self.threshold is not None,
            "pest-days": True,
        }
        wanted = self.setup.search.goal
        return wanted if wanted and possible[wanted] else next(goal for goal in possible if possible[goal])

    @property
    def best(self) -> Assessed:
        return self.options[self.winner([entry.outcome for entry in self.options])]

    def winner(self, outcomes: Sequence[Outcome]) -> int:
        """Which is best. A treatment that changes the first of `outcomes` only by rounding is no better."""
        goal, priced = self.goal, self.priced
        scores = [score(outcome, goal, priced) for outcome in outcomes]
        best = min(range(len(scores)), key=scores.__getitem__)
        return best if scores[best][0] < (1 - 1e-4) * scores[0][0] else 0


def assess(
    system: System,
    setup: ControlSetup,
    threshold: float | None,
    progress: Progress = quiet,
    rivals: Sequence[Fit] = (),
) -> Assessment:
    """The scenarios with their uncertainty. `rivals` are fits of the same counts that are as good."""
    return with_rivals(with_uncertainty(outline(system, setup, threshold), progress), rivals)


def outline(
    system: System, setup: ControlSetup, threshold: float | None, *, rough: bool = False
) -> Assessment:
    """The scenarios at the system's own values. A `rough` one is made of sketches, to follow a slider."""
    if setup.until is None and system.has_enemy:
        setup = replace(setup, until=_default_end(system, setup))
    if not system.has_enemy:
        setup = replace(setup, presets=tuple(preset for preset in setup.presets if not preset.needs_enemy))
    check_setup(system, setup, threshold)
    until, economics = setup.until or 0.0, setup.economics
    natural = (sketch if rough else simulate)(system, (), until)
    enemies = 0.0 if natural.predator is None else float(natural.predator.mean())
    stock = default_presets(system, until, enemies)
    presets = setup.presets or stock
    used = [action for scenario in setup.scenarios for action in scenario.actions]
    levels = (
        injury_level(economics, action, growth_rate(natural)) for action in (*setup.presets, *used, *presets)
    )
    injury = next((level for level in levels if level), None)
    ruling = rounded(injury.threshold, 3) if threshold is None and injury and injury.threshold else threshold
    scenarios = setup.scenarios or default_scenarios(
        system, presets, usual_time(system, natural), ruling, economics.lead_time
    )
    setup = replace(setup, presets=presets, scenarios=scenarios)
    plain = next((scenario for scenario in scenarios if not scenario.actions), untreated_scenario())
    untreated = _assessed(system, setup, ruling, plain, None, rough)
    entries = [
        untreated if s is plain else _assessed(system, setup, ruling, s, untreated.path, rough)
        for s in scenarios
    ]
    kills = {(preset.name, preset.kill_prey, preset.release) for preset in stock}
    illustrative = any((a.name, a.kill_prey, a.release) in kills for s in scenarios for a in s.actions)
    return Assessment(
        system, setup, until, threshold, ruling, injury, untreated, tuple(entries), illustrative
    )


def with_scenario(assessment: Assessment, index: int, scenario: Scenario) -> Assessment:
    """One treated scenario changed, and all uncertainty dropped: quick enough to follow the mouse."""
    a = assessment
    untreated = replace(a.untreated, spread=None)
    entries = [untreated if entry is a.untreated else replace(entry, spread=None) for entry in a.scenarios]
    entries[index] = _assessed(a.system, a.setup, a.threshold, scenario, untreated.path)
    setup = replace(a.setup, scenarios=tuple(entry.scenario for entry in entries))
    return replace(
        a,
        setup=setup,
        untreated=untreated,
        scenarios=tuple(entries),
        sampled=False,
        draws=0,
        rivals=(),
        dissent=(),
    )


def usual_time(system: System, natural: Path) -> float:
    """When the literature treats: at the pest's first high peak, or with no enemy at its fastest growth."""
    times, prey = natural.times, natural.prey
    if system.has_enemy:
        inner = [i for i in turns(prey) if 0 < i < len(prey) - 1 and prey[i] > prey.max() / 2]
        time = times[inner[0]] if inner else times[0] + (times[-1] - times[0]) / 4
    else:
        time = times[np.gradient(prey, times).argmax()]
    return snapped(system, float(times[-1]), float(time))


def _default_end(system: System, setup: ControlSetup) -> float:
    """About three cycles, so that a resurgence shows, but at most three times as long as the counts."""
    span = (system.end - system.start) or 1.0
    if system.fit:
        cycle = cycle_length(simulate(system, (), system.start + span, sequel=2 * span)) or span
        span = max(span, rounded(min(3 * cycle, 3 * span)))
    last = [action.at for scenario in setup.scenarios for action in scenario.actions if action.at is not None]
    return max([system.start + span, *last])


def _assessed(
    system: System,
    setup: ControlSetup,
    threshold: float | None,
    scenario: Scenario,
    untreated: Path | None,
    rough: bool = False,
) -> Assessed:
    until = setup.until or 0.0
    try:
        if rough:
            path = sketch(system, scenario.actions, until)
        else:
            path = simulate(system, scenario.actions, until, threshold, sequel=2 * (until - system.start))
    except InputError as error:
        raise InputError(tr("Scenario “{name}”: {problem}", name=scenario.name, problem=error)) from None
    outcome = measure(path, scenario.actions, threshold, setup.economics)
    cycle = cycle_length(path) if system.has_enemy else None
    return Assessed(scenario, path, outcome, hazards(path, untreated or path, threshold), cycle)


def with_rivals(a: Assessment, rivals: Sequence[Fit]) -> Assessment:
    """Asks the other models that fit as well."""
    others = rival_systems(a.system, rivals)
    return replace(
        a, rivals=others, dissent=tuple(found for other in others if (found := _dissent(a, other)))
    )


def with_uncertainty(assessment: Assessment, progress: Progress = quiet) -> Assessment:
    """Runs every scenario under the same draws from the fit's uncertainty."""
    a, system = replace(assessment, sampled=True), assessment.system
    if system.fit is None or (points := bands.draws(system.fit, DRAWS)) is None:
        return a
    grid = np.linspace(system.start, a.until, _BAND_POINTS)
    curves, outcomes = [], []
    for index, values in enumerate(points):
        progress(index / len(points))
        if tried := _tried(a, replace(system, values=values)):
            curves.append([np.interp(grid, path.times, path.prey) for path, _ in tried])
            outcomes.append([outcome for _, outcome in tried])
    if len(outcomes) < DRAWS / 2:
        return a
    lower, upper = np.quantile(curves, (0.025, 0.975), axis=0)
    winners = [a.winner(row) for row in outcomes]
    spread = {
        entry: replace(entry, spread=_spread(a, k, (grid, lower[k], upper[k]), outcomes, winners))
        for k, entry in enumerate(a.options)
    }
    scenarios = tuple(spread[entry] for entry in a.scenarios)
    return replace(a, untreated=spread[a.untreated], scenarios=scenarios, draws=len(outcomes))


def rival_systems(system: System, fits: Sequence[Fit]) -> tuple[System, ...]:
    """Those of `fits` that can take the same treatments, and are not the system's own curve."""
    return tuple(
        from_fit(fit)
        for fit in fits
        if fit.status != "failed"
        and fit.model.states
        and fit.model.species == system.model.species
        and base_of(fit.model).id != base_of(system.model).id
    )


def rival_fits(fit: Fit, progress: Progress = quiet) -> tuple[Fit, ...]:
    """The built-in models with a mechanism that fit the same counts as well as any does."""
    models = [model for model in suitable_models(fit.model.species) if model.states and not model.form]
    try:
        return tuple(compare(fit.series, models, FitSettings(fit.criterion), progress).contenders)
    except InputError:
        return ()


def _tried(a: Assessment, system: System) -> list[tuple[Path, Outcome]] | None:
    """Every option under other values or another model; None if one cannot be followed there."""
    plans = [entry.scenario.actions for entry in a.options]
    try:
        paths = [sketch(system, actions, a.until) for actions in plans]
    except InputError:
        return None
    return [
        (p, measure(p, plan, a.threshold, a.setup.economics)) for p, plan in zip(paths, plans, strict=True)
    ]


def _dissent(a: Assessment, rival: System) -> Dissent | None:
    """A rival dissents if its own choice beats ours by over 5% of the worse of ours and no treatment."""
    if not (tried := _tried(a, rival)):
        return None
    outcomes = [outcome for _, outcome in tried]
    theirs, ours = a.winner(outcomes), a.options.index(a.best)
    figures = [score(outcome, a.goal, a.priced)[0] for outcome in outcomes]
    needless = theirs == 0 and ours != 0
    if needless or figures[ours] - figures[theirs] > 0.05 * max(figures[ours], figures[0]):
        return Dissent(rival.model, a.options[theirs].scenario)
    return None


def _spread(
    a: Assessment,
    k: int,
    band: tuple[Floats, Floats, Floats],
    outcomes: list[list[Outcome]],
    winners: list[int],
) -> Spread:
    own, plain = [row[k] for row in outcomes], [row[0] for row in outcomes]
    pairs = list(zip(plain, own, strict=True))
    gains = [
        o.net_return - p.net_return for p, o in pairs if o.net_return is not None and p.net_return is not None
    ]
    return Spread(
        band=band,
        prey_peak=_range([o.prey_peak for o in own]),
        pest_days=_range([o.pest_days for o in own]),
        time_above=_known_range([o.time_above for o in own]),
        first_rise=_known_range([o.rises[0] for o in own if o.rises]),
        first_action=_known_range([o.action_times[0] for o in own if o.action_times]),
        net_return=_known_range([o.net_return for o in own]),
        gain=_known_range(gains),
        passes=None if a.threshold is None else float(np.mean([bool(o.time_above) for o in own])),
        wins=winners.count(k) / len(winners),
        helps=float(np.mean([a.winner(pair) for pair in pairs])),
    )


def _range(values: Sequence[float]) -> Range:
    lower, upper = np.quantile(values, (0.025, 0.975))
    return float(lower), float(upper)


def _known_range(values: Sequence[float | None]) -> Range | None:
    known = [value for value in values if value is not None]
    return _range(known) if known else None
