import gc
from functools import partial

import pyqtgraph as pg
import pytest
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QMessageBox, QPushButton

from mmpps.gui.session import Session
from mmpps.gui.shell import settling
from mmpps.gui.shell.window import Window
from mmpps.gui.tabs.catalogue import TABS
from mmpps.gui.widgets import theme
from mmpps.gui.worker import threads_ended
from mmpps.workflows.fit import warm_up
from tests.gui.driving import PATIENCE, wait_until


@pytest.fixture(scope="session", autouse=True)
def _application(qapp):
    qapp.setStyle("Fusion")
    theme.use_theme("light")
    # pyqtgraph ignores a move of the pointer that comes within 10 ms of the last.
    pg.setConfigOption("mouseRateLimit", 0)
    warm_up()


@pytest.fixture
def settle(qtbot):
    """Waits until a session has no work in hand, and all is drawn."""
    return partial(settling.settle, seconds=PATIENCE)


@pytest.fixture
def session(qtbot):
    session = Session()
    session.ready = True
    yield session
    session.worker.close()
    assert threads_ended(PATIENCE), "a worker thread outlived its test"
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)


@pytest.fixture
def tabs():
    return TABS


@pytest.fixture
def window(qtbot, settle, tabs, tmp_path, monkeypatch):
    """The real window, with settings of its own. It must leave no thread or widget behind."""
    monkeypatch.setenv("MMPPS_HOME", str(tmp_path / "home"))
    window = Window(tabs)
    window.resize(1366, 728)
    window.show()
    window.activateWindow()
    wait_until(window.isActiveWindow)
    window.session.warm_up()
    settle(window.session)
    yield window
    monkeypatch.setattr(window.files, "may_leave", lambda: True)
    window.close()
    assert threads_ended(PATIENCE), "a worker thread outlived its window"
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [
        w for w in QApplication.topLevelWidgets() if isinstance(w, QDialog | Window) and w.isVisible()
    ]
    gc.collect(1)


@pytest.fixture
def reply(qtbot):
    """Presses a button of the next dialog that has it. The list that it returns gets the dialog's text."""
    timers = []

    def reply(label):
        said, timer = [], QTimer(interval=10)

        def look():
            dialog = QApplication.activeModalWidget()
            for button in dialog.findChildren(QPushButton) if dialog else ():
                if button.text().replace("&", "") == label and button.isEnabled():
                    timer.stop()
                    said.append(dialog.text() if isinstance(dialog, QMessageBox) else dialog.windowTitle())
                    button.click()
                    return

        timer.timeout.connect(look)
        timer.start()
        timers.append(timer)
        return said

    yield reply
    for timer in timers:
        timer.stop()


@pytest.fixture(autouse=True)
def _no_dialog_waits_for_ever(qapp):
    """A dialog that nothing answers is dismissed, so that its test fails and does not hang."""
    waiting, timer = [None], QTimer(interval=30_000)

    def look():
        dialog = QApplication.activeModalWidget()
        if dialog is waiting[0] and isinstance(dialog, QDialog):
            dialog.reject()
        waiting[0] = dialog

    timer.timeout.connect(look)
    timer.start()
    yield
    timer.stop()
