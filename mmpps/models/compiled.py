"""How functions are compiled, and where the machine code is kept between launches."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching

from mmpps import __version__
from mmpps.arrays import Floats
from mmpps.places import user_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parents[1]
_SOURCES = ("models/compiled.py", "models/tape.py", "models/kernel.py", "fitting/descent.py")
# Without Numba's reference counting a call between compiled functions costs nothing, but none may allocate.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@cache
def cache_folder() -> Path:
    """Beside the source where that can be written to, else among the user's files."""
    beside = _PACKAGE / "models" / "__pycache__"
    if not getattr(sys, "frozen", False) and os.access(beside if beside.exists() else beside.parent, os.W_OK):
        return beside
    return user_folder("kernel")


class Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    """Numba's own choice follows the launch folder in a frozen build, and misses a change in a called file."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> bytes:
        sources = [path.read_bytes() for name in _SOURCES if (path := _PACKAGE / name).is_file()]
        return hashlib.sha256(b"".join([__version__.encode(), *sources])).digest()

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Any:
        return cls(function, file)


def entry(function: Function) -> Function:
    """Compiles, on first use, a function that Python calls."""
    usual, numba.config.CACHE_LOCATOR_CLASSES = numba.config.CACHE_LOCATOR_CLASSES, f"{__name__}.Locator"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual


def inner(function: Function) -> Function:
    """Compiles a function that only compiled code calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def dense(array: Any) -> Floats:
    """The one kind of float array that the kernel is compiled for; any other would compile it again."""
    result = np.ascontiguousarray(array, dtype=np.float64)
    return result if result.flags.writeable else result.copy()
