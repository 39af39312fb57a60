"""`mmpps control`."""

import argparse
from pathlib import Path

from mmpps.cli.output import Output
from mmpps.control.plan import NotFitted, PlanResult, run_plan
from mmpps.report.blocks import Block, Heading, Paragraph, Tone
from mmpps.report.control import assumptions, control_blocks, recommendation, warnings
from mmpps.report.control_best import best_plan_answer, best_plan_blocks, best_plan_warnings
from mmpps.report.control_charts import time_chart
from mmpps.report.control_json import control_json
from mmpps.report.files import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "plan", type=Path, metavar="PLAN.toml", help="the model, the period and the scenarios"
    )
    parser.add_argument(
        "--best", action="store_true", help="also find the best plan, as a [best_plan] table does"
    )


def run(args: argparse.Namespace) -> Output:
    title = f"Control: {args.plan.stem}"
    try:
        result = run_plan(args.plan, best=args.best)
    except NotFitted as error:
        reason = str(error)
        return Output(title, lambda: [Paragraph(reason)], lambda: {"scenarios": []}, [reason], status=1)
    best = result.best_plan
    # The text has the warnings in it already.
    notes = [*warnings(result.assessment), *(best_plan_warnings(best) if best else ())] if args.json else []
    return Output(
        title,
        lambda: _blocks(result),
        lambda: control_json(result),
        notes,
        advisory=lambda: Report(title, _advisory(result), one_page=True),
    )


def _blocks(result: PlanResult) -> list[Block]:
    blocks = control_blocks(result.assessment)
    return (
        [*blocks, Heading("The best plan"), *best_plan_blocks(result.best_plan)]
        if result.best_plan
        else blocks
    )


def _advisory(result: PlanResult) -> list[Block]:
    best = result.best_plan
    a = best.assessment if best else result.assessment
    answer = best_plan_answer(best) if best else recommendation(a)
    tone: Tone = "answer" if a.system.reliable else "warning"
    return [Paragraph(answer, tone), time_chart(a), Heading("What this rests on", 3), assumptions(a)]
