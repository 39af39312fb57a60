"""From starting the interpreter to a window that is painted and takes input."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

from benchmarks.speed.rows import ROOT, Row, duration
from mmpps.words import number

_PROBE = """
import os
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication

class Watch(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: (print(flush=True), os._exit(0)))
        return False

def watched(app, usual=QApplication.exec):
    app.installEventFilter(Watch(app))
    return usual()

QApplication.exec = watched
"""
_OURS = "from mmpps.cli.main import main; main([])"
_BARE = "import pyqtgraph as pg; app = QApplication([]); view = pg.PlotWidget(); view.show(); app.exec()"


def _until_painted(program: str) -> float:
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-c", _PROBE + program], cwd=ROOT, stdout=subprocess.PIPE
    ) as child:
        if not child.stdout or not child.stdout.readline():
            raise RuntimeError(f"No window was painted by: {program}")
        return time.perf_counter() - began


def launch() -> Iterator[Row]:
    pairs = [(_until_painted(_OURS), _until_painted(_BARE)) for _ in range(8)][1:]
    ours, bare = (statistics.median(side) for side in zip(*pairs, strict=True))
    figure = f"{duration(ours)}, {number(ours / bare, 2)}× the baseline"
    baseline = f"a bare PySide6 + pyqtgraph window: {duration(bare)}"
    yield Row("Launch to a usable window", figure, baseline, "≤ 1.5×", ours <= 1.5 * bare)
