"""Text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from mmpps.data import cells, limits
from mmpps.data.findings import quoted
from mmpps.data.table import Row
from mmpps.data.time import dates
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
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TOKEN = re.compile(
    r'"[^"]*"'
    rf"|\d\d? {_MONTH}(?: (?:19|20)\d\d)?(?!\S)|{_MONTH} \d\d?,? (?:19|20)\d\d(?!\S)"
    r"|\d+[-/.]\d+[-/.]\d+ \d\d?:\d\d\S*|(?i:week|day) \d+(?!\S)"
    r"|[^ \t]+(?:(?: (?:per|por|of|de|/) [^ \t]+)| \([^)]*\))*"
)
_WIDE_TOKEN = re.compile(r"[^ \t]+(?: [^ \t]+)*")


def is_value(text: str) -> bool:
    """Whether a cell holds a number, a date or a time label."""
    if cells.is_number(text) or dates.is_date(text):
        return True
    label = dates.read_label(text)
    return label is not None and bool(label.unit or text.strip()[0].isdecimal())


def gather(rows: Iterable[list[str]], expected: int, progress: Progress) -> list[Row]:
    """Rows as tuples, within the limits. Equal texts share one string, to save memory."""
    grid: list[Row] = []
    shared: dict[str, str] = {}
    rows, width = iter(rows), 0
    while chunk := [tuple(map(shared.setdefault, row, row)) for row in islice(rows, 1000)]:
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
    """The rows of a text, numbered as a spreadsheet would number them, and the separator."""
    limits.check_shape(text.count("\n"), 1)
    if declared := re.match(r'(?i)"?sep=(.)"?[,;]*\n', text):
        separator, text = separator or declared[1], text[declared.end() :]
    if len(separator) > 1 or separator in ('"', "\n", "\r"):
        raise InputError(tr("{text} cannot be a separator. Give one character.", text=quoted(separator)))
    lines = text.removesuffix("\n").split("\n")
    if len(max(lines, key=len)) > 100 * limits.COLUMNS:
        limits.check_shape(1, max(map(max(lines, key=len).count, SEPARATORS)))
        raise InputError(tr("This is not a table: one of its lines is far too long."))
    separator = separator or _find_separator(lines)
    if separator == " ":
        return gather(_by_spaces(lines), len(lines), progress), separator
    if separator == "|":
        lines = [
            ""
            if re.fullmatch(r"[-|:+= ]*", line)
            else line.strip().strip("|")
            if line.startswith("|")
            else line
            for line in lines
        ]
    if '"' not in text:
        return gather((line.split(separator) for line in lines), len(lines), progress), separator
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
    return grid, separator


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
    sample = [line[:2000] for line in lines[:60] + lines[60 :: len(lines) // 100 + 1] if line.strip()]

    def score(separator: str) -> float:
        total = 0.0
        for line in sample:
            row = _one_line(line, separator) if separator != " " else _TOKEN.findall(line)
            if len(row) == 1 and separator != " " and line.startswith('"'):
                row = _one_line(row[0], separator)
            if len(row) > 1:
                good = [text for text in row if is_value(text) or cells.is_missing(text)]
                total += sum(len(text.strip()) + 1 for text in good) / len(line)
        return total

    scores = {separator: score(separator) for separator in SEPARATORS}
    best = max(scores.values())
    if any(scores[sign] and _parts_evenly(sample, sign) for sign in "\t;|,"):
        # Spaces would find more numbers in a cell such as "19 Nov - 25 Nov", but only by cutting it up.
        best = max(scores[sign] for sign in "\t;|,")
    # Spaces and commas also occur inside cells, so the rarer marks win a close call.
    for separator, share in (("\t", 0.5), (";", 0.5), ("|", 0.5), (",", 0.7)):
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
    if width < 2 or lines < max(3, 0.7 * len(sample)) or any(map(is_value, even[0][1])):
        return False
    return separator != "," or len({len(_TOKEN.findall(line)) for line, _ in even}) > 1


def _padded_with_tabs(sample: list[str]) -> bool:
    """Whether runs of tabs only line the columns up, as against standing for empty cells."""
    rows = [line.strip().split("\t") for line in sample if "\t" in line.strip()]
    return len({len(row) for row in rows}) > 1 and len({sum(map(bool, row)) for row in rows}) == 1


def _spans(line: str, wide: bool) -> list[tuple[int, int]]:
    if not wide:
        return [match.span() for match in _TOKEN.finditer(line)]
    spans = []
    for match in _WIDE_TOKEN.finditer(line):
        whole = " " not in match[0] or dates.is_date(match[0]) or cells.is_number(match[0])
        inner = [] if whole else list(_TOKEN.finditer(line, *match.span()))
        # Long numbers can leave a single space between two columns.
        crowded = inner and all(is_value(part[0]) or cells.is_missing(part[0]) for part in inner)
        spans += [part.span() for part in inner] if crowded else [match.span()]
    return spans


def _by_spaces(lines: list[str]) -> Iterator[list[str]]:
    """Cells parted by spaces. Where columns line up, a short line's cells go under those they meet."""
    sample = [line.expandtabs() for line in lines[:2000]]
    sample = [line for line in sample if any(map(is_value, line.split()[:6]))] or sample
    wide = 2 * sum("  " in line.strip() for line in sample) > len(sample)
    layouts = [_spans(line, wide) for line in sample]
    counts = Counter(map(len, layouts))
    width = max(counts, key=lambda size: (counts[size], size))
    full = [spans for spans in layouts if len(spans) == width]
    extents = [
        (min(span[0] for span in column), max(span[1] for span in column))
        for column in zip(*full, strict=True)
    ]
    aligned = all(left[1] <= right[0] for left, right in pairwise(extents))
    for raw in lines:
        line = raw.expandtabs()
        spans = [] if re.fullmatch(r"[-=_+ ]{5,}", line) else _spans(line, wide)
        if len(spans) != width and not any(is_value(line[start:end]) for start, end in spans):
            other = _spans(line, not wide)
            if len(other) == width:
                spans = other
            elif len(spans) == width + 1 and re.fullmatch(r"#|\w+:", line[slice(*spans[0])]):
                spans = spans[1:]
            elif len(spans) > width == 2 and not wide:
                spans = [spans[0], (spans[1][0], spans[-1][1])]
        row = [line[start:end].strip('"') for start, end in spans]
        if aligned and 0 < len(spans) < width:
            places = [
                max(range(width), key=lambda at: min(end, extents[at][1]) - max(start, extents[at][0]))
                for start, end in spans
            ]
            if len(set(places)) == len(places):
                placed = dict(zip(places, row, strict=True))
                row = [placed.get(at, "") for at in range(width)]
        yield row
