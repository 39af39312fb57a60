"""What follows from values that were typed or published, and not fitted."""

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
from mmpps.workflows.by_hand import implied_values
from mmpps.workflows.cobweb import cobweb, has_cobweb
from mmpps.workflows.explore import Scene, drawn_states
from mmpps.workflows.phase_plane import phase_portrait


def given_answer(scene: Scene) -> str:
    """The peak and the cycle of the scene's curve; blank if it has neither."""
    found, axis, said = implied_values(scene), scene.axis, []
    if "peak_size" in found and "peak_time" in found:
        when = at_time(estimate_text(Quantity(found["peak_time"]), axis), axis)
        said.append(
            tr("These values give a peak of {size} {when}.", size=number(found["peak_size"]), when=when)
        )
    if "cycle_length" in found:
        said.append(tr("The cycle takes {length}.", length=axis.length(found["cycle_length"])))
    return " ".join(said)


def given_blocks(scene: Scene) -> list[Block]:
    """The model, its values, what they imply, and the graphs."""
    curve = scene.curve
    assert curve is not None
    model, found = curve.model, implied_values(scene)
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
    if has_cobweb(model) or drawn_states(model) > 1:
        plane = cobweb_cycle(cobweb(scene)) if has_cobweb(model) else cycle(phase_portrait(scene, flow=False))
        blocks += [plane.chart, *(Paragraph(text) for text in (plane.answer, plane.eigenvalues) if text)]
    return blocks


def given_report(project: Project, scene: Scene) -> Report:
    assert scene.curve is not None
    name = title(scene.curve.model)
    heading = project.title or name
    blocks: list[Block] = [Heading(heading, 1)]
    if answer := given_answer(scene):
        blocks.append(Paragraph(answer, "answer"))
    if notes := project.notes.strip():
        blocks.append(Paragraph(notes))
    blocks += [*([Heading(name)] if project.title else []), *given_blocks(scene)[1:]]
    return Report(heading, blocks).in_formats(project.graphs)


def _row(term: Term, values: Values, digits: int, scene: Scene) -> tuple[str | Cell, ...]:
    value, dated = values[term.name], term.unit == MOMENT and scene.axis.origin
    text = scene.axis.say(value) if dated else number(value, digits)
    return term_name(term), Cell(text, value), "" if dated else unit_of(term, scene.series)
