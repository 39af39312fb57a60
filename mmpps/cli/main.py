"""`mmpps`: opens the window, or runs a subcommand.

Exit 0: answered. 1: no fit could be made. 2: bad input or usage.
"""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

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
    _prepare_streams()
    given = list(sys.argv[1:] if arguments is None else arguments)
    try:
        return _subcommand(given[0], given[1:]) if given and given[0] in SUBCOMMANDS else _window(given)
    except InputError as error:
        from mmpps.report.formats.text import printable

        print(f"mmpps: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has gone, as `head` does; Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _prepare_streams() -> None:
    """A windowed Windows build has no streams, and a legacy console lacks most signs."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def _window(given: list[str]) -> int:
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
    if given and not given[0].startswith("-") and not os.path.isfile(given[0]):  # noqa: PTH113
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
