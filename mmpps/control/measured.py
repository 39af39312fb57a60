"""Treatments whose kill was measured, and so has a range: as presets, and in the draws of a simulation."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from mmpps.control.presets import illustrative_spray
from mmpps.control.setup import Action, ControlSetup

_Z = NormalDist().inv_cdf(0.975)


def needs_stock(presets: Sequence[Action]) -> bool:
    """Whether the user has no presets, or only measured ones, so that illustrative ones make up the rest."""
    return all(preset.is_measured for preset in presets)


def with_stock(presets: tuple[Action, ...], stock: tuple[Action, ...]) -> tuple[Action, ...]:
    """The presets to work with. Measured ones replace the `stock`'s first, its spray, and take its interval."""
    if not needs_stock(presets):
        return presets
    spaced = [replace(one, min_interval=one.min_interval or stock[0].min_interval) for one in presets]
    return (*(spaced or stock[:1]), *stock[1:])


def with_measured(setup: ControlSetup, spray: Action) -> ControlSetup:
    """With the measured `spray` as the first preset.

    It replaces the illustrative spray and any product of its own name, in the presets and in the scenarios. Those keep
    their timing, dose and cost.
    """
    stock = illustrative_spray()

    def replaced(action: Action) -> bool:
        return action.name == spray.name or (action.name, action.kill_prey) == (stock.name, stock.kill_prey)

    def updated(action: Action) -> Action:
        return replace(
            action,
            name=spray.name,
            kill_prey=spray.kill_prey,
            kill_prey_lower=spray.kill_prey_lower,
            kill_prey_upper=spray.kill_prey_upper,
            kill_predator=spray.kill_predator,
        )

    first = next((updated(preset) for preset in setup.presets if replaced(preset)), spray)
    scenarios = tuple(
        replace(scenario, actions=tuple(updated(one) if replaced(one) else one for one in scenario.actions))
        for scenario in setup.scenarios
    )
    others = (preset for preset in setup.presets if not replaced(preset))
    return replace(setup, presets=(first, *others), scenarios=scenarios)


def with_drawn_kills(actions: tuple[Action, ...], draw: int, draws: int) -> tuple[Action, ...]:
    """`actions`, with each measured kill as it is in the `draw`th of so many `draws`.

    The root of the surviving share is normal on either side of its estimate, and reaches the ends of the range at
    ±1.96. A logarithm could not take a kill of 100%. Actions of one name are one product, and share a draw.
    """

    def drawn(action: Action) -> Action:
        score = _scores(action.name, draws)[draw]
        end = action.kill_prey_lower if score < 0 else action.kill_prey_upper
        if end is None:
            return action
        middle = math.sqrt(1 - action.kill_prey)
        root = middle + abs(score) / _Z * (math.sqrt(1 - end) - middle)
        return replace(action, kill_prey=1 - min(max(root, 0), 1) ** 2)

    return tuple(drawn(action) if action.is_measured else action for action in actions)


@lru_cache(maxsize=32)
def _scores(name: str, draws: int) -> tuple[float, ...]:
    """Evenly spread normal scores, in an order that is the product's own."""
    order = np.random.default_rng(zlib.crc32(name.encode(errors="replace"))).permutation(draws)
    return tuple(NormalDist().inv_cdf((rank + 0.5) / draws) for rank in order.tolist())
