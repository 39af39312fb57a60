"""Settles each column's decimal mark, with the help of the rest of the file."""

from mmpps.data import cells
from mmpps.data.detect.assignment import Assignment
from mmpps.data.detect.column_profile import ColumnProfile
from mmpps.data.findings import decimal_question, quoted
from mmpps.data.roles import DecimalMark
from mmpps.words import tr


def find_decimal_marks(assignment: Assignment, separator: str, from_workbook: bool) -> list[DecimalMark]:
    """Each column's decimal mark; blank where nothing hangs on it, or where it cannot be told.

    `separator` is the mark that parted the cells of a text. Notes and questions go to `assignment`.
    """
    if assignment.options.decimal:
        return [assignment.options.decimal] * assignment.table.width
    own = {c: cells.proven_marks(c.tally) for c in assignment.columns if c.content == "number"}
    proven = set[DecimalMark]().union(*own.values())
    marks: list[DecimalMark] = [""] * assignment.table.width
    for column in own:
        if ambiguous := cells.ambiguous_numbers(column.tally):
            known = min(proven) if len(proven) == 1 else ""
            if (separator == "," or from_workbook) and "," not in "".join(ambiguous) and "," not in proven:
                known = "."
            marks[column.index] = cells.settle_decimal(column.tally, known, "," if separator == ";" else "")
            _ask_or_note(assignment, column, marks[column.index], ambiguous[0], bool(own[column]))
        elif len(own[column]) == 1:
            marks[column.index] = min(own[column])
    return marks


def _ask_or_note(
    assignment: Assignment, column: ColumnProfile, mark: DecimalMark, example: str, proven: bool
) -> None:
    """Asks if `mark` is blank. Notes that `example` was read as thousands, unless its column has `proven` a mark."""
    if not mark and assignment.roles.get(column.index, "") not in ("", "group"):
        assignment.questions.append(decimal_question(column.title, example))
    elif mark not in example and not proven and column.index in assignment.roles:
        assignment.notes.append(
            tr(
                "In column {column}, {text} was read as {value}.",
                column=quoted(column.title),
                text=quoted(example),
                value=cells.write_number(cells.read_number(example, mark) or 0),
            )
        )
