"""Groups whose names differ only as a slip of the hand would make them: NE-01 and NE-O1, or North and north."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from mmpps.data.dataset import Dataset
from mmpps.data.findings import quoted, some
from mmpps.data.labels import label_codes, label_key
from mmpps.data.roles import Question
from mmpps.words import tr

_LETTERS_LIKE_DIGITS = str.maketrans("oil", "011")


def _shape(name: str) -> str:
    """What is left of a name without case, marks and leading zeros, and with O, I and l beside a digit as digits."""
    text = re.sub(
        r"(?<=\d)[oil]|[oil](?=\d)", lambda m: m[0].translate(_LETTERS_LIKE_DIGITS), label_key(name)
    )
    # A mark between digits stays, as 1-11 is not 11-1; and so do signs, as N+ is not N-.
    text = re.sub(r"(?<=\D)[ _.]+|[ _.]+(?!\d)|(?<=[^\W\d])-(?=\w)|(?<=\w)-(?=[^\W\d])", "", text)
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", text)


def _differ_in_letters(a: str, b: str) -> bool:
    """As 4I and 4L do, which are two fields, though either looks like 41."""
    one, other = (Counter(filter(str.isalpha, label_key(name))) for name in (a, b))
    return bool(one - other and other - one)


def _spellings(dataset: Dataset) -> dict[int, dict[str, str]]:
    """By group column, the first spelling of each name that has another.

    Two that are both there at most of the same times are different fields.
    """
    row_times, found = dataset.extraction.row_times, {}
    if row_times is None:
        return {}
    for at in dataset.having("group"):
        codes, names = label_codes(dataset.table.column(at))
        firsts: dict[str, int] = {}
        others = {}
        for code, name in enumerate(names):
            if name and (first := firsts.setdefault(_shape(name), code)) != code:
                if _differ_in_letters(name, names[first]):
                    continue
                a, b = (np.unique(row_times.values[codes == one]) for one in (first, code))
                if 2 * len(np.intersect1d(a, b)) <= max(len(a), len(b)):
                    others[name] = names[first]
        if others:
            found[at] = others
    return found


def _pairs(spellings: dict[int, dict[str, str]]) -> str:
    pairs = [f"{quoted(first)} = {quoted(name)}" for own in spellings.values() for name, first in own.items()]
    return some(pairs, 3)


def doubt_about_names(dataset: Dataset) -> Question | None:
    """Whether groups with almost the same name are one, if there are any."""
    if not (spellings := _spellings(dataset)):
        return None
    return Question(
        tr("Some groups have almost the same name, and may be one: {pairs}.", pairs=_pairs(spellings)),
        "similar_names",
        tr("They were kept apart. Say which with --similar-names same or --similar-names different."),
        ((tr("They are the same"), "same"), (tr("They are different"), "different")),
    )


def with_similar_names_joined(dataset: Dataset) -> Dataset:
    """With each name in a group column spelt as it is where it first appears."""
    if not (spellings := _spellings(dataset)):
        return dataset
    rows = dataset.table.rows
    for at, others in spellings.items():
        codes, names = label_codes(dataset.table.column(at))
        joined = [others.get(name, name) for name in names]
        rows = tuple(
            (*row[:at], joined[code], *row[at + 1 :]) for row, code in zip(rows, codes.tolist(), strict=True)
        )
    note = tr("Groups with almost the same name were joined: {pairs}.", pairs=_pairs(spellings))
    return replace(
        dataset, table=replace(dataset.table, rows=rows), import_notes=(*dataset.import_notes, note)
    )
