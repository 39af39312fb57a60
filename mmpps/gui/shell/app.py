"""Starts the application."""

import logging
import os
import sys
from pathlib import Path

import numpy.ma  # noqa: F401  (np.unique imports it on first use, which would be the first click)
from PySide6.QtCore import (
    QEvent,
    QLocale,
    QMessageLogContext,
    QTimer,
    QtMsgType,
    Signal,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from mmpps.gui.collector import share_one_heap
from mmpps.gui.shell.crash import catch_errors
from mmpps.gui.shell.language import use_language
from mmpps.gui.shell.window import Window
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.icons import application_icon
from mmpps.gui.widgets.preferences import preferences
from mmpps.gui.worker import threads_ended
from mmpps.log import start_log
from mmpps.version import __version__


class _MacApplication(QApplication):
    """macOS passes a double-clicked file as an event, not as an argument."""

    opened = Signal(object)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self.opened.emit(Path(event.file()))
            return True
        return super().event(event)


def application() -> QApplication:
    share_one_heap()
    app = QApplication.instance() or (_MacApplication if sys.platform == "darwin" else QApplication)(
        ["mmpps"]
    )
    assert isinstance(app, QApplication)
    app.setApplicationName("MMPPS")
    app.setApplicationVersion(__version__)
    app.setDesktopFileName("mmpps")
    app.setStyle("Fusion")
    app.setWindowIcon(application_icon())
    use_language(QLocale.system())
    _apply_theme()
    app.styleHints().colorSchemeChanged.connect(_apply_theme)
    # Painting calls into Python hundreds of times, and each call may wait this long for a busy worker.
    sys.setswitchinterval(0.0002)
    return app


def _apply_theme() -> None:
    theme.use_theme(str(preferences().value("theme", "")))


def run(file: Path | None) -> int:
    start_log()
    # If Qt cannot reach the screen it says why and aborts, with no exception to catch.
    usual = qInstallMessageHandler(_log_qt_message)
    try:
        app = application()
    finally:
        qInstallMessageHandler(usual)
    window = Window()
    if isinstance(app, _MacApplication):
        app.opened.connect(window.files.open)
    window.show()
    QTimer.singleShot(0, window, lambda: window.begin(file))
    catch_errors()
    return leave(app.exec())


def _log_qt_message(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
    logging.getLogger("qt").warning(text)
    print(text, file=sys.stderr, flush=True)


def leave(status: int) -> int:
    """A thread that is inside the compiler cannot be stopped, and would crash the interpreter's clean-up."""
    if not threads_ended(2):
        preferences().sync()
        logging.shutdown()
        sys.stdout.flush()
        os._exit(status)
    return status
