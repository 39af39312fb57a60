"""A trial's tables: those to read, and a tidy one to export."""

from collections.abc import Sequence

from mmpps.fitting.result import Quantity
from mmpps.report.blocks import Cell, Grid
from mmpps.report.fit.observed import area_label
from mmpps.report.trial.sentences import share_range, share_text, with_share_range
from mmpps.trials.result import SpeciesResult, Trial
from mmpps.words import MISSING, number, tr

# A lower end under this share of its mean is written as 0. A judgement.
_NEGLIGIBLE = 0.02


def _density(quantity: Quantity) -> Cell:
    """The mean keeps three digits whatever its range, so that it can be checked against the sheet."""
    lower = (
        "0" if (quantity.lower or 0) < _NEGLIGIBLE * (quantity.estimate or 0) else number(quantity.lower, 2)
    )
    spread = "" if quantity.lower is None else tr("no upper limit")
    if quantity.upper is not None:
        spread = f"{lower}–{number(quantity.upper, 2)}"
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


def visits_grid(trial: Trial, species: SpeciesResult) -> Grid:
    """A row for each visit and treatment: its mean, and its efficacy by Abbott and by Henderson and Tilton."""
    visits = sorted(
        ((v, one) for one in species.treatments for v in one.visits), key=lambda pair: pair[0].time
    )
    header = (tr("Visit"), tr("Treatment"), tr("Plots"), tr("Mean"), tr("Abbott"), tr("Henderson–Tilton"))
    rows = [
        (
            trial.axis.say(visit.time),
            one.name,
            Cell(str(visit.plots), visit.plots),
            _density(visit.mean),
            *(
                ""
                if one is species.control or (one.before is not None and visit.time <= one.before)
                else _share(q)
                for q in (visit.abbott, visit.henderson_tilton)
            ),
        )
        for visit, one in visits
    ]
    width = len(header) if species.control else 4
    title = tr("Pests at each visit") if species is trial.pest else tr("Enemies at each visit")
    return Grid(title, header[:width], tuple(row[:width] for row in rows))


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
