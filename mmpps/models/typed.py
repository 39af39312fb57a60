"""The user's own model, from the text of a curve, of rate equations or of difference equations."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.builtin.aphid import SEASON
from mmpps.models.builtin.prey_predator import TRAJECTORY
from mmpps.models.builtin.starting_values import first_level
from mmpps.models.builtin.units import PREDATOR, PREY
from mmpps.models.declaration import Derived, Model, Observed, Parameter, State, Values
from mmpps.models.formula.expression import (
    Expression,
    derivative,
    evaluate,
    names,
    per_capita,
    steps,
    substitute,
    variable,
)
from mmpps.models.formula.parser import FUNCTIONS, MAX_LENGTH, FormulaError, parse_typed
from mmpps.models.formula.typeset import plain
from mmpps.words import mark, tr

# The numbers here are judgements.
MAX_PARAMETERS = 20
MAX_EQUATIONS = 6
# Starting values: the standard deviation of the logarithm of an initial value and of any other parameter, the share
# that are made negative, and the e-foldings over the sampled period that make a typical rate.
_INITIAL_SPREAD, _PARAMETER_SPREAD, _NEGATIVE_SHARE, _E_FOLDINGS = 0.3, 0.7, 0.15, 6

# The names of states that say which species they are, whatever the columns are called.
_SPECIES_NAMES = (
    ("prey", "pest", "host", "aphid", "hare"),
    ("predator", "pred", "enemy", "enemies", "parasitoid", "lynx"),
)

_NAME = r"[A-Za-z][A-Za-z0-9_]*"
_RATE_SIDE = re.compile(rf"\s*(?:d\s*({_NAME})\s*/\s*dt|({_NAME})\s*['′])\s*=")
_STEP_SIDE = re.compile(rf"\s*({_NAME}?)_?\s*[(\[{{]\s*t\s*\+\s*1\s*[)\]}}]\s*=")
# What may follow a state's name to say "now": N(t), N[t], N_t or N_{t}.
_NOW = r"(?:_?\s*[(\[{]\s*t\s*[)\]}]|_t\b)"
_CURVE_SIDE = re.compile(rf"\s*({_NAME})\s*(?:\(\s*[tx]\s*\))?\s*=")
_Kind = Literal["curve", "rates", "differences"]
_FEATURES: tuple[tuple[Derived, ...], ...] = (SEASON[:3], TRAJECTORY)


@dataclass(frozen=True)
class TypedModel:
    """A user's model as it is stored."""

    name: str = ""
    text: str = ""

    @property
    def id(self) -> str:
        return f"typed:{self.name}" if self.name else "formula"


@lru_cache(maxsize=128)
def build_model(typed: TypedModel, species: int = 1, columns: tuple[str, ...] = ()) -> Model:
    """The model that `typed` describes, for data with this many counted species.

    A curve is a formula of t (or of x, if it has no t). Rate equations stand one to a line or between
    semicolons, as dN/dt = … or N' = …; difference equations as N(t+1) = …. A state is the pest or, with two species,
    its enemy if it is called so, or has the name of that one of the counted `columns`; otherwise the first is the pest
    and the second its enemy.
    Every other name is a parameter, and so is each state's initial value: N0 for N.
    """
    if len(typed.text) > MAX_LENGTH:
        raise FormulaError(tr("it is longer than {limit} characters.", limit=MAX_LENGTH), MAX_LENGTH)
    blank = Model(typed.id, typed.name or tr("Typed model"), "typed", mark("Your own model."), "", ())
    discrete = bool(_STEP_SIDE.match(typed.text))
    model = (
        _state_model(replace(blank, discrete=discrete), typed.text, species, columns)
        if discrete or _RATE_SIDE.match(typed.text)
        else _curve_model(blank, typed.text)
    )
    if "t0" in model.names:
        raise _at("t0", typed.text, tr("t0 is kept for the time of the first sampling. Choose another name."))
    if not model.parameters:
        raise FormulaError(tr("there is no parameter to estimate."), 0)
    if len(model.parameters) > MAX_PARAMETERS:
        problem = tr("there are more than {limit} parameters.", limit=MAX_PARAMETERS)
        raise _at(model.names[MAX_PARAMETERS], typed.text, problem)
    return replace(model, example=dict.fromkeys(model.names, 1.0), example_span=(0.0, 10.0))


def same_name(state: str, column: str) -> bool:
    """Whether a state is called by a column's header or its first word, capitals and a plural's s aside."""
    words = re.findall(r"[^\W_]+", column.casefold())
    forms = {form.removesuffix("s") or form for form in ("".join(words), *words[:1])}
    name = state.casefold().replace("_", "")
    return (name.removesuffix("s") or name) in forms


def _in_species_order(states: list[str], columns: tuple[str, ...]) -> list[str]:
    """The pest's state, the enemy's, and the rest. A column's name counts before a general one."""
    placed: dict[int, str] = {}
    for choices in ([(column,) for column in columns], _SPECIES_NAMES):
        for index, words in enumerate(choices):
            named = [s for s in states if s not in placed.values() and any(same_name(s, w) for w in words)]
            if len(named) == 1:
                placed.setdefault(index, named[0])
    rest = [state for state in states if state not in placed.values()]
    for index in sorted(placed):
        rest.insert(index, placed[index])
    return rest


def _at(name: str, text: str, problem: str) -> FormulaError:
    found = re.search(rf"\b{re.escape(name)}\b", text)
    return FormulaError(problem, found.start() if found else 0)


def _unknowns(roots: list[Expression], known: list[str]) -> tuple[Parameter, ...]:
    found = [name for name in names(*roots) if name not in known]
    if all(re.fullmatch(r"[A-Za-z]+[0-9]+", name) for name in found):
        found.sort(key=lambda name: (name.rstrip("0123456789"), len(name), name))
    return tuple(Parameter(name, mark("Parameter"), "", "linear", -math.inf, loose=True) for name in found)


def _curve_model(model: Model, text: str) -> Model:
    side = _CURVE_SIDE.match(text)
    offset = side.end() if side else 0
    curve = parse_typed(text[offset:], offset)
    if "t" not in names(curve):
        curve = substitute(curve, {"x": variable("t")})
    if "t" not in names(curve):
        raise FormulaError(tr("the curve does not use the time, t."), offset)
    parameters, written = _unknowns([curve], ["t"]), plain(curve)
    # For control, the curve is read as a per-capita growth rate that follows the clock.
    level = "N" + "_" * max(len(parameter.name) for parameter in parameters or (Parameter("", ""),))
    mechanism = State(level, f"{level}*(slope({written})/({written}))", written, mark("Pest"))
    return replace(
        model,
        parameters=parameters,
        curve=written,
        symbol=side[1] if side else "N",
        states=(mechanism,),
        derived=_FEATURES[0],
        starts=lambda observed, fixed, count, rng: _into_period(
            curve, _random_starts(parameters, observed, count, rng), observed[0][0], rng
        ),
    )


def _equations(text: str, discrete: bool) -> Iterator[tuple[str, Expression, int]]:
    """Each one's state, right-hand side and place in the `text`."""
    lines = []
    for line in re.finditer(r"[^;\n]*[^;\s][^;\n]*", text):
        if not (side := (_STEP_SIDE if discrete else _RATE_SIDE).match(line[0])):
            problem = (
                tr("each equation must start like N(t+1) =, as the first does.")
                if discrete
                else tr("each equation must start like dN/dt = or N' =.")
            )
            raise FormulaError(problem, line.start())
        lines.append((side[side.lastindex or 1], line, side.end()))
    now = re.compile(rf"\b({'|'.join(name for name, _, _ in lines)}){_NOW}")
    for name, line, start in lines:
        # Spaces take the place of what is dropped, so that an error is still placed rightly.
        right = now.sub(lambda found: found[1].ljust(len(found[0])), line[0][start:])
        yield name, parse_typed(right, line.start() + start), line.start()


def _state_model(model: Model, text: str, species: int, columns: tuple[str, ...]) -> Model:
    rates: dict[str, Expression] = {}
    for name, rate, position in _equations(text, model.discrete):
        if (
            name in rates
            or name in ("t", "t0", "pi", *FUNCTIONS)
            or any(name in (f"{s}0", s.removesuffix("0")) for s in rates)
        ):
            raise FormulaError(tr("the name {name} is already in use.", name=name), position)
        if len(rates) == MAX_EQUATIONS:
            raise FormulaError(tr("there are more than {limit} equations.", limit=MAX_EQUATIONS), position)
        rates[name] = rate
    rates = {name: rates[name] for name in _in_species_order(list(rates), columns)}
    species = min(species, len(rates))
    initial = tuple(_initial(name, rate, index, species) for index, (name, rate) in enumerate(rates.items()))
    constants = _unknowns(list(rates.values()), ["t", *rates, *(parameter.name for parameter in initial)])

    def starts(
        observed: Observed, fixed: Values, count: int, rng: np.random.Generator
    ) -> Mapping[str, Floats]:
        levels = [first_level(np.abs(observed[min(i, species - 1)][1])) for i in range(len(initial))]
        first = {
            p.name: level * rng.lognormal(0, _INITIAL_SPREAD, count)
            for p, level in zip(initial, levels, strict=True)
        }
        kind: _Kind = "differences" if model.discrete else "rates"
        return {**_random_starts(constants, observed, count, rng, kind), **first}

    return replace(
        model,
        parameters=(*constants, *initial),
        states=tuple(State(name, plain(rate), f"{name}0") for name, rate in rates.items()),
        species=species,
        derived=() if model.discrete else _FEATURES[species - 1],
        starts=starts,
    )


def _initial(name: str, rate: Expression, index: int, species: int) -> Parameter:
    """A state that is not counted, and can leave 0, starts there unless the user says otherwise."""
    multiplies, counted = per_capita(rate, name) is not None, index < species
    return Parameter(
        f"{name}0",
        mark("Value at the first sampling"),
        (PREY, PREDATOR)[index] if counted else "",
        "log" if multiplies else "linear",
        held=None if counted or multiplies else 0.0,
        vanishes=not multiplies,
        loose=True,
    )


def _into_period(
    curve: Expression, trials: dict[str, Floats], time: Floats, rng: np.random.Generator
) -> dict[str, Floats]:
    """`trials`, with most of them moved so that each term such as t − m or a − r·t is 0 within the sampled period.

    Where time 0 is far from the counts, as with years, any other start leaves the curve flat over all of them.
    """
    if min(abs(time[0]), abs(time[-1])) <= time[-1] - time[0]:
        return trials
    for node in steps([curve]):
        if node.op not in ("+", "-") or "t" not in names(node) or "t" in names(derivative(node, "t")):
            continue
        for name in (part.name for part in node.parts if part.name in trials):
            count = len(trials[name])
            given = {**trials, "t": rng.uniform(time[0], time[-1], count)}
            value, slope = evaluate([node, derivative(node, name)], given)
            trials[name] = np.where(np.arange(count) % 4, trials[name] - value / slope, trials[name])
    return trials


def _random_starts(
    parameters: tuple[Parameter, ...],
    observed: Observed,
    count: int,
    rng: np.random.Generator,
    kind: _Kind = "curve",
) -> dict[str, Floats]:
    """Nothing is known of a typed parameter, so each trial gives it one of the sizes that the data suggest."""
    time, value = observed[0]
    span, level = time[-1] - time[0], np.abs(value).max()
    rate = _E_FOLDINGS / span
    sizes = {
        "curve": [1.0, level, rate, rate, time[value.argmax()] or span, span / 4],
        "rates": [1.0, level, rate, rate, rate / level, rate / level],
        "differences": [1.0, 2.0, level, rate, 1 / level, 1 / level],
    }[kind]
    trials = rng.choice(sizes, (len(parameters), count)) * rng.lognormal(
        0, _PARAMETER_SPREAD, (len(parameters), count)
    )
    if kind == "curve":
        trials *= np.where(rng.random(trials.shape) < _NEGATIVE_SHARE, -1, 1)
    return {parameter.name: trial for parameter, trial in zip(parameters, trials, strict=True)}
