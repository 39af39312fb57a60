"""Text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from mmpps.data import limits
from mmpps.data.findings import quoted
from mmpps.data.io.spaced import spaced_cells, split_by_spaces
from mmpps.data.table import Row
from mmpps.data.values import is_text, is_value
from mmpps.errors import InputError
from mmpps.words import mark, tr
from mmpps.work import Progress, quiet

SEPARATORS = {
    "\t": mark("Tab"),
    ";": mark("Semicolon"),
    "|": mark("Bar"),
    ",": mark("Comma"),
    " ": mark("Spaces"),
}
_WINNING_SHARE = {"\t": 0.5, ";": 0.5, "|": 0.5, ",": 0.7}
"""The share of the best score with which a separator wins, in this order. Spaces and commas also occur inside
cells, so the rarer marks win a close call. Judgements."""
_EVEN_SHARE = 0.7
"""The share of lines with one number of cells that shows a mark to part them evenly. A judgement."""
_FIRST_LINES, _LATER_LINES, _SAMPLE_WIDTH = 60, 100, 2000
"""Separators are tried on the first lines and a spread of later ones, up to this many characters. Judgements."""
_LONGEST_LINE = 100 * limits.COLUMNS
"""Characters: 100 for each column that a table may have. A judgement."""
_ROWS_AT_ONCE = 1000
"""Rows between two reports of progress. A judgement."""


def gather(rows: Iterable[list[str]], expected: int, progress: Progress) -> list[Row]:
    """`rows` as tuples, within the limits. Equal texts share one string, to save memory.

    `expected` is about how many rows there will be, for `progress`.
    """
    grid: list[Row] = []
    shared: dict[str, str] = {}
    rows, width = iter(rows), 0
    while chunk := [tuple(map(shared.setdefault, row, row)) for row in islice(rows, _ROWS_AT_ONCE)]:
        for index, row in enumerate(chunk):
            if len(row) > limits.COLUMNS:
                # A spreadsheet pads every row as far as its last formatted cell.
                chunk[index] = row[: max((at + 1 for at, text in enumerate(row) if text), default=0)]
        grid += chunk
        width = max(width, *map(len, chunk))
        limits.check_shape(len(grid), width)
        progress(min(len(grid) / max(expected, 1), 1))
    return grid


def split_text(text: str, separator: str = "", progress: Progress = quiet) -> tuple[list[Row], str]:
    """The rows of a text, numbered as a spreadsheet would number them, and the separator.

    A blank `separator` is worked out from the text.
    """
    limits.check_shape(text.count("\n"), 1)
    if declared := re.match(r'(?i)"?sep=(.)"?[,;]*\n', text):
        separator, text = separator or declared[1], text[declared.end() :]
    if len(separator) > 1 or separator in ('"', "\n", "\r"):
        raise InputError(tr("{text} cannot be a separator. Give one character.", text=quoted(separator)))
    lines = text.removesuffix("\n").split("\n")
    if len(max(lines, key=len)) > _LONGEST_LINE:
        limits.check_shape(1, max(map(max(lines, key=len).count, SEPARATORS)))
        raise InputError(tr("This is not a table: one of its lines is far too long."))
    separator = separator or _find_separator(lines)
    if separator == " ":
        return gather(split_by_spaces(lines), len(lines), progress), separator
    if separator == "|":
        lines = list(map(_without_frame, lines))
    if '"' not in text:
        return gather((line.split(separator) for line in lines), len(lines), progress), separator
    return _split_quoted(lines, separator, progress), separator


def _without_frame(line: str) -> str:
    """A line of a table that is drawn with bars, as in Markdown, without its rules and outer bars."""
    if re.fullmatch(r"[-|:+= ]*", line):
        return ""
    return line.strip().strip("|") if line.startswith("|") else line


def _split_quoted(lines: list[str], separator: str, progress: Progress) -> list[Row]:
    try:
        grid = gather(_quoted_rows(lines, separator), len(lines), progress)
    except csv.Error:
        # A stray quotation mark must not swallow the rows after it.
        grid = gather((_one_line(line, separator) for line in lines), len(lines), progress)
    wrapped = (
        all(len(row) <= 1 for row in grid) and sum(separator in "".join(row) for row in grid) > len(grid) / 2
    )
    if wrapped:
        grid = gather((_one_line("".join(row), separator) for row in grid), len(grid), progress)
    return grid


def _quoted_rows(lines: list[str], separator: str) -> Iterator[list[str]]:
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, strict=True, skipinitialspace=True)
    for number, row in enumerate(reader, 1):
        if reader.line_num > number:
            inner = [line.split(separator) for text in row for line in text.split("\n")[1:]]
            if any(len(parts) >= max(len(row), 2) and sum(map(is_value, parts)) >= 2 for parts in inner):
                raise csv.Error
        yield row


def _one_line(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def _find_separator(lines: list[str]) -> str:
    """The separator under which most of the text falls into cells that are numbers or dates."""
    tried = lines[:_FIRST_LINES] + lines[_FIRST_LINES :: len(lines) // _LATER_LINES + 1]
    sample = [line[:_SAMPLE_WIDTH] for line in tried if line.strip()]

    def score(separator: str) -> float:
        total = 0.0
        for line in sample:
            row = _one_line(line, separator) if separator != " " else spaced_cells(line)
            if len(row) == 1 and separator != " " and line.startswith('"'):
                row = _one_line(row[0], separator)
            if len(row) > 1:
                good = [text for text in row if not is_text(text)]
                total += sum(len(text.strip()) + 1 for text in good) / len(line)
        return total

    scores = {separator: score(separator) for separator in SEPARATORS}
    best = max(scores.values())
    if any(scores[sign] and _parts_evenly(sample, sign) for sign in "\t;|,"):
        # Spaces would find more numbers in a cell such as "19 Nov - 25 Nov", but only by cutting it up.
        best = max(scores[sign] for sign in "\t;|,")
    for separator, share in _WINNING_SHARE.items():
        if scores[separator] >= share * best > 0:
            if separator == "\t" and _padded_with_tabs(sample):
                return " "
            return separator
    return " " if best else ","


def _parts_evenly(sample: list[str], separator: str) -> bool:
    """Whether a mark cuts a header and most lines into the same number of cells, and spaces do not."""
    rows = [_one_line(line, separator) for line in sample]
    width, lines = Counter(map(len, rows)).most_common(1)[0]
    even = [(line, row) for line, row in zip(sample, rows, strict=True) if len(row) == width]
    if width < 2 or lines < max(3, _EVEN_SHARE * len(sample)) or any(map(is_value, even[0][1])):
        return False
    return separator != "," or len({len(spaced_cells(line)) for line, _ in even}) > 1


def _padded_with_tabs(sample: list[str]) -> bool:
    """Whether runs of tabs only line the columns up, as against standing for empty cells."""
    rows = [line.strip().split("\t") for line in sample if "\t" in line.strip()]
    return len({len(row) for row in rows}) > 1 and len({sum(map(bool, row)) for row in rows}) == 1
