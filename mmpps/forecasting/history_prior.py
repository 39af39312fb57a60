"""Chooses the seasons of a history that bear on one running season, and makes its prior from them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.result import Caution
from mmpps.forecasting.alignment import align_curve, same_field, shares_counts
from mmpps.forecasting.counts import Means
from mmpps.forecasting.history import History, LeftOut, Season
from mmpps.forecasting.noise import Noise, estimate_noise
from mmpps.forecasting.prior import PredictivePrior, predictive_prior
from mmpps.words import tr

# With fewer seasons than this, the default spread has half or more of the weight in the prior's covariance.
_SHORT_HISTORY = 4
# Fewer counts than this may match another season's by chance, as early zeros do. A judgement.
_FEWEST_TO_MATCH = 3
# The names that fit in a sentence.
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class HistoryPrior:
    """What the history says about one season. With no `seasons`, there is no `prior` or `noise`."""

    seasons: tuple[Season, ...]
    left_out: tuple[LeftOut, ...]
    notes: tuple[Caution, ...] = ()
    prior: PredictivePrior | None = None
    noise: Noise | None = None


def history_prior(history: History, series: Series, whole: Series, counts: Means) -> HistoryPrior:
    """The prior for `series`, on its own time axis. `counts` are the means of its present outbreak.

    `whole` is `series` with any later counts that a replay hides. It serves only to recognise the field, which
    is never its own history.
    """
    left_out = [why for one, why in history.unfit if not same_field(one, whole)]
    latest_top = float(counts.time[len(counts) - 1 - counts.value[::-1].argmax()])
    seasons, notes = [], list[Caution]()
    for season in history.seasons:
        if same_field(season.series, whole):
            continue
        try:
            assumption = align_curve(season.curves[0], season.series, series, latest_top)[1]
        except InputError as reason:
            left_out.append(LeftOut(season.name, str(reason)))
            continue
        seasons.append(season)
        notes += _season_notes(season, assumption, whole, counts)
    if not seasons:
        return HistoryPrior((), tuple(left_out), tuple(_unused_notes(left_out)))
    notes += _history_notes(seasons, left_out)
    offset, noise = estimate_noise(seasons, history.offsets, counts)
    curves = [align_curve(season.curves[offset], season.series, series, latest_top)[0] for season in seasons]
    prior = predictive_prior(np.array(curves))
    return HistoryPrior(tuple(seasons), tuple(left_out), tuple(dict.fromkeys(notes)), prior, noise)


def _season_notes(season: Season, assumption: str, whole: Series, counts: Means) -> Iterator[Caution]:
    if assumption:
        yield Caution("assumed", assumption, False)
    if whole.group is None and len(counts) >= _FEWEST_TO_MATCH and shares_counts(season.series, whole):
        text = tr("The history holds these very counts, so this forecast knows how the season ended.")
        yield Caution("own-history", text, False)


def _unused_notes(left_out: Sequence[LeftOut]) -> Iterator[Caution]:
    if left_out:
        text = tr("None of the history could be used. {name}: {reason}", **vars(left_out[0]))
        yield Caution("no-history", text, False)


def _history_notes(seasons: Sequence[Season], left_out: Sequence[LeftOut]) -> Iterator[Caution]:
    if len(seasons) < _SHORT_HISTORY:
        text = tr(
            "Series in the history: only {n}. How much seasons differ is partly assumed, so ranges are wide.",
            n=len(seasons),
        )
        yield Caution("short-history", text, False)
    if several := sum(season.first_of_several for season in seasons):
        text = tr(
            "Series in the history with several outbreaks: {n}. Only the first whole one of each was used.",
            n=several,
        )
        yield Caution("first-outbreak", text, False)
    if left_out:
        names = ", ".join(why.name for why in left_out[:_MOST_NAMED])
        names += "…" if len(left_out) > _MOST_NAMED else ""
        text = tr("Series left out of the history: {n} ({names}).", n=len(left_out), names=names)
        yield Caution("left-out", text, False)
