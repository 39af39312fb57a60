"""Scenarios side by side, and the thresholds."""

from collections.abc import Callable, Iterator

from mmpps.control.economics import InjuryLevel
from mmpps.control.results import Assessment, Range, ScenarioResult, Uncertainty
from mmpps.report.blocks import Cell, Grid
from mmpps.report.control.phrases import (
    action_name,
    capitalised,
    in_money,
    pest_days_unit,
    ranged,
    share_text,
    times_text,
)
from mmpps.report.quantities import range_text, with_range
from mmpps.words import MISSING, number, tr

Row = tuple[str | Cell, ...]

# A range whose ends differ by under this share is printed as one number.
_SAME_ENDS = 1e-6


def scenario_table(a: Assessment) -> Grid:
    """A column for each scenario. A row that no scenario has a figure for is left out."""
    entries = a.scenarios if a.untreated in a.scenarios else a.options
    table, axis, economics = _Table(a, entries), a.system.axis, a.setup.economics
    unit = pest_days_unit(axis)
    rows = [
        *table.figures(tr("Pest peak"), lambda e: e.outcome.prey_peak, lambda s: s.prey_peak),
        table.row(tr("Time of the peak"), lambda e: Cell(axis.say(e.outcome.peak_time))),
        *table.figures(tr("Enemy peak"), lambda e: e.outcome.predator_peak),
        *(
            [table.row(tr("Rises through the threshold"), lambda e: _rises(a, e))]
            if a.threshold is not None
            else []
        ),
        *table.figures(
            tr("{times} above the threshold", times=capitalised(axis.plural)),
            lambda e: e.outcome.time_above,
            lambda s: s.time_above,
        ),
        *table.shares(tr("Simulations that pass the threshold"), lambda s: s.chance_above),
        *table.figures(capitalised(unit), lambda e: e.outcome.pest_days, lambda s: s.pest_days),
        *table.figures(tr("{unit} above the threshold", unit=capitalised(unit)), lambda e: e.outcome.excess),
        *(
            table.figures(tr("{unit} charged for after the end", unit=capitalised(unit)), lambda e: e.charge)
            if any(entry.charge for entry in entries)
            else ()
        ),
        *table.figures(tr("Enemies left at the end"), lambda e: e.outcome.predator_left),
        *table.figures(tr("Length of a cycle ({times})", times=axis.plural), lambda e: e.cycle_length),
        *table.figures(tr("Treatments"), lambda e: len(e.outcome.action_times)),
        table.row(tr("Treated"), lambda e: Cell(times_text(axis, e.outcome.action_times) or MISSING)),
    ]
    if any(entry.outcome.cost for entry in entries):
        rows += table.figures(in_money(tr("Cost of treatments"), economics), lambda e: e.outcome.cost)
    rows += [
        *table.figures(in_money(tr("Value of yield lost"), economics), lambda e: e.outcome.damage),
        *table.figures(
            in_money(tr("Net return"), economics), lambda e: e.outcome.net_return, lambda s: s.net_return
        ),
        *table.shares(tr("Simulations in which it is best"), lambda s: s.share_best),
    ]
    alarms = [_alarm(entry) for entry in entries]
    if any(alarms):
        rows.insert(0, (tr("Warning"), *(Cell(text, tone="warning") for text in alarms)))
    return Grid(tr("Scenarios"), ("", *(entry.scenario.name for entry in entries)), tuple(rows))


class _Table:
    def __init__(self, a: Assessment, entries: tuple[ScenarioResult, ...]) -> None:
        self.a, self.entries = a, entries
        self.uncertainties = [entry.uncertainty for entry in entries if entry.uncertainty]

    def row(self, label: str, cell: Callable[[ScenarioResult], Cell]) -> Row:
        return (label, *map(cell, self.entries))

    def figures(
        self,
        label: str,
        figure: Callable[[ScenarioResult], float | None],
        ends: Callable[[Uncertainty], Range | None] | None = None,
    ) -> Iterator[Row]:
        if any(figure(entry) is not None for entry in self.entries):
            yield self.row(label, lambda entry: Cell(number(figure(entry)), figure(entry)))
            if ends and self.uncertainties:
                texts = (_range(ends(uncertainty)) for uncertainty in self.uncertainties)
                yield (Cell(tr("95% range"), tone="quiet"), *(Cell(text, tone="quiet") for text in texts))

    def shares(self, label: str, share: Callable[[Uncertainty], float | None]) -> Iterator[Row]:
        shares = [share(uncertainty) for uncertainty in self.uncertainties]
        if any(value is not None for value in shares):
            yield (
                label,
                *(Cell(MISSING if value is None else share_text(self.a, value), value) for value in shares),
            )


def _range(ends: Range | None) -> str:
    if ends and abs(ends[1] - ends[0]) <= _SAME_ENDS * abs(ends[1]):
        return number(ends[0])
    return range_text(ranged(None, ends)) or MISSING


def _rises(a: Assessment, entry: ScenarioResult) -> Cell:
    outcome = entry.outcome
    if outcome.rises:
        return Cell(times_text(a.system.axis, outcome.rises))
    if not entry.exceeds_threshold:
        return Cell(tr("never"))
    return Cell(tr("always above") if entry.always_above_threshold else tr("starts above"))


def _alarm(entry: ScenarioResult) -> str:
    hazards = entry.hazards
    if hazards.resurgence:
        return tr("Resurgence")
    if hazards.postponed:
        return tr("Outbreak put off")
    if hazards.near_extinction:
        return tr("Not believable")
    return {"scarce": tr("Sprays too early"), "peak": tr("Raises the peak")}.get(entry.breach or "", "")


def returns_table(a: Assessment) -> Grid:
    """Each option's net return, and its gain on no treatment."""
    rows = []
    for entry in a.options:
        net, gain = entry.outcome.net_return, entry.gain
        ends = entry.uncertainty.gain if entry.uncertainty and entry is not a.untreated else None
        rows.append((entry.scenario.name, Cell(number(net), net), Cell(with_range(ranged(gain, ends)), gain)))
    header = (tr("Scenario"), tr("Net return"), tr("Gain on no treatment"))
    return Grid(in_money(tr("Returns"), a.setup.economics), header, tuple(rows))


def threshold_table(a: Assessment) -> Grid | None:
    """The economic injury level and the threshold that follows from it, beside the user's own."""
    if (injury := a.injury) is None:
        return None
    axis, lead, name = a.system.axis, a.setup.economics.lead_time, action_name(injury.treatment)
    lines = [
        (
            tr("Economic injury level, in {unit}", unit=pest_days_unit(axis)),
            injury.pest_days,
            tr("“{name}” pays if it prevents this much.", name=name)
            if a.injury_reached
            else tr("The untreated pest never does this much, so “{name}” cannot pay.", name=name),
        ),
        (
            tr("Economic injury level, as a density"),
            injury.density,
            _density_note(a, injury),
        ),
        (
            tr("Computed action threshold"),
            injury.threshold,
            tr("For a lead time of {length}.", length=axis.length(lead)),
        ),
        (
            tr("Your threshold"),
            a.own_threshold,
            tr("None is set.") if a.own_threshold is None else tr("This one is used, not the computed one."),
        ),
    ]
    rows = tuple((label, Cell(number(value), value), note) for label, value, note in lines)
    return Grid(tr("Thresholds"), ("", tr("Value"), tr("Meaning")), rows)


def _density_note(a: Assessment, injury: InjuryLevel) -> str:
    if injury.density is None:
        return tr("The pest does not grow in this period.")
    if a.setup.economics.loss_percent and a.setup.economics.loss_at:
        return tr("The peak at which the treatment just pays.")
    rate = number(injury.growth, 2)
    return tr("For a pest that grows at {rate} per {time}.", rate=rate, time=a.system.axis.singular)
