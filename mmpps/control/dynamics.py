"""A model's rate equations between two actions, with residues and steady releases added."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.system import System
from mmpps.models.declaration import Model, State
from mmpps.models.engine import solver
from mmpps.models.engine.tape import Tape, rate_tape
from mmpps.models.formula.expression import evaluate
from mmpps.models.formula.parser import parse

Rows = Floats
"""A row for each time: the time, the model's states (the pest first), then the pest-days so far."""

TIME, PREY, PREDATOR, AREA = 0, 1, 2, -1
# An extremum or a crossing is located by dividing its step into 40, twice over. A judgement.
_SUBDIVISION = np.linspace(0, 1, 41)
_SUBDIVISION_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Dynamics:
    """With x the pest and y its enemy: x′ = (model) − x·Σ m·2^(−(t − now)/h), and y′ likewise plus `inflow`.

    `residues` maps each half-life h to the death rates m of the pest and of the enemy at the time `now`.
    `origin` is the model's t0, and `tolerance` the integrator's.
    """

    model: Model
    values: Floats
    origin: float
    now: float
    residues: Mapping[float, Floats]
    inflow: float
    tolerance: float

    def integrate(self, first: Floats, times: Floats) -> Rows:
        """The rows at `times`, which rise from the row `first`. They are NaN from where the model fails."""
        tape = _tape(self.model, len(self.residues), bool(self.inflow))
        extra = [self.origin, self.now, self.inflow]
        for half_life, rates in self.residues.items():
            extra += [half_life, *rates]
        rows = np.empty((len(times), len(first)))
        rows[:, TIME] = times
        rows[:, PREY:] = solver.run(
            tape, [*self.values, *extra], times, first[TIME], state=first[PREY:], tolerance=self.tolerance
        )[:, 0]
        rows[0] = first
        return rows

    def _subdivided(self, first: Floats, last: Floats) -> Rows:
        rows = self.integrate(first, first[TIME] + _SUBDIVISION * (last[TIME] - first[TIME]))
        rows[-1] = last
        return rows

    def extremum(self, rows: Rows, index: int, column: int, sign: int) -> Floats:
        """The row near `index` at which `column` is highest (`sign` 1) or lowest (−1)."""
        for _ in range(_SUBDIVISION_ROUNDS):
            rows = self._subdivided(rows[max(index - 1, 0)], rows[min(index + 1, len(rows) - 1)])
            index = int(np.nanargmax(sign * rows[:, column]))
            if index in (0, len(rows) - 1):
                break
        return np.array(rows[index])

    def crossing(self, before: Floats, after: Floats, level: float) -> Floats:
        """The row at which the pest is `level`, between the rows `before` and `after`, one of which is above it."""
        for _ in range(_SUBDIVISION_ROUNDS):
            rows = self._subdivided(before, after)
            index = int(np.argmax((rows[:, PREY] > level) != (before[PREY] > level)))
            before, after = rows[index - 1], rows[index]
        row: Floats = before + (after - before) * (level - before[PREY]) / (after[PREY] - before[PREY])
        row[PREY] = level
        return row


@lru_cache(maxsize=8)
def initial_row(system: System) -> Floats:
    """The row at the system's start, with no pest-days yet."""
    model, start = system.model, system.start
    given = {**dict(zip(model.names, system.values, strict=True)), "t": start, "t0": start}
    return np.array([start, *evaluate([parse(state.initial) for state in model.states], given), 0.0])


@lru_cache(maxsize=256)
def _tape(model: Model, residues: int, inflow: bool) -> Tape:
    # Longer than any of the model's names, so that a typed one cannot clash.
    own = "c" + "_" * max(len(name) for name in (*model.names, *(state.name for state in model.states)))
    names = [f"{own}origin", f"{own}now", f"{own}inflow"]
    rates = [re.sub(r"\bt0\b", f"{own}origin", state.rate) for state in model.states]
    for k in range(residues):
        names += [f"{own}life{k}", f"{own}death{k}_0", f"{own}death{k}_1"]
        for i, state in enumerate(model.states[: model.species]):
            rates[i] += f" - {state.name}*{own}death{k}_{i}*2^(({own}now - t)/{own}life{k})"
    if inflow:
        rates[1] += f" + {own}inflow"
    states = [State(state.name, rate, "0") for state, rate in zip(model.states, rates, strict=True)]
    return rate_tape((*states, State(f"{own}area", model.states[0].name, "0")), (*model.names, *names))
