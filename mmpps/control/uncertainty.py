"""Carries the uncertainty of a fit and of measured kills into the scenarios, which all share the same draws."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.measured import with_drawn_kills
from mmpps.control.outcome import Outcome
from mmpps.control.results import Assessment, Range, ScenarioResult, Uncertainty
from mmpps.control.simulate import simulate_coarse
from mmpps.control.system import System, drawn_systems
from mmpps.control.trajectory import Trajectory
from mmpps.errors import InputError
from mmpps.fitting.crossing import threshold_crossing
from mmpps.fitting.result import Fit, Quantity
from mmpps.work import Progress, quiet

# A judgement between speed and noise: a share of 200 draws has a standard error of at most 3.5 points.
DRAWS = 200
# If under half of the draws can be simulated, the rest do not stand for the fit. A judgement.
_LEAST_DRAWS = DRAWS / 2
# Enough for a band to look smooth. A judgement.
_BAND_POINTS = 241
_QUANTILES = (0.025, 0.975)
# Two ways to work out one quantity differ by under this share: a coarse peak may be 0.3% low.
_SAME_VALUE = 5e-3


def with_uncertainty(assessment: Assessment, progress: Progress = quiet) -> Assessment:
    """The `assessment` with an `Uncertainty` for each scenario, from `DRAWS` seeded draws.

    There is none if the values were typed, if the fit gives no draws, or if too few can be simulated.
    """
    a, system = replace(assessment, sampled=True), assessment.system
    if system.fit is None or not (drawn := drawn_systems(system, DRAWS)):
        return a
    grid = np.linspace(system.start, a.until, _BAND_POINTS)
    curves, outcomes = [], []
    for index, one in enumerate(drawn):
        progress(index / len(drawn))
        if tried := simulate_options(a, one, (index, len(drawn))):
            curves.append([np.interp(grid, trajectory.times, trajectory.prey) for trajectory, _ in tried])
            outcomes.append([outcome for _, outcome in tried])
    if len(outcomes) < _LEAST_DRAWS:
        return a
    lower, upper = np.quantile(curves, _QUANTILES, axis=0)
    best_indices = [a.best_index(row) for row in outcomes]
    summaries = [
        _summary(a, k, (grid, lower[k], upper[k]), outcomes, best_indices) for k in range(len(a.options))
    ]
    uncertainty = {
        entry: replace(entry, uncertainty=_with_fits_ranges(system.fit, a, entry, summary, summaries[0]))
        for entry, summary in zip(a.options, summaries, strict=True)
    }
    scenarios = tuple(uncertainty[entry] for entry in a.scenarios)
    return replace(a, untreated=uncertainty[a.untreated], scenarios=scenarios, draws=len(outcomes))


def _with_fits_ranges(
    fit: Fit, a: Assessment, entry: ScenarioResult, drawn: Uncertainty, untreated: Uncertainty
) -> Uncertainty:
    """The `drawn` ranges of `entry`, but the fit's own for its peak and its crossing, so that each has one range.

    A treated scenario shares the peak's if it comes too late to change the peak, and no draw brings a higher one
    than the `untreated` field's do.
    """
    outcome, peak = entry.outcome, fit.derived.get("peak_size", Quantity())
    resurges = drawn.prey_peak[1] > (1 + _SAME_VALUE) * untreated.prey_peak[1]
    if _same(outcome.prey_peak, peak.estimate) and not resurges:
        drawn = replace(drawn, prey_peak=_ends(peak) or drawn.prey_peak)
    crossing = threshold_crossing(fit, a.threshold)
    if crossing and outcome.rises and (rise := crossing.time.estimate) is not None:
        same = _same(outcome.rises[0] - fit.start, rise - fit.start)
        drawn = replace(drawn, first_rise=_ends(crossing.time)) if same else drawn
    return drawn


def _same(one: float, other: float | None) -> bool:
    return other is not None and math.isclose(one, other, rel_tol=_SAME_VALUE)


def _ends(quantity: Quantity) -> Range | None:
    return None if quantity.lower is None or quantity.upper is None else (quantity.lower, quantity.upper)


def simulate_options(
    a: Assessment, system: System, draw: tuple[int, int] | None = None
) -> list[tuple[Trajectory, Outcome]] | None:
    """Each of the assessment's options under `system`, on a coarse grid; None if one cannot be simulated.

    With a `draw`, which is its index and the number of draws, measured kills vary within their ranges.
    """
    plans = [entry.scenario.actions for entry in a.options]
    plans = [with_drawn_kills(actions, *draw) for actions in plans] if draw else plans
    try:
        trajectories = [simulate_coarse(system, actions, a.until, look_ahead=True) for actions in plans]
    except InputError:
        return None
    return [(p, a.measure.outcome(p, plan)) for p, plan in zip(trajectories, plans, strict=True)]


def _summary(
    a: Assessment,
    k: int,
    band: tuple[Floats, Floats, Floats],
    outcomes: list[list[Outcome]],
    best_indices: list[int],
) -> Uncertainty:
    """Of option `k`. `outcomes` has a row for each draw, and a column for each option."""
    own, plain = [row[k] for row in outcomes], [row[0] for row in outcomes]
    pairs, at = list(zip(plain, own, strict=True)), a.options[k].outcome
    gains = [
        o.net_return - p.net_return for p, o in pairs if o.net_return is not None and p.net_return is not None
    ]
    return Uncertainty(
        band=band,
        prey_peak=_range([o.prey_peak for o in own], [at.prey_peak]),
        pest_days=_range([o.pest_days for o in own], [at.pest_days]),
        time_above=_known_range([o.time_above for o in own], [at.time_above]),
        first_rise=_known_range([o.rises[0] for o in own if o.rises], at.rises[:1]),
        first_action=_known_range([o.action_times[0] for o in own if o.action_times], at.action_times[:1]),
        net_return=_known_range([o.net_return for o in own], [at.net_return]),
        gain=_known_range(gains, [a.options[k].gain]),
        chance_above=None if a.threshold is None else float(np.mean([bool(o.time_above) for o in own])),
        share_best=best_indices.count(k) / len(best_indices),
        share_better=float(np.mean([a.measure.best_index(pair) for pair in pairs])),
    )


def _range(values: Sequence[float], estimates: Sequence[float]) -> Range:
    """The middle 95% of `values`, widened to hold any `estimates`: the draws need not be centred on them."""
    ends = [*np.quantile(values, _QUANTILES).tolist(), *estimates]
    return min(ends), max(ends)


def _known_range(values: Sequence[float | None], estimates: Sequence[float | None]) -> Range | None:
    known = [value for value in values if value is not None]
    return _range(known, [value for value in estimates if value is not None]) if known else None
