"""Blocks of cells as the text that spreadsheets put on the clipboard."""

import csv
import io
from collections.abc import Iterable, Sequence

from mmpps.data import cells
from mmpps.data.io.decoding import clean
from mmpps.data.io.delimited import split_text
from mmpps.data.table import Row
from mmpps.data.values import is_value


def as_text(rows: Iterable[Sequence[str]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    for row in rows:
        if any(row):
            writer.writerow(row)
        else:
            out.write("\t".join(row) + "\n")
    return out.getvalue()


def as_block(text: str) -> list[Row]:
    """Cells parted by tabs. Other lines are split like a file's, unless each is one value, such as 0,47."""
    text = clean(text)
    lines = text.removesuffix("\n").split("\n")
    single = sum(is_value(line) or cells.is_missing(line) for line in lines[:200]) > min(len(lines), 200) / 2
    rows, _ = split_text(
        text,
        "\t" if "\t" in text or single or len(lines) == 1 or not any(map(str.isdigit, text[:2000])) else "",
    )
    if "\t" not in text and len({len(row) for row in rows if row}) > 1 and len(rows[-1]) < 2:
        rows = [(line,) for line in lines]
    return [row or ("",) for row in rows]


def is_whole_table(block: list[Row]) -> bool:
    """Whether a block needs the import preview: it has headers, or more columns than a blank sheet."""
    if len(block) < 2 or max(map(len, block)) < 2:
        return False
    return len(block[0]) > 3 or not all(is_value(text) or cells.is_missing(text) for text in block[0])
