"""The diagnostics that look at the estimates: profiles, correlations and curvature. Each opens with its
verdicts.
"""

from itertools import combinations

import numpy as np

from mmpps.fitting.diagnostics.advice import needs_advice
from mmpps.fitting.diagnostics.curvature import (
    ACCEPTABLE,
    CLOSE_TO_LINEAR,
    SKEWED,
    Curvature,
    Shape,
    correlations,
)
from mmpps.fitting.diagnostics.profile import End, Profile
from mmpps.fitting.diagnostics.study import Diagnosis
from mmpps.fitting.diagnostics.targets import Target
from mmpps.fitting.result import Fit
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOMENT, Derived
from mmpps.models.formula.typeset import symbol
from mmpps.report.blocks import Block, Cell, Grid, Paragraph, Tone
from mmpps.report.chart import ALARM, GREY, Chart, Line, Rule
from mmpps.report.diagnostics.residuals import no_scatter
from mmpps.report.quantities import quantity_cells
from mmpps.words import listed, number, tr

_TIED = 0.99
# An end of the quick interval that is off by this share of the profile interval's width misleads.
_SHIFTED = 0.1


def target_name(target: Target) -> str:
    return symbol(target.term.name) if target.is_parameter else tr(target.term.label)


def in_sentence(target: Target) -> str:
    name = target_name(target)
    return name if target.is_parameter else tr("the {name}", name=name[0].lower() + name[1:])


def is_main(target: Target) -> bool:
    """Whether it is a parameter or a finding, and no restatement of the fit in other parameters."""
    return not (isinstance(target.term, Derived) and target.term.section)


def _undetermined() -> list[Block]:
    return [
        Paragraph(tr("The data do not determine every parameter, so this cannot be measured."), "warning")
    ]


def profile_blocks(diagnosis: Diagnosis) -> list[Block]:
    fit, found = diagnosis.fit, [one for one in diagnosis.profiles if is_main(one.target)]
    if not found:
        return no_scatter()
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
    drawn = {one.target.formula or one.target.term.label: one for one in reversed(found) if len(one.tau) > 1}
    return [
        _profile_verdict(found, diagnosis.fit),
        *(_profile_chart(one, fit) for one in found if one in drawn.values()),
        Grid(tr("95% intervals"), header, tuple(rows)),
    ]


def _end(end: End, cell: Cell) -> Cell:
    if end.kind == "open":
        return Cell(tr("open"), tip=tr("No bound was found on this side."), tone="warning")
    if end.kind == "limit":
        tip = tr("The parameter's own limit, which the data do not rule out.")
        return Cell(tr("{value} (limit)", value=cell.text), cell.value, tip)
    return cell


def _shifted(profile: Profile) -> bool:
    wald, lower, upper = profile.target.quantity, profile.lower.value, profile.upper.value
    if wald.lower is None or wald.upper is None or lower is None or upper is None:
        return False
    return max(abs(wald.lower - lower), abs(wald.upper - upper)) > _SHIFTED * (upper - lower)


def _profile_verdict(found: list[Profile], fit: Fit) -> Paragraph:
    if fit.warnings and fit.warnings[0].code == "better-fit":
        return Paragraph(fit.warnings[0].text, "warning")
    if names := [in_sentence(one.target) for one in found if not one.closes]:
        text = tr(
            "The interval is open for {names}: no bound was found on one side or both.", names=listed(names)
        )
        return Paragraph(text, "warning")
    if fit.status != "ok":
        return Paragraph(
            tr("Every interval closes, but the fit is unreliable, so they may mislead."), "warning"
        )
    if names := [in_sentence(one.target) for one in found if _shifted(one)]:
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
    target, values, reach = profile.target, profile.values, 1.35 * fit.critical
    name, wald = target_name(target), target.quantity
    logs = target.term.scale == "log" and values[0] > 0 and values[-1] > 1e6 * values[0]
    layers: list[Line | Rule] = [Rule("y", side * fit.critical, "", ALARM, "dot") for side in (-1, 1)]
    if wald.se and wald.estimate is not None:
        straight = values if not logs else np.geomspace(values[0], values[-1], 100)
        tau = np.clip((straight - wald.estimate) / wald.se, -10 * reach, 10 * reach)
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


def correlation_blocks(fit: Fit) -> list[Block]:
    if (matrix := correlations(fit)) is None:
        return _undetermined() if fit.variance and fit.free else no_scatter()
    names = [symbol(name) for name in fit.free]
    if len(names) < 2:
        return [Paragraph(tr("Only one parameter is estimated, so there are no correlations."), "quiet")]
    first, second = max(combinations(range(len(names)), 2), key=lambda pair: abs(matrix[pair]))
    fields = {
        "first": names[first],
        "second": names[second],
        "r": number(matrix[first, second], 4, within=0.005),
    }
    if abs(matrix[first, second]) > _TIED:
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
        tone: Tone = "quiet" if row == column else "warning" if abs(value) > _TIED else "plain"
        return Cell(number(round(value, 3), 3), value, tip, tone)

    rows = tuple((Cell(name), *(cell(i, j) for j in range(len(names)))) for i, name in enumerate(names))
    return [verdict, Grid(tr("Correlations of the estimates"), (tr("Parameter"), *names), rows)]


def curvature_blocks(diagnosis: Diagnosis) -> list[Block]:
    fit, measured = diagnosis.fit, diagnosis.curvature
    if measured is None:
        return [*(_undetermined() if fit.variance and fit.free else no_scatter()), *advice_blocks(diagnosis)]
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
    if measured.intrinsic > ACCEPTABLE:
        text = tr(
            "The model itself bends too much over these data (intrinsic curvature {own}), so every range "
            "is rough, "
            "in any parameters.",
            **fields,
        )
        return Paragraph(text, "warning")
    if needs_advice(measured):
        text = tr(
            "The curve is sound, but its parameters are not close to linear (curvature {form}): quote profile "
            "intervals.",
            **fields,
        )
        return Paragraph(text, "warning")
    if measured.parameter_effects > ACCEPTABLE:
        return Paragraph(
            tr("The parameters bend together (curvature {form}), but none is skewed by itself.", **fields)
        )
    return Paragraph(
        tr("The model is close to linear in these parameters, so standard errors serve well."), "good"
    )


def advice_blocks(diagnosis: Diagnosis) -> list[Block]:
    if (advice := diagnosis.advice) is None:
        return []
    gain = _gain(diagnosis.curvature, advice.curvature)
    if advice.changes:
        changes = listed([f"{symbol(name)} = {formula}" for name, formula in advice.changes.items()])
        text = tr("Advice: write {changes}. The curve is the same, and {gain}.", changes=changes, gain=gain)
    else:
        text = tr(
            "Advice: use “{model}”. The curve is the same, and {gain}.", model=title(advice.model), gain=gain
        )
    return [Paragraph(text)]


def _gain(before: Curvature | None, after: Curvature) -> str:
    if before and after.parameter_effects > 0.9 * before.parameter_effects:
        return tr("its estimates are less skewed")
    return tr("the parameter-effects curvature falls to {after}", after=number(after.parameter_effects, 3))


def _curvature_grid(measured: Curvature) -> Grid:
    def row(name: str, tip: str, rms: float, most: float) -> tuple[Cell, ...]:
        reading = Cell(tr("Acceptable")) if rms <= ACCEPTABLE else Cell(tr("High"), tone="warning")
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
        row(tr("Intrinsic"), own, measured.intrinsic, measured.most_intrinsic),
        row(tr("Parameter effects"), form, measured.parameter_effects, measured.most_parameter_effects),
    )
    return Grid(tr("Bates–Watts curvature"), header, rows)


def _shape_grid(measured: Curvature) -> Grid:
    def reading(shape: Shape) -> Cell:
        if abs(shape.skewness) <= SKEWED:
            return Cell(
                tr("Close to linear") if abs(shape.skewness) < CLOSE_TO_LINEAR else tr("Slightly skewed")
            )
        text = tr("Long right tail") if shape.skewness > 0 else tr("Long left tail")
        return Cell(text, tone="warning" if abs(shape.skewness) > 1 else "plain")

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
