"""Sets MMPPS up in a virtual environment, and runs it. Needs only Python 3.11 to 3.15.

  python packaging/run.py                open the window
  python packaging/run.py FILE|COMMAND   anything that `mmpps` takes, such as: fit counts.csv --model all
  python packaging/run.py test           run the tests; further arguments go to pytest
  python packaging/run.py check          run ruff, mypy and import-linter
  python packaging/run.py build          make the bundle that needs no Python, under dist/
  python packaging/run.py bench          measure speed beside other programs
  python packaging/run.py translations   update and compile the translations
  python packaging/run.py screenshots    retake the pictures of the manual
  python packaging/run.py setup          set up, and run nothing

The environment is .venv in the checkout, or the folder that MMPPS_VENV names.
"""

# So that an older Python gets as far as being told that it is too old.
from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

import supported
import system

ROOT = Path(__file__).resolve().parents[1]
REQUIREMENTS = ROOT / "packaging" / "requirements"
VENV = Path(os.environ.get("MMPPS_VENV") or ROOT / ".venv").absolute()
SCRIPTS = VENV / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = SCRIPTS / ("python.exe" if sys.platform == "win32" else "python")

# Each command's file under requirements/, and what it needs of a Linux system beyond the window's needs.
NEEDS = {
    "test": ("test", system.FOR_TESTS),
    "check": ("check", ()),
    "build": ("build", system.FOR_BUILDS),
    "bench": ("bench", ()),
}
_TOOLS = {"build": "bundle.py", "screenshots": "screenshots.py", "translations": "translations.py"}
_CHECKS = (
    ("ruff", "check", "."),
    ("ruff", "format", "--check", "."),
    ("mypy",),
    ("lint-imports",),
)


def run(*command: str | Path, cwd: Path | None = ROOT) -> int:
    """Python may misread an editable install's path if it has accents, so PYTHONPATH gives it too."""
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    return subprocess.call(command, cwd=cwd, env=environment)


def make_environment() -> None:
    """One of our own making is made anew if it has been moved, or its Python has gone. No other is emptied."""
    mark = VENV / "made-at"
    moved = mark.exists() and mark.read_bytes() != os.fsencode(VENV)
    works = PYTHON.exists() and not subprocess.call([PYTHON, "-c", "import pip"], stderr=subprocess.DEVNULL)
    if works and not moved:
        return
    if reason := supported.refusal(supported.this_python()):
        sys.exit(reason)
    system.say(f"Making a virtual environment in {VENV}")
    system.provide([system.VENV_MODULE])
    ours = mark.exists() or not VENV.exists()
    if run(sys.executable, "-m", "venv", *(["--clear"] if ours else []), VENV):
        sys.exit(f"Could not make {VENV}. To put it elsewhere, set MMPPS_VENV to a folder you can write to.")
    if ours:
        mark.write_bytes(os.fsencode(VENV))


def fingerprint() -> str:
    """Changes whenever an install must be made again."""
    files = [*sorted(REQUIREMENTS.glob("*.txt")), ROOT / "pyproject.toml", VENV / "pyvenv.cfg"]
    contents = [os.fsencode(ROOT), os.fsencode(VENV), *(file.read_bytes() for file in files if file.exists())]
    return hashlib.sha256(b"\0".join(contents)).hexdigest()


def is_installed(group: str) -> bool:
    stamp = VENV / f"installed-{group}"
    return PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint()


def install(group: str) -> None:
    make_environment()
    system.say("Installing packages. This takes a minute or two, once.")
    pip = (PYTHON, "-m", "pip", "install", "--quiet")
    if run(*pip, "--only-binary", ":all:", "--requirement", REQUIREMENTS / f"{group}.txt"):
        sys.exit(
            "pip could not install the packages; its message is above. If the network or the disk failed, "
            "run this command again to go on."
        )
    if run(*pip, "--no-deps", "--no-build-isolation", "--editable", ROOT):
        sys.exit("pip could not install MMPPS itself; its message is above.")
    for name in {group, "run"}:
        (VENV / f"installed-{name}").write_text(fingerprint())


def compile_solver() -> None:
    """So that the first launch and fit are quick. If this fails, the program tries again and says why."""
    run(PYTHON, "-m", "compileall", "-q", "mmpps")
    run(PYTHON, "-c", "from mmpps.workflows.fit import warm_up; warm_up()")


def set_up(command: str) -> None:
    group, needs = NEEDS.get(command, ("run", ()))
    if not is_installed(group):
        install(group)
        system.say("Compiling the solver.")
        compile_solver()
    system.provide([*system.FOR_THE_WINDOW, *needs])


def check() -> int:
    failed = []
    for name, *arguments in _CHECKS:
        line = " ".join([name, *arguments])
        system.say(line)
        if run(SCRIPTS / name, *arguments):
            failed.append(line)
    system.say(f"Failed: {'; '.join(failed)}" if failed else "All checks passed.")
    return int(bool(failed))


def main(arguments: list[str]) -> int:
    command, rest = arguments[0] if arguments else "", arguments[1:]
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    set_up(command)
    if command == "setup":
        system.say(f"Ready. The program is {SCRIPTS / 'mmpps'}")
        return 0
    if command == "check":
        return check()
    if command == "test":
        return run(PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", *rest)
    if command == "bench":
        return run(PYTHON, "-m", "benchmarks.speed", *rest)
    if command in _TOOLS:
        return run(PYTHON, ROOT / "packaging" / _TOOLS[command], *rest, cwd=None)
    return run(PYTHON, "-P", "-m", "mmpps", *arguments, cwd=None)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
