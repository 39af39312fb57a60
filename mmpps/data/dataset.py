"""A table together with what its columns mean."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from mmpps.data import cells
from mmpps.data.extraction import Extraction, extract
from mmpps.data.findings import Findings, complaint, quoted
from mmpps.data.roles import SHARED_ROLES, Column, Combine, DegreeDays, Role, Timing, TwoReadings
from mmpps.data.series import Series
from mmpps.data.table import Cell, Table
from mmpps.data.time.axis import UNITS
from mmpps.errors import InputError
from mmpps.words import tr
from mmpps.work import Progress, quiet


@dataclass(frozen=True)
class Dataset:
    """The user's data. `Dataset()` is a blank sheet.

    `columns` run parallel to the table's header. `pests` and `enemies` say how several columns with that role
    combine. `import_notes` say what the reader did. `turned` is true where the file's cells were rearranged.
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

    @property
    def extraction(self) -> Extraction:
        return self.extracted()

    def extracted(self, progress: Progress = quiet) -> Extraction:
        """The series, bad cells, open questions and notes. They are worked out once."""
        # Not a cached_property: that takes no progress, and in Python 3.11 makes all datasets share one lock.
        cache: dict[str, Extraction] = vars(self)
        return cache.get("_found") or cache.setdefault("_found", self._extract(progress))

    def forget(self) -> None:
        """Frees what has been worked out. An undo history would otherwise hold it for every step."""
        vars(self).pop("_found", None)

    def annotated(self, import_notes: tuple[str, ...], timing: Timing) -> "Dataset":
        """With changes that leave the series as they are, so that these are not worked out again."""
        changed = replace(self, import_notes=import_notes, timing=timing)
        vars(changed)["_found"] = self.extraction
        return changed

    def _extract(self, progress: Progress) -> Extraction:
        table, rows = self.table, len(self.table.rows)
        marked = [*((row, 0) for row in table.left_out), *table.left_out_cells]
        if (
            {len(self.columns), *map(len, table.rows)} != {table.width}
            or not all(0 <= row < rows and 0 <= column < table.width for row, column in marked)
            or self.timing.unit not in UNITS
            or not 1000 <= (self.timing.year or 1000) <= 2999
        ):
            return Extraction(error=tr("The table is damaged: its parts do not agree."))
        return extract(
            Findings(table, self.columns, progress), self.timing, self.pests, self.enemies, self.degree_days
        )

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
        """What was left out or assumed, in sentences."""
        return self.import_notes + self.extraction.notes

    @property
    def is_empty(self) -> bool:
        return not any(text.strip() for row in self.table.rows for text in row)

    @property
    def roles(self) -> tuple[Role, ...]:
        return tuple(column.role for column in self.columns)

    def having(self, *roles: Role) -> list[int]:
        return [index for index, role in enumerate(self.roles) if role in roles]

    def with_table(self, table: Table) -> "Dataset":
        """With an edited table. Columns that it has gained are not used until they are given a role."""
        return replace(
            self, table=table, columns=self.columns + (Column(),) * (table.width - len(self.columns))
        )

    def without_column(self, index: int) -> "Dataset":
        columns = self.columns[:index] + self.columns[index + 1 :]
        return replace(self, table=self.table.without_column(index), columns=columns)

    def with_role(self, indices: Iterable[int], role: Role) -> "Dataset":
        """A role that only one column can have passes to the first of `indices`."""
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
        return replace(self, table=self.table.with_left_out(map(int, rows), out))

    def with_count(self, row: int, species_index: int, value: float) -> "Dataset | None":
        """With the density of the pest (0) or enemy (1) in a row changed; None if that is not one cell."""
        columns = self.having("enemy" if species_index else "pest")
        if len(columns) != 1 or not 0 <= row < len(self.table.rows) or not math.isfinite(value):
            return None
        for index in self.having("effort"):
            value *= float(Findings(self.table, self.columns).numbers(index)[row])
        if math.isnan(value):
            return None
        old = self.table.rows[row][columns[0]]
        decimal = self.columns[columns[0]].decimal or min(cells.shown_marks([old]), default=".")
        text = cells.one_way(cells.write_number(float(f"{value:.6g}"), decimal))
        return replace(self, table=self.table.with_cell(int(row), columns[0], text))


def cell_text(value: object) -> str:
    """A number, date or label as the text of a cell. None and NaN are blank."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[s]").item()
    if value is None or value != value:
        return ""
    if isinstance(value, date):
        return value.isoformat().replace("T", " ").removesuffix(" 00:00:00")
    return cells.write_number(float(value)) if isinstance(value, float | np.floating) else str(value)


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
    """From columns of equal length. Times are numbers in `unit`, or dates; None and NaN are missing."""
    given: list[tuple[Role, str, Iterable[object] | None]] = [
        ("time", time_name or tr("Time"), time),
        ("pest", count_name or tr("Pest"), count),
        ("enemy", predator_name or tr("Enemy"), predator),
        ("group", tr("Group"), group),
        ("effort", tr("Effort"), effort),
        ("weight", tr("Weight"), weight),
    ]
    used = [
        (role, title, list(map(cell_text, values))) for role, title, values in given if values is not None
    ]
    if len({len(texts) for _, _, texts in used}) > 1:
        lengths = ", ".join(f"{title} {len(texts)}" for _, title, texts in used)
        raise InputError(tr("The columns differ in length: {lengths}.", lengths=lengths))
    if unit.removesuffix("s") not in UNITS:
        units = ", ".join(filter(None, UNITS))
        raise InputError(
            tr("{unit} is not a unit of time. Use one of: {units}.", unit=quoted(unit), units=units)
        )
    plain = bool(used[0][2]) and all(cells.read_number(text) is not None for text in used[0][2])
    return Dataset(
        Table(
            tuple(title for _, title, _ in used), tuple(zip(*(texts for _, _, texts in used), strict=True))
        ),
        tuple(Column(role, ".") for role, _, _ in used),
        Timing("number" if plain else "", unit.removesuffix("s")),
        name=name,
    )
