"""The distribution of a future count."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from mmpps.advice.near_term.network import LEVELS
from mmpps.arrays import Floats

_LOGITS = logit(LEVELS)
_SURE = 20.0
"""The log odds at which a chance stops, so that it is never exactly 0 or 1."""


@dataclass(frozen=True, eq=False)
class Prediction:
    """The mean that a scout would find, sampling scatter included, for each asked visit and horizon.

    `knots[visit, horizon, level]` are quantiles of ln(1 + density / unit[visit]), strictly rising; below 0 they
    stand for a count of 0. Between and beyond them the quantile is linear in the log odds of its level.
    """

    knots: Floats
    unit: Floats

    def quantiles(self, levels: Sequence[float] | Floats) -> Floats:
        """The densities [visit, horizon, level] at `levels`, which lie strictly between 0 and 1."""
        odds = logit(np.asarray(levels, float))
        left = np.clip(np.searchsorted(_LOGITS, odds) - 1, 0, len(LEVELS) - 2)
        share = (odds - _LOGITS[left]) / np.diff(_LOGITS)[left]
        level = self.knots[..., left] * (1 - share) + self.knots[..., left + 1] * share
        return np.asarray(np.expm1(np.maximum(level, 0)) * self.unit[:, None, None])

    def chance(self, thresholds: Floats) -> Floats:
        """The chance [visit, horizon] of a mean at or over `thresholds[visit]`; NaN for a threshold of NaN."""
        level = np.log1p(np.maximum(thresholds, 0) / self.unit)[:, None, None]
        left = np.clip((self.knots < level).sum(axis=-1, keepdims=True) - 1, 0, len(LEVELS) - 2)
        low, high = (np.take_along_axis(self.knots, at, axis=-1) for at in (left, left + 1))
        odds = _LOGITS[left] + (level - low) / (high - low) * np.diff(_LOGITS)[left]
        return np.asarray(expit(-np.clip(np.where(level == 0, -_SURE, odds), -_SURE, _SURE))[..., 0])
