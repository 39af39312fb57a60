"""The diagnostics that look at the counts: residuals, growth rates and bands. Verdicts come first."""

from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.bands import confidence_band, prediction_band
from mmpps.fitting.criteria import CRITERIA, SQUARES
from mmpps.fitting.diagnostics.residuals import Checks, check_residuals, growth_rates
from mmpps.fitting.goodness import normal_scores
from mmpps.fitting.result import Fit
from mmpps.report.blocks import Block, Paragraph, Tone
from mmpps.report.chart import GREY, Band, Chart, Line, Points, Rule
from mmpps.report.fit.curves import SYMBOLS, Curve, Scene, population_chart
from mmpps.report.quantities import at_time, count_label
from mmpps.words import number, percent, tr

_SIGNIFICANT = 0.05
_MOST_POINTS = 3000


def no_scatter() -> list[Block]:
    text = tr("There is no scatter about the curve to judge by: the fit needs more counts than parameters.")
    return [Paragraph(text, "warning")]


def thinned(values: Floats) -> Floats:
    """Evenly spaced entries, the first and the last among them, few enough to draw at once."""
    return np.take(
        values, np.linspace(0, len(values) - 1, min(len(values), _MOST_POINTS)).round().astype(int)
    )


def _chance(p: float) -> str:
    return f"p < {number(0.001)}" if p < 0.001 else f"p = {number(p, 2)}"


def residual_blocks(fit: Fit) -> list[Block]:
    """Residuals against time and against fitted values, and their normal probability plot."""
    if (checks := check_residuals(fit)) is None or (residuals := fit.residuals) is None:
        return no_scatter()
    counts = CRITERIA[fit.criterion].counts
    label = tr("Quantile residual") if counts else tr("Studentised residual")

    def against(title: str, x_label: str, x: Floats) -> Chart:
        points = (
            Points(
                thinned(x[mine := residuals.species == i]),
                thinned(checks.scores[mine]),
                count_label(fit.series, i) if fit.model.species > 1 else "",
                i,
                SYMBOLS[i],
            )
            for i in range(fit.model.species)
        )
        reach = 1.1 * max(float(np.abs(checks.scores).max()), 2.0)
        return Chart(title, x_label, label, (Rule("y", 0), *points), y_range=(-reach, reach))

    axis, expected = fit.series.axis, thinned(normal_scores(fit.n))
    ends = expected[[0, -1]]
    normal = (Line(ends, ends, "", GREY, "dash"), Points(expected, thinned(np.sort(checks.scores))))
    return [
        _pattern(fit, checks),
        _fanning(fit, checks),
        _normality(fit, checks),
        replace(against(tr("Residuals against time"), axis.title, residuals.time), time_axis=axis),
        against(tr("Residuals against fitted values"), tr("Fitted value"), residuals.fitted),
        Chart(tr("Normal probability plot"), tr("Expected if normal"), label, normal),
    ]


def _pattern(fit: Fit, checks: Checks) -> Paragraph:
    # The runs test takes the numbers above and below as given, so it cannot see a curve that runs to one
    # side.
    if abs(lean := float(checks.scores.sum())) > 1.96 * np.sqrt(fit.n) and fit.criterion != "relative":
        above, below = (
            tr("Over time: the counts lie mostly above the curve."),
            tr("Over time: the counts lie mostly below the curve."),
        )
        return Paragraph(above if lean > 0 else below, "warning")
    p, z = fit.statistics.runs_p, fit.statistics.runs_z
    if p is None or z is None:
        return Paragraph(
            tr("Over time: the misses are too few, or all on one side, to test for a pattern."), "quiet"
        )
    if p >= _SIGNIFICANT:
        return Paragraph(tr("Over time: no sign of a pattern in the misses ({p}).", p=_chance(p)), "good")
    if z > 0:
        text = tr("Over time: the misses zigzag more often than chance would have them ({p}).", p=_chance(p))
    else:
        text = tr(
            "Over time: the misses come in runs ({p}), so the curve lacks something and its ranges are "
            "too narrow.",
            p=_chance(p),
        )
    return Paragraph(text, "warning")


def _fanning(fit: Fit, checks: Checks) -> Paragraph:
    if checks.fanning is None or checks.fanning_p is None:
        return Paragraph(
            tr("By size: there are too few counts to tell whether the scatter is even."), "quiet"
        )
    p, criterion = _chance(checks.fanning_p), CRITERIA[fit.criterion]
    if checks.fanning_p >= _SIGNIFICANT:
        return Paragraph(
            tr("By size: no sign that large and small counts scatter unevenly ({p}).", p=p), "good"
        )
    if checks.fanning < 0:
        text = tr("By size: small counts miss by more than this criterion expects ({p}).", p=p)
    elif criterion.loss == SQUARES:
        text = tr("By size: large counts miss by more ({p}). Try logarithms, or a criterion for counts.", p=p)
    else:
        text = tr("By size: large counts miss by more than this criterion expects ({p}).", p=p)
    return Paragraph(text, "warning")


def _normality(fit: Fit, checks: Checks) -> Paragraph:
    if checks.outlier is not None and fit.residuals:
        text = tr(
            "Shape: the count of {count} {when} is further from the curve than chance explains. Check it.",
            count=number(fit.residuals.observed[checks.outlier], 6),
            when=at_time(fit.series.axis.say(float(fit.residuals.time[checks.outlier])), fit.series.axis),
        )
        return Paragraph(text, "warning")
    if fit.statistics.shapiro_p is None:
        return Paragraph(tr("Shape: no test suits this number of counts. Look for a straight line."), "quiet")
    p = _chance(fit.statistics.shapiro_p)
    if fit.statistics.shapiro_p >= _SIGNIFICANT:
        return Paragraph(tr("Shape: the residuals could be normal ({p}).", p=p), "good")
    return Paragraph(
        tr("Shape: the residuals are not normal ({p}), so the ranges are rough.", p=p), "warning"
    )


def growth_rate_blocks(fit: Fit) -> list[Block]:
    """The per-capita growth rate of the curve, beside those between neighbouring counts."""
    axis, verdicts, charts = fit.series.axis, list[Block](), list[Block]()
    for species in range(fit.model.species):
        rates, name = growth_rates(fit, species), count_label(fit.series, species)
        known = np.concatenate((rates.fitted[np.isfinite(rates.fitted)], rates.observed))
        if not np.isfinite(rates.fitted).any():
            text = tr("{name}: the curve is not above 0, so it has no per-capita growth rate.", name=name)
            verdicts.append(Paragraph(text, "quiet"))
            continue
        if rates.explained is None:
            text = tr("{name}: too few counts are above 0 to check the curve's growth rate.", name=name)
        elif rates.explained >= 0.5:
            text = tr(
                "{name}: the curve follows {share} of the growth and decline between counts.",
                name=name,
                share=percent(rates.explained),
            )
        else:
            text = tr(
                "{name}: the curve follows under half of the growth and decline between counts. "
                "Rates from small counts are noisy.",
                name=name,
            )
        tone: Tone = "quiet" if rates.explained is None else "good" if rates.explained >= 0.5 else "warning"
        verdicts.append(Paragraph(text, tone))
        layers = (
            Rule("y", 0),
            Line(rates.times, rates.fitted, tr("Fit"), species),
            Points(
                thinned(rates.middles),
                thinned(rates.observed),
                tr("Between counts"),
                species,
                SYMBOLS[species],
            ),
        )
        # A curve that starts from 0 has an infinite rate there, which must not flatten the rest.
        shown = np.concatenate((np.quantile(known, [0.03, 0.97]), rates.observed, [0.0]))
        margin = 0.15 * float(np.ptp(shown)) or 1.0
        charts.append(
            Chart(
                tr("Per-capita growth rate: {name}", name=name),
                axis.title,
                tr("Growth per head, per {unit}", unit=axis.singular),
                layers,
                axis,
                y_range=(float(shown.min()) - margin, float(shown.max()) + margin),
            )
        )
    return verdicts + charts


def band_blocks(fit: Fit) -> list[Block]:
    """The 95% bands of the curve and of new counts, and how many of the old counts the second holds."""
    scene, residuals = Scene(fit.series, Curve.of(fit)), fit.residuals
    inner, outer = confidence_band(fit, scene.times), prediction_band(fit, scene.times)
    if inner is None or outer is None or residuals is None:
        return [Paragraph(tr("The data do not determine every parameter, so there are no bands."), "warning")]
    charts: list[Block] = []
    inside = 0
    for i in range(fit.model.species):
        mine = residuals.species == i
        lower, upper = (np.interp(residuals.time[mine], scene.times, ends[i]) for ends in outer)
        slack = 1e-9 * np.abs(upper)
        inside += int(
            ((lower - slack <= residuals.observed[mine]) & (residuals.observed[mine] <= upper + slack)).sum()
        )
        plain = population_chart(scene, [i], "")
        layers = (
            Band(scene.times, outer[0][i], tr("95% band of new counts"), GREY, outer[1][i]),
            Band(scene.times, inner[0][i], tr("95% band of the curve"), i, inner[1][i]),
            *(
                replace(one, x=thinned(one.x), y=thinned(one.y), handle="")
                if isinstance(one, Points)
                else one
                for one in plain.layers
            ),
        )
        charts.append(replace(plain, title=tr("Confidence and prediction bands"), layers=layers))
    fields = {"inside": number(inside), "n": number(fit.n)}
    # More outside than 5% and two of its standard errors.
    if fit.n - inside > 0.05 * fit.n + 2 * np.sqrt(0.0475 * fit.n):
        verdict = Paragraph(
            tr("Only {inside} of {n} counts lie in the band of new counts, so it is too narrow.", **fields),
            "warning",
        )
    else:
        verdict = Paragraph(
            tr(
                "{inside} of {n} counts lie in the band of new counts, which should hold about 95%.", **fields
            ),
            "good",
        )
    return [verdict, *charts]
