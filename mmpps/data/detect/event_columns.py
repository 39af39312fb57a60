"""Finds the columns of sprays, releases and cuts, and tells them from a trial's treatments."""

from collections import defaultdict
from dataclasses import dataclass

from mmpps.data import cells, event_words, vocabulary
from mmpps.data.detect.assignment import Assignment, measurement_columns
from mmpps.data.detect.column_profile import ColumnProfile
from mmpps.data.findings import quoted
from mmpps.data.labels import filled_down
from mmpps.data.remarks import read_entry
from mmpps.data.roles import Role
from mmpps.data.table import Row
from mmpps.data.time import dates
from mmpps.words import tr

_NEARLY_EVERY_VISIT = 0.8
"""A label that stands at more than this share of its plot's visits says what the plot is. A judgement."""
_CROSSED = 1.5
"""With more labels than this at the average visit to a plot, they name plots. A judgement."""
_MOST_CYCLES = 30
"""No crop is cut more often than this. A judgement."""


def find_event_columns(assignment: Assignment) -> list[ColumnProfile]:
    """Assigns the columns that are headed and filled as events or remarks, and gives them.

    It comes before the search for the time and the counts, so that a spray's date or a 1 for yes is taken for neither.
    """
    roles = {column: role for column in assignment.unassigned if (role := _role(column, assignment))}
    roles = {column: role for column, role in roles.items() if assignment.options.event_columns[role] is None}
    rest = [column for column in assignment.columns if column not in roles]
    timed = assignment.having("time", "month") or any(column.looks_like_time for column in rest)
    measured = assignment.having("pest") or any(column in rest for column in measurement_columns(assignment))
    # The only dates are those of sampling, and the only numbers are the counts, whatever their headers.
    found = [
        column
        for column in roles
        if (timed or not column.looks_like_time) and ((measured and timed) or not _is_numeric(column))
    ]
    for column in found:
        assignment.assign(roles[column], column)
    return found


def _is_numeric(column: ColumnProfile) -> bool:
    return column.content == "number" and column.mostly_up_to(dates.FIRST_SERIAL)


def _role(column: ColumnProfile, assignment: Assignment) -> Role:
    header, kind = column.header, event_words.column_kind(column.header)
    if (
        column.is_headed_as(event_words.REMARKS)
        or event_words.heads_kinds(header)
        or (event_words.REMARKS.within(header) and vocabulary.NOTES.within(header) and not column.is_pest)
    ):
        return "" if column.content in ("number", "date") else "remarks"
    if not _is_numeric(column):
        if event_words.heads_cycles(header):
            return "cycle" if all(len(text) < 4 for text in column.tally) else ""
        return kind if kind and (column.tally or not vocabulary.GROUP.within(header)) else ""
    if event_words.heads_cycles(header) or (
        kind == "cut" and min(column.numbers) >= 1 and _is_filled(column, assignment)
    ):
        return "cycle" if column.whole and column.mostly_up_to(_MOST_CYCLES) else ""
    # Beside "Untreated", "Treated" holds counts.
    if not kind or any(event_words.UNTREATED.within(other.header) for other in assignment.columns):
        return ""
    if set(column.numbers) <= {0, 1}:
        return kind
    counts_something = kind == "release" or (event_words.TALLY.within(header) and column.whole)
    return kind if counts_something and not _is_filled(column, assignment) else ""


def _is_filled(column: ColumnProfile, assignment: Assignment) -> bool:
    """Whether nearly every row has a number above 0."""
    positive = sum(count for text, count in column.tally.items() if (cells.read_number(text) or 0) > 0)
    return positive > _NEARLY_EVERY_VISIT * max(other.tally.total() for other in assignment.columns)


def unassign_treatments(assignment: Assignment, found: list[ColumnProfile]) -> None:
    """Takes back the role of each column in `found` that says what a plot is, not when something was done to it."""
    doubtful = [
        column
        for column in found
        if column.tally
        and (assignment.roles[column.index] != "remarks" or event_words.heads_kinds(column.header))
    ]
    if not doubtful or not (times := assignment.having("time", "month", "day")):
        return
    plots = [c for c in assignment.columns if c not in found and _names_plots(c, assignment)]
    visits = list(zip(*(filled_down(column.texts) for column in times), strict=True))
    units = list(zip(*(filled_down(column.texts) for column in plots), strict=True)) or [()] * len(visits)
    design = _Design(units, visits)
    for column in doubtful:
        cycle = assignment.roles[column.index] == "cycle"
        if design.repeats_times(column) if cycle else design.is_treatment(column):
            del assignment.roles[column.index]
            if (
                not cycle
                and not vocabulary.GROUP.within(column.header)
                and event_words.kind_said(column.header)
            ):
                text = tr(
                    "{column} says what each plot is, so it gives no events.", column=quoted(column.title)
                )
                assignment.notes.append(text)


def _names_plots(column: ColumnProfile, assignment: Assignment) -> bool:
    headed = vocabulary.GROUP.within(column.header) and not (column.is_pest or column.is_enemy)
    return headed or column.is_year or assignment.roles.get(column.index) == "group"


@dataclass(frozen=True)
class _Design:
    """The labels of each row's plot, and the cells of its time."""

    units: list[Row]
    visits: list[Row]

    def repeats_times(self, column: ColumnProfile) -> bool:
        """Whether the same times come again in each cycle, which then are runs of an experiment."""
        rows = {row for row in zip(self.units, self.visits, column.texts, strict=True) if row[2].strip()}
        return len({row[:2] for row in rows}) < _NEARLY_EVERY_VISIT * len(rows)

    def is_treatment(self, column: ColumnProfile) -> bool:
        entries = {text: read_entry(text, "spray") for text in column.tally}
        labels = {text for text, read in entries.items() if read and not read[0].date}
        grouping = vocabulary.GROUP.within(column.header)
        if not labels or event_words.EARLIER.within(column.header):
            return grouping and not any(entries.values())
        filled = column.tally.total() > _NEARLY_EVERY_VISIT * len(self.visits)
        if filled and grouping and not any(map(_is_blank, entries)):
            return True
        # Two sprays running, among blanks, make no trial.
        if self._stand_throughout(column.texts, labels, 2 if filled else 3):
            return True
        return self._written_once(column, labels, grouping)

    def _written_once(self, column: ColumnProfile, labels: set[str], grouping: bool) -> bool:
        """Whether each treatment is written only on the first row of its block."""
        first = next((text for text, visit in zip(column.texts, self.visits, strict=True) if any(visit)), "")
        if not first.strip() or any(map(event_words.is_yes, labels)):
            return False
        filled = filled_down(column.texts)
        several_in_a_plot = len(set(zip(self.units, filled, strict=True))) > len(set(self.units))
        trial = grouping or several_in_a_plot or any(map(event_words.UNTREATED.within, column.tally))
        return trial and self._stand_throughout(filled, labels, 2)

    def _stand_throughout(self, texts: list[str], labels: set[str], fewest: int) -> bool:
        """Whether most `labels` stand at nearly every visit to their plots, of plots with `fewest` visits or more."""
        made: dict[Row, set[Row]] = defaultdict(set)
        labelled: dict[tuple[Row, str], set[Row]] = defaultdict(set)
        for text, unit, visit in zip(texts, self.units, self.visits, strict=True):
            if text in labels:
                labelled[unit, text].add(visit)
            if any(visit):
                made[unit].add(visit)
        shares = [
            len(own) / len(made[unit]) for (unit, _), own in labelled.items() if len(made[unit]) >= fewest
        ]
        throughout = sum(share > _NEARLY_EVERY_VISIT for share in shares)
        # Labels that stand side by side at the same visits name plots, even if some visits were missed.
        crossed = sum(map(len, labelled.values())) > _CROSSED * sum(map(len, made.values()))
        return 2 * throughout > len(shares) or (crossed and fewest == 2)


def _is_blank(text: str) -> bool:
    return cells.is_missing(text) or event_words.is_plain_no(text) or text.strip().lower() in ("none", "nil")
