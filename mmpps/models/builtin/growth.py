"""The six growth curves of Sarada's slides: each rises to a plateau.

Those whose shape does not depend on the origin of time are searched with a time, m, in place of their
B or b, whose size does depend on it.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.builtin.units import PER_TIME, PREY
from mmpps.models.declaration import MOMENT, Derived, Form, Model, Observed, Parameter, Values
from mmpps.models.forms import restated
from mmpps.words import mark


@dataclass(frozen=True)
class _Rise:
    """Trial rises from `low` to `high`, half done at `middle`, at the pace `rate`, with a `shape` near 1."""

    first: float
    low: float
    high: Floats
    middle: Floats
    rate: Floats
    shape: Floats

    @property
    def age(self) -> Floats:
        """The middle, as a time above 0."""
        return np.maximum(self.middle, 1 / self.rate)

    @property
    def power(self) -> Floats:
        return np.clip(self.rate * self.age / 2, 0.5, 30) * self.shape


def _rises(observed: Observed, count: int, rng: np.random.Generator) -> _Rise:
    time, value = observed[0]
    span = time[-1] - time[0]
    half = time[np.argmax(value >= (value.min() + value.max()) / 2)]
    size, shift, pace, shape = rng.normal(0, 1, (4, count)) * np.linspace(0, 1, count)
    high = value.max() * 1.05 * np.exp(np.abs(size) / 2)
    return _Rise(
        time[0], value.min(), high, half + shift * span / 4, 6 / span * np.exp(pace), np.exp(shape / 2)
    )


def _curve(
    id: str,
    name: str,
    summary: str,
    curve: str,
    parameters: tuple[Parameter, ...],
    guess: Callable[[_Rise], Mapping[str, Floats | float]],
    example: Values,
    fastest: str = "",
    plateau: str = "A",
) -> Model:
    steepest = Derived("fastest_growth_time", mark("Time of fastest growth"), MOMENT, "linear", fastest)
    return Model(
        id=id,
        name=name,
        family="growth",
        summary=summary,
        citation="Sarada, Nonlinear statistical models for pest populations",
        parameters=parameters,
        curve=curve,
        symbol="Y",
        derived=(Derived("plateau", _PLATEAU.label, PREY, formula=plateau), *([steepest] if fastest else [])),
        starts=lambda observed, fixed, count, rng: guess(_rises(observed, count, rng)),
        plateau=plateau,
        example=example,
        example_span=(0.0, 20.0),
    )


def _printed(base: Model, curve: str, position: Parameter, from_m: str, to_m: str, example: float) -> Model:
    """`base` in the parameters that the literature prints, with `position` in place of m."""
    same = {name: name for name in base.names if name != "m"}
    parameters = tuple(position if parameter is _MIDDLE else parameter for parameter in base.parameters)
    values = {**{name: base.example[name] for name in same}, position.name: example}
    form = Form(base, {**same, position.name: from_m}, {**same, "m": to_m})
    return restated(form, replace(base, curve=curve, parameters=parameters, example=values))


_PLATEAU = Parameter("A", mark("Plateau"), PREY)
_MIDDLE = Parameter("m", mark("Position in time"), MOMENT, "linear", -math.inf)
_RATE = Parameter("k", mark("Growth rate"), PER_TIME)
_SHAPE = Parameter("D", mark("Shape"))
_GAP = Parameter("B", mark("How far below the plateau the curve is at time 0"), loose=True)
_EXAMPLE = {"A": 100.0, "m": 8.0, "k": 0.5}


def _sigmoid(rise: _Rise) -> Mapping[str, Floats]:
    return {"A": rise.high, "m": rise.middle, "k": rise.rate, "D": rise.shape}


def _in_b(base: Model, curve: str, example: float) -> Model:
    return _printed(base, curve, _GAP, "exp(k*m)", "ln(B)/k", example)


_LOGISTIC = _curve(
    "logistic",
    mark("Logistic"),
    mark("A symmetric S, fastest at half of the plateau."),
    "A/(1 + exp(-k*(t - m)))",
    (_PLATEAU, _MIDDLE, _RATE),
    _sigmoid,
    _EXAMPLE,
    "m",
)
_GOMPERTZ = _curve(
    "gompertz",
    mark("Gompertz"),
    mark("An S that is fastest early, at 37% of the plateau."),
    "A*exp(-exp(-k*(t - m)))",
    (_PLATEAU, _MIDDLE, _RATE),
    _sigmoid,
    _EXAMPLE,
    "m",
)
_BERTALANFFY = _curve(
    "von-bertalanffy",
    mark("Von Bertalanffy"),
    mark("Growth that is fastest at the start and slows from then on."),
    "A*(1 - exp(-k*(t - m)))",
    (_PLATEAU, _MIDDLE, _RATE),
    lambda r: {"A": r.high, "k": r.rate / 2, "m": r.first + 2 * np.log(0.99 - r.low / r.high / 2) / r.rate},
    _EXAMPLE | {"k": 0.2},
)
_RICHARDS = _curve(
    "richards",
    mark("Richards"),
    mark("An S whose shape is free: logistic when D is 1, and Gompertz as D nears 0."),
    "A/(1 + exp(-k*(t - m)))^(1/D)",
    (_PLATEAU, _MIDDLE, _RATE, _SHAPE),
    _sigmoid,
    _EXAMPLE | {"D": 2.0},
    "m - ln(D)/k",
)
_POSITION = Parameter("b", mark("Position in time, multiplied by k"), "", "linear", -math.inf)

MODELS = (
    _in_b(_LOGISTIC, "A/(1 + B*exp(-k*t))", 50.0),
    _in_b(_GOMPERTZ, "A*exp(-B*exp(-k*t))", 20.0),
    _in_b(_BERTALANFFY, "A*(1 - B*exp(-k*t))", 0.95),
    _curve(
        "morgan-mercer-flodin",
        mark("Morgan–Mercer–Flodin"),
        mark("A rise from A to k that is half done when t to the power D equals B. Time must start at 0."),
        "(A*B + k*t^D)/(B + t^D)",
        (
            Parameter("A", mark("Level at time 0"), PREY, "linear", vanishes=True),
            Parameter("B", mark("Delay of the rise"), loose=True),
            replace(_PLATEAU, name="k"),
            _SHAPE,
        ),
        lambda r: {"A": r.low, "B": r.age**r.power, "k": r.high, "D": r.power},
        {"A": 2.0, "B": 500.0, "k": 100.0, "D": 3.0},
        "(B*(D - 1)/(D + 1))^(1/D)",
        plateau="k",
    ),
    _curve(
        "weibull",
        mark("Weibull"),
        mark("A rise by B to the plateau, as an S when D is above 1. Time must start at 0."),
        "A - B*exp(-k*t^D)",
        (_PLATEAU, replace(_GAP, unit=PREY), Parameter("k", mark("Pace of the rise"), loose=True), _SHAPE),
        lambda r: {"A": r.high, "B": 0.99 * (r.high - r.low), "k": 0.7 / r.age**r.power, "D": r.power},
        {"A": 100.0, "B": 85.0, "k": 0.004, "D": 2.5},
        "((D - 1)/(k*D))^(1/D)",
    ),
    _printed(_RICHARDS, "A/(1 + exp(b - k*t))^(1/D)", _POSITION, "k*m", "b/k", 4.0),
)
