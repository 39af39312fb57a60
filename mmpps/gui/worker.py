"""Long work, off the window's thread.

A job takes frozen data and touches no Qt object. Its result comes back through a list that the window's
thread polls, so that no signal crosses threads.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from mmpps.errors import Cancelled, InputError
from mmpps.gui.collector import collect_on_a_timer
from mmpps.work import Progress

Result = TypeVar("Result")

_threads: list[threading.Thread] = []


@dataclass(eq=False)
class _Job:
    label: str
    done: Callable[[Any], object]
    refused: Callable[[str], object]
    stopped: Callable[[], object]
    shares: list[float] = field(default_factory=lambda: [0.0])
    cancel: threading.Event = field(default_factory=threading.Event)
    outcome: list[tuple[Any, BaseException | None]] = field(default_factory=list)


def _perform(
    work: Callable[[Progress], Any],
    shares: list[float],
    cancel: threading.Event,
    outcome: list[tuple[Any, BaseException | None]],
) -> None:
    def progress(share: float) -> None:
        if cancel.is_set():
            raise Cancelled
        shares[0] = share

    try:
        outcome.append((work(progress), None))
    except Exception as error:
        outcome.append((None, error))


class Worker(QObject):
    """Runs jobs by key. A new job takes the place of a running one of its key, whose result is dropped."""

    activity = Signal()
    refused = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._jobs: dict[str, _Job] = {}
        self._timer = QTimer(self, interval=2)
        self._timer.timeout.connect(self._poll)
        collect_on_a_timer()

    def run(
        self,
        key: str,
        label: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], object],
        refused: Callable[[str], object] | None = None,
        stopped: Callable[[], object] = lambda: None,
    ) -> None:
        """`work(progress)` runs on a thread, and one of the other three is then called on the window's.

        `refused` gets the message of an InputError; by default the window shows it. `stopped` is called if the
        user cancels, or the work breaks. A job with a `label` shows its progress, and Cancel stops it.
        """
        self.drop(key)
        job = self._jobs[key] = _Job(label, done, refused or self.refused.emit, stopped)
        thread = threading.Thread(
            target=_perform,
            args=(work, job.shares, job.cancel, job.outcome),
            name=f"mmpps-{key}",
            daemon=True,
        )
        _threads[:] = [*(other for other in _threads if other.is_alive()), thread]
        thread.start()
        self._timer.start()
        self.activity.emit()

    def running(self, key: str | None = None) -> bool:
        """Whether the job of this `key` is in hand; with no key, whether any is."""
        return bool(self._jobs) if key is None else key in self._jobs

    @property
    def shown(self) -> tuple[str, float] | None:
        """The label and progress of the newest job that has a label."""
        return next(((job.label, job.shares[0]) for job in reversed(self._jobs.values()) if job.label), None)

    def drop(self, key: str) -> None:
        """Stops a job, and calls nothing back."""
        if job := self._jobs.pop(key, None):
            job.cancel.set()

    def cancel(self) -> None:
        """The user's Cancel."""
        for key, job in list(self._jobs.items()):
            # Stopping one job may have dropped another, which must then call nothing back.
            if job.label and self._jobs.get(key) is job:
                self.drop(key)
                job.stopped()
        self.activity.emit()

    def close(self) -> None:
        for key in list(self._jobs):
            self.drop(key)
        self._timer.stop()

    def _poll(self) -> None:
        try:
            for key, job in list(self._jobs.items()):
                if job.outcome and self._jobs.get(key) is job:
                    del self._jobs[key]
                    self._deliver(job, *job.outcome.pop())
        finally:
            if not self._jobs:
                self._timer.stop()
            self.activity.emit()

    def _deliver(self, job: _Job, result: object, error: BaseException | None) -> None:
        if error is None:
            job.done(result)
        elif isinstance(error, InputError):
            job.refused(str(error))
        else:
            job.stopped()
            raise error


def threads_ended(seconds: float) -> bool:
    """Waits for the threads of dropped jobs, which run until they next report progress."""
    deadline = time.monotonic() + seconds
    for thread in _threads:
        thread.join(max(deadline - time.monotonic(), 0))
    return not any(thread.is_alive() for thread in _threads)
