"""Finds the rows of a table that are not samples: totals, means, repeated headers and lines of text."""

import re
from dataclasses import dataclass, field

from mmpps.data import cells, vocabulary
from mmpps.data.detect.assignment import Assignment
from mmpps.data.findings import quoted, row_numbers, some
from mmpps.data.roles import Role
from mmpps.data.rules import first_answer
from mmpps.data.table import Row, Table
from mmpps.data.values import is_value
from mmpps.words import mark, tr

SUMMARY = mark("a total, a mean or another summary")
HEADER = mark("the header again")
TEXT = mark("text with no counts")
UNTIMED = mark("counts with no time")
CHOSEN = mark("your choice")
KEPT = ""

_TIME_ROLES: tuple[Role, ...] = ("time", "day", "month", "year")
_TIMED_PER_UNTIMED = 5
"""Rows with no time are slips, and left out, if there is at most one to this many with a time. A judgement."""
_SHORTEST_SUMMARY, _LONG_LABEL, _LONG_SUMMARY = 3, 20, 40
"""Characters: the fewest that name a summary, and too many for one beside a time, or anywhere. Judgements."""
_MOST_TITLE_CELLS = 2
"""A block's title may be a word and a name, such as "Field" and "North". A judgement."""


@dataclass(frozen=True)
class UntimedRow:
    """A row whose time cell holds no time.

    `time` and `counts` are indices of columns. `after_last` says that no later row has a time, and `dated` that
    the times are dates.
    """

    texts: Row
    header: Row
    time: int
    counts: list[int]
    after_last: bool
    dated: bool

    @property
    def time_text(self) -> str:
        return self.texts[self.time]


@dataclass
class ExcludedRows:
    """Why each row is left out, and the rows at which a new block of the table starts, with its title."""

    reasons: dict[int, str] = field(default_factory=dict)
    sections: dict[int, str] = field(default_factory=dict)

    def add(self, number: int, row: UntimedRow, reason: str) -> None:
        """Leaves out the `row` at `number`, from 0. A title starts a block, and so does a header with no title."""
        self.reasons[number] = reason
        if reason == HEADER and not any(self.reasons.get(number - back) == TEXT for back in (1, 2)):
            self.sections[number] = ""
        elif reason == TEXT and not row.after_last and sum(map(bool, row.texts)) <= _MOST_TITLE_CELLS:
            self.sections[number] = _label(row.texts, TEXT)

    def notes(self, table: Table) -> list[str]:
        sentences = []
        for reason in (SUMMARY, HEADER, TEXT, UNTIMED):
            if rows := sorted(row for row, why in self.reasons.items() if why == reason):
                which = row_numbers(table, rows)
                if reason in (SUMMARY, TEXT):
                    labels = dict.fromkeys(quoted(_label(table.rows[row], reason)) for row in rows[:50])
                    which += f" ({some(list(labels), 3)})"
                sentences.append(tr("Left out as {reason}: {rows}.", reason=tr(reason), rows=which))
        return sentences


def _label(row: Row, reason: str) -> str:
    texts = [text for text in row if text.strip()]
    words = [text for text in texts if not is_value(text)]
    return " ".join(texts) if reason == TEXT else next(filter(_summarises, words), (words or texts)[0])


def _summarises(text: str) -> bool:
    return len(text) < _LONG_SUMMARY and (
        vocabulary.SUMMARY.within(text) or vocabulary.STATISTIC.starts(text)
    )


def blank_row(row: UntimedRow) -> str | None:
    """It needs no note."""
    return None if any(map(str.strip, row.texts)) else KEPT


def repeated_header(row: UntimedRow) -> str | None:
    """The headers of the time and of all the counts, again."""
    same = all(row.texts[at].strip() == row.header[at].strip() for at in (row.time, *row.counts))
    return HEADER if same and row.time_text.strip() else None


def header_of_another_table(row: UntimedRow) -> str | None:
    """It is kept, and so marked as bad: what follows must not pass for more of this table."""
    return KEPT if row.time_text.strip() == row.header[row.time].strip() != "" else None


def named_summary(row: UntimedRow) -> str | None:
    """Numbers after a word such as "Total" or "SD"."""
    named = any(map(_summarises, row.texts[: max(row.counts, default=len(row.texts))]))
    return SUMMARY if named and any(map(cells.is_number, row.texts)) else None


def line_of_text(row: UntimedRow) -> str | None:
    """Words with no counts. Among the samples, any digit may be a mistyped count."""
    counts = [row.texts[at] for at in row.counts]
    if any(re.search(r"\d", text) and (not row.after_last or is_value(text)) for text in counts):
        return None
    return TEXT if counts and not all(map(cells.is_missing, row.texts)) else KEPT


def unknown_summary(row: UntimedRow) -> str | None:
    """Counts after the last time, beside a word that is not known: "Total" in another language."""
    worded = not re.search(r"\d", row.time_text) and len(row.time_text.strip()) >= _SHORTEST_SUMMARY
    return SUMMARY if row.after_last and worded and not row.dated else None


def missing_time(row: UntimedRow) -> str | None:
    """Counts beside a blank or a missing mark."""
    return UNTIMED if cells.is_missing(row.time_text) else None


ROW_RULES = (
    blank_row,
    repeated_header,
    header_of_another_table,
    named_summary,
    line_of_text,
    unknown_summary,
    missing_time,
)
"""Each gives the reason to leave a row out, or `KEPT`. Where none applies, the row is kept."""


def find_excluded_rows(assignment: Assignment) -> ExcludedRows:
    """The rows that are not samples, given the columns of time and counts in `assignment`."""
    table, excluded = assignment.table, ExcludedRows()
    time = next((column for role in _TIME_ROLES for column in assignment.having(role)), None)
    if time is None:
        return excluded
    counts = [column.index for column in assignment.having("pest", "enemy")]
    odd = {text for text in set(time.texts) if not is_value(text)}
    summaries = _summary_labels(assignment, counts)
    timed = [row for row, text in enumerate(time.texts) if text not in odd]
    last = timed[-1] if timed else len(table.rows)
    untimed = []
    for number, texts in enumerate(table.rows):
        if texts[time.index] not in odd:
            if summaries and any(texts[at] in labels for at, labels in summaries.items()):
                excluded.reasons[number] = SUMMARY
            continue
        row = UntimedRow(texts, table.header, time.index, counts, number > last, time.content == "date")
        reason = first_answer(ROW_RULES, row)
        if reason == UNTIMED:
            untimed.append(number)
        elif reason:
            excluded.add(number, row, reason)
    # Many rows without a time are more likely to share the time above them, which the user must say.
    if len(untimed) <= max(1, len(timed) / _TIMED_PER_UNTIMED):
        excluded.reasons.update(dict.fromkeys(untimed, UNTIMED))
    return excluded


def _summary_labels(assignment: Assignment, counts: list[int]) -> dict[int, set[str]]:
    """By column, labels such as "Mean" in place of a field or a plant. They mark a summary even beside a time."""
    labels = {}
    for column in assignment.columns:
        if column.index not in (*counts, *assignment.beside) and not vocabulary.NOTES.within(column.header):
            short = (text for text in column.tally if len(text) < _LONG_LABEL and not text[-1].isdigit())
            found = set(filter(vocabulary.is_summary, short))
            if 0 < len(found) < len(column.tally):
                labels[column.index] = found
    return labels
