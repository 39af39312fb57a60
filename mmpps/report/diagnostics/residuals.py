"""The diagnostics that look at the counts: residuals, growth rates and bands. Verdicts come first."""

from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.curve import Curve
from mmpps.fitting.diagnostics.growth_rates import GrowthRates
from mmpps.fitting.diagnostics.residuals import ResidualChecks
from mmpps.fitting.diagnostics.study import Diagnosis
from mmpps.fitting.result import Fit
from mmpps.models.catalogue import title
from mmpps.report.blocks import Block
from mmpps.report.caption import fit_caption
from mmpps.report.chart import GREY, INK, Band, Chart, Drawn, Line, Points, Rule
from mmpps.report.diagnostics.topics import Verdict
from mmpps.report.fit.curves import SYMBOLS, population_chart
from mmpps.report.fit.estimates import p_text
from mmpps.report.quantities import at_time, count_label
from mmpps.words import number, percent, tr
from mmpps.workflows.explore import Scene

# Points in a chart; a judgement.
_MOST_POINTS = 3000


def no_scatter(fit: Fit) -> list[Block]:
    if fit.is_exact:
        text = tr("The fit is exact, so there is no scatter about the curve to judge by.")
        return [Verdict(text, "quiet", brief=tr("The fit is exact"))]
    text = tr("There is no scatter about the curve to judge by: the fit needs more counts than parameters.")
    return [Verdict(text, "warning", brief=tr("Too few counts"))]


def thinned(values: Floats) -> Floats:
    """Evenly spaced entries, the first and the last among them, few enough to draw at once."""
    return np.take(
        values, np.linspace(0, len(values) - 1, min(len(values), _MOST_POINTS)).round().astype(int)
    )


def residual_blocks(diagnosis: Diagnosis) -> list[Block]:
    """Residuals against time and against fitted values, and their normal probability plot."""
    fit, checks = diagnosis.fit, diagnosis.residuals
    if checks is None or (residuals := fit.residuals) is None:
        return no_scatter(diagnosis.fit)
    label, caption = tr(CRITERIA[fit.criterion].residual_name), fit_caption(fit)

    def against(heading: str, x_label: str, x: Floats) -> Chart:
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
        return Chart(
            heading, x_label, label, (Rule("y", 0), *points), y_range=(-reach, reach), caption=caption
        )

    axis, expected = fit.series.axis, thinned(checks.expected)
    ends = expected[[0, -1]]
    normal = (Line(ends, ends, "", GREY, "dash"), Points(expected, thinned(np.sort(checks.scores))))
    return [
        _pattern(fit, checks),
        _by_size(fit, checks),
        _normality(fit, checks),
        replace(against(tr("Residuals against time"), axis.title, residuals.time), time_axis=axis),
        against(tr("Residuals against fitted values"), tr("Fitted value"), residuals.fitted),
        Chart(tr("Normal probability plot"), tr("Expected if normal"), label, normal, caption=caption),
    ]


def _pattern(fit: Fit, checks: ResidualChecks) -> Verdict:
    if checks.pattern == "mostly-above":
        text = tr("Over time: the counts lie mostly above the curve.")
        return Verdict(text, "warning", brief=tr("Mostly above the curve"))
    if checks.pattern == "mostly-below":
        text = tr("Over time: the counts lie mostly below the curve.")
        return Verdict(text, "warning", brief=tr("Mostly below the curve"))
    if (p := fit.statistics.runs_p) is None:
        text = tr("Over time: the misses are too few, or all on one side, to test for a pattern.")
        return Verdict(text, "quiet", brief=tr("Too few to test"))
    if checks.pattern == "none":
        text = tr("Over time: no sign of a pattern in the misses ({p}).", p=p_text(p))
        return Verdict(text, "good", brief=tr("No sign of a pattern"))
    if checks.pattern == "zigzag":
        text = tr("Over time: the misses zigzag more often than chance would have them ({p}).", p=p_text(p))
        return Verdict(text, "warning", brief=tr("They zigzag"))
    text = tr(
        "Over time: the misses come in runs ({p}), so the curve lacks something and its ranges are too narrow.",
        p=p_text(p),
    )
    return Verdict(text, "warning", brief=tr("They come in runs"))


def _by_size(fit: Fit, checks: ResidualChecks) -> Verdict:
    if checks.size_p is None:
        text = tr("By size: there are too few counts to tell whether the scatter is even.")
        return Verdict(text, "quiet", brief=tr("Too few to test"))
    p = p_text(checks.size_p)
    if checks.heteroscedasticity == "none":
        text = tr("By size: no sign that large and small counts scatter unevenly ({p}).", p=p)
        return Verdict(text, "good", brief=tr("Even scatter"))
    if checks.heteroscedasticity == "small-counts":
        text = tr("By size: small counts miss by more than this criterion expects ({p}).", p=p)
    elif not CRITERIA[fit.criterion].scatter_grows:
        text = tr("By size: large counts miss by more ({p}). Try logarithms, or a criterion for counts.", p=p)
    else:
        text = tr("By size: large counts miss by more than this criterion expects ({p}).", p=p)
    return Verdict(text, "warning", brief=tr("Uneven scatter"))


def _normality(fit: Fit, checks: ResidualChecks) -> Verdict:
    if checks.outlier is not None and fit.residuals:
        text = tr(
            "Shape: the count of {count} {when} is further from the curve than chance explains. Check it.",
            count=number(fit.residuals.observed[checks.outlier], 6),
            when=at_time(fit.series.axis.say(float(fit.residuals.time[checks.outlier])), fit.series.axis),
        )
        return Verdict(text, "warning", brief=tr("One count is far out"))
    if fit.statistics.shapiro_p is None:
        text = tr("Shape: no test suits this number of counts. Look for a straight line.")
        return Verdict(text, "quiet", brief=tr("Not tested"))
    p = p_text(fit.statistics.shapiro_p)
    if fit.statistics.passes_normality_test:
        text = tr("Shape: the residuals could be normal ({p}).", p=p)
        return Verdict(text, "good", brief=tr("Could be normal"))
    text = tr("Shape: the residuals are not normal ({p}), so the ranges are rough.", p=p)
    return Verdict(text, "warning", brief=tr("Not normal"))


def growth_rate_blocks(diagnosis: Diagnosis) -> list[Block]:
    """The per-capita growth rate of the curve and of any counterpart, beside those between neighbouring counts."""
    series, verdicts, charts = diagnosis.fit.series, list[Block](), list[Block]()
    for species, rates in enumerate(diagnosis.growth_rates):
        verdicts.append(_growth_verdict(count_label(series, species), rates))
        if np.isfinite(rates.fitted).any():
            charts.append(_growth_chart(diagnosis, species))
    return verdicts + charts


def _growth_verdict(name: str, rates: GrowthRates) -> Verdict:
    if not np.isfinite(rates.fitted).any():
        text = tr("{name}: the curve is not above 0, so it has no per-capita growth rate.", name=name)
        return Verdict(text, "quiet", brief=tr("The curve has none"))
    if rates.explained is None:
        text = tr("{name}: too few counts are above 0 to check the curve's growth rate.", name=name)
        return Verdict(text, "quiet", brief=tr("Too few counts"))
    if rates.followed:
        text = tr(
            "{name}: the curve follows {share} of the growth and decline between counts.",
            name=name,
            share=percent(rates.explained),
        )
        return Verdict(text, "good", brief=tr("Follows the counts"))
    text = tr(
        "{name}: the curve follows under half of the growth and decline between counts. "
        "Rates from small counts are noisy.",
        name=name,
    )
    return Verdict(text, "warning", brief=tr("Strays from the counts"))


def _growth_chart(diagnosis: Diagnosis, species: int) -> Chart:
    fit, rates, other = diagnosis.fit, diagnosis.growth_rates[species], diagnosis.counterpart_rates
    curves = [Line(rates.times, rates.fitted, title(fit.model) if other else tr("Fit"), species)]
    if other:
        curves.append(Line(other[1].times, other[1].fitted, title(other[0]), INK, "dash"))
    between = thinned(rates.middles), thinned(rates.observed)
    layers: tuple[Drawn, ...] = (
        Rule("y", 0, dash="dot"),
        *curves,
        Points(*between, tr("Between counts"), species, SYMBOLS[species]),
    )
    # A curve that starts from 0 has an infinite rate there, which must not flatten the rest.
    known = np.concatenate([*(curve.y[np.isfinite(curve.y)] for curve in curves), rates.observed])
    shown = np.concatenate((np.quantile(known, [0.03, 0.97]), rates.observed, [0.0]))
    margin, axis = 0.15 * float(np.ptp(shown)) or 1.0, fit.series.axis
    return Chart(
        tr("Per-capita growth rate: {name}", name=count_label(fit.series, species)),
        axis.title,
        tr("Growth per head, per {unit}", unit=axis.singular),
        layers,
        axis,
        y_range=(float(shown.min()) - margin, float(shown.max()) + margin),
        caption=fit_caption(fit),
    )


def band_blocks(diagnosis: Diagnosis) -> list[Block]:
    """The 95% bands of the curve and of new counts, and how many of the old counts the second holds."""
    fit, bands = diagnosis.fit, diagnosis.bands
    if not fit.has_scatter:
        return no_scatter(fit)
    if bands is None:
        text = tr("The data do not determine every parameter, so there are no bands.")
        return [Verdict(text, "warning", brief=tr("Not determined"))]
    scene, inner, outer = Scene(fit.series, Curve.of(fit)), bands.confidence, bands.prediction
    charts: list[Block] = []
    for i in range(fit.model.species):
        plain = population_chart(scene, [i], "")
        layers = (
            Band(bands.times, outer[0][i], tr("95% band of new counts"), GREY, outer[1][i]),
            Band(bands.times, inner[0][i], tr("95% band of the curve"), i, inner[1][i]),
            *(
                replace(one, x=thinned(one.x), y=thinned(one.y), handle="")
                if isinstance(one, Points)
                else one
                for one in plain.layers
            ),
        )
        charts.append(replace(plain, title=tr("Confidence and prediction bands"), layers=layers))
    fields = {"inside": number(bands.inside), "n": number(fit.n)}
    brief = tr("Hold {inside} of {n} counts", **fields)
    if bands.too_narrow:
        text = tr("Only {inside} of {n} counts lie in the band of new counts, so it is too narrow.", **fields)
        return [Verdict(text, "warning", brief=brief), *charts]
    text = tr("{inside} of {n} counts lie in the band of new counts, which should hold about 95%.", **fields)
    return [Verdict(text, "good", brief=brief), *charts]
