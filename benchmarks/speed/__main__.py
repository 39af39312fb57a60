"""Measures MMPPS's speed beside other programs', and prints the table of docs/performance.md."""

import argparse
import compileall
import os
import platform
import re
import sys
import tempfile
from importlib import metadata
from pathlib import Path

from benchmarks.speed import advice, fits, launches, window
from benchmarks.speed.rows import ROOT, Row
from mmpps.work import CORES

JOBS = {
    "lotka-volterra": fits.lotka_volterra,
    "six-models": fits.six_models,
    "aphid": fits.aphid,
    "bootstrap": fits.bootstraps,
    "fields": fits.fields,
    "advice": advice.many_fields,
    "launch": launches.launch,
    "first-fit": window.first_fits,
    "stalls": window.stalls,
    "board": window.board,
    "slider": window.sliders,
}
PAGE, BEGIN, END = ROOT / "docs" / "performance.md", "<!-- begin: measured -->", "<!-- end: measured -->"
_HEADER = "| Job | MMPPS | Baseline | Target | Result |\n|---|---|---|---|---|"
_PACKAGES = ("numpy", "scipy", "numba", "pyside6_essentials", "lmfit", "python_copasi")


def machine() -> str:
    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    installed = {found.name.lower().replace("-", "_"): found for found in metadata.distributions()}
    versions = [
        f"{installed[name].name} {installed[name].version}" for name in _PACKAGES if name in installed
    ]
    screen = "off screen" if os.environ.get("QT_QPA_PLATFORM") == "offscreen" else "on a display"
    return (
        f"Measured on {named[1] if named else platform.processor()}, {CORES} cores, {platform.system()} "
        f"{platform.machine()}, with the window {screen}. "
        f"Python {platform.python_version()}, {', '.join(versions)}."
    )


def with_table(page: str, table: str) -> str:
    before, _, rest = page.partition(BEGIN)
    return f"{before}{BEGIN}\n\n{table}\n\n{END}{rest.partition(END)[2]}"


def main() -> int:
    parser = argparse.ArgumentParser("python packaging/run.py bench", description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", nargs="+", choices=JOBS, metavar="JOB", help=f"any of: {', '.join(JOBS)}")
    choice.add_argument("--write", action="store_true", help="put the table in docs/performance.md")
    args, rows = parser.parse_args(), list[Row]()
    if sys.platform == "linux" and not os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    # As an install does; with PYTHONDONTWRITEBYTECODE set, each launch would compile every module.
    compileall.compile_dir(ROOT / "mmpps", quiet=1)
    print(machine(), _HEADER, sep="\n\n")
    with tempfile.TemporaryDirectory(prefix="mmpps-speed-", ignore_cleanup_errors=True) as homes:
        for name in args.only or JOBS:
            # A home each, or one window would offer to recover another's work.
            os.environ["MMPPS_HOME"] = str(Path(homes, name))
            for row in JOBS[name]():
                rows.append(row)
                print(row.line, flush=True)
    if args.write:
        table = "\n".join([machine(), "", _HEADER, *(row.line for row in rows)])
        PAGE.write_text(with_table(PAGE.read_text("utf-8"), table), "utf-8", newline="\n")
    return int(any(row.fault for row in rows))


if __name__ == "__main__":
    sys.exit(main())
