"""Gives charts the formats that the user chose for them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TypeVar

from mmpps.project.graphs import GraphFormat, GraphFormats, format_for
from mmpps.report.blocks import Block, Blocks, Cards
from mmpps.report.chart import DASHES, GREY, INK, SYMBOLS, Band, Chart, Dash, Drawn, Line, Points, Rule, Shade
from mmpps.report.colours import TONES
from mmpps.words import tr

_Mark = TypeVar("_Mark", bound=Hashable)


def format_key(chart: Chart) -> str:
    """Under what a project keeps this chart's format. Other quantities on its axes make it another graph."""
    return " | ".join((chart.id or chart.title, chart.x_label, chart.y_label))


def formatted(chart: Chart, formats: GraphFormats) -> Chart:
    """A `small` one has no room for more than the choice of greys."""
    chosen = format_for(formats, format_key(chart))
    if chart.small:
        chosen = GraphFormat(greys=chosen.greys)
    return chart if chosen == chart.format else replace(chart, format=chosen)


def with_formats(blocks: Blocks, formats: GraphFormats) -> list[Block]:
    def one(block: Block) -> Block:
        if isinstance(block, Cards):
            return Cards(
                tuple(replace(c, chart=c.chart and formatted(c.chart, formats)) for c in block.cards)
            )
        return formatted(block, formats) if isinstance(block, Chart) else block

    return [one(block) for block in blocks]


def figure_caption(chart: Chart) -> str:
    """What follows a figure's number: its title, or else its axes; and then the model and its values."""
    chosen = chart.format
    axes = tr("{y} against {x}", y=chosen.y_label or chart.y_label, x=chosen.x_label or chart.x_label)
    return f"{(chosen.title or chart.title or axes).rstrip('.')}. {chart.caption}".strip()


def in_greys(layers: Sequence[Drawn]) -> tuple[Drawn, ...]:
    """For the palette of `Colours.greys`: series that only colour told apart differ in dash, symbol or edge."""
    hues = dict.fromkeys(one.colour for one in layers if not isinstance(one, Shade) and one.colour >= 0)
    tones = {hue: rank % TONES for rank, hue in enumerate(sorted(hues))} | {INK: 0, GREY: 1}
    # The main curves and counts have the first choice, after a level rule, whose look is the same everywhere.
    lines = sorted(
        (one for one in layers if isinstance(one, Line) and (one.label or not one.faint)),
        key=lambda line: line.faint or line.thin,
    )
    levels = [one for one in layers if isinstance(one, Rule) and one.axis == "y" and one.label]
    dashes = _unlike(
        [(r.colour, r.dash) for r in levels] + [(n.colour, n.dash) for n in lines], DASHES, tones
    )
    points = [one for one in layers if isinstance(one, Points) and one.label and not one.faint]
    symbols = {
        hollow: _unlike([(p.colour, p.symbol) for p in points if p.hollow == hollow], SYMBOLS, tones)
        for hollow in (False, True)
    }

    shaded = dict.fromkeys(one.colour for one in layers if isinstance(one, Band))
    edges: dict[int, Dash | None] = dict(zip(shaded, dict.fromkeys((None, "dot", *DASHES)), strict=False))

    def changed(layer: Drawn) -> Drawn:
        if isinstance(layer, Shade):
            return layer
        if isinstance(layer, Line):
            layer = replace(layer, dash=dashes.get((layer.colour, layer.dash), layer.dash))
        elif isinstance(layer, Band):
            layer = replace(layer, edge=edges.get(layer.colour))
        elif isinstance(layer, Points):
            layer = replace(
                layer, symbol=symbols[layer.hollow].get((layer.colour, layer.symbol), layer.symbol)
            )
        return replace(layer, colour=tones.get(layer.colour, 0))

    return tuple(map(changed, layers))


def _unlike(
    looks: Sequence[tuple[int, _Mark]], marks: Sequence[_Mark], tones: dict[int, int]
) -> dict[tuple[int, _Mark], _Mark]:
    """For each colour and mark: a mark that no other has; or, when they run out, that no other of its tone has."""
    chosen: dict[tuple[int, _Mark], _Mark] = {}
    looks = list(dict.fromkeys(looks))
    for look in looks:
        if look[1] not in chosen.values():
            chosen[look] = look[1]
    for colour, own in (look for look in looks if look not in chosen):
        in_tone = [mark for (other, _), mark in chosen.items() if tones.get(other, 0) == tones.get(colour, 0)]
        free = [m for m in marks if m not in chosen.values()] or [m for m in marks if m not in in_tone]
        chosen[colour, own] = free[0] if free else own
    return chosen
