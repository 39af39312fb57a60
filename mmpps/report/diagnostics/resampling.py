"""The bootstrap and the simulation study, as blocks and as JSON."""

from mmpps.fitting.diagnostics.coverage import Coverage
from mmpps.fitting.diagnostics.resampling import Resampling
from mmpps.fitting.diagnostics.sampling_distribution import Sampled
from mmpps.report.blocks import Block, Cell, Grid, Heading, Paragraph
from mmpps.report.caption import fit_caption
from mmpps.report.chart import ALARM, INK, Bars, Chart, Line, Rule
from mmpps.report.diagnostics.estimates import axis_of, plain_cells, plain_header, target_name
from mmpps.report.diagnostics.residuals import no_scatter
from mmpps.report.diagnostics.topics import Verdict
from mmpps.report.fit.estimates import textbook_note
from mmpps.report.formats.json import Json, quantity_json
from mmpps.report.quantities import quantity_cells
from mmpps.words import MISSING, listed, number, tr


def resampling_json(result: Resampling) -> Json:
    """Each number's interval and moments over the refits."""

    def table(found: dict[str, Sampled]) -> Json:
        return {
            name: quantity_json(one.quantity, axis_of(one.target.term, result.fit))
            | {"skewness": one.skewness, "kurtosis": one.kurtosis, "bias_percent": one.bias_percent}
            for name, one in found.items()
        }

    return {
        "method": result.method,
        "count": result.count,
        "failed": result.failed,
        "parameters": table(result.parameters),
        "derived": table(result.derived),
        "coverage": {name: {"held": one.held, **one._asdict()} for name, one in result.coverage.items()},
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
        *(_standardised_chart(one, result) for one in drawn),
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


def _verdict(result: Resampling) -> Verdict:
    verdict = result.verdict
    names = listed([target_name(target) for target in verdict.targets])
    match verdict.kind:
        case "agree":
            text = tr("The bootstrap agrees with estimate ± t·SE.")
            return Verdict(text, "good", brief=tr("Agrees with ± t·SE"))
        case "symmetric":
            text = tr("No estimate is markedly skewed: these parameters behave well.")
            return Verdict(text, "good", brief=tr("No marked skew"))
        case "unreliable":
            text = tr(
                "The fit is unreliable, and so is whatever is drawn from it. {reason}",
                reason=result.fit.warnings[0].text,
            )
            brief = tr("The fit is unreliable")
        case "no-interval":
            text, brief = tr("The refits give no range for {names}.", names=names), tr("No range")
        case "differ":
            text = tr(
                "The bootstrap differs from estimate ± t·SE for {names}. Quote the profile intervals.",
                names=names,
            )
            brief = tr("Differs from ± t·SE")
        case "skewed":
            text = tr(
                "The estimates of {names} are skewed, so estimate ± t·SE misleads for them.", names=names
            )
            brief = tr("Skewed estimates")
    return Verdict(text, "warning", brief=brief)


def _intervals(result: Resampling) -> Grid:
    ours = tr("An end of the range that holds nearly all the refits.")
    header = (
        tr("Parameter"),
        tr("Estimate"),
        *plain_header(),
        Cell(tr("Bootstrap SE"), tip=tr("The standard deviation of the refits.")),
        Cell(tr("Bootstrap, lower"), tip=ours),
        Cell(tr("Bootstrap, upper"), tip=ours),
    )
    rows = []
    for one in result.parameters.values():
        estimate, *refitted = quantity_cells(one.target.term, one.quantity, result.fit.series.axis)
        name = Cell(target_name(one.target), tip=tr(one.target.term.label))
        rows.append((name, estimate, *plain_cells(one.target, result.fit), *refitted))
    return Grid(tr("Bootstrap 95% intervals"), header, tuple(rows))


def _coverage_cells(found: Coverage | None) -> list[Cell]:
    if found is None:
        return [Cell(MISSING, tone="quiet")] * 3
    shares = (100 * found.held, 100 * found.too_low, 100 * found.too_high)
    return [Cell(number(round(share, 1), within=0.5), share) for share in shares]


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
        Cell(
            tr("± t·SE held, %"),
            tip=tr("How often a refit's estimate ± t·SE held the truth. It should be 95."),
        ),
        Cell(
            tr("Too low, %"), tip=tr("How often all of that interval was under the truth. It should be 2.5.")
        ),
        Cell(
            tr("Too high, %"), tip=tr("How often all of that interval was over the truth. It should be 2.5.")
        ),
    )
    width = len(header) if result.coverage else -3
    rows = tuple(
        (
            Cell(target_name(one.target), tip=tr(one.target.term.label)),
            quantity_cells(one.target.term, one.target.quantity, result.fit.series.axis)[0],
            *map(cell, (one.skewness, one.kurtosis, one.bias_percent), one.significance),
            *_coverage_cells(result.coverage.get(name)),
        )[:width]
        for name, one in result.parameters.items()
    )
    return Grid(tr("Simulated estimates (* significant at 5%, ** at 1%)"), header[:width], rows)


def _standardised_chart(one: Sampled, result: Resampling) -> Chart:
    name, histogram = target_name(one.target), one.standardised_histogram
    layers = (Bars(*histogram, tr("Refits")), Line(*histogram.normal_curve, tr("Normal"), INK, "dash"))
    return Chart(
        tr("Simulated {name}", name=name),
        tr("Standardised"),
        tr("Refits"),
        layers,
        caption=fit_caption(result.fit),
    )


def _spread_chart(one: Sampled, result: Resampling) -> Chart:
    name = target_name(one.target)
    ends = (
        Rule("x", end, "", ALARM, "dot")
        for end in (one.quantity.lower, one.quantity.upper)
        if end is not None
    )
    axis = axis_of(one.target.term, result.fit)
    return Chart(
        tr("Bootstrap estimates of {name}", name=name),
        name,
        tr("Refits"),
        (Bars(*one.histogram), *ends),
        axis,
        caption=fit_caption(result.fit),
    )
