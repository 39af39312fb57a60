"""Autosave, and the offer to recover after a crash.

Each window writes unsaved work to a file of its own, and holds a lock beside it. A file whose lock can be taken
was left by a process that died.
"""

import logging
import secrets
import threading
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from mmpps.errors import InputError
from mmpps.gui.session import Session
from mmpps.gui.widgets.messages import ask, complain
from mmpps.gui.widgets.waiting import wait_for
from mmpps.places import user_folder
from mmpps.project.document import Project
from mmpps.project.file import SUFFIX, load_project, save_project
from mmpps.words import day, tr

DELAY = 2000


def _lock(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


class _Store:
    """The file, which a worker writes and the window's thread removes, in the order in which they asked."""

    def __init__(self, file: Path) -> None:
        self.file, self.wanted, self._turn = file, False, threading.Lock()

    def write(self, project: Project) -> None:
        with self._turn:
            if self.wanted:
                save_project(project, self.file)
        if not self.wanted:
            self.remove()

    def remove(self) -> None:
        self.wanted = False
        with suppress(OSError):
            self.file.unlink()


class Autosave(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._folder = session, user_folder("recovery")
        self._store = _Store(self._folder / f"{secrets.token_hex(8)}{SUFFIX}")
        self._lock = _lock(self._store.file)
        self._written: Project | None = None
        self._timer = QTimer(self, singleShot=True, interval=DELAY)
        self._timer.timeout.connect(self._save)
        session.changed.connect(self._changed)

    def _changed(self) -> None:
        if not self._session.modified:
            self._timer.stop()
            if self._written:
                self._written = None
                self._store.remove()
        elif not self._timer.isActive():
            self._timer.start()

    def _save(self) -> None:
        project, store, worker = self._session.project, self._store, self._session.worker
        if worker.running("autosave"):
            self._timer.start()
        elif project is not self._written:
            self._written, store.wanted = project, True
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            worker.run("autosave", "", lambda _: store.write(project), lambda _: None, self._failed)

    def _failed(self, message: str) -> None:
        logging.getLogger("mmpps").warning("Autosave failed: %s", message)
        self._session.said.emit(tr("Autosave failed, so save your work yourself. {error}", error=message))

    def close(self) -> None:
        self._timer.stop()
        self._store.remove()
        self._lock.unlock()

    def offer_recovery(self, window: QWidget) -> bool:
        """Offers what crashed windows left, newest first, until one is opened. Cancel keeps it for next time."""
        for file, written in sorted(self._left_behind(), key=lambda pair: pair[1], reverse=True):
            lock = _lock(file)
            if lock.tryLock(0):
                try:
                    if self._offer(window, file, written):
                        return True
                finally:
                    lock.unlock()
        return False

    def _left_behind(self) -> list[tuple[Path, datetime]]:
        found = []
        for file in self._folder.glob(f"*{SUFFIX}"):
            with suppress(OSError):
                found.append((file, datetime.fromtimestamp(file.stat().st_mtime)))
        return found

    def _offer(self, window: QWidget, file: Path, written: datetime) -> bool:
        try:
            project = wait_for(window, tr("Opening…"), lambda _: load_project(file), cancellable=False)
        except InputError as error:
            kept = file.replace(file.with_suffix(".damaged"))
            complain(
                window,
                tr(
                    "Unsaved work could not be recovered. {error} It is kept as {path}.",
                    error=error,
                    path=kept,
                ),
            )
            return False
        question = tr(
            "MMPPS closed unexpectedly. Recover the unsaved work on “{name}” from {day}, {time}?",
            name=project.title or project.dataset.name or tr("Untitled"),
            day=day(written.date()),
            time=f"{written:%H:%M}",
        )
        choice = ask(window, question, tr("&Recover"), tr("&Discard"))
        if choice == 0:
            # The old file becomes this window's, so that the work is on the disk throughout.
            self._lock.tryLock(0)
            file.replace(self._store.file)
            self._written = project
            self._session.open(project, saved=False)
        elif choice == 1:
            file.unlink()
        return choice == 0
