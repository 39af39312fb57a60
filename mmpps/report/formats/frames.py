"""Counts and results as tidy pandas tables. Only this module imports pandas, and only when a table is asked for."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.report.formats.json import Json

_RESULTS = ("fits", "fields", "forecasts", "scenarios", "treatments")
"""The lists that hold a document's results, where it has several lists."""
_UNPREFIXED = ("parameters", "derived", "statistics")
_NAMES = ("group", "name", "model")
"""The keys that say which result an entry is."""
_COUNT_COLUMNS = ("time", "date", "role", "species", "count", "effort", "density", "row")


def counts_frame(series: Sequence[Series]) -> Any:
    """A row for each count of the pest and of its enemy. The grouping columns follow `group`, under their headers."""
    import pandas as pd

    headers = dict.fromkeys(header for one in series for header, _ in one.keys)
    keys = {
        header: f"{header}_label" if header in ("group", *_COUNT_COLUMNS) else header for header in headers
    }
    columns: dict[str, list[Any]] = {name: [] for name in ("group", *keys.values(), *_COUNT_COLUMNS)}
    for one in series:
        days = {time: None if one.axis.yearless else one.axis.date(time) for time in one.times.tolist()}
        for role, counts in zip(("pest", "enemy"), one.species, strict=False):
            same = {"group": one.group, "role": role, "species": counts.name}
            for name, value in (same | {name: dict(one.keys).get(key) for key, name in keys.items()}).items():
                columns[name] += [value] * len(counts)
            effort, rows = counts.effort, np.arange(len(counts)) if counts.rows is None else counts.rows
            columns["time"] += counts.time.tolist()
            columns["date"] += [days[time] for time in counts.time.tolist()]
            # Rounding undoes the noise of dividing by the effort and multiplying again.
            columns["count"] += (
                counts.value if effort is None else (counts.value * effort).round(9)
            ).tolist()
            columns["effort"] += [np.nan] * len(counts) if effort is None else effort.tolist()
            columns["density"] += counts.value.tolist()
            columns["row"] += (counts.first_row + rows).tolist()
    return pd.DataFrame(columns | {"date": pd.to_datetime(columns["date"])})


def results_frame(document: Json, table: str | None = None) -> Any:
    """A row for each result in a JSON `document`; or for each entry of the list `table`, in it or in its results.

    A quantity `x` gives the columns `x`, `x_se`, `x_lower` and `x_upper`. Lists of texts are joined by "; ", and lists
    of entries are left out.
    """
    import pandas as pd

    frame = pd.DataFrame([_row(entry) for entry in _entries(document, table)])
    for name in frame.columns:
        values = frame[name].dropna().tolist()
        if not values and name not in _NAMES:
            frame[name] = np.nan
        elif values and name not in _NAMES and all(map(_is_date, values)):
            frame[name] = pd.to_datetime(frame[name], errors="coerce")
    return frame


def _is_date(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"\d{4}-\d\d-\d\d", value))


def _tables(entry: Json) -> list[str]:
    return [
        key
        for key, value in entry.items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    ]


def _entries(document: Json, table: str | None) -> list[Json]:
    own = _tables(document)
    main = next((key for key in (*_RESULTS, *own) if isinstance(document.get(key), list)), None)
    results: list[Json] = document[main] if main else [document]
    if table is None or table == main:
        return results
    if table in own:
        return list(document[table])
    known = list(dict.fromkeys([*own, *(key for result in results for key in _tables(result))]))
    if table not in known:
        raise InputError(f"This result has no table “{table}”. It has: {', '.join(known)}.")
    return [
        {key: result[key] for key in _NAMES if key in result} | entry
        for result in results
        for entry in result.get(table) or ()
    ]


def _row(entry: Json) -> Json:
    row: Json = {}
    taken = set(entry)
    for key, value in entry.items():
        if key not in _UNPREFIXED or not isinstance(value, Mapping):
            row |= _flat(key, value)
            continue
        for name, inner in value.items():
            row |= _flat(f"{key}_{name}" if name in taken else name, inner)
            taken.add(name)
    return row


def _flat(name: str, value: object) -> Json:
    if isinstance(value, Mapping):
        parts = (_flat(name if key == "estimate" else f"{name}_{key}", inner) for key, inner in value.items())
        return {key: inner for part in parts for key, inner in part.items()}
    if not isinstance(value, list):
        return {name: value}
    if all(isinstance(item, str) for item in value):
        return {name: "; ".join(value)} if value or name.startswith("warning") else {}
    return {name: value} if all(isinstance(item, int | float | None) for item in value) else {}
