import gc

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from mmpps.gui import theme
from mmpps.gui.session import Session
from mmpps.gui.worker import threads_ended
from mmpps.project.fits import warm_up


@pytest.fixture(scope="session", autouse=True)
def _application(qapp):
    qapp.setStyle("Fusion")
    theme.use_theme("light")
    warm_up()


@pytest.fixture
def settle(qtbot):
    """Waits until a session has no work in hand."""

    def wait(session):
        qtbot.wait(1)
        qtbot.waitUntil(lambda: not session.worker.running(), timeout=120_000)
        qtbot.wait(1)

    return wait


@pytest.fixture
def session(qtbot):
    session = Session()
    session.ready = True
    yield session
    session.worker.close()
    assert threads_ended(60), "a worker thread outlived its test"
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
