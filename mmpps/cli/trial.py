"""`mmpps trial`: the treatments of a replicated trial, compared."""

import argparse
from dataclasses import replace
from pathlib import Path

from mmpps.cli.reading import add_reading_flags, reading_options
from mmpps.report.output import Output
from mmpps.report.trial.output import trial_output
from mmpps.trials.setup import TrialSetup
from mmpps.workflows.opening import open_any
from mmpps.workflows.treatments import compare_treatments, open_trial


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the counts of every plot, or a project")
    add("--by", default="", metavar="COL", help="the column of the treatments; default: by its header")
    add("--control", default="", metavar="NAME", help="the untreated one, or none; default: by its name")
    add(
        "--block", default="", metavar="COL", help="the column of the blocks, or none; default: by its header"
    )
    about = "the count made before the spray, or none; default: by the sprays on record, or else the first"
    add("--before", default="", metavar="TIME", help=about)
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> Output:
    options = reading_options(args)
    project = open_trial(
        lambda groups: open_any(args.file, replace(options, group=options.group or groups)),
        TrialSetup(args.by, args.control, args.block, args.before),
    )
    return trial_output(compare_treatments(project.dataset, project.trial), project.name)
