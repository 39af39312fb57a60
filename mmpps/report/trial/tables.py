"""A trial's tables: those to read, and a tidy one to export."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Quantity
from mmpps.report.blocks import Cell, Grid
from mmpps.report.fit.observed import area_label
from mmpps.report.quantities import range_text
from mmpps.report.trial.sentences import share_range, share_text, with_share_range
from mmpps.trials.result import SpeciesResult, Trial, Visit
from mmpps.words import MISSING, number, tr

# So many visits with their ranges fit across a page.
_VISITS_ABREAST = 4


def _density(quantity: Quantity) -> Cell:
    """The mean keeps three digits whatever its range, so that it can be checked against the sheet."""
    lower, upper = (number(end, 2) for end in (quantity.lower, quantity.upper))
    spread = range_text(quantity) if quantity.upper is None else f"{lower}–{upper}"
    return Cell(number(quantity.estimate) + (f" ({spread})" if spread else ""), quantity.estimate)


def _share(quantity: Quantity) -> Cell:
    return Cell(with_share_range(quantity), quantity.estimate)


def area_title(trial: Trial, species: SpeciesResult) -> str:
    """ "Pest-days", or the like for the enemy."""
    if species is trial.pest:
        return area_label(trial.axis)
    return tr("Enemy-{unit}", unit=trial.axis.plural) if trial.axis.unit else tr("Enemies × time")


def season_grid(trial: Trial, species: SpeciesResult) -> Grid:
    """A row for each treatment: its peak, pest-days and reduction with their ranges, and its letters."""
    header = [tr("Treatment"), tr("Plots"), tr("Peak"), area_title(trial, species), tr("Letters")]
    rows = []
    for one in species.treatments:
        row: list[str | Cell] = [one.name, Cell(str(one.plots), one.plots), _density(one.peak)]
        row += [_density(one.pest_days), one.letters or MISSING]
        if one is species.control:
            row += [Cell(tr("control"), tone="quiet"), ""]
        elif species.control:
            row += [Cell(share_text(one.reduction.estimate), one.reduction.estimate)]
            row += [share_range(one.reduction) or MISSING]
        rows.append(tuple(row))
    header += [tr("Reduction"), tr("95% range")] if species.control else []
    title = tr("Pests over the season") if species is trial.pest else tr("Enemies over the season")
    return Grid(title, tuple(header), tuple(rows))


def visit_grids(trial: Trial, species: SpeciesResult) -> list[Grid]:
    """The means, Abbott's efficacy and Henderson and Tilton's: a row for each treatment, a column for each visit."""
    who = tr("Pests") if species is trial.pest else tr("Enemies")
    tables = (
        (tr("{species}: mean", species=who), "mean", _density, 0),
        (tr("{species}: Abbott", species=who), "abbott", _share, 1),
        (tr("{species}: Henderson–Tilton", species=who), "henderson_tilton", _share, 1),
    )
    return [
        grid
        for title, name, cell, first in tables
        for grid in _by_visit(title, trial.axis, species, first, attrgetter(name), cell)
    ]


def _by_visit(
    title: str,
    axis: TimeAxis,
    species: SpeciesResult,
    first: int,
    pick: Callable[[Visit], Quantity],
    cell: Callable[[Quantity], Cell],
) -> Iterator[Grid]:
    """For the treatments from the `first` on. Visits that do not fit across a page go on in an untitled table."""
    found = {
        one.name: {visit.time: pick(visit) for visit in one.visits} for one in species.treatments[first:]
    }
    times = sorted({time for own in found.values() for time, q in own.items() if q.estimate is not None})
    for start in range(0, len(times), _VISITS_ABREAST):
        shown = times[start : start + _VISITS_ABREAST]
        rows: tuple[tuple[str | Cell, ...], ...] = tuple(
            (name, *(cell(own.get(time, Quantity())) for time in shown)) for name, own in found.items()
        )
        yield Grid("" if start else title, (tr("Treatment"), *map(axis.say, shown)), rows)


def tidy_grid(trials: Sequence[Trial]) -> Grid:
    """Everything, a row a figure. The headers and the figures' names are those of the JSON, for other programs."""

    def exact(value: float | None) -> Cell:
        return Cell("" if value is None else f"{value:.6g}", value)

    rows: list[tuple[str | Cell, ...]] = []
    for trial in trials:
        for kind, species in (("pest", trial.pest), ("enemy", trial.enemy)):
            for one in species.treatments if species else ():
                figures: list[tuple[str, float | None, int, Quantity]] = [
                    (name, None, one.plots, getattr(one, name)) for name in ("peak", "pest_days", "reduction")
                ]
                for name in ("mean", "abbott", "henderson_tilton"):
                    figures += [(name, visit.time, visit.plots, getattr(visit, name)) for visit in one.visits]
                rows += [
                    (
                        *(
                            trial.name,
                            kind,
                            one.name,
                            name,
                            exact(time),
                            trial.axis.stamp(time) or "",
                            exact(plots),
                        ),
                        *map(exact, (q.estimate, q.se, q.lower, q.upper)),
                        one.letters if name == "pest_days" else "",
                    )
                    for name, time, plots, q in figures
                    if q.estimate is not None
                ]
    header = "trial species treatment figure time date plots estimate se lower upper letters"
    return Grid(tr("All figures"), tuple(header.split()), tuple(rows))
