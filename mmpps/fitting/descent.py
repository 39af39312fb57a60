"""The compiled optimiser: Levenberg–Marquardt with limits, run from many points in one call.

For counts, the weights are the expected information, which makes each step one of Fisher scoring.
It is compiled because a fit takes microseconds a step, which a call from Python would multiply tenfold,
and because compiled code can use every core.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.criteria.base import Criterion, LossTerms
from mmpps.models.engine.cache import entry, inner
from mmpps.models.engine.kernel import solve
from mmpps.models.engine.tape import PARAMETERS, START

# Rows of `limits`, which has a column for each free parameter. Limits are on the scale of the search.
IS_LOG, LOW, HIGH = 0, 1, 2
# Rows of `scratch`. Three square blocks follow: the curvature here, that at the trial point, and its factor.
_CURRENT, _TRIAL, _NEGATIVE_GRADIENT, _TRIAL_NEGATIVE_GRADIENT, _SCALE, _STEP, _UNIT = range(7)
SCRATCH_ROWS = 7

# The numbers below are judgements; the NIST problems and the best known fits in docs/validation.md check them.
# No step changes a positive parameter by more than e to this power.
LONGEST_LOG_STEP = 1.5
# A parameter is damped as if doubling it changed the objective by at least this share, unless that is more than
# the second number times its own curvature.
_LEAST_EFFECT, _MOST_RESCALING = 1e-2, 1e12
# Marquardt's damping: at the start, its floor, in the test for convergence, and where no step can gain any more.
_FIRST_DAMPING, _LEAST_DAMPING, _TESTING_DAMPING, _MOST_DAMPING = 1e-2, 1e-15, 1e-9, 1e12
# A good step multiplies the damping by no less than this.
_FASTEST_EASING = 0.1

_Loss = Callable[[float, float, float, float], LossTerms]
_IndexedLoss = Callable[[int, float, float, float, float], LossTerms]


@inner
def _no_loss(index: int, seen: float, fitted: float, weight: float, parameter: float) -> LossTerms:
    return math.nan, math.nan, math.nan


def _indexed(functions: Sequence[_Loss]) -> _IndexedLoss:
    """One compiled function that runs `functions[index]`. They are inlined, so one optimiser serves them all."""
    if not functions:
        return _no_loss
    first, rest = inner(functions[0]), _indexed(functions[1:])

    @inner
    def loss(index: int, seen: float, fitted: float, weight: float, parameter: float) -> LossTerms:
        if index == 0:
            return first(seen, fitted, weight, parameter)
        return rest(index - 1, seen, fitted, weight, parameter)

    return loss


def _gamma_loss(seen: float, fitted: float, weight: float, offset: float) -> LossTerms:
    """The quasi-deviance for a standard deviation in proportion to the curve plus `offset`."""
    level = fitted + offset
    excess = (seen - fitted) / level
    return 2 * weight * (excess - math.log1p(excess)), weight * excess / level, weight / level / level


_LOSSES: list[_Loss] = [*dict.fromkeys(criterion.loss for criterion in CRITERIA.values()), _gamma_loss]
GAMMA_LOSS = len(_LOSSES) - 1
"""The index of the loss on which ranges rest. It is no criterion's."""
_loss = _indexed(_LOSSES)


def loss_index(criterion: Criterion) -> int:
    """The number by which `losses` and `descend` know this criterion's loss. Raises LookupError if they do not."""
    try:
        return _LOSSES.index(criterion.loss)
    except ValueError:
        raise LookupError(
            f"The loss of {type(criterion).__name__} is not compiled: list it in CRITERIA"
        ) from None


@entry
def losses(loss: int, seen: Floats, fitted: Floats, weight: Floats, parameter: Floats, out: Floats) -> None:
    """Fills `out[0]` with each observation's share of the objective, and `out[1]` with its information.

    `loss` comes from `loss_index`, and `parameter` holds each observation's loss parameter.
    """
    for i in range(len(seen)):
        out[0, i], _, out[1, i] = _loss(loss, seen[i], fitted[i], weight[i], parameter[i])


@inner
def _step(scratch: Floats, limits: Floats, damping: float) -> float:
    """Fills the trial point from the damped normal equations. Returns the fall that is expected there."""
    size = scratch.shape[1]
    curvature, factor = SCRATCH_ROWS, SCRATCH_ROWS + 2 * size
    for j in range(size):
        downhill, here = scratch[_NEGATIVE_GRADIENT, j], scratch[_CURRENT, j]
        pinned = (here <= limits[LOW, j] and downhill <= 0) or (here >= limits[HIGH, j] and downhill >= 0)
        scratch[_SCALE, j] = max(scratch[_SCALE, j], scratch[curvature + j, j])
        scratch[_UNIT, j] = 0.0 if pinned or scratch[_SCALE, j] == 0 else 1 / math.sqrt(scratch[_SCALE, j])
    for j in range(size):
        for k in range(j + 1):
            total = scratch[curvature + j, k] * scratch[_UNIT, j] * scratch[_UNIT, k]
            for m in range(k):
                total -= scratch[factor + j, m] * scratch[factor + k, m]
            if k < j:
                scratch[factor + j, k] = total / scratch[factor + k, k]
            else:
                scratch[factor + j, j] = math.sqrt(max(total, 0.0) + damping)
        total = scratch[_NEGATIVE_GRADIENT, j] * scratch[_UNIT, j]
        for m in range(j):
            total -= scratch[factor + j, m] * scratch[_STEP, m]
        scratch[_STEP, j] = total / scratch[factor + j, j]
    shorten = 1.0
    for back in range(size):
        j = size - 1 - back
        total = scratch[_STEP, j]
        for m in range(j + 1, size):
            total -= scratch[factor + m, j] * scratch[_STEP, m]
        scratch[_STEP, j] = total / scratch[factor + j, j]
        if limits[IS_LOG, j]:
            shorten = max(shorten, abs(scratch[_STEP, j]) * scratch[_UNIT, j] / LONGEST_LOG_STEP)
    fall = 0.0
    for j in range(size):
        target = scratch[_CURRENT, j] + scratch[_STEP, j] * scratch[_UNIT, j] / shorten
        scratch[_TRIAL, j] = min(max(target, limits[LOW, j]), limits[HIGH, j])
        move = scratch[_STEP, j] = scratch[_TRIAL, j] - scratch[_CURRENT, j]
        fall += move * (2 * scratch[_NEGATIVE_GRADIENT, j] - scratch[curvature + j, j] * move)
        for k in range(j):
            fall -= 2 * move * scratch[curvature + j, k] * scratch[_STEP, k]
    return fall


@inner
def _load_trial(scratch: Floats, limits: Floats, free: Ints, register: Floats) -> None:
    """Puts the trial point into the kernel's registers, and clears its gradient and curvature."""
    trial_curvature = SCRATCH_ROWS + len(free)
    for j in range(len(free)):
        level = scratch[_TRIAL, j]
        register[PARAMETERS + free[j]] = math.exp(level) if limits[IS_LOG, j] else level
        scratch[_TRIAL_NEGATIVE_GRADIENT, j] = 0.0
        for k in range(j + 1):
            scratch[trial_curvature + j, k] = 0.0


@inner
def _penalise(scratch: Floats, penalty: Floats, run: int) -> float:
    """Adds the penalty's terms to the trial point's gradient and curvature, and returns its value."""
    size, total = scratch.shape[1], 0.0
    for j in range(size):
        strength, level = penalty[run % len(penalty), j], scratch[_TRIAL, j]
        if strength:
            total += strength * level * level
            scratch[_TRIAL_NEGATIVE_GRADIENT, j] -= strength * level
            scratch[SCRATCH_ROWS + size + j, j] += strength
    return total


@inner
def _accept_trial(scratch: Floats) -> None:
    size = scratch.shape[1]
    curvature, trial_curvature = SCRATCH_ROWS, SCRATCH_ROWS + size
    for j in range(size):
        scratch[_CURRENT, j] = scratch[_TRIAL, j]
        scratch[_NEGATIVE_GRADIENT, j] = scratch[_TRIAL_NEGATIVE_GRADIENT, j]
        for k in range(j + 1):
            scratch[curvature + j, k] = scratch[trial_curvature + j, k]


@inner
def _set_first_scales(scratch: Floats, limits: Floats, objective: float) -> None:
    """A term that starts with almost no effect would otherwise be given enormous steps."""
    for j in range(scratch.shape[1]):
        if not limits[IS_LOG, j] and scratch[_CURRENT, j] != 0:
            scratch[_SCALE, j] = min(
                _LEAST_EFFECT * objective / scratch[_CURRENT, j] ** 2,
                _MOST_RESCALING * scratch[SCRATCH_ROWS + j, j],
            )


@inner
def _begin(scratch: Floats, limits: Floats, free: Ints, register: Floats, points: Floats, run: int) -> None:
    """Makes row `run` of `points`, brought within the limits, the trial point."""
    for p in range(points.shape[1]):
        register[PARAMETERS + p] = points[run, p]
    for j in range(len(free)):
        level = points[run, free[j]]
        level = math.log(level) if limits[IS_LOG, j] else level
        scratch[_TRIAL, j], scratch[_SCALE, j] = min(max(level, limits[LOW, j]), limits[HIGH, j]), 0.0


@entry
def descend(
    code: Ints,
    wiring: Ints,
    marks: Ints,
    register: Floats,
    free: Ints,
    limits: Floats,
    starts: Floats,
    times: Floats,
    cells: Ints,
    seen: Floats,
    weight: Floats,
    loss_parameter: Floats,
    penalty: Floats,
    loss: int,
    iterations: int,
    least_gain: float,
    tolerance: float,
    most_steps: int,
    most_turns: int,
    first_run: int,
    stride: int,
    points: Floats,
    outcome: Floats,
    no_state: Floats,
    work: Floats,
    out: Floats,
    scratch: Floats,
) -> None:
    """Moves rows of `points` downhill, and fills their rows of `outcome` with the objective and "converged".

    The rows are `first_run` and every `stride`th after it, so that several threads can share the arrays.

    The first four arguments are a `Tape`, and those that `kernel.solve` also has mean the same here; `no_state` is
    empty. Those from `free` to `loss` are a `Stack`'s, whose problems the points belong to in turn; `seen` may
    instead have a row for each point. A descent ends after `iterations`, or when a step would gain less than the
    share `least_gain`.
    """
    size = len(free)
    trial_curvature = SCRATCH_ROWS + size
    for run in range(first_run, len(points), stride):
        _begin(scratch, limits, free, register, points, run)
        own, counted = run % len(starts), run % len(seen)
        register[START] = starts[own]
        best, damping, growth, expected, converged = math.inf, _FIRST_DAMPING, 2.0, math.inf, False
        for iteration in range(iterations + 1):
            _load_trial(scratch, limits, free, register)
            reached = solve(
                code, wiring, marks, register, free, no_state, times[own], tolerance, most_steps, most_turns, work, out
            )  # fmt: skip
            total, trace = 0.0 if reached == times.shape[1] else math.inf, 0.0
            for i in range(len(cells) if total == 0 else 0):
                moment, species = np.uint64(cells[i, 0]), np.uint64(cells[i, 1])
                share, downhill, information = _loss(
                    loss, seen[counted, i], out[moment, 0, species], weight[own, i], loss_parameter[own, i]
                )
                total += share
                for j in range(size):
                    slope = out[moment, 1 + j, species]
                    slope *= register[np.uint64(PARAMETERS + free[j])] if limits[IS_LOG, j] else 1.0
                    scratch[_STEP, j] = slope
                    scratch[_TRIAL_NEGATIVE_GRADIENT, j] += downhill * slope
                    trace += information * slope * slope
                    for k in range(j + 1):
                        scratch[trial_curvature + j, k] += information * slope * scratch[_STEP, k]
            total += _penalise(scratch, penalty, run)
            if total < best and trace < math.inf:
                _accept_trial(scratch)
                for j in range(size):
                    points[run, free[j]] = register[PARAMETERS + free[j]]
                if iteration:
                    damping *= max(_FASTEST_EASING, 1 - (2 * (best - total) / abs(expected) - 1) ** 3)
                else:
                    _set_first_scales(scratch, limits, total)
                best, damping, growth = total, max(damping, _LEAST_DAMPING), 2.0
            elif iteration == 0:
                break
            else:
                damping, growth = damping * growth, growth * 2
            expected = _step(scratch, limits, damping)
            # A small step proves little while it is only damping that holds it back.
            if abs(expected) <= least_gain * best and growth == 2 and damping > _TESTING_DAMPING:
                damping = _TESTING_DAMPING
                expected = _step(scratch, limits, damping)
            if abs(expected) <= least_gain * best or damping > _MOST_DAMPING:
                converged = True
                break
        outcome[run, 0], outcome[run, 1] = best, converged
