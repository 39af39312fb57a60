"""`mmpps forecast`: the season's outlook from its counts so far."""

import argparse
from pathlib import Path

from mmpps.cli.arguments import positive
from mmpps.cli.reading import add_reading_flags, reading_options
from mmpps.report.forecast.output import forecast_output
from mmpps.report.output import Output
from mmpps.workflows.forecast import forecast
from mmpps.workflows.opening import open_together


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="this season's counts, or a project")
    about = "earlier seasons, counted until after their peak; may be given more than once"
    add("--history", type=Path, action="append", metavar="FILE", help=about)
    add(
        "--other-fields",
        action="store_true",
        help="use the other groups of FILE as history too, if their season is over",
    )
    add("--threshold", type=positive, metavar="N", help="the density at which you would act")
    add("--replay", action="store_true", help="also show what would have been forecast at each count")
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> Output:
    paths: list[Path] = args.history or []
    project, *others = open_together([args.file, *paths], reading_options(args))
    project = project.with_threshold(args.threshold).with_other_fields(args.other_fields or None)
    earlier = [(path.name, other.dataset) for path, other in zip(paths, others, strict=True)]
    return forecast_output(forecast(project, earlier, replay=args.replay), project.title or args.file.name)
