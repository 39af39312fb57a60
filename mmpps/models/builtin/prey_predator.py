"""The six prey–predator models of Rafikov & Verdi (1999): x′ = x·F, y′ = y·G."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.builtin.starting_values import first_level, likely_periods
from mmpps.models.builtin.units import DURATION, PER_PREDATOR, PER_PREY, PER_TIME, PREDATOR, PREY
from mmpps.models.declaration import MOMENT, Derived, Model, Observed, Parameter, State, Values
from mmpps.words import mark


@dataclass(frozen=True)
class _Cycle:
    """Trial cycles: an equilibrium near the mean densities, and rates whose product sets the cycle's length."""

    x: Floats
    y: Floats
    prey_rate: Floats
    enemy_rate: Floats
    rng: np.random.Generator

    def between(self, low: float, high: float) -> Floats:
        return np.exp(self.rng.uniform(np.log(low), np.log(high), len(self.x)))


_Guess = Callable[[_Cycle], Mapping[str, Floats]]


def _guess_classic(c: _Cycle) -> Mapping[str, Floats]:
    return {"a": c.prey_rate, "alpha": c.prey_rate / c.y, "b": c.enemy_rate, "beta": c.enemy_rate / c.x}


def _guess_competition(c: _Cycle) -> Mapping[str, Floats]:
    crowding, rivalry = c.prey_rate * c.between(0.003, 0.5), c.enemy_rate * c.between(0.003, 0.5)
    return {
        "a": c.prey_rate + crowding,
        "gamma1": crowding / c.x,
        "alpha": c.prey_rate / c.y,
        "b": c.enemy_rate,
        "beta": (c.enemy_rate + rivalry) / c.x,
        "gamma2": rivalry / c.y,
    }


def _guess_leslie(c: _Cycle) -> Mapping[str, Floats]:
    crowding = c.prey_rate * c.between(0.01, 1)
    prey = {"a": c.prey_rate + crowding, "gamma": crowding / c.x, "alpha": c.prey_rate / c.y}
    return {**prey, "beta": c.enemy_rate, "b": c.enemy_rate * c.x / c.y}


def _guess_pianka(c: _Cycle) -> Mapping[str, Floats]:
    return {**_guess_leslie(c), "beta": c.enemy_rate / c.x / 2, "b": c.enemy_rate * c.x / c.y / 2}


def _guess_holling(c: _Cycle) -> Mapping[str, Floats]:
    half = c.x * c.between(0.05, 3)
    return {**_guess_leslie(c), "D": half, "alpha": c.prey_rate * (half + c.x) / c.y}


def _guess_murray(c: _Cycle) -> Mapping[str, Floats]:
    half = c.x * c.between(0.05, 1.5)
    return {**_guess_leslie(c), "D": half, "alpha": c.prey_rate * (half**2 + c.x**2) / (c.x * c.y)}


def _model(
    id: str,
    name: str,
    summary: str,
    rates: tuple[str, str],
    parameters: tuple[Parameter, ...],
    guess: _Guess,
    example: Values,
    derived: tuple[Derived, ...] = (),
    published: Mapping[str, Values] | None = None,
) -> Model:
    def starts(
        observed: Observed, fixed: Values, count: int, rng: np.random.Generator
    ) -> Mapping[str, Floats]:
        def jitter(size: float) -> Floats:
            return np.exp(rng.normal(0, size, count))

        (_, prey), (_, predator) = observed
        pace, tilt = 2 * np.pi / likely_periods(observed, count, rng), jitter(0.8)
        cycle = _Cycle(
            prey.mean() * jitter(0.3), predator.mean() * jitter(0.3), pace * tilt, pace / tilt, rng
        )
        return {
            **guess(cycle),
            "x0": first_level(prey) * jitter(0.3),
            "y0": first_level(predator) * jitter(0.3),
        }

    return Model(
        id=id,
        name=name,
        family="prey-predator",
        summary=summary,
        citation="Rafikov & Verdi (1999)",
        parameters=(*parameters, *_INITIAL),
        states=(
            State("x", f"x*({rates[0]})", "x0", mark("Pest")),
            State("y", f"y*({rates[1]})", "y0", mark("Enemy")),
        ),
        species=2,
        derived=(*TRAJECTORY, *derived),
        starts=starts,
        example={**example, "x0": 32.0, "y0": 16.0},
        published=published or {},
    )


def equilibrium(prey: str, predator: str) -> tuple[Derived, Derived]:
    """The two densities at equilibrium, from their formulas."""
    return (
        Derived("prey_equilibrium", mark("Pest at equilibrium"), PREY, formula=prey),
        Derived("predator_equilibrium", mark("Enemy at equilibrium"), PREDATOR, "linear", formula=predator),
    )


def _crowding(name: str, label: str, unit: str) -> Parameter:
    return Parameter(name, label, unit, "linear", vanishes=True)


_INITIAL = (
    Parameter("x0", mark("Pest at the first sampling"), PREY, loose=True),
    Parameter("y0", mark("Enemy at the first sampling"), PREDATOR, loose=True),
)
TRAJECTORY = (
    Derived("peak_time", mark("Time of the pest's peak"), MOMENT, "linear"),
    Derived("peak_size", mark("Pest's peak"), PREY),
    Derived("predator_peak", mark("Enemy's peak"), PREDATOR),
    Derived("cycle_length", mark("Length of a cycle"), DURATION),
)
_GROWTH = Parameter("a", mark("Pest's growth rate with no enemies"), PER_TIME)
_CROWDING = _crowding("gamma", mark("Crowding among the pest"), PER_PREY)
_ATTACK = Parameter("alpha", mark("Rate at which enemies kill the pest"), PER_PREDATOR)
_DEATH = Parameter("b", mark("Enemy's death rate with no pest"), PER_TIME)
_GAIN = Parameter("beta", mark("Enemy's growth from feeding"), PER_PREY)
_APPETITE = mark("pests per enemy per {time}")
_SHORTAGE = Parameter("b", mark("Enemy's loss when the pest is scarce"), _APPETITE)
_SATED = (
    _GROWTH,
    _CROWDING,
    Parameter("alpha", mark("Most pests that one enemy can kill"), _APPETITE),
    Parameter("D", mark("Pest density at which enemies are half sated"), PREY),
    _FED := Parameter("beta", mark("Enemy's growth rate with plenty of pest"), PER_TIME),
    _SHORTAGE,
)
_SOYBEAN = {"a": 0.216, "alpha": 0.02088, "b": 0.1728, "beta": 0.00288}

MODELS = (
    _model(
        "lotka-volterra",
        mark("Lotka–Volterra"),
        mark("Only its enemy checks the pest, and the two cycle for ever."),
        ("a - alpha*y", "-b + beta*x"),
        (_GROWTH, _ATTACK, _DEATH, _GAIN),
        _guess_classic,
        _SOYBEAN,
        equilibrium("b/beta", "a/alpha"),
        {"Rafikov & Verdi (1999), soybean": {**_SOYBEAN, "x0": 32.0, "y0": 16.0}},
    ),
    _model(
        "lotka-volterra-competition",
        mark("Lotka–Volterra with competition"),
        mark("Each species also competes with itself, so that the cycles die down."),
        ("a - gamma1*x - alpha*y", "-b + beta*x - gamma2*y"),
        (
            _GROWTH,
            _crowding("gamma1", _CROWDING.label, PER_PREY),
            _ATTACK,
            _DEATH,
            _GAIN,
            _crowding("gamma2", mark("Crowding among the enemy"), PER_PREDATOR),
        ),
        _guess_competition,
        {**_SOYBEAN, "gamma1": 0.0004, "gamma2": 0.001},
    ),
    _model(
        "leslie-gower",
        mark("Leslie–Gower"),
        mark("The pest sets how many enemies can live, and both settle at a steady level."),
        ("a - gamma*x - alpha*y", "beta - b*y/x"),
        (_GROWTH, _CROWDING, _ATTACK, _FED, _SHORTAGE),
        _guess_leslie,
        {"a": 0.5, "gamma": 0.0005, "alpha": 0.04, "beta": 0.07, "b": 0.35},
        equilibrium("a*b/(gamma*b + alpha*beta)", "a*beta/(gamma*b + alpha*beta)"),
    ),
    _model(
        "pianka",
        mark("Pianka"),
        mark("Enemies multiply by feeding, and starve when there are many of them to each pest."),
        ("a - gamma*x - alpha*y", "beta*x - b*y/x"),
        (_GROWTH, _CROWDING, _ATTACK, _GAIN, _SHORTAGE),
        _guess_pianka,
        {"a": 0.35, "gamma": 0.0005, "alpha": 0.028, "beta": 0.001, "b": 0.25},
    ),
    _model(
        "holling-tanner",
        mark("Holling–Tanner"),
        mark("Enemies become sated when the pest is plentiful, which can keep a cycle going."),
        ("a - gamma*x - alpha*y/(D + x)", "beta - b*y/x"),
        _SATED,
        _guess_holling,
        {"a": 0.5, "gamma": 0.003, "alpha": 1.5, "D": 15.0, "beta": 0.08, "b": 0.2},
    ),
    _model(
        "realistic",
        mark("Murray's “realistic” model"),
        mark("Enemies overlook a scarce pest, and become sated with a plentiful one."),
        ("a - gamma*x - alpha*x*y/(D^2 + x^2)", "beta - b*y/x"),
        _SATED,
        _guess_murray,
        {"a": 0.4, "gamma": 0.002, "alpha": 1.0, "D": 8.0, "beta": 0.08, "b": 0.2},
    ),
)
