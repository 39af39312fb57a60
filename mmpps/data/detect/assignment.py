"""The roles that columns have been given so far, while a table is being understood."""

from dataclasses import dataclass, field

from mmpps.data import vocabulary
from mmpps.data.detect import patterns
from mmpps.data.detect.column_profile import SAMPLE_ROWS, ColumnProfile
from mmpps.data.findings import Findings, quoted, some
from mmpps.data.options import ReadOptions
from mmpps.data.roles import Column, Combine, Question, Role, Timing
from mmpps.data.table import Table
from mmpps.data.time.parsing import read_times
from mmpps.data.time.placement import RowTimes
from mmpps.words import tr

_LABELS = (vocabulary.GROUP, vocabulary.REPLICATE, vocabulary.NUMBERED_REPLICATE, vocabulary.NOTES)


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
    hold counts, as on a sheet of notes. `beside` are the columns of another table, which only the user can give a role.
    `guessed_time` is the column of time, if it was chosen for its place or its values alone.
    """

    table: Table
    columns: list[ColumnProfile]
    options: ReadOptions
    roles: dict[int, Role] = field(default_factory=dict)
    beside: tuple[int, ...] = ()
    pests: Combine = "replicates"
    enemies: Combine = "sum"
    has_counts: bool = True
    guessed_time: ColumnProfile | None = None
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def unassigned(self) -> list[ColumnProfile]:
        return [
            column
            for column in self.columns
            if column.index not in self.roles and column.index not in self.beside
        ]

    @property
    def unassigned_numbers(self) -> list[ColumnProfile]:
        return [column for column in self.unassigned if column.content == "number"]

    def having(self, *roles: Role) -> list[ColumnProfile]:
        return [column for column in self.columns if self.roles.get(column.index) in roles]

    def assign(self, role: Role, *columns: ColumnProfile) -> None:
        self.roles.update((column.index, role) for column in columns)

    def findings(self) -> Findings:
        """A reader of the table under the roles given so far. What it turns up is not passed on."""
        roles = (self.roles.get(index, "") for index in range(self.table.width))
        return Findings(self.table, tuple(Column(role, self.options.decimal) for role in roles))

    def row_times(self, timing: Timing) -> RowTimes | None:
        """The time of each row under the roles given so far; None if no column holds time."""
        return read_times(self.findings(), timing)

    def labels_the_design(self, column: ColumnProfile) -> bool:
        """Whether a `column` of whole numbers says which block, plot or tree each row is of."""
        times = zip(*(time.texts[:SAMPLE_ROWS] for time in self.having("time", "month", "day")), strict=True)
        return column.whole and patterns.labels_the_design(column.texts, list(times))


def time_question(assignment: Assignment) -> Question:
    """Asks which column holds the time. The choices are the free columns of numbers, and the one that was guessed."""
    text = tr("It is not clear which column holds the time.")
    flags = tr(
        "Name it with --time, or give --layout across if time runs along a row. The columns are {columns}.",
        columns=titles(assignment.columns),
    )
    guessed = [assignment.guessed_time] if assignment.guessed_time else []
    return Question(text, "time", flags, as_choices(guessed + assignment.unassigned_numbers))


def _coordinates(assignment: Assignment) -> list[ColumnProfile]:
    """X and Y say where a sample was taken, if another column is headed as the pest."""
    numbers = [column for column in assignment.columns if column.content == "number"]
    axes = [column for column in numbers if vocabulary.words(column.header) in (("x",), ("y",))]
    return axes if len(axes) == 2 and any(c.is_pest for c in numbers if c not in axes) else []


def measurement_columns(assignment: Assignment) -> list[ColumnProfile]:
    """The columns of numbers that are not plainly something other than counts."""
    coordinates = _coordinates(assignment)
    return [
        column
        for column in assignment.unassigned_numbers
        if column not in coordinates
        and not (column.looks_like_time or column.is_serial or vocabulary.effort_unit(column.header))
        and not any(map(column.is_headed_as, _LABELS))
        and not (vocabulary.NOT_A_COUNT.within(column.subject) or vocabulary.WEIGHT.within(column.subject))
    ]
