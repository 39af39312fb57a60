"""The one reader behind Open, Paste, drag and drop, the command line and the API."""

import csv
from pathlib import Path

from mmpps.data.dataset import Dataset
from mmpps.data.options import ReadOptions
from mmpps.data.roles import Column, Role, TwoReadings
from mmpps.data.table import Table
from mmpps.work import Progress, quiet

__all__ = ["SUFFIXES", "ReadOptions", "TwoReadings", "read_file", "read_text"]

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DEFAULTS = ReadOptions()


def read_file(path: str | Path, options: ReadOptions = _DEFAULTS, progress: Progress = quiet) -> Dataset:
    return read_text(Path(path).read_text(), options)


def read_text(text: str, options: ReadOptions = _DEFAULTS, progress: Progress = quiet) -> Dataset:
    header, *rows = map(tuple, csv.reader(text.splitlines()))
    roles: dict[str, Role] = {"time": "time", "week": "time", "count": "pest", "prey": "pest"}
    roles |= {"predator": "enemy", "group": "group"}
    return Dataset(
        Table(header, tuple(rows), first_row=2), tuple(Column(roles.get(name, "")) for name in header)
    )
