"""A fit beside what was observed: the page of results."""

from dataclasses import replace

from mmpps.fitting.observed import Course
from mmpps.fitting.result import Fit, Quantity, ThresholdCrossing
from mmpps.models.builtin.units import PREY
from mmpps.report.blocks import Block, Heading, Paragraph
from mmpps.report.fit.estimates import answer_blocks, estimate_blocks, fit_title
from mmpps.report.fit.observed import observed_grid
from mmpps.words import tr


def result_blocks(fit: Fit, crossing: ThresholdCrossing | None = None) -> list[Block]:
    """The title, the answer, and `finding_blocks`."""
    return [Heading(fit_title(fit), 1), *answer_blocks(fit, crossing), *finding_blocks(fit, crossing)]


def finding_blocks(fit: Fit, crossing: ThresholdCrossing | None = None) -> list[Block]:
    """What was observed, and the estimates. Those of an unreliable fit are set apart, without its absurd densities."""
    course = Course.of(fit.series.prey)
    blocks: list[Block] = (
        [observed_grid(fit.series, crossing.level if crossing else None)] if len(course) else []
    )
    if fit.status == "unreliable":
        note = tr("These numbers describe the curve, and are not findings about the pest.")
        blocks += [Heading(tr("The rejected curve")), Paragraph(note, "quiet")]
        absurd = {
            p.name: Quantity(note="undetermined")
            for p in fit.model.parameters
            if p.unit == PREY and p.name in fit.free and course.is_far_under(fit.parameters[p.name].estimate)
        }
        fit = replace(fit, parameters={**fit.parameters, **absurd})
    return [*blocks, *estimate_blocks(fit)]
