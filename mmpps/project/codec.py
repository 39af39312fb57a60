"""Frozen dataclasses to and from JSON, which has no dates and no infinity."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any

from mmpps.validation import Decoder, Mismatch, exactly, shown
from mmpps.words import mark

_NOT_FINITE = ("inf", "-inf", "nan")
_text = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def encode(value: Any, indent: str = "") -> Iterator[str]:
    """`value` as JSON in small pieces, so that a large file is written without a stall.

    A table's row is on one line. `indent` is that of the line on which the value starts.
    """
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
        yield from encode(item, indent + " ")
        lead = ","
    yield f"\n{indent}{brackets[1]}" if value else brackets


def _scalar(value: object) -> object:
    if isinstance(value, date):
        return value.isoformat()
    return str(float(value)) if isinstance(value, float) and not math.isfinite(value) else value


def decode(annotation: Any, value: Any, key: str) -> Any:
    """A parsed JSON `value` as the type `annotation`. Raises `Mismatch`, with a path that starts at `key`."""
    return _DECODER.decode(annotation, value, key)


def _number(value: Any) -> float:
    if type(value) in (int, float) or value in _NOT_FINITE:
        with suppress(OverflowError):
            return float(value)
    raise Mismatch(mark("{key} must be a number, not “{value}”."), value=shown(value))


def _date(value: Any) -> date:
    with suppress(TypeError, ValueError):
        return date.fromisoformat(value)
    raise Mismatch(mark("{key} must be a date, such as 2024-11-13, not “{value}”."), value=shown(value))


_DECODER = Decoder({float: _number, int: exactly(int, mark("{key} must be a whole number.")), date: _date})
