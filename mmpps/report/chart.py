"""A graph as data, so that the window, the printer and a file all draw the same one. All text is plain."""

from dataclasses import dataclass, field
from typing import Literal

from mmpps.arrays import Floats
from mmpps.data.time.axis import TimeAxis
from mmpps.project.graphs import GraphFormat
from mmpps.words import number, tr

Dash = Literal["solid", "dash", "dot", "dash-dot", "dash-dot-dot", "long-dash"]
DASHES: tuple[Dash, ...] = ("solid", "dash", "dash-dot", "dot", "long-dash", "dash-dot-dot")
Symbol = Literal["circle", "triangle", "square", "diamond", "cross", "star"]
SYMBOLS: tuple[Symbol, ...] = ("circle", "triangle", "square", "diamond", "star", "cross")

# A layer's colour is an index into the theme's colour-blind-safe palette, which wraps, or one of these.
PREY, PREDATOR, INK, GREY, ALARM = 0, 1, -1, -2, -3
HUES = 6
"""So many of the palette's first colours differ from each other, and from ink and grey."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Something drawn at `x`, `y`. One with a label is in the legend.

    Unless it `sets_scale`, the axes make no room for it, and it is cut off where it leaves them. One that is
    the `enemy`'s can be put on a second axis, if its chart has `species_labels`.
    """

    x: Floats
    y: Floats
    label: str = ""
    colour: int = PREY
    sets_scale: bool = field(default=True, kw_only=True)
    enemy: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, eq=False)
class Line(Layer):
    """A curve; NaN breaks it. A `faint` one is in the background; a `projected` one runs beyond the data.

    A `thin` one is in full colour, but gives way to the main curve. So many `arrows`, spread along the part in
    view, point from its first point towards its last.
    """

    dash: Dash = "solid"
    faint: bool = False
    projected: bool = False
    thin: bool = field(default=False, kw_only=True)
    arrows: int = field(default=0, kw_only=True)


@dataclass(frozen=True, eq=False)
class Points(Layer):
    """Ones with a `handle` can be dragged up and down. `faint` ones are small, and in the background."""

    symbol: Symbol = "circle"
    hollow: bool = False
    handle: str = ""
    faint: bool = False


@dataclass(frozen=True, eq=False)
class Band(Layer):
    """The area from `y` up to `upper`, with an `edge` drawn round it if it has one."""

    upper: Floats | None = None
    edge: Dash | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False)
class Whiskers(Layer):
    """At each `x`, a stroke from `y` up to `upper`; NaN leaves one out.

    `capped` ones end in cross-strokes wider than a point, so that a short one shows behind it.
    """

    upper: Floats = field(kw_only=True)
    capped: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, eq=False)
class Bars(Layer):
    """A histogram: `x` holds the edges, one more than `y`."""


@dataclass(frozen=True)
class Rule:
    """A labelled line across the graph, at a value of x (upright) or y. One with a `handle` can be dragged."""

    axis: Literal["x", "y"]
    at: float
    label: str = ""
    colour: int = GREY
    dash: Dash = "dash"
    handle: str = ""


@dataclass(frozen=True)
class Shade:
    """A labelled stretch of x, such as the time beyond the data."""

    first: float
    last: float
    label: str = ""


Drawn = Line | Points | Whiskers | Band | Bars | Rule | Shade


@dataclass(frozen=True, eq=False)
class Chart:
    """Layers, drawn in order. With a `time_axis` on a calendar, x is shown as dates.

    One that is `from_zero` shows y = 0. A `small` one has no legend, and leaves it to the text beside it to say what
    its axes are.
    """

    title: str
    x_label: str
    y_label: str
    layers: tuple[Drawn, ...]
    time_axis: TimeAxis | None = None
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    log_y: bool = False
    from_zero: bool = False
    small: bool = False
    categories: tuple[str, ...] = ()
    """Names for x = 0, 1, 2…, in place of numbers."""
    caption: str = field(default="", kw_only=True)
    """The model and values that it shows. It goes under the graph in a file or on a page, and not on the screen."""
    species_labels: tuple[str, str] | None = field(default=None, kw_only=True)
    """What to call the pest's axis and the `enemy` layers', when each has its own."""
    id: str = field(default="", kw_only=True)
    """Stands for the title in the key of the user's format. Needed if the title is blank, or changes with the data."""
    format: GraphFormat = field(default=GraphFormat(), kw_only=True)
    """What the user has chosen. `formatting.formatted` sets it, and whatever draws the chart obeys it."""


def threshold_rule(level: float, axis: Literal["x", "y"], label: str = "") -> Rule:
    """The threshold, which looks the same on every graph, and like no population. A `label` replaces the usual one."""
    return Rule(axis, level, label or tr("Threshold {level}", level=number(level, 6)), INK, "long-dash")
