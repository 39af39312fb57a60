"""Turns a table whose time runs across into one whose time runs down.

`EXTENT_RULES` settle which columns hold times, each in turn. The first of `SHAPE_RULES` that applies makes the table.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from mmpps.data import cells, event_words, limits, vocabulary
from mmpps.data.alerts import Alert
from mmpps.data.detect.footer_rows import find_footer
from mmpps.data.detect.time_row import TimeRow
from mmpps.data.findings import numbered_rows, quoted, some
from mmpps.data.labels import carried_on, filled_down, label_key
from mmpps.data.remarks import read_entry, read_remark
from mmpps.data.rules import first_answer
from mmpps.data.table import Row, Table, filled_cells
from mmpps.data.time import dates
from mmpps.words import tr


@dataclass(frozen=True)
class WideTable:
    """A table whose times are in `header`, from column `start` to before `stop`.

    `subheader` is the row under the times, if it repeats a few labels such as R1, R2 or Aphids, Ladybirds; else it
    is empty. `above` is the row over the times, if any, and `below` are the rows after the headers, of which
    the first has the number `first_row` in its file.
    """

    above: Row
    header: Row
    subheader: Row
    below: list[Row]
    start: int
    stop: int
    first_row: int

    @classmethod
    def of(cls, time_row: TimeRow) -> "WideTable":
        rows, index, subheader = time_row.rows, time_row.index, _subheader(time_row)
        first = index + (2 if subheader else 1)
        above = rows[index - 1] if index else ()
        return cls(above, rows[index], subheader, rows[first:], time_row.start, time_row.stop, first + 1)

    @cached_property
    def numbered(self) -> dict[int, Row]:
        """The rows that have something under the times, by their numbers in the file."""
        return {number: row for number, row in enumerate(self.below, self.first_row) if self.has_entries(row)}

    def has_entries(self, row: Row) -> bool:
        """Whether a row has more under the times than blanks, dashes and other marks of a missing count."""
        return not all(cells.is_missing(text.strip("-–—=_ ")) for text in row[self.start : self.stop])

    @cached_property
    def uncounted(self) -> dict[int, Row]:
        """The rows that name a field or a plant, but have no entries; by their numbers in the file."""
        return {
            number: row
            for number, row in enumerate(self.below, self.first_row)
            if number not in self.numbered
            and any(re.search(r"\w", row[at]) for at in self.label_columns[-1:])
            and not _event_title(self, row)
        }

    @cached_property
    def body(self) -> list[Row]:
        return list(self.numbered.values())

    @cached_property
    def counted(self) -> dict[int, Row]:
        """Those of the `numbered` rows that hold counts, not events."""
        return {number: row for number, row in self.numbered.items() if not _event_title(self, row)}

    def name(self, row: Row) -> str:
        """A row's labels, as they are written."""
        return " ".join(row[at].strip() for at in self.label_columns)

    @property
    def corner(self) -> str:
        """The cell before the first time."""
        return self.header[self.start - 1] if self.start else ""

    @cached_property
    def event_columns(self) -> list[int]:
        """The columns beside the times that date an event, such as "Sprayed on"; and those that name its product."""
        beside = [at for at in range(len(self.header)) if not self.start <= at < self.stop]
        headed = [at for at in beside if _heads_events(self.header[at])]
        dated = [at for at in headed if any(_dates_an_event(self.header[at], row[at]) for row in self.body)]
        products = [at for at in headed if dated and event_words.PRODUCT.within(self.header[at])]
        return sorted({*dated, *products})

    @cached_property
    def label_columns(self) -> list[int]:
        """The columns that say what each row is: those before the times, and any after them headed as groups."""
        after = [at for at in range(self.stop, len(self.header)) if vocabulary.GROUP.matches(self.header[at])]
        beside = (at for at in (*range(self.start), *after) if at not in self.event_columns)
        return [
            at
            for at in beside
            if any(row[at].strip() for row in self.body) and not event_words.REMARKS.matches(self.header[at])
        ]

    @cached_property
    def time_title(self) -> str:
        """The header for the times: the cell before or over the first of them, if that names a time."""
        nearby = [
            text
            for text in (self.corner, *self.above[self.start : self.start + 1])
            if not _heads_events(text)
        ]
        named = [text for text in nearby if vocabulary.names_time(text) and not vocabulary.GROUP.within(text)]
        if self.start and all(dates.year_number(row[self.start - 1]) for row in self.body):
            # "Year" heads the years under it, not the times beside it.
            named = [text for text in named if vocabulary.unit_of(text) != "year"]
        return named[0] if named else tr("Date") if dates.is_date(self.header[self.start]) else tr("Time")


def times_over_subheaders(table: WideTable) -> WideTable:
    """A time that spans its replicates or species is written over the first of them only, and holds for all."""
    if not table.subheader:
        return table
    header, start, stop = table.header, table.start, table.stop
    known = set(table.subheader[start : stop - 1]) - {""}
    while stop < len(header) and not header[stop].strip() and table.subheader[stop] in known:
        stop += 1
    spanned = carried_on(map(str.strip, header[start:stop]), {""})
    return replace(table, header=(*header[:start], *spanned, *header[stop:]), stop=stop)


def mistyped_last_time(table: WideTable) -> WideTable:
    """A cell with a digit after the last time is one more, unless it is a total. It is then marked, not lost."""
    after = "".join(table.header[table.stop : table.stop + 1])
    mistyped = re.search(r"\d", after) and not vocabulary.SUMMARY.within(after)
    return replace(table, stop=table.stop + 1) if mistyped else table


def mistyped_first_time(table: WideTable) -> WideTable:
    """So is a cell with a digit before the first time, if that leaves a column to name the rows."""
    return (
        replace(table, start=table.start - 1) if table.start > 1 and re.search(r"\d", table.corner) else table
    )


EXTENT_RULES = (
    times_over_subheaders,
    mistyped_last_time,
    mistyped_first_time,
)


def column_for_each_row(table: WideTable) -> Table | None:
    """Rows that each have a name of their own, such as a species, become columns. Rows of groups do not."""
    row_names = list(map(table.name, table.body))
    one_each = (
        len(table.label_columns) <= min(1, table.start)
        and len(set(row_names)) == len(table.body) < limits.COLUMNS
    )
    corner = table.corner
    ungrouped = corner == table.time_title or vocabulary.SPECIES.within(corner) or not corner.strip()
    if table.subheader or table.event_columns or not one_each or not ungrouped:
        return None
    turned = zip(*(row[table.start : table.stop] for row in (table.header, *table.body)), strict=True)
    return Table((table.time_title, *row_names), tuple(turned))


SHAPE_RULES = (column_for_each_row,)
"""Where none applies, the table has a `row_for_each_count`."""


def row_for_each_count(table: WideTable) -> Table:
    """The long form, which suits any table: each count beside its row's labels, its subheader and its time."""
    header, subheader, time_title = table.header, table.subheader, table.time_title
    counted = list(table.counted.values())
    written = [header[at] for at in table.label_columns]
    titles = [title if title.strip() and title != time_title else tr("Group") for title in written]
    if subheader:
        titles.append(_subheader_title(table))
    names = _row_names(table)
    events = _events_beside(table, counted) + _events_under(table, names)
    rows = tuple(
        (
            *names[number],
            *subheader[at : at + 1],
            header[at],
            row[at],
            *(own[number][at] for _, own in events),
        )
        for number, row in enumerate(counted)
        for at in range(table.start, table.stop)
    )
    sheet_rows = tuple(number for number in table.counted for _ in range(table.start, table.stop))
    return Table(
        (*titles, time_title, tr("Count"), *(title for title, _ in events)), rows, sheet_rows=sheet_rows
    )


def _row_names(table: WideTable) -> list[Row]:
    """The labels of each row of counts. A group's name holds for the rows below, even from one with no counts."""
    # A lone text in the only column of labels may as well be a remark.
    rows = table.counted | (table.uncounted if len(table.label_columns) > 1 else {})
    numbers = sorted(rows)
    labels = [filled_down([rows[number][at] for number in numbers]) for at in table.label_columns]
    return [
        tuple(column[at] for column in labels) for at, number in enumerate(numbers) if number in table.counted
    ]


_EventColumn = tuple[str, list[list[str]]]
"""A header, and for each row of counts a cell under each time."""


def _heads_events(text: str) -> bool:
    return (
        bool(event_words.column_kind(text))
        or event_words.REMARKS.matches(text)
        or event_words.heads_kinds(text)
    )


def _dates_an_event(header: str, text: str) -> bool:
    kind = event_words.column_kind(header)
    return any(one.date for one in (read_entry(text, kind) if kind else read_remark(text)))


def _event_title(table: WideTable, row: Row) -> str:
    """The label, such as "Sprayed", of a row of events; blank for a row of counts, such as a sprayed plot's."""
    labels = (row[at].strip() for at in table.label_columns)
    title = next((text for text in labels if _heads_events(text) or event_words.heads_cycles(text)), "")
    if not title or event_words.heads_cycles(title):
        return title
    marks = all(
        cells.read_number(text) in (0, 1) for text in row[table.start : table.stop] if cells.is_number(text)
    )
    if not marks:
        return ""
    trial = any(event_words.UNTREATED.within(other[at]) for other in table.body for at in table.label_columns)
    return "" if trial and any(map(cells.is_number, row[table.start : table.stop])) else title


def _events_beside(table: WideTable, counted: list[Row]) -> list[_EventColumn]:
    """A row's dated events go under its first time. One with no date has no time at all, and is left out."""
    columns = table.event_columns
    dated = [any(_dates_an_event(table.header[at], row[at]) for at in columns) for row in counted]
    blank = [""] * table.stop
    return [
        (
            table.header[at],
            [
                [*blank[: table.start], row[at] * known, *blank]
                for row, known in zip(counted, dated, strict=True)
            ],
        )
        for at in columns
    ]


def _events_under(table: WideTable, names: list[Row]) -> list[_EventColumn]:
    """Rows of events, as columns for the rows of counts, whose labels are `names`.

    Such a row is of the field that it names, in a label or in its cells; else, where several have its title, of the
    row above; else of all.
    """
    body = [row for row in table.below if table.has_entries(row) or _event_title(table, row)]
    titles = [_event_title(table, row) for row in body]
    columns = {title: [[""] * table.stop for _ in names] for title in titles if title}
    above = -1
    for row, title in zip(body, titles, strict=True):
        if not title:
            above += 1
            continue
        given = {row[at].strip() for at in table.label_columns} - {title, ""}
        own = [n for n, name in enumerate(names) if given <= set(map(str.strip, name))]
        if not given and titles.count(title) > 1:
            own = [max(above, 0)]
        for at in range(table.start, table.stop):
            listed = {label_key(part) for part in re.split("[,;+]", row[at])} - {""}
            named = (
                [] if cells.is_number(row[at]) else [n for n in own if listed & set(map(label_key, names[n]))]
            )
            for number in named or own:
                columns[title][number][at] = "x" if named else row[at]
    return list(columns.items())


class Transposed(NamedTuple):
    """A turned table, and notes on what was done.

    `summaries` are its rows, from 0, that came from a footer. `empty` are the file's rows that gave it nothing.
    """

    table: Table
    notes: tuple[str, ...]
    summaries: tuple[int, ...]
    empty: tuple[int, ...]


def transpose(time_row: TimeRow, leave_out: tuple[int, ...]) -> Transposed:
    """The table under `time_row`, with its time running down.

    If the rows become columns, those whose numbers in the file are in `leave_out` do not.
    """
    table = WideTable.of(time_row)
    for rule in EXTENT_RULES:
        table = rule(table)
    limits.check_shape(len(table.body) * (table.stop - table.start), table.start + 2)
    empty = tuple(n for n, _ in enumerate(table.below, table.first_row) if n not in table.numbered)
    notes = [
        tr("Time runs along row {row}; the table was turned so that it runs down.", row=time_row.index + 1)
    ]
    if beyond := [
        quoted(text)
        for at, text in enumerate(table.header)
        if at >= table.stop and text.strip() and at not in (*table.event_columns, *table.label_columns)
    ]:
        notes.append(tr("The columns after the last time were left out: {columns}.", columns=some(beyond)))
    if marked := [row for row in table.uncounted.values() if filled_cells(row[table.start : table.stop])]:
        names = some([quoted(table.name(row)) for row in marked])
        notes.append(tr("Left out, as no count is written in their rows: {names}.", names=names))
    if turned := first_answer(SHAPE_RULES, table):
        for at in reversed(numbered_rows(list(table.numbered), set(leave_out) - set(empty))):
            turned = turned.without_column(at + 1)
        return Transposed(turned, tuple(notes), (), empty)
    turned = row_for_each_count(table)
    summaries, doubts = _footer(table, turned)
    return Transposed(turned, (*notes, *doubts), summaries, empty)


def _footer(table: WideTable, turned: Table) -> tuple[tuple[int, ...], list[str]]:
    """The rows of the `turned` table that come from the footer, and a note on any that may be samples after all."""
    numbers, rows = list(table.counted), list(table.counted.values())
    names = [table.name(row).strip() for row in rows]
    footer, doubtful = find_footer(names, [row[table.start : table.stop] for row in rows])
    notes: list[str] = [
        Alert(
            tr(
                "Row {row} of the sheet, {name}, stands under a summary and was taken for one. If it holds counts, "
                "keep it (--keep {row}).",
                row=numbers[at],
                name=quoted(names[at]),
            )
        )
        for at in doubtful
    ]
    return tuple(numbered_rows(turned.sheet_rows, [numbers[at] for at in footer])), notes


def _subheader(time_row: TimeRow) -> Row:
    rows, index = time_row.rows, time_row.index
    under = tuple(text.strip() for text in rows[index + 1]) if index + 2 < len(rows) else ()
    labels = [text for text in under[time_row.start :] if text]
    events = any(map(_heads_events, under[: time_row.start]))
    worded = not events and not any(cells.is_number(text) or cells.is_missing(text) for text in labels)
    return under if worded and 1 < len(set(labels)) <= len(labels) / 2 else ()


def _subheader_title(table: WideTable) -> str:
    """A header that gives the subheaders their role. It is not translated: the vocabulary must know it."""
    if any(map(vocabulary.ENEMY.within, table.subheader)):
        return "Species"
    replicates = all(map(vocabulary.REPLICATE.starts, table.subheader[table.start : table.stop]))
    return "Sample" if replicates else "Series"
