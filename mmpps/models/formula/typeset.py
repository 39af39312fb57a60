"""Formulas written out: as plain text that reads back, and as the HTML that Qt and browsers both draw."""

import re
from collections.abc import Mapping
from html import escape

from mmpps.models.declaration import Model
from mmpps.models.formula.expression import Expression, steps, substitute, variable
from mmpps.models.formula.parser import parse

_GREEK = dict(
    zip(
        (
            "alpha",
            "beta",
            "gamma",
            "delta",
            "epsilon",
            "theta",
            "kappa",
            "lambda",
            "mu",
            "rho",
            "sigma",
            "tau",
        ),
        "αβγδεθκλμρστ",
        strict=True,
    )
)
_SUBSCRIPT = re.compile(r"(.+?)(?:_(.+)|([0-9]+|max|min))?")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 2, "^": 3}


def _split(name: str) -> tuple[str, str]:
    match = _SUBSCRIPT.fullmatch(name)
    stem, subscript = (match[1], match[2] or match[3] or "") if match else (name, "")
    return _GREEK.get(stem, stem), subscript


def symbol(name: str) -> str:
    """A parameter's name as plain text for people: γ₁, x₀, Nmax."""
    stem, subscript = _split(name)
    return stem + subscript.translate(_LOWERED) if subscript.isdigit() else _GREEK.get(name, name)


def symbol_html(name: str) -> str:
    """A parameter's name as HTML, in italics and with its subscript."""
    stem, subscript = _split(name)
    # Greek stays upright: an italic α is all but an italic a.
    letter = f"<i>{escape(stem)}</i>" if stem.isascii() else escape(stem)
    return letter + (f"<sub>{escape(subscript)}</sub>" if subscript else "")


def _operands(node: Expression, texts: dict[Expression, str]) -> list[str]:
    """The parts of `node`, in brackets where they need them."""
    level = _BINDING.get(node.op, 0)
    written = []
    for side, part in enumerate(node.parts):
        inner = 2 if part.op == "number" and part.value < 0 else _BINDING.get(part.op, 9)
        signed = part.op == "neg" or (part.op == "number" and part.value < 0)
        tight = node.op == "^" or (side == 1 and node.op in ("-", "/"))
        needed = level and (inner < level or (inner == level and tight) or (signed and side == 1))
        written.append(f"({texts[part]})" if needed else texts[part])
    return written


def _digits(value: float) -> str:
    return "pi" if value == parse("pi").value else repr(value).removesuffix(".0")


def plain(root: Expression) -> str:
    """An expression as text that the parser reads back."""
    texts: dict[Expression, str] = {}
    for node in steps([root]):
        parts = _operands(node, texts)
        if not parts:
            texts[node] = node.name or _digits(node.value)
        elif len(parts) == 2:
            texts[node] = (f" {node.op} " if node.op in "+-" else node.op).join(parts)
        else:
            texts[node] = f"-{parts[0]}" if node.op == "neg" else f"{node.op}({parts[0]})"
    return texts[root]


def html(root: Expression, written: Mapping[str, str] | None = None) -> str:
    """An expression typeset as HTML. `written` holds the HTML of any names that are not to be their plain symbols."""
    texts: dict[Expression, str] = {}
    for node in steps([root]):
        parts = _operands(node, texts)
        first, last = (texts[node.parts[0]], texts[node.parts[-1]]) if parts else ("", "")
        if written and node.name in written:
            text = written[node.name]
        elif not parts:
            text = symbol_html(node.name) if node.name else _digits(node.value).replace("pi", "π")
        elif node.op == "^" and "<sup>" in last:
            text = "^".join(parts)
        elif node.op == "^" and node.parts[0].op in ("sech", "sin", "cos", "tanh") and last.isdigit():
            text = first.replace("(", f"<sup>{last}</sup>(", 1)
        elif node.op == "^":
            text = (
                f"({first})<sup>{last}</sup>" if first.endswith("</sup>") else f"{parts[0]}<sup>{last}</sup>"
            )
        elif node.op == "exp" and "<su" not in first:
            text = f"<i>e</i><sup>{first}</sup>"
        elif len(parts) == 2:
            text = {"+": " + ", "-": " − ", "*": "·", "/": "/"}[node.op].join(parts)
        else:
            text = f"−{parts[0]}" if node.op == "neg" else f"{node.op.replace('sqrt', '√')}({first})"
        texts[node] = text
    return texts[root]


def equations(model: Model) -> list[str]:
    """What is fitted, a line an equation, as plain text."""
    if model.curve:
        return [f"{model.symbol}(t) = {plain(parse(model.curve))}"]
    if model.discrete:
        now = {state.name: variable(f"{state.name}(t)") for state in model.states}
        return [f"{state.name}(t+1) = {plain(substitute(parse(state.rate), now))}" for state in model.states]
    return [f"d{state.name}/dt = {plain(parse(state.rate))}" for state in model.states]


def equations_html(model: Model) -> list[str]:
    """`equations`, typeset as HTML."""
    if model.curve:
        return [f"{symbol_html(model.symbol)}(<i>t</i>) = {html(parse(model.curve))}"]
    if model.discrete:
        now = {state.name: f"{symbol_html(state.name)}(<i>t</i>)" for state in model.states}
        return [
            f"{symbol_html(state.name)}(<i>t</i> + 1) = {html(parse(state.rate), now)}"
            for state in model.states
        ]
    return [f"d{symbol_html(state.name)}/d<i>t</i> = {html(parse(state.rate))}" for state in model.states]
