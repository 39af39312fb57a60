"""Estimates, ranges and units as text, rounded to what their uncertainty supports."""

import math

from mmpps.data.series import Counts, Series
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Quantity
from mmpps.models.declaration import MOMENT, Term
from mmpps.report.blocks import Cell
from mmpps.words import MISSING, mark, number, tr

# Headers that name no unit.
_BARE = {
    "",
    "count",
    "counts",
    "prey",
    "pest",
    "predator",
    "enemy",
    "n",
    "x",
    "y",
    "value",
    "density",
    "number",
}
_NOTES = {"fixed": mark("fixed"), "at-limit": mark("at its limit"), "undetermined": mark("not determined")}


def count_unit(counts: Counts | None) -> str:
    """What follows a density in a sentence: the column's header, unless that only says "count"."""
    name = counts.name if counts else ""
    if name.lower() in _BARE or name in (tr("Pest"), tr("Enemy")):
        return ""
    return name[0].lower() + name[1:] if name[1:2].islower() else name


def count_label(series: Series | None, species: int = 0) -> str:
    """The label of a density axis, or a species' name in a legend."""
    counts = series.species[species] if series and species < len(series.species) else None
    if counts and count_unit(counts):
        return counts.name[0].upper() + counts.name[1:]
    return tr("Enemy density") if species else tr("Pest density")


def unit_of(term: Term, series: Series | None) -> str:
    axis = series.axis if series else TimeAxis()
    prey, predator = (count_unit(series.prey), count_unit(series.predator)) if series else ("", "")
    return term.unit_text(axis.singular, axis.plural, prey or tr("pests"), predator or tr("enemies"))


def precision(quantity: Quantity) -> float | None:
    """The uncertainty to which a quantity is rounded: about half of its range."""
    if quantity.lower is not None and quantity.upper is not None and quantity.lower < quantity.upper:
        return (quantity.upper - quantity.lower) / 2
    return quantity.se and 2 * quantity.se


def estimate_text(quantity: Quantity, axis: TimeAxis | None = None) -> str:
    """With an `axis`, the quantity is a time on it."""
    if axis:
        return axis.say(quantity.estimate, within=precision(quantity))
    return number(quantity.estimate, 6 if quantity.note == "fixed" else 3, within=precision(quantity))


def range_text(quantity: Quantity, axis: TimeAxis | None = None) -> str:
    """The 95% range as "58–80" or "2–8 Jan"; blank if there is none. An open end is said to be so."""
    if quantity.lower is None and quantity.upper is None:
        return ""
    within, dated = precision(quantity), axis is not None and axis.origin is not None
    low, high = (
        axis.say(end) if axis and dated else number(end, 3, within=within)
        for end in (quantity.lower, quantity.upper)
    )
    if quantity.lower is None or quantity.upper is None:
        return (
            tr("open, up to {high}", high=high)
            if quantity.lower is None
            else tr("{low} or more (open)", low=low)
        )
    if axis and dated and (first := axis.date(quantity.lower)) and (last := axis.date(quantity.upper)):
        if first == last:
            return low
        if (first.year, first.month) == (last.year, last.month):
            return f"{first.day}–{high}"
        if (last - first).days > 300:
            low, high = axis.say(quantity.lower, year=True), axis.say(quantity.upper, year=True)
    return tr("{low} to {high}", low=low, high=high) if dated or quantity.lower < 0 else f"{low}–{high}"


def with_range(quantity: Quantity, axis: TimeAxis | None = None, unit: str = "") -> str:
    """For a sentence: "69 aphids per plant (58–80)", "5 Jan (2–8 Jan)"."""
    spread = range_text(quantity, axis)
    return " ".join(filter(None, (estimate_text(quantity, axis), unit, spread and f"({spread})")))


def at_time(text: str, axis: TimeAxis) -> str:
    """A time with its preposition: "on 5 Jan", "on day 24", "at week 8.6"."""
    return tr("on {time}", time=text) if axis.origin or axis.unit == "day" else tr("at {time}", time=text)


def quantity_cells(term: Term, quantity: Quantity, axis: TimeAxis) -> tuple[Cell, Cell, Cell, Cell]:
    """The estimate, its standard error, and the two ends of its interval."""

    def cell(value: float | None, absent: str) -> Cell:
        if value is None or not math.isfinite(value):
            return Cell(absent, tone="quiet")
        if term.unit == MOMENT and axis.origin:
            return Cell(axis.say(value), value)
        return Cell(number(value, 6 if quantity.note == "fixed" else 3, within=fine), value)

    # A table keeps one more digit than a sentence, for checking against a paper.
    fine = (precision(quantity) or math.nan) / 20
    open_end = tr("open") if quantity.lower is not None or quantity.upper is not None else MISSING
    error = Cell(number(quantity.se, 2), quantity.se)
    if quantity.se is None:
        error = Cell(tr(_NOTES[quantity.note]) if quantity.note else MISSING, tone="quiet")
    return (
        cell(quantity.estimate, MISSING),
        error,
        cell(quantity.lower, open_end),
        cell(quantity.upper, open_end),
    )
