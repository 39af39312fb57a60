"""A digest of everything that goes into a compiled function's machine code.

It is taken from the loaded bytecode and values, so it needs neither a list of files nor their source.
"""

import hashlib
from collections.abc import Iterator
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

# Numba implements these itself, and has its own version in its key.
_LIBRARIES = ("builtins", "math", "numpy")


def fingerprint(function: object) -> bytes:
    """Of a compiled `function`: its code and options, and those of every function and constant that it can reach.

    Raises TypeError if it reaches a value of a kind that is not covered, rather than leave that out.
    """
    return hashlib.sha256(repr(list(_parts(function, (), []))).encode()).digest()


def _parts(value: object, attributes: tuple[str, ...], seen: list[object]) -> Iterator[object]:
    """`attributes` are the names that the code which holds `value` may read from it."""
    if value is None or isinstance(value, bool | int | float | complex | str | bytes | np.generic):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, tuple):
        yield getattr(value, "_fields", ()), [list(_parts(item, attributes, seen)) for item in value]
    elif isinstance(value, ModuleType):
        yield value.__name__
        if value.__name__ not in _LIBRARIES:
            yield from _named(vars(value), attributes, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_argcount
        yield from _parts(value.co_consts, attributes, seen)
    elif is_jitted(value):
        yield from _function(value, seen)
    elif isinstance(value, BuiltinFunctionType | np.ufunc | type) and value.__module__ in _LIBRARIES:
        yield value.__module__, value.__name__
    else:
        raise TypeError(f"The key of the machine code cannot cover {value!r}")


def _function(dispatcher: Any, seen: list[object]) -> Iterator[object]:
    if dispatcher in seen:
        yield seen.index(dispatcher)
        return
    seen.append(dispatcher)
    function: FunctionType = dispatcher.py_func
    names = tuple(_names(function.__code__))
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield sorted(dispatcher.targetoptions.items())
    yield from _parts((function.__code__, function.__defaults__, cells), names, seen)
    yield from _named(function.__globals__, names, seen)


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that `code` reads, in nested functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _named(namespace: dict[str, object], names: tuple[str, ...], seen: list[object]) -> Iterator[object]:
    for name in names:
        if name in namespace:
            yield name
            yield from _parts(namespace[name], tuple(other for other in names if other != name), seen)
