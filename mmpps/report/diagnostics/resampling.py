"""The bootstrap and the simulation study, as blocks and as JSON."""

import numpy as np

from mmpps.fitting.diagnostics.resampling import MOST_LOST, Resampling, Sampled
from mmpps.models.declaration import MOMENT
from mmpps.report.blocks import Block, Cell, Grid, Heading, Paragraph
from mmpps.report.chart import ALARM, INK, Bars, Chart, Line, Rule
from mmpps.report.diagnostics.estimates import in_sentence, is_main, target_name
from mmpps.report.diagnostics.residuals import no_scatter
from mmpps.report.formats.json import Json, quantity_json
from mmpps.report.quantities import quantity_cells
from mmpps.words import MISSING, listed, number, tr

_BINS, _WIDEST = 30, 5.0
# Normal deviates for 5% and 1%.
_STARS = (1.96, 2.576)
# Among a thousand refits, a skewness under this can be significant and still not matter.
_NOTABLE_SKEW = 0.5


def resampling_json(result: Resampling) -> Json:
    def table(found: dict[str, Sampled]) -> Json:
        return {
            name: quantity_json(
                one.quantity, result.fit.series.axis if one.target.term.unit == MOMENT else None
            )
            | {"skewness": one.skewness, "kurtosis": one.kurtosis, "bias_percent": one.bias_percent}
            for name, one in found.items()
        }

    return {
        "method": result.method,
        "count": result.count,
        "failed": result.failed,
        "parameters": table(result.parameters),
        "derived": table(result.derived),
    }


def resampling_blocks(result: Resampling) -> list[Block]:
    heading = tr("Bootstrap") if result.method == "bootstrap" else tr("Simulation study")
    return [Heading(heading), *resampling_findings(result)]


def resampling_findings(result: Resampling) -> list[Block]:
    """Verdicts, a histogram for each parameter, and a table."""
    if not result.count:
        return no_scatter()
    drawn = [one for one in result.parameters.values() if one.quantity.se]
    if result.method == "bootstrap":
        return [
            _bootstrap_verdict(result),
            _failures(result),
            *(_spread_chart(one, result) for one in drawn),
            _intervals(result),
        ]
    return [
        _simulation_verdict(result),
        _failures(result),
        *map(_standardised_chart, drawn),
        _moments(result),
    ]


def _failures(result: Resampling) -> Paragraph:
    fields = {"failed": number(result.failed), "count": number(result.count)}
    if not result.failed:
        return Paragraph(tr("All {count} refits converged.", **fields), "quiet")
    if result.failed > MOST_LOST * result.count:
        text = tr(
            "{failed} of {count} refits failed: too many to trust the rest, so no interval is given.",
            **fields,
        )
    else:
        text = tr(
            "{failed} of {count} refits failed and are left out, so the true spread is a little wider.",
            **fields,
        )
    return Paragraph(text, "warning" if result.failed > 0.01 * result.count else "quiet")


def _doubt(result: Resampling) -> Paragraph | None:
    if result.fit.status != "ok":
        text = tr(
            "The fit is unreliable, and so is whatever is drawn from it. {reason}",
            reason=result.fit.warnings[0].text,
        )
        return Paragraph(text, "warning")
    if names := [target_name(one.target) for one in result.parameters.values() if one.quantity.lower is None]:
        return Paragraph(tr("The refits give no range for {names}.", names=listed(names)), "warning")
    return None


def _bootstrap_verdict(result: Resampling) -> Paragraph:
    def differs(one: Sampled) -> bool:
        ours, quick = one.quantity, one.target.quantity
        if ours.lower is None or ours.upper is None or quick.lower is None or quick.upper is None:
            return False
        return max(abs(ours.lower - quick.lower), abs(ours.upper - quick.upper)) > 0.25 * (
            quick.upper - quick.lower
        )

    if doubt := _doubt(result):
        return doubt
    if names := [in_sentence(one.target) for one in result.samples if is_main(one.target) and differs(one)]:
        text = tr(
            "The bootstrap and the quick intervals differ for {names}. Trust the wider.", names=listed(names)
        )
        return Paragraph(text, "warning")
    return Paragraph(tr("The bootstrap agrees with the quick intervals."), "good")


def _simulation_verdict(result: Resampling) -> Paragraph:
    if doubt := _doubt(result):
        return doubt
    skewed = [
        target_name(one.target)
        for one in result.parameters.values()
        if abs(one.skewness or 0) > _NOTABLE_SKEW and abs(one.scores[0]) > _STARS[1]
    ]
    if skewed:
        text = tr(
            "The estimates of {names} are skewed, so “estimate ± error” misleads for them.",
            names=listed(skewed),
        )
        return Paragraph(text, "warning")
    return Paragraph(tr("No estimate is markedly skewed: these parameters behave well."), "good")


def _intervals(result: Resampling) -> Grid:
    ours = tr("An end of the range that holds nearly all the refits.")
    quick = tr("An end of the range that follows from the standard error alone.")
    header = (
        tr("Quantity"),
        tr("Estimate"),
        Cell(tr("Std. error"), tip=tr("The standard deviation of the refits.")),
        Cell(tr("Lower 95%"), tip=ours),
        Cell(tr("Upper 95%"), tip=ours),
        Cell(tr("Quick, lower"), tip=quick),
        Cell(tr("Quick, upper"), tip=quick),
    )
    axis = result.fit.series.axis
    rows = tuple(
        (
            Cell(target_name(one.target), tip=tr(one.target.term.label)),
            *quantity_cells(one.target.term, one.quantity, axis),
            *quantity_cells(one.target.term, one.target.quantity, axis)[2:],
        )
        for one in result.samples
        if is_main(one.target)
    )
    return Grid(tr("Bootstrap intervals"), header, rows)


def _moments(result: Resampling) -> Grid:
    def cell(value: float | None, score: float) -> Cell:
        if value is None:
            return Cell(MISSING, tone="quiet")
        stars = "*" * sum(abs(score) > level for level in _STARS)
        tip = tr("More than chance explains.") if stars else tr("No more than chance explains.")
        return Cell(f"{number(round(value, 2))}{stars}", value, tip)

    header = (
        tr("Parameter"),
        Cell(tr("Simulated from"), tip=tr("The fitted value, which the simulation takes as the truth.")),
        Cell(tr("Skewness"), tip=tr("0 for a symmetric histogram, and above 0 for a long right tail.")),
        Cell(tr("Kurtosis"), tip=tr("0 for a normal histogram, and above 0 for heavy tails.")),
        Cell(tr("Bias, %"), tip=tr("How far the mean of the refits is from the truth.")),
    )
    rows = tuple(
        (
            Cell(target_name(one.target), tip=tr(one.target.term.label)),
            quantity_cells(one.target.term, one.target.quantity, result.fit.series.axis)[0],
            *map(cell, (one.skewness, one.kurtosis, one.bias_percent), one.scores),
        )
        for one in result.parameters.values()
    )
    return Grid(tr("Simulated estimates (* significant at 5%, ** at 1%)"), header, rows)


def _standardised_chart(one: Sampled) -> Chart:
    """The outer bars also hold whatever lies beyond them."""
    scores, name = np.clip(one.standardised, -_WIDEST, _WIDEST), target_name(one.target)
    heights, edges = np.histogram(scores, _BINS, (min(scores.min(), -3.5), max(scores.max(), 3.5)))
    x = np.linspace(edges[0], edges[-1], 120)
    bell = len(scores) * (edges[1] - edges[0]) * np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
    layers = (Bars(edges, heights.astype(float), tr("Refits")), Line(x, bell, tr("Normal"), INK, "dash"))
    return Chart(
        tr("Simulated estimates of {name}", name=name),
        tr("{name}, standardised", name=name),
        tr("Refits"),
        layers,
    )


def _spread_chart(one: Sampled, result: Resampling) -> Chart:
    """The outer bars also hold the last 0.2% on each side."""
    name, (low, high) = target_name(one.target), np.quantile(one.values, [0.002, 0.998])
    edges = np.linspace(low, max(high, low + 1e-9 * (abs(low) or 1)), _BINS + 1)
    heights = np.histogram(np.clip(one.values, low, high), edges)[0].astype(float)
    ends = (
        Rule("x", end, "", ALARM, "dot")
        for end in (one.quantity.lower, one.quantity.upper)
        if end is not None
    )
    axis = result.fit.series.axis if one.target.term.unit == MOMENT else None
    return Chart(
        tr("Bootstrap estimates of {name}", name=name),
        name,
        tr("Refits"),
        (Bars(edges, heights), *ends),
        axis,
    )
