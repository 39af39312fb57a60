"""Finds the numbers that go with the counts: weights and temperatures."""

from mmpps.data import vocabulary
from mmpps.data.detect.assignment import Assignment, titles
from mmpps.data.roles import Role
from mmpps.words import tr


def find_temperatures(assignment: Assignment) -> None:
    """Assigns the daily minimum and maximum, each if just one column is headed so."""
    sides: dict[Role, vocabulary.Words] = {"low": vocabulary.LOW, "high": vocabulary.HIGH}
    for role, words in sides.items():
        found = [c for c in assignment.unassigned_numbers if words.within(c.header)]
        found = [c for c in found if not vocabulary.MOISTURE.within(c.header)]
        if len(found) == 1 and not assignment.having(role):
            assignment.assign(role, found[0])


def find_weight(assignment: Assignment) -> None:
    """Assigns the weights for least squares, if just one column is headed so."""
    counts = assignment.having("pest", "enemy")
    weights = [column for column in assignment.unassigned_numbers if vocabulary.WEIGHT.matches(column.header)]
    if len(weights) != 1 or not counts:
        return
    # Beside named insects, "weight" is as likely to be grams.
    if vocabulary.COUNT.matches(counts[0].header):
        assignment.assign("weight", weights[0])
        assignment.notes.append(tr("{column} gives the weights for least squares.", column=titles(weights)))
    else:
        assignment.notes.append(tr("{column} was not used as weights.", column=titles(weights)))
