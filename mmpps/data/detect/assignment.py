"""The roles that columns have been given so far, while a table is being understood."""

from dataclasses import dataclass, field

from mmpps.data import vocabulary
from mmpps.data.detect.column_profile import ColumnProfile
from mmpps.data.findings import quoted, some
from mmpps.data.options import ReadOptions
from mmpps.data.roles import Combine, Question, Role
from mmpps.data.table import Table


def titles(columns: list[ColumnProfile]) -> str:
    """The titles of some columns, for a message."""
    return some([quoted(column.title) for column in columns])


def as_choices(columns: list[ColumnProfile]) -> tuple[tuple[str, str], ...]:
    """Columns as the (label, value) choices of a `Question`."""
    return tuple((column.title, f"#{column.index + 1}") for column in columns)


@dataclass
class Assignment:
    """The roles given so far, by column index, with what was assumed and what must be asked.

    `pests` and `enemies` say how several columns with that role combine. `has_counts` is false where no column could
    hold counts, as on a sheet of notes.
    """

    table: Table
    columns: list[ColumnProfile]
    options: ReadOptions
    roles: dict[int, Role] = field(default_factory=dict)
    pests: Combine = "replicates"
    enemies: Combine = "sum"
    has_counts: bool = True
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def unassigned(self) -> list[ColumnProfile]:
        return [column for column in self.columns if column.index not in self.roles]

    @property
    def unassigned_numbers(self) -> list[ColumnProfile]:
        return [column for column in self.unassigned if column.content == "number"]

    def having(self, *roles: Role) -> list[ColumnProfile]:
        return [column for column in self.columns if self.roles.get(column.index) in roles]

    def assign(self, role: Role, *columns: ColumnProfile) -> None:
        self.roles.update((column.index, role) for column in columns)


def measurement_columns(assignment: Assignment) -> list[ColumnProfile]:
    """The columns of numbers that are not plainly something other than counts."""
    return [
        column
        for column in assignment.unassigned_numbers
        if not (column.looks_like_time or column.is_serial or vocabulary.effort_unit(column.header))
        and not (
            column.is_headed_as(vocabulary.GROUP)
            or column.is_headed_as(vocabulary.REPLICATE)
            or column.is_headed_as(vocabulary.NOTES)
        )
        and not (vocabulary.NOT_A_COUNT.within(column.subject) or vocabulary.WEIGHT.within(column.subject))
    ]
