"""Autosave, and the offer to recover after a crash.

Each window writes unsaved work to a file of its own, and holds a lock beside it. A file whose lock can be taken
was left by a process that died. A note beside it names the project file that the work belongs to.

On Windows a virus scanner or a backup may hold any of these files, which can then be neither renamed nor deleted.
"""

import json
import logging
import secrets
import threading
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from mmpps.errors import InputError
from mmpps.gui.session import Session
from mmpps.gui.widgets.messages import ask, complain
from mmpps.gui.widgets.preferences import remember_file
from mmpps.gui.widgets.waiting import wait_for
from mmpps.places import user_folder
from mmpps.project.document import Project
from mmpps.project.file import SUFFIX, load_project, save_project
from mmpps.saving import write_file
from mmpps.words import day, tr

DELAY = 2000


def _stamp(path: Path) -> list[int] | None:
    """What changes when a file does; None if it cannot be found."""
    with suppress(OSError, ValueError):
        status = path.stat()
        return [status.st_size, status.st_mtime_ns]
    return None


class _Store:
    """The file, which a worker writes and the window's thread removes, in the order in which they asked."""

    def __init__(self, file: Path) -> None:
        self.file, self.wanted, self._turn = file, False, threading.Lock()
        self._note = file.with_suffix(".json")
        self.lock = QLockFile(str(file.with_suffix(".lock")))
        self.lock.setStaleLockTime(0)

    def write(self, project: Project, path: Path | None) -> None:
        """`path` is the project's own file, if it has one."""
        with self._turn:
            if self.wanted:
                note = {"path": str(path), "stamp": _stamp(path)} if path else {}
                write_file(self._note, json.dumps(note).encode())
                save_project(project, self.file)
        if not self.wanted:
            self.remove()

    def remove(self) -> None:
        """A file that cannot be deleted is noted as discarded, so that it is never offered."""
        self.wanted = False
        try:
            self.file.unlink(missing_ok=True)
            self._note.unlink(missing_ok=True)
        except OSError:
            with suppress(OSError):
                self._note.write_text(json.dumps({"discarded": True}), "ascii")

    def note(self) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            if isinstance(note := json.loads(self._note.read_bytes()), dict):
                return note
        return {}

    def set_aside(self) -> Path:
        """Renames a damaged file, if it can, so that it is not offered again. Returns where the file is."""
        with suppress(OSError):
            kept = self.file.replace(self.file.with_suffix(".damaged"))
            self.remove()
            return kept
        return self.file


class Autosave(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._folder = session, user_folder("recovery")
        self._store = _Store(self._folder / f"{secrets.token_hex(8)}{SUFFIX}")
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
            if not store.lock.isLocked():
                store.lock.tryLock(0)
            path = self._session.path
            worker.run("autosave", "", lambda _: store.write(project, path), lambda _: None, self._failed)

    def _failed(self, message: str) -> None:
        logging.getLogger("mmpps").warning("Autosave failed: %s", message)
        self._session.said.emit(tr("Autosave failed, so save your work yourself. {error}", error=message))

    def close(self) -> None:
        self._timer.stop()
        self._store.remove()
        self._store.lock.unlock()

    def offer_recovery(self, window: QWidget) -> bool:
        """Offers what crashed windows left, newest first, until one is opened. Cancel keeps it for next time."""
        for file, written in sorted(self._left_behind(), key=lambda pair: pair[1], reverse=True):
            left = _Store(file)
            if not left.lock.tryLock(0):
                continue
            if left.note().get("discarded"):
                left.remove()
            elif self._offer(window, left, written):
                return True
            left.lock.unlock()
        return False

    def _left_behind(self) -> list[tuple[Path, datetime]]:
        found = []
        for file in self._folder.glob(f"*{SUFFIX}"):
            with suppress(OSError):
                found.append((file, datetime.fromtimestamp(file.stat().st_mtime)))
        return found

    def _offer(self, window: QWidget, left: _Store, written: datetime) -> bool:
        try:
            project = wait_for(window, tr("Opening…"), lambda _: load_project(left.file), cancellable=False)
        except InputError as error:
            # A file that could not be read may be sound, and is offered again at the next launch.
            kept = left.file if isinstance(error.__cause__, OSError) else left.set_aside()
            text = tr(
                "Unsaved work could not be recovered. {error} It is kept as {path}.", error=error, path=kept
            )
            complain(window, text)
            return False
        note = left.note()
        path = Path(name) if isinstance(name := note.get("path"), str) else None
        question = tr(
            "MMPPS closed unexpectedly. Recover the unsaved work on “{name}” from {day}, {time}?",
            name=path.stem if path else project.title or project.dataset.name or tr("Untitled"),
            day=day(written.date()),
            time=f"{written:%H:%M}",
        )
        if path and not ((stamp := _stamp(path)) and stamp == note.get("stamp")):
            # Saving there would undo later work, or leave stale the file that was moved.
            later = tr("“{path}” has been changed or moved since, so Save will ask for a name.", path=path)
            question, path = f"{question}\n\n{later}", None
        choice = ask(window, question, tr("&Recover"), tr("&Discard"))
        if choice == 0:
            # The old file and its lock become this window's, so that the work is on the disk throughout.
            self.close()
            self._store, self._written = left, project
            self._session.open(project, path, saved=False)
            if path:
                remember_file(path)
        elif choice == 1:
            left.remove()
        return choice == 0
