"""Columns of labels, such as the names of fields."""

import unicodedata
from collections.abc import Container, Iterable

import numpy as np

from mmpps.arrays import Ints
from mmpps.data.vocabulary import fold

_DITTO = {"-do-", "- do -", "ditto", "idem", '"', "''", "”", "〃"}


def carried_on(texts: Iterable[str], marks: Container[str]) -> list[str]:
    """`texts`, with each one that is among the `marks` replaced by the text before it."""
    carried: list[str] = []
    for text in texts:
        carried.append(carried[-1] if carried and text in marks else text)
    return carried


def filled_down(texts: list[str]) -> list[str]:
    """With each label repeated down the blanks under it, if labels were written only where they change."""
    if dittos := {text for text in set(texts) if text.strip().lower() in _DITTO}:
        texts = carried_on(texts, dittos)
    if all(map(str.strip, set(texts))):
        return texts
    last, filled = "", []
    for text in texts:
        if text.strip() and text == last:
            return texts
        last = text if text.strip() else last
        filled.append(last)
    return filled


def _label(text: str) -> str:
    """Labels that look the same are the same, however their accents and spaces were typed."""
    visible = unicodedata.normalize("NFC", text).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(visible.split())


def label_key(text: str) -> str:
    """What is compared when a label is looked up: it has no case, accents or extra spaces."""
    return fold(_label(text))


def label_codes(texts: list[str]) -> tuple[Ints, list[str]]:
    """A number for each row's label, and the labels, in the order in which they first appear."""
    texts = filled_down(texts)
    labels: dict[str, int] = {}
    codes = {text: labels.setdefault(_label(text), len(labels)) for text in dict.fromkeys(texts)}
    return np.array([codes[text] for text in texts], dtype=np.int64), list(labels)


def joint_codes(*columns: Ints) -> Ints:
    """For each row, one number from 0 for its combination of the codes in `columns`, which are of one length."""
    combined = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        combined = np.unique(combined * (int(column.max(initial=0)) + 1) + column, return_inverse=True)[1]
    return combined
