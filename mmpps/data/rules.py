"""Choices that are made by a list of rules, the surest first."""

from collections.abc import Callable, Iterable
from typing import TypeVar

_Evidence = TypeVar("_Evidence")
_Answer = TypeVar("_Answer")


def first_answer(
    rules: Iterable[Callable[[_Evidence], _Answer | None]], evidence: _Evidence
) -> _Answer | None:
    """The answer of the first of `rules` that applies to `evidence`; None if none does.

    A rule that does not apply changes nothing, and gives None. Any other value, even False, is an answer.
    """
    for rule in rules:
        if (answer := rule(evidence)) is not None:
            return answer
    return None
