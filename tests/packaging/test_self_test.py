"""`mmpps self-test` passes on a sound copy, and fails on one that has been spoiled."""

import json
import os
import subprocess
import sys

from PySide6.QtGui import QImage

from mmpps.cli.main import main

# The soybean objective is off by 0.1%, no curve is drawn, and saving complains in a dialog.
SPOILED = """
import dataclasses, sys
from mmpps.cli.main import main
from mmpps.gui.charts.marks import CurveItem
from mmpps.gui.shell import files, self_test
from mmpps.project.examples import EXAMPLES

wrong = dataclasses.replace(EXAMPLES[0], objective=EXAMPLES[0].objective * 1.001)
self_test.EXAMPLES = (wrong, EXAMPLES[1])
self_test.TABS = [tab for tab in self_test.TABS if tab.id == "populations"]
CurveItem.paint = lambda *_: None
def refuse(*_):
    raise files.InputError("The disk is full.")
files.save_project = refuse
sys.exit(main(sys.argv[1:]))
"""


def self_test(checkout, tmp_path, *program):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM") if sys.platform == "linux" else ()
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    done = subprocess.run(
        [sys.executable, *program, "self-test", tmp_path / "new" / "pictures", "--json"],
        cwd=checkout,
        env=environment | {"MMPPS_HOME": str(tmp_path / "home")},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.stdout, done.stderr
    return done, {
        check["name"]: check["detail"] for check in json.loads(done.stdout)["checks"] if not check["passed"]
    }


def test_a_sound_copy_passes_and_leaves_the_users_files_alone(checkout, tmp_path):
    # A window that looked here would offer to recover this.
    (left := tmp_path / "home" / "recovery" / "crashed.mmpps").parent.mkdir(parents=True)
    left.write_text("unsaved work")
    done, failed = self_test(checkout, tmp_path, "-m", "mmpps")
    assert (done.returncode, failed) == (0, {})
    assert ("drawn off screen" in done.stderr) == (sys.platform == "linux")
    for example in ("soybean_caterpillar", "mustard_aphid", "potato_aphid"):
        for tab in ("populations", "control", "diagnostics", "compare"):
            assert QImage(tmp_path / "new" / "pictures" / f"{example}-{tab}.png").width() >= 800
    assert {path.name for path in left.parents[1].iterdir()} <= {"recovery", "kernel"}
    assert list(left.parent.iterdir()) == [left]


def test_a_wrong_result_a_blank_graph_and_a_dialog_each_fail(checkout, tmp_path):
    done, failed = self_test(checkout, tmp_path, "-c", SPOILED)
    assert done.returncode == 1
    assert "should be 0.0953" in failed["Soybean caterpillar: fit"]
    assert "Mustard aphid: fit" not in failed
    assert "blank" in failed["Mustard aphid: Populations"]
    assert "The disk is full" in failed["Saving and reopening a project"]


def test_a_folder_that_cannot_be_made_is_refused_in_words(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["self-test", str(tmp_path / "file")]) == 2
    assert "Pictures cannot be saved in" in capsys.readouterr().err
