"""Makes one table of a workbook that has a sheet for each visit or for each field."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from mmpps.data import cells, vocabulary
from mmpps.data.alerts import Alert
from mmpps.data.detect.assignment import Assignment, measurement_columns
from mmpps.data.detect.column_profile import profile_columns
from mmpps.data.detect.layout import Layout, find_layout
from mmpps.data.findings import quoted, some
from mmpps.data.io.source import Grid
from mmpps.data.labels import label_key
from mmpps.data.options import ReadOptions
from mmpps.data.table import Row, Table, filled_cells
from mmpps.data.time import dates
from mmpps.data.time.time_labels import read_time_label
from mmpps.errors import InputError
from mmpps.words import tr

_SHARED_HEADERS = 0.6
"""Two sheets are alike if they share this much of all their headers. A judgement."""
_MOST_WORDS = 12
"""A longer title is not searched for a date. A judgement."""
_VISIT = vocabulary.Words(
    "visit* count sampl* survey round assessment observation obs evaluation eval avaliacao muestreo amostragem "
    "coleta comptage releve bonitur termin"
)

_Key = tuple[str, int]
"""A header as it is compared, and how many like it stand to its left."""


@dataclass(frozen=True)
class Stack:
    """The `layout` of the `sheets` together. `time` heads the column that was made from their names or titles."""

    layout: Layout
    sheets: tuple[str, ...]
    time: str = ""

    def guiding(self, options: ReadOptions) -> ReadOptions:
        """`options`, with the time that the sheets' names give, unless the user has said what the columns are.

        Row numbers are the joined table's.
        """
        options = replace(options, table_rows=True)
        if not self.time or options.time is not None or options.roles is not None:
            return options
        return replace(options, time=(self.time,))


@dataclass(frozen=True)
class _Label:
    """A sheet's name in two parts: a `time`, which is a `kind` of "date", "label" or "visit", and the `rest`.

    `title` is the date that is written above the sheet's table, if there is just one.
    """

    rest: str
    time: str = ""
    kind: str = ""
    title: str = ""

    @property
    def is_day(self) -> bool:
        """As against a month."""
        return self.kind == "date" and bool(re.search(r"\d", re.sub(r"\b\d{4}\b", "", self.time)))

    @property
    def is_visit(self) -> bool:
        """Whether the time is a day, a week or a numbered visit, as against a month or a year."""
        return self.is_day or self.kind == "visit" or vocabulary.unit_of(self.time) in ("day", "week")


@dataclass(frozen=True, eq=False)
class _Sheet:
    name: str
    label: _Label
    layout: Layout
    columns: dict[_Key, int]

    def is_like(self, other: "_Sheet") -> bool:
        mine, theirs = self.columns.keys(), other.columns.keys()
        labels = self.label, other.label
        # A visit is not lost for an added column or a misspelt header.
        if all(one.is_visit for one in labels) and len({label_key(one.rest) for one in labels}) == 1:
            return bool(mine & theirs)
        return len(mine & theirs) >= _SHARED_HEADERS * len(mine | theirs)

    @property
    def has_counts(self) -> bool:
        table = self.layout.table
        return bool(measurement_columns(Assignment(table, profile_columns(table), ReadOptions())))


def stack_sheets(grids: Sequence[Grid], options: ReadOptions, fewest: int = 1) -> Stack:
    """The largest set of sheets with like headers, one under another. Columns are matched by their headers.

    Where the sheets have no times of their own, their names or titles give them. Where they are not successive
    visits, their names are groups. Of the `options`, `header_row` and `layout` hold for each sheet.
    Raises `InputError` if the set has fewer sheets than `fewest`.
    """
    filled = [grid for grid in grids if any(map(_has_number, grid.rows))]
    families: list[list[_Sheet]] = []
    for sheet in filter(None, (_sheet(grid, options) for grid in filled)):
        # A sheet of totals has the others' headers, and would count their insects twice.
        alike = (f for f in families if f[0].is_like(sheet) and _is_total(f[0]) == _is_total(sheet))
        if (family := next(alike, None)) is None:
            families.append(family := [])
        family.append(sheet)
    sheets = max(families, key=lambda f: (f[0].has_counts, len(f), not _is_total(f[0])), default=[])
    if len(sheets) < fewest:
        raise InputError(tr("No sheets hold like tables of counts."))
    stack = _stacked(_dated_by_titles(sheets))
    if others := [quoted(grid.sheet) for grid in filled if grid.sheet not in stack.sheets]:
        note = Alert(
            tr("Sheets that were left out, as totals or for their headers: {sheets}.", sheets=some(others))
        )
        return replace(stack, layout=replace(stack.layout, notes=(*stack.layout.notes, note)))
    return stack


def _has_number(row: Row) -> bool:
    return any(map(cells.is_number, row))


def _is_total(sheet: _Sheet) -> bool:
    return vocabulary.is_summary(sheet.name) or label_key(sheet.name) in ("all", "summary")


def _sheet(grid: Grid, options: ReadOptions) -> _Sheet | None:
    label = _label(grid.sheet)
    options = replace(options, leave_out=())
    try:
        layout = find_layout(grid.rows, options)
        if layout.across and label.is_visit and not options.layout:
            # On the sheet of one visit, a row of plain numbers names plants and not times.
            head = grid.rows[layout.header_row - 1]
            if not any(dates.is_date(text) or vocabulary.names_time(text) for text in head):
                layout = find_layout(grid.rows, replace(options, layout="down", header_row=layout.header_row))
    except InputError:
        return None
    if not label.is_day:
        titles = (_label(text) for row in grid.rows[: max(layout.header_row - 1, 0)] for text in row if text)
        days = {title.time for title in titles if title.is_day}
        label = replace(label, title=days.pop()) if len(days) == 1 else label
    seen: Counter[str] = Counter()
    columns = {}
    for at, header in enumerate(layout.table.header):
        used = (key := label_key(header)) or any(map(str.strip, layout.table.column(at)))
        if used and at not in layout.beside:
            columns[key, seen[key]] = at
            seen[key] += 1
    return _Sheet(grid.sheet, label, layout, columns)


def _label(name: str) -> _Label:
    """The longest run of words that is a date; else a time such as "Week 3" or "Visit 3"."""
    words = re.sub(r"(?<=\d)_(?=\d)", "-", name).translate(str.maketrans("_():", "    ")).split()
    if len(words) <= _MOST_WORDS:
        for kind, read in (("date", _date), ("label", _time_label), ("visit", _visit)):
            for length in range(len(words), 0, -1):
                for start in range(len(words) - length + 1):
                    if time := read(" ".join(words[start : start + length]).strip(" ,-")):
                        rest = " ".join(words[:start] + words[start + length :]).strip(" ,-")
                        return _Label(_label(rest).rest if rest else "", time, kind)
    return _Label(name.strip())


def _date(text: str) -> str:
    # A name cannot hold a slash, so "5.06", "050623" and "20230605" are dates here, though in a cell they are not.
    if re.fullmatch(r"\d\d?\.\d\d?", text):
        text += "."
    elif (parts := re.fullmatch(r"(\d\d)(\d\d)(\d\d|20\d\d)", text)) and dates.is_date(
        "-".join(parts.groups())
    ):
        return "-".join(parts.groups())
    packed = re.fullmatch(r"(?:19|20)\d{6}", text) and dates.read_date(text)
    return text if packed or dates.is_date(text) else ""


def _time_label(text: str) -> str:
    label = read_time_label(text)
    return text if label and label.unit else ""


def _visit(text: str) -> str:
    if ordinal := re.fullmatch(r"(\d+)(?:st|nd|rd|th|[.ºª]) ?(\D+)", text):
        return ordinal[1] if _VISIT.matches(ordinal[2]) else ""
    found = re.fullmatch(r"(\D+?)[ .#-]*(\d+)", text)
    return found[2] if found and _VISIT.matches(found[1]) else ""


def _dated_by_titles(sheets: list[_Sheet]) -> list[_Sheet]:
    """A date that is the same above every table is that of sowing or of printing, and not of the visit."""
    days = {sheet.label.title for sheet in sheets}
    if not all(days) or len(days) < 2:
        return sheets
    return [replace(sheet, label=_Label(sheet.label.rest, sheet.label.title, "date")) for sheet in sheets]


def _stacked(sheets: list[_Sheet]) -> Stack:
    headers: dict[_Key, str] = {}
    for sheet in sheets:
        for key, at in sheet.columns.items():
            headers.setdefault(key, sheet.layout.table.header[at])
    blocks = [
        [
            tuple(row[one.columns[key]] if key in one.columns else "" for key in headers)
            for row in one.layout.table.rows
        ]
        for one in sheets
    ]
    header = tuple(headers.values())
    times, groups = _times_and_groups(sheets, _own_times(header, blocks, all(s.label.is_day for s in sheets)))
    names = some([quoted(sheet.name) for sheet in sheets])
    notes = [tr("These sheets were read as one table, whose rows are numbered anew: {sheets}.", sheets=names)]
    notes += dict.fromkeys(note for sheet in sheets for note in sheet.layout.notes if isinstance(note, Alert))
    if partial := [
        quoted(text) for key, text in headers.items() if any(key not in s.columns for s in sheets)
    ]:
        notes.append(
            Alert(tr("Only some of the sheets have these columns: {columns}.", columns=some(partial)))
        )
    if times:
        kind = sheets[0].label.kind
        titles = (tr("Date"), tr("Date of sheet")) if kind == "date" else (tr("Time"), tr("Time of sheet"))
        header, blocks = _with_column(header, blocks, titles, times)
        notes.append(
            Alert(tr("The sheets give no dates, so their numbers were taken as evenly spaced times."))
            if kind == "visit"
            else tr("Each sheet’s time was taken from its name or its title.")
        )
    time = header[-1] if times else ""
    if groups:
        header, blocks = _with_column(header, blocks, (tr("Group"), tr("Site"), tr("Group name")), groups)
    table = Table(header, tuple(row for block in blocks for row in block), first_row=2)
    starts = accumulate(map(len, blocks), initial=0)
    summaries = tuple(
        start + row for one, start in zip(sheets, starts, strict=False) for row in one.layout.summaries
    )
    across = any(sheet.layout.across for sheet in sheets)
    layout = Layout(
        table,
        sheets[0].layout.header_row,
        across=across,
        notes=tuple(notes),
        rearranged=True,
        summaries=summaries,
    )
    return Stack(layout, tuple(sheet.name for sheet in sheets), time)


def _own_times(header: Row, blocks: list[list[Row]], named_by_day: bool) -> list[set[Row]]:
    """For each sheet, the different times that its own columns give. Only dates are better than a day in its name."""
    columns = profile_columns(Table(header, tuple(row for block in blocks for row in block)))
    indices = [column.index for column in columns if column.content == "date"]
    if not indices and not named_by_day:
        indices = [column.index for column in columns if vocabulary.names_time(column.header)]
    found = ({tuple(row[at].strip() for at in indices) for row in block} for block in blocks)
    return [{time for time in times if re.search(r"\d", "".join(time))} for times in found]


def _times_and_groups(sheets: list[_Sheet], own: list[set[Row]]) -> tuple[list[str], list[str]]:
    """A time and a group for each sheet, given its `own` times. Either list is empty where it is not needed."""
    labels, times = [sheet.label for sheet in sheets], set().union(*own)
    names = [sheet.name.strip() for sheet in sheets] if len(sheets) > 1 else []
    timed = all(label.time for label in labels)
    if any(len(one) > 1 for one in own):
        # Sheets that are named by months or weeks follow one another, unless their own times repeat.
        alike = len({label_key(label.rest) for label in labels}) == 1
        successive = timed and alike and sum(map(len, own)) == len(times)
        return [], [] if successive else (timed and _fields(labels)) or names
    if len(times) > 1:
        return [], _fields(labels)
    if len({label.kind for label in labels}) > 1 and not times:
        _refuse_undated(sheets)
    return ([label.time for label in labels], _fields(labels)) if timed else ([], names)


def _refuse_undated(sheets: list[_Sheet]) -> None:
    """Unless most names give no time: a field may be called "May"."""
    usual = Counter(sheet.label.kind for sheet in sheets).most_common(1)[0][0]
    if usual:
        odd = [quoted(sheet.name) for sheet in sheets if sheet.label.kind != usual]
        text = tr(
            "The sheets have no column of dates, and these are not named by their time as the others are: {sheets}. "
            "Rename them, such as “5 June 2026”, or hide them.",
            sheets=some(odd),
        )
        raise InputError(text)


def _fields(labels: list[_Label]) -> list[str]:
    """What each name says beside its time or its number, as "North" in "North 5 June", if that names fields."""
    rests = [label.rest if label.time else re.sub(r"[\s#(-]*\d+\)?$", "", label.rest) for label in labels]
    spelling = {label_key(rest): rest for rest in reversed(rests)}
    repeated = len(spelling) < len(rests) or len({label.time or label.rest for label in labels}) < len(labels)
    return (
        [spelling[label_key(rest)] for rest in rests] if len(spelling) > 1 and all(rests) and repeated else []
    )


def _with_column(
    header: Row, blocks: list[list[Row]], titles: Sequence[str], texts: list[str]
) -> tuple[Row, list[list[Row]]]:
    """With a column that gives each sheet's text, under the first of the `titles` that is free."""
    taken = set(map(label_key, header))
    title = next((title for title in titles if label_key(title) not in taken), titles[-1])
    widened = []
    for block, text in zip(blocks, texts, strict=True):
        last = max((n for n, row in enumerate(block) if _has_number(row)), default=0)
        end = next((n for n in range(last, len(block)) if not filled_cells(block[n])), len(block))
        widened.append([(*row, text if n < end and filled_cells(row) else "") for n, row in enumerate(block)])
    return (*header, title), widened
