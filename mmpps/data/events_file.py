"""Reads a table of sprays, releases and cuts."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from mmpps.data import cells, event_words, vocabulary
from mmpps.data.dataset import Dataset
from mmpps.data.events import EventKind, EventRecord
from mmpps.data.findings import quoted
from mmpps.data.io.source import Source
from mmpps.data.labels import filled_down
from mmpps.data.options import ReadOptions
from mmpps.data.recorded_events import FieldIndex, distance_from_counts
from mmpps.data.roles import DateOrder
from mmpps.data.series import Series
from mmpps.data.table import Row, Table, filled_cells
from mmpps.data.time import dates
from mmpps.data.time.event_times import dated, numbered, read_moment
from mmpps.errors import InputError
from mmpps.words import tr

_FIRST_ROWS = 30
"""The header is looked for in this many rows. A judgement."""


@dataclass
class _Columns:
    """The indices of a table of events. `usual` is the kind of a row that names none."""

    when: int
    fields: list[int]
    kinds: list[int]
    names: list[int]
    notes: list[int]
    usual: EventKind


def read_events(path: str | Path, counts: Dataset) -> list[EventRecord]:
    """The events in the text file or workbook at `path`, which are of the fields in `counts`.

    Dates that fit in either order follow those of the counts. InputError names the file, the row and the cause of
    one that is impossible.
    """
    source = Source.of_file(path)
    try:
        table, columns = _find_table(source, counts)
        return _records(table, columns, counts)
    except InputError as error:
        raise InputError(tr("In {name}: {fault}", name=quoted(Path(path).name), fault=error)) from None


def _find_table(source: Source, counts: Dataset) -> tuple[Table, _Columns]:
    """The first table with a time; of a workbook's, the one that says most about events and has no counts."""
    found, counted = [], {counts.table.header[at] for at in counts.having("pest")}
    for sheet in source.candidates(None):
        rows = source.grid(sheet, ReadOptions()).rows
        width = max(map(len, rows), default=0)
        rows = [(*(text.strip() for text in row), *[""] * (width - len(row))) for row in rows]
        headed = [(top, c) for top, row in enumerate(rows[:_FIRST_ROWS]) if (c := _columns(row, counts))]
        if headed:
            top, columns = max(headed, key=lambda pair: _known(pair[1]))
            table = Table(rows[top], tuple(rows[top + 1 :]), first_row=top + 2)
            found.append((table, columns))
    if not found:
        raise InputError(
            tr("no column is headed as the date. Use headers such as Date, Field, Kind and Product.")
        )
    return max(found, key=lambda pair: (counted.isdisjoint(pair[0].header), _known(pair[1])))


def _known(columns: _Columns) -> int:
    return sum(map(bool, (columns.fields, columns.kinds, columns.names, columns.notes)))


def _columns(header: Row, counts: Dataset) -> _Columns | None:
    """What the columns under `header` hold; None if it is no header, or names no time."""
    free = {at: text for at, text in enumerate(header) if text}

    def take(test: Callable[[str], object]) -> list[int]:
        taken = [at for at, text in free.items() if test(text)]
        for at in taken:
            del free[at]
        return taken

    own = {vocabulary.words(counts.table.header[at]) for at in counts.having("group", "season")}
    fields = take(lambda text: vocabulary.words(text) in own)
    times = take(vocabulary.names_time) or take(event_words.WHEN.within)
    if not times or any(map(dates.is_date, header)):
        return None
    when = max(
        times, key=lambda at: (vocabulary.DATE.within(header[at]), bool(event_words.column_kind(header[at])))
    )
    if all(vocabulary.SEASON.within(header[at]) or vocabulary.unit_of(header[at]) for at in fields):
        places = take(lambda text: event_words.PLACE.within(text) and not vocabulary.NOT_A_COUNT.within(text))
        fields += sorted(places, key=lambda at: not event_words.FIELD.within(header[at]))[:1]
    notes, products, kinds = (
        take(words.within) for words in (event_words.REMARKS, event_words.PRODUCT, event_words.KIND)
    )
    names = products + take(event_words.column_kind) + take(event_words.NAME.matches)
    said = [kind for at in (when, *names[::-1]) if (kind := event_words.column_kind(header[at]))]
    return _Columns(when, fields, kinds, names, notes, said[0] if said else "spray")


def _records(table: Table, columns: _Columns, counts: Dataset) -> list[EventRecord]:
    fields, records = counts.fields(), []
    _find_unheaded_fields(table, columns, fields)
    rows = {n: row for n, row in enumerate(table.rows) if filled_cells(row) and row != table.header}
    order = _date_order([row[columns.when] for row in rows.values()], counts, fields)
    # A blank is every field, and a ditto mark the field above.
    above = {at: filled_down(table.column(at)) for at in columns.fields}
    for number, row in rows.items():
        parts = [above[at][number] for at in columns.fields if row[at]]
        try:
            if what := _what(row, columns):
                note = "; ".join(row[at] for at in columns.notes if row[at])
                for field in _field_names(" / ".join(parts), fields):
                    named = [fields.series[at] for at in fields.named(field)] or list(fields.series)
                    when = _when(row[columns.when], table.header[columns.when], order, named, counts)
                    records.append(EventRecord(field, when, *what, note))
                    fields.place(records[-1])
        except InputError as error:
            text = tr(
                "row {row} ({text}) cannot be used. {reason}",
                row=table.first_row + number,
                text=quoted(", ".join(filter(None, row))),
                reason=error,
            )
            raise InputError(text) from None
    return records


def _find_unheaded_fields(table: Table, columns: _Columns, fields: FieldIndex) -> None:
    """Events with no column of fields are every field's, so one under an unknown header must not be overlooked."""
    if columns.fields or len(fields.series) < 2:
        return
    for at in range(table.width):
        if at != columns.when and any(text and fields.named(text) for text in set(table.column(at))):
            columns.fields.append(at)
            for others in (columns.kinds, columns.names, columns.notes):
                others[:] = [other for other in others if other != at]
            return


def _field_names(text: str, fields: FieldIndex) -> list[str]:
    """The one field that `text` names, or each of a list such as "North, Mill"; a blank for all."""
    if fields.named(text):
        return [text]
    if event_words.EVERY_FIELD.matches(text):
        return [""]
    return [name.strip() for name in text.replace(";", ",").replace("+", ",").split(",") if name.strip()] or [
        text
    ]


def _what(row: Row, columns: _Columns) -> tuple[EventKind, str] | None:
    """The kind and the name; None if the row says that nothing was done."""
    written = [row[at] for at in columns.names if not cells.is_missing(row[at])]
    name = next(
        (text for text in written if not (event_words.is_yes(text) or event_words.is_only_a_kind(text))), ""
    )
    kinds = [row[at] for at in columns.kinds if not cells.is_missing(row[at])]
    if any(map(event_words.is_no, kinds or written[:1])):
        return None
    others = [text for at, text in enumerate(row) if at not in columns.fields]
    if plan := [*filter(event_words.PLANNED.within, kinds), *filter(event_words.NOT_DONE.matches, others)]:
        raise InputError(tr("{text} says that it was not done.", text=quoted(plan[0])))
    kind = next(filter(None, map(event_words.kind_named, kinds)), None)
    if kind and not event_words.OTHER_WORK.within(kinds[0]):
        return kind, name or next((text for text in kinds if not event_words.is_only_a_kind(text)), "")
    if kinds:
        raise InputError(tr("{kind} is not a spray, a release or a cut.", kind=quoted(kinds[0])))
    if event_words.OTHER_WORK.within(name):
        raise InputError(tr("{kind} is not a spray, a release or a cut.", kind=quoted(name)))
    told = [*written] or [row[at] for at in columns.notes if event_words.is_only_a_kind(row[at])]
    kind = next(filter(None, map(event_words.kind_named, told)), None) or columns.usual
    return kind, name


def _date_order(texts: list[str], counts: Dataset, fields: FieldIndex) -> DateOrder:
    """The order that reads most dates; else that of the counts; else the only one that puts them near the counts."""
    orders = dates.possible_orders(texts)
    if len(orders) == 1 or counts.timing.date_order in orders:
        return orders[0] if len(orders) == 1 else counts.timing.date_order

    def fits(order: DateOrder) -> bool:
        try:
            for text in set(texts):
                if read_moment(text, order):
                    fields.place(EventRecord("", _when(text, "", order, list(fields.series), counts)))
        except InputError:
            return False
        return True

    if len(fitting := list(filter(fits, orders))) < 2:
        return (fitting or orders)[0]
    example = next(text for text in texts if len({dates.read_date(text, order) for order in fitting}) > 1)
    text = tr(
        "dates such as {text} are ambiguous: day and month fit in either order. Write them as 2026-12-19, or say "
        "which with {flags}.",
        text=quoted(example),
        flags=tr(" or ").join(f"--date-order {order}" for order in fitting),
    )
    raise InputError(text)


def _when(text: str, header: str, order: DateOrder, named: list[Series], counts: Dataset) -> str:
    """A cell's time as a record holds it. With no year, it is in the latest season of `named` that it fits."""
    if not text:
        raise InputError(tr("It has no date."))
    row_times = counts.extraction.row_times
    if not named or row_times is None:
        return text
    latest = sorted(named, key=lambda series: series.axis.origin or date.min, reverse=True)
    moment = read_moment(text, order) if latest[0].axis.origin else None
    if moment and moment.year:
        return date.fromordinal(moment.ordinal).isoformat()
    for series in latest:
        if moment:
            time: float | None = dated(moment, series.axis, float(series.times[-1:].sum()))
        else:
            time = numbered(text, header, row_times.kind, series.axis, float(series.times[-1:].sum()))
        if time is not None and (series is latest[-1] or distance_from_counts(series, time) <= 1):
            return series.axis.write(time)
    return text
