"""Progress, cancelling and the use of every core, for long work."""

import gc
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

Progress = Callable[[float], None]
"""Called often with the share of the work done, 0 to 1. It raises `Cancelled` to stop the work."""

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_POOL_NAME = "mmpps-pool"


def quiet(share: float) -> None:
    """The progress callback of a caller that does not watch."""


def part(progress: Progress, first: float, last: float) -> Progress:
    """A callback for one stage, which fills `first` to `last` of the whole."""
    return lambda share: progress(first + share * (last - first))


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many lasting objects and no cycles, a tenth of whose time Python's collector would take."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES, _POOL_NAME)


def parallel_map(
    job: Callable[[Item], Result], items: Sequence[Item], progress: Progress = quiet
) -> list[Result]:
    """`job` for each item, on every core, in the items' order.

    These are threads: the gain comes from the compiled kernel, which runs without the interpreter's lock.
    `progress` is called on the caller's thread only. Inside another `parallel_map` the items run in turn.
    """
    results: list[Result] = []
    nested = threading.current_thread().name.startswith(_POOL_NAME)
    futures = [] if nested or len(items) < 2 else [_pool().submit(job, item) for item in items]
    try:
        for index, item in enumerate(items):
            progress(index / len(items))
            results.append(futures[index].result() if futures else job(item))
    finally:
        for future in futures:
            future.cancel()
    return results
