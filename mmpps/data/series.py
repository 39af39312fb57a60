"""The numbers that one fit sees."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.events import Event
from mmpps.data.time.axis import TimeAxis
from mmpps.words import tr


@dataclass(frozen=True, eq=False)
class Counts:
    """One species' observations: finite, in time order, with replicates as repeated times.

    `value` is a density. With `effort` (plants, leaves or sweeps, above 0) it is the count per unit of
    effort, so the raw count is `value * effort`. `rows` are the table rows, from 0, that the values came
    from, and `first_row` is the number by which the user knows row 0. `sheet_rows` are as in `Table`.
    """

    name: str
    time: Floats
    value: Floats
    effort: Floats | None = None
    weight: Floats | None = None
    rows: Ints | None = None
    first_row: int = 1
    sheet_rows: tuple[int, ...] = field(default=(), repr=False)

    def __len__(self) -> int:
        return len(self.time)

    def place(self, index: int) -> str:
        """Where the user finds the value at `index`: "row 9"."""
        row = index if self.rows is None else int(self.rows[index])
        if row < len(self.sheet_rows):
            return tr("{rows} of the sheet", rows=tr("row {row}", row=self.sheet_rows[row]))
        return tr("row {row}", row=self.first_row + row)


@dataclass(frozen=True, eq=False)
class Series:
    """The pest, and perhaps its enemy, in one field.

    `group` is the field's label, or None for ungrouped data; `keys` are its (column, value) pairs: those of the
    label, then any that class whole fields, such as a treatment. `events` are in time order.
    `doubtful_remarks` are the (time, text) of cells that may tell of a treatment but gave no event, in time order.
    """

    prey: Counts
    predator: Counts | None = None
    axis: TimeAxis = field(default_factory=TimeAxis)
    group: str | None = None
    keys: tuple[tuple[str, str], ...] = ()
    events: tuple[Event, ...] = ()
    doubtful_remarks: tuple[tuple[float, str], ...] = ()

    @property
    def species(self) -> tuple[Counts, ...]:
        return (self.prey,) if self.predator is None else (self.prey, self.predator)

    @cached_property
    def times(self) -> Floats:
        """The distinct sampling times of all species."""
        return np.unique(np.concatenate([counts.time for counts in self.species]))
