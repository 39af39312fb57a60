"""A table together with what its columns mean."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from mmpps.data import cells
from mmpps.data.alerts import Alert, alerts_first, alerts_in
from mmpps.data.events import EventRecord
from mmpps.data.extraction import Extraction, extract
from mmpps.data.findings import Findings, complaint, quoted
from mmpps.data.options import Blank, HiddenRows, SimilarNames
from mmpps.data.recorded_events import FieldIndex, record_title, with_records
from mmpps.data.roles import (
    FIRST_YEAR,
    LAST_YEAR,
    SHARED_ROLES,
    Column,
    Combine,
    DegreeDays,
    Role,
    Timing,
    TwoReadings,
)
from mmpps.data.series import Series
from mmpps.data.table import Cell, Table
from mmpps.data.time.axis import UNITS
from mmpps.data.values import is_text
from mmpps.errors import InputError
from mmpps.words import tr
from mmpps.work import Progress, quiet


@dataclass(frozen=True)
class Origin:
    """The file that a table came from, and what it takes to find the table in it again.

    `encoding`, `separator`, `header_row`, `blank`, `hidden_rows` and `similar_names` are the user's choices, if any.
    `sheet` is "*" for the sheets together. `across` says that time ran along a row.
    `header` has the file's name for each column, up to those that the user added; with `blocks`, the last of them was
    made from the titles of blocks. `species` names the pests, if each was given a column of its own.
    """

    path: str = ""
    sheet: str = ""
    encoding: str = ""
    separator: str = ""
    header_row: int | None = None
    across: bool = False
    header: tuple[str, ...] = ()
    blocks: bool = False
    species: tuple[str, ...] = ()
    blank: Blank = ""
    hidden_rows: HiddenRows = ""
    similar_names: SimilarNames = ""


@dataclass(frozen=True)
class Dataset:
    """The user's data. `Dataset()` is a blank sheet.

    `columns` run parallel to the table's header. `pests` and `enemies` say how several columns with that role
    combine. `import_notes` say what the reader did. `turned` is true where the file's cells were rearranged.
    `events` are those that the user recorded, beside any in the table. `origin` is None unless it came from a file.
    `import_alerts` repeats the import notes that are alerts, which a saved project could not otherwise tell.
    """

    table: Table = field(default_factory=lambda: Table((tr("Time"), tr("Pest"), tr("Enemy"))))
    columns: tuple[Column, ...] = (Column("time"), Column("pest"), Column("enemy"))
    timing: Timing = field(default_factory=Timing)
    pests: Combine = "replicates"
    enemies: Combine = "sum"
    degree_days: DegreeDays | None = None
    name: str = ""
    import_notes: tuple[str, ...] = ()
    turned: bool = False
    events: tuple[EventRecord, ...] = ()
    origin: Origin | None = field(default=None, compare=False)
    import_alerts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        notes = tuple(Alert(note) if note in self.import_alerts else note for note in self.import_notes)
        object.__setattr__(self, "import_notes", notes)
        object.__setattr__(self, "import_alerts", alerts_in(notes))

    @property
    def extraction(self) -> Extraction:
        return self.extracted()

    def extracted(self, progress: Progress = quiet) -> Extraction:
        """The series, bad cells, open questions and notes. They are worked out once."""
        # Not a cached_property: that takes no progress, and in Python 3.11 makes all datasets share one lock.
        cache: dict[str, Extraction] = vars(self)
        return cache.get("_found") or cache.setdefault(
            "_found", self._with_records(self._from_table(progress))
        )

    def _from_table(self, progress: Progress = quiet) -> Extraction:
        cache: dict[str, Extraction] = vars(self)
        return cache.get("_read") or cache.setdefault("_read", self._extract(progress))

    def _sharing_series(self, changed: "Dataset") -> "Dataset":
        vars(changed)["_read"] = self._from_table()
        return changed

    def forget(self) -> None:
        """Frees what has been worked out. An undo history would otherwise hold it for every step."""
        vars(self).pop("_found", None)
        vars(self).pop("_read", None)

    def annotated(self, import_notes: tuple[str, ...], timing: Timing) -> "Dataset":
        """With changes that leave the series as they are, so that these are not worked out again."""
        return self._sharing_series(replace(self, import_notes=import_notes, timing=timing))

    def _extract(self, progress: Progress) -> Extraction:
        table, rows = self.table, len(self.table.rows)
        marked = [*((row, 0) for row in (*table.left_out, *dict(table.edits))), *table.left_out_cells]
        if (
            {len(self.columns), *map(len, table.rows)} != {table.width}
            or not all(0 <= row < rows and 0 <= column < table.width for row, column in marked)
            or self.timing.unit not in UNITS
            or not FIRST_YEAR <= (self.timing.year or FIRST_YEAR) <= LAST_YEAR
        ):
            return Extraction(error=tr("The table is damaged: its parts do not agree."))
        return extract(
            Findings(table, self.columns, progress), self.timing, self.pests, self.enemies, self.degree_days
        )

    def _with_records(self, found: Extraction) -> Extraction:
        if not self.events or not found.series:
            return found
        series, notes = with_records(self.fields(), self.events)
        return replace(found, series=series, notes=(*found.notes, *notes))

    def fields(self) -> FieldIndex:
        """The series, without the recorded events, by the names that a user may call them."""
        series = self._from_table().series
        return FieldIndex(Findings(self.table, self.columns), series)

    def with_events(self, events: Iterable[EventRecord]) -> "Dataset":
        """With these in place of the recorded events. InputError names a new one that is impossible.

        One that is already recorded stays, even if its field or its time has gone from the counts.
        """
        records, known, fields = tuple(events), set(self.events), self.fields()
        for record in records:
            try:
                if record not in known:
                    fields.place(record)
            except InputError as error:
                text = tr(
                    "The event cannot be recorded ({event}). {reason}",
                    event=record_title(record),
                    reason=error,
                )
                raise InputError(text) from None
        return self.with_stored_events(records)

    def with_stored_events(self, events: Iterable[EventRecord]) -> "Dataset":
        """As `with_events`, but one that is impossible is kept, with a note."""
        return self._sharing_series(replace(self, events=tuple(events)))

    def series(self, progress: Progress = quiet) -> tuple[Series, ...]:
        """One series for each group, in the order in which the groups first appear."""
        found = self.extracted(progress)
        if found.questions:
            raise TwoReadings(found.questions[0], tr("Say which under Columns."))
        if found.bad:
            message = self.complaint(next(iter(found.bad)))
            if len(found.bad) > 1:
                message += " " + tr("Cells that need attention in all: {count}.", count=len(found.bad))
            raise InputError(message)
        if found.error:
            raise InputError(found.error)
        return found.series

    def left_out_points(self) -> tuple[Series, ...]:
        """The points that the user left out, parallel to `series()` and on the same axes."""
        return self.extraction.left_out

    def complaint(self, cell: Cell) -> str:
        """What is wrong with a bad cell, and where it is."""
        (row, column), table, place = cell, self.table, ""
        if self.turned:
            # The file's rows are not the table's, so the cell is named by its labels.
            labels = [table.rows[row][index] for index in self.having("group", "time") if index != column]
            place = ", ".join(map(quoted, [table.title(column), *labels]))
        return complaint(table, cell, self.extraction.bad[cell], place)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out or assumed, in sentences. The alerts come first."""
        return alerts_first(self.import_notes + self.extraction.notes)

    @property
    def is_empty(self) -> bool:
        return not any(text.strip() for row in self.table.rows for text in row)

    @property
    def roles(self) -> tuple[Role, ...]:
        return tuple(column.role for column in self.columns)

    def having(self, *roles: Role) -> list[int]:
        """The indices of the columns with any of these roles."""
        return [index for index, role in enumerate(self.roles) if role in roles]

    def with_table(self, table: Table) -> "Dataset":
        """With an edited table. Columns that it has gained are not used until they are given a role."""
        return replace(
            self, table=table, columns=self.columns + (Column(),) * (table.width - len(self.columns))
        )

    def without_column(self, index: int) -> "Dataset":
        columns = self.columns[:index] + self.columns[index + 1 :]
        origin = self.origin
        if origin and index < len(origin.header):
            blocks = origin.blocks and index < len(origin.header) - 1
            origin = replace(origin, header=origin.header[:index] + origin.header[index + 1 :], blocks=blocks)
        return replace(self, table=self.table.without_column(index), columns=columns, origin=origin)

    def with_role(self, indices: Iterable[int], role: Role) -> "Dataset":
        """With `role` given to the columns at `indices`. A role that only one column can have goes to the first."""
        chosen = list(indices) if role in SHARED_ROLES else list(indices)[:1]
        rivals: set[Role] = set() if role in SHARED_ROLES else {role}
        if role in ("year", "season"):
            rivals = {"year", "season"}
        elif role == "time":
            rivals |= {"month", "day"}
        elif role in ("month", "day"):
            rivals.add("time")
        columns = tuple(
            replace(column, role=role if index in chosen else "" if column.role in rivals else column.role)
            for index, column in enumerate(self.columns)
        )
        # What was settled for one time column says nothing about another.
        moved = "time" in rivals and chosen != self.having(role)
        timing = replace(self.timing, kind="", unit="", date_order="") if moved else self.timing
        return replace(self, columns=columns, timing=timing)

    def with_left_out(self, rows: Iterable[int], out: bool = True) -> "Dataset":
        """With `rows`, from 0, left out of the fit; or, if `out` is false, taken back in."""
        return replace(self, table=self.table.with_left_out(map(int, rows), out))

    def with_count(self, row: int, species_index: int, value: float) -> "Dataset | None":
        """With the density in `row` set to `value`; None if that density is not held in one cell.

        `species_index` is 0 for the pest and 1 for the enemy.
        """
        columns = self.having("enemy" if species_index else "pest")
        if len(columns) != 1 or not 0 <= row < len(self.table.rows) or not math.isfinite(value):
            return None
        for index in self.having("effort"):
            value *= float(Findings(self.table, self.columns).numbers(index)[row])
        if math.isnan(value):
            return None
        old = self.table.rows[row][columns[0]]
        decimal = self.columns[columns[0]].decimal or min(cells.proven_marks([old]), default=".")
        text = cells.unambiguous(cells.write_number(float(f"{value:.6g}"), decimal))
        return replace(self, table=self.table.with_cell(int(row), columns[0], text))


def from_columns(
    time: Iterable[object],
    count: Iterable[object],
    predator: Iterable[object] | None = None,
    *,
    group: Iterable[object] | None = None,
    effort: Iterable[object] | None = None,
    weight: Iterable[object] | None = None,
    unit: str = "",
    name: str = "",
    time_name: str = "",
    count_name: str = "",
    predator_name: str = "",
) -> Dataset:
    """A dataset from columns of equal length, in which None, NaN, NaT and pandas.NA are missing.

    `time` holds dates, or numbers in `unit` ("day", "weeks"…). `count` holds the pest's counts and `predator` its
    enemy's. `group` labels each row's series, `effort` is what each count is divided by, and `weight` holds weights
    for least squares. `name` is the dataset's, and the other names are headers.

    Raises `InputError` for what is no column, or no cell. Text that cannot be read is a bad cell, as in a file.
    """
    given: list[tuple[Role, str, object]] = [
        ("time", time_name or tr("Time"), time),
        ("pest", count_name or tr("Pest"), count),
        ("enemy", predator_name or tr("Enemy"), predator),
        ("group", tr("Group"), group),
        ("effort", tr("Effort"), effort),
        ("weight", tr("Weight"), weight),
    ]
    used = [column for column in given if column[2] is not None or column[0] in ("time", "pest")]
    roles, titles, _ = zip(*used, strict=True)
    columns = [_column_texts(values, title, role) for role, title, values in used]
    if len(set(map(len, columns))) > 1:
        lengths = ", ".join(f"{title} {len(texts)}" for title, texts in zip(titles, columns, strict=True))
        raise InputError(tr("The columns differ in length: {lengths}.", lengths=lengths))
    plain = bool(columns[0]) and all(cells.read_number(text) is not None for text in columns[0])
    return Dataset(
        Table(titles, tuple(zip(*columns, strict=True))),
        tuple(Column(role, ".") for role in roles),
        Timing("number" if plain else "", _time_unit(unit)),
        name=name,
    )


def _time_unit(given: object) -> str:
    unit = "" if given is None else given
    if isinstance(unit, str) and unit.removesuffix("s") in UNITS:
        return unit.removesuffix("s")
    units = ", ".join(filter(None, UNITS))
    raise InputError(
        tr("{unit} is not a unit of time. Use one of: {units}.", unit=quoted(str(unit)), units=units)
    )


def _column_texts(values: Any, title: str, role: Role) -> list[str]:
    try:
        # Text can be iterated, but its letters are no column, unless they are labels: "AAABBB".
        each = None if isinstance(values, str | bytes) and role != "group" else iter(values)
    except TypeError:
        each = None
    if each is None:
        raise InputError(
            tr(
                "Column {column} must be a list with a value for each row, not {value}.",
                column=quoted(title),
                value=quoted(str(values)),
            )
        )
    texts = []
    for row, value in enumerate(each, 1):
        if (text := _usable_text(value, role)) is None:
            raise InputError(
                tr(
                    "Row {row}, column {column}: a value of type {type} cannot be used here.",
                    row=row,
                    column=quoted(title),
                    type=type(value).__name__,
                )
            )
        texts.append(text)
    return texts


def _usable_text(value: object, role: Role) -> str | None:
    """The text of a cell; None for an object that is no number, date or text, and is not written as one."""
    try:
        text = cells.cell_text(value)
    except (TypeError, ValueError, ArithmeticError):
        return None
    ordinary = role == "group" or isinstance(value, str | float | int | np.number | date)
    return text if ordinary or not is_text(text) else None
