"""The compiled kernel: runs a tape as a curve, or integrates or iterates it with its sensitivities.

Written as plain loops over scalars, which Numba compiles several times faster than array expressions. `solve`
is one function: in parts it ran rate equations 1–3% slower, and took 15% longer to compile. The inner loops
use unsigned indices, which spares Numba's test for negative ones.
"""

import math

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.models.engine.cache import entry, inner
from mmpps.models.engine.tape import (
    CURVE,
    DIFFERENCES,
    INITIAL,
    IS_LOG,
    KIND,
    PARAMETER_COUNT,
    PARAMETERS,
    SETUP_END,
    SLOPES,
    START,
    TIME,
    VALUE,
    VALUES_END,
)

# Dormand & Prince's 5(4) pair: nodes, stages (the last is the solution), error weights, dense output.
_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_STAGES = np.array([
    [0, 0, 0, 0, 0, 0],
    [1 / 5, 0, 0, 0, 0, 0],
    [3 / 40, 9 / 40, 0, 0, 0, 0],
    [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
])  # fmt: skip
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_DENSE = np.array([
    -12715105075 / 11282082432, 0, 87487479700 / 32700410799, -10690763975 / 1880347072,
    701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423,
])  # fmt: skip

# Rows of the work array, after the seven stages.
_NOW, _NEXT, _LARGEST = 7, 8, 9
WORK_ROWS = 10
# A swing of the pest by less than this share is not counted as a turn of a cycle; a judgement.
_SWING = 0.1
# The usual control of the step: a safety factor, and the most that one step shrinks and grows by.
_SAFETY, _MOST_SHRINKING, _MOST_GROWTH = 0.9, 0.2, 5.0
# These are judgements. The first step is the period over this number, or less if a logarithm would change by more
# than the second. A state's error is measured against its size plus the third share of the largest that it had.
_FIRST_STEPS, _FIRST_LOG_CHANGE, _ERROR_FLOOR = 50, 0.2, 1e-3
# A step is stretched by up to this factor to reach the end.
_STRETCH = 1.01
# Difference equations are followed for at most this many steps, which take well under a second. A time within the
# second number of a whole step is on it. Judgements.
MOST_ITERATIONS, ON_A_STEP = 1_000_000, 1e-6


@inner
def _run(code: Ints, first: int, last: int, register: Floats) -> None:
    """The operation codes are the positions in `expression.OPERATIONS`."""
    for line in range(np.uint64(first), np.uint64(last)):
        op = code[line, 0]
        u, v = register[np.uint64(code[line, 2])], register[np.uint64(code[line, 3])]
        if op == 0:
            result = u * v
        elif op == 1:
            result = u + v
        elif op == 2:
            result = u - v
        elif op == 3:
            result = u / v
        elif op == 4:
            result = -u
        elif op == 5:
            result = math.exp(u)
        elif op == 6:
            result = u**v
        elif op == 7:
            fall = math.exp(-abs(u))
            result = 2 * fall / (1 + fall * fall)
        elif op == 8:
            result = math.tanh(u)
        elif op == 9:
            result = math.log(u)
        elif op == 10:
            result = 0.0 if u == 0 else u * math.log(v)
        elif op == 11:
            result = math.sqrt(u)
        elif op == 12:
            result = math.sin(u)
        elif op == 13:
            result = math.cos(u)
        elif op == 14:
            result = math.tan(u)
        elif op == 15:
            result = math.atan(u)
        elif op == 16:
            result = math.sinh(u)
        elif op == 17:
            result = math.cosh(u)
        elif op == 18:
            result = abs(u)
        elif op == 19:
            result = 1.0 if u > 0 else -1.0 if u < 0 else u
        else:
            result = math.log10(u)
        register[np.uint64(code[line, 1])] = result


@inner
def _rates(
    code: Ints, wiring: Ints, marks: Ints, register: Floats, free: Ints, work: Floats, stage: int, time: float
) -> None:
    """Into row `stage`: the rates at row `_NEXT`, of the states and then of their slopes by each free parameter."""
    states, count = wiring.shape[0], marks[PARAMETER_COUNT]
    register[TIME] = time
    for i in range(states):
        level = work[_NEXT, i]
        register[PARAMETERS + count + i] = math.exp(level) if wiring[i, IS_LOG] else level
    _run(code, marks[SETUP_END], code.shape[0] if len(free) else marks[VALUES_END], register)
    width, size = np.uint64(states), np.uint64(states * (1 + len(free)))
    for i in range(width):
        if work[_NEXT, i] == -math.inf:
            for at in range(i, size, width):
                work[stage, at] = 0.0
            continue
        work[stage, i] = register[np.uint64(wiring[i, VALUE])]
        for k in range(len(free)):
            work[stage, np.uint64(k + 1) * width + i] = register[
                np.uint64(wiring[i, np.uint64(SLOPES + free[k])])
            ]
        for j in range(width):
            coupling = register[np.uint64(wiring[i, np.uint64(SLOPES + 2 * count) + j])]
            for k in range(len(free)):
                block = np.uint64(k + 1) * width
                if work[_NEXT, block + j] != 0:
                    work[stage, block + i] += coupling * work[_NEXT, block + j]


@entry
def _iterate(
    code: Ints,
    wiring: Ints,
    marks: Ints,
    register: Floats,
    free: Ints,
    times: Floats,
    work: Floats,
    out: Floats,
) -> int:
    """`solve` for difference equations, from the values and slopes in row `_NEXT`. It is not inlined there.

    The chain rule for a step is that for a rate, so `_rates` gives the next values and slopes. A time between two
    steps gets the straight line that joins them.
    """
    states, done = wiring.shape[0], 0
    for step in range(MOST_ITERATIONS):
        for i in range(states):
            if not abs(work[_NEXT, i]) < math.inf:
                return done
        time = register[START] + step
        _rates(code, wiring, marks, register, free, work, 0, time)
        while done < len(times) and times[done] < time + 1 - ON_A_STEP:
            share = times[done] - time
            for k in range(1 + len(free)):
                for i in range(states):
                    level = work[_NEXT, k * states + i]
                    if share > ON_A_STEP:
                        level += share * (work[0, k * states + i] - level)
                        if k == 0 and not abs(level) < math.inf:
                            return done
                    out[done, k, i] = level
            done += 1
        if done == len(times):
            break
        for j in range(states * (1 + len(free))):
            work[_NEXT, j] = work[0, j]
    return done


@entry
def solve(
    code: Ints,
    wiring: Ints,
    marks: Ints,
    register: Floats,
    free: Ints,
    state: Floats,
    times: Floats,
    tolerance: float,
    most_steps: int,
    most_turns: int,
    work: Floats,
    out: Floats,
) -> int:
    """Fills `out[time, 0, output]` with values and `out[time, 1 + k, output]` with slopes by parameter `free[k]`.

    The first four arguments are a `Tape`, with the start and the parameters put into `register`. `state`, unless
    empty, replaces the initial values. `times` rise, from the start on. `tolerance` is a step's relative error, and
    `work` has `WORK_ROWS` rows, with a column for each value and slope. Returns how many times were reached: fewer
    than all if the solution blew up, took more than `most_steps` steps, or turned more than `most_turns` times.
    Difference equations take steps of one unit of time, are exact, and heed neither limit.
    """
    states, count = wiring.shape[0], marks[PARAMETER_COUNT]
    _run(code, 0, marks[SETUP_END], register)
    if marks[KIND] == CURVE:
        for m in range(len(times)):
            register[TIME] = times[m]
            _run(code, marks[SETUP_END], code.shape[0] if len(free) else marks[VALUES_END], register)
            for i in range(states):
                out[m, 0, i] = register[wiring[i, VALUE]]
                for k in range(len(free)):
                    out[m, 1 + k, i] = register[wiring[i, SLOPES + free[k]]]
        return len(times)

    size = states * (1 + len(free))
    time = register[START]
    for i in range(states):
        level = state[i] if len(state) else register[wiring[i, INITIAL]]
        work[_NEXT, i] = math.log(level) if wiring[i, IS_LOG] else level
        work[_LARGEST, i] = 1e-290
        for k in range(len(free)):
            slope = register[wiring[i, SLOPES + count + free[k]]]
            work[_NEXT, (k + 1) * states + i] = slope / level if wiring[i, IS_LOG] and level > 0 else slope
    if marks[KIND] == DIFFERENCES:
        return _iterate(code, wiring, marks, register, free, times, work, out)
    for _ in range(2):
        _rates(code, wiring, marks, register, free, work, 0, time)
        # An enemy whose death rate is divided by its prey's density is gone as soon as the prey is.
        for i in range(states):
            if wiring[i, IS_LOG] and work[0, i] == -math.inf:
                work[_NEXT, i] = -math.inf
    for j in range(size):
        work[_NOW, j] = work[_NEXT, j]

    done, turns, heading, extreme = 0, 0, 0.0, work[_NOW, 0]
    end = times[len(times) - 1] if len(times) else time
    step = (end - time) / _FIRST_STEPS
    for i in range(states):
        if wiring[i, IS_LOG] and abs(work[0, i]) * step > _FIRST_LOG_CHANGE:
            step = _FIRST_LOG_CHANGE / abs(work[0, i])
    for _ in range(most_steps):
        arrives = time + _STRETCH * step >= end
        if arrives:
            step = end - time
        for stage in range(1, 7):
            for j in range(np.uint64(size)):
                work[_NEXT, j] = _STAGES[stage, 0] * work[0, j]
            for earlier in range(1, stage):
                share = _STAGES[stage, earlier]
                for j in range(np.uint64(size)):
                    work[_NEXT, j] += share * work[earlier, j]
            for j in range(np.uint64(size)):
                work[_NEXT, j] = work[_NOW, j] + step * work[_NEXT, j]
            _rates(code, wiring, marks, register, free, work, stage, time + _NODES[stage] * step)
        # The step's squared error, which goes as its tenth power. Up to 1 is within the tolerance.
        error = 0.0
        for i in range(states):
            total = 0.0
            for stage in range(7):
                total += _ERROR[stage] * work[stage, i]
            scale = 1.0 if wiring[i, IS_LOG] else abs(work[_NEXT, i]) + _ERROR_FLOOR * work[_LARGEST, i]
            error += (step * total / (tolerance * scale)) ** 2
        if not error <= 1:
            step *= max(_MOST_SHRINKING, _SAFETY * error**-0.1) if error < math.inf else _MOST_SHRINKING
            continue

        # Dense output, at each time that this step has passed.
        while done < len(times) and (arrives or times[done] <= time + step):
            share = (times[done] - time) / step if step > 0 else 0.0
            for k in range(1 + len(free)):
                for i in range(states):
                    j = k * states + i
                    level = work[_NOW, j]
                    if level > -math.inf:
                        rise, total = work[_NEXT, j] - level, 0.0
                        for stage in range(7):
                            total += _DENSE[stage] * work[stage, j]
                        second = step * work[0, j] - rise
                        third = rise - step * work[6, j] - second + (1 - share) * step * total
                        level += share * (rise + (1 - share) * (second + share * third))
                    if wiring[i, IS_LOG]:
                        level = level * out[done, 0, i] if k else math.exp(level)
                    out[done, k, i] = level
            done += 1
        if done == len(times):
            break

        # The pest's turns. `heading` is ±1, or 0 before any swing, and `extreme` is its furthest that way.
        level = work[_NEXT, 0]
        if (level - extreme) * heading > 0:
            extreme = level
        elif abs(level - extreme) > (_SWING if wiring[0, IS_LOG] else _SWING * work[_LARGEST, 0]):
            turns += 1 if heading else 0
            heading, extreme = 1.0 if level > extreme else -1.0, level
            if turns > most_turns:
                break
        for i in range(states):
            work[_LARGEST, i] = max(work[_LARGEST, i], abs(work[_NEXT, i]))
        for j in range(size):
            work[_NOW, j], work[0, j] = work[_NEXT, j], work[6, j]
        time += step
        step *= min(_MOST_GROWTH, _SAFETY * error**-0.1)
    return done


@entry
def solve_rows(
    code: Ints,
    wiring: Ints,
    marks: Ints,
    register: Floats,
    free: Ints,
    no_state: Floats,
    points: Floats,
    starts: Floats,
    times: Floats,
    tolerance: float,
    most_steps: int,
    most_turns: int,
    work: Floats,
    out: Floats,
) -> None:
    """`solve` for each row of the parameters `points`, with its own entry of `starts`, `times` and `out`.

    `no_state` is empty. What is not reached is left as it was.
    """
    for row in range(len(points)):
        register[START] = starts[row]
        for p in range(points.shape[1]):
            register[PARAMETERS + p] = points[row, p]
        solve(
            code, wiring, marks, register, free, no_state, times[row], tolerance, most_steps, most_turns, work, out[row]
        )  # fmt: skip
