"""Learns the built-in network from real and simulated seasons."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from benchmarks.near_term.seasons import Season, typical_peak
from benchmarks.near_term.simulated import Pest
from mmpps.advice.near_term.experience import examples_of, joined
from mmpps.advice.near_term.network import LEVELS, Examples, Network
from mmpps.advice.near_term.usual import usual_of
from mmpps.advice.near_term.visits import VisitTable

# Numbers without a note are judgements.
MEMBERS = 4
HIDDEN = (48, 24)
SIMULATED_PESTS = 1200
SIMULATED_SHARE = 0.65
"""Of the training weight. The best of 0.25, 0.45 and 0.65 on real sets that were left out."""
REPLAYS = 90
"""Seasons drawn from each real set, each with another history."""
BATCHES = 5000
RATE = 0.004
DECAY = 0.002
"""Between 0.001 and 0.003, which scored alike. Less decay with longer training scored worse."""
WRONG_UNITS = 0.1
"""The share of histories that are put in other units, so that the network learns to doubt them."""


def real_examples(seasons: list[Season]) -> Examples:
    """Seasons of one set, with none, one, three or all of the others as history, and some fields left out."""
    random, peak = np.random.default_rng(0), typical_peak(seasons)
    parts = []
    for replay in range(REPLAYS):
        now = seasons[replay % len(seasons)]
        others = [seasons[index] for index in random.permutation(len(seasons)) if seasons[index] is not now]
        history = others[: random.choice([0, 0, 1, 3, len(others), len(others)])]
        if random.random() < 0.3:
            now = _some(now, random)
        if random.random() < 0.25:
            history = [_some(season, random) for season in history]
        if not history:
            # Without a calendar to keep to, the same pest can be made faster or slower.
            pace = np.exp(random.normal(0, 0.25))
            now = [replace(one, day=one.day * pace) for one in now]
        parts.append(_examples(now, history, peak, random))
    return joined(parts)


def simulated_examples() -> Examples:
    """One season of each of many made-up pests, with up to six others as history."""
    random = np.random.default_rng(1)
    parts = []
    for _ in range(SIMULATED_PESTS):
        pest = Pest(random)
        seasons = [pest.season(year) for year in range(1 + random.choice([0, 0, 0, 1, 2, 3, 6]))]
        peak = max(typical_peak(seasons), 1)
        history = seasons[1:]
        if history and random.random() < WRONG_UNITS:
            history = [Pest(random).season(year) for year in range(1, 4)]
        one = _examples(seasons[0], history, peak, random)
        # Else a pest with ten fields would drown one with a single field.
        parts.append(replace(one, weight=one.weight / len(seasons[0]) ** 0.5))
    return joined(parts)


def train(real: list[Examples], simulated: Examples) -> Network:
    """A network from random weights. Each real set weighs the same."""
    shares = [(simulated, SIMULATED_SHARE), *((one, (1 - SIMULATED_SHARE) / len(real)) for one in real)]
    examples = joined([replace(one, weight=share * one.weight / one.weight.sum()) for one, share in shares])
    random = np.random.default_rng(2)
    arrays = []
    for before, after in pairwise([examples.inputs.shape[1], *HIDDEN, len(LEVELS)]):
        arrays += [
            random.normal(0, 0.7 / before**0.5, (MEMBERS, before, after)),
            np.zeros((MEMBERS, 1, after)),
        ]
    start = Network(tuple(array.astype(np.float32) for array in arrays))
    zero = Network(tuple(np.zeros_like(array) for array in start.arrays))
    return start.trained(examples, centre=zero, pull=DECAY, rate=RATE, batches=BATCHES)


def _some(season: Season, random: Generator) -> Season:
    return [season[index] for index in random.permutation(len(season))[: random.integers(1, 6)]]


def _examples(now: Season, history: list[Season], peak: float, random: Generator) -> Examples:
    factor = 10 ** random.uniform(-2.5, 2.5) if random.random() < WRONG_UNITS else 1
    past = VisitTable([replace(one, mean=one.mean * factor) for season in history for one in season])
    table = VisitTable(now)
    return examples_of(table, table.rows, usual_of(past, np.ones(len(past.rows), bool)), peak)
