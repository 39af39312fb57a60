"""How the user wants a graph to look, on the screen and on paper."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from mmpps.errors import InputError
from mmpps.words import number, tr

LegendPlace = Literal["auto", "above", "below", "right", "top-left", "top-right", "lines", "none"]
Limits = tuple[float | None, float | None]

MM_PER_UNIT = {"cm": 10.0, "in": 25.4}
# The least and the most of each, all judgements: of type in points, of a side in millimetres, and of dots an inch.
FONT_SIZES, SIDES, RESOLUTIONS = (6, 24), (40, 500), (72, 1200)
# An image of this many pixels takes 200 MB to draw.
_MOST_PIXELS = 50_000_000
# Floating point cannot draw an axis that ends beyond this, or whose length is less than this share of its ends.
_FARTHEST, _NARROWEST = 1e100, 1e-9

ALL_GRAPHS = ""
"""The key of the format for graphs that have none of their own."""


@dataclass(frozen=True)
class GraphFormat:
    """A text, limit or `font_size` (in points) that is None is left to the graph.

    `x_limits` are as `TimeAxis.write` gives them, so that dates outlast a change of origin; blank is left to the
    graph. `second_label` and `second_limits` are of the enemy's `second_axis`. The rest is for a file: whether it has
    the `caption`, its `width` and `height` in millimetres, the `unit` in which they are shown, and an image's `dpi`.
    """

    title: str | None = None
    x_label: str | None = None
    y_label: str | None = None
    second_label: str | None = None
    x_limits: tuple[str, str] = ("", "")
    y_limits: Limits = (None, None)
    second_limits: Limits = (None, None)
    second_axis: bool = False
    legend: LegendPlace = "auto"
    font_size: float | None = None
    greys: bool = False
    caption: bool = True
    width: float = 177.8
    height: float = 106.0
    unit: Literal["cm", "in"] = "cm"
    dpi: int = 300

    def in_style_of(self, other: "GraphFormat") -> "GraphFormat":
        """With what the figures of one paper have in common taken from `other`."""
        shared = ("font_size", "greys", "caption", "width", "height", "unit", "dpi")
        return replace(self, **{name: getattr(other, name) for name in shared})

    def check(self) -> None:
        """Raises InputError if no graph could be drawn so."""
        check_limits(self.y_limits, tr("Vertical axis"))
        check_limits(self.second_limits, tr("Enemy's axis"))
        if self.font_size is not None:
            _check_within(self.font_size, FONT_SIZES, tr("The size of type"), tr("points"))
        for side, name in ((self.width, tr("The width")), (self.height, tr("The height"))):
            scale = MM_PER_UNIT[self.unit]
            _check_within(side / scale, (SIDES[0] / scale, SIDES[1] / scale), name, self.unit)
        _check_within(self.dpi, RESOLUTIONS, tr("The resolution"), tr("dpi"))
        if self.width * self.height * (self.dpi / MM_PER_UNIT["in"]) ** 2 > _MOST_PIXELS:
            raise InputError(
                tr("The image would have over 50 million pixels. Lower its size or its resolution.")
            )


GraphFormats = Mapping[str, GraphFormat]
"""By the key of each graph, or `ALL_GRAPHS`."""


def format_for(formats: GraphFormats, key: str) -> GraphFormat:
    return formats.get(key) or formats.get(ALL_GRAPHS) or GraphFormat()


def with_format(
    formats: GraphFormats, key: str, chosen: GraphFormat, *, for_all: bool = False
) -> GraphFormats:
    """With the format of one graph changed. If it is `for_all`, every other takes its type, colours and size."""
    if for_all:
        others = {ALL_GRAPHS: GraphFormat(), **formats}
        formats = {name: one.in_style_of(chosen) for name, one in others.items()}
    usual, changed = format_for(formats, ALL_GRAPHS), {**formats, key: chosen}
    return {name: one for name, one in changed.items() if one != (usual if name else GraphFormat())}


def check_limits(limits: Limits, axis: str, *, logarithmic: bool = False) -> None:
    """Raises InputError, which names the `axis`, unless it can run between these."""
    given = [limit for limit in limits if limit is not None]
    if not all(math.isfinite(limit) and abs(limit) <= _FARTHEST for limit in given):
        raise InputError(tr("{axis}: a limit must be a number between −10¹⁰⁰ and 10¹⁰⁰.", axis=axis))
    if logarithmic and min(given, default=1) <= 0:
        raise InputError(tr("{axis}: on a logarithmic scale the limits must be above 0.", axis=axis))
    if len(given) == 2 and given[0] >= given[1]:
        raise InputError(tr("{axis}: “From” must be less than “To”.", axis=axis))
    if len(given) == 2 and given[1] - given[0] < max(_NARROWEST * abs(given[1]), 1 / _FARTHEST):
        raise InputError(tr("{axis}: the limits are too close together to draw.", axis=axis))


def _check_within(value: float, ends: tuple[float, float], name: str, unit: str) -> None:
    if not ends[0] <= value <= ends[1]:
        # Rounded inwards, so that the ends as they are quoted are allowed.
        least, most = number(math.ceil(ends[0] * 10) / 10, 4), number(math.floor(ends[1] * 10) / 10, 4)
        raise InputError(
            tr("{name} must be from {least} to {most} {unit}.", name=name, least=least, most=most, unit=unit)
        )
