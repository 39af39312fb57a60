"""Spreadsheet files (xlsx, xls, ods) to rows of cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import IO

from mmpps.data import cells, limits
from mmpps.data.io.appearance import COMPOUND_FILE, ZIP, Appearance, appearance_of, column_number
from mmpps.data.io.delimited import gather
from mmpps.data.table import Row
from mmpps.errors import Cancelled, InputError
from mmpps.words import mark, tr
from mmpps.work import Progress, part, quiet

_CHUNK_BYTES = 1 << 18
_FILLED_CELL = re.compile(rb"""\br=["']([A-Z]+)(\d+)["'][^>/]*>(?!</)""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ />])([^>]*)>")
_REPEATS = re.compile(rb'-repeated="(\d{1,18})')
_ENCRYPTED = re.compile(
    re.escape("EncryptedPackage".encode("utf-16-le"))
    + rb"|\x09\x08\x10\0\0\x06\x05\0.{12}(?:\x86\0\0\0)?\x2f\0",
    re.S,
)
"""The stream that holds an encrypted xlsx file; or the record FilePass, after the first record of an xls file."""
_PROTECTED = mark(
    "The workbook is protected by a password. Open it in your spreadsheet program, and save a copy without one."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, COMPOUND_FILE))


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, Cancelled, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the compiled reader is not an Exception.
        if "password" in str(error).lower():
            raise InputError(tr(_PROTECTED)) from None
        raise InputError(tr("The file is damaged, or is not an xlsx, xls or ods workbook.")) from None


class Workbook:
    """The worksheets of a file, each read when it is first asked for."""

    def __init__(self, content: bytes, progress: Progress = quiet) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with _damage_reported():
            if content.startswith(ZIP):
                _check_archive(content, progress)
            elif _ENCRYPTED.search(content):
                raise InputError(tr(_PROTECTED))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = tuple(sheet.name for sheet in sheets)
        self.visible = tuple(sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible)
        self._content = content
        self._grids: dict[str, tuple[list[Row], Appearance]] = {}
        if not self.names:
            raise InputError(tr("The workbook has no worksheets."))

    def grid(self, name: str, progress: Progress = quiet) -> tuple[list[Row], Appearance]:
        """The rows of the sheet called `name`, as text, with percentages as they are shown; and its appearance."""
        if name not in self._grids:
            with _damage_reported():
                self._grids[name] = self._read(name, progress)
        return self._grids[name]

    def _read(self, name: str, progress: Progress) -> tuple[list[Row], Appearance]:
        sheet = self._book.get_sheet_by_name(name)
        if sheet.end is None or sheet.start is None:
            return [], Appearance()
        limits.check_shape(sheet.end[0] + 1, sheet.end[1] + 1)
        shown = appearance_of(self._content, name)
        typed_commas: set[int] = set()
        stored: list[tuple[int, int]] = []
        indent = [""] * sheet.start[1]

        def texts() -> Iterator[list[str]]:
            for number, values in enumerate(sheet.iter_rows()):
                row = indent + list(map(_text, values))
                for at, value in enumerate(values, len(indent)):
                    if isinstance(value, str):
                        if "," in value and cells.is_number(value):
                            typed_commas.add(at)
                        continue
                    if shown.percent and isinstance(value, float | int) and (number, at) in shown.percent:
                        row[at] = _text(100.0 * value)
                    if row[at][-4:-3] == ".":
                        stored.append((number, at))
                yield row

        grid = gather(texts(), sheet.end[0] + 1, part(progress, 0.3, 1))
        # Beside numbers typed as text with a decimal comma, a stored 1.234 must not pass for 1234.
        for row, at in stored:
            if typed_commas:
                grid[row] = (*grid[row][:at], cells.unambiguous(grid[row][at]), *grid[row][at + 1 :])
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            # A label or a date merged down several rows belongs to each of them; a merged count does not.
            label = grid[top][left] if top < len(grid) and left < len(grid[top]) else ""
            if label and (not cells.is_number(label) or left == len(indent)):
                for row in range(top + 1, min(bottom + 1, len(grid))):
                    grid[row] = (*grid[row][:left], label, *grid[row][left + 1 :])
        return grid, shown


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest is the noise of its arithmetic.
        return f"{value:.15g}"
    return cells.cell_text(value.replace(microsecond=0) if isinstance(value, datetime) else value)


def _chunks(member: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that end just before a cell or a row."""
    rest = b""
    while block := member.read(_CHUNK_BYTES):
        block = rest + block
        cut = block.rfind(b"<")
        cut = max(block.rfind(b"<", 0, cut), 0) if cut > 0 else len(block)
        yield block[: cut + 2] if block[cut : cut + 2] == b"</" else block[:cut]
        rest = block[cut:] if len(block) - cut < _CHUNK_BYTES else b""
    yield rest


def _check_archive(content: bytes, progress: Progress) -> None:
    """The reader holds a sheet as one full block, so a single far-off cell could take all the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_unpacked(sum(entry.file_size for entry in archive.infolist()))
        for name in archive.namelist():
            if name == "META-INF/manifest.xml" and b"encryption-data" in archive.read(name):
                raise InputError(tr(_PROTECTED))
            if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                with archive.open(name) as member:
                    (_check_ods if name == "content.xml" else _check_xlsx)(member, progress)


def _check_xlsx(member: IO[bytes], progress: Progress) -> None:
    rows = columns = 0
    for chunk in _chunks(member):
        progress(0)
        if found := _FILLED_CELL.findall(chunk):
            columns = max(columns, *map(column_number, {letters for letters, _ in found}))
            rows = max(rows, *(int(digits) for _, digits in found))
            limits.check_shape(rows, columns)


def _check_ods(member: IO[bytes], progress: Progress) -> None:
    row = column = columns = 0
    for chunk in _chunks(member):
        progress(0)
        for tag, attributes in _ODS_PART.findall(chunk):
            repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
            if tag == b"table":
                row = columns = 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value-type" in attributes:
                    columns = max(columns, column)
                    limits.check_shape(row, columns)
