"""The field advisory: one page for the grower."""

from mmpps.control.assessment import Assessment
from mmpps.fitting.crossing import first_crossing
from mmpps.fitting.result import Fit, Quantity
from mmpps.forecasting.outlook import forecast
from mmpps.forecasting.result import Forecast
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOMENT
from mmpps.project.document import Project
from mmpps.report.blocks import Block, Bullets, Cell, Grid, Heading, Paragraph
from mmpps.report.control.charts import time_chart
from mmpps.report.control.recommendation import assumptions, recommendation, warnings
from mmpps.report.documents.technical import assessment_of, scene_of, subject, title_of
from mmpps.report.fit.answer import answer
from mmpps.report.fit.curves import population_chart
from mmpps.report.forecast.outlook import forecast_blocks
from mmpps.report.formats.files import Report
from mmpps.report.quantities import at_time, estimate_text, range_text, unit_of, with_range
from mmpps.words import MISSING, number, tr
from mmpps.work import Progress, quiet

_KEY_TERMS = ("fastest_growth_time", "peak_time", "peak_size", "plateau")
_NOTE_LENGTH = 300


def advisory_report(project: Project, fit: Fit, progress: Progress = quiet) -> Report:
    """From the forecast while a season is still rising, else from the scenarios, else from the fit alone."""
    heading = tr("{title}: field advisory", title=title_of(project))
    blocks: list[Block] = [Heading(heading, 1), subject(fit)]
    if outlook := _outlook(project, fit):
        blocks += forecast_blocks(outlook)
    elif fit.status != "ok":
        blocks += _doubtful(project, fit)
    elif isinstance(assessment := assessment_of(project, fit, progress), Assessment):
        blocks += _from_scenarios(project, fit, assessment)
    else:
        blocks += _from_fit(project, fit)
    if notes := " ".join(project.notes.split()):
        shown = notes if len(notes) <= _NOTE_LENGTH else notes[:_NOTE_LENGTH].rpartition(" ")[0] + " …"
        blocks.append(Paragraph(tr("Notes: {notes}", notes=shown), "quiet"))
    closing = tr(
        "This advice comes from a model. Check the field, and follow the label of any product, before you act."
    )
    return Report(heading, [*blocks, Paragraph(closing, "quiet")], one_page=True)


def _outlook(project: Project, fit: Fit) -> Forecast | None:
    codes = {caution.code for caution in fit.warnings}
    if fit.model.family != "aphid" or "several-peaks" in codes or not codes & {"still-rising", "too-few"}:
        return None
    found = forecast(fit.series, project.forecast.history(project.dataset.series()), project.threshold)
    return found if found.status != "failed" and found.stage != "falling" else None


def _doubtful(project: Project, fit: Fit) -> list[Block]:
    blocks: list[Block] = [Paragraph(tr("These counts cannot support a recommendation."), "warning")]
    blocks.append(Bullets(tuple(caution.text for caution in fit.warnings if caution.serious)))
    if len(counts := fit.series.prey):
        last = float(counts.value[counts.time == counts.time[-1]].mean())
        text = tr(
            "The last count was {count}, {when}.",
            count=number(last),
            when=at_time(fit.series.axis.say(counts.time[-1]), fit.series.axis),
        )
        if project.threshold is not None:
            level = number(project.threshold, 6)
            above = tr("That is above your threshold of {level}.", level=level)
            text += " " + (
                above
                if last > project.threshold
                else tr("That is not above your threshold of {level}.", level=level)
            )
        blocks += [Paragraph(text), population_chart(scene_of(project, fit))]
    return blocks


def _from_scenarios(project: Project, fit: Fit, assessment: Assessment) -> list[Block]:
    return [
        Paragraph(recommendation(assessment), "answer"),
        *(Paragraph(text, "warning") for text in warnings(assessment)),
        _dates(project, fit),
        time_chart(assessment),
        Heading(tr("What this rests on"), 3),
        assumptions(assessment),
    ]


def _from_fit(project: Project, fit: Fit) -> list[Block]:
    axis, crossing, level = fit.series.axis, _crossing(project, fit), number(project.threshold, 6)
    fastest = fit.derived.get("fastest_growth_time", Quantity())
    if crossing.estimate is not None:
        when = at_time(with_range(crossing, axis), axis)
        advice = tr(
            "Action was due {when}, when the pest passed your threshold of {level}.", when=when, level=level
        )
    elif project.threshold is not None or fastest.estimate is None or fit.model.family != "aphid":
        advice = answer(fit, project.threshold)
    else:
        advice = tr(
            "If this pest needs treating, the time is when it grows fastest: {when}. "
            "Set a threshold to learn whether it does.",
            when=with_range(fastest, axis),
        )
    rests_on = (
        tr("The model is “{model}”, fitted to {n} counts.", model=title(fit.model), n=fit.n),
        tr(
            "The counts are taken to be from an untreated field. The dates are this season's; another's will differ."
        ),
        tr("Ranges are 95%. They cover the scatter of the counts, not the weather."),
        tr("No treatment has been compared. The Control tab does that."),
        *(caution.text for caution in fit.warnings),
    )
    chart = population_chart(scene_of(project, fit))
    return [
        Paragraph(advice, "answer"),
        _dates(project, fit),
        chart,
        Heading(tr("What this rests on"), 3),
        Bullets(rests_on),
    ]


def _crossing(project: Project, fit: Fit) -> Quantity:
    return Quantity() if project.threshold is None else first_crossing(fit, project.threshold)


def _dates(project: Project, fit: Fit) -> Grid:
    axis = fit.series.axis
    found = [(tr("Threshold passed"), _crossing(project, fit), True, "")]
    terms = {term.name: term for term in fit.model.derived}
    for term in (terms[name] for name in _KEY_TERMS if name in terms):
        timed = term.unit == MOMENT
        found.append(
            (tr(term.label), fit.derived[term.name], timed, "" if timed else unit_of(term, fit.series))
        )
    rows = tuple(
        (
            label,
            Cell(f"{estimate_text(quantity, axis if timed else None)} {unit}".strip(), quantity.estimate),
            range_text(quantity, axis if timed else None) or MISSING,
        )
        for label, quantity, timed, unit in found
        if quantity.estimate is not None
    )
    return Grid(tr("With no treatment"), ("", tr("Best estimate"), tr("95% range")), rows)
