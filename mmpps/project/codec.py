"""Frozen dataclasses to and from plain JSON values, as their annotations direct.

The annotations alone say what is built: nothing in a file names a class or is run.
"""

import json
import math
import types
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from functools import cache
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

_NOT_FINITE = ("inf", "-inf", "nan")
_hints = cache(get_type_hints)
_text = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


class Mismatch(Exception):
    """A value that is not what its place holds. The message is the place."""


def lines(value: Any, indent: str = "") -> Iterator[str]:
    """JSON in small pieces, with a table's row on one line, so that a large file is written without a stall."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        entries, brackets = ((f"{_text(key)}: ", item) for key, item in value.items()), "{}"
    elif isinstance(value, tuple) and not all(isinstance(item, str | int | float | date) for item in value):
        entries, brackets = (("", item) for item in value), "[]"
    else:
        yield _text([*map(_scalar, value)] if isinstance(value, tuple) else _scalar(value))
        return
    lead = brackets[0]
    for label, item in entries:
        yield f"{lead}\n{indent} {label}"
        yield from lines(item, indent + " ")
        lead = ","
    yield f"\n{indent}{brackets[1]}" if value else brackets


def _scalar(value: object) -> object:
    if isinstance(value, date):
        return value.isoformat()
    return str(float(value)) if isinstance(value, float) and not math.isfinite(value) else value


def decode(kind: Any, value: Any, place: str) -> Any:
    """A missing field takes its default; an unknown one is a mismatch, since it would be lost on saving."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        return _one_of(parts, value, place)
    if origin is Literal and any(type(value) is type(part) and value == part for part in parts):
        return value
    if origin is tuple and isinstance(value, list):
        if parts[0] is str and parts[-1] is ... and all(type(item) is str for item in value):
            return tuple(value)
        kinds = [parts[0]] * len(value) if parts[-1] is ... else parts
        if len(kinds) == len(value):
            return tuple(
                [
                    decode(k, item, f"{place}[{i}]")
                    for i, (k, item) in enumerate(zip(kinds, value, strict=True))
                ]
            )
    if origin is Mapping and isinstance(value, dict):
        return {key: decode(parts[1], item, f"{place}.{key}") for key, item in value.items()}
    try:
        if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
            hints = _hints(kind)
            return kind(
                **{key: decode(hints.get(key), item, f"{place}.{key}") for key, item in value.items()}
            )
        if kind is float and (type(value) in (int, float) or value in _NOT_FINITE):
            return float(value)
        if kind is date:
            return date.fromisoformat(value)
    except (TypeError, ValueError, OverflowError) as error:
        raise Mismatch(place) from error
    if type(value) is kind and kind in (str, int, bool, type(None)):
        return value
    raise Mismatch(place)


def _one_of(kinds: tuple[Any, ...], value: Any, place: str) -> Any:
    deepest = place
    for kind in kinds:
        try:
            return decode(kind, value, place)
        except Mismatch as error:
            deepest = max(deepest, str(error), key=len)
    raise Mismatch(deepest)
