"""The error model of the counts: the offset, scatter and correlation of ln(count + offset).

The rules that limit the offset were settled after looking at the real series of docs/forecast.md. The constants
are judgements.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.forecasting import curve
from mmpps.forecasting.correlation import CORRELATIONS, DEFAULT_CORRELATION
from mmpps.forecasting.counts import Means
from mmpps.forecasting.history import Season

# The standard deviation that is assumed with no history, about 25% of a count, and how many counts that is
# worth: few, so that the season's own counts soon overrule it.
_DEFAULT_SD, _DEFAULT_DOF = 0.25, 2.0
# The least that is ever assumed, lest a history of smooth curves make the ranges vanish.
_LEAST_SD = 0.04
# A wider scatter than this comes from crashes to 0 and stray early counts, which a larger offset tames.
_MOST_SD = 0.5
# One season's scatter differs from another's, so even a long history is worth only this many counts.
_MOST_DOF = 5
# With no history the offset is the highest count over this, so that the latest, high counts matter most.
# A smaller offset would learn more from the first few insects, which are mostly chance.
_DEFAULT_OFFSET_FACTOR = 50
# The index in `OFFSET_SHARES` of 3% of the peak. From there on, the tails count for little.
_TAIL_DAMPING_OFFSET = 5
# A short history cannot tell the correlation, so its log-likelihood loses this times (ρ − default)². That is a
# normal prior with a standard deviation of 0.25, which a long history overrules.
_CORRELATION_PENALTY = 8


@dataclass(frozen=True)
class Noise:
    """ln(count + `offset`) has a standard deviation of about `sd`, known as well as from `dof` counts.

    `offset` is in the unit of the counts. `correlation` is the share of the variance that neighbouring counts
    have in common.
    """

    offset: float
    sd: float
    dof: float
    correlation: float = DEFAULT_CORRELATION


def default_noise(counts: Means) -> Noise:
    """The error model for a season's `counts`, not all 0, where there is no history."""
    least_offset = 0.0 if counts.value.all() else counts.least or 1.0
    return Noise(max(counts.highest / _DEFAULT_OFFSET_FACTOR, least_offset), _DEFAULT_SD, _DEFAULT_DOF)


def estimate_noise(seasons: Sequence[Season], offsets: Sequence[float], counts: Means) -> tuple[int, Noise]:
    """The error model under which `seasons` are likeliest, and the index in `offsets` of the offset chosen.

    `offsets` are those of the seasons' `History`. `counts` are the running season's, and only limit the offset.
    The likelihood is the restricted one, with one variance for all the seasons.
    """
    dof = sum(len(season.counts) - curve.PARAMETERS for season in seasons)
    sse = sum((season.sse for season in seasons), np.zeros((len(offsets), len(CORRELATIONS))))
    variance = np.maximum(sse / dof, _LEAST_SD**2)
    likelihood = sum(season.log_likelihood_terms for season in seasons) - dof / 2 * np.log(variance)
    likelihood = likelihood - _CORRELATION_PENALTY * (np.array(CORRELATIONS) - DEFAULT_CORRELATION) ** 2
    floor = _detection_limit(seasons, counts) / 2
    first, last = _allowed_offsets(offsets, floor, counts.highest, likelihood, variance)
    above_first, correlation = divmod(int(likelihood[first : last + 1].argmax()), len(CORRELATIONS))
    best = first + above_first
    sd = math.sqrt(max((sse[best, correlation] + _DEFAULT_SD**2) / (dof + 1), _LEAST_SD**2))
    least_offset = 0.0 if counts.value.all() else min(counts.least or floor, 2 * floor) / 2
    return best, Noise(
        max(offsets[best], least_offset), sd, min(dof + 1, _MOST_DOF), CORRELATIONS[correlation]
    )


def _detection_limit(seasons: Sequence[Season], counts: Means) -> float:
    """The median least density above 0, of the series that have zeros; 0 if none has any."""
    every = [*(season.counts for season in seasons), counts]
    limits = [one.least for one in every if one.least and not one.value.all()]
    if not counts.value.any():
        limits.append(min(one.least or math.inf for one in every))
    return float(np.median(limits)) if limits else 0.0


def _allowed_offsets(
    offsets: Sequence[float], floor: float, ceiling: float, likelihood: Floats, variance: Floats
) -> tuple[int, int]:
    """The indices of the first and last offset to choose among. The arrays are [offset, correlation].

    Under `floor`, zeros would leave the likelihood with no maximum. Over `ceiling`, the offset would drown the
    season's counts. The floor prevails.
    """
    first = min(int(np.searchsorted(offsets, floor)), len(offsets) - 1)
    last = max(int(np.searchsorted(offsets, ceiling, "right")) - 1, first)
    if likelihood[first:].argmax() % len(CORRELATIONS):
        # Residuals that run together show tails that miss the curve. They must not drag the peak with them.
        first = min(max(first, _TAIL_DAMPING_OFFSET), last)
    while first < last and variance[first].min() > _MOST_SD**2:
        first += 1
    return first, last
