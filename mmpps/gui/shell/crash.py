"""An unexpected error goes to the log and to a dialog, and the work stays open."""

import logging
import sys
import threading
from types import TracebackType

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QMessageBox

from mmpps.errors import InputError
from mmpps.gui.widgets.messages import complain, message_box
from mmpps.log import log_error, log_file
from mmpps.words import tr

_NAME = "unexpected-error"
# A dialog with no parent lives only while something refers to it.
_open: list[QMessageBox] = []


def catch_errors() -> None:
    """For while the event loop runs: before it, a dialog that does not block would never be seen."""
    sys.excepthook = report_error
    threading.excepthook = lambda args: logging.error("Error on a thread", exc_info=args.exc_value)


def report_error(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    window = QApplication.activeWindow()
    if isinstance(error, InputError):
        complain(window, str(error))
        return
    details = log_error(error.with_traceback(trace))
    # An error in painting would otherwise open dialogs without end.
    if any(widget.objectName() == _NAME and widget.isVisible() for widget in QApplication.topLevelWidgets()):
        return
    text = tr(
        "Something went wrong inside MMPPS, and the last step may not have been done. Your work is still open: "
        "save it now.\n\nIf you report this, please send the details. They are also in {path}.",
        path=log_file(),
    )
    box = message_box(window, QMessageBox.Icon.Critical, text)
    box.setObjectName(_NAME)
    box.setDetailedText(details)
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Close))
    copy = box.addButton(tr("&Copy details and close"), QMessageBox.ButtonRole.ActionRole)
    copy.clicked.connect(lambda: QGuiApplication.clipboard().setText(details))
    _open[:] = [box]
    box.open()


def show_failure(text: str) -> None:
    """Says why there will be no window, and waits until that is read."""
    _ = QApplication.instance() or QApplication(["mmpps"])
    message_box(None, QMessageBox.Icon.Critical, text).exec()
