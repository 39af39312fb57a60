"""A fit in full: the answer, the estimates, and how well it fits."""

import math
from collections.abc import Mapping, Sequence

from mmpps.data.series import Series
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.result import Fit, Quantity, ThresholdCrossing
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOMENT, Derived, Model, Term
from mmpps.models.formula.typeset import symbol
from mmpps.report.blocks import Block, Cell, Equations, Grid, Heading, Paragraph
from mmpps.report.fit.answer import answer
from mmpps.report.quantities import quantity_cells, unit_of
from mmpps.words import MISSING, listed, mark, number, tr

STATUS = {"ok": mark("Reliable"), "unreliable": mark("Unreliable"), "failed": mark("No fit")}


def fit_title(fit: Fit) -> str:
    """The model's name, after the field's if it has one."""
    return title(fit.model) if fit.series.group is None else f"{fit.series.group}: {title(fit.model)}"


def answer_blocks(fit: Fit, crossing: ThresholdCrossing | None = None) -> list[Block]:
    """The answer, with when the pest passes any `threshold` (in the counts' unit), and the warnings."""
    said = fit.status != "ok"
    return [
        Paragraph(answer(fit, crossing), "warning" if said else "answer"),
        *(
            Paragraph(caution.text, "warning" if caution.serious else "quiet")
            for caution in fit.warnings[said:]
        ),
    ]


def estimate_blocks(fit: Fit) -> list[Block]:
    """The equations, the method and the tables of estimates; none for a failed fit."""
    if fit.status == "failed":
        return []
    main = [t for t in fit.model.derived if not t.section and fit.derived[t.name].estimate is not None]
    restated = [t for t in fit.model.derived if t.section]
    method = tr(
        "Fitted to {n} counts. Criterion: {criterion}.", n=fit.n, criterion=tr(CRITERIA[fit.criterion].name)
    )
    if fit.series.axis.origin:
        axis = fit.series.axis
        method += " " + tr("t is in {unit} from {date}.", unit=axis.plural, date=axis.say(0.0, year=True))
    blocks: list[Block] = [Equations(fit.model), Paragraph(method, "quiet")]
    if main:
        blocks += [_estimates(tr("Derived quantities"), main, fit.derived, fit.series), _ranges_note(fit)]
    heading = tr("Parameters, with the textbook's intervals")
    blocks.append(_estimates(heading, fit.model.parameters, fit.parameters, fit.series))
    blocks += [textbook_note()] if main else []
    blocks += _log_scale_note(fit)
    blocks.append(statistics_grid(fit))
    if restated and fit.derived["peak_time"].estimate is not None:
        blocks.append(
            _estimates(tr("Mechanism and other parameter forms"), restated, fit.derived, fit.series)
        )
    return blocks


def _ranges_note(fit: Fit) -> Paragraph:
    text = tr(
        "These ranges rest on the scatter between visits, and let it grow with the count. So they are not the "
        "estimate ± two standard errors."
    )
    if fit.model.family == "aphid":
        text += " " + tr(
            "They allow for a fall that is faster or slower than the rise, so an estimate may lie at one end."
        )
    return Paragraph(text, "quiet")


def _log_scale_note(fit: Fit) -> list[Paragraph]:
    """Names the parameters whose interval reaches the same factor each way, as no cut or profile one does."""
    names = [
        symbol(name)
        for name, one in fit.parameters.items()
        if one.estimate
        and one.upper
        and one.lower
        and one.lower < one.upper
        and math.isclose(one.upper / one.estimate, one.estimate / one.lower, rel_tol=1e-12)
    ]
    text = tr(
        "For {names} it is taken on the log scale, to stay above 0. Diagnostics > Profiles has the plain "
        "estimate ± t·SE.",
        names=listed(names),
    )
    return [Paragraph(text, "quiet")] if names else []


def textbook_note() -> Paragraph:
    """What goes with any table of the parameters' intervals."""
    return Paragraph(
        tr(
            "The parameters' intervals are the textbook's, as in the papers. They take every count as independent and "
            "the model as exact, and on field counts are often too narrow. Go by the ranges of the derived quantities."
        ),
        "quiet",
    )


def term_name(term: Term) -> str:
    if not isinstance(term, Derived):
        return f"{symbol(term.name)}: {tr(term.label)}"
    return f"{tr(term.section)}, {symbol(term.symbol)}: {tr(term.label)}" if term.section else tr(term.label)


def _estimates(heading: str, terms: Sequence[Term], found: Mapping[str, Quantity], series: Series) -> Grid:
    if terms and isinstance(terms[0], Derived):
        interval = tr("An end of the range that holds the true value in about 95 of 100 such seasons.")
    else:
        interval = tr("An end of the 95% interval, if the counts scatter just as the criterion assumes.")
    header = (
        tr("Quantity"),
        Cell(tr("Estimate"), tip=tr("The value that fits the counts best.")),
        Cell(
            tr("Std. error"),
            tip=tr("How far the estimate would typically move if the field were counted again."),
        ),
        Cell(tr("Lower 95%"), tip=interval),
        Cell(tr("Upper 95%"), tip=interval),
        tr("Unit"),
    )
    rows = tuple(
        (
            term_name(term),
            *quantity_cells(term, found[term.name], series.axis),
            series.axis.plural if term.unit == MOMENT and series.axis.origin else unit_of(term, series),
        )
        for term in terms
    )
    return Grid(heading, header, rows)


def p_text(p: float) -> str:
    """A test's p, as "p = 0.04" or "p < 0.001"."""
    return f"p < {number(0.001)}" if p < 0.001 else f"p = {number(p, 2)}"


def _verdict(p: float | None, passes: bool | None, passed: str, failed: str) -> Cell:
    if p is None:
        return Cell(tr("Cannot be tested with this number of counts."), tone="quiet")
    return Cell(f"{passed if passes else failed} ({p_text(p)})", tone="plain" if passes else "warning")


def statistics_grid(fit: Fit) -> Grid:
    """The goodness of fit, with what each statistic means."""
    s, criterion = fit.statistics, CRITERIA[fit.criterion]

    def row(
        name: str, value: float | None, tip: str, verdict: Cell | str = "", digits: int = 4
    ) -> tuple[Cell | str, ...]:
        return Cell(name, tip=tip), Cell(number(value, digits), value), verdict or Cell(tip, tone="quiet")

    rows = [
        row(tr(criterion.objective), fit.objective, tr("What the fit made as small as it could."), digits=6),
        row("R²", s.r2, tr("The share of the change in the counts that the curve follows."), digits=3),
        row(tr("RMSE"), s.rmse, tr("The typical miss: √(SSE/n).")),
        row("s", s.s, tr("The scatter about the curve, allowing for the parameters: √(SSE/(n − p)).")),
        row(tr("MSE"), s.mse, tr("The error mean square, s²: SSE/(n − p).")),
        row(tr("MAE"), s.mae, tr("The average size of a miss.")),
        row(
            tr("AICc"),
            s.aicc,
            tr("Misfit plus a charge for each parameter; lower is better on the same counts."),
        ),
        row(
            tr("Runs test, Z"),
            s.runs_z,
            tr("Whether the misses change sign as often as chance would have them."),
            _verdict(
                s.runs_p,
                s.passes_runs_test,
                tr("No sign of a pattern in the misses"),
                tr("The misses follow a pattern"),
            ),
            2,
        ),
        row(
            tr("Shapiro–Wilk, W"),
            s.shapiro_w,
            tr("Whether the misses could come from a normal distribution."),
            _verdict(
                s.shapiro_p,
                s.passes_normality_test,
                tr("The misses could be normal"),
                tr("The misses are not normal"),
            ),
            3,
        ),
    ]
    if criterion.dispersion_name:
        rows.append(
            row(tr(criterion.dispersion_name), s.dispersion, tr(criterion.dispersion_meaning), digits=3)
        )
    return Grid(tr("Goodness of fit"), (tr("Statistic"), tr("Value"), tr("Meaning")), tuple(rows))


def model_blocks(model: Model, series: Series | None = None) -> list[Block]:
    """What a model is, and what each of its parameters means, in the units of `series` if there is one."""
    rows = tuple((symbol(p.name), tr(p.label), unit_of(p, series) or MISSING) for p in model.parameters)
    return [
        Heading(title(model)),
        Paragraph(tr(model.summary)),
        Equations(model),
        Grid("", (tr("Parameter"), tr("Meaning"), tr("Unit")), rows),
        *([Paragraph(model.citation, "quiet")] if model.citation else []),
    ]
