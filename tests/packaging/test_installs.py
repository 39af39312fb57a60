"""MMPPS, installed away from the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from importlib.util import find_spec
from pathlib import Path

import pytest

from mmpps.models.engine.cache import cache_folder

# With the build tool at hand, pip needs no network.
PIP_FLAGS = ["--quiet", "--no-deps", *["--no-build-isolation"] * bool(find_spec("hatchling"))]


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["NUMBA_CACHE_DIR"] = str(cache_folder())
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(checkout, tmp_path):
    folder = tmp_path / "source"
    for name in ("mmpps", "resources", "docs"):
        shutil.copytree(checkout / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(checkout / name, folder)
    return folder


def check_install(what, source, place):
    """The new environment borrows this one's libraries, but not its link to the checkout."""
    venv.create(home := place / "new environment", symlinks=sys.platform != "win32")
    folders = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    python, mmpps = (shutil.which(name, path=folders["scripts"]) for name in ("python", "mmpps"))
    assert mmpps is None
    Path(folders["purelib"], "libraries.pth").write_text("\n".join(site.getsitepackages()))
    run(python, "-m", "pip", "install", "--ignore-installed", *PIP_FLAGS, what, cwd=place)
    source.rename(place / "out of reach")

    code = "from mmpps.places import *; print(RESOURCES, *DOCS.glob('*.md'), sep='\\n')"
    resources, *pages = map(Path, run(python, "-X", "utf8", "-c", code, cwd=place).splitlines())
    assert resources.is_relative_to(home.resolve())
    assert "packaging.md" in {page.name for page in pages}
    mmpps, example = (
        shutil.which("mmpps", path=folders["scripts"]),
        resources / "examples" / "mustard_aphid.csv",
    )
    answer = json.loads(run(mmpps, "fit", example, "--model", "aphid-hss", "--json", cwd=place))
    assert answer["fits"][0]["objective"] == pytest.approx(635.939, rel=1e-5)


def test_a_built_wheel_runs_an_example(source, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", *PIP_FLAGS, "--wheel-dir", tmp_path, source, cwd=tmp_path)
    (wheel,) = tmp_path.glob("mmpps-*.whl")
    check_install(wheel, source, tmp_path)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_an_install_from_a_git_url_runs_an_example(source, tmp_path):
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "All"]):
        run(*git, *step, cwd=source)
    check_install(f"git+{source.as_uri()}", source, tmp_path)
