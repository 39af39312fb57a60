"""The bootstrap and the simulation study, as blocks and as JSON."""

from mmpps.fitting.diagnostics.resampling import Resampling
from mmpps.fitting.diagnostics.sampling_distribution import Sampled
from mmpps.models.declaration import MOMENT
from mmpps.report.blocks import Block, Cell, Grid, Heading, Paragraph
from mmpps.report.chart import ALARM, INK, Bars, Chart, Line, Rule
from mmpps.report.diagnostics.estimates import target_name
from mmpps.report.diagnostics.residuals import no_scatter
from mmpps.report.fit.estimates import textbook_note
from mmpps.report.formats.json import Json, quantity_json
from mmpps.report.quantities import quantity_cells
from mmpps.words import MISSING, listed, number, tr


def resampling_json(result: Resampling) -> Json:
    """Each number's interval and moments over the refits."""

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
    """`resampling_findings` under their heading."""
    heading = tr("Bootstrap") if result.method == "bootstrap" else tr("Simulation study")
    return [Heading(heading), *resampling_findings(result)]


def resampling_findings(result: Resampling) -> list[Block]:
    """Verdicts, a histogram for each parameter, and a table."""
    if not result.count:
        return no_scatter(result.fit)
    drawn = [one for one in result.parameters.values() if one.quantity.se]
    if result.method == "bootstrap":
        return [
            _verdict(result),
            _failures(result),
            *(_spread_chart(one, result) for one in drawn),
            _intervals(result),
            textbook_note(),
        ]
    return [
        _verdict(result),
        _failures(result),
        *map(_standardised_chart, drawn),
        _moments(result),
    ]


def _failures(result: Resampling) -> Paragraph:
    fields = {"failed": number(result.failed), "count": number(result.count)}
    if result.failures == "none":
        return Paragraph(tr("All {count} refits converged.", **fields), "quiet")
    if result.failures == "too-many":
        text = tr(
            "{failed} of {count} refits failed: too many to trust the rest, so no interval is given.",
            **fields,
        )
    else:
        text = tr(
            "{failed} of {count} refits failed and are left out, so the true spread is a little wider.",
            **fields,
        )
    return Paragraph(text, "quiet" if result.failures == "few" else "warning")


def _verdict(result: Resampling) -> Paragraph:
    verdict = result.verdict
    names = [target_name(target) for target in verdict.targets]
    match verdict.kind:
        case "agree":
            return Paragraph(tr("The bootstrap agrees with the quick intervals."), "good")
        case "symmetric":
            return Paragraph(tr("No estimate is markedly skewed: these parameters behave well."), "good")
        case "unreliable":
            text = tr(
                "The fit is unreliable, and so is whatever is drawn from it. {reason}",
                reason=result.fit.warnings[0].text,
            )
        case "no-interval":
            text = tr("The refits give no range for {names}.", names=listed(names))
        case "differ":
            text = tr(
                "The bootstrap and the quick intervals differ for {names}. Trust the wider.",
                names=listed(names),
            )
        case "skewed":
            text = tr(
                "The estimates of {names} are skewed, so “estimate ± error” misleads for them.",
                names=listed(names),
            )
    return Paragraph(text, "warning")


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
        for one in result.parameters.values()
    )
    return Grid(tr("Bootstrap intervals"), header, rows)


def _moments(result: Resampling) -> Grid:
    def cell(value: float | None, significance: int) -> Cell:
        if value is None:
            return Cell(MISSING, tone="quiet")
        stars = "*" * significance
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
            *map(cell, (one.skewness, one.kurtosis, one.bias_percent), one.significance),
        )
        for one in result.parameters.values()
    )
    return Grid(tr("Simulated estimates (* significant at 5%, ** at 1%)"), header, rows)


def _standardised_chart(one: Sampled) -> Chart:
    name, histogram = target_name(one.target), one.standardised_histogram
    layers = (Bars(*histogram, tr("Refits")), Line(*histogram.normal_curve, tr("Normal"), INK, "dash"))
    return Chart(
        tr("Simulated estimates of {name}", name=name),
        tr("{name}, standardised", name=name),
        tr("Refits"),
        layers,
    )


def _spread_chart(one: Sampled, result: Resampling) -> Chart:
    name = target_name(one.target)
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
        (Bars(*one.histogram), *ends),
        axis,
    )
