"""The field advisory: one page for the grower."""

from mmpps.advice.advisory import Advisory, LastCount
from mmpps.control.results import Assessment
from mmpps.fitting.result import Fit, Quantity
from mmpps.forecasting.result import Forecast
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOMENT
from mmpps.project.document import Project
from mmpps.report.blocks import Block, Bullets, Cell, Grid, Heading, Paragraph
from mmpps.report.control.assumptions import assumptions
from mmpps.report.control.charts import time_chart
from mmpps.report.control.recommendation import recommendation
from mmpps.report.control.warnings import warnings
from mmpps.report.documents.technical import subject
from mmpps.report.fit.answer import answer
from mmpps.report.fit.curves import population_chart
from mmpps.report.forecast.outlook import forecast_blocks
from mmpps.report.formats.files import Report
from mmpps.report.quantities import at_time, estimate_text, range_text, unit_of, with_range
from mmpps.words import MISSING, number, tr
from mmpps.workflows.explore import Scene, fit_scene

_KEY_TERMS = ("fastest_growth_time", "peak_time", "peak_size", "plateau")
_NOTE_LENGTH = 300


def advisory_report(project: Project, advisory: Advisory) -> Report:
    scene = fit_scene(project, advisory.fit)
    heading, basis = tr("{title}: field advisory", title=project.name), advisory.basis
    blocks: list[Block] = [Heading(heading, 1), subject(advisory.fit)]
    if isinstance(basis, Forecast):
        blocks += forecast_blocks(basis)
    elif isinstance(basis, Assessment):
        blocks += _from_scenarios(advisory, basis)
    elif isinstance(basis, Fit):
        blocks += _from_fit(advisory, scene)
    else:
        blocks += _doubtful(advisory.fit, basis, scene)
    if notes := " ".join(project.notes.split()):
        shown = notes if len(notes) <= _NOTE_LENGTH else notes[:_NOTE_LENGTH].rpartition(" ")[0] + " …"
        blocks.append(Paragraph(tr("Notes: {notes}", notes=shown), "quiet"))
    closing = tr(
        "This advice comes from a model. Check the field, and follow the label of any product, before you act."
    )
    return Report(heading, [*blocks, Paragraph(closing, "quiet")], one_page=True)


def _doubtful(fit: Fit, last: LastCount | None, scene: Scene) -> list[Block]:
    blocks: list[Block] = [Paragraph(tr("These counts cannot support a recommendation."), "warning")]
    blocks.append(Bullets(tuple(caution.text for caution in fit.warnings if caution.serious)))
    if last is None:
        return blocks
    axis, level = fit.series.axis, number(scene.threshold, 6)
    text = tr(
        "The last count was {count}, {when}.",
        count=number(last.mean),
        when=at_time(axis.say(last.time), axis),
    )
    if last.over:
        text += " " + tr("That is above your threshold of {level}.", level=level)
    elif last.over is not None:
        text += " " + tr("That is not above your threshold of {level}.", level=level)
    return [*blocks, Paragraph(text), population_chart(scene)]


def _from_scenarios(advisory: Advisory, assessment: Assessment) -> list[Block]:
    return [
        Paragraph(recommendation(assessment), "answer"),
        *(Paragraph(text, "warning") for text in warnings(assessment)),
        _dates(advisory),
        time_chart(assessment),
        Heading(tr("What this rests on"), 3),
        assumptions(assessment),
    ]


def _from_fit(advisory: Advisory, scene: Scene) -> list[Block]:
    fit, crossing = advisory.fit, advisory.crossing
    axis = fit.series.axis
    fastest = fit.derived.get("fastest_growth_time", Quantity())
    if crossing and crossing.time.estimate is not None:
        when, level = at_time(with_range(crossing.time, axis), axis), number(crossing.level, 6)
        advice = tr(
            "Action was due {when}, when the pest passed your threshold of {level}.", when=when, level=level
        )
    elif crossing or fastest.estimate is None or fit.model.family != "aphid":
        advice = answer(fit, crossing)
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
    return [
        Paragraph(advice, "answer"),
        _dates(advisory),
        population_chart(scene),
        Heading(tr("What this rests on"), 3),
        Bullets(rests_on),
    ]


def _dates(advisory: Advisory) -> Grid:
    fit, axis = advisory.fit, advisory.fit.series.axis
    found = [(tr("Threshold passed"), advisory.crossing.time if advisory.crossing else Quantity(), True, "")]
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
