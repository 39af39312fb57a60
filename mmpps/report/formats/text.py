"""Blocks as plain text, for a terminal. Charts are left out."""

import re
import textwrap

from mmpps.models.formula.typeset import equations
from mmpps.report.blocks import Block, Blocks, Bullets, Cell, Equations, Grid, Heading, Paragraph

_WIDTH = 100
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Without the characters by which a user's text could steer a terminal."""
    return _CONTROLS.sub(" ", text)


def to_text(blocks: Blocks) -> str:
    return "\n\n".join(text for block in blocks if (text := _text(block))) + "\n"


def _wrapped(text: str, first: str = "") -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
    )


def _text(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{printable(text)}\n{('=' if level == 1 else '-') * len(text)}"
        case Paragraph(text):
            return _wrapped(text)
        case Bullets(items):
            return "\n".join(_wrapped(item, "- ") for item in items)
        case Equations(model):
            return "\n".join(f"  {line}" for line in equations(model))
        case Grid():
            return _table(block)
    return ""


def _table(grid: Grid) -> str:
    rows = [
        [printable(c.text if isinstance(c, Cell) else c) for c in row] for row in (grid.header, *grid.rows)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    signs = [">" if numeric else "<" for numeric in grid.numeric]
    lines = [
        "  ".join(f"{t:{s}{w}}" for t, s, w in zip(row, signs, widths, strict=True)).rstrip() for row in rows
    ]
    return "\n".join([printable(grid.title)] * bool(grid.title) + [f"  {line}" for line in lines])
