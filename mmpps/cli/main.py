"""`mmpps`: opens the window, or runs a subcommand.

Exit 0: answered. 1: no fit could be made. 2: bad input or usage.
"""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from mmpps.cli.streams import prepare_streams, write
from mmpps.errors import InputError
from mmpps.version import __version__

# Each has a module here, imported only when it is run, with add_arguments(parser) and run(args).
SUBCOMMANDS = {
    "advise": "say which fields to treat this week",
    "models": "list the models and criteria",
    "fit": "fit models to counts",
    "control": "compare the scenarios of a control plan",
    "forecast": "forecast a season from its rising counts",
    "trial": "compare the treatments of a replicated trial",
    "self-test": "check this copy of MMPPS through its window",
}
# A command makes many objects that last and few cycles, so Python's usual 700 only wastes time on a large file.
_OBJECTS_PER_COLLECTION = 200_000


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See: {self.prog} --help")


def main(arguments: Sequence[str] | None = None) -> int:
    # Linux and macOS give a program streams even where nobody sees them, so there its name tells.
    windowed = sys.stderr is None or Path(sys.argv[0]).stem == "mmpps-window"
    prepare_streams()
    given = list(sys.argv[1:] if arguments is None else arguments)
    command = bool(given) and given[0] in SUBCOMMANDS
    try:
        try:
            return _subcommand(given[0], given[1:]) if command else _window(given, windowed)
        finally:
            # What argparse printed is still in the buffer, and Python would complain of a closed pipe at exit.
            write(sys.stdout, "")
    except KeyboardInterrupt:
        return 130
    except SystemExit:
        # argparse has printed the help or the version, and a program with no streams has kept it.
        if windowed and not command and isinstance(sys.stdout, io.StringIO):
            from mmpps.cli.no_console import show_box

            show_box(sys.stdout.getvalue())
        raise
    except Exception as error:
        if windowed:
            from mmpps.cli.no_console import report_failure

            # A script that runs a command must not be left waiting on a box.
            report_failure(error, show=not command)
        if isinstance(error, InputError):
            return _refuse(error)
        if not windowed:
            raise
        return 1


def _refuse(error: InputError) -> int:
    from mmpps.report.formats.text import printable

    with suppress(InputError):
        write(sys.stderr, f"mmpps: {printable(str(error))}\n")
    return 2


def _window(given: list[str], windowed: bool) -> int:
    """With no console to read a refusal in, a `windowed` program opens all the same, and names a missing file."""
    listing = "\n".join(f"  {name:<11}{about}" for name, about in SUBCOMMANDS.items())
    parser = _Parser(
        prog="mmpps",
        usage="mmpps [FILE]\n       mmpps COMMAND ...",
        description="From pest counts to advice, a fitted model and a plan. With no command, opens the window.",
        epilog=f"commands:\n{listing}\n\nEach has its own --help.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a project or a data file to open")
    parser.add_argument("--version", action="version", version=f"mmpps {__version__}")
    if given and not windowed and not given[0].startswith("-") and not os.path.isfile(given[0]):  # noqa: PTH113
        parser.error(f"“{given[0]}” is neither a file nor one of the commands {', '.join(SUBCOMMANDS)}")
    file = parser.parse_args(given).file
    from mmpps.cli.qt import gui_module

    status: int = gui_module("shell.app", screen=True).run(file)
    return status


def _subcommand(name: str, given: list[str]) -> int:
    from mmpps.cli.emit import add_output_flags, check_outputs, emit

    module = import_module(f"mmpps.cli.{name.replace('-', '_')}")
    parser = _Parser(
        prog=f"mmpps {name}", description=SUBCOMMANDS[name].capitalize() + ".", allow_abbrev=False
    )
    module.add_arguments(parser)
    add_output_flags(parser, advisory=name in ("advise", "fit", "control", "forecast"))
    if "--formula" in given[:-1]:
        # A formula may start with a minus sign, which would be taken for a flag.
        at = given.index("--formula")
        if not given[at + 1].startswith("--"):
            given[at : at + 2] = [f"--formula={given[at + 1]}"]
    args = parser.parse_args(given)
    check_outputs(args)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    return emit(module.run(args), args)
