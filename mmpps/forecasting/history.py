"""Earlier seasons and other fields, each reduced to the three numbers of its outbreak curve.

The errors are those of ln(count + offset). A small offset suits counts whose scatter is in proportion to
their size; a large one suits zeros, a few insects, or early counts that stray from the curve. Every season
is fitted with each of a grid of offsets, so that a forecast can take the one that its history favours.
The constants are judgements.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.forecasting.counts import FALLEN_SHARE, FEWEST_TIMES, Means, means_of, outbreaks, until_collapse
from mmpps.forecasting.season_fits import fit_seasons
from mmpps.words import tr
from mmpps.work import Progress, part, quiet

# More seasons than this would cost time and hardly sharpen the prior, so an even sample of them is used.
MOST_SEASONS = 300
# The offsets, as shares of the typical peak: half-decades from 0.01%, almost a plain logarithm, to 32%.
# A finer grid would cost time in proportion.
OFFSET_SHARES = 10 ** np.arange(-4, 0, 0.5)
# A season rose if a count before its highest was under this share of it. Nearer 1, scatter passes for a rise;
# further from it, seasons are lost whose counts began late.
_RISEN_SHARE = 0.6
# A highest count that is over this many times the next highest is a lone spike, which fixes no rate.
_SPIKE_FACTOR = 10


@dataclass(frozen=True, eq=False)
class Season:
    """A series that can serve as history, fitted with each offset of its `History`, in its own time.

    `counts` are those of its first whole outbreak. `curves` are rows of (ln Nmax, ln b, tmax), one for each
    offset. By [offset, correlation], `sse` holds the generalised residual sums of squares, and
    `log_likelihood_terms` the terms of the restricted log-likelihood that do not depend on the variance.
    """

    series: Series
    name: str
    counts: Means
    curves: Floats
    sse: Floats
    log_likelihood_terms: Floats
    first_of_several: bool


@dataclass(frozen=True)
class LeftOut:
    """A series that does not serve as history, and why."""

    name: str
    reason: str


@dataclass(frozen=True, eq=False)
class History:
    """The fitted `seasons`, the series that are `unfit` to be history, and the `offsets` in the counts' unit."""

    seasons: tuple[Season, ...] = ()
    unfit: tuple[tuple[Series, LeftOut], ...] = ()
    offsets: tuple[float, ...] = ()


def fit_history(series: Sequence[Series], progress: Progress = quiet) -> History:
    """Fits `series`, which are earlier seasons or other fields, as history for any number of forecasts.

    One with no whole outbreak, or with an impossible count, is listed as unfit, with the reason.
    """
    usable: list[tuple[Series, str, Means, bool]] = []
    unfit: list[tuple[Series, LeftOut]] = []
    for index, one in enumerate(series):
        progress(0.5 * index / len(series))
        name = one.group or tr("the history")
        try:
            usable.append((one, name, *_first_outbreak(means_of(one))))
        except InputError as reason:
            unfit.append((one, LeftOut(name, str(reason))))
    if len(usable) > MOST_SEASONS:
        usable = [usable[i * len(usable) // MOST_SEASONS] for i in range(MOST_SEASONS)]
    if not usable:
        return History(unfit=tuple(unfit))
    counts = [entry[2] for entry in usable]
    offsets = OFFSET_SHARES * _typical_peak(counts)
    curves, sse, log_terms = fit_seasons(counts, offsets, part(progress, 0.5, 1))
    seasons = tuple(
        Season(one, name, means, curves[:, i], sse[:, i], log_terms[:, i], several)
        for i, (one, name, means, several) in enumerate(usable)
    )
    return History(seasons, tuple(unfit), tuple(offsets.tolist()))


def _typical_peak(counts: Sequence[Means]) -> float:
    """The median highest count, to the nearest half-decade, so that one more season seldom moves the grid."""
    return float(10 ** (round(2 * np.median([math.log10(means.highest) for means in counts])) / 2))


def _first_outbreak(means: Means) -> tuple[Means, bool]:
    """The first whole outbreak, and whether there were more. InputError says why there is none."""
    if len(means) < FEWEST_TIMES:
        raise InputError(tr("It has fewer than four sampling times."))
    if not means.value.any():
        raise InputError(tr("Every count is 0."))
    pieces = outbreaks(means.thinned())
    reasons = [_unusable_reason(piece) for piece in pieces]
    if all(reasons):
        raise InputError(reasons[0])
    return until_collapse(pieces[reasons.index("")]), len(pieces) > 1


def _unusable_reason(outbreak: Means) -> str:
    """Why these counts are not a whole outbreak; empty if they are one."""
    value, top, highest = outbreak.value, outbreak.top, outbreak.highest
    if value.min() > _RISEN_SHARE * highest:
        return tr("It shows no outbreak.")
    if value[: top + 1].min() >= _RISEN_SHARE * highest:
        return tr("Its counts began at or after the peak.")
    if value[top:].min() >= FALLEN_SHARE * highest:
        return tr("Its counts have yet to fall from a peak.")
    if len(value) < FEWEST_TIMES or np.sort(value)[-2] < highest / _SPIKE_FACTOR:
        return tr("Its peak rests on too few counts.")
    return ""
