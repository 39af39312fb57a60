"""How far the model is from linear in its parameters, and any better form of it. Verdicts come first."""

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.diagnostics.advice import Advice
from mmpps.fitting.diagnostics.curvature import ACCEPTABLE, Curvature, Shape
from mmpps.fitting.diagnostics.study import Diagnosis
from mmpps.models.catalogue import title
from mmpps.models.formula.typeset import symbol
from mmpps.report.blocks import Block, Cell, Grid, Paragraph
from mmpps.report.caption import fit_caption
from mmpps.report.chart import INK, PREDATOR, PREY, Chart, Drawn, Points, Rule
from mmpps.report.diagnostics.estimates import unmeasured
from mmpps.report.diagnostics.topics import Verdict
from mmpps.words import listed, number, tr

# The graph's scale is logarithmic, so a smaller curvature is drawn at this.
_LEAST_DRAWN = 0.001
# Two forms have one intrinsic curvature, so the marks of the second are set this far aside.
_APART = 0.08


def curvature_blocks(diagnosis: Diagnosis) -> list[Block]:
    """The verdict, any advice, a graph, and the tables of curvature and skewness."""
    fit, measured = diagnosis.fit, diagnosis.curvature
    if measured is None:
        return [*unmeasured(fit), *advice_blocks(diagnosis)]
    blocks: list[Block] = [_curvature_verdict(measured), *advice_blocks(diagnosis)]
    blocks += [_curvature_chart(diagnosis, measured), _curvature_grid(measured), _shape_grid(measured)]
    if not measured.exact:
        text = tr(
            "These measures are exact for a curve under a sum of squares. For rate equations, counts or "
            "relative errors they are approximate."
        )
        blocks.append(Paragraph(text, "quiet"))
    return blocks


def _curvature_verdict(measured: Curvature) -> Verdict:
    fields = {"own": number(measured.intrinsic, 2), "form": number(measured.parameter_effects, 3)}
    if measured.intrinsic_is_high:
        text = tr(
            "The model itself bends too much over these data (intrinsic curvature {own}), so every range is rough, "
            "in any parameters.",
            **fields,
        )
        return Verdict(text, "warning", brief=tr("The model bends"))
    if measured.needs_another_form:
        text = tr(
            "The curve is sound, but its parameters are not close to linear (curvature {form}): quote profile "
            "intervals.",
            **fields,
        )
        return Verdict(text, "warning", brief=tr("Far from linear"))
    if measured.parameter_effects_are_high:
        text = tr("The parameters bend together (curvature {form}), but none is skewed by itself.", **fields)
        return Verdict(text, brief=tr("Bent, but not skewed"))
    text = tr(
        "The model is close to linear in these parameters (curvature {form}), so standard errors serve well.",
        **fields,
    )
    return Verdict(text, "good", brief=tr("Close to linear"))


def _curvature_chart(diagnosis: Diagnosis, measured: Curvature) -> Chart:
    def heights(one: Curvature) -> Floats:
        return np.maximum([one.intrinsic, one.parameter_effects], _LEAST_DRAWN)

    places, limit = np.arange(2.0), tr("Acceptable under {level}", level=number(ACCEPTABLE))
    marks = [Points(places, heights(measured), tr("This form"), PREY)]
    if advice := diagnosis.advice:
        marks.append(
            Points(places + _APART, heights(advice.curvature), tr("The better form"), PREDATOR, "triangle")
        )
    drawn = np.concatenate([*(one.y for one in marks), [ACCEPTABLE]])
    layers: tuple[Drawn, ...] = (Rule("y", ACCEPTABLE, limit, INK, "dot"), *marks)
    return Chart(
        tr("Bates–Watts curvature"),
        tr("Kind of curvature"),
        tr("RMS × √F"),
        layers,
        x_range=(-0.6, 1.6),
        y_range=(float(drawn.min()) / 3, float(drawn.max()) * 3),
        log_y=True,
        categories=(tr("Intrinsic"), tr("Parameter effects")),
        caption=fit_caption(diagnosis.fit),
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
