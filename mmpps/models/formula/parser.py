"""Reads a formula against a whitelist: numbers, names, + - * / ^, brackets and known functions."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from mmpps.errors import InputError
from mmpps.models.formula.expression import Expression, apply, constant, derivative, variable
from mmpps.words import tr

MAX_LENGTH = 1000
MAX_NESTING = 30

_PLAIN = ("exp", "ln", "log10", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "sech", "abs")
FUNCTIONS = {name: name for name in _PLAIN} | {"log": "ln", "arctan": "atan"}
_CLOSERS = {"(": ")", "[": "]"}
_SIGNS = {"**": "^", "·": "*", "×": "*", "−": "-", "÷": "/"}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[A-Za-zα-ωΑ-Ω][A-Za-zα-ωΑ-Ω0-9_]*)|(?P<sign>\*\*|[-+*/^()\[\]·×−÷])|(?P<other>\S)"
)


class FormulaError(InputError):
    """A formula that cannot be read. `position` counts its characters from 0."""

    def __init__(self, problem: str, position: int) -> None:
        super().__init__(tr("In the formula, at character {at}: {problem}", at=position + 1, problem=problem))
        self.position = position


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


@lru_cache(maxsize=1024)
def parse(text: str) -> Expression:
    """A formula of the program's own, or one that has passed `parse_typed`.

    It may use slope(…), the derivative in t.
    """
    return _Parser(text, 0, 2 * MAX_NESTING, own=True).whole()


def parse_typed(text: str, offset: int = 0) -> Expression:
    """A user's formula, which starts `offset` characters into what was typed."""
    return _Parser(text, offset, MAX_NESTING, own=False).whole()


def _tokens(text: str, offset: int) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        found, position = match.group(), offset + match.start()
        if found == ",":
            raise FormulaError(tr("a comma is not allowed. Write decimals with a point."), position)
        if match.lastgroup == "other":
            raise FormulaError(tr("“{text}” is not arithmetic.", text=found), position)
        yield _Token(match.lastgroup or "", _SIGNS.get(found, found), position)
    yield _Token("end", "", offset + len(text.rstrip()))


class _Parser:
    """Recursive descent. The tree is kept as written, not simplified, so that it can be typeset."""

    def __init__(self, text: str, offset: int, nesting: int, *, own: bool) -> None:
        self._tokens = _tokens(text, offset)
        self._next = next(self._tokens)
        self._room = nesting + 1
        self._own = own
        # In e^(b*t), as papers print it, e is Euler's number; if it stands anywhere else, it is a parameter.
        self._euler = not own and not re.search(r"(?<![\w.])e(?!\w|\s*(?:\^|\*\*))", text)

    def whole(self) -> Expression:
        result = self._sum()
        self._expect("", tr("this bracket was never opened."))
        return result

    def _take(self) -> _Token:
        token, self._next = self._next, next(self._tokens, self._next)
        return token

    def _expect(self, closer: str, problem: str) -> None:
        token = self._next
        if token.text == closer:
            self._take()
        elif token.kind in ("name", "number") or token.text in _CLOSERS:
            raise FormulaError(
                tr("a sign such as * is missing before “{text}”.", text=token.text), token.position
            )
        else:
            raise FormulaError(problem, token.position)

    def _sum(self) -> Expression:
        result = self._product()
        while self._next.text in ("+", "-"):
            result = apply(self._take().text, result, self._product())
        return result

    def _product(self) -> Expression:
        result = self._signed()
        while self._next.text in ("*", "/"):
            result = apply(self._take().text, result, self._signed())
        return result

    def _signed(self) -> Expression:
        self._room -= 1
        if self._room < 0:
            problem = tr("it is nested more than {limit} deep.", limit=MAX_NESTING)
            raise FormulaError(problem, self._next.position)
        if self._next.text in ("+", "-"):
            result = apply("neg", self._signed()) if self._take().text == "-" else self._signed()
        else:
            result = self._atom()
            if self._next.text == "^":
                self._take()
                power, natural = self._signed(), self._euler and result.name == "e"
                result = apply("exp", power) if natural else apply("^", result, power)
        self._room += 1
        return result

    def _atom(self) -> Expression:
        token = self._take()
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise FormulaError(tr("this number is too large."), token.position)
            return constant(float(token.text))
        if token.kind == "name":
            return self._named(token)
        if token.text in _CLOSERS:
            inside = self._sum()
            self._expect(_CLOSERS[token.text], tr("“{text}” is missing.", text=_CLOSERS[token.text]))
            return inside
        raise FormulaError(tr("a number, a name or a bracket is missing here."), token.position)

    def _named(self, token: _Token) -> Expression:
        called = self._next.text in _CLOSERS
        function = FUNCTIONS.get(token.text.lower())
        if function and called:
            return apply(function, self._atom())
        if function:
            raise FormulaError(tr("write {name}(…), with brackets.", name=token.text), token.position)
        if called and self._own and token.text == "slope":
            return derivative(self._atom(), "t")
        if called:
            problem = tr(
                "“{name}” is not a known function. To multiply, write *. The functions are {known}.",
                name=token.text,
                known=", ".join(FUNCTIONS),
            )
            raise FormulaError(problem, token.position)
        return constant(math.pi) if token.text in ("pi", "π") else variable(token.text)
