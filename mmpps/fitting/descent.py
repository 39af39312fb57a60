"""The compiled optimiser: Levenberg–Marquardt with limits, run from many points in one call.

For counts, the weights are the expected information, which makes each step one of Fisher scoring.
It is compiled because a fit takes microseconds a step, which a call from Python would multiply tenfold,
and because compiled code can use every core.
"""

import math

from mmpps.arrays import Floats, Ints
from mmpps.fitting.criteria import ABSOLUTE, LOG, POISSON, SQUARES
from mmpps.models.engine.cache import entry, inner
from mmpps.models.engine.kernel import solve
from mmpps.models.engine.tape import PARAMETERS

# Rows of `limits`, which has a column for each free parameter. Limits are on the scale of the search.
IS_LOG, LOW, HIGH = 0, 1, 2
# Rows of `scratch`. Three square blocks follow: the curvature here, that at the trial point, and its factor.
_HERE, _TRIAL, _PULL, _TRIAL_PULL, _SCALE, _STEP, _UNIT = range(7)
SCRATCH_ROWS = 7
# No step changes a positive parameter by more than e to this power.
_LONGEST_STEP = 1.5
_LEAST_EFFECT = 1e-2


@inner
def _loss(kind: int, seen: float, model: float, weight: float, extra: float) -> tuple[float, float, float]:
    """One observation's share of the objective, then minus half its slope and half its curvature in `model`."""
    miss = seen - model
    if kind == SQUARES:
        return weight * miss * miss, weight * miss, weight
    if kind == ABSOLUTE:
        # |miss| with its corner rounded over a width of `extra`.
        size = math.sqrt(miss * miss + extra * extra)
        return (
            weight * size,
            weight * miss / (2 * size),
            weight / (2 * size) * (0.1 + 0.9 * (extra / size) ** 2),
        )
    if kind == LOG:
        level = model + extra
        miss = math.log((seen + extra) / level)
        return weight * miss * miss, weight * miss / level, weight / level / level
    if model < 0:
        return math.inf, 0.0, 0.0
    count, mean = weight * seen, weight * model + 1e-290
    gain = count * math.log(count / mean) if count > 0 else 0.0
    if kind == POISSON:
        variance, deviance = mean, 2 * (gain - count + mean)
    else:
        variance = mean * (1 + mean / extra)
        deviance = 2 * (gain - (count + extra) * math.log1p((count - mean) / (mean + extra)))
    return max(deviance, 0.0), weight * (count - mean) / variance, weight * weight / variance


@entry
def losses(kind: int, seen: Floats, model: Floats, weight: Floats, extra: Floats, out: Floats) -> None:
    """Fills `out[0]` with each observation's share of the objective, and `out[1]` with its information."""
    for i in range(len(seen)):
        out[0, i], _, out[1, i] = _loss(kind, seen[i], model[i], weight[i], extra[i])


@inner
def _step(scratch: Floats, limits: Floats, damping: float) -> float:
    """Fills the trial point from the damped normal equations. Returns the fall that is expected there."""
    size = scratch.shape[1]
    curvature, factor = SCRATCH_ROWS, SCRATCH_ROWS + 2 * size
    for j in range(size):
        pull, here = scratch[_PULL, j], scratch[_HERE, j]
        pinned = (here <= limits[LOW, j] and pull <= 0) or (here >= limits[HIGH, j] and pull >= 0)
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
        total = scratch[_PULL, j] * scratch[_UNIT, j]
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
            shorten = max(shorten, abs(scratch[_STEP, j]) * scratch[_UNIT, j] / _LONGEST_STEP)
    fall = 0.0
    for j in range(size):
        target = scratch[_HERE, j] + scratch[_STEP, j] * scratch[_UNIT, j] / shorten
        scratch[_TRIAL, j] = min(max(target, limits[LOW, j]), limits[HIGH, j])
        move = scratch[_STEP, j] = scratch[_TRIAL, j] - scratch[_HERE, j]
        fall += move * (2 * scratch[_PULL, j] - scratch[curvature + j, j] * move)
        for k in range(j):
            fall -= 2 * move * scratch[curvature + j, k] * scratch[_STEP, k]
    return fall


@entry
def descend(
    code: Ints,
    wiring: Ints,
    marks: Ints,
    register: Floats,
    free: Ints,
    limits: Floats,
    times: Floats,
    cells: Ints,
    seen: Floats,
    weight: Floats,
    extra: Floats,
    kind: int,
    iterations: int,
    enough: float,
    tolerance: float,
    most_steps: int,
    most_turns: int,
    points: Floats,
    outcome: Floats,
    no_state: Floats,
    work: Floats,
    out: Floats,
    scratch: Floats,
) -> None:
    """Moves each row of `points` downhill, and fills its row of `outcome` with the objective and "converged".

    `cells` rows are each observation's index into `times`, and its species. `seen` has one row of observations
    for all the points, or one for each. A descent ends when a step would gain less than the share `enough`.
    """
    size = len(free)
    curvature, trial_curvature = SCRATCH_ROWS, SCRATCH_ROWS + size
    for run in range(len(points)):
        for p in range(points.shape[1]):
            register[PARAMETERS + p] = points[run, p]
        for j in range(size):
            level = points[run, free[j]]
            level = math.log(level) if limits[IS_LOG, j] else level
            scratch[_TRIAL, j], scratch[_SCALE, j] = min(max(level, limits[LOW, j]), limits[HIGH, j]), 0.0
        best, damping, growth, expected, converged = math.inf, 1e-2, 2.0, math.inf, False
        for iteration in range(iterations + 1):
            for j in range(size):
                level = scratch[_TRIAL, j]
                register[PARAMETERS + free[j]] = math.exp(level) if limits[IS_LOG, j] else level
                scratch[_TRIAL_PULL, j] = 0.0
                for k in range(j + 1):
                    scratch[trial_curvature + j, k] = 0.0
            reached = solve(
                code,
                wiring,
                marks,
                register,
                free,
                no_state,
                times,
                tolerance,
                most_steps,
                most_turns,
                work,
                out,
            )
            total, check = 0.0 if reached == len(times) else math.inf, 0.0
            for i in range(len(weight) if total == 0 else 0):
                moment, species = cells[i, 0], cells[i, 1]
                count = seen[run % len(seen), i]
                loss, pull, information = _loss(kind, count, out[moment, 0, species], weight[i], extra[i])
                total += loss
                for j in range(size):
                    slope = out[moment, 1 + j, species]
                    slope *= register[PARAMETERS + free[j]] if limits[IS_LOG, j] else 1.0
                    scratch[_STEP, j] = slope
                    scratch[_TRIAL_PULL, j] += pull * slope
                    check += information * slope * slope
                    for k in range(j + 1):
                        scratch[trial_curvature + j, k] += information * slope * scratch[_STEP, k]
            if total < best and check < math.inf:
                if iteration:
                    damping *= max(0.1, 1 - (2 * (best - total) / abs(expected) - 1) ** 3)
                best, damping, growth = total, max(damping, 1e-15), 2.0
                for j in range(size):
                    points[run, free[j]] = register[PARAMETERS + free[j]]
                    scratch[_HERE, j], scratch[_PULL, j] = scratch[_TRIAL, j], scratch[_TRIAL_PULL, j]
                    for k in range(j + 1):
                        scratch[curvature + j, k] = scratch[trial_curvature + j, k]
                    if iteration == 0 and not limits[IS_LOG, j] and scratch[_HERE, j] != 0:
                        # A term that starts with almost no effect would otherwise be given enormous steps.
                        scratch[_SCALE, j] = min(
                            _LEAST_EFFECT * total / scratch[_HERE, j] ** 2, 1e12 * scratch[curvature + j, j]
                        )
            elif iteration == 0:
                break
            else:
                damping, growth = damping * growth, growth * 2
            expected = _step(scratch, limits, damping)
            # A small step proves little while it is only damping that holds it back.
            if abs(expected) <= enough * best and growth == 2 and damping > 1e-9:
                damping = 1e-9
                expected = _step(scratch, limits, damping)
            if abs(expected) <= enough * best or damping > 1e12:
                converged = True
                break
        outcome[run, 0], outcome[run, 1] = best, converged
