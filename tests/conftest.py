import errno
import io
import json
import os
import sys
import tempfile
from contextlib import chdir, contextmanager
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants

os.environ["QT_QPA_PLATFORM"] = "offscreen"
if sys.platform == "win32":
    # Off screen, Qt finds no fonts there by itself. Wine's folder of them is empty, and its host's serve.
    _folders = (Path(os.environ["WINDIR"], "Fonts"), Path("Z:/usr/share/fonts/truetype/dejavu"))
    os.environ.setdefault(
        "QT_QPA_FONTDIR", str(next((f for f in _folders if any(f.glob("*.ttf"))), _folders[0]))
    )
# A child process then prints UTF-8 whatever the console. tests/cli/test_streams.py tests it without.
os.environ["PYTHONIOENCODING"] = "utf-8"
_home = tempfile.TemporaryDirectory(prefix="mmpps-tests-", ignore_cleanup_errors=True)
os.environ["MMPPS_HOME"] = _home.name

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever modules are loaded, so its examples would follow the order of tests.
pytest.MonkeyPatch().setattr(providers, "_get_local_constants", Constants)


@pytest.fixture(scope="session")
def qapp_args():
    return ["mmpps", "-platform", "offscreen:configfile=screen.json"]


@pytest.fixture(scope="session", autouse=True)
def _laptop_screen(request, tmp_path_factory):
    """Starts Qt on a 1366 × 768 screen, before any test can start it on its own 800 × 800.

    Qt splits the option at colons, and a Windows path has one, so the file is named from its own folder. That
    name would mislead a child process, so it is an argument and not in the environment.
    """
    screen = {
        "name": "laptop",
        "width": 1366,
        "height": 768,
        "logicalDpi": 96,
        "logicalBaseDpi": 96,
        "dpr": 1,
    }
    with chdir(tmp_path_factory.mktemp("screen")):
        Path("screen.json").write_text(json.dumps({"screens": [screen]}))
        app = request.getfixturevalue("qapp")
    if sys.platform == "win32":
        from PySide6.QtGui import QFont

        # Qt would take whichever font it finds first.
        app.setFont(QFont(["Segoe UI", "DejaVu Sans"], 9))


@pytest.fixture(scope="session")
def outside_data():
    """Other people's data, which lie beside the checkout and are never committed."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("other people's data are not in ../shared/data")
    return folder


@pytest.fixture
def forbidden(tmp_path, monkeypatch):
    """A folder that refuses new files as Program Files does: to root too, and while `os.access` says yes."""
    (folder := tmp_path / "Program Files").mkdir()
    refusals = []

    def guard(function, makes):
        def guarded(path, *rest, **named):
            inside = not isinstance(path, int) and Path(os.fsdecode(path)).is_relative_to(folder)
            if inside and makes(path, *rest, **named):
                refusals.append(path)
                if len(refusals) > 200:
                    pytest.fail("it would go on trying for ever")
                raise PermissionError(errno.EACCES, "Permission denied", path)
            return function(path, *rest, **named)

        return guarded

    monkeypatch.setattr(os, "mkdir", guard(os.mkdir, lambda path, *_, **__: not Path(path).exists()))
    monkeypatch.setattr(
        os, "open", guard(os.open, lambda _, flags, *__, **___: flags & (os.O_WRONLY | os.O_RDWR))
    )
    opener = guard(io.open, lambda _, mode="r", *__, **___: "r" not in mode)
    monkeypatch.setattr(io, "open", opener)
    monkeypatch.setattr("builtins.open", opener)
    return folder


@pytest.fixture
def held_open():
    """A context in which a file can be read, but neither replaced, renamed nor deleted, as when Excel has it.

    On Windows the file is really held open. Elsewhere the refusal is that of a mounted Windows share.
    """

    @contextmanager
    def held_open(file):
        def guard(function):
            def guarded(*paths, **named):
                if file.resolve() in [Path(path).resolve() for path in paths]:
                    raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))
                return function(*paths, **named)

            return guarded

        with file.open("rb"), pytest.MonkeyPatch.context() as patch:
            for name in () if sys.platform == "win32" else ("replace", "rename", "unlink"):
                patch.setattr(os, name, guard(getattr(os, name)))
            yield

    return held_open
