"""Text whose cells are parted by spaces, which also occur inside cells."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from mmpps.data import cells
from mmpps.data.time import dates
from mmpps.data.values import is_text, is_value

_SAMPLE_LINES, _SAMPLE_WORDS = 2000, 6
"""The columns are found from this many lines, if they hold a value among their first few words. Judgements."""
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TOKEN = re.compile(
    r'"[^"]*"'
    rf"|\d\d? {_MONTH}(?: (?:19|20)\d\d)?(?!\S)|{_MONTH} \d\d?,? (?:19|20)\d\d(?!\S)"
    r"|\d+[-/.]\d+[-/.]\d+ \d\d?:\d\d\S*|(?i:week|day) \d+(?!\S)"
    r"|[^ \t]+(?:(?: (?:per|por|of|de|/) [^ \t]+)| \([^)]*\))*"
)
_WIDE_TOKEN = re.compile(r"[^ \t]+(?: [^ \t]+)*")

_Span = tuple[int, int]


def spaced_cells(line: str) -> list[str]:
    """The cells of one line, taken alone. A date, or a header such as "Aphids per plant", stays whole."""
    return _TOKEN.findall(line)


def split_by_spaces(lines: list[str]) -> Iterator[list[str]]:
    """The cells of each line. Where columns line up, a short line's cells go under those that they meet."""
    sample = [line.expandtabs() for line in lines[:_SAMPLE_LINES]]
    sample = [line for line in sample if any(map(is_value, line.split()[:_SAMPLE_WORDS]))] or sample
    wide = 2 * sum("  " in line.strip() for line in sample) > len(sample)
    extents = _column_extents([_spans(line, wide) for line in sample])
    aligned = all(left[1] <= right[0] for left, right in pairwise(extents))
    for raw in lines:
        line = raw.expandtabs()
        spans = [] if re.fullmatch(r"[-=_+ ]{5,}", line) else _spans(line, wide)
        if len(spans) != len(extents) and not any(is_value(line[start:end]) for start, end in spans):
            spans = _header_spans(line, spans, len(extents), wide)
        row = [line[start:end].strip('"') for start, end in spans]
        yield _under_columns(row, spans, extents) if aligned and 0 < len(spans) < len(extents) else row


def _spans(line: str, wide: bool) -> list[_Span]:
    """Where each cell of a line lies. If `wide`, it takes two spaces to part cells."""
    if not wide:
        return [match.span() for match in _TOKEN.finditer(line)]
    spans = []
    for match in _WIDE_TOKEN.finditer(line):
        whole = " " not in match[0] or dates.is_date(match[0]) or cells.is_number(match[0])
        inner = [] if whole else list(_TOKEN.finditer(line, *match.span()))
        # Long numbers can leave a single space between two columns.
        crowded = inner and not any(is_text(part[0]) for part in inner)
        spans += [part.span() for part in inner] if crowded else [match.span()]
    return spans


def _column_extents(layouts: list[list[_Span]]) -> list[_Span]:
    """Where each column starts and ends, in the lines that have the commonest number of cells."""
    counts = Counter(map(len, layouts))
    width = max(counts, key=lambda size: (counts[size], size))
    full = [spans for spans in layouts if len(spans) == width]
    return [
        (min(span[0] for span in column), max(span[1] for span in column))
        for column in zip(*full, strict=True)
    ]


def _header_spans(line: str, spans: list[_Span], width: int, wide: bool) -> list[_Span]:
    """The `spans` of a line of words, cut again so that there are `width` of them, if that can be done."""
    other = _spans(line, not wide)
    if len(other) == width:
        return other
    if len(spans) == width + 1 and re.fullmatch(r"#|\w+:", line[slice(*spans[0])]):
        return spans[1:]
    if len(spans) > width == 2 and not wide:
        return [spans[0], (spans[1][0], spans[-1][1])]
    return spans


def _under_columns(row: list[str], spans: list[_Span], extents: list[_Span]) -> list[str]:
    """A short row, with each cell in the column that it overlaps most, unless two would share one."""
    columns = range(len(extents))
    places = [
        max(columns, key=lambda at: min(end, extents[at][1]) - max(start, extents[at][0]))
        for start, end in spans
    ]
    if len(set(places)) < len(places):
        return row
    placed = dict(zip(places, row, strict=True))
    return [placed.get(at, "") for at in columns]
