"""Blocks as CSV and Excel files, with every number at full precision and every text kept as text."""

import csv
import io
import math
import re
from collections.abc import Iterator
from datetime import date

from mmpps.models.formula.typeset import equations
from mmpps.report.blocks import Block, Blocks, Bullets, Cell, Equations, Grid, Heading, Paragraph
from mmpps.words import current_locale, tr

Value = str | float | date
Row = list[Value]

_SHEET_ROWS = 1_048_576
_DATE = re.compile(r"\d{1,2} \D+( \d{4})?")


def _rows(grid: Grid) -> Iterator[Row]:
    """A time that reads as a date gets a second column, so that neither the date nor the number is lost."""

    def dated(cell: str | Cell) -> bool:
        return (
            isinstance(cell, Cell)
            and cell.value is not None
            and bool(_DATE.fullmatch(cell.text))
            and any(month in cell.text for month in current_locale().months)
        )

    twice = [any(dated(row[column]) for row in grid.rows) for column in range(len(grid.header))]
    for index, cells in enumerate((grid.header, *grid.rows)):
        row: Row = []
        for given, both in zip(cells, twice, strict=True):
            cell = given if isinstance(given, Cell) else Cell(given)
            known = cell.value is not None and math.isfinite(cell.value)
            row.append(float(cell.value or 0) if known else cell.day or cell.text)
            if both:
                row.append(
                    tr("{column}, as a date", column=cell.text) if index == 0 else cell.text * dated(cell)
                )
        yield row


def _sentences(block: Block) -> list[str]:
    match block:
        case Heading(text) | Paragraph(text):
            return [text]
        case Bullets(items):
            return list(items)
        case Equations(model):
            return equations(model)
    return []


def _inert(value: Value) -> Value:
    """CSV has no types, so a text that a spreadsheet would run gets the apostrophe that marks text there."""
    return (
        f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else value
    )


def to_csv(blocks: Blocks) -> bytes:
    """One table alone is written bare; several follow under their titles. The mark tells Excel it is UTF-8."""
    out = io.StringIO()
    writer = csv.writer(out)
    for block in blocks:
        rows: list[Row] = [[text] for text in _sentences(block)]
        if isinstance(block, Grid):
            rows = list(_rows(block)) if len(blocks) == 1 else [[], [block.title], *_rows(block), []]
        writer.writerows([_inert(value) for value in row] for row in rows)
    return out.getvalue().encode("utf-8-sig", errors="replace")


def to_xlsx(blocks: Blocks) -> bytes:
    """The sentences on a first sheet, then a sheet for each table."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        bold, taken = book.add_format({"bold": True}), {"history"}
        sentences: list[Row] = [[text] for block in blocks for text in _sentences(block)]
        sheets = [(block.title, list(_rows(block))) for block in blocks if isinstance(block, Grid)]
        for title, rows in [(tr("Summary"), sentences)] * bool(sentences) + sheets:
            for first in range(0, len(rows), _SHEET_ROWS):
                sheet = book.add_worksheet(_sheet_name(title, taken))
                for r, row in enumerate(rows[first : first + _SHEET_ROWS]):
                    for c, value in enumerate(row):
                        if value == "":
                            continue
                        if isinstance(value, str):
                            sheet.write_string(
                                r, c, value.encode(errors="replace").decode(), None if r else bold
                            )
                        else:
                            sheet.write(r, c, value)
                sheet.freeze_panes(1, 0)
                sheet.autofit(600)
    return out.getvalue()


def _sheet_name(title: str, taken: set[str]) -> str:
    """Excel allows 31 characters, none of []:*?/\\, and no name twice."""
    stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title)[:31].strip(" '") or tr("Table")
    name, copy = stem, 1
    while name.lower() in taken:
        copy += 1
        name = f"{stem[:25]} {copy}"
    taken.add(name.lower())
    return name
