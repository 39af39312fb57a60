"""Writes a report in the format that its file's extension names."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mmpps.errors import InputError
from mmpps.report.blocks import Blocks, Grid
from mmpps.report.formats.spreadsheet import to_csv, to_xlsx
from mmpps.report.formats.text import to_text
from mmpps.saving import write_file
from mmpps.words import tr


@dataclass(frozen=True)
class Report:
    """One that is `one_page` is shrunk until it fits. A `table` of everything is too wide for a page: it is
    the whole of a CSV file, and the first table of a workbook."""

    title: str
    blocks: Blocks
    one_page: bool = False
    table: Grid | None = None


Drawer = Callable[[Report, str], bytes]
"""Makes a report's ".pdf" or ".html", which need Qt to draw the charts."""

_PLAIN: dict[str, Callable[[Blocks], bytes]] = {
    ".xlsx": to_xlsx,
    ".csv": to_csv,
    ".txt": lambda blocks: to_text(blocks).encode(errors="replace"),
}
_DRAWN = (".pdf", ".html", ".htm")


def report_format(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in (*_DRAWN, *_PLAIN):
        raise InputError(tr("“{name}” must end in .pdf, .html, .xlsx, .csv or .txt.", name=path.name))
    return suffix


def write_report(report: Report, path: Path, draw: Drawer) -> None:
    suffix = report_format(path)
    blocks = report.blocks
    if report.table and suffix in (".csv", ".xlsx"):
        blocks = [report.table, *(blocks if suffix == ".xlsx" else ())]
    write_file(path, draw(report, suffix) if suffix in _DRAWN else _PLAIN[suffix](blocks))
