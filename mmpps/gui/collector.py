"""Collects garbage on the window's thread, in passes too short to notice.

Python's own collector runs on whichever thread allocates, and must not destroy a Qt object on a worker's.
"""

import ctypes
import gc
import sys
import time

from PySide6.QtCore import QCoreApplication, QObject, QTimer

# Frozen objects are never walked again, so a cycle among them is never freed. All are frozen only after a library of so
# many modules is imported, or if a very large result of so many objects has made a pass last over so many seconds.
_MANY_MODULES, _MANY_OBJECTS, _SLOW_PASS = 150, 300_000, 0.008
# A pass is made after so many new objects. Every so many passes take in the next older generation.
_YOUNG, _MIDDLE, _OLD = 700, 10, 3
_M_ARENA_MAX = -8


def collect_on_a_timer() -> None:
    """Takes the place of Python's automatic collection, for the life of the application."""
    application = QCoreApplication.instance()
    if application is not None and not application.findChild(_Collector):
        gc.disable()
        _Collector(application)


def share_one_heap() -> None:
    """To be called before any thread starts. The GNU C library would give each a heap, and keep up to 64 MB of each."""
    _ask_glibc("mallopt", _M_ARENA_MAX, 1)


def release_free_memory() -> None:
    """The GNU C library keeps what has been freed, unless it is asked to hand that back."""
    _ask_glibc("malloc_trim", 0)


def _ask_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


class _Collector(QTimer):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=100)
        self._modules = self._objects = 0
        self.timeout.connect(self._collect)
        self.start()

    def _collect(self) -> None:
        if len(sys.modules) > self._modules + _MANY_MODULES:
            self._freeze()
        young, middle, old = gc.get_count()
        if young <= _YOUNG:
            return
        began = time.thread_time()
        gc.collect(2 if old > _OLD else 1 if middle > _MIDDLE else 0)
        # Not gc.get_objects: its list would hold a tuple that a worker is still building, which then fails.
        slow, objects = time.thread_time() - began > _SLOW_PASS, sys.getallocatedblocks()
        self._objects = min(self._objects, objects)
        if slow and objects > self._objects + _MANY_OBJECTS:
            self._freeze()
        elif old > _OLD:
            release_free_memory()

    def _freeze(self) -> None:
        self._modules, self._objects = len(sys.modules), sys.getallocatedblocks()
        gc.freeze()
