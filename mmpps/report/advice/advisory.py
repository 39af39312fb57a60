"""The farm advisory: a page, a table and a message for the grower."""

from collections.abc import Sequence
from dataclasses import replace

from mmpps.advice.field import Field
from mmpps.advice.result import FieldAdvice
from mmpps.data.events import EVENT_KINDS
from mmpps.data.time.axis import TimeAxis
from mmpps.project.document import Project
from mmpps.report.advice.charts import field_chart, season_chart
from mmpps.report.advice.sentences import ACTIONS, TRENDS, farm_answer, field_answer, field_name, remarks, why
from mmpps.report.advice.table import board_cells, board_grid
from mmpps.report.blocks import Block, Card, Cards, Cell, Grid, Heading, Paragraph
from mmpps.report.formats.files import Report
from mmpps.report.formats.text import printable
from mmpps.report.quantities import count_label
from mmpps.words import number, tr
from mmpps.workflows.advise import Board

# So many fields with their graphs fit on a page.
_ON_A_PAGE = 8
# These are judgements: the most graphs in an advisory, the most fields that a message gives a line or names in a
# list, and the most characters of a project's notes.
_MOST_GRAPHS, _MOST_LINES, _NOTE_LENGTH = 40, 20, 300


def farm_advisory(board: Board) -> Report:
    """The fields of the running season, the most urgent first.

    Each has a line and a graph if all fit on a page. Otherwise those that need nothing go in a table.
    """
    rows, title = board.rows, _title(board)
    drawn, rest = _divided(rows, _ON_A_PAGE, _MOST_GRAPHS)
    opening: list[Block] = [
        Heading(title, 1),
        Paragraph(byline(board.project, rows), "quiet"),
        Paragraph(farm_answer(board), "answer"),
    ]
    blocks = [*opening]
    if len(rows) == 1:
        blocks[-1:] = field_blocks(rows[0], board.history)
    elif drawn:
        blocks += [Cards(tuple(_card(one, board) for one in drawn)), Paragraph(_key(drawn), "quiet")]
    if rest:
        blocks.append(replace(board_grid(rest), title=tr("The other fields") if drawn else ""))
    closing = closing_blocks(board.project)
    return Report(
        title,
        [*blocks, *closing],
        one_page=True,
        table=board_sheet(rows),
        summary=[*opening, *closing],
        text=farm_message(board),
    )


def field_blocks(advice: FieldAdvice, history: Sequence[Field]) -> list[Block]:
    """A field that has the page to itself: the board's sentence for it, and its whole graph."""
    blocks: list[Block] = [Heading(advice.series.group)] if advice.series.group else []
    blocks.append(Paragraph(field_answer(advice), "answer"))
    if advice.action is None:
        blocks.append(Paragraph(tr("Give the threshold at which you would treat, to learn whether to.")))
    return [*blocks, season_chart(advice, history)] if advice.visit >= 0 else blocks


def farm_message(board: Board) -> str:
    """Short plain text: a line for each field that needs something, and the names of those to leave."""
    rows = board.rows
    told, rest = _divided(rows, 1, _MOST_LINES)
    lines = [_title(board), byline(board.project, rows), "", farm_answer(board), ""]
    lines += [f"{field_name(one)}: {field_answer(one)}" for one in told]
    for action in dict.fromkeys(one.action for one in rest):
        names = [field_name(one) for one in rest if one.action == action]
        if len(names) > _MOST_LINES:
            names[_MOST_LINES:] = [tr("and {count} more", count=number(len(names) - _MOST_LINES, 9))]
        lines.append(f"{tr(ACTIONS[action]) if action else tr('No threshold')}: {', '.join(names)}.")
    return "\n".join(map(printable, lines)) + "\n"


def _title(board: Board) -> str:
    name = board.project.name
    if name.casefold() in tr("Farm advisory").casefold().split():
        return tr("Farm advisory")
    return tr("{title}: farm advisory", title=name)


def _divided(rows: Sequence[FieldAdvice], few: int, most: int) -> tuple[list[FieldAdvice], list[FieldAdvice]]:
    """Those to tell of in full, and the rest: all if they are `few`, else the `most` urgent that need something."""
    if len(rows) <= few:
        return list(rows), []
    if any(one.action for one in rows):
        chosen = [one for one in rows if one.action not in ("leave", None) or remarks(one)][:most]
    else:
        chosen = list(rows[:_ON_A_PAGE])
    return chosen, [one for one in rows if one not in chosen]


def byline(project: Project, rows: Sequence[FieldAdvice]) -> str:
    """The day that the advice is for, and who gives it."""
    parts = []
    if dated := [one for one in rows if one.as_of is not None]:
        latest = max(dated, key=lambda one: one.field.day_of(one.as_of or 0.0))
        parts.append(tr("As of {day}", day=latest.series.axis.say(latest.as_of, year=True)))
    if adviser := project.farm.adviser.strip():
        parts.append(tr("Adviser: {name}", name=adviser))
    return " · ".join(parts)


def closing_blocks(project: Project) -> list[Block]:
    """The beginning of the project's notes, and a caution."""
    caution = tr(
        "A forecast can be wrong. Check the field, and follow the label of any product, before you act."
    )
    notes = " ".join(project.notes.split())
    if len(notes) > _NOTE_LENGTH:
        notes = (notes[:_NOTE_LENGTH].rpartition(" ")[0] or notes[:_NOTE_LENGTH]) + " …"
    return [
        Paragraph(text, "quiet") for text in (notes and tr("Notes: {notes}", notes=notes), caution) if text
    ]


def _card(advice: FieldAdvice, board: Board) -> Card:
    action = board_cells(advice)["action"]
    return Card(
        field_name(advice),
        Cell(action.text if advice.action else "", tone=action.tone),
        " ".join([why(advice), *remarks(advice)]),
        field_chart(advice, board, small=True) if advice.visit >= 0 else None,
    )


def _key(rows: Sequence[FieldAdvice]) -> str:
    """In place of a legend on each small graph."""
    series = rows[0].series
    parts = [tr("Dots: {pest}, with the 95% range where it is known.", pest=count_label(series))]
    if counted := next((one.series for one in rows if one.field.enemies), None):
        parts.append(tr("Triangles: {enemy}.", enemy=count_label(counted, 1)))
    if any(one.threshold for one in rows):
        parts.append(tr("Level line: the threshold."))
    parts.append(tr("Shaded: the next two weeks, if nothing more is done. Each graph has its own scale."))
    return " ".join(parts)


def board_sheet(rows: Sequence[FieldAdvice]) -> Grid:
    """The board for a spreadsheet: a value to a cell, and a blank where there is none."""
    header = (
        *(tr("Field"), tr("Action"), tr("Counted"), tr("Latest mean"), tr("Lower 95%"), tr("Upper 95%")),
        *(tr("Threshold"), tr("Trend"), tr("Chance of the threshold in a week"), tr("Enemies")),
        *(tr("Enemies' trend"), tr("Last treated"), tr("Treatment"), tr("Product"), tr("Next visit")),
        tr("Advice"),
    )
    return Grid(tr("This week"), header, tuple(_sheet_row(one) for one in rows))


def _sheet_row(advice: FieldAdvice) -> tuple[str | Cell, ...]:
    axis, latest, event = advice.series.axis, advice.latest, advice.last_event
    return (
        field_name(advice),
        tr(ACTIONS[advice.action]) if advice.action else "",
        _time_cell(axis, advice.counted),
        *map(_number_cell, (latest.estimate, latest.lower, latest.upper, advice.threshold)),
        tr(TRENDS[advice.trend]) if advice.trend else "",
        _number_cell(board_cells(advice)["chance"].value),
        _number_cell(advice.enemies.estimate if advice.enemies else None),
        tr(TRENDS[advice.enemy_trend]) if advice.enemy_trend else "",
        _time_cell(axis, event.time if event else None),
        tr(EVENT_KINDS[event.kind]) if event else "",
        event.name if event else "",
        _time_cell(axis, advice.scout_time),
        field_answer(advice),
    )


def _number_cell(value: float | None) -> Cell:
    return Cell("" if value is None else number(value), value)


def _time_cell(axis: TimeAxis, time: float | None) -> Cell:
    if time is None or axis.origin is None:
        return _number_cell(time)
    return Cell(axis.say(time), day=None if axis.yearless else axis.date(time))
