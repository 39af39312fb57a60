"""Finds the table in a grid of cells: its header, and whether time runs down or across."""

import re
from dataclasses import dataclass
from itertools import pairwise

from mmpps.data import cells, limits
from mmpps.data import vocabulary as names
from mmpps.data.findings import carried_on, filled_down, quoted, some
from mmpps.data.io.delimited import is_value
from mmpps.data.options import ReadOptions
from mmpps.data.table import Row, Table
from mmpps.data.time import dates
from mmpps.errors import InputError
from mmpps.words import tr

_HEAD = 300
"""The rows in which the header is looked for."""


@dataclass(frozen=True)
class Layout:
    """`header_row` counts from 1, with 0 for none. `title` is the nearest line of text above the header."""

    table: Table
    header_row: int
    across: bool = False
    title: str = ""
    notes: tuple[str, ...] = ()
    rearranged: bool = False


def _filled(row: Row) -> int:
    return sum(1 for text in row if text.strip())


def _used_width(row: Row) -> int:
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width


def find_layout(grid: list[Row], options: ReadOptions, separator: str = "") -> Layout:
    end = len(grid)
    while end and not _filled(grid[end - 1]):
        end -= 1
    if not end:
        raise InputError(tr("There are no data here."))
    width = max(map(_used_width, grid))
    rows = [row if len(row) == width else (*row[:width], *("",) * (width - len(row))) for row in grid[:end]]
    if options.header_row is not None and not 0 <= options.header_row <= end:
        raise InputError(tr("There is no row {row} to take the headers from.", row=options.header_row))

    if options.layout != "down":
        given = None if not options.header_row else options.header_row - 1
        if (found := _time_row(rows, given, options.layout == "across")) is not None:
            return _turn(rows, *found)
        if options.layout == "across":
            raise InputError(tr("No row holds a run of times."))

    if options.header_row is None:
        top, bottom, first = _find_header(rows)
    else:
        top, bottom, first = max(options.header_row - 1, 0), options.header_row, options.header_row
    header = _join_header(rows[top:bottom], width)
    if bottom > top and options.header_row is None and separator:
        header = _check_width(grid, header, bottom, separator)
    titles = [" ".join(" ".join(row).split()) for row in rows[:top] if _filled(row)]
    notes = []
    if titles:
        above = some(list(map(quoted, titles)), 2)
        notes.append(tr("The text above the table was left out: {text}.", text=above))
    table = Table(header, tuple(rows[first:]), first_row=first + 1)
    return Layout(table, bottom if bottom > top else 0, False, titles[-1] if titles else "", tuple(notes))


def _find_header(rows: list[Row]) -> tuple[int, int, int]:
    """The header's first row, the row after its last, and the first row of data, all from 0."""
    head = [index for index, row in enumerate(rows[:_HEAD]) if _filled(row)]
    sample = [row for row in [*rows[:_HEAD], *rows[_HEAD :: len(rows) // 100 + 1]] if any(map(is_value, row))]
    counts = [sum(map(is_value, column)) for column in zip(*sample, strict=True)]
    valued = [at for at, count in enumerate(counts) if count > max(counts) / 4]
    if not valued:
        if len(head) < 2 or _filled(rows[head[0]]) < 2:
            raise InputError(tr("There are no counts here: no column holds numbers."))
        return head[0], head[0] + 1, head[0] + 1
    lead = next(at for at in valued if counts[at] > 0.7 * max(counts))

    def is_text(text: str) -> bool:
        return not (is_value(text) or cells.is_missing(text))

    def is_data(row: Row) -> bool:
        enough = sum(is_value(row[at]) for at in valued) >= min(2, len(valued))
        return enough and is_value(row[lead]) and 3 * sum(is_text(row[at]) for at in valued) <= len(valued)

    def is_header(row: Row) -> bool:
        if is_value(row[lead]) or _filled(row) < min(2, len(valued)):
            return False
        texts = [row[at].strip() for at in valued if row[at].strip()]
        words = sum(map(is_text, texts))
        # Headers can be numbers (1, 2, 3 for plants, or years), but one number beside a word is a fact.
        numbered = len(texts) - words > 1 and all(text.isdecimal() for text in texts if not is_text(text))
        numbered = numbered and (names.names_time(row[lead]) or _are_numbered(texts[words:]))
        return 2 * len(texts) >= len(valued) and (words == len(texts) or numbered or words > len(texts) / 2)

    data = [index for index in head if is_data(rows[index])]
    following = dict(pairwise(head))
    steady = set(data)
    first = next((index for index in data if following.get(index) in steady), data[0] if data else head[-1])
    above = [index for index in head if index < first]
    bottom = next((index for index in reversed(above) if is_header(rows[index])), None)
    if bottom is None:
        started = [index for index in above if _filled(rows[index]) > 1 and any(map(is_value, rows[index]))]
        if started and not re.search(r"\d", corner := rows[started[-1]][lead]) and names.names_time(corner):
            return started[-1], started[-1] + 1, started[-1] + 1
        first = started[0] if started else first
        return first, first, first
    top = bottom
    while top > 0 and bottom - top < 2 and _continues(rows[top - 1], rows[top], lead):
        top -= 1
    return top, bottom + 1, bottom + 1


def _are_numbered(texts: list[str]) -> bool:
    return all(a.isdecimal() and b.isdecimal() and int(b) - int(a) == 1 for a, b in pairwise(texts))


def _continues(upper: Row, lower: Row, lead: int) -> bool:
    """Whether two rows are one header: names over their units, or a species over its replicates."""
    if _filled(upper) < 1 or any(map(cells.is_number, upper)) or dates.is_date(upper[min(1, len(upper) - 1)]):
        return False
    texts = [text.strip() for text in lower if text.strip()]
    if _filled(upper) == 1:
        return not upper[lead].strip() and not upper[0].strip() and len(texts) > 2
    bracketed = all(re.fullmatch(r"[(\[].*[)\]]", text) for text in texts)
    repeats = len(set(texts)) < len(texts) or upper[lead] == lower[lead]
    return (
        bracketed
        or repeats
        or not lower[lead].strip()
        or (names.names_time(upper[lead]) and _filled(upper) >= len(texts))
    )


def _join_header(rows: list[Row], width: int) -> Row:
    if len(rows) < 2:
        return rows[0] if rows else ("",) * width
    spread = []
    for row in rows[:-1]:
        # A name that spans several columns is written over the first of them only.
        last, spanned = "", []
        for text, under in zip(row, rows[-1], strict=True):
            last = text.strip() or (last if under.strip() else "")
            spanned.append(last)
        spread.append(tuple(spanned))
    parts = zip(*spread, rows[-1], strict=True)
    return tuple(" ".join(dict.fromkeys(text.strip() for text in column if text.strip())) for column in parts)


def _check_width(grid: list[Row], header: Row, bottom: int, separator: str) -> Row:
    """Refuses a row that a separator inside a number has cut into too many cells."""
    named = max(len(grid[bottom - 1]), _used_width(header))
    over = [index for index in range(bottom, len(grid)) if any(map(cells.is_number, grid[index][named:]))]
    if not over:
        return header
    body = [row for row in grid[bottom:] if _filled(row)]
    # R writes the rows' names without a header over them.
    if (
        separator != ","
        and len(header) == named + 1
        and [row[0] for row in body] == [str(n + 1) for n in range(len(body))]
    ):
        return ("", *header[:-1])
    if separator not in ", ":
        return header
    raise InputError(
        tr(
            "Row {row} has more cells than the header: {text}. A number may have been cut in two at its "
            "decimal or thousands mark. If not, give the header row yourself.",
            row=over[0] + 1,
            text=quoted(separator.join(grid[over[0]])),
        )
    )


def _time_row(rows: list[Row], given: int | None, forced: bool) -> tuple[int, int, int] | None:
    """The row along which time runs, and the first column of the times and the one after their last."""
    for index in range(min(len(rows) - 1, 30)) if given is None else (given,):
        row = rows[index]
        places = [at for at, text in enumerate(row) if is_value(text)]
        if len(places) < (2 if forced else 3):
            continue
        start, stop = places[0], places[-1] + 1
        under = [other for other in rows[index + 1 : index + 200] if _filled(other)]
        if forced or (under and _runs_across(row, start, stop, under, rows[:index])):
            return index, start, stop
        break
    return None


def _runs_across(row: Row, start: int, stop: int, under: list[Row], above: list[Row]) -> bool:
    times, labels = [text for text in row[start:stop] if text.strip()], row[:start]
    for at, label in enumerate(labels):
        down = [other[at] for other in under]
        # A column of years labels the rows; any other column of times means that time runs down.
        years = names.unit_of(label) == "year" and (len(labels) > 1 or times[0].strip() not in ("0", "1"))
        timely = not years and (names.names_time(label) or dates.is_date(down[0]))
        if timely and 2 * sum(map(is_value, down)) > len(down):
            return False
    spelled = [text for text in times if is_value(text) and not cells.is_number(text)]
    if len(spelled) > max(2, 0.7 * len(times)):
        return any(2 * sum(map(cells.is_number, other[start:stop])) >= min(len(times), 4) for other in under)
    if not start or not all(map(cells.is_number, times)):
        return False
    if names.names_time(labels[-1]) and not any(other[start - 1] == labels[-1] for other in under):
        return True
    values = [cells.read_number(text) or 0 for text in times]
    headed = any(2 * _filled(other[start:stop]) > len(times) for other in above)
    labelled = not labels[-1].strip() or names.GROUP.within(labels[-1])
    worded = any(not is_value(other[at]) and other[at].strip() for other in under for at in range(start))
    drops = [a - b for a, b in pairwise(values) if a >= b]
    ordered = not drops or (len(drops) == 1 and drops[0] > 45 and max(values) <= 53)
    return len(times) > 3 and not headed and labelled and worded and ordered


def _parts_of_times(rows: list[Row], index: int, start: int) -> Row:
    """The row under the times, if it repeats a few labels such as R1, R2 or Aphids, Ladybirds; else empty."""
    under = tuple(text.strip() for text in rows[index + 1]) if index + 2 < len(rows) else ()
    labels = [text for text in under[start:] if text]
    worded = not any(cells.is_number(text) or cells.is_missing(text) for text in labels)
    return under if worded and 1 < len(set(labels)) <= len(labels) / 2 else ()


def _turn(rows: list[Row], index: int, start: int, stop: int) -> Layout:
    """Time along a row, as a table with time down a column."""
    head, parts = rows[index], _parts_of_times(rows, index, start)
    if parts:
        # A time that spans its replicates or species is written over the first of them only.
        last = stop - 1
        while (
            stop < len(head) and parts[stop] and not head[stop].strip() and parts[stop] in parts[start:last]
        ):
            stop += 1
        spanned = carried_on(map(str.strip, head[start:stop]), {""})
        head = (*head[:start], *spanned, *head[stop:])
    # A mistyped first or last time is kept, so that it is marked and not lost.
    if stop < len(head) and re.search(r"\d", head[stop]) and not names.SUMMARY.within(head[stop]):
        stop += 1
    if start > 1 and re.search(r"\d", head[start - 1]):
        start -= 1
    body = [row for row in rows[index + (2 if parts else 1) :] if _filled(row[start:stop])]
    notes = [tr("Time runs along row {row}; the table was turned so that it runs down.", row=index + 1)]
    if beyond := [quoted(text) for text in head[stop:] if text.strip()]:
        notes.append(tr("The columns after the last time were left out: {columns}.", columns=some(beyond)))
    limits.check_shape(len(body) * (stop - start), start + 2)
    corner = head[start - 1] if start else ""
    over = [text for row in rows[max(index - 1, 0) : index] for text in row[start : start + 1]]
    named = [text for text in (corner, *over) if names.names_time(text) and not names.GROUP.within(text)]
    if start and all(dates.year_number(row[start - 1]) for row in body):
        named = [text for text in named if names.unit_of(text) != "year"]
    time_name = named[0] if named else tr("Date") if dates.is_date(head[start]) else tr("Time")
    labels = [at for at in range(start) if any(row[at].strip() for row in body)]
    row_names = [" ".join(row[at].strip() for at in labels) for row in body]
    one_each = len(labels) <= 1 and len(set(row_names)) == len(body) < limits.COLUMNS
    if one_each and not parts and (time_name == corner or names.SPECIES.within(corner) or not corner.strip()):
        turned = zip(head[start:stop], *(row[start:stop] for row in body), strict=True)
        table = Table((time_name, *row_names), tuple(turned))
    else:
        columns = [filled_down([row[at] for row in body]) for at in labels]
        titles = [tr("Group") if head[at] == time_name or not head[at].strip() else head[at] for at in labels]
        if parts:
            species = any(map(names.ENEMY.within, parts))
            plain = all(names.REPLICATE.starts(text) for text in parts[start:stop])
            titles.append("Species" if species else "Sample" if plain else "Series")
        table = Table(
            (*titles, time_name, tr("Count")),
            tuple(
                (*(column[number] for column in columns), *parts[at : at + 1], head[at], row[at])
                for number, row in enumerate(body)
                for at in range(start, stop)
            ),
        )
    return Layout(table, index + 1, True, notes=tuple(notes), rearranged=True)
