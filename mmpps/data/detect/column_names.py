"""The columns that a user means by a header, a number or a pattern."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from mmpps.data import cells, vocabulary
from mmpps.data.findings import quoted, some
from mmpps.data.labels import label_key
from mmpps.data.options import Names
from mmpps.data.table import Row, Table
from mmpps.errors import InputError
from mmpps.words import tr


def find_columns(table: Table, wanted: Names, header_rows: Sequence[Row] = ()) -> list[int] | None:
    """The indices of the columns that the user `wanted`; None if the choice was left to the reader.

    If the header was joined from several `header_rows`, a name in any of them means the columns under it.
    Raises `InputError` for a name that no column has, or that several have.
    """
    if wanted is None:
        return None
    found: list[int] = []
    for name in (wanted,) if isinstance(wanted, str) else wanted:
        whole = _matches(table, name) or _under(header_rows, name)
        if whole or name.strip().lower() in ("none", ""):
            found += whole
            continue
        for piece in name.split(","):
            if not (matches := _matches(table, piece) or _under(header_rows, piece)):
                there = some([quoted(table.title(index)) for index in range(table.width)], 25)
                raise InputError(
                    tr(
                        "There is no column {name}. The columns are {columns}.",
                        name=quoted(piece),
                        columns=there,
                    )
                )
            found += matches
    return list(dict.fromkeys(found))


def _under(header_rows: Sequence[Row], name: str) -> list[int]:
    key = label_key(name)
    return sorted(
        {at for row in header_rows for at, text in enumerate(row) if key and label_key(text) == key}
    )


def _matches(table: Table, name: str) -> list[int]:
    name = " ".join(name.split())
    titles = [table.title(index) for index in range(table.width)]
    folded = [vocabulary.fold(cells.tidy(title)) for title in titles]
    for candidates, key in ((titles, name), (folded, vocabulary.fold(cells.tidy(name)))):
        found = [index for index, title in enumerate(candidates) if title == key]
        if len(found) > 1:
            numbers = some([f"#{index + 1}" for index in found])
            raise InputError(
                tr(
                    "Several columns are called {name}. Choose by number: {numbers}.",
                    name=quoted(name),
                    numbers=numbers,
                )
            )
        if found:
            return found
    if (number := re.fullmatch(r"#?(\d{1,5})", name)) and 1 <= int(number[1]) <= table.width:
        return [int(number[1]) - 1]
    if "*" in name and "," not in name:
        return [index for index, title in enumerate(folded) if fnmatchcase(title, vocabulary.fold(name))]
    return []
