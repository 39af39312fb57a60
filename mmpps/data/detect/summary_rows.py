"""Sets aside the rows of a table that are not samples: totals, means, repeated headers and lines of text."""

import re
from dataclasses import dataclass, field, replace

from mmpps.data import cells
from mmpps.data import vocabulary as names
from mmpps.data.detect.assignment import Guess
from mmpps.data.findings import filled_down, quoted, row_numbers, some
from mmpps.data.io.delimited import is_value
from mmpps.data.table import Row, Table
from mmpps.words import mark, tr

SUMMARY = mark("a total, a mean or another summary")
HEADER = mark("the header again")
TEXT = mark("text with no counts")
UNTIMED = mark("counts with no time")
CHOSEN = mark("your choice")


@dataclass
class Sifted:
    """Why each row is left out, and the rows at which a new block of the table starts, with its title."""

    reasons: dict[int, str] = field(default_factory=dict)
    sections: dict[int, str] = field(default_factory=dict)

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
    return len(text) < 40 and (names.SUMMARY.within(text) or names.STATISTIC.starts(text))


def sift(guess: Guess) -> Sifted:
    table, sifted = guess.table, Sifted()
    times = guess.having("time") or guess.having("day") or guess.having("month") or guess.having("year")
    counts = [column.index for column in guess.having("pest", "enemy")]
    if not times:
        return sifted
    time = times[0]
    odd = {text for text in set(time.texts) if not is_value(text)}
    # "Mean" in place of a field or a plant marks a summary even beside a valid time.
    totals = {
        column.index: found
        for column in guess.columns
        if column.index not in counts and not names.NOTES.within(column.header)
        if (found := {t for t in column.tally if len(t) < 20 and not t[-1].isdigit() and names.is_summary(t)})
        and len(found) < len(column.tally)
    }
    timed = [row for row, text in enumerate(time.texts) if text not in odd]
    last = timed[-1] if timed else len(table.rows)
    untimed = []
    for number, row in enumerate(table.rows):
        text = row[time.index]
        if text not in odd:
            if totals and any(row[at] in found for at, found in totals.items()):
                sifted.reasons[number] = SUMMARY
        elif not any(map(str.strip, row)):
            continue
        elif text.strip() and all(
            row[at].strip() == table.header[at].strip() for at in (time.index, *counts)
        ):
            sifted.reasons[number] = HEADER
            if not any(sifted.reasons.get(number - back) == TEXT for back in (1, 2)):
                sifted.sections[number] = ""
        elif text.strip() and text.strip() == time.header.strip():
            continue  # The header of another table, which must not pass for more of this one.
        elif any(_summarises(cell) for cell in row[: max(counts, default=table.width)]) and any(
            map(cells.is_number, row)
        ):
            sifted.reasons[number] = SUMMARY
        elif not any(re.search(r"\d", row[at]) and (number < last or is_value(row[at])) for at in counts):
            if counts and not all(map(cells.is_missing, row)):
                sifted.reasons[number] = TEXT
                if number < last and sum(map(bool, row)) <= 2:
                    sifted.sections[number] = _label(row, TEXT)
        elif (
            number > last and not re.search(r"\d", text) and len(text.strip()) > 2 and time.content != "date"
        ):
            sifted.reasons[number] = SUMMARY
        elif cells.is_missing(text):
            untimed.append(number)
    # Many rows without a time are more likely to share the time above them, which the user must say.
    if len(untimed) <= max(1, len(timed) / 5):
        sifted.reasons.update(dict.fromkeys(untimed, UNTIMED))
    return sifted


def with_times_filled(guess: Guess) -> Table | None:
    """With each time repeated under itself, if it was written only beside the first of its plants or plots."""
    times, table = guess.having("time"), guess.table
    if not times or all(map(str.strip, set(times[0].texts))) or not times[0].texts[0].strip():
        return None
    at, filled = times[0].index, filled_down(times[0].texts)
    counts = [column.index for column in guess.having("pest", "enemy")]
    counted = [n for n, row in enumerate(table.rows) if any(cells.is_number(row[c]) for c in counts)]
    blank = {n for n in counted if not table.rows[n][at].strip() and is_value(filled[n])}
    if len(blank) < max(2, len(counted) / 3):
        return None
    labels = [c.texts for c in guess.columns if c.labels(names.REPLICATE) or c.labels(names.GROUP)]
    keys = [(filled[n], *(texts[n].strip() for texts in labels)) for n in blank]
    if not all(any(key[1:]) for key in keys) or len(set(keys)) < len(keys):
        return None
    rows = ((*row[:at], filled[n], *row[at + 1 :]) if n in blank else row for n, row in enumerate(table.rows))
    return replace(table, rows=tuple(rows))


def with_sections(table: Table, sifted: Sifted, time: int, title: str) -> Table | None:
    """With a column that names each block, if the table is a stack of blocks whose times overlap."""
    if not sifted.sections:
        return None
    label, labels = title or "1", []
    blocks: dict[str, set[str]] = {}
    for number, row in enumerate(table.rows):
        if number in sifted.sections:
            label = sifted.sections[number] or str(len(blocks) + 1)
        sample = number not in sifted.reasons and bool(row[time].strip())
        labels.append(label if sample else "")
        if sample:
            blocks.setdefault(label, set()).add(row[time].strip())
    overlap = sum(map(len, blocks.values())) - len(set().union(*blocks.values()))
    titled = bool(title) and all(names.GROUP.within(label) for label in blocks)
    if len(blocks) < 2 or not (overlap > 1 or titled):
        return None
    rows = tuple((*row, label) for row, label in zip(table.rows, labels, strict=True))
    return replace(table, header=(*table.header, tr("Group")), rows=rows)
