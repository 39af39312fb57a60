"""Arithmetic as a graph: building it, its exact derivatives, and its value on arrays.

Equal subexpressions are one object, so that each is computed once. Nothing here recurses, because
second derivatives of a long formula are deep.
"""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from mmpps.arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class Expression:
    """An operation on `parts`, a "number" with a `value`, or a "name"."""

    op: str
    parts: tuple["Expression", ...] = ()
    value: float = 0.0
    name: str = ""

    def __add__(self, other: "Expression") -> "Expression":
        return other if self is ZERO else self if other is ZERO else _folded("+", self, other)

    def __sub__(self, other: "Expression") -> "Expression":
        return -other if self is ZERO else self if other is ZERO else _folded("-", self, other)

    def __mul__(self, other: "Expression") -> "Expression":
        if self is ZERO or other is ZERO:
            return ZERO
        if self is MINUS_ONE or other is MINUS_ONE:
            return -(other if self is MINUS_ONE else self)
        return other if self is ONE else self if other is ONE else _folded("*", self, other)

    def __truediv__(self, other: "Expression") -> "Expression":
        return self if self is ZERO or other is ONE else _folded("/", self, other)

    def __pow__(self, other: "Expression") -> "Expression":
        return self if other is ONE else ONE if other is ZERO else _folded("^", self, other)

    def __neg__(self) -> "Expression":
        return self.parts[0] if self.op == "neg" else _folded("neg", self)


_known: WeakValueDictionary[tuple[object, ...], Expression] = WeakValueDictionary()
# Its setdefault is not atomic, and a tape relies on there being one object for each name.
_known_lock = threading.Lock()


def apply(op: str, *parts: Expression, value: float = 0.0, name: str = "") -> Expression:
    """The one expression for the operation `op` on `parts`; or for a "number" with `value`, or a "name" with `name`."""
    with _known_lock:
        return _known.setdefault((op, value, name, *map(id, parts)), Expression(op, parts, value, name))


def constant(value: float) -> Expression:
    """The expression that is this number."""
    return apply("number", value=float(value) + 0.0)


def variable(name: str) -> Expression:
    """The expression that is this name."""
    return apply("name", name=name)


def _folded(op: str, *parts: Expression) -> Expression:
    if all(part.op == "number" for part in parts):
        with np.errstate(all="ignore"):
            return constant(OPERATIONS[op](*(part.value for part in parts)))
    return apply(op, *parts)


ZERO, ONE, TWO, MINUS_ONE = constant(0), constant(1), constant(2), constant(-1)

# The order is that of the kernel's operation codes.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "*": np.multiply,
    "+": np.add,
    "-": np.subtract,
    "/": np.divide,
    "neg": np.negative,
    "exp": np.exp,
    "^": np.power,
    "sech": lambda u: 1 / np.cosh(u),
    "tanh": np.tanh,
    "ln": np.log,
    "xlog": lambda u, v: np.where(u == 0, 0.0, u * np.log(v)),  # u·ln v, so that 0^D has a derivative in D
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "abs": np.abs,
    "sign": np.sign,
    "log10": np.log10,
}

# The slope of f = function(u).
_SLOPES: dict[str, Callable[[Expression, Expression], Expression]] = {
    "neg": lambda u, f: MINUS_ONE,
    "exp": lambda u, f: f,
    "sech": lambda u, f: -(f * apply("tanh", u)),
    "tanh": lambda u, f: apply("sech", u) ** TWO,
    "ln": lambda u, f: ONE / u,
    "sqrt": lambda u, f: constant(0.5) / f,
    "sin": lambda u, f: apply("cos", u),
    "cos": lambda u, f: -apply("sin", u),
    "tan": lambda u, f: ONE + f * f,
    "atan": lambda u, f: ONE / (ONE + u * u),
    "sinh": lambda u, f: apply("cosh", u),
    "cosh": lambda u, f: apply("sinh", u),
    "abs": lambda u, f: apply("sign", u),
    "sign": lambda u, f: ZERO,
    "log10": lambda u, f: constant(1 / np.log(10)) / u,
}


def steps(roots: Iterable[Expression]) -> list[Expression]:
    """Every subexpression once, each after its parts."""
    done: dict[Expression, None] = {}
    stack = list(roots)[::-1]
    while stack:
        if waiting := [part for part in stack[-1].parts if part not in done]:
            stack.extend(reversed(waiting))
        else:
            done[stack.pop()] = None
    return list(done)


def names(*roots: Expression) -> list[str]:
    """The names used, in reading order."""
    return [node.name for node in steps(roots) if node.op == "name"]


def substitute(root: Expression, given: Mapping[str, Expression]) -> Expression:
    """`root` with each name that is in `given` replaced by its expression there."""
    new: dict[Expression, Expression] = {}
    for node in steps([root]):
        new[node] = (
            apply(node.op, *map(new.__getitem__, node.parts)) if node.parts else given.get(node.name, node)
        )
    return new[root]


@lru_cache(maxsize=4096)
def derivative(root: Expression, name: str) -> Expression:
    """The exact partial derivative of `root` by the variable `name`."""
    slope: dict[Expression, Expression] = {}
    for node in steps([root]):
        if not node.parts:
            slope[node] = ONE if node.name == name else ZERO
            continue
        u, v = node.parts[0], node.parts[-1]
        du, dv = slope[u], slope[v]
        match node.op:
            case "+":
                slope[node] = du + dv
            case "-":
                slope[node] = du - dv
            case "*":
                slope[node] = du * v + u * dv
            case "/":
                slope[node] = (du - node * dv) / v
            case "^":
                slope[node] = v * u ** (v - ONE) * du + apply("xlog", node, u) * dv
            case "xlog":
                slope[node] = (ZERO if du is ZERO else apply("xlog", du, v)) + u / v * dv
            case _:
                slope[node] = _SLOPES[node.op](u, node) * du
    return slope[root]


def per_capita(root: Expression, name: str) -> Expression | None:
    """`root` divided by the variable `name`, if that is a factor of every term; else None."""
    share: dict[Expression, Expression | None] = {}
    for node in steps([root]):
        if node.parts:
            share[node] = _divided(node, name, share[node.parts[0]], share[node.parts[-1]])
        else:
            share[node] = ONE if node.name == name else None
    return share[root]


def _divided(
    node: Expression, name: str, left: Expression | None, right: Expression | None
) -> Expression | None:
    """`per_capita` of one operation, given those of its `left` and `right` parts."""
    u, v = node.parts[0], node.parts[-1]
    if node.op in ("+", "-") and left and right:
        return left + right if node.op == "+" else left - right
    if node.op == "*" and (left or right):
        return left * v if left else u * (right or ONE)
    if node.op == "/" and left:
        return left / v
    if node.op == "neg" and left:
        return -left
    if node.op == "^" and u.name == name and v.op == "number" and v.value >= 1:
        return u ** (v - ONE)
    return None


_cached_steps = lru_cache(maxsize=256)(steps)


def evaluate(roots: Sequence[Expression], given: Mapping[str, Floats | float]) -> list[Floats]:
    """The value of each root, broadcast over the arrays in `given`. Outside its domain it is NaN."""
    value: dict[Expression, Any] = {}
    with np.errstate(all="ignore"):
        for node in _cached_steps(tuple(roots)):
            if node.parts:
                value[node] = OPERATIONS[node.op](*map(value.__getitem__, node.parts))
            else:
                value[node] = given[node.name] if node.name else node.value
    zero = np.zeros(np.broadcast_shapes(*{np.shape(array) for array in given.values()}))
    return [value[root] + zero for root in roots]
