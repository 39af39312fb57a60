"""A pandas DataFrame as rows of cells. pandas is not imported here: whoever has a frame has imported it."""

import sys
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from mmpps.data import cells, limits
from mmpps.data.table import Row
from mmpps.data.values import is_value
from mmpps.words import tr


class FrameTable(str):
    """The `rows` of a DataFrame, which stand wherever a path does. As text, it is the name that messages give it.

    The first row is the header, so rows are numbered as in a file that the frame is saved to. Columns that are only
    numbered, as pandas numbers those with no header, give no such row.
    """

    rows: list[Row]

    def __new__(cls, frame: Any) -> "FrameTable":
        table = super().__new__(cls, "DataFrame")
        table.rows = _rows(frame.to_frame() if frame.ndim == 1 else frame)
        return table


def is_frame(value: object) -> bool:
    """Whether `value` is a pandas DataFrame or Series."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def _rows(frame: Any) -> list[Row]:
    limits.check_shape(*frame.shape)
    names = _with_times_repeated([_header(name) for name in frame.columns])
    columns = [(name, frame.iloc[:, at]) for at, name in enumerate(names)]
    levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
    taken = {header for header, _ in columns}
    # An index of whole numbers with no name only counts the rows.
    columns[:0] = [
        (_header(level.name) or (tr("Date") if level.dtype.kind == "M" else ""), level)
        for level in levels
        if (level.dtype.kind not in "iu" if level.name is None else _header(level.name) not in taken)
    ]
    header = tuple(f"{name} ({tr('days')})" if values.dtype.kind == "m" else name for name, values in columns)
    body = list(zip(*(_texts(values) for _, values in columns), strict=True))
    unheaded = list(frame.columns) == list(range(frame.shape[1])) and not any(header[: -frame.shape[1]])
    return body if unheaded else [header, *body]


def _header(name: object) -> str:
    """The levels of a name in one text, without those that pandas made up for blank cells."""
    parts = map(_text, name if isinstance(name, tuple) else (name,))
    return " ".join(dict.fromkeys(part for part in parts if part and not part.startswith("Unnamed: ")))


def _with_times_repeated(names: list[str]) -> list[str]:
    """pandas renames a second "7 DAS" to "7 DAS.1", which is no time. "7.1" beside "7" is one, and stays."""
    found: list[str] = []
    for name in names:
        base, _, copy = name.rpartition(".")
        renamed = base in found and copy == str(found.count(base)) and is_value(base) and not is_value(name)
        found.append(base if renamed else name)
    return found


def _texts(values: Any) -> list[str]:
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        # Through its text, a single-precision 0.1 stays 0.1.
        values = values.to_numpy(dtype=np.float32, na_value=np.nan).astype(str).astype(float)
    return list(map(_text, values))


def _text(value: Any) -> str:
    if not (text := cells.cell_text(value)):
        return text
    if isinstance(value, float | np.floating):
        return cells.unambiguous(text)
    if isinstance(value, datetime):
        return cells.cell_text(value.replace(tzinfo=None, microsecond=0)).partition(".")[0]
    if isinstance(value, timedelta):
        return _text(value / timedelta(days=1))
    if hasattr(value, "start_time"):  # A pandas.Period stands at its middle day.
        return _text((value.start_time + (value.end_time - value.start_time) / 2).date())
    return text
