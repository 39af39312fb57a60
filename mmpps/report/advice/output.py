"""This week's advice, in every form that the command line and the API offer."""

from collections.abc import Sequence
from dataclasses import replace

from mmpps.advice.result import FieldAdvice
from mmpps.advice.track_record import TrackRecord
from mmpps.report.advice.advisory import farm_advisory
from mmpps.report.advice.json import board_json
from mmpps.report.advice.sentences import farm_answer, field_answer, field_name
from mmpps.report.advice.table import board_cells, board_columns, board_grid
from mmpps.report.advice.track_record import track_record_answer, track_record_blocks, track_record_json
from mmpps.report.blocks import Block, Bullets, Grid, Paragraph
from mmpps.report.formats.files import Report
from mmpps.report.output import Output
from mmpps.words import number, tr
from mmpps.workflows.advise import Board

# A terminal gets the rows of this many fields, and the reasons and replays of this many. Both are judgements.
_MOST_ROWS, _MOST_REASONS = 40, 12


def board_output(board: Board, record: TrackRecord | None = None) -> Output:
    """The report is the farm advisory. A track `record` is added to all but the advisory proper."""
    return Output(
        board.project.name,
        blocks=lambda: [*board_blocks(board), *(track_record_blocks(record) if record else ())],
        json=lambda: board_json(board) | ({"track_record": track_record_json(record)} if record else {}),
        notes=board.notes,
        report=lambda: _report(board, record),
        advisory=lambda: farm_advisory(board),
    )


def _report(board: Board, record: TrackRecord | None) -> Report:
    report = farm_advisory(board)
    if record is None:
        return report
    added = track_record_blocks(record)
    return replace(
        report,
        blocks=[*report.blocks, *added],
        summary=[*report.summary, *added],
        text=f"{report.text}\n{track_record_answer(record)}\n",
    )


def board_blocks(board: Board) -> list[Block]:
    """The farm in a line; then the table, the reasons and any replays of the most urgent fields."""
    rows = board.rows
    told = rows[:_MOST_REASONS]
    blocks: list[Block] = [
        Paragraph(farm_answer(board), "answer"),
        board_grid(rows[:_MOST_ROWS]),
        Bullets(tuple(f"{field_name(one)}: {field_answer(one)}" for one in told)),
    ]
    replays = dict(zip(board.fields, board.replays, strict=False))
    blocks += [_replay_grid(steps) for one in told if (steps := replays.get(one))]
    if len(rows) > len(told):
        text = tr(
            "Of {count} fields, the table has the {rows} most urgent, and {told} are explained. A report as .xlsx or "
            ".csv, and the JSON, hold them all.",
            count=number(len(rows), 9),
            rows=min(len(rows), _MOST_ROWS),
            told=len(told),
        )
        blocks.append(Paragraph(text, "quiet"))
    if others := len(board.fields) - len(rows):
        blocks.append(Paragraph(tr("Series of other seasons, which are not listed: {n}.", n=others), "quiet"))
    return blocks


def _replay_grid(steps: Sequence[FieldAdvice]) -> Grid:
    columns = {"counted": tr("Counted")} | board_columns(steps)
    del columns["field"]
    rows = tuple(tuple(cells[key] for key in columns) for cells in map(board_cells, steps))
    title = tr("{field}: the advice at each count", field=field_name(steps[0]))
    return Grid(title, tuple(columns.values()), rows)
