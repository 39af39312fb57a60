"""`mmpps advise`: which fields to treat this week."""

import argparse
from pathlib import Path

from mmpps.cli.arguments import positive
from mmpps.cli.reading import add_reading_flags, reading_options
from mmpps.report.advice.output import board_output
from mmpps.report.output import Output
from mmpps.workflows.advise import advise
from mmpps.workflows.farm import with_farm
from mmpps.workflows.opening import open_together
from mmpps.workflows.track_record import board_track_record


def _field_threshold(text: str) -> tuple[str, float]:
    name, sign, value = text.rpartition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"“{text}” is not FIELD=N")
    return name, positive(value)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the counts so far, or a project")
    add("--threshold", type=positive, metavar="N", help="the density at which you would treat")
    about = "a field's own threshold; may be given more than once"
    add(
        "--field-threshold", type=_field_threshold, action="append", default=[], metavar="FIELD=N", help=about
    )
    about = "the last day on which the crop can be harmed; may be given more than once"
    add("--safe-after", action="append", default=[], metavar="[FIELD=]DATE", help=about)
    about = "earlier seasons to learn from; may be given more than once"
    add("--history", type=Path, action="append", default=[], metavar="FILE", help=about)
    add(
        "--as-of",
        default="",
        metavar="DATE",
        help="the day to advise for; default: each field's latest count",
    )
    add("--replay", action="store_true", help="also give the advice at each earlier count")
    add("--track-record", action="store_true", help="also say how well it would have done on past seasons")
    add("--adviser", metavar="NAME", help="who signs the report")
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> Output:
    project, *others = open_together([args.file, *args.history], reading_options(args))
    safe_after = {text.rpartition("=")[0]: text.rpartition("=")[2] for text in args.safe_after}
    project = with_farm(
        project.with_threshold(args.threshold), dict(args.field_threshold), safe_after, args.adviser
    )
    earlier = [(path.name, other.dataset) for path, other in zip(args.history, others, strict=True)]
    board = advise(project, earlier, as_of=args.as_of, replay=args.replay)
    return board_output(board, board_track_record(board) if args.track_record else None)
