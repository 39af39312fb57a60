"""Each count beside the curve, with its residual: the table and graphs of Singh et al. (2017)."""

import numpy as np

from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.curve import Curve
from mmpps.fitting.result import Fit
from mmpps.report.blocks import Block, Cell, Grid, Paragraph
from mmpps.report.caption import fit_caption
from mmpps.report.chart import Chart, Points, Rule
from mmpps.report.fit.curves import SYMBOLS, population_chart
from mmpps.report.quantities import count_label
from mmpps.words import number, tr
from mmpps.workflows.explore import Scene

# Points in the graph of residuals; a judgement.
_MOST_POINTS = 3000


def fitted_value_blocks(fit: Fit, most_rows: int | None = None) -> list[Block]:
    """The table, cut to `most_rows` if that is given, and the graphs; none for a failed fit."""
    if fit.residuals is None:
        return []
    blocks: list[Block] = [data_grid(fit, most_rows)]
    if most_rows is not None and fit.n > most_rows:
        blocks.append(Paragraph(tr("These are the first {n}. An export has them all.", n=most_rows), "quiet"))
    return [*blocks, population_chart(Scene(fit.series, Curve.of(fit)), band=""), residual_chart(fit)]


def data_grid(fit: Fit, most_rows: int | None = None) -> Grid:
    """A criterion that scales its residuals has those in a column of their own."""
    r, axis = fit.residuals, fit.series.axis
    header: tuple[str | Cell, ...] = (
        tr("Counted"),
        axis.title,
        tr("Observed"),
        tr("Fitted"),
        Cell(tr("Residual"), tip=tr("Observed minus fitted.")),
    )
    if r is None:
        return Grid(tr("Counts and fitted values"), header, ())
    names, misses = [count_label(fit.series, i) for i in range(2)], [r.observed - r.fitted]
    if not np.allclose(misses[0], r.residual):
        tip = tr("The miss as the criterion “{name}” weighs it.", name=tr(CRITERIA[fit.criterion].name))
        header, misses = (*header, Cell(tr("Scaled residual"), tip=tip)), [*misses, r.residual]
    columns = (column[:most_rows].tolist() for column in (r.species, r.time, r.observed, r.fitted, *misses))
    rows = tuple(
        (
            names[species],
            Cell(axis.say(time, year=True) if axis.origin else number(time, 8), time),
            Cell(number(seen, 6), seen),
            Cell(number(fitted, 4), fitted),
            *(Cell(number(residual, 3), residual) for residual in residuals),
        )
        for species, time, seen, fitted, *residuals in zip(*columns, strict=True)
    )
    return Grid(tr("Counts and fitted values"), header, rows)


def residual_chart(fit: Fit) -> Chart:
    """Observed minus fitted, in the unit of the counts, against time."""
    r, axis = fit.residuals, fit.series.axis
    assert r is not None
    layers = []
    for species in range(fit.model.species):
        mine = np.flatnonzero(r.species == species)[:: 1 + fit.n // _MOST_POINTS]
        label = count_label(fit.series, species) if fit.model.species > 1 else ""
        layers.append(Points(r.time[mine], (r.observed - r.fitted)[mine], label, species, SYMBOLS[species]))
    return Chart(
        tr("Plain residuals"),
        axis.title,
        tr("Observed − fitted"),
        (Rule("y", 0), *layers),
        axis,
        caption=fit_caption(fit),
    )
