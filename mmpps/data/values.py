"""Tells the cells that hold data from those that hold words."""

from mmpps.data import cells
from mmpps.data.time import dates
from mmpps.data.time.time_labels import read_time_label


def is_value(text: str) -> bool:
    """Whether a cell holds a number, a date or a time label."""
    if cells.is_number(text) or dates.is_date(text):
        return True
    label = read_time_label(text)
    return label is not None and bool(label.unit or label.before or text.strip()[0].isdecimal())


def is_text(text: str) -> bool:
    """Whether a cell holds neither a value nor a missing mark."""
    return not (is_value(text) or cells.is_missing(text))
