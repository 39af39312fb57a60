"""Parts a table's rows into series: by group, and by season."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from mmpps.arrays import Flags, Floats, Ints
from mmpps.data import vocabulary
from mmpps.data.findings import Findings, quoted
from mmpps.data.labels import joint_codes, label_codes
from mmpps.data.time.placement import RowTimes
from mmpps.data.time.season_breaks import off_season_month, seasons
from mmpps.words import day, tr

Keys = tuple[tuple[str, str], ...]
"""The (column, value) pairs that tell a series from the others."""


def group_rows(found: Findings, timed: Flags, counted: Flags) -> list[tuple[Keys, Ints]]:
    """The keys and rows of each group, in the order in which the groups first appear.

    `timed` and `counted` flag the rows that have a time and a count. Bad cells and notes go to `found`.
    """
    columns, rows = found.having("group", "season"), np.flatnonzero(timed)
    if not columns or not len(rows):
        return [((), rows)]
    titles = [found.table.title(index) for index in columns]
    coded = [label_codes(found.table.column(index)) for index in columns]
    for index, title, (codes, labels) in zip(columns, titles, coded, strict=True):
        if "" in labels:
            blank = (codes == labels.index("")) & counted & timed
            found.refuse(index, blank, tr("gives no group for the count beside it"))
        if len({vocabulary.fold(label).replace(" ", "").rstrip(".") for label in labels}) < len(labels):
            text = tr(
                "Column {column} has groups with almost the same name; check them.", column=quoted(title)
            )
            found.notes.append(text)
    joint = joint_codes(*(codes[rows] for codes, _ in coded))
    members = np.split(rows[np.argsort(joint, kind="stable")], np.cumsum(np.bincount(joint))[:-1])
    groups = []
    for held in sorted(members, key=lambda held: int(held[0])):
        key = [labels[codes[held[0]]] for codes, labels in coded]
        # A summary that is left out is no group, and nor is a row that is left out of a sheet that was turned.
        gone = not found.kept[held].any() and (found.table.sheet_rows or any(map(vocabulary.is_summary, key)))
        if all(key) and not gone:
            groups.append((tuple(zip(titles, key, strict=True)), held))
    return groups or [((), rows[:0])]


def group_traits(found: Findings, groups: list[tuple[Keys, Ints]]) -> list[Keys]:
    """For each group, its value in the unused columns, such as a treatment, that class whole groups."""
    traits: list[Keys] = [() for _ in groups]
    for index in found.having("") if len(groups) > 2 else ():
        header = found.table.header[index]
        if not vocabulary.TRAIT.matches(header):
            continue
        codes, labels = label_codes(found.table.column(index))
        held = [np.unique(codes[rows[found.kept[rows]]]) for _, rows in groups]
        if all(len(one) == 1 and labels[one[0]] for one in held):
            values = [labels[one[0]] for one in held]
            if 1 < len(set(values)) < len(groups):
                pairs = zip(traits, values, strict=True)
                traits = [(*known, (found.table.title(index), value)) for known, value in pairs]
    return traits


def common_labels(found: Findings, groups: Sequence[Ints]) -> list[list[str]]:
    """For each group of rows, the labels that all of them have in unused columns, such as their farm or station."""
    common: list[list[str]] = [[] for _ in groups]
    for index in found.having(""):
        if vocabulary.GROUP.within(found.table.header[index]):
            codes, labels = label_codes(found.table.column(index))
            for own, rows in zip(common, groups, strict=True):
                held = {labels[code] for code in np.unique(codes[rows])} - {""}
                own.extend(held if len(held) == 1 else ())
    return common


def pest_totals(found: Findings) -> Floats:
    """The sum of each row's pest counts; NaN where it has none."""
    totals = np.full(len(found.table.rows), np.nan)
    for index in found.having("pest"):
        counts = found.numbers(index)
        totals = np.where(np.isnan(totals), counts, totals + np.nan_to_num(counts))
    return totals


def split_seasons(
    found: Findings, row_times: RowTimes, groups: list[tuple[Keys, Ints]]
) -> list[tuple[Keys, Ints]]:
    """Each of the `groups`, parted at its long pauses, or at the yearly low of the counts if it runs on for years.

    Each season adds its name to the keys.
    """
    rows = np.flatnonzero(~np.isnan(row_times.values) & found.kept)
    month = off_season_month(
        row_times.ordinals(rows), pest_totals(Findings(found.table, found.columns))[rows]
    )
    return [season for group in groups for season in _season_rows(row_times, *group, month)]


def _season_rows(row_times: RowTimes, keys: Keys, rows: Ints, month: int | None) -> list[tuple[Keys, Ints]]:
    days = row_times.ordinals(rows)
    season = seasons(days, month)
    parts, used = [], set()
    for index in np.unique(season).tolist():
        first, last = (date.fromordinal(int(pick(days[season == index]))) for pick in (np.min, np.max))
        label = str(first.year) if first.year == last.year else f"{first.year}–{last.year % 100:02}"
        if label in used or row_times.yearless:
            label = day(first, year=not row_times.yearless)
        used.add(label)
        parts.append(((*keys, (tr("Season"), label)), rows[season == index]))
    return parts or [(keys, rows)]
