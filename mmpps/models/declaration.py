"""What a model says about itself. The picker, forms, help and command line are made from this."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from mmpps.arrays import Flags, Floats
from mmpps.words import tr

Values = Mapping[str, float]
Family = Literal["prey-predator", "aphid", "growth", "difference", "typed"]
Observed = Sequence[tuple[Floats, Floats]]
"""For each species, its distinct sampling times and the mean count at each."""

Starts = Callable[[Observed, Values, int, np.random.Generator], Mapping[str, Floats | float]]
"""Makes up to a given number of starting points, from the data and the values that are fixed.

Those of an aphid curve also take times and counts with a column for each of several series: see `trial_peaks`."""

MOST_GENERATIONS_FITTED = 5000
"""Counts may span this many steps of difference equations. A judgement: beyond it the unit of time is surely wrong."""

MOMENT = "moment"
"""The unit of a point on the time axis, which has a date on a calendar. A duration has the unit "{times}"."""


@dataclass(frozen=True)
class Term:
    """A named number of a model.

    `unit` is `MOMENT`, or a template over {time}, {times}, {prey} and {predator}: see `unit_text`.
    `scale` is the one on which the number is searched for and its sampling error is taken as symmetric.
    """

    name: str
    label: str
    unit: str = ""
    scale: Literal["log", "linear"] = "log"

    def unit_text(self, time: str, times: str, prey: str, predator: str) -> str:
        if self.unit in ("", MOMENT):
            return time if self.unit else ""
        return tr(self.unit, time=time, times=times, prey=prey, predator=predator)


@dataclass(frozen=True)
class Parameter(Term):
    """An estimated number. `held` is its value unless the user frees it or sets another.

    `vanishes` marks a term that may drop out: an estimate of 0 leaves a simpler model that still makes sense.
    `loose` marks one that may have a very wide interval without putting the fitted curve in doubt.
    """

    lower: float = 0.0
    upper: float = math.inf
    held: float | None = None
    vanishes: bool = False
    loose: bool = False


@dataclass(frozen=True)
class Derived(Term):
    """A number that follows from the parameters, by `formula` or else from the solved trajectory.

    `section` groups the ones that restate the fit: its mechanism, or another parameter form, in which
    the number is written `symbol`.
    """

    formula: str = ""
    section: str = ""
    symbol: str = ""


@dataclass(frozen=True)
class State:
    """One equation: d(name)/dt = `rate` or, in a discrete model, name(t + 1) = `rate`.

    `initial` is a formula of the parameters and the start, t0.
    """

    name: str
    rate: str
    initial: str
    label: str = ""


@dataclass(frozen=True)
class Form:
    """Says that a model is `base` in other parameters, with the formulas from each set to the other."""

    base: "Model"
    from_base: Mapping[str, str]
    to_base: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Model:
    """A curve of t, rate equations, or both; or difference equations.

    With a `curve`, that is what is fitted, and `states` are the mechanism through which control is simulated.
    The first `species` states are the counted ones: the pest, then its enemy.
    `example` holds typical values, over the times `example_span`, for exploring with no data.
    `plateau` names the parameter that is the level at which a growth curve ends.
    If it is `discrete`, a state's `rate` is its value one unit of time later: a difference equation.
    `published` holds named sets of values from the literature.
    """

    id: str
    name: str
    family: Family
    summary: str
    citation: str
    parameters: tuple[Parameter, ...]
    curve: str = ""
    symbol: str = "N"
    states: tuple[State, ...] = ()
    species: int = 1
    derived: tuple[Derived, ...] = ()
    starts: Starts | None = None
    form: Form | None = None
    plateau: str = ""
    example: Values = field(default_factory=dict)
    example_span: tuple[float, float] = (0.0, 100.0)
    published: Mapping[str, Values] = field(default_factory=dict)
    discrete: bool = False

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def on_logs(self) -> Flags:
        """Which parameters are searched as logarithms."""
        return np.array([parameter.scale == "log" for parameter in self.parameters], dtype=bool)

    @property
    def drawn_states(self) -> int:
        """How many of its states are drawn: all that a user typed, but not a built-in model's book-keeping."""
        return len(self.states) if self.family == "typed" and not self.curve else self.species

    def source_of(self, values: Values) -> str:
        """The name under which these `values` were published; blank if they were not."""
        return next((name for name, known in self.published.items() if known == values), "")

    def parameter(self, name: str) -> Parameter:
        return self.parameters[self.names.index(name)]
