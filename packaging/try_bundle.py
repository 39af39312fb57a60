"""Runs the archived bundle as on a stranger's machine, and saves its self-test's pictures in dist/self-test.

It is unpacked into a read-only folder with spaces and accents in its name, and run with nothing on PATH and a
home that cannot be written to. Root ignores permissions, so root runs it as the user `nobody`. Wine ignores them too:
there, a folder that was made immutable from outside is named as the argument, and serves as the home.
"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

DIST = Path(__file__).resolve().parents[1] / "dist"
_PROGRAMS = "MMPPS.app/Contents/MacOS" if sys.platform == "darwin" else "MMPPS"
_PASSED_ON = ("DISPLAY", "WAYLAND_DISPLAY", "XDG_RUNTIME_DIR", "SYSTEMROOT", "WINDIR", "USERNAME")
_NOBODY = 65534


class Stranger:
    def __init__(self, place: Path, archive: Path, home: Path | None = None) -> None:
        self.folder, self.home, self.work = (
            place / "Área de trabalho" / "pragas é",
            place / "home",
            place / "work",
        )
        for folder in (self.folder, self.home, self.work):
            folder.mkdir(parents=True)
        if archive.suffix == ".zip":
            shutil.unpack_archive(archive, self.folder)
        else:
            with tarfile.open(archive) as packed:
                packed.extraction_filter = getattr(tarfile, "tar_filter", None)
                packed.extractall(self.folder)
        place.chmod(0o755)
        self.work.chmod(0o777)
        for path in (self.home, self.folder, *self.folder.rglob("*")):
            if not path.is_symlink():
                path.chmod(path.stat().st_mode & 0o555)
        self._environment = {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
        self._environment |= dict.fromkeys(
            ("HOME", "USERPROFILE", "LOCALAPPDATA", "PATH"), str(home or self.home)
        )
        self._environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self.work))
        if (key := Path(os.environ.get("XAUTHORITY") or Path.home() / ".Xauthority")).is_file():
            self._environment["XAUTHORITY"] = str(shutil.copyfile(key, self.work / "screen-key"))

    def run(self, *arguments: str | Path, program: str = "mmpps") -> str:
        print(program, *arguments, flush=True)
        as_root = sys.platform != "win32" and os.geteuid() == 0
        user: dict[str, Any] = {"user": _NOBODY, "group": _NOBODY, "extra_groups": []} if as_root else {}
        done = subprocess.run(
            [self.folder / _PROGRAMS / program, *arguments],
            cwd=self.work,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            timeout=900,
            **user,
        )
        # A pipe on Windows gets the console's code page.
        output: str = done.stdout.decode("oem" if sys.platform == "win32" else "utf-8")
        expect(
            done.returncode == 0, f"{program} ended with status {done.returncode}; its messages are above."
        )
        return output

    def self_test(self, name: str) -> dict[str, Any]:
        try:
            result: dict[str, Any] = json.loads(self.run("self-test", name, "--json"))
        finally:
            if (self.work / name).is_dir():
                shutil.copytree(self.work / name, DIST / "self-test", dirs_exist_ok=True)
        print(f"  {len(result['checks'])} checks passed on Qt's {result['platform']} platform")
        return result


def expect(truth: object, complaint: str) -> None:
    if not truth:
        sys.exit(f"The bundle failed: {complaint}")


def try_out(user: Stranger) -> None:
    result = user.self_test("pictures")
    expect(result["frozen"], "the program that ran is not the frozen one.")
    expect(not result["compiled"], "it compiled the solver, although it brings the machine code.")
    expect(result["platform"] != "offscreen" or "DISPLAY" not in os.environ, "it did not use the display.")
    user.run("--version", program="mmpps-window")
    notices = [file.name for file in user.folder.rglob("licences/*")]
    expect({"LGPL-3.0.txt", "Qt-third-party.txt"} <= set(notices), "it lacks Qt's licence or notices.")

    examples = user.work / "examples"
    shutil.copytree(DIST.parent / "resources" / "examples", examples)
    # Between them, these load the modules that the window's self-test has no need of.
    user.run("models")
    user.run("fit", "examples/mustard_aphid.csv", "--model", "all", "--diagnostics", "--report", "all.pdf")
    user.run("fit", "examples/simulated_trial.csv", "--model", "aphid-hss", "--report", "fields.xlsx")
    user.run("control", "examples/soybean.toml", "--report", "control.html")
    user.run(
        "forecast",
        "examples/simulated_this_season.csv",
        "--history",
        "examples/simulated_earlier_seasons.csv",
    )
    (user.work / "whole.csv").write_text("week,aphids\n1,0\n2,3\n3,9\n4,41\n5,52\n6,19\n7,11\n8,1\n")
    user.run("fit", "whole.csv", "--model", "aphid-hss", "--criterion", "negative-binomial")
    counts = (examples / "mustard_aphid.csv").read_text("utf-8").splitlines()[1:]
    (user.work / "old.csv").write_text("\n".join(["Semana,Pulgões por planta", *counts]), "cp1252")
    user.run("fit", "old.csv", "--model", "aphid-hss", "--report", "old.txt")
    expect("pulgões" in (user.work / "old.txt").read_text("utf-8"), "it misread a Windows code page.")


def main() -> None:
    archives = [*DIST.glob("MMPPS-*.zip" if sys.platform == "win32" else "MMPPS-*.tar.xz")]
    expect(archives, "there is none yet. Make it with: python packaging/run.py build")
    shutil.rmtree(DIST / "self-test", ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix="mmpps-bundle-", ignore_cleanup_errors=True) as place:
        try_out(
            Stranger(
                Path(place), max(archives, key=lambda path: path.stat().st_mtime), *map(Path, sys.argv[1:])
            )
        )
    print("The bundle works.")


if __name__ == "__main__":
    main()
