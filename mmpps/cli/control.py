"""`mmpps control`."""

import argparse
from pathlib import Path

from mmpps.report.control.output import plan_output, unfitted_output
from mmpps.report.output import Output
from mmpps.workflows.control import NotFitted, run_plan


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
        return unfitted_output(error, title)
    return plan_output(result, title)
