"""The roles that columns have been given so far, while a table is being understood."""

from dataclasses import dataclass, field

from mmpps.data import vocabulary as names
from mmpps.data.detect.column_profile import Profile
from mmpps.data.findings import quoted, some
from mmpps.data.options import ReadOptions
from mmpps.data.roles import Combine, Question, Role
from mmpps.data.table import Table


def titles(columns: list[Profile]) -> str:
    return some([quoted(column.title) for column in columns])


def as_choices(columns: list[Profile]) -> tuple[tuple[str, str], ...]:
    return tuple((column.title, f"#{column.index + 1}") for column in columns)


@dataclass
class Guess:
    """The roles given so far, with what was assumed and what must be asked."""

    table: Table
    columns: list[Profile]
    options: ReadOptions
    roles: dict[int, Role] = field(default_factory=dict)
    pests: Combine = "replicates"
    enemies: Combine = "sum"
    has_counts: bool = True
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def free(self) -> list[Profile]:
        return [column for column in self.columns if column.index not in self.roles]

    def having(self, *roles: Role) -> list[Profile]:
        return [column for column in self.columns if self.roles.get(column.index) in roles]

    def give(self, role: Role, *columns: Profile) -> None:
        self.roles.update((column.index, role) for column in columns)


def is_enemy(column: Profile) -> bool:
    return names.ENEMY.within(column.subject)


def is_pest(column: Profile) -> bool:
    return (names.PEST.within(column.subject) or names.COUNT.names(column.header)) and not is_enemy(column)


def measures_of(guess: Guess) -> list[Profile]:
    """The columns of numbers that are not plainly something other than counts."""
    return [
        column
        for column in guess.free
        if column.content == "number"
        and not (column.is_timely or column.is_serial or names.effort_unit(column.header))
        and not (column.labels(names.GROUP) or column.labels(names.REPLICATE) or column.labels(names.NOTES))
        and not (names.NOT_A_COUNT.within(column.subject) or names.WEIGHT.within(column.subject))
    ]
