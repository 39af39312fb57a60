"""Reads a dataset's file again, and carries the user's own changes over to newer counts."""

import math
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from mmpps.data import cells
from mmpps.data.dataset import Dataset, Origin
from mmpps.data.findings import quoted, row_numbers, some
from mmpps.data.io.source import Source
from mmpps.data.labels import filled_down, label_codes, label_key
from mmpps.data.options import ReadOptions
from mmpps.data.reader import options_of, understand
from mmpps.data.roles import EVENT_ROLES, Column, DegreeDays, Role, TwoReadings
from mmpps.data.sheet_reading import file_header
from mmpps.data.table import Row, Table, filled_cells
from mmpps.data.weather import with_weather
from mmpps.errors import InputError
from mmpps.words import tr
from mmpps.work import Progress, part, quiet


def read_again(old: Dataset, progress: Progress = quiet) -> Dataset:
    """The file that `old` came from as it is today, read in the same way, with what the user typed and left out.

    Bad cells are marked, not raised. Raises `InputError` if the file is gone, or lacks a column that was in use.
    """
    if (origin := old.origin) is None:
        raise InputError(tr("These counts were not read from a file."))
    source = Source.of_file(origin.path, part(progress, 0, 0.1))
    options = replace(
        options_of(replace(old, degree_days=None)),
        sheet=origin.sheet or None,
        encoding=origin.encoding,
        separator=origin.separator,
        header_row=origin.header_row,
        layout="across" if origin.across else "down",
        prey=origin.species or None,
        roles=None,
        blank=origin.blank,
        hidden_rows=origin.hidden_rows,
        similar_names=origin.similar_names,
    )
    header = file_header(source, options)
    places = _paired(map(label_key, origin.header), map(label_key, header))
    _check_columns(old, origin, places)
    roles: list[Role] = [""] * len(header)
    for was, at in places.items():
        roles[at] = old.roles[was]
    given = replace(options, roles=tuple(roles))
    new = understand(source, given, part(progress, 0.1, 0.6)).dataset
    if found := _new_roles(old, new, places, source, options):
        given = replace(given, roles=tuple(found.get(at, role) for at, role in enumerate(roles)))
        new = understand(source, given, part(progress, 0.6, 0.9)).dataset
    new = _with_own_changes(old, new, origin)
    if questions := new.extracted(part(progress, 0.9, 1)).questions:
        raise TwoReadings(questions[0], tr("Open the file afresh to say which."))
    return new


def _paired(old: Iterable[Hashable], new: Iterable[Hashable]) -> dict[int, int]:
    """For each place in `old`, that of its equal in `new`. Repeats are paired in their order, and None with none."""
    waiting: dict[Hashable, deque[int]] = defaultdict(deque)
    for at, key in enumerate(new):
        waiting[key].append(at)
    return {at: waiting[key].popleft() for at, key in enumerate(old) if key is not None and waiting.get(key)}


def _check_columns(old: Dataset, origin: Origin, places: dict[int, int]) -> None:
    lost = [
        quoted(title or old.table.title(at))
        for at, title in enumerate(origin.header[: len(origin.header) - origin.blocks])
        if at not in places
        and old.roles[at]
        and (old.roles[at] not in EVENT_ROLES or any(old.table.column(at)))
    ]
    if lost:
        text = tr(
            "The columns of {name} have changed: it has no {columns}. Open it afresh to say what its columns hold.",
            name=quoted(Path(origin.path).name),
            columns=some(lost),
        )
        raise InputError(text)


def _new_roles(
    old: Dataset, new: Dataset, places: dict[int, int], source: Source, options: ReadOptions
) -> dict[int, Role]:
    """Roles for the columns that the user cannot have judged: new ones, and unused ones that have begun to vary."""
    was = {at: before for before, at in places.items()}
    fresh = [
        at
        for at in new.having("")
        if at not in was or len(set(old.table.column(was[at]))) <= 1 < len(set(new.table.column(at)))
    ]
    if not fresh:
        return {}
    try:
        automatic = understand(source, options).dataset
    except InputError:
        return {}
    # A further plant or field is counted only if the reader takes the known ones as the user did.
    agreed: list[Role] = [
        role for role in ("pest", "enemy") if {*automatic.having(role)} - {*fresh} == {*new.having(role)}
    ]
    return {
        at: role for role in (*EVENT_ROLES, "group", *agreed) for at in automatic.having(role) if at in fresh
    }


def _with_own_changes(old: Dataset, new: Dataset, origin: Origin) -> Dataset:
    """`new`, with the headers, added columns, typing, rows left out and degree-days of `old`."""
    places = _paired(map(label_key, origin.header), map(label_key, new.table.header))
    table, columns, notes = new.table, list(new.columns), list(new.import_notes)
    if unused := [quoted(table.title(at)) for at in new.having("") if at not in places.values()]:
        notes.append(tr("Columns of the file that are not used: {columns}.", columns=some(unused)))
    for was in range(len(origin.header), old.table.width):
        places[was], table = table.width, table.widened(table.width + 1)
        columns.append(old.columns[was])
    for was, at in places.items():
        table = table.renamed(at, old.table.header[was])
        if not columns[at].decimal or cells.ambiguous_numbers(set(old.table.column(was))):
            columns[at] = Column(columns[at].role, old.columns[was].decimal)
    new = replace(new, table=table, columns=tuple(columns))
    table, rows, typed = _with_typing(old, new, places)
    # A row that the reader leaves out by itself, the user may have taken back in.
    table = table.with_left_out((at for was, at in rows.items() if was not in old.table.left_out), False)
    table, marks = _with_left_out(old, table, rows, places)
    notes = [*notes, *typed, *marks]
    return replace(new, table=table, import_notes=tuple(notes), degree_days=_fresh_weather(old))


def _fresh_weather(old: Dataset) -> DegreeDays | None:
    """Newer counts need newer temperatures. If their file is gone, those that are stored may still do."""
    heat = old.degree_days
    if heat is None or not heat.weather_file or not Path(heat.weather_file).is_file():
        return heat
    low, high = heat.weather_columns or (None, None)
    options = replace(options_of(old), weather=heat.weather_file, min_temperature=low, max_temperature=high)
    return with_weather(heat, options)


def _samples(rows: Iterable[Row], columns: Sequence[int]) -> list[Row]:
    return [tuple(row[at].strip() if at < len(row) else "" for at in columns) for row in rows]


def _telling(old: Dataset, places: dict[int, int]) -> list[int]:
    """The columns by which a row is known again. An event may be written beside it later."""
    return [was for was in places if old.roles[was] not in EVENT_ROLES]


def _visits(dataset: Dataset, groups: Sequence[int]) -> list[tuple[object, ...]]:
    """The time and the field of each row."""
    row_times = dataset.extraction.row_times
    times = row_times.values.tolist() if row_times else range(len(dataset.table.rows))
    labels = [
        [label_key(names[code]) for code in codes]
        for codes, names in (label_codes(dataset.table.column(at)) for at in groups)
    ]
    return list(zip(times, *labels, strict=True))


def _with_typing(
    old: Dataset, new: Dataset, places: dict[int, int]
) -> tuple[Table, dict[int, int], list[str]]:
    """The new table with what was typed into the old; the new place of each old row that has one; and notes.

    A typed cell holds while the file's is as it was. A typed row gives way to one of the same visit that the file has
    gained, so that no plant counts twice.
    """
    table, rows = new.table, _new_rows(old, new, places)
    added = [was for was, _ in old.table.edits if was not in rows and filled_cells(old.table.rows[was])]
    changed = dict(enumerate(_moved_rows(old, added, places, table.width), len(table.rows)))
    overruled = []
    for was, before in old.table.edits:
        if was in rows:
            changed[rows[was]], lost = _merged(before, old.table.rows[was], table.rows[rows[was]], places)
            if any(old.roles[column] in ("pest", "enemy", *EVENT_ROLES) for column in lost):
                overruled.append(rows[was])
    rows |= {was: at for at, was in enumerate(added, len(table.rows))}
    table, notes = table.with_rows(changed), []
    if kept := [at for at, _ in table.edits]:
        notes.append(
            tr("What you typed is not in the file, and was kept: {rows}.", rows=row_numbers(table, kept))
        )
    if overruled:
        which = row_numbers(table, sorted(overruled))
        notes.append(tr("The file’s values replaced those that you typed: {rows}.", rows=which))
    return table, rows, notes


def _new_rows(old: Dataset, new: Dataset, places: dict[int, int]) -> dict[int, int]:
    """The new place of each old row: that of the row that it was read from; else, if typed, of a row of its visit."""
    before, telling = dict(old.table.edits), _telling(old, places)
    as_read = _samples((before.get(at, row) for at, row in enumerate(old.table.rows)), telling)
    theirs = _samples(new.table.rows, [places[was] for was in telling])
    rows = _paired((row if any(row) else None for row in as_read), theirs)
    if typed := [was for was in before if was not in rows]:
        groups, taken = (
            [was for was in old.having("group", "season", "year") if was in places],
            {*rows.values()},
        )
        mine, others = _visits(old, groups), _visits(new, [places[was] for was in groups])
        gained = (None if at in taken else visit for at, visit in enumerate(others))
        rows |= {typed[n]: at for n, at in _paired((mine[was] for was in typed), gained).items()}
    return rows


def _moved_rows(old: Dataset, rows: list[int], places: dict[int, int], width: int) -> list[Row]:
    """Old `rows` in the new order of columns. A field that was implied by the row above is written out."""
    columns = [[""] * len(rows) for _ in range(width)]
    for was, at in places.items() if rows else ():
        texts = old.table.column(was)
        texts = filled_down(texts) if old.roles[was] in ("group", "season", "year") else texts
        columns[at] = [texts[row] for row in rows]
    return list(zip(*columns, strict=True))


def _merged(before: Row, typed: Row, theirs: Row, places: dict[int, int]) -> tuple[Row, list[int]]:
    """The file's row with the cells that were `typed` over `before`; and the old columns where the file's value won."""
    merged, lost = list(theirs), []
    for was, at in places.items():
        first = "".join(before[was : was + 1])
        if typed[was] != first and merged[at] in (first, ""):
            merged[at] = typed[was]
        elif typed[was] not in (first, merged[at]):
            lost.append(was)
    return tuple(merged), lost


def _with_left_out(
    old: Dataset, table: Table, rows: dict[int, int], places: dict[int, int]
) -> tuple[Table, list[str]]:
    """`table` with what `old` leaves out, given the new `rows` and `places` of its rows and columns."""
    was = old.table
    table = table.with_left_out(rows[row] for row in was.left_out if row in rows).with_cells_left_out(
        (rows[row], places[at]) for row, at in was.left_out_cells if row in rows and at in places
    )
    times = old.extraction.row_times
    marked = {*was.left_out, *(row for row, _ in was.left_out_cells)}
    # A total, which has no time, changes every week, and the reader finds it again.
    lost = [row for row in marked - rows.keys() if times and not math.isnan(times.values[row])]
    text = tr(
        "Rows that you left out, and that the new counts lack or have changed: {count}.", count=len(lost)
    )
    return table, [text] if lost else []


def with_same_left_out(old: Dataset, new: Dataset) -> Dataset:
    """`new`, without the rows and counts that `old` leaves out, where it has the same rows under the same headers."""
    if not (old.table.left_out or old.table.left_out_cells):
        return new
    places = _paired(map(label_key, old.table.header), map(label_key, new.table.header))
    rows: dict[int, int] = {}
    if places.keys() >= {*old.having("time", "day", "group")} and places.keys() & {*old.having("pest")}:
        telling = _telling(old, places)
        theirs = _samples(new.table.rows, [places[was] for was in telling])
        rows = _paired(_samples(old.table.rows, telling), theirs)
    table, notes = _with_left_out(old, new.table, rows, places)
    return replace(new, table=table, import_notes=(*new.import_notes, *notes))
