"""A table with a row for each species, as one with a column for each."""

from collections import Counter, defaultdict
from dataclasses import replace

from mmpps.data import event_words, vocabulary
from mmpps.data.detect.column_profile import ColumnProfile, profile_columns
from mmpps.data.detect.layout import Layout
from mmpps.data.options import Names, ReadOptions
from mmpps.data.table import Row, Table
from mmpps.words import tr

_MOST_SPECIES = 100
"""More labels than this are not spread into columns. A judgement."""


def _wished(*wishes: Names) -> set[str]:
    given = [name for wish in wishes for name in ((wish,) if isinstance(wish, str) else wish or ())]
    return {vocabulary.fold(piece.strip()) for name in given for piece in name.split(",")}


def spread_species(layout: Layout, options: ReadOptions) -> Layout:
    """Spreads a species column that holds an enemy, or that holds the pest that `options` name.

    Any other species column is left to part the table into groups.
    """
    if not any(map(vocabulary.SPECIES.matches, layout.table.header)):
        return layout
    columns = profile_columns(layout.table)
    species = next(column for column in columns if vocabulary.SPECIES.matches(column.header))
    counts = [c for c in columns if c.content == "number" and vocabulary.AMOUNT.matches(c.subject)]
    if len(counts) != 1 or not _should_spread(species, counts[0], options):
        return layout
    notes = (*layout.notes, tr("Each species was given a column of its own."))
    return replace(
        layout, table=_spread(layout.table, columns, species, counts[0]), rearranged=True, notes=notes
    )


def _labels(species: ColumnProfile) -> list[str]:
    return list(dict.fromkeys(text.strip() for text in species.tally))


def _should_spread(species: ColumnProfile, count: ColumnProfile, options: ReadOptions) -> bool:
    labels, wished = _labels(species), _wished(options.prey, options.predator, options.group)
    if not 1 < len(labels) <= _MOST_SPECIES or wished & {vocabulary.fold(c.title) for c in (species, count)}:
        return False
    if not any(vocabulary.ENEMY.within(label) or vocabulary.fold(label) in wished for label in labels):
        return False
    # A count with no species would be lost.
    return not any(
        text.strip() and not label.strip() for text, label in zip(count.texts, species.texts, strict=True)
    )


def _tells_of_events(column: ColumnProfile) -> bool:
    """A column that is filled throughout is a trial's treatment, which tells one sample from another."""
    sparse = column.tally.total() < len(column.texts) and not vocabulary.GROUP.within(column.header)
    return event_words.REMARKS.matches(column.header) or (
        sparse and bool(event_words.column_kind(column.header))
    )


def _spread(
    table: Table, columns: list[ColumnProfile], species: ColumnProfile, count: ColumnProfile
) -> Table:
    # What tells one sample from another; a column that varies with the species would part its rows.
    keys = [
        c.index
        for c in columns
        if c not in (species, count) and not c.is_serial and not vocabulary.NOTES.within(c.header)
    ]
    # An event is written beside one of a sample's species.
    told = [c.index for c in columns if _tells_of_events(c) and c not in (species, count)]
    keys = [at for at in keys if at not in told]
    events: dict[tuple[Row, int], dict[int, str]] = defaultdict(dict)
    seen: Counter[tuple[Row, str]] = Counter()
    samples: dict[tuple[Row, int], dict[str, str]] = {}
    for row in table.rows:
        if label := row[species.index].strip():
            key = tuple(row[at] for at in keys)
            seen[key, label] += 1
            samples.setdefault((key, seen[key, label]), {})[label] = row[count.index]
            events[key, seen[key, label]].update((at, row[at]) for at in told if row[at].strip())
    labels = _labels(species)
    rows = tuple(
        (
            *sample[0],
            *(found.get(label, "") for label in labels),
            *(events[sample].get(at, "") for at in told),
        )
        for sample, found in samples.items()
    )
    return Table((*(table.header[at] for at in keys), *labels, *(table.header[at] for at in told)), rows)
