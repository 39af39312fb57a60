"""An unexpected error goes to the log and to a dialog, and the work stays open."""

import faulthandler
import logging
import platform
import sys
import threading
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QMessageBox

from mmpps.errors import InputError
from mmpps.gui.widgets.messages import complain, message_box
from mmpps.places import user_folder
from mmpps.version import __version__
from mmpps.words import tr

_NAME = "unexpected-error"
# A dialog with no parent lives only while something refers to it.
_open: list[QMessageBox] = []


def log_file() -> Path:
    return user_folder("logs") / "mmpps.log"


def catch_errors() -> None:
    handler = RotatingFileHandler(
        log_file(), maxBytes=1 << 20, backupCount=1, encoding="utf-8", errors="replace"
    )
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logging.getLogger().addHandler(handler)
    logging.captureWarnings(True)
    faulthandler.enable(log_file().with_name("crash.log").open("a"))
    sys.excepthook = report_error
    threading.excepthook = lambda args: logging.error("Error on a thread", exc_info=args.exc_value)


def report_error(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    window = QApplication.activeWindow()
    if isinstance(error, InputError):
        complain(window, str(error))
        return
    details = f"MMPPS {__version__}, {platform.platform()}\n" + "".join(
        traceback.format_exception(kind, error, trace)
    )
    logging.getLogger("mmpps").error(details)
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
