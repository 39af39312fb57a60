"""Pipes, code pages, and a program that has no console."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from mmpps.cli import main as cli
from mmpps.cli import no_console, streams
from mmpps.log import log_file
from tests.support import EXAMPLE_FILES

ROOT = Path(__file__).parents[2]
MMPPS = [sys.executable, "-m", "mmpps"]
FIT = ["fit", str(EXAMPLE_FILES / "mustard_aphid.csv"), "--model", "aphid-hss"]


@pytest.fixture(autouse=True)
def _no_encoding_is_asked_for(monkeypatch):
    for name in ("PYTHONUTF8", "PYTHONIOENCODING"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("arguments", [["models"], ["--version"], ["models", "--help"]])
def test_a_reader_that_has_gone_is_no_error(closed_pipe, arguments):
    done = subprocess.run([*MMPPS, *arguments], cwd=ROOT, stdout=closed_pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_refusal_keeps_its_status_when_nobody_reads_it(closed_pipe):
    assert (
        subprocess.call([*MMPPS, "fit", "absent.csv"], cwd=ROOT, stdout=closed_pipe, stderr=closed_pipe) == 2
    )


@pytest.mark.skipif(sys.platform != "linux", reason="/dev/full is Linux's")
def test_a_full_disk_is_one_message():
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run([*MMPPS, "models"], cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (
        2,
        "mmpps: The output could not be written: No space left on device.\n",
    )


def piped(monkeypatch, code_page, text):
    """The bytes that a reader gets through a pipe, when the console has this code page."""
    reader, writer = os.pipe()
    with os.fdopen(reader, "rb") as received:
        with os.fdopen(writer, "w") as stream, monkeypatch.context() as patch:
            patch.setattr(streams, "_console_code_page", lambda: code_page)
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", io.StringIO())
            streams.prepare_streams()
            streams.write(stream, text)
        return received.read()


@pytest.mark.parametrize(
    ("code_page", "text", "read"),
    [
        (437, "“River”: 69 (53–120), −0.2 × 10⁻⁵, R², N₀", '"River": 69 (53-120), -0.2 x 10^-5, R^2, N0'),
        (850, "Pulgões, λ ≥ 1", "Pulgões, lambda >= 1"),
        (437, "Pulgões", "Pulgoes"),
        (866, "Поле №1", "Поле №1"),
        (437, "北 南", r"\u5317 \u5357"),
    ],
)
def test_a_pipe_on_windows_is_in_the_consoles_code_page(monkeypatch, code_page, text, read):
    assert piped(monkeypatch, code_page, text).decode(f"cp{code_page}") == read


def test_utf8_is_kept_where_it_will_be_understood(monkeypatch, tmp_path):
    text = "53–120 北"
    assert piped(monkeypatch, 0, text) == piped(monkeypatch, 65001, text) == text.encode()
    monkeypatch.setattr(streams, "_console_code_page", lambda: 437)
    with (tmp_path / "answer.txt").open("w") as file:
        assert streams._encoding_for(file) == "utf-8"
    monkeypatch.setenv("PYTHONUTF8", "1")
    assert piped(monkeypatch, 437, text) == text.encode()


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has a console with a code page")
def test_a_fit_reads_in_a_real_console_of_code_page_437():
    code = "import ctypes, runpy; assert ctypes.windll.kernel32.SetConsoleOutputCP(437); runpy.run_module('mmpps')"
    plain = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONIOENCODING", "PYTHONUTF8")
    }
    said = subprocess.check_output(
        [sys.executable, "-c", code, *FIT], cwd=ROOT, env=plain, creationflags=subprocess.CREATE_NO_WINDOW
    )
    assert (
        re.search(r"Peak about 69 \(\d+-\d+\)", text := said.decode("cp437"))
        and "δ" in text
        and "\\u" not in text
    )


# As the windowed program on Windows starts; the box is written down instead of shown.
WINDOWED = """
import pathlib, sys
from mmpps.cli import main, no_console
sys.stdout = sys.stderr = None
no_console.show_box = lambda text: pathlib.Path("box.txt").write_text(text, "utf-8")
{spoil}
sys.exit(main.main(sys.argv[1:]))
"""
NO_WINDOW = "import mmpps.gui.shell.app as app; app.Window = lambda: 1 / 0"


@pytest.mark.parametrize(
    ("spoil", "arguments", "status", "cause"),
    [
        ("", ["one.csv", "two.csv"], 2, "unrecognized arguments: two.csv"),
        ("sys.modules['PySide6.QtCore'] = None", [], 1, "PySide6.QtCore"),
        (NO_WINDOW, [], 1, "ZeroDivisionError"),
    ],
    ids=["usage", "Qt does not load", "the window fails"],
)
def test_a_failure_before_the_window_is_shown_and_logged(
    tmp_path, monkeypatch, spoil, arguments, status, cause
):
    monkeypatch.setenv("MMPPS_HOME", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    assert (
        subprocess.call([sys.executable, "-c", WINDOWED.format(spoil=spoil), *arguments], cwd=tmp_path)
        == status
    )
    assert cause in (tmp_path / "box.txt").read_text("utf-8")
    assert cause in log_file().read_text("utf-8")


def test_with_a_console_a_window_that_fails_prints_why():
    code = f"{NO_WINDOW}; import runpy; runpy.run_module('mmpps')"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True)
    assert done.returncode == 1 and b"ZeroDivisionError" in done.stderr


def test_the_windowed_program_shows_its_version_but_never_blocks_a_command(monkeypatch, caplog):
    boxes = []
    monkeypatch.setattr(no_console, "show_box", boxes.append)
    monkeypatch.setattr(no_console, "start_log", lambda: None)
    monkeypatch.setattr(sys, "argv", ["mmpps-window.exe"])
    monkeypatch.setattr(sys, "stdout", None)
    assert cli.main(["fit", "absent.csv"]) == 2
    assert "There is no file" in caplog.text and boxes == []
    with pytest.raises(SystemExit):
        cli.main(["--version"])
    assert boxes == [f"mmpps {cli.__version__}\n"]


def test_the_windowed_program_opens_and_names_a_missing_file(tmp_path):
    spoil = """
from PySide6.QtWidgets import QApplication
from mmpps.gui.shell import files
from mmpps.gui.session import Session
Session.warm_up = lambda _: None
def complain(window, text):
    no_console.show_box(f"{window.isVisible()}: {text}")
    QApplication.exit(0)
files.complain = complain
"""
    environment = os.environ | {"MMPPS_HOME": str(tmp_path), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", WINDOWED.format(spoil=spoil), "moved.mmpps"]
    assert subprocess.call(command, cwd=tmp_path, env=environment, timeout=300) == 0
    told = (tmp_path / "box.txt").read_text("utf-8")
    assert told.startswith("True: ") and "moved.mmpps” could not be read" in told
