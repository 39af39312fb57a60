"""Turns formulas and their exact derivatives into a list of instructions for the compiled kernel.

A new model therefore needs no compiler, and one that a user types is as fast as a built-in one.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.models.declaration import Model, State
from mmpps.models.formula.expression import (
    OPERATIONS,
    TWO,
    ZERO,
    Expression,
    apply,
    derivative,
    per_capita,
    steps,
    substitute,
    variable,
)
from mmpps.models.formula.parser import parse

# Registers: the time, the starting time, the parameters, the states, numbers, then one for each instruction.
TIME, START, PARAMETERS = 0, 1, 2
# Columns of `wiring`, which has a row for each output. The slopes follow: see `Tape`.
VALUE, INITIAL, IS_LOG, SLOPES = 0, 1, 2, 3
# Entries of `marks`.
SETUP_END, VALUES_END, PARAMETER_COUNT, KIND = 0, 1, 2, 3
# The kinds of tape.
CURVE, RATES, DIFFERENCES = 0, 1, 2

_CODES = {op: code for code, op in enumerate(OPERATIONS)}


class Tape(NamedTuple):
    """`code` rows are (operation, target, left, right), in three runs: what depends on the parameters alone,
    the values, the slopes. `wiring` names each output's registers: its value (rate, next value), initial value,
    whether it is integrated as a logarithm, then its slopes by parameter, its initial value's slopes by
    parameter, and its slopes by state.
    """

    code: Ints
    wiring: Ints
    marks: Ints
    registers: Floats


@lru_cache(maxsize=256)
def curve_tape(formulas: tuple[str, ...], parameters: tuple[str, ...]) -> Tape:
    """The tape of `formulas` of the time t and the names `parameters`, an output each."""
    rows = [
        [value, ZERO, ZERO, *(derivative(value, p) for p in parameters)] for value in map(parse, formulas)
    ]
    return _assemble(CURVE, rows, parameters, (), [False] * len(rows))


@lru_cache(maxsize=256)
def rate_tape(states: tuple[State, ...], parameters: tuple[str, ...], discrete: bool = False) -> Tape:
    """The tape of the rate equations `states`, in the names `parameters`; of difference equations if `discrete`.

    A state that is a factor of its own rate is integrated as a logarithm.
    """
    shares = [None if discrete else per_capita(parse(state.rate), state.name) for state in states]
    logs = [share is not None for share in shares]
    rows = []
    for state, share in zip(states, shares, strict=True):
        rate = share or parse(state.rate)
        initial = substitute(parse(state.initial), {"t": variable("t0")})
        by_state = [
            derivative(rate, other.name) * variable(other.name) if log else derivative(rate, other.name)
            for other, log in zip(states, logs, strict=True)
        ]
        by_parameter = [derivative(root, name) for root in (rate, initial) for name in parameters]
        rows.append([rate, initial, ZERO, *by_parameter, *by_state])
    kind = DIFFERENCES if discrete else RATES
    return _assemble(kind, rows, parameters, tuple(state.name for state in states), logs)


def model_tape(model: Model) -> Tape:
    """What is fitted: the curve if there is one, else the equations."""
    if model.curve:
        return curve_tape((model.curve,), model.names)
    return rate_tape(model.states, model.names, model.discrete)


def _three_runs(
    nodes: list[Expression], outputs: list[Expression], states: tuple[str, ...]
) -> tuple[list[Expression], list[Expression], list[Expression]]:
    """The operations that depend on the parameters alone, the others that `outputs` need, and the rest."""
    varying: set[Expression] = set()
    for node in nodes:
        if node.name in ("t", *states) or not varying.isdisjoint(node.parts):
            varying.add(node)
    for_values = set(steps(outputs))
    setup, values, slopes = list[Expression](), list[Expression](), list[Expression]()
    for node in nodes:
        if node.parts:
            (setup if node not in varying else values if node in for_values else slopes).append(node)
    return setup, values, slopes


def _assemble(
    kind: int,
    rows: Sequence[Sequence[Expression]],
    parameters: tuple[str, ...],
    states: tuple[str, ...],
    logs: list[bool],
) -> Tape:
    nodes = steps(root for row in rows for root in row)
    setup, values, slopes = _three_runs(nodes, [row[VALUE] for row in rows], states)
    inputs = [variable(name) for name in ("t", "t0", *parameters, *states)]
    order = [*inputs, *(node for node in nodes if node.op == "number"), *setup, *values, *slopes]
    register = {node: index for index, node in enumerate(order)}

    code = []
    for node in (*setup, *values, *slopes):
        plain = apply("*", node.parts[0], node.parts[0]) if node.op == "^" and node.parts[1] is TWO else node
        code.append((_CODES[plain.op], register[node], register[plain.parts[0]], register[plain.parts[-1]]))
    wiring = np.array([[register[root] for root in row] for row in rows], dtype=np.int64)
    wiring[:, IS_LOG] = logs
    marks = np.array([len(setup), len(setup) + len(values), len(parameters), kind], dtype=np.int64)
    registers = np.array([node.value for node in order])
    return Tape(np.array(code, dtype=np.int64).reshape(-1, 4), wiring, marks, registers)
