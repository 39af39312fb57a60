"""Finds a smaller table that stands beside the counts, such as one of means or a key to the plots."""

from itertools import groupby

from mmpps.data import event_words, vocabulary
from mmpps.data.table import Table
from mmpps.data.values import is_text

_MOST_ROWS = 0.6
"""A table beside the counts has at most this share of their rows. A judgement."""
_MOST_GAPS = 2
"""Its rows stand together: they cover at most this many times as many rows as they fill. A judgement."""


def find_side_columns(table: Table) -> tuple[int, ...]:
    """The indices of the columns that an empty column parts from the counts, and that are a table of their own."""
    blank = [
        not header.strip() and not any(row[at].strip() for row in table.rows)
        for at, header in enumerate(table.header)
    ]
    blocks = [list(block) for empty, block in groupby(range(table.width), blank.__getitem__) if not empty]
    if len(blocks) < 2:
        return ()
    filled = [
        [n for n, row in enumerate(table.rows) if any(row[at].strip() for at in block)] for block in blocks
    ]
    most = max(map(len, filled))
    main = [
        at
        for block, rows in zip(blocks, filled, strict=True)
        if len(rows) > _MOST_ROWS * most
        for at in block
    ]
    return tuple(
        at
        for block, rows in zip(blocks, filled, strict=True)
        if rows
        and block[0] not in main
        and rows[-1] - rows[0] < _MOST_GAPS * len(rows)
        and _has_own_labels(table, block, rows, main)
        for at in block
    )


def _has_own_labels(table: Table, block: list[int], rows: list[int], main: list[int]) -> bool:
    """Whether a `block` of columns says what its `rows` are, as against adding remarks or counts to the `main` ones."""
    headers = [table.header[at] for at in block]
    if len(block) < 2 or len(main) < 2:
        return False
    if {vocabulary.words(table.header[at]) for at in main} & set(map(vocabulary.words, headers)) - {()}:
        return True
    if any(event_words.column_kind(header) or event_words.REMARKS.within(header) for header in headers):
        return False
    kinds = (vocabulary.GROUP, vocabulary.SUMMARY)
    worded = all(is_text(table.rows[row][block[0]]) for row in rows)
    return (
        worded or vocabulary.names_time(headers[0]) or any(kind.matches(h) for kind in kinds for h in headers)
    )
