"""A table with a row for each species, as one with a column for each."""

from collections import Counter, defaultdict
from fnmatch import fnmatchcase
from itertools import product

from mmpps.data import cells, event_words, vocabulary
from mmpps.data.detect.assignment import Assignment, measurement_columns
from mmpps.data.detect.column_families import family_kind
from mmpps.data.detect.column_profile import SAMPLE_ROWS, ColumnProfile, profile_columns
from mmpps.data.detect.layout import Layout
from mmpps.data.findings import row_numbers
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
    table, wished = layout.table, _wished(options.prey, options.predator, options.group)
    unknown = _wished(options.prey) - {vocabulary.fold(table.title(at)) for at in range(table.width)}
    columns = [column for column in profile_columns(table) if column.index not in layout.beside]
    species = next((column for column in columns if _names_species(column, unknown)), None)
    counts = _count_columns(table, columns) if species else []
    if not species or not counts or not _should_spread(species, counts, wished):
        return layout
    dropped = {*layout.summaries}
    if not options.table_rows:
        dropped -= {*layout.rows_numbered(options.keep, options)}
        dropped |= {*layout.rows_numbered(options.leave_out, options)}
    notes = [*layout.notes, tr("Each species was given a column of its own.")]
    if dropped:
        notes.append(tr("Left out: {rows}.", rows=row_numbers(table, sorted(dropped))))
    spread = _spread(table.without_rows(dropped), columns, species, counts)
    return Layout(
        spread,
        layout.header_row,
        layout.across,
        layout.title,
        tuple(notes),
        rearranged=True,
        rows_became_columns=True,
    )


def _names_species(column: ColumnProfile, pests: set[str]) -> bool:
    """By its header; or by holding one of the `pests` that the user named, or both a known pest and an enemy."""
    if vocabulary.SPECIES.matches(column.header):
        return True
    labels = {text.strip() for text in column.texts[:SAMPLE_ROWS]}
    if len(labels) > _MOST_SPECIES or any(map(cells.is_number, labels)):
        return False
    if pests & set(map(vocabulary.fold, labels)):
        return True
    # "Aphids" and "Aphids with ladybirds" are treatments.
    kinds = {(vocabulary.PEST.within(label), vocabulary.ENEMY.within(label)) for label in labels}
    treatments = vocabulary.TRAIT.within(column.header) or event_words.REMARKS.within(column.header)
    return (
        {(True, False), (False, True)} <= kinds
        and (True, True) not in kinds
        and "" not in labels
        and not treatments
    )


def _count_columns(table: Table, columns: list[ColumnProfile]) -> list[ColumnProfile]:
    """The one column of counts, or several that are replicates; none if that is not plain."""
    numbers = measurement_columns(Assignment(table, columns, ReadOptions()))
    members = [column for column in numbers if not vocabulary.SUMMARY.within(column.header)]
    if family_kind(members) == "replicates":
        return members
    amounts = [c for c in columns if c.content == "number" and vocabulary.AMOUNT.matches(c.subject)]
    return found if len(found := amounts or numbers) == 1 else []


def _labels(species: ColumnProfile) -> list[str]:
    return list(dict.fromkeys(text.strip() for text in species.tally))


def _should_spread(species: ColumnProfile, counts: list[ColumnProfile], wished: set[str]) -> bool:
    labels = _labels(species)
    if not 1 < len(labels) <= _MOST_SPECIES or wished & {
        vocabulary.fold(c.title) for c in (species, *counts)
    }:
        return False
    if any("*" in name and fnmatchcase(vocabulary.fold(counts[0].title), name) for name in wished):
        return False
    if not any(vocabulary.ENEMY.within(label) or vocabulary.fold(label) in wished for label in labels):
        return False
    # A count with no species would be lost.
    return not any(
        text.strip() and not label.strip()
        for count in counts
        for text, label in zip(count.texts, species.texts, strict=True)
    )


def _tells_of_events(column: ColumnProfile) -> bool:
    """A column that is filled throughout is a trial's treatment, which tells one sample from another."""
    sparse = column.tally.total() < len(column.texts) and not vocabulary.GROUP.within(column.header)
    return event_words.REMARKS.matches(column.header) or (
        sparse and bool(event_words.column_kind(column.header))
    )


def _spread(
    table: Table, columns: list[ColumnProfile], species: ColumnProfile, counts: list[ColumnProfile]
) -> Table:
    """A column for each species, and a row for each sample. Each of several `counts` is a sample."""
    # What tells one sample from another; a column that varies with the species would part its rows.
    keys = [
        c.index
        for c in columns
        if c not in (species, *counts)
        and not (c.is_serial or vocabulary.NOTES.within(c.header))
        and not (len(counts) > 1 and vocabulary.SUMMARY.within(c.header))
    ]
    # An event is written beside one of a sample's species.
    told = [c.index for c in columns if _tells_of_events(c) and c not in (species, *counts)]
    keys = [at for at in keys if at not in told]
    events: dict[tuple[Row, int], dict[int, str]] = defaultdict(dict)
    seen: Counter[tuple[Row, str]] = Counter()
    samples: dict[tuple[Row, int], dict[str, str]] = {}
    for row, count in product(table.rows, counts):
        if label := row[species.index].strip():
            key = (*(row[at] for at in keys), *([count.title] if len(counts) > 1 else []))
            seen[key, label] += 1
            samples.setdefault((key, seen[key, label]), {})[label] = row[count.index]
            events[key, seen[key, label]].update((at, row[at]) for at in told if row[at].strip())
    labels = [label for label in _labels(species) if any(label in found for found in samples.values())]
    rows = tuple(
        (
            *sample[0],
            *(found.get(label, "") for label in labels),
            *(events[sample].get(at, "") for at in told),
        )
        for sample, found in samples.items()
    )
    # The header of the replicates is not translated: the vocabulary must know it.
    header = [table.header[at] for at in keys] + (["Sample"] if len(counts) > 1 else [])
    return Table((*header, *labels, *(table.header[at] for at in told)), rows)
