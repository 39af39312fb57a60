"""Work that the user must wait for."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import (
    QProgressBar,
    QProgressDialog,
    QWidget,
)

from mmpps.errors import Cancelled
from mmpps.gui.worker import Worker
from mmpps.words import tr
from mmpps.work import Progress

Result = TypeVar("Result")


def wait_for(
    parent: QWidget, label: str, work: Callable[[Progress], Result], *, cancellable: bool = True
) -> Result:
    """Runs `work` on a thread and returns its result, with the window painting but taking no input meanwhile.

    Raises what the work raises, or Cancelled.
    """
    worker, loop, outcome = Worker(parent), QEventLoop(), list[Any]()
    dialog = QProgressDialog(label, tr("Cancel"), 0, 100, parent)
    dialog.setWindowTitle("MMPPS")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.reset()
    if cancellable:
        dialog.canceled.connect(worker.cancel)
    else:
        dialog.setCancelButton(None)

    def guarded(progress: Progress) -> tuple[Result | None, Exception | None]:
        try:
            return work(progress), None
        except Exception as error:
            return None, error

    def watch() -> None:
        if worker.shown is None:
            loop.quit()
        elif bar := dialog.findChild(QProgressBar):
            bar.setValue(int(99 * worker.shown[1]))

    worker.activity.connect(watch)
    worker.run("wait", label, guarded, outcome.extend)
    QTimer.singleShot(300, worker, loop.quit)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    while worker.running():
        dialog.show()
        loop.exec()
    dialog.deleteLater()
    dialog.hide()
    worker.deleteLater()
    if not outcome:
        raise Cancelled
    if outcome[1]:
        raise outcome[1]
    result: Result = outcome[0]
    return result
