"""When an action fires during a simulation: by the calendar, or when the pest passes a level."""

import math
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.setup import Action

# A repeat that is within this share of its interval from the end differs from it only by rounding.
_ROUNDING = 1e-9


@dataclass
class Schedule:
    """An action is next `due` at a time, or looks at the pest from `watches_from`; infinity means never.

    Of its `visits`, the `uses` are those at which it was needed. One that `awaits_fall` does not fire again until
    the pest has been under its level.
    """

    action: Action
    due: float
    watches_from: float
    visits: int = 0
    uses: int = 0
    awaits_fall: bool = False

    @property
    def level(self) -> float:
        return self.action.when_prey_above or 0.0

    def trigger(self, time: float) -> None:
        """The pest was seen above the level at `time`, so the action is due one delay later."""
        self.due, self.watches_from, self.awaits_fall = time + self.action.delay, math.inf, False

    def reschedule(self, time: float, prey: float, until: float, *, used: bool) -> None:
        """After a visit at `time` that left the pest at the density `prey`. The period ends at `until`."""
        action = self.action
        self.visits, self.uses, self.due = self.visits + 1, self.uses + used, math.inf
        if self.uses == action.max_times:
            return
        if action.at is None:
            self.watches_from = time + max(action.min_interval - action.delay, 0)
            # With no time between looks it would fire for ever at this one instant.
            self.awaits_fall = not (action.min_interval or action.delay) and prey >= self.level
        elif action.every:
            due = action.at + self.visits * action.every
            self.due = until if abs(due - until) < _ROUNDING * action.every else due

    def rise(self, prey: Floats) -> int | None:
        """The index of the first density in `prey` that is above the level after one that was not."""
        rises = (prey[:-1] <= self.level) & (prey[1:] > self.level)
        if self.awaits_fall:
            rises &= np.logical_or.accumulate(prey[:-1] < self.level)
        return int(rises.argmax()) + 1 if rises.any() else None
