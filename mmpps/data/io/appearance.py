"""What a spreadsheet shows of a sheet beyond its stored values: percentages, hidden rows, formulas with no result."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from html import unescape
from typing import IO
from xml.etree import ElementTree

from mmpps.data import limits
from mmpps.data.table import Cell

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CHUNK_BYTES = 1 << 18
_BUILT_IN_PERCENT = ("9", "10")
"""The ids of the formats 0% and 0.00% (ECMA-376, numFmt)."""
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_XLSX_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)(\s[^>]*\bhidden=["'](?:1|true)[^>]*)>""")
_XLSX_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_XLSX_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_ODS_PART = re.compile(rb"<table:(table|table-(?:row|column|cell)|covered-table-cell)(?=[\s/>])([^>]*)>")


@dataclass
class Appearance:
    """Rows, columns and cells count from 0.

    `percent` cells show 100 times their value. `uncalculated` ones hold a formula with no stored result. `zeros` holds
    the sheet's formulas if all have the result 0, which some programs write in place of a result.
    """

    percent: set[Cell] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    uncalculated: set[Cell] = field(default_factory=set)
    zeros: set[Cell] = field(default_factory=set)


def appearance_of(content: bytes, sheet: str) -> Appearance:
    """That of the `sheet` with this name in an xlsx, ods or xls file; blank for an xlsb file."""
    found = Appearance()
    # The values have been read by then, and a flaw in the formats is no reason to refuse them.
    with suppress(Exception):
        if not content.startswith(ZIP):
            _read_xls(content, sheet, found)
            return found
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            (_read_ods if "content.xml" in archive.namelist() else _read_xlsx)(archive, sheet, found)
    return found


def column_number(letters: bytes) -> int:
    """1 for A, 27 for AA."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _is_percent(number_format: str) -> bool:
    """A sign that is quoted or escaped is only printed after the number, and does not scale it."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)


def _attributes(text: bytes) -> dict[bytes, bytes]:
    return {name: value for name, _, value in re.findall(rb"""([\w:-]+)=(["'])(.*?)\2""", text)}


def _whole_rows(member: IO[bytes]) -> Iterator[bytes]:
    """A sheet's XML, in pieces that end with a row."""
    pieces: list[bytes] = []
    while block := member.read(_CHUNK_BYTES):
        head, end, tail = block.rpartition(b"row>")
        if end:
            yield b"".join([*pieces, head, end])
            pieces = []
        pieces.append(tail)
    yield b"".join(pieces)


def _read_xlsx(archive: zipfile.ZipFile, sheet: str, found: Appearance) -> None:
    styles, calculated = _percent_styles(archive), False
    with archive.open(_sheet_part(archive, sheet)) as member:
        for chunk in _whole_rows(member):
            for tag, text in _XLSX_HIDDEN.findall(chunk) if b"hidden=" in chunk else ():
                given = _attributes(text)
                if tag == b"row":
                    found.hidden_rows.add(int(given[b"r"]) - 1)
                else:
                    last = min(int(given[b"max"]), limits.COLUMNS)
                    found.hidden_columns.update(range(int(given[b"min"]) - 1, last))
            if styles or _XLSX_FORMULA.search(chunk):
                calculated |= _read_xlsx_cells(chunk, styles, found)
    if calculated:
        found.zeros.clear()


def _read_xlsx_cells(chunk: bytes, styles: set[bytes], found: Appearance) -> bool:
    """True if some formula has a result other than 0."""
    calculated = False
    for text, inside in _XLSX_CELL.findall(chunk):
        style = re.search(rb"""\bs=["'](\d+)""", text)
        percent, formula = (style[1] if style else b"0") in styles, _XLSX_FORMULA.search(inside)
        if not (percent or formula) or not (place := re.search(rb"""\br=["']([A-Z]+)(\d+)""", text)):
            continue
        cell = int(place[2]) - 1, column_number(place[1]) - 1
        if percent:
            found.percent.add(cell)
        if formula:
            value = _XLSX_VALUE.search(inside)
            if value and value[1] == b"0":
                found.zeros.add(cell)
            elif value:
                calculated = True
            elif _attributes(text).get(b"t") not in (b"str", b"inlineStr"):  # A text result may be empty.
                found.uncalculated.add(cell)
    return calculated


def _sheet_part(archive: zipfile.ZipFile, sheet: str) -> str:
    book, links = (
        ElementTree.fromstring(archive.read(name))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    entry = next(one for one in book.iterfind(".//{*}sheet") if one.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats: dict[str | None, bool] = dict.fromkeys(_BUILT_IN_PERCENT, True)
    for one in root.iterfind("{*}numFmts/{*}numFmt"):
        formats[one.get("numFmtId")] = _is_percent(one.get("formatCode", ""))
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number for number, style in styles if formats.get(style.get("numFmtId"))}


def _ods_parts(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[bytes, bytes]]:
    """The tag and the attributes of each column, row and cell of a sheet."""
    inside = False
    with archive.open("content.xml") as member:
        for chunk in _whole_rows(member):
            for tag, text in _ODS_PART.findall(chunk):
                if tag == b"table":
                    inside = unescape(_attributes(text).get(b"table:name", b"").decode()) == sheet
                elif inside:
                    yield tag, text


def _read_ods(archive: zipfile.ZipFile, sheet: str, found: Appearance) -> None:
    rows, column = range(0), 0
    for tag, text in _ods_parts(archive, sheet):
        repeated = re.search(rb'-repeated="(\d{1,9})', text)
        repeats = int(repeated[1]) if repeated else 1
        hidden = re.search(rb'visibility="(?:collapse|filter)', text)
        if tag == b"table-row":
            rows, column = range(rows.stop, min(rows.stop + repeats, limits.ROWS)), 0
            found.hidden_rows.update(rows if hidden else ())
            continue
        columns, column = range(column, min(column + repeats, limits.COLUMNS)), column + repeats
        if tag == b"table-column":
            found.hidden_columns.update(columns if hidden else ())
        elif b'value-type="percentage"' in text:
            found.percent.update((row, at) for row in rows for at in columns)
        elif b"table:formula=" in text and b"value-type=" not in text:
            found.uncalculated.update((row, at) for row in rows[:1] for at in columns)


def _read_xls(content: bytes, sheet: str, found: Appearance) -> None:
    import xlrd

    with xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    ) as book:
        cells = book.sheet_by_name(sheet)
        found.hidden_rows.update(row for row, info in cells.rowinfo_map.items() if info.hidden)
        found.hidden_columns.update(column for column, info in cells.colinfo_map.items() if info.hidden)
        formats = {key for key, one in book.format_map.items() if _is_percent(one.format_str or "")}
        styles = {number for number, style in enumerate(book.xf_list) if style.format_key in formats}
        for row in range(cells.nrows if styles else 0):
            columns = range(cells.row_len(row))
            found.percent.update((row, at) for at in columns if cells.cell_xf_index(row, at) in styles)
