"""Problems of one shape, laid one above the other, so that one compiled call serves them all."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Flags, Floats, Ints
from mmpps.fitting import descent
from mmpps.models.declaration import Model
from mmpps.models.engine import kernel, solver
from mmpps.models.engine.cache import dense
from mmpps.models.engine.tape import model_tape
from mmpps.work import CORES, parallel_map

# e to this power is near the largest float.
_WIDEST_LOG = 690.0
# The integrator's allowance of steps is for this many sampling times more than there are, and for at most the
# second number of them. Judgements.
_SPARE_TIMES, _MOST_TIMES = 4, 200
# Descents of several problems use every core if they have more points × times than this: about a millisecond's work.
_LEAST_PARALLEL = 4000


class Precision(NamedTuple):
    """How hard a descent tries: its most iterations, the relative gain at which it stops, the integrator's
    tolerance, and that one's most steps for each sampling time."""

    iterations: int
    least_gain: float
    tolerance: float
    steps: int


# For sorting starts, for telling optima apart, and for the reported fit. Judgements, which the best known fits in
# docs/validation.md check.
ROUGH = Precision(16, 1e-4, 1e-4, 25)
QUICK = Precision(100, 1e-8, 1e-6, 150)
FINE = Precision(400, 1e-13, 1e-9, 800)


class Descents(NamedTuple):
    """Where each descent ended, as rows of all the parameters. One that could not start has objective ∞."""

    points: Floats
    objective: Floats
    converged: Flags


@dataclass(frozen=True, eq=False)
class Stack:
    """The fields of `Problem`, with `loss` from `descent.loss_index`.

    `start` has an entry for each problem, and `times`, `seen`, `weight` and `loss_parameter` a row. The rest are
    shared. No problem's result depends on the others in the stack.
    """

    model: Model
    loss: int
    cells: Ints
    free: Ints
    lower: Floats
    upper: Floats
    most_turns: int
    start: Floats
    times: Floats
    seen: Floats
    weight: Floats
    loss_parameter: Floats

    def without(self, indices: list[int]) -> "Stack":
        """The stack with these parameters held wherever a starting point puts them."""
        if not indices:
            return self
        return replace(self, free=np.array([i for i in self.free if i not in indices], dtype=np.int64))

    def rows(self, rows: list[int]) -> "Stack":
        """The stack of these problems only, in rising order."""
        if len(rows) == len(self.start):
            return self
        own = ("start", "times", "seen", "weight", "loss_parameter")
        return replace(self, **{name: getattr(self, name)[rows] for name in own})

    def descend(self, points: Floats, precision: Precision, penalty: Floats | None = None) -> Descents:
        """Descends from each row of `points`. The rows belong to the problems in turn, over and over.

        `penalty` has a row for each problem and a column for each free parameter. Times the square of that
        parameter on the scale of the search, it is added to the objective.
        """
        tape, size, moments = model_tape(self.model), len(self.free), self.times.shape[1]
        points = np.array(points, dtype=np.float64, order="C", ndmin=2)
        outcome, outputs = np.empty((len(points), 2)), len(tape.wiring)
        limits = _limits(
            self.model, tuple(self.free.tolist()), tuple(self.lower.tolist()), tuple(self.upper.tolist())
        )
        strengths = np.zeros((1, size)) if penalty is None else penalty
        most_steps = precision.steps * (_SPARE_TIMES + min(moments, _MOST_TIMES))
        threads = CORES if len(self.start) > 1 and len(points) * moments > _LEAST_PARALLEL else 1

        def descend_share(first: int) -> None:
            descent.descend(
                tape.code, tape.wiring, tape.marks, tape.registers.copy(), self.free, limits, self.start, self.times,
                self.cells, self.seen, self.weight, self.loss_parameter, strengths, self.loss, precision.iterations,
                precision.least_gain, precision.tolerance, most_steps, self.most_turns, first, threads, points,
                outcome, solver.NO_STATE, np.empty((kernel.WORK_ROWS, outputs * (1 + size))),
                np.empty((moments, 1 + size, outputs)), np.empty((descent.SCRATCH_ROWS + 3 * size, size)),
            )  # fmt: skip

        if threads > 1:
            parallel_map(descend_share, range(threads))
        else:
            descend_share(0)
        return Descents(points, outcome[:, 0], outcome[:, 1] > 0)

    def linearise(self, points: Floats, tolerance: float = solver.TOLERANCE) -> tuple[Floats, Floats]:
        """With a row of `points` for each problem: the model's values as [problem, observation], and their slopes
        as [problem, observation, free parameter]. `tolerance` is the integrator's."""
        out = solver.run_rows(model_tape(self.model), points, self.times, self.start, self.free, tolerance)
        both = np.ascontiguousarray(out.swapaxes(2, 3)[:, self.cells[:, 0], self.cells[:, 1]])
        return np.ascontiguousarray(both[:, :, 0]), both[:, :, 1:]

    def losses(self, fitted: Floats) -> Floats:
        """At the values `fitted`: each observation's loss and its information, as [2, problem, observation]."""
        out = np.empty((2, fitted.size))
        columns = (self.seen, fitted, self.weight, self.loss_parameter)
        seen, fitted, weight, parameter = (dense(column).ravel() for column in columns)
        descent.losses(self.loss, seen, fitted, weight, parameter, out)
        return out.reshape(2, *self.seen.shape)


@lru_cache(maxsize=256)
def _limits(
    model: Model, free: tuple[int, ...], lower: tuple[float, ...], upper: tuple[float, ...]
) -> Floats:
    """`descent.descend`'s `limits`."""
    limits = np.zeros((3, len(free)))
    for column, i in enumerate(free):
        low, high = lower[i], upper[i]
        if model.on_logs[i]:
            limits[:, column] = (
                1,
                math.log(low) if low > 0 else -_WIDEST_LOG,
                min(math.log(high), _WIDEST_LOG),
            )
        else:
            limits[:, column] = 0, low, high
    return limits


def alike(keys: Iterable[Hashable]) -> list[list[int]]:
    """The positions of `keys`, in a list for each distinct key."""
    groups: dict[Hashable, list[int]] = {}
    for position, key in enumerate(keys):
        groups.setdefault(key, []).append(position)
    return list(groups.values())
