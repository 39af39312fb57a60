"""A report as data: one source for the screen, the terminal, the printer and files.

All text is plain. Each writer escapes it for its own format, so a user's text stays text.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from mmpps.models.declaration import Model
from mmpps.report.chart import Chart

Tone = Literal["plain", "answer", "good", "warning", "quiet"]


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]


@dataclass(frozen=True)
class Cell:
    """Rounded `text` for people, the full `value` for spreadsheets and sorting, and a one-sentence `tip`.

    A spreadsheet gets the `day` as a date, where there is one.
    """

    text: str
    value: float | None = None
    tip: str = ""
    tone: Tone = "plain"
    day: date | None = None


@dataclass(frozen=True)
class Grid:
    """A table. Its title names its sheet in a workbook."""

    title: str
    header: tuple[str | Cell, ...]
    rows: tuple[tuple[str | Cell, ...], ...]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so line up on the right."""
        return [
            any(getattr(row[column], "value", None) is not None for row in self.rows)
            for column in range(len(self.header))
        ]


@dataclass(frozen=True)
class Equations:
    """A model's equations, typeset."""

    model: Model


@dataclass(frozen=True)
class Card:
    """A `title` with its `verdict`, and a `text`, beside a small `chart`."""

    title: str
    verdict: Cell
    text: str
    chart: Chart | None = None


@dataclass(frozen=True)
class Cards:
    """One under another, on a page. A report that has them gives its other formats their content another way."""

    cards: tuple[Card, ...]


Block = Heading | Paragraph | Bullets | Grid | Equations | Chart | Cards
Blocks = Sequence[Block]
