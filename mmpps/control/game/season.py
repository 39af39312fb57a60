"""Draws a hidden season from its number, and plays it on the simulation that control uses."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mmpps.control.game.rules import (
    MODEL,
    PLANTS,
    TREATMENTS,
    WEEK,
    WEEKS,
    Choice,
    Count,
    Play,
)
from mmpps.control.simulate import simulate
from mmpps.control.system import System, from_values
from mmpps.control.trajectory import Trajectory
from mmpps.models.catalogue import MODELS

# The median of each value, and the standard deviation of its logarithm between seasons. See `rules` for the choice.
_SEASONS = {
    "a": (0.12, 0.15),
    "gamma1": (0.0002, 0.0),
    "alpha": (0.03, 0.1),
    "b": (0.02, 0.0),
    "beta": (0.0003, 0.2),
    "gamma2": (0.0, 0.0),
    "x0": (8.0, 0.5),
    "y0": (2.5, 0.9),
}
# The negative binomial's k for one plant: a judgement, usual for insects that are somewhat clumped.
_CLUMPING = 2.0


def hidden_season(number: int) -> System:
    """The pest and its enemy in the season of this `number`, which is the seed of its values."""
    rng = np.random.default_rng(number)
    values = {name: median * rng.lognormal(0, spread) for name, (median, spread) in _SEASONS.items()}
    return from_values(MODELS[MODEL], values)


def play(number: int, choose: Callable[[Count], Choice], weeks: int = WEEKS) -> Play:
    """The first `weeks` of a season, with each choice made from that week's count, and carried out at once."""
    system, choices = hidden_season(number), list[Choice]()
    start = dict(zip(system.model.names, system.values, strict=True))
    counts, truth = [_count(number, 0, start["x0"], start["y0"])], None
    for week in range(1, weeks + 1):
        choices.append(choose(counts[-1]))
        truth = _course(system, choices)
        assert truth.predator is not None
        counts.append(_count(number, week, truth.prey[-1], truth.predator[-1]))
    return Play(tuple(choices), tuple(counts), truth if weeks == WEEKS else None)


def _course(system: System, choices: Sequence[Choice]) -> Trajectory:
    actions = [
        replace(TREATMENTS[choice], at=week * WEEK) for week, choice in enumerate(choices) if choice != "wait"
    ]
    return simulate(system, actions, len(choices) * WEEK)


def _count(number: int, week: int, pest: float, enemies: float) -> Count:
    """Negative binomial counts of the true densities, as a gamma factor times a Poisson count.

    The factor depends only on the season and the week, so every player of a season has the same luck.
    """
    means = []
    for species, density in enumerate((pest, enemies)):
        rng = np.random.default_rng([number, week, species, 1])
        luck = rng.gamma(PLANTS * _CLUMPING) / (PLANTS * _CLUMPING)
        means.append(int(rng.poisson(PLANTS * density * luck)) / PLANTS)
    return Count(week, *means)
