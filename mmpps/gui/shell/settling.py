"""Waits for a condition, for what drives the window: the self-test, the tests, the soak and the screenshots."""

import time
from collections.abc import Callable

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from mmpps.gui.session import Session

# In milliseconds. A timer up to this long puts off drawing; a longer one is the autosave's, or a message's.
_LONGEST_DEFERRAL = 500
# What one turn of the event loop posts is done in the next. A judgement: a change, its layout and its painting.
_QUIET_TURNS = 3
_POLL = 2


def turn() -> None:
    """Handles the events that are waiting."""
    _run_loop(0)


def wait_until(condition: Callable[[], object], seconds: float) -> None:
    """Handles events until `condition` holds. Raises TimeoutError if it has not after `seconds`."""
    deadline = time.monotonic() + seconds
    turn()
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"still working after {seconds:g} seconds")
        _run_loop(_POLL)


def settle(session: Session, seconds: float) -> None:
    """Waits, as `wait_until` does, until no work is in hand and nothing has put off its drawing."""
    quiet = 0

    def settled() -> bool:
        nonlocal quiet
        quiet = 0 if session.worker.running() or drawing_is_put_off() else quiet + 1
        return quiet >= _QUIET_TURNS

    wait_until(settled, seconds)


def drawing_is_put_off() -> bool:
    """Whether any window has a short timer running, after which it will draw."""
    return any(
        timer.isActive() and timer.isSingleShot() and timer.interval() <= _LONGEST_DEFERRAL
        for window in QApplication.topLevelWidgets()
        for timer in window.findChildren(QTimer)
    )


def _run_loop(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()
