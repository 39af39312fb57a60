"""The notes of a reading that may change the answer."""

from collections.abc import Iterable


class Alert(str):
    """A note that may change the answer, and so is shown before the routine ones, and apart from them."""

    __slots__ = ()


def alerts_first(notes: Iterable[str]) -> tuple[str, ...]:
    """The `notes`, with the alerts before the others, and otherwise in their order."""
    return tuple(sorted(notes, key=lambda note: not isinstance(note, Alert)))


def alerts_in(notes: Iterable[str]) -> tuple[str, ...]:
    """Those of the `notes` that are alerts."""
    return tuple(note for note in notes if isinstance(note, Alert))


def reworded(note: str, text: str) -> str:
    """`text`, as an alert if `note` is one."""
    return Alert(text) if isinstance(note, Alert) else text
