"""What follows from values that were typed or published, and not fitted."""

from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Quantity
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOMENT, Term, Values
from mmpps.project.document import Project
from mmpps.report.blocks import Block, Cell, Equations, Grid, Heading, Paragraph
from mmpps.report.fit.curves import population_chart
from mmpps.report.fit.estimates import term_name
from mmpps.report.fit.phase import cobweb_cycle, cycle
from mmpps.report.formats.files import Report
from mmpps.report.quantities import at_time, estimate_text, unit_of
from mmpps.words import number, tr
from mmpps.workflows.by_hand import GivenRun
from mmpps.workflows.cobweb import Cobweb
from mmpps.workflows.explore import Scene


def given_answer(found: Values, axis: TimeAxis) -> str:
    """The peak and the cycle among the derived quantities `found`; blank if there is neither."""
    said = []
    if "peak_size" in found and "peak_time" in found:
        when = at_time(estimate_text(Quantity(found["peak_time"]), axis), axis)
        said.append(
            tr("These values give a peak of {size} {when}.", size=number(found["peak_size"]), when=when)
        )
    if "cycle_length" in found:
        said.append(tr("The cycle takes {length}.", length=axis.length(found["cycle_length"])))
    return " ".join(said)


def given_blocks(run: GivenRun) -> list[Block]:
    """The model, its values, what they imply, and the graphs."""
    scene, curve = run.scene, run.scene.curve
    assert curve is not None
    model, found = curve.model, run.implied
    source = model.source_of(curve.values)
    origin = (
        tr("Published values: {source}.", source=source)
        if source
        else tr("These are your values, not a fit.")
    )
    blocks: list[Block] = [
        Heading(title(model), 1),
        Paragraph(f"{origin} {tr('Nothing was estimated here, so there are no ranges.')}", "quiet"),
        Equations(model),
    ]
    for heading, terms, values, digits in (
        (tr("Derived quantities"), [t for t in model.derived if not t.section], found, 4),
        (tr("Parameters"), model.parameters, curve.values, 7),
        (tr("Mechanism and other parameter forms"), [t for t in model.derived if t.section], found, 4),
    ):
        if rows := tuple(_row(term, values, digits, scene) for term in terms if term.name in values):
            blocks.append(Grid(heading, (tr("Quantity"), tr("Value"), tr("Unit")), rows))
    blocks.append(population_chart(scene, band=""))
    if run.plane:
        plane = cobweb_cycle(run.plane) if isinstance(run.plane, Cobweb) else cycle(run.plane)
        blocks += [plane.chart, *(Paragraph(text) for text in (plane.answer, plane.eigenvalues) if text)]
    return blocks


def given_report(project: Project, run: GivenRun) -> Report:
    assert run.scene.curve is not None
    name = title(run.scene.curve.model)
    heading = project.title or name
    blocks: list[Block] = [Heading(heading, 1)]
    if answer := given_answer(run.implied, run.scene.axis):
        blocks.append(Paragraph(answer, "answer"))
    if notes := project.notes.strip():
        blocks.append(Paragraph(notes))
    blocks += [*([Heading(name)] if project.title else []), *given_blocks(run)[1:]]
    return Report(heading, blocks).in_formats(project.graphs)


def _row(term: Term, values: Values, digits: int, scene: Scene) -> tuple[str | Cell, ...]:
    value, dated = values[term.name], term.unit == MOMENT and scene.axis.origin
    text = scene.axis.say(value) if dated else number(value, digits)
    return term_name(term), Cell(text, value), "" if dated else unit_of(term, scene.series)
