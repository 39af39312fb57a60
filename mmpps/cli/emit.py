"""Prints a subcommand's output, and writes its reports."""

import argparse
import sys
from pathlib import Path

from mmpps.cli.qt import gui_module
from mmpps.cli.streams import write
from mmpps.data.alerts import Alert, alerts_first
from mmpps.errors import InputError
from mmpps.report.formats.files import Report, report_format, write_report
from mmpps.report.formats.json import dumps
from mmpps.report.formats.text import printable, to_text
from mmpps.report.output import Output
from mmpps.saving import write_file


def add_output_flags(parser: argparse.ArgumentParser, *, advisory: bool) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON document")
    add(
        "--report",
        type=Path,
        metavar="OUT",
        help="write the full report as .pdf, .html, .xlsx, .csv, .txt or .json",
    )
    if advisory:
        add(
            "--advisory",
            type=Path,
            metavar="OUT",
            help="write the one-page field advisory, as .pdf, .html, .xlsx, .csv or .txt",
        )
    parser.set_defaults(advisory=None)


def check_outputs(args: argparse.Namespace) -> None:
    """Before the work: a report needs a known format and a folder, and must not replace an input."""
    for flag in ("report", "advisory"):
        if (path := getattr(args, flag)) is None:
            continue
        if flag != "report" or path.suffix.lower() != ".json":
            report_format(path)
        if not path.absolute().parent.is_dir():
            raise InputError(f"--{flag}: there is no folder “{path.parent}”.")
        for name in (
            "file",
            "history",
            "weather",
            "events",
            "plan",
            "advisory" if flag == "report" else "report",
        ):
            given = getattr(args, name, None)
            for other in given if isinstance(given, list) else [given]:
                if other and Path(other).resolve() == path.resolve():
                    raise InputError(f"--{flag} would overwrite “{other}”. Choose another name.")


def _draw(report: Report, suffix: str) -> bytes:
    content: bytes = gui_module("pages", screen=False).draw(report, suffix)
    return content


def emit(output: Output, args: argparse.Namespace) -> int:
    for note in alerts_first(output.notes):
        write(sys.stderr, f"mmpps: {'warning: ' * isinstance(note, Alert)}{printable(note)}\n")
    for path, advisory in ((args.report, False), (args.advisory, True)):
        if path and path.suffix.lower() == ".json":
            write_file(path, (dumps(output.whole_json()) + "\n").encode())
        elif path:
            write_report(output.document(advisory=advisory), path, _draw)
    write(sys.stdout, dumps(output.whole_json()) + "\n" if args.json else to_text(output.blocks()))
    return output.status
