"""The diagnostics that look at the estimates: profiles, correlations and curvature. Each opens with its
verdicts.
"""

import numpy as np

from mmpps.fitting.diagnostics.advice import Advice
from mmpps.fitting.diagnostics.curvature import Curvature, Shape
from mmpps.fitting.diagnostics.profile import End, Profile
from mmpps.fitting.diagnostics.study import Diagnosis
from mmpps.fitting.diagnostics.targets import Target
from mmpps.fitting.result import Fit
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOMENT
from mmpps.models.formula.typeset import symbol
from mmpps.report.blocks import Block, Cell, Grid, Paragraph, Tone
from mmpps.report.chart import ALARM, GREY, Chart, Line, Rule
from mmpps.report.diagnostics.residuals import no_scatter
from mmpps.report.fit.estimates import textbook_note
from mmpps.report.quantities import quantity_cells
from mmpps.words import listed, number, tr

# A profile is drawn to this multiple of the critical t, and on logarithms if it spans over this factor. Judgements.
_DRAWN_REACH, _WIDEST_PLAIN_RANGE = 1.35, 1e6


def target_name(target: Target) -> str:
    """A parameter's symbol."""
    return symbol(target.term.name)


def _undetermined() -> list[Block]:
    return [
        Paragraph(tr("The data do not determine every parameter, so this cannot be measured."), "warning")
    ]


def profile_blocks(diagnosis: Diagnosis) -> list[Block]:
    """The verdict, each profile's trace, and its interval beside the quick one."""
    fit, found = diagnosis.fit, diagnosis.profiles
    if not found:
        return no_scatter(fit)
    exact = tr(
        "An end of the range of values that fit the counts acceptably, with the other parameters refitted."
    )
    quick = tr("An end of the range that follows from the standard error alone.")
    header = (
        tr("Quantity"),
        tr("Estimate"),
        Cell(tr("Profile, lower"), tip=exact),
        Cell(tr("Profile, upper"), tip=exact),
        Cell(tr("Quick, lower"), tip=quick),
        Cell(tr("Quick, upper"), tip=quick),
    )
    rows = []
    for profile in found:
        term, axis = profile.target.term, fit.series.axis
        estimate, _, lower, upper = quantity_cells(term, profile.quantity, axis)
        ends = _end(profile.lower, lower), _end(profile.upper, upper)
        wald = quantity_cells(term, profile.target.quantity, axis)[2:]
        rows.append((Cell(target_name(profile.target), tip=tr(term.label)), estimate, *ends, *wald))
    return [
        _profile_verdict(diagnosis),
        *(_profile_chart(one, fit) for one in found if len(one.tau) > 1),
        Grid(tr("Textbook 95% intervals"), header, tuple(rows)),
        textbook_note(),
    ]


def _end(end: End, cell: Cell) -> Cell:
    if end.kind == "open":
        return Cell(tr("open"), tip=tr("No bound was found on this side."), tone="warning")
    if end.kind == "limit":
        tip = tr("The parameter's own limit, which the data do not rule out.")
        return Cell(tr("{value} (limit)", value=cell.text), cell.value, tip)
    return cell


def _profile_verdict(diagnosis: Diagnosis) -> Paragraph:
    verdict = diagnosis.profile_verdict
    names = [target_name(target) for target in verdict.targets]
    if verdict.kind == "better-fit":
        return Paragraph(diagnosis.fit.warnings[0].text, "warning")
    if verdict.kind == "open":
        text = tr(
            "The interval is open for {names}: no bound was found on one side or both.", names=listed(names)
        )
        return Paragraph(text, "warning")
    if verdict.kind == "unreliable":
        return Paragraph(
            tr("Every interval closes, but the fit is unreliable, so they may mislead."), "warning"
        )
    if verdict.kind == "wald-misleads":
        text = tr(
            "Every interval closes. Quote the profile ones: the quick ones are off for {names}.",
            names=listed(names),
        )
        return Paragraph(text)
    return Paragraph(
        tr("Every interval closes, and the quick intervals are close to the profile ones."), "good"
    )


def _profile_chart(profile: Profile, fit: Fit) -> Chart:
    """Over a range of a millionfold, x is the logarithm, or the graph would show only one end."""
    target, values, reach = profile.target, profile.values, _DRAWN_REACH * fit.critical
    name = target_name(target)
    logs = target.term.scale == "log" and values[0] > 0 and values[-1] > _WIDEST_PLAIN_RANGE * values[0]
    layers: list[Line | Rule] = [Rule("y", side * fit.critical, "", ALARM, "dot") for side in (-1, 1)]
    straight = np.geomspace(values[0], values[-1], 100) if logs else values
    if (tau := profile.linear_tau(straight)) is not None:
        tau = np.clip(tau, -10 * reach, 10 * reach)
        layers.append(Line(np.log10(straight) if logs else straight, tau, tr("If linear"), GREY, "dash"))
    layers.append(Line(np.log10(values) if logs else values, profile.tau))
    return Chart(
        tr("Profile of {name}", name=name),
        f"log₁₀ {name}" if logs else name,
        tr("Profile t"),
        tuple(layers),
        fit.series.axis if target.term.unit == MOMENT else None,
        y_range=(-reach, reach),
    )


def correlation_blocks(diagnosis: Diagnosis) -> list[Block]:
    """The verdict on the most correlated pair of estimates, and the whole matrix."""
    fit, found = diagnosis.fit, diagnosis.correlations
    if found is None:
        return _undetermined() if fit.has_scatter and fit.free else no_scatter(fit)
    names = [symbol(name) for name in fit.free]
    if found.strongest is None:
        return [Paragraph(tr("Only one parameter is estimated, so there are no correlations."), "quiet")]
    (first, second), matrix, tied = found.strongest, found.matrix, found.tied
    fields = {
        "first": names[first],
        "second": names[second],
        "r": number(matrix[first, second], 4, within=0.005),
    }
    if tied[first, second]:
        text = tr(
            "{first} and {second} move together (correlation {r}): the data barely tell them apart.", **fields
        )
        verdict = Paragraph(text, "warning")
    else:
        text = tr("No two estimates are tied together. The closest are {first} and {second} ({r}).", **fields)
        verdict = Paragraph(text, "good")
    tip = tr("Near 1 or −1, a change in one estimate can be made up for by a change in the other.")

    def cell(row: int, column: int) -> Cell:
        value = float(matrix[row, column])
        tone: Tone = "quiet" if row == column else "warning" if tied[row, column] else "plain"
        return Cell(number(round(value, 3), 3), value, tip, tone)

    rows = tuple((Cell(name), *(cell(i, j) for j in range(len(names)))) for i, name in enumerate(names))
    return [verdict, Grid(tr("Correlations of the estimates"), (tr("Parameter"), *names), rows)]


def curvature_blocks(diagnosis: Diagnosis) -> list[Block]:
    """The verdict, any advice, and the tables of curvature and skewness."""
    fit, measured = diagnosis.fit, diagnosis.curvature
    if measured is None:
        return [
            *(_undetermined() if fit.has_scatter and fit.free else no_scatter(fit)),
            *advice_blocks(diagnosis),
        ]
    blocks: list[Block] = [_curvature_verdict(measured), *advice_blocks(diagnosis)]
    blocks += [_curvature_grid(measured), _shape_grid(measured)]
    if not measured.exact:
        text = tr(
            "These measures are exact for a curve under a sum of squares. For rate equations, counts or "
            "relative "
            "errors they are approximate."
        )
        blocks.append(Paragraph(text, "quiet"))
    return blocks


def _curvature_verdict(measured: Curvature) -> Paragraph:
    fields = {"own": number(measured.intrinsic, 2), "form": number(measured.parameter_effects, 3)}
    if measured.intrinsic_is_high:
        text = tr(
            "The model itself bends too much over these data (intrinsic curvature {own}), so every range "
            "is rough, "
            "in any parameters.",
            **fields,
        )
        return Paragraph(text, "warning")
    if measured.needs_another_form:
        text = tr(
            "The curve is sound, but its parameters are not close to linear (curvature {form}): quote profile "
            "intervals.",
            **fields,
        )
        return Paragraph(text, "warning")
    if measured.parameter_effects_are_high:
        return Paragraph(
            tr("The parameters bend together (curvature {form}), but none is skewed by itself.", **fields)
        )
    return Paragraph(
        tr("The model is close to linear in these parameters, so standard errors serve well."), "good"
    )


def advice_blocks(diagnosis: Diagnosis) -> list[Block]:
    """The better form of the model, if there is one."""
    if (advice := diagnosis.advice) is None:
        return []
    gain = _gain(advice)
    if advice.changes:
        changes = listed([f"{symbol(name)} = {formula}" for name, formula in advice.changes.items()])
        text = tr("Advice: write {changes}. The curve is the same, and {gain}.", changes=changes, gain=gain)
    else:
        text = tr(
            "Advice: use “{model}”. The curve is the same, and {gain}.", model=title(advice.model), gain=gain
        )
    return [Paragraph(text)]


def _gain(advice: Advice) -> str:
    if advice.gains_only_symmetry:
        return tr("its estimates are less skewed")
    return tr(
        "the parameter-effects curvature falls to {after}",
        after=number(advice.curvature.parameter_effects, 3),
    )


def _curvature_grid(measured: Curvature) -> Grid:
    def row(name: str, tip: str, rms: float, most: float, high: bool) -> tuple[Cell, ...]:
        reading = Cell(tr("High"), tone="warning") if high else Cell(tr("Acceptable"))
        return Cell(name, tip=tip), Cell(number(rms, 4), rms), Cell(number(most, 4), most), reading

    header = (
        tr("Curvature"),
        Cell(tr("RMS × √F"), tip=tr("The root mean square over all directions; under 0.3 is acceptable.")),
        Cell(tr("Maximum × √F"), tip=tr("The curvature in the worst direction.")),
        tr("Reading"),
    )
    own = tr("The bend of the model itself, which no choice of parameters can remove.")
    form = tr("The bend that comes from the choice of parameters, which another form can remove.")
    rows = (
        row(tr("Intrinsic"), own, measured.intrinsic, measured.most_intrinsic, measured.intrinsic_is_high),
        row(
            tr("Parameter effects"),
            form,
            measured.parameter_effects,
            measured.most_parameter_effects,
            measured.parameter_effects_are_high,
        ),
    )
    return Grid(tr("Bates–Watts curvature"), header, rows)


def _shape_grid(measured: Curvature) -> Grid:
    def reading(shape: Shape) -> Cell:
        if shape.reading == "close-to-linear":
            return Cell(tr("Close to linear"))
        if shape.reading == "slightly-skewed":
            return Cell(tr("Slightly skewed"))
        text = tr("Long right tail") if shape.skewness > 0 else tr("Long left tail")
        return Cell(text, tone="warning" if shape.reading == "very-skewed" else "plain")

    header = (
        tr("Parameter"),
        Cell(tr("Hougaard skewness"), tip=tr("Under 0.1 in size is close to linear; over 0.25 is skewed.")),
        Cell(
            tr("Marginal curvature × t"),
            tip=tr("The share by which each end of the ± interval is misplaced."),
        ),
        Cell(tr("Box bias, %"), tip=tr("How far the estimate is off on average; over 1% is notable.")),
        tr("Reading"),
    )
    rows = tuple(
        (
            Cell(symbol(name)),
            *(
                Cell(number(value and round(value, 3), 4 if abs(value or 0) < 10 else 3), value)
                for value in (s.skewness, s.marginal, s.bias_percent)
            ),
            reading(s),
        )
        for name, s in measured.shapes.items()
    )
    return Grid(tr("Skewness and bias"), header, rows)
