"""`mmpps self-test`: checks this copy through its real window."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mmpps.cli.qt import gui_module
from mmpps.errors import InputError
from mmpps.places import check_writable
from mmpps.report.blocks import Grid, Paragraph
from mmpps.report.output import Output
from mmpps.version import __version__

SCREENS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where the pictures of the window are saved")


def run(args: argparse.Namespace) -> Output:
    from mmpps.models.engine import cache

    _prepare(args.folder)
    notes = []
    if sys.platform == "linux" and not any(map(os.environ.get, SCREENS)):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        notes.append("There is no display, so the window was drawn off screen.")
    # Settled now, so that the machine code is not thrown away with the stand-in home.
    cache.cache_folder()
    with _stand_in_home():
        platform, checks = gui_module("shell.self_test", screen=True).run(args.folder)
    failed = [check for check in checks if not check.passed]
    rows = tuple((check.name, "ok" if check.passed else "FAILED", check.detail) for check in checks)
    return Output(
        f"Self-test of MMPPS {__version__}",
        blocks=lambda: [
            Grid("Checks", ("Check", "Result", "Found"), rows),
            Paragraph(f"The pictures are in {args.folder}"),
            Paragraph(f"{len(failed)} of {len(checks)} checks failed." if failed else "All checks passed."),
        ],
        json=lambda: {
            "version": __version__,
            "platform": platform,
            "frozen": bool(getattr(sys, "frozen", False)),
            "compiled": cache.had_to_compile(),
            "passed": not failed,
            "checks": [{"name": c.name, "passed": c.passed, "detail": c.detail} for c in checks],
        },
        notes=[*notes, *(f"{check.name}: {check.detail}" for check in failed)],
        status=int(bool(failed)),
    )


def _prepare(folder: Path) -> None:
    try:
        check_writable(folder)
    except OSError as error:
        raise InputError(f"Pictures cannot be saved in “{folder}”: {error.strerror}.") from error


@contextmanager
def _stand_in_home() -> Iterator[None]:
    """Keeps the test away from the user's settings, recent files and autosaves."""
    usual = os.environ.get("MMPPS_HOME", "")
    with tempfile.TemporaryDirectory(prefix="mmpps-self-test-", ignore_cleanup_errors=True) as home:
        os.environ["MMPPS_HOME"] = home
        try:
            yield
        finally:
            os.environ["MMPPS_HOME"] = usual
