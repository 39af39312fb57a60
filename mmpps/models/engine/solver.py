"""A model's values and derivatives at given times. Importing this loads Numba."""

from collections.abc import Sequence

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.models.declaration import Model, Values
from mmpps.models.engine import kernel
from mmpps.models.engine.cache import dense
from mmpps.models.engine.tape import PARAMETERS, START, Tape, curve_tape, model_tape
from mmpps.models.formula.expression import derivative, evaluate
from mmpps.models.formula.parser import parse

# A step's relative error, and the steps after which equations count as too stiff. Judgements.
TOLERANCE = 1e-9
MOST_STEPS = 50_000
# The share of a parameter by which `hessian` moves it, and the size taken for one that is 0. Judgements.
_DIFFERENCE, _SIZE_OF_ZERO = 1e-4, 1e-3
ANY_TURNS = 1 << 40
NO_STATE = np.empty(0)
_NO_SLOPES = np.empty(0, dtype=np.int64)


def run(
    tape: Tape,
    parameters: Floats | Sequence[float],
    times: Floats,
    start: float = 0.0,
    *,
    state: Floats | Sequence[float] = NO_STATE,
    free: Ints = _NO_SLOPES,
    tolerance: float = TOLERANCE,
    most_steps: int = MOST_STEPS,
    most_turns: int = ANY_TURNS,
) -> Floats:
    """The array [time, 0, output] of values, with the slopes by `parameters[free[k]]` at [time, 1 + k, output].

    Equations are followed from `start`, where `state` (if given) replaces their initial values; `times` must rise
    from there. It is NaN from where it blows up, or has taken the integrator `most_steps` steps, or the first state
    has turned `most_turns` times. Between two steps of difference equations it is the straight line that joins them.
    """
    registers = tape.registers.copy()
    registers[START] = start
    registers[PARAMETERS : PARAMETERS + len(parameters)] = parameters
    outputs = len(tape.wiring)
    out = np.empty((len(times), 1 + len(free), outputs))
    work = np.empty((kernel.WORK_ROWS, outputs * (1 + len(free))))
    reached = kernel.solve(
        tape.code, tape.wiring, tape.marks, registers, free, dense(state), dense(times),
        float(tolerance), most_steps, most_turns, work, out,
    )  # fmt: skip
    out[reached:] = np.nan
    return out


def run_rows(
    tape: Tape, points: Floats, times: Floats, starts: Floats, free: Ints, tolerance: float = TOLERANCE
) -> Floats:
    """`run` for each row of the parameters `points`, with its own row of `times` and entry of `starts`."""
    outputs = len(tape.wiring)
    out = np.full((*times.shape, 1 + len(free), outputs), np.nan)
    kernel.solve_rows(
        tape.code, tape.wiring, tape.marks, tape.registers.copy(), free, NO_STATE, dense(points), dense(starts),
        dense(times), tolerance, MOST_STEPS, ANY_TURNS, np.empty((kernel.WORK_ROWS, outputs * (1 + len(free)))), out,
    )  # fmt: skip
    return out


def vector(model: Model, values: Values | Floats) -> Floats:
    """`values` as an array in the order of the model's parameters."""
    return (
        values if isinstance(values, np.ndarray) else np.array([values[name] for name in model.names], float)
    )


def _solved(
    model: Model,
    values: Values | Floats,
    times: Floats,
    start: float,
    free: Ints,
    state: Floats | Sequence[float] = NO_STATE,
) -> Floats:
    """`run`, for times in any order. Equations say nothing of the time before their start."""
    times = np.asarray(times, dtype=np.float64)
    tape, parameters = model_tape(model), vector(model, values)
    if model.curve:
        return run(tape, parameters, times, start, free=free)
    order = np.argsort(times, kind="stable")
    order = order[times[order] >= start]
    out = np.full((len(times), 1 + len(free), len(model.states)), np.nan)
    out[order] = run(tape, parameters, times[order], start, state=state, free=free)
    return out


def predict(model: Model, values: Values | Floats, times: Floats, start: float = 0.0) -> Floats:
    """The densities at `times`, as [species, time], for the parameters `values`, with initial ones at `start`."""
    return predict_states(model, values, times, start)[: model.species]


def predict_states(
    model: Model,
    values: Values | Floats,
    times: Floats,
    start: float = 0.0,
    state: Floats | Sequence[float] = NO_STATE,
) -> Floats:
    """`predict` for every state, counted or not, as [state, time]; for a curve, that alone.

    `state`, if given, has a value for each of the model's states, and replaces their initial values.
    """
    return _solved(model, values, times, start, _NO_SLOPES, state)[:, 0].T


def jacobian(
    model: Model, values: Values | Floats, times: Floats, start: float, names: Sequence[str]
) -> Floats:
    """Exact first derivatives of `predict` by the parameters `names`, as [species, time, name]."""
    free = np.array([model.names.index(name) for name in names], dtype=np.int64)
    return _solved(model, values, times, start, free)[:, 1:, : model.species].transpose(2, 0, 1)


def hessian(
    model: Model, values: Values | Floats, times: Floats, start: float, names: Sequence[str]
) -> Floats:
    """Second derivatives of `predict` by the parameters `names`, as [species, time, name, name].

    Exact for a curve; for equations, central differences of the exact first derivatives.
    """
    parameters = vector(model, values)
    if model.curve:
        roots = [derivative(derivative(parse(model.curve), i), j) for i in names for j in names]
        given = {
            **dict(zip(model.names, parameters, strict=True)),
            "t": np.asarray(times, float),
            "t0": start,
        }
        return np.array(evaluate(roots, given)).T.reshape(1, len(times), len(names), len(names))
    columns = []
    for name in names:
        sizes = np.where(parameters, np.abs(parameters), _SIZE_OF_ZERO)
        step = np.where(np.array(model.names) == name, _DIFFERENCE * sizes, 0)
        above, below = (jacobian(model, parameters + side, times, start, names) for side in (step, -step))
        columns.append((above - below) / (2 * step.sum()))
    second = np.stack(columns, axis=-1)
    return np.asarray((second + second.swapaxes(-1, -2)) / 2)


def formulas(
    model: Model, texts: Sequence[str], values: Values | Floats, start: float
) -> tuple[Floats, Floats]:
    """The formulas `texts`, of a model's parameters and t0, at `values` and `start`.

    Returns their values, and their gradients as [formula, parameter].
    """
    every = np.arange(len(model.parameters), dtype=np.int64)
    out = run(
        curve_tape(tuple(texts), model.names), vector(model, values), np.array([start]), start, free=every
    )
    return out[0, 0], out[0, 1:].T


def formula_rows(model: Model, texts: Sequence[str], points: Floats, starts: Floats) -> tuple[Floats, Floats]:
    """`formulas` for each row of `points` and entry of `starts`: [row, formula] and [row, formula, parameter]."""
    every = np.arange(len(model.parameters), dtype=np.int64)
    out = run_rows(curve_tape(tuple(texts), model.names), points, starts[:, None], starts, every)
    return out[:, 0, 0], np.ascontiguousarray(out[:, 0, 1:].swapaxes(1, 2))
