"""A plan's results, in every form that the command line and the API offer."""

from mmpps.report.blocks import Block, Heading, Paragraph, Tone
from mmpps.report.control.assumptions import assumptions
from mmpps.report.control.best_plan import best_plan_answer, best_plan_blocks, best_plan_warnings
from mmpps.report.control.charts import time_chart
from mmpps.report.control.json import control_json
from mmpps.report.control.recommendation import control_blocks, recommendation
from mmpps.report.control.warnings import warnings
from mmpps.report.formats.files import Report
from mmpps.report.output import Output
from mmpps.words import tr
from mmpps.workflows.control import PlanResult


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


def _blocks(result: PlanResult) -> list[Block]:
    blocks = control_blocks(result.assessment)
    if result.best_plan:
        blocks += [Heading(tr("The best plan")), *best_plan_blocks(result.best_plan)]
    return blocks


def _advisory(result: PlanResult, title: str) -> list[Block]:
    best = result.best_plan
    a = best.assessment if best else result.assessment
    tone: Tone = "answer" if a.system.reliable else "warning"
    answer = Paragraph(best_plan_answer(best) if best else recommendation(a), tone)
    return [Heading(title, 1), answer, time_chart(a), Heading(tr("What this rests on"), 3), assumptions(a)]
