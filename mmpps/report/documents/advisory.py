"""The field advisory: one page for the grower."""

from collections.abc import Iterator

from mmpps.advice.advisory import Advisory, Hindsight
from mmpps.control.results import Assessment
from mmpps.fitting.result import Quantity
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOMENT
from mmpps.project.document import Project
from mmpps.report.advice.advisory import byline, closing_blocks, farm_advisory, field_blocks
from mmpps.report.blocks import Block, Bullets, Cell, Grid, Heading, Paragraph
from mmpps.report.control.assumptions import assumptions
from mmpps.report.control.recommendation import recommendation
from mmpps.report.control.warnings import scenario_warnings
from mmpps.report.formats.files import Report
from mmpps.report.quantities import estimate_text, range_text, unit_of
from mmpps.words import MISSING, tr
from mmpps.workflows.advise import Board

_KEY_TERMS = ("fastest_growth_time", "peak_time", "peak_size")


def advisory_report(project: Project, advisory: Advisory | Board) -> Report:
    """One field's advisory, or for a board the farm's."""
    if isinstance(advisory, Board):
        return farm_advisory(advisory).in_formats(project.graphs)
    heading, advice = tr("{title}: field advisory", title=project.name), advisory.advice
    blocks: list[Block] = [
        Heading(heading, 1),
        Paragraph(byline(project, [advice]), "quiet"),
        *field_blocks(advice, advisory.history),
        *(_hindsight(advisory.hindsight) if advisory.hindsight else ()),
        Heading(tr("What this rests on"), 3),
        Bullets(tuple(dict.fromkeys(_rests_on(advisory)))),
        *closing_blocks(project),
    ]
    return Report(heading, blocks, one_page=True).in_formats(project.graphs)


def _hindsight(hindsight: Hindsight) -> list[Block]:
    dates, assessment = _dates(hindsight), hindsight.assessment
    if not dates.rows and assessment is None:
        return []
    blocks: list[Block] = [
        Heading(tr("Looking back")),
        Paragraph(tr("This outbreak is over. What follows is for planning another season, not for today.")),
        *([dates] if dates.rows else ()),
    ]
    if assessment:
        blocks.append(Paragraph(tr("In a season like this one: {advice}", advice=recommendation(assessment))))
        warnings = (text for entry in assessment.scenarios for text in scenario_warnings(assessment, entry))
        blocks += [Paragraph(text, "warning") for text in warnings]
    return blocks


def _rests_on(advisory: Advisory) -> Iterator[str]:
    if advisory.history:
        yield tr(
            "The forecast rests on the latest counts, and on what followed such weeks in your other seasons."
        )
    else:
        yield tr("The forecast rests on the latest counts, and on what followed such weeks elsewhere.")
    yield tr("It supposes that nothing more is done, and knows nothing of the weather or of natural enemies.")
    if hindsight := advisory.hindsight:
        yield tr(
            "Looking back rests on a curve through this season's counts; another season's dates will differ."
        )
        yield tr("The counts are taken to be from an untreated field.")
        yield from _assumptions(hindsight.assessment) if hindsight.assessment else ()


def _assumptions(assessment: Assessment) -> tuple[str, ...]:
    """But for those that name models, which are for the technical report."""
    names = [f"“{title(assessment.system.model)}”", *(title(rival.model) for rival in assessment.rivals)]
    return tuple(text for text in assumptions(assessment).items if not any(name in text for name in names))


def _dates(hindsight: Hindsight) -> Grid:
    fit, axis = hindsight.fit, hindsight.fit.series.axis
    found = [
        (tr("Threshold passed"), hindsight.crossing.time if hindsight.crossing else Quantity(), True, "")
    ]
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
