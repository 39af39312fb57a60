"""Checks the plain values of a JSON or TOML file against dataclasses' annotations, and builds the dataclasses.

The annotations alone say what is built: nothing in a file names a class or is run.
"""

import difflib
import json
import reprlib
import types
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from functools import partial
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from mmpps.words import mark, tr

Reader = Callable[[Any], Any]
"""Turns a value from a file into the one to keep, or raises `Mismatch`."""

# How alike a key must be to a known one, by difflib's ratio, to be taken for a misspelling. A judgement.
_MISSPELT = 0.75
_MOST_CHARACTERS_SHOWN = 200


class Mismatch(Exception):
    """A value that does not belong in its place.

    `template` is a marked text that gives the cause, with `{key}` for the value's key and any other `details`
    by their names. `path` holds the keys and indices that lead to the value, outermost first.
    """

    def __init__(self, template: str, /, *path: str | int, **details: object) -> None:
        super().__init__(template)
        self.template, self.path, self.details = template, list(path), details

    @property
    def place(self) -> str:
        """The whole path, as "project.fits[0].values"."""
        return _dotted(self.path)

    @property
    def cause(self) -> str:
        """A sentence that names the nearest key, and says what is wrong with it."""
        last = max((i for i, step in enumerate(self.path) if isinstance(step, str)), default=0)
        return tr(self.template, key=_dotted(self.path[last:]), **self.details)


class Decoder:
    """Reads dataclasses, tuples, mappings, `Literal`, `X | None`, text, truth values, and `object` (anything).

    `readers` gives, by annotation, what the file's format does in its own way: at least `float`, `int` and
    `date`, where they occur. An `Annotated` type with no reader of its own is read as its base type.
    """

    def __init__(self, readers: Mapping[Any, Reader]) -> None:
        self._readers: dict[Any, Reader] = {
            str: exactly(str, mark("{key} must be text, in quotes.")),
            bool: exactly(bool, mark("{key} must be true or false.")),
            object: lambda value: value,
            **readers,
        }

    def decode(self, annotation: Any, value: Any, key: str = "") -> Any:
        """`value` as the type `annotation`; raises `Mismatch`, whose path starts with `key` if one is given.

        A missing field takes its default. An unknown one is refused, since it would be silently ignored.
        """
        reader = self._reader(annotation)
        return _read_at(key, reader, value) if key else reader(value)

    def _reader(self, annotation: Any) -> Reader:
        # An annotation is taken apart once, and not for each of a table's rows.
        if annotation not in self._readers:
            self._readers[annotation] = self._new_reader(annotation)
        return self._readers[annotation]

    def _new_reader(self, annotation: Any) -> Reader:
        origin, parts = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return self._reader(parts[0])
        if origin is Literal:
            return one_of(parts)
        if origin in (Union, types.UnionType) and parts[1:] == (types.NoneType,):
            present = self._reader(parts[0])
            return lambda value: None if value is None else present(value)
        if origin is tuple and parts[-1] is ...:
            return partial(_read_list, self._reader(parts[0]))
        if origin is tuple:
            return partial(_read_fixed_list, [self._reader(part) for part in parts])
        if origin is Mapping:
            return partial(_read_mapping, self._reader(parts[1]))
        if isinstance(annotation, type) and is_dataclass(annotation):
            hints = get_type_hints(annotation, include_extras=True)
            readers = {field.name: self._reader(hints[field.name]) for field in fields(annotation)}
            return partial(_read_dataclass, annotation, readers)
        raise TypeError(f"There is no reader for {annotation}.")


def exactly(wanted: type, template: str) -> Reader:
    """A reader of the type `wanted` and none of its subclasses. `template` is as for `Mismatch`."""

    def read(value: Any) -> Any:
        if type(value) is not wanted:
            raise Mismatch(template)
        return value

    return read


def one_of(choices: Sequence[object]) -> Reader:
    """A reader of one of `choices`, in that choice's own type: `true` is not 1."""

    def read(value: Any) -> Any:
        if not any(type(value) is type(choice) and value == choice for choice in choices):
            known = ", ".join(json.dumps(choice) for choice in choices)
            text = mark("{key} cannot be “{value}”. It is one of: {known}.")
            raise Mismatch(text, value=shown(value), known=known)
        return value

    return read


def shown(value: object) -> str:
    """A value from a file, cut short for a message."""
    return (reprlib.repr(value) if isinstance(value, list | dict) else str(value))[:_MOST_CHARACTERS_SHOWN]


def _dotted(path: Iterable[str | int]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    return shown("".join(steps).removeprefix("."))


def _read_at(step: str | int, reader: Reader, value: Any) -> Any:
    try:
        return reader(value)
    except Mismatch as error:
        error.path.insert(0, step)
        raise


_list = exactly(list, mark("{key} must be a list."))
_table = exactly(dict, mark("{key} must be a table of keys and values."))


def _read_list(reader: Reader, value: Any) -> tuple[Any, ...]:
    return tuple([_read_at(index, reader, item) for index, item in enumerate(_list(value))])


def _read_fixed_list(readers: Sequence[Reader], value: Any) -> tuple[Any, ...]:
    if len(_list(value)) != len(readers):
        raise Mismatch(mark("{key} must be a list of {count} values."), count=len(readers))
    return tuple(_read_at(index, reader, value[index]) for index, reader in enumerate(readers))


def _read_mapping(reader: Reader, value: Any) -> dict[str, Any]:
    return {key: _read_at(key, reader, item) for key, item in _table(value).items()}


def _read_dataclass(record: Any, readers: Mapping[str, Reader], value: Any) -> Any:
    for key in _table(value):
        if key not in readers:
            hint = tr("The keys here are: {keys}.", keys=", ".join(readers))
            if close := difflib.get_close_matches(key, list(readers), 1, _MISSPELT):
                hint = tr("Did you mean {key}?", key=close[0])
            raise Mismatch(mark("“{key}” is an unknown key. {hint}"), key, hint=hint)
    for field in fields(record):
        if field.name not in value and field.default is MISSING and field.default_factory is MISSING:
            raise Mismatch(mark("{key} is missing."), field.name)
    return record(**{key: _read_at(key, readers[key], item) for key, item in value.items()})
