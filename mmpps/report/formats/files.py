"""Writes a report in the format that its file's extension names."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from mmpps.errors import InputError
from mmpps.project.graphs import GraphFormats
from mmpps.report.blocks import Blocks, Grid
from mmpps.report.formats.spreadsheet import to_csv, to_xlsx
from mmpps.report.formats.text import to_text
from mmpps.report.formatting import with_formats
from mmpps.saving import write_file
from mmpps.words import tr


@dataclass(frozen=True)
class Report:
    """One that is `one_page` is shrunk to fit, as far as it stays legible.

    A `table` of everything is too wide for a page: it is the whole of a CSV file, and the first table of a workbook.
    The workbook has any `summary` in place of the `blocks`, and a text file any `text`.
    """

    title: str
    blocks: Blocks
    one_page: bool = False
    table: Grid | None = None
    summary: Blocks = ()
    text: str = ""

    def in_formats(self, formats: GraphFormats) -> "Report":
        """With its graphs as the user has formatted them."""
        return replace(self, blocks=with_formats(self.blocks, formats)) if formats else self


Drawer = Callable[[Report, str], bytes]
"""Makes a report's ".pdf" or ".html", which need Qt to draw the charts."""

_PLAIN: dict[str, Callable[[Report], bytes]] = {
    ".xlsx": lambda report: to_xlsx([*filter(None, [report.table]), *(report.summary or report.blocks)]),
    ".csv": lambda report: to_csv([report.table] if report.table else report.blocks),
    ".txt": lambda report: (report.text or to_text(report.blocks)).encode(errors="replace"),
}
_DRAWN = (".pdf", ".html", ".htm")


def report_format(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in (*_DRAWN, *_PLAIN):
        raise InputError(tr("“{name}” must end in .pdf, .html, .xlsx, .csv or .txt.", name=path.name))
    return suffix


def write_report(report: Report, path: Path, draw: Drawer) -> None:
    suffix = report_format(path)
    write_file(path, draw(report, suffix) if suffix in _DRAWN else _PLAIN[suffix](report))
