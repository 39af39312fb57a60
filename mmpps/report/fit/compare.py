"""Several models on one series: the verdict, the ranking and the curves overlaid."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.curve import Curve
from mmpps.fitting.result import Fit
from mmpps.models.catalogue import title
from mmpps.report.blocks import Block, Cell, Grid, Paragraph
from mmpps.report.chart import DASHES, GREY, INK, Chart, Line, Points
from mmpps.report.events import event_rules
from mmpps.report.fit.curves import SYMBOLS
from mmpps.report.fit.estimates import STATUS
from mmpps.report.formats.json import Json
from mmpps.report.quantities import count_label
from mmpps.words import MISSING, number, percent, tr
from mmpps.workflows.explore import Scene

if TYPE_CHECKING:  # the window imports this module, and must not wait for the solver
    from mmpps.fitting.compare import Comparison, Entry

_MOST_POINTS = 3000


def comparison_json(comparison: "Comparison") -> Json:
    first = comparison.fits[0] if comparison.entries else None
    return {
        "group": first and first.series.group,
        "best": comparison.best and comparison.best.model.id,
        "decisive": comparison.decisive,
        "verdict": comparison.verdict,
        "ranking": [
            {
                "model": entry.fit.model.id,
                "status": entry.fit.status,
                "rank": entry.rank,
                "parameters": entry.size,
                "objective": entry.fit.objective,
                "aicc": entry.fit.statistics.aicc,
                "delta_aicc": entry.delta,
                "weight": entry.weight,
                "contender": entry.contender,
                "same_as": entry.same_as and entry.same_as.model.id,
                "note": entry.note or None,
            }
            for entry in comparison.entries
        ],
    }


def comparison_blocks(comparison: "Comparison") -> list[Block]:
    if not comparison.entries:
        return []
    return [
        Paragraph(comparison.verdict, "answer"),
        ranking_grid(comparison),
        *comparison_charts(comparison),
    ]


def ranking_grid(comparison: "Comparison") -> Grid:
    """A row for each entry."""
    criterion = CRITERIA[(comparison.best or comparison.fits[0]).criterion]
    header = (
        tr("Rank"),
        tr("Model"),
        Cell(tr("Parameters"), tip=tr("How many numbers were estimated. Each one is charged for.")),
        Cell(
            tr("Misfit"),
            tip=tr("{objective}: what the fit made as small as it could.", objective=tr(criterion.objective)),
        ),
        Cell(
            tr("ΔAICc"), tip=tr("How far it is behind the best, after the charge; under 4 is about as good.")
        ),
        Cell(tr("Weight"), tip=tr("The Akaike weight: its share of the support among these models.")),
        tr("Remark"),
    )
    rows = tuple(
        (
            Cell(number(entry.rank), entry.rank),
            title(entry.fit.model),
            Cell(str(entry.size), entry.size),
            Cell(number(entry.fit.objective, 4), entry.fit.objective),
            Cell(MISSING if entry.delta is None else number(round(entry.delta, 1), 4), entry.delta),
            Cell(percent(entry.weight), entry.weight),
            _remark(entry, comparison),
        )
        for entry in comparison.entries
    )
    return Grid(tr("Ranking"), header, rows)


def _remark(entry: "Entry", comparison: "Comparison") -> Cell:
    if entry.note:
        return Cell(entry.note, tip=entry.note, tone="quiet" if entry.same_as else "warning")
    if entry.fit.status != "ok":
        reason = entry.fit.warnings[0].text
        return Cell(f"{tr(STATUS[entry.fit.status])}. {reason}", tip=reason, tone="warning")
    if entry.fit is comparison.best:
        return Cell(tr("Clearly first") if comparison.decisive else tr("First, but not clearly"), tone="good")
    if entry.contender:
        return Cell(tr("About as good"), tone="good")
    return Cell(tr("Clearly behind"), tone="quiet")


def comparison_charts(comparison: "Comparison", chosen: Fit | None = None) -> list[Chart]:
    """Each curve once, a chart for each species. The leading ones, and the `chosen` one, are named; the rest
    are grey.
    """
    if (best := comparison.best) is None:
        return []
    curves = [e.fit for e in comparison.entries if e.fit.status != "failed" and not e.same_as]
    chosen = next((e.same_as or e.fit for e in comparison.entries if e.fit is chosen), None)
    named = [fit for place, fit in enumerate(curves) if place < len(DASHES) or fit is chosen]
    return [_overlay(best, species, curves, named, chosen) for species in range(best.model.species)]


def _overlay(
    best: Fit, species: int, curves: Sequence[Fit], named: Sequence[Fit], chosen: Fit | None
) -> Chart:
    series, times = best.series, Scene(best.series, None).times
    lines, reliable, others = [], [], tr("Other models")
    for fit in (fit for fit in curves if species < fit.model.species):
        level = Curve.of(fit).at(times)[species]
        reliable += [level] if fit.status == "ok" else []
        if fit in named:
            place = named.index(fit)
            faint = chosen is not None and fit is not chosen
            lines.append(Line(times, level, title(fit.model), place, DASHES[place % len(DASHES)], faint))
        else:
            lines.append(Line(times, level, others, GREY, faint=True))
            others = ""
    counts, label = series.species[species], count_label(series, species)
    every = slice(None, None, 1 + len(counts) // _MOST_POINTS)
    points = Points(counts.time[every], counts.value[every], tr("Counts"), INK, SYMBOLS[species])
    # One wild curve must not flatten the others.
    low, high = min(float(counts.value.min()), 0.0), float(counts.value.max())
    tallest = float(np.nanmax(np.concatenate([[high], *reliable])))
    top = min(tallest, high + 0.6 * (high - low))
    margin = 0.05 * (top - low) or 1.0
    return Chart(
        tr("Models compared"),
        series.axis.title,
        label,
        (*lines, points, *event_rules(series)),
        series.axis,
        y_range=(low - margin, top + margin),
    )
