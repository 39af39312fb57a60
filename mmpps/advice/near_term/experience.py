"""What is learnt from earlier seasons: the usual season, and the built-in network moved towards them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from mmpps.advice.near_term.inputs import Situation
from mmpps.advice.near_term.neighbours import Neighbours
from mmpps.advice.near_term.network import Examples, Network
from mmpps.advice.near_term.usual import NOTHING_USUAL, UNITS_IN_PEAK, Usual, usual_of
from mmpps.advice.near_term.visits import Visits, VisitTable
from mmpps.arrays import Ints
from mmpps.places import RESOURCES
from mmpps.work import Progress, part, quiet

BUILT_IN = RESOURCES / "near_term.npz"
_LONGEST_AHEAD = 16.0
_ZERO_LEVEL = -0.4
"""The level that a count of 0 is learnt as. Any level below 0 reads as 0, so a quantile can be exactly 0."""
_LEAPS = np.array([1, 2, 4])
"""How many visits on the counts are that each visit is paired with, so that all horizons are learnt."""
_MOST_FOLDS = 8
_MOST_VISITS = 40_000
"""These two bound the time that learning takes. 24 folds scored no better."""
_VISITS_IN_A_SEASON = 50.0
"""The most evidence, in visits, that one season gives, since its fields share a year. 400 scored worse."""
_PULL = 120.0
"""Over the evidence: the penalty on moving from the prior's weights. From 50 to 200 scored alike."""
_HALF_WEIGHT = 25.0
"""The evidence at which the forecasts with and without the history weigh the same. A judgement."""
_RATE = 0.002
_BATCHES = 120
"""300 scored no better."""


@dataclass(frozen=True, eq=False)
class Experience:
    """What `learn` gives and `predict` needs."""

    prior: Network
    tuned: Network
    usual: Usual
    weight: float
    """The share, 0 to 1, of the forecast with this history in its mean with the forecast without."""


@cache
def built_in() -> Network:
    """The network that benchmarks/near_term learnt from four real sets and from simulated ones."""
    return Network.read(BUILT_IN)


def learn(
    history: Sequence[Visits], progress: Progress = quiet, *, prior: Network | None = None
) -> Experience:
    """The experience of `history`, the fields of earlier seasons. The same history always gives the same.

    It starts from `prior`, by default the built-in network. A history with no count above 0 leaves it as it is.
    """
    prior = prior or built_in()
    table = VisitTable(history)
    if not table.mean.any():
        return Experience(prior, prior, NOTHING_USUAL, 0.0)
    usual = usual_of(table, np.ones(len(table.rows), bool))
    # A season must not see itself in the usual curves, or they would seem to foretell it.
    fold = table.season % _MOST_FOLDS
    parts = []
    for left_out in np.unique(fold):
        progress(0.3 * left_out / _MOST_FOLDS)
        own = VisitTable([history[index] for index in np.unique(table.field[fold == left_out])])
        rows = np.random.default_rng(0).permutation(own.rows)[: _MOST_VISITS * len(own.rows) // len(fold) + 1]
        parts.append(examples_of(own, rows, usual_of(table, fold != left_out), usual.peak))
    examples = joined(parts)
    if not len(examples.change):
        return Experience(prior, prior, usual, 0.0)
    visits = np.bincount(table.season[table.follows])
    evidence = 1 + float((visits / (1 + visits / _VISITS_IN_A_SEASON)).sum())
    network = prior.trained(
        examples,
        centre=prior,
        pull=_PULL / evidence,
        rate=_RATE,
        batches=_BATCHES,
        progress=part(progress, 0.3, 1),
    )
    return Experience(prior, network, usual, evidence / (evidence + _HALF_WEIGHT))


def examples_of(table: VisitTable, rows: Ints, usual: Usual, peak: float) -> Examples:
    """Each of `rows` paired with its next few counts, up to the next event.

    `peak` is a typical season's highest count. Changes far below it weigh less, since no decision hangs on them.
    """
    start, end = np.tile(rows, len(_LEAPS)), (rows + _LEAPS[:, None]).ravel()
    start, end = start[end < len(table.rows)], end[end < len(table.rows)]
    ahead = table.day[end] - table.day[start]
    kept = (table.stretch_start[end] == table.stretch_start[start]) & (ahead > 0) & (ahead <= _LONGEST_AHEAD)
    start, end, ahead = start[kept], end[kept], ahead[kept]
    situation = Situation(Neighbours(table), usual, start, table.day[start], peak)
    level = np.where(table.mean[end] > 0, np.log1p(table.mean[end] / situation.unit), _ZERO_LEVEL)
    bearing = (table.mean[start] + situation.unit) / (table.mean[start] + peak / UNITS_IN_PEAK)
    weight = np.clip(bearing, 0.25, 1.5) / (end - start)
    return Examples(situation.inputs(ahead), (level - situation.level).astype(np.float32), weight)


def joined(parts: Sequence[Examples]) -> Examples:
    """All the rows of `parts`."""
    return Examples(
        np.concatenate([one.inputs for one in parts]),
        np.concatenate([one.change for one in parts]),
        np.concatenate([one.weight for one in parts]),
    )
