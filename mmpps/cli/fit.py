"""`mmpps fit`."""

import argparse
from pathlib import Path

from mmpps.cli.arguments import finite, positive
from mmpps.cli.reading import add_reading_flags, reading_options
from mmpps.errors import InputError
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.settings import SEED
from mmpps.report.output import Output
from mmpps.workflows.opening import open_any
from mmpps.workflows.request import fit_request


def _assignments(text: str) -> list[tuple[str, float]]:
    pairs = [item.partition("=") for item in text.split(",")]
    if not all(sign and name.strip() for name, sign, _ in pairs):
        raise argparse.ArgumentTypeError(f"“{text}” is not NAME=VALUE")
    return [(name.strip(), finite(value)) for name, _, value in pairs]


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _whole(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"“{text}” is not a whole number")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="counts in a spreadsheet or text file, or a project")
    about = "see `mmpps models`; default: aphid-hss for one species, lotka-volterra for two"
    add("--model", type=_names, action="extend", default=[], metavar="ID[,ID…]|all", help=about)
    add("--formula", metavar="TEXT", help="your own curve of t, or rate equations between semicolons")
    add("--criterion", choices=list(CRITERIA), metavar="ID", help=", ".join(CRITERIA))
    for flag, about in (
        ("--fix", "hold a parameter at a value"),
        ("--start", "start the search from a value"),
        ("--lower", "a parameter's lower limit"),
        ("--upper", "a parameter's upper limit"),
    ):
        add(flag, type=_assignments, action="extend", default=[], metavar="NAME=V", help=about)
    about = "estimate a parameter that the model holds, such as s"
    add("--free", type=_names, action="extend", default=[], metavar="NAME", help=about)
    add("--threshold", type=positive, metavar="N", help="the density at which you would act")
    add("--diagnostics", action="store_true", help="profile intervals, curvature, skewness and bias")
    add("--bootstrap", type=_whole, default=0, metavar="N", help="refit to N resampled data sets")
    add("--simulate", type=_whole, default=0, metavar="N", help="Sarada's simulation study, on N data sets")
    add("--by", metavar="COL", help="the grouping column by which fields are summarised")
    about = "fit each outbreak by itself, parted at troughs and at recorded sprays and cuts"
    add("--each-outbreak", action="store_true", help=about)
    add("--seed", type=_whole, metavar="N", help=f"default: a project's own, or {SEED}")
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> Output:
    numbers = {flag: dict(getattr(args, flag)) for flag in ("fix", "start", "lower", "upper")}
    for flag, given in numbers.items():
        for name, value in getattr(args, flag):
            if value != given[name]:
                raise InputError(f"--{flag} gives two values for {name}.")
    project = open_any(args.file, reading_options(args)).with_threshold(args.threshold)
    request = fit_request(vars(args) | numbers)

    # Only now, so that bad input is refused without the wait for the solver.
    from mmpps.report.documents.fit_output import fit_output
    from mmpps.workflows.fit import fit

    return fit_output(fit(project, request))
