"""Blank cells among the counts, which some scouts leave where they found nothing."""

from collections import Counter
from dataclasses import replace

import numpy as np

from mmpps.arrays import Flags
from mmpps.data.alerts import Alert
from mmpps.data.dataset import Dataset
from mmpps.data.findings import Findings, quoted, row_numbers, some
from mmpps.data.roles import Question
from mmpps.data.table_events import TableEvents
from mmpps.data.time.placement import RowTimes
from mmpps.words import tr

_FEWEST_BLANKS, _SHARE_OF_BLANKS = 4, 0.15
"""How many blanks, and what share of a species' cells, are too many for missed counts. Judgements."""
_REGULAR_SHARE = 0.7
"""The share of counts at one spacing that shows the rows between them to be there for the weather. A judgement."""


class _Blanks:
    """By column of counts: its `numbers`, and which cells are `blank` in a row that is a sample."""

    def __init__(self, dataset: Dataset, row_times: RowTimes) -> None:
        table, found = dataset.table, Findings(dataset.table, dataset.columns)
        self.numbers = {at: found.numbers(at) for at in dataset.having("pest", "enemy")}
        self.counted: Flags = np.logical_or.reduce([~np.isnan(values) for values in self.numbers.values()])
        self.samples: Flags = found.kept & ~np.isnan(row_times.values)
        # A row that only records a spray is no sample.
        events = TableEvents(found, row_times, self.counted).rows
        self.samples[[row for row in events if not self.counted[row]]] = False
        self.blank: dict[int, Flags] = {
            at: self.samples & np.array([not text.strip() for text in table.column(at)])
            for at, values in self.numbers.items()
            if not np.isnan(values).all()
        }


def _blanks(dataset: Dataset) -> _Blanks | None:
    row_times, table = dataset.extraction.row_times, dataset.table
    if row_times is None or all(
        all(map(str.strip, set(table.column(at)))) for at in dataset.having("pest", "enemy")
    ):
        return None
    return _Blanks(dataset, row_times)


def with_blanks_as_zero(dataset: Dataset) -> Dataset:
    """With 0 in each blank count that has a time. A mark such as NA stays missing, and so does an empty column."""
    blanks, row_times = _blanks(dataset), dataset.extraction.row_times
    if (
        blanks is None
        or row_times is None
        or not (total := sum(int(one.sum()) for one in blanks.blank.values()))
    ):
        return dataset
    table, rows = dataset.table, list(dataset.table.rows)
    for at, blank in blanks.blank.items():
        for row in np.flatnonzero(blank).tolist():
            rows[row] = (*rows[row][:at], "0", *rows[row][at + 1 :])
    notes = [tr("Blank counts were read as 0 ({count} in all).", count=total)]
    samples = np.flatnonzero(blanks.samples)
    times = row_times.ordinals(samples)
    if len(later := samples[times > times[blanks.counted[samples]].max(initial=-np.inf)]):
        text = tr(
            "After the last count there are only blanks, which were read as 0: {rows}. "
            "If those visits have not been made yet, leave them out.",
            rows=row_numbers(table, later.tolist()),
        )
        notes.append(Alert(text))
    return replace(
        dataset, table=replace(table, rows=tuple(rows)), import_notes=(*dataset.import_notes, *notes)
    )


def doubt_about_blanks(dataset: Dataset) -> Question | None:
    """Whether blanks mean 0, if a species has many of them and no count at all is written as 0."""
    blanks = _blanks(dataset)
    if blanks is None or any((values[blanks.samples] == 0).any() for values in blanks.numbers.values()):
        return None
    for role in ("pest", "enemy"):
        columns = [at for at in dataset.having(role) if at in blanks.blank]
        total = sum(int(blanks.blank[at].sum()) for at in columns)
        many = total >= max(_FEWEST_BLANKS, _SHARE_OF_BLANKS * len(columns) * blanks.samples.sum())
        if many and not _between_visits(blanks.counted):
            text = tr(
                "{count} cells under {columns} are blank, and no count is 0, so a blank may mean that none were found.",
                count=total,
                columns=some(
                    [quoted(dataset.table.title(at)) for at in columns if blanks.blank[at].any()], 3
                ),
            )
            flags = tr(
                "They were left out, which makes the means too high if so. Say which with --blank zero or "
                "--blank missing."
            )
            choices = ((tr("A blank is 0"), "zero"), (tr("A blank was not counted"), "missing"))
            return Question(text, "blank", flags, choices)
    return None


def _between_visits(counted: Flags) -> bool:
    """Whether the counts stand at regular steps among other rows, as weekly counts do beside daily weather."""
    steps = Counter(np.diff(np.flatnonzero(counted)).tolist())
    return any(step > 1 and count >= max(3, _REGULAR_SHARE * steps.total()) for step, count in steps.items())
