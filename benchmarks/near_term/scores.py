"""Scores the forecast against what was counted next. docs/near-term.md explains the columns."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.near_term.seasons import Season, typical_peak
from mmpps.advice.near_term import Visits, learn, predict
from mmpps.advice.near_term.network import LEVELS, Network
from mmpps.advice.near_term.visits import VisitTable
from mmpps.arrays import Floats

COLUMNS = ("error", "held", "brier", "warned", "left", "left wrongly")
LONGEST_GAP = 14
WATCH_CHANCE = 0.04
WATCH_DAYS = 7

History = Callable[[list[Season]], list[Visits]]


def _every(others: list[Season]) -> list[Visits]:
    return [one for season in others for one in season]


def _five(others: list[Season]) -> list[Visits]:
    fields = _every(others)
    return [fields[index] for index in np.random.default_rng(len(fields)).permutation(len(fields))[:5]]


HISTORIES: dict[str, History] = {
    "all other seasons": _every,
    "none": lambda others: [],
    "five series": _five,
    "one season": lambda others: others[len(_every(others)) % len(others)],
    "all, times 100": lambda others: [replace(one, mean=one.mean * 100) for one in _every(others)],
    "all, times 0.01": lambda others: [replace(one, mean=one.mean / 100) for one in _every(others)],
}


def replay(seasons: list[Season], prior: Network, history: History) -> dict[str, Floats]:
    """Each visit's forecast of the next count, and that of "no change, give or take the usual"."""
    threshold = typical_peak(seasons)

    def scaled(density: Floats) -> Floats:
        return np.log1p(20 * density / threshold)

    tables = [VisitTable(season) for season in seasons]
    ends = [table.rows[table.follows & (table.gap <= LONGEST_GAP)] for table in tables]
    changes = [
        scaled(table.mean[end]) - scaled(table.mean[end - 1]) for table, end in zip(tables, ends, strict=True)
    ]
    parts = []
    for index, (table, end) in enumerate(zip(tables, ends, strict=True)):
        experience = learn(history(seasons[:index] + seasons[index + 1 :]), prior=prior)
        ahead = np.column_stack([table.gap[end], np.full(len(end), WATCH_DAYS)])
        visit = end - 1 - table.first[end]
        said = predict(seasons[index], experience, table.field[end], visit, ahead, scale_hint=threshold)
        ours, chance = scaled(said.quantiles(LEVELS)[:, 0]), said.chance(np.full(len(end), threshold))
        now, truth = scaled(table.mean[end - 1]), scaled(table.mean[end])
        usual = np.concatenate(changes[:index] + changes[index + 1 :])
        usual = np.sort(np.r_[usual, -usual])
        parts.append(
            {
                "loss": _pinball(ours, truth),
                "naive loss": _pinball(np.maximum(now[:, None] + np.quantile(usual, LEVELS), 0), truth),
                "held": (ours[:, 0] - 1e-6 <= truth) & (truth <= ours[:, -1] + 1e-6),
                "chance": chance[:, 0],
                "watch chance": chance[:, 1],
                "naive chance": 1 - np.searchsorted(usual, np.log(21) - now) / len(usual),
                "under": table.mean[end - 1] < threshold,
                "passed": table.mean[end] >= threshold,
            }
        )
    return {key: np.concatenate([one[key] for one in parts]).astype(float) for key in parts[0]}


def score(cases: dict[str, Floats], watch_chance: float = WATCH_CHANCE) -> list[float]:
    """The `COLUMNS` of one set's replay."""
    under = {key: values[cases["under"] > 0] for key, values in cases.items()}
    passed, left = under["passed"], under["watch chance"] < watch_chance
    return [
        cases["loss"].mean() / cases["naive loss"].mean(),
        cases["held"].mean(),
        ((under["chance"] - passed) ** 2).sum() / ((under["naive chance"] - passed) ** 2).sum(),
        1 - left[passed > 0].mean(),
        left.mean(),
        passed[left].mean(),
    ]


def overall(scores: list[list[float]]) -> list[float]:
    """The geometric mean of each ratio, and the plain mean of the rest."""
    ratio = np.isin(COLUMNS, ["error", "brier"])
    return list(np.where(ratio, np.prod(scores, axis=0) ** (1 / len(scores)), np.mean(scores, axis=0)))


def _pinball(quantiles: Floats, truth: Floats) -> Floats:
    miss = truth[:, None] - quantiles
    return np.asarray(2 * np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean(axis=1))
