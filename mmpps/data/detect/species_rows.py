"""A table with a row for each species, as one with a column for each."""

from collections import Counter
from dataclasses import replace

from mmpps.data import vocabulary as names
from mmpps.data.detect.column_profile import profile_columns
from mmpps.data.detect.layout import Layout
from mmpps.data.options import Names, ReadOptions
from mmpps.data.table import Row, Table
from mmpps.words import tr

_MOST_SPECIES = 100


def _wished(*wishes: Names) -> set[str]:
    given = [name for wish in wishes for name in ((wish,) if isinstance(wish, str) else wish or ())]
    return {names.fold(piece.strip()) for name in given for piece in name.split(",")}


def spread_species(layout: Layout, options: ReadOptions) -> Layout:
    """Spreads a species column that holds an enemy, or that holds the pest that the user named.

    Any other species column is left to part the table into groups.
    """
    table = layout.table
    if not any(map(names.SPECIES.names, table.header)):
        return layout
    columns = profile_columns(table)
    species = next(column for column in columns if names.SPECIES.names(column.header))
    counts = [c for c in columns if c.content == "number" and names.AMOUNT.names(c.subject)]
    labels = list(dict.fromkeys(text.strip() for text in species.tally))
    wished = _wished(options.prey, options.predator, options.group)
    if len(counts) != 1 or not 1 < len(labels) <= _MOST_SPECIES:
        return layout
    if wished & {names.fold(species.title), names.fold(counts[0].title)}:
        return layout
    if not any(names.ENEMY.within(label) or names.fold(label) in wished for label in labels):
        return layout
    if any(
        count.strip() and not label.strip()
        for count, label in zip(counts[0].texts, species.texts, strict=True)
    ):
        return layout

    # What tells one sample from another; a column that varies with the species would part its rows.
    keys = [
        c.index
        for c in columns
        if c not in (species, counts[0]) and not c.is_serial and not names.NOTES.within(c.header)
    ]
    seen: Counter[tuple[Row, str]] = Counter()
    samples: dict[tuple[Row, int], dict[str, str]] = {}
    for row in table.rows:
        if label := row[species.index].strip():
            key = tuple(row[at] for at in keys)
            seen[key, label] += 1
            samples.setdefault((key, seen[key, label]), {})[label] = row[counts[0].index]
    rows = tuple((*key, *(found.get(label, "") for label in labels)) for (key, _), found in samples.items())
    note = tr("Each species was given a column of its own.")
    header = (*(table.header[at] for at in keys), *labels)
    return replace(layout, table=Table(header, rows), rearranged=True, notes=(*layout.notes, note))
