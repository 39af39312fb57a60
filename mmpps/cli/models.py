"""`mmpps models`."""

import argparse

from mmpps.fitting.criteria import CRITERIA
from mmpps.models.catalogue import FAMILIES, MODELS, find_model
from mmpps.models.formula.typeset import equations
from mmpps.report.blocks import Block, Grid
from mmpps.report.fit.estimates import model_blocks
from mmpps.report.formats.json import model_json
from mmpps.report.output import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ids", nargs="*", metavar="ID", help="describe these models in full")


def run(args: argparse.Namespace) -> Output:
    chosen = [find_model(id) for id in args.ids]
    criteria = [{"id": c.id, "name": c.name, "summary": c.summary} for c in CRITERIA.values()]
    return Output(
        "Models",
        lambda: [block for model in chosen for block in model_blocks(model)] or _listing(),
        lambda: {"models": [model_json(model) for model in chosen or MODELS.values()], "criteria": criteria},
    )


def _listing() -> list[Block]:
    blocks: list[Block] = []
    for family, heading in FAMILIES.items():
        if rows := tuple(
            (m.id, m.name, "; ".join(equations(m))) for m in MODELS.values() if m.family == family
        ):
            blocks.append(Grid(heading, ("id", "Name", "Equations"), rows))
    return [*blocks, Grid("Criteria", ("id", "Use"), tuple((c.id, c.summary) for c in CRITERIA.values()))]
