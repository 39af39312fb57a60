"""What the fields of one season tell about each other, as far as it was known on a day."""

import numpy as np

from mmpps.advice.near_term.visits import LONGEST_GAP, Timeline, VisitTable
from mmpps.arrays import Floats, Ints

WEEK = 7.0
_RECENT = 6.5
"""Days within which another field's count is news: it takes in one weekly round, and not the one before."""
_OFFSET_SHARE = 0.1
"""Of the size seen so far: what is added to a density before its logarithm is taken. A judgement."""


class Neighbours:
    """Running sums over each season's visits, so that the cost does not grow with the square of the fields."""

    def __init__(self, table: VisitTable) -> None:
        self.table = table
        self._seasons = Timeline(table.season, table.day)
        self._fields = Timeline(table.field, table.day)
        self.highest = table.mean[table.highest]
        seen = self.highest > 0
        self._record = np.column_stack([np.log(np.where(seen, self.highest, 1)), seen])
        earlier = np.where((table.rows > table.first)[:, None], np.roll(self._record, 1, axis=0), 0)
        self._record_steps = self._record - earlier

        size = self.size(table.rows, table.day)
        offset = _OFFSET_SHARE * np.nan_to_num(size, nan=1.0)
        level = np.log(table.mean + offset)
        change = (
            (level - np.log(table.mean[table.previous] + offset)) * WEEK / np.maximum(table.gap, WEEK / 2)
        )
        # A fall can go on for weeks after a spray or a release, and is no news for other fields.
        natural = (table.day - table.last_event > LONGEST_GAP) & np.isfinite(size)
        moved = natural & table.follows
        self._news = np.column_stack(
            [natural, natural * level, moved, moved * change, moved * np.abs(change)]
        )

    def size(self, rows: Ints, today: Floats) -> Floats:
        """The size of the counts so far, or NaN where the season has had none above 0.

        It is the geometric mean of the field's highest count and the geometric mean of every field's.
        """
        ever = np.full(len(rows), -np.inf)
        logs, fields = self._seasons.total(self._record_steps, self.table.season[rows], ever, today).T
        pooled = logs / np.where(fields > 0, fields, np.nan)
        own, seen = self._record[rows].T
        return np.asarray(np.exp(np.where(seen > 0, (own + pooled) / 2, pooled)))

    def inputs(self, rows: Ints, today: Floats, own: Floats) -> list[Floats]:
        """The other fields' level, change and unrest in this week and in the one before.

        `own` is the logarithm that their level is measured from. Each mean is shrunk towards 0, as if one
        more field had shown nothing.
        """
        columns = []
        for until in (today, today - _RECENT):
            span = until - _RECENT, until
            everyone = self._seasons.total(self._news, self.table.season[rows], *span)
            sums = everyone - self._fields.total(self._news, self.table.field[rows], *span)
            counted, level, moved, change, unrest = sums.T
            columns += [counted / (counted + 2), (level - counted * own) / (counted + 1)]
            columns += [change / (moved + 1), unrest / (moved + 1)]
        return columns
