"""The scenarios in a few figures, a row for each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from mmpps.control.results import LEAST_CHANGE, Assessment, Range, ScenarioResult
from mmpps.control.setup import Scenario
from mmpps.control.system import System
from mmpps.report.blocks import Cell, Grid
from mmpps.report.control.phrases import (
    action_text,
    actions_text,
    capitalised,
    effect_text,
    in_money,
    pest_days_unit,
    ranged,
    times_text,
)
from mmpps.report.quantities import range_text
from mmpps.words import MISSING, number, percent, tr

_Column = tuple[Cell, Callable[[ScenarioResult], Cell]]
"""A heading, and what makes a scenario's cell under it."""


def scorecard(a: Assessment, *, wide: bool = False) -> Grid:
    """What comes of each scenario. An unreliable fit has no figures.

    A `wide` one also says what is done, for which a page has no room. If no scenario is the untreated field,
    that has a first row of its own.
    """
    entries = a.scenarios if a.untreated in a.scenarios else a.options
    plans, columns = plan_list([entry.scenario for entry in entries], a.system), list(_columns(a))
    kept, rows = slice(None if wide else 1), []
    for entry, plan in zip(entries, plans.rows, strict=True):
        cells = [cell(entry) for _, cell in columns]
        if not a.trusted:
            cells = [*[Cell(MISSING, tone="quiet")] * (len(cells) - 1), replace(cells[-1], tone="quiet")]
        rows.append((*plan[kept], *cells))
    return Grid(tr("Scorecard"), (*plans.header[kept], *(heading for heading, _ in columns)), tuple(rows))


def plan_list(scenarios: Sequence[Scenario], system: System) -> Grid:
    """A wide scorecard's first two columns, which need no simulation."""
    rows = []
    for scenario in scenarios:
        effects = (f"{action_text(x, system)}: {effect_text(x, system)}." for x in scenario.actions)
        done = Cell(capitalised(actions_text(scenario.actions, system)), tip=" ".join(effects))
        rows.append((Cell(scenario.name, tip=done.text), done))
    return Grid(tr("Scenarios"), (Cell(tr("Scenario")), Cell(tr("What is done"))), tuple(rows))


def _columns(a: Assessment) -> Iterator[_Column]:
    axis = a.system.axis
    yield (
        Cell(tr("Peak"), tip=tr("The pest's highest density in the period.")),
        lambda e: _figure(e.outcome.prey_peak, 3, e.uncertainty.prey_peak if e.uncertainty else None),
    )
    if a.threshold is not None:
        yield (
            Cell(
                tr("{times} over {level}", times=capitalised(axis.plural), level=number(a.threshold, 6)),
                tip=tr("How long the pest is above the threshold."),
            ),
            lambda e: _figure(e.outcome.time_above, 2, e.uncertainty.time_above if e.uncertainty else None),
        )
    if a.system.has_enemy:
        # Not those at the end: enemies that a spray has killed come back in a glut, on the resurgent pest.
        yield (
            Cell(tr("Fewest enemies"), tip=tr("The enemies' lowest density in the period.")),
            lambda e: _figure(
                None if e.trajectory.predator is None else float(e.trajectory.predator.min()), 2
            ),
        )
    yield (
        Cell(tr("Treatments")),
        lambda e: Cell(
            number(count := a.treatment_count(e)), count, times_text(axis, e.outcome.action_times)
        ),
    )
    yield Cell(in_money(tr("Cost"), a.setup.economics), tip=tr("What the treatments cost.")), _cost
    yield Cell(tr("Against no treatment")), lambda e: _verdict(a, e)


def _figure(value: float | None, digits: int, ends: Range | None = None) -> Cell:
    spread = range_text(ranged(value, ends))
    return Cell(number(value, digits), value, spread and tr("95% range: {range}", range=spread))


def _cost(entry: ScenarioResult) -> Cell:
    if entry.outcome.cost is None:
        return Cell(MISSING, tip=tr("Give the cost of each treatment under Economics."), tone="quiet")
    return _figure(entry.outcome.cost, 3)


def _verdict(a: Assessment, entry: ScenarioResult) -> Cell:
    """The worst that is known of a scenario, or else its change in pest-days."""
    hazards, plain = entry.hazards, a.untreated.outcome.pest_days
    if not a.trusted:
        return Cell(
            tr("Unknown: already treated") if a.system.treated else tr("Unknown: the fit is unreliable")
        )
    if not entry.outcome.action_times or plain <= 0:
        return Cell("")
    if hazards.resurgence:
        if entry.harms_enemies:
            return Cell(tr("Kills enemies; pest returns worse"), tone="warning")
        return Cell(tr("Pest returns worse"), tone="warning")
    if hazards.near_extinction:
        return Cell(tr("Not believable: the pest vanishes"), tone="warning")
    if entry.breach == "scarce":
        tip = tr(
            "The pest is then under {level}. Only a preventive plan may do that.", level=number(a.spray_floor)
        )
        return Cell(tr("Sprays too early"), tip=tip, tone="warning")
    if entry.breach == "peak":
        return Cell(tr("Raises the peak"), tone="warning")
    change, unit = entry.outcome.pest_days / plain - 1, pest_days_unit(a.system.axis)
    if change > LEAST_CHANGE:
        return Cell(tr("{share}% more {unit}", share=number(100 * change, 2), unit=unit), tone="warning")
    if change > -LEAST_CHANGE:
        return Cell(tr("Hardly any change"))
    text = tr("{share} fewer {unit}", share=percent(-change), unit=unit)
    if later := _after_the_period(a, entry):
        return Cell(tr("{gain}; returns later", gain=text), tip=later)
    return Cell(text, tone="good")


def _after_the_period(a: Assessment, entry: ScenarioResult) -> str:
    """What is owed for a gain once the period has ended; blank if nothing is."""
    if entry.charge > LEAST_CHANGE * a.untreated.outcome.pest_days:
        return tr(
            "In the ranking it is charged {amount} {unit} for the pest that it leaves at the end.",
            amount=number(entry.charge),
            unit=pest_days_unit(a.system.axis),
        )
    if found := entry.hazards.postponed:
        return tr("After the period, with no more treatment, the pest reaches {size}.", size=number(found[1]))
    return ""
