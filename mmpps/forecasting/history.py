"""Earlier seasons and other fields, each reduced to the three numbers of its outbreak curve, or to bounds on them.

The errors are those of ln(count + offset). A small offset suits counts whose scatter is in proportion to
their size; a large one suits zeros, a few insects, or early counts that stray from the curve. Every season
is fitted with each of a grid of offsets, so that a forecast can take the one that its history favours.
The constants are judgements.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.seasons import seasons_of
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.forecasting.counts import FALLEN_SHARE, FEWEST_TIMES, Means, outbreaks, until_collapse
from mmpps.forecasting.running import is_over
from mmpps.forecasting.season_fits import fit_seasons
from mmpps.forecasting.stretches import checked_means, counts_until, treatments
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
# An outbreak that is under its season's highest count by this factor does not stand for that season.
_MINOR_FACTOR = 3


Shape = Literal["level", "unfallen", "unrisen", "spike"]
"""How counts fall short of a whole outbreak: they show none, end before its fall or begin after its rise, or too few
of them are high to give it a rate."""


@dataclass(frozen=True, eq=False)
class Record:
    """A series of the history, in its own time.

    Those that ran together share a `year`. `counts` came before any treatment, and `treated` says that one followed
    them. `over` is as `is_over` gives it.
    """

    series: Series
    name: str
    year: int
    counts: Means
    treated: bool
    over: bool | None


@dataclass(frozen=True, eq=False)
class Season(Record):
    """One whose `counts` are its first whole outbreak, fitted with each offset of its `History`.

    `curves` are rows of (ln Nmax, ln b, tmax), one for each offset. By [offset, correlation], `sse` holds the
    generalised residual sums of squares, and `log_likelihood_terms` the terms of the restricted log-likelihood that
    do not depend on the variance.
    """

    curves: Floats
    sse: Floats
    log_likelihood_terms: Floats
    first_of_several: bool


@dataclass(frozen=True, eq=False)
class PartSeason(Record):
    """One with no whole outbreak, whose `shape` says what it does tell."""

    shape: Shape

    @property
    def reason(self) -> str:
        """Why it gives no curve."""
        if self.treated:
            return tr("It was treated or cut before an outbreak had run its course.")
        if not self.counts.value.any():
            return tr("Every count is 0.")
        return {
            "level": tr("It shows no outbreak."),
            "unfallen": tr("Its counts have yet to fall from a peak."),
            "unrisen": tr("Its counts began at or after the peak."),
            "spike": tr("Its peak rests on too few counts."),
        }[self.shape]


@dataclass(frozen=True)
class LeftOut:
    """A series that does not serve as history, and why."""

    name: str
    reason: str


@dataclass(frozen=True, eq=False)
class History:
    """The fitted `seasons`, those known in part, the series that are `unfit`, and the `offsets` in the counts' unit."""

    seasons: tuple[Season, ...] = ()
    parts: tuple[PartSeason, ...] = ()
    unfit: tuple[tuple[Series, LeftOut], ...] = ()
    offsets: tuple[float, ...] = ()


def fit_history(series: Sequence[Series], progress: Progress = quiet) -> History:
    """Fits `series`, which are earlier seasons or other fields, as history for any number of forecasts.

    One with no untreated count, or with an impossible one, is listed as unfit, with the reason.
    """
    records: list[Record] = []
    unfit: list[tuple[Series, LeftOut]] = []
    for index, (one, year) in enumerate(zip(series, seasons_of(series), strict=True)):
        progress(0.4 * index / len(series))
        name = one.group or tr("the history")
        try:
            records.append(_untreated(one, name, year))
        except InputError as reason:
            unfit.append((one, LeftOut(name, str(reason))))
    if len(records) > MOST_SEASONS:
        records = [records[i * len(records) // MOST_SEASONS] for i in range(MOST_SEASONS)]
    whole, parts = list[tuple[Record, bool]](), list[PartSeason]()
    for record in records:
        pieces = outbreaks(record.counts.thinned())
        major = (piece for piece in pieces if _MINOR_FACTOR * piece.highest >= record.counts.highest)
        if first := next((piece for piece in major if _shortfall(piece) is None), None):
            whole.append((replace(record, counts=until_collapse(first)), len(pieces) > 1))
        else:
            shape = _shortfall(max(pieces, key=lambda piece: piece.highest)) or "spike"
            parts.append(PartSeason(**vars(record), shape=shape))
    if not whole:
        return History((), tuple(parts), tuple(unfit))
    counts = [record.counts for record, _ in whole]
    offsets = OFFSET_SHARES * _typical_peak(counts)
    curves, sse, log_terms = fit_seasons(counts, offsets, part(progress, 0.5, 1))
    seasons = tuple(
        Season(
            **vars(record),
            curves=curves[:, i],
            sse=sse[:, i],
            log_likelihood_terms=log_terms[:, i],
            first_of_several=several,
        )
        for i, (record, several) in enumerate(whole)
    )
    return History(seasons, tuple(parts), tuple(unfit), tuple(offsets.tolist()))


def _untreated(series: Series, name: str, year: int) -> Record:
    means = checked_means(series)
    if not len(means):
        raise InputError(tr("It has no counts."))
    events = treatments(series, means)
    counts = means[: counts_until(means, events[0].time)] if events else means
    if not len(counts):
        raise InputError(tr("It was treated before its first count."))
    return Record(series, name, year, counts, len(counts) < len(means), is_over(series, means))


def _typical_peak(counts: Sequence[Means]) -> float:
    """The median highest count, to the nearest half-decade, so that one more season seldom moves the grid."""
    return float(10 ** (round(2 * np.median([math.log10(means.highest) for means in counts])) / 2))


def _shortfall(outbreak: Means) -> Shape | None:
    """None if these counts are a whole outbreak."""
    value, top, highest = outbreak.value, outbreak.top, outbreak.highest
    if value.min() >= _RISEN_SHARE * highest:
        return "level"
    if value[: top + 1].min() >= _RISEN_SHARE * highest:
        return "unrisen"
    if value[top:].min() >= FALLEN_SHARE * highest:
        return "unfallen"
    return "spike" if len(value) < FEWEST_TIMES or np.sort(value)[-2] < highest / _SPIKE_FACTOR else None
