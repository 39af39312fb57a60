"""Gives each column its role: as the user says, else from its header and contents, else by asking."""

from mmpps.data.detect.assignment import Assignment, titles
from mmpps.data.detect.auxiliary_columns import find_temperatures, find_weight
from mmpps.data.detect.column_families import choose_combinations
from mmpps.data.detect.column_names import find_columns
from mmpps.data.detect.column_profile import ColumnProfile
from mmpps.data.detect.count_columns import find_counts
from mmpps.data.detect.effort_column import find_effort
from mmpps.data.detect.event_columns import find_event_columns, unassign_treatments
from mmpps.data.detect.layout import Layout
from mmpps.data.detect.time_column import find_time
from mmpps.data.findings import quoted
from mmpps.data.options import Names, ReadOptions
from mmpps.data.roles import SHARED_ROLES, Role
from mmpps.data.table import Row
from mmpps.errors import InputError
from mmpps.words import tr

_PARTS: dict[str, Role] = {"year": "year", "month": "month", "day": "day"}


def assign_roles(layout: Layout, columns: list[ColumnProfile], options: ReadOptions) -> Assignment:
    """The roles of the `columns` of `layout.table`: those that `options` name, and the rest as they are found.

    Groups that the user did not name are left to `find_groups`: they can be judged only once time is read.
    """
    table = layout.table
    assignment = Assignment(table, columns, options, beside=layout.beside)
    if options.roles is not None:
        if len(options.roles) != table.width:
            raise InputError(tr("There must be one role for each of the {count} columns.", count=table.width))
        assignment.roles = dict(enumerate(options.roles))
    else:
        _take_named(assignment, layout.header_rows)
        events = find_event_columns(assignment)
        if options.time is None:
            find_time(assignment)
        unassign_treatments(assignment, events)
        if options.base_temperature is not None and not options.weather:
            find_temperatures(assignment)
        if options.prey is None:
            find_counts(assignment)
        if options.effort is None:
            find_effort(assignment)
        if options.weight is None:
            find_weight(assignment)
    choose_combinations(assignment)
    return assignment


def _take_named(assignment: Assignment, header_rows: tuple[Row, ...]) -> None:
    options = assignment.options
    wishes: dict[Role, Names] = {
        "time": options.time,
        "pest": options.prey,
        "enemy": options.predator,
        "effort": options.effort,
        "weight": options.weight,
        "low": None if options.weather else options.min_temperature,
        "high": None if options.weather else options.max_temperature,
        "group": options.group,
        **options.event_columns,
    }
    for role, wish in wishes.items():
        chosen = [
            assignment.columns[index] for index in find_columns(assignment.table, wish, header_rows) or ()
        ]
        if role == "time" and len(chosen) > 1:
            _take_date_parts(assignment, chosen)
            continue
        if role not in SHARED_ROLES and len(chosen) > 1:
            raise InputError(tr("Only one of {columns} can be chosen for this role.", columns=titles(chosen)))
        for column in chosen:
            if role == "group" and assignment.roles.get(column.index) == "year":
                assignment.assign("season", column)
            elif column.index in assignment.roles:
                raise InputError(tr("Column {column} was chosen for two roles.", column=quoted(column.title)))
            else:
                assignment.assign(role, column)


def _take_date_parts(assignment: Assignment, chosen: list[ColumnProfile]) -> None:
    parts = [_PARTS.get(column.time_unit, "time") for column in chosen]
    if len(chosen) == 3 and set(parts) != set(_PARTS):
        parts = list(_PARTS.values())
    elif "month" in parts:
        parts = ["day" if part == "time" else part for part in parts]
    else:
        parts = ["year" if part == "year" else "time" for part in parts]
    if len(set(parts)) < len(parts):
        raise InputError(tr("{columns} are not the year, month and day of a date.", columns=titles(chosen)))
    for column, part in zip(chosen, parts, strict=True):
        assignment.assign(part, column)
