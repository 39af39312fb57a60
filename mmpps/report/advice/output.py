"""This week's advice, in every form that the command line and the API offer."""

from mmpps.report.advice.json import board_json
from mmpps.report.advice.sentences import farm_answer, field_answer, field_name
from mmpps.report.advice.table import board_grid
from mmpps.report.blocks import Block, Bullets, Paragraph
from mmpps.report.output import Output
from mmpps.words import tr
from mmpps.workflows.advise import Board


def board_output(board: Board) -> Output:
    return Output(board.project.name, lambda: board_blocks(board), lambda: board_json(board), board.notes)


def board_blocks(board: Board) -> list[Block]:
    """The farm in a line, the table, and each field's reasons."""
    rows = board.rows
    blocks: list[Block] = [
        Paragraph(farm_answer(rows), "answer"),
        board_grid(rows),
        Bullets(tuple(f"{field_name(one)}: {field_answer(one)}" for one in rows)),
    ]
    if others := len(board.fields) - len(rows):
        blocks.append(Paragraph(tr("Series of other seasons, which are not listed: {n}.", n=others), "quiet"))
    return blocks
