"""How functions are compiled, and where the machine code is kept between launches."""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching

from mmpps.arrays import Floats
from mmpps.models.engine.fingerprint import fingerprint
from mmpps.places import check_writable, is_writable, user_folder
from mmpps.version import __version__

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parents[2]
# Without Numba's reference counting a call between compiled functions costs nothing, but none may allocate.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

SHIPPED = _PACKAGE / "_bundled" / "kernel"
"""A frozen build brings its machine code, made for any processor of its kind."""

_entries: list[Any] = []


@cache
def cache_folder() -> Path:
    """NUMBA_CACHE_DIR if that is set; else beside the source if that can be written to, or among the user's files."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    beside = _PACKAGE / "models" / "engine" / "__pycache__"
    if not getattr(sys, "frozen", False) and is_writable(beside):
        return beside
    return user_folder("kernel")


class _Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    """Numba's own follows the launch folder in a frozen build, and needs the source. `_Cache` makes the key."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def ensure_cache_path(self) -> None:
        check_writable(cache_folder())

    def get_source_stamp(self) -> bytes:
        return b""

    def get_disambiguator(self) -> str:
        return ""

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Any:
        return cls(function, file)


class _Files(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Numba's files, each closed by a checksum: damaged machine code would crash, or give wrong numbers."""

    def _dump(self, content: object) -> bytes:
        dumped: bytes = super()._dump(content)
        return dumped + hashlib.sha256(dumped).digest()

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        return super()._load_data(name) if hashlib.sha256(content[:-32]).digest() == content[-32:] else None

    def _load_index(self) -> Any:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}


class _Store(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """What cannot be read is compiled again, and what cannot be written is kept for this run only."""

    _impl_class = _Store

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        self._dispatcher = dispatcher

    @cached_property
    def _key(self) -> bytes:
        """Numba's own key misses a change in a called function or a constant."""
        return hashlib.sha256(__version__.encode() + fingerprint(self._dispatcher)).digest()

    def _use(self, folder: Path) -> None:
        # Two versions of MMPPS may share a folder, so the key is in the name too.
        self._cache_file = _Files(
            str(folder), f"{self._impl.filename_base}.{self._key.hex()[:12]}", self._key
        )

    def _load_overload(self, signature: object, context: object) -> Any:
        for folder in (SHIPPED, cache_folder()):
            self._use(folder)
            with suppress(Exception):
                if (found := super()._load_overload(signature, context)) is not None:
                    return found
        return None

    def _save_overload(self, signature: object, compiled: object) -> None:
        self._use(cache_folder())
        with suppress(OSError):
            super()._save_overload(signature, compiled)


def entry(function: Function) -> Function:
    """Compiles, on first use, a function that Python calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _Cache(dispatcher)
        _entries.append(dispatcher)
    return cast(Function, dispatcher)


def had_to_compile() -> bool:
    """Whether this process compiled anything, for want of machine code from an earlier one."""
    return any(dispatcher.stats.cache_misses for dispatcher in _entries)


def inner(function: Function) -> Function:
    """Compiles a function that only compiled code calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def dense(array: Any) -> Floats:
    """The one kind of float array that the kernel is compiled for; any other would compile it again."""
    result = np.ascontiguousarray(array, dtype=np.float64)
    return result if result.flags.writeable else result.copy()
