"""A plan's results, in every form that the command line and the API offer."""

from mmpps.report.blocks import Block, Heading, Paragraph
from mmpps.report.caption import field_caption
from mmpps.report.control.assumptions import assumptions
from mmpps.report.control.best_plan import best_plan_answer, best_plan_blocks, best_plan_warnings, headline
from mmpps.report.control.charts import time_chart
from mmpps.report.control.json import control_json
from mmpps.report.control.recommendation import control_blocks, recommendation, scenario_blocks
from mmpps.report.control.scorecard import scorecard
from mmpps.report.control.threshold_rule import rule_from_counts
from mmpps.report.control.warnings import warnings
from mmpps.report.formats.files import Report
from mmpps.report.output import Output
from mmpps.words import tr
from mmpps.workflows.control import NotFitted, PlanResult


def plan_output(result: PlanResult, title: str) -> Output:
    a, best = result.assessment, result.best_plan
    notes = [caution.text for caution in a.system.fit.warnings if caution.serious] if a.system.fit else []
    return Output(
        title,
        lambda: _blocks(result),
        lambda: control_json(result),
        [*notes, *warnings(a), *(best_plan_warnings(best) if best else ())],
        advisory=lambda: Report(title, _advisory(result, title), one_page=True),
    )


def unfitted_output(error: NotFitted, title: str) -> Output:
    """For counts that allow no fit: why, and the threshold rule if there is a threshold."""
    rule = rule_from_counts(error.scouting, error.axis) if error.scouting else ""
    text, document = f"{rule} {error}".strip(), {"recommendation": rule} if rule else {}
    return Output(
        title, lambda: [Paragraph(text)], lambda: {"scenarios": [], **document}, [str(error)], status=1
    )


def _blocks(result: PlanResult) -> list[Block]:
    """One headline: the best plan's, if there is one."""
    if result.best_plan is None:
        return control_blocks(result.assessment)
    return [
        *best_plan_blocks(result.best_plan),
        Heading(tr("Your scenarios")),
        *scenario_blocks(result.assessment),
    ]


def _advisory(result: PlanResult, title: str) -> list[Block]:
    best = result.best_plan
    a = best.assessment if best else result.assessment
    answer = Paragraph(best_plan_answer(best) if best else recommendation(a), headline(a, best)[1])
    head: list[Block] = [Heading(title, 1)]
    if a.system.fit and (field := field_caption(a.system.fit.series)):
        head.append(Paragraph(field, "quiet"))
    if not a.trusted:
        return [*head, answer]
    grounds: list[Block] = [Heading(tr("What this rests on"), 3), assumptions(a)]
    return [*head, answer, time_chart(a), scorecard(a), *grounds]
