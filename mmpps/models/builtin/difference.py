"""Difference equations, for generations that do not overlap. A step is one unit of time.

The spreads of the starting values are judgements: they only place the starts of a search.
"""

from collections.abc import Mapping

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.builtin.prey_predator import equilibrium
from mmpps.models.builtin.starting_values import first_level
from mmpps.models.builtin.units import PER_PREDATOR, PER_TIME, PREDATOR, PREY
from mmpps.models.declaration import Derived, Model, Observed, Parameter, State, Values
from mmpps.words import mark


def _ricker_starts(
    observed: Observed, fixed: Values, count: int, rng: np.random.Generator
) -> Mapping[str, Floats]:
    """Whatever r is, the mean count over many steps is s. Half of the rates are slow, and half anywhere up to chaos."""
    time, value = observed[0]
    slow = rng.lognormal(np.log(min(6 / (time[-1] - time[0]), 1)), 0.7, count)
    return {
        "r": np.where(np.arange(count) % 2, rng.uniform(0.5, 3.5, count), slow),
        "s": value.mean() * rng.lognormal(0, 0.3, count),
        "N0": first_level(value) * rng.lognormal(0, 0.3, count),
    }


def _nicholson_bailey_starts(
    observed: Observed, fixed: Values, count: int, rng: np.random.Generator
) -> Mapping[str, Floats]:
    """Values whose equilibrium is near the mean counts."""
    (_, host), (_, parasitoid) = observed
    growth = 1 + rng.lognormal(-0.3, 0.9, count)
    hosts, parasitoids = (counts.mean() * rng.lognormal(-0.2, 0.4, count) for counts in (host, parasitoid))
    return {
        "lambda": growth,
        "a": np.log(growth) / parasitoids,
        "c": parasitoids / hosts * growth / (growth - 1),
        "H0": first_level(host) * rng.lognormal(0, 0.3, count),
        "P0": first_level(parasitoid) * rng.lognormal(0, 0.3, count),
    }


RICKER = Model(
    id="ricker",
    name=mark("Ricker"),
    family="difference",
    summary=mark(
        "One generation a step. The pest settles if r is under 2, cycles above that, and then turns chaotic."
    ),
    citation="Prajneshu (1998), eq. 2",
    parameters=(
        Parameter("r", mark("Growth rate when the pest is scarce"), PER_TIME),
        Parameter("s", mark("Carrying capacity"), PREY),
        Parameter("N0", mark("Pest at the first sampling"), PREY, loose=True),
    ),
    states=(State("N", "N*exp(r - r*N/s)", "N0", mark("Pest")),),
    derived=(
        Derived("prey_equilibrium", mark("Pest at equilibrium"), PREY, formula="s"),
        Derived("eigenvalue", mark("Eigenvalue there (stable from −1 to 1)"), "", "linear", formula="1 - r"),
    ),
    starts=_ricker_starts,
    example={"r": 1.8, "s": 100.0, "N0": 5.0},
    example_span=(0.0, 30.0),
    discrete=True,
)

NICHOLSON_BAILEY = Model(
    id="nicholson-bailey",
    name=mark("Nicholson–Bailey"),
    family="difference",
    summary=mark(
        "One generation a step. Parasitoids search at random, and each swing is wider than the last."
    ),
    citation="Nicholson & Bailey (1935)",
    parameters=(
        Parameter("lambda", mark("Offspring of each host that escapes")),
        Parameter("a", mark("Parasitoid's searching efficiency"), PER_PREDATOR),
        Parameter("c", mark("Parasitoids from each host attacked")),
        Parameter("H0", mark("Hosts at the first sampling"), PREY, loose=True),
        Parameter("P0", mark("Parasitoids at the first sampling"), PREDATOR, loose=True),
    ),
    states=(
        State("H", "lambda*H*exp(-a*P)", "H0", mark("Host")),
        State("P", "c*H*(1 - exp(-a*P))", "P0", mark("Parasitoid")),
    ),
    species=2,
    derived=equilibrium("lambda*ln(lambda)/((lambda - 1)*a*c)", "ln(lambda)/a"),
    starts=_nicholson_bailey_starts,
    example={"lambda": 2.0, "a": 0.068, "c": 1.0, "H0": 25.0, "P0": 10.0},
    example_span=(0.0, 20.0),
    discrete=True,
)

MODELS = (RICKER, NICHOLSON_BAILEY)
