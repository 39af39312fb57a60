"""Chooses the seasons of a history that bear on one running season, and makes its prior from them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.result import Caution
from mmpps.forecasting import curve
from mmpps.forecasting.alignment import align_curve, same_field, shares_counts
from mmpps.forecasting.censoring import impute
from mmpps.forecasting.counts import Means, means_of
from mmpps.forecasting.history import History, LeftOut, PartSeason, Record, Season
from mmpps.forecasting.noise import Noise, estimate_noise
from mmpps.forecasting.prior import PredictivePrior, default_sd, predictive_prior
from mmpps.forecasting.running import still_running
from mmpps.words import mark, tr

# With fewer years than this, the default spread has half or more of the weight in the prior's covariance.
_SHORT_HISTORY = 4
# Fewer counts than this may match another season's by chance, as early zeros do. A judgement.
_FEWEST_TO_MATCH = 3
# A season had no outbreak if it stayed under the usual peak by this factor, through the usual time of that peak.
# A judgement.
_LOW_FACTOR = 10
# The names that fit in a sentence.
_MOST_NAMED = 5
_RUNNING = mark("It is a field of this season, which is not over.")


@dataclass(frozen=True, eq=False)
class HistoryPrior:
    """What the history says about one season. With nothing `used`, there is no `prior` or `noise`."""

    used: tuple[str, ...]
    left_out: tuple[LeftOut, ...]
    notes: tuple[Caution, ...] = ()
    prior: PredictivePrior | None = None
    noise: Noise | None = None


def history_prior(history: History, whole: Series, counts: Means) -> HistoryPrior:
    """The prior for a season, on its own time axis. `counts` are the means of its present outbreak.

    `whole` is its series, with any later counts that a replay hides. Those serve only to recognise the field, which
    is never its own history, and to tell whether its season is over.
    """
    near = float(counts.time[len(counts) - 1 - counts.value[::-1].argmax()])
    records, left_out, notes = _choose(history, whole, counts, near)
    seasons = [record for record in records if isinstance(record, Season)]
    parts = [record for record in records if isinstance(record, PartSeason)]
    if not seasons:
        left_out += [LeftOut(one.name, one.reason) for one in parts]
        return HistoryPrior((), tuple(left_out), tuple(_unused_notes(left_out)))
    offset, noise = estimate_noise(seasons, history.offsets, counts)
    curves = np.array([align_curve(one.curves[offset], one.series, whole, near)[0] for one in seasons])
    usual = np.median(curves, axis=0)
    # A season of zeros had fewer than the least that was ever counted.
    least = min(one.counts.least or math.inf for one in records) / 2
    bounded, low = list[tuple[PartSeason, Floats, Floats]](), list[tuple[PartSeason, float]]()
    for one in parts:
        values, sides, watched = _bounds(one, whole, near, usual[curve.PEAK_TIME])
        if watched and one.counts.highest < math.exp(usual[curve.LOG_SIZE]) / _LOW_FACTOR:
            low.append((one, math.log(one.counts.highest or least)))
        elif one.counts.highest:
            bounded.append((one, values, sides))
        else:
            left_out.append(
                LeftOut(one.name, tr("It had no pest, but was not seen untreated at the usual peak."))
            )
    outbreaks = [*seasons, *(one for one, _, _ in bounded)]
    filled, doubt = impute(
        np.array([*curves, *(values for _, values, _ in bounded)]),
        np.array([*np.zeros_like(curves), *(sides for _, _, sides in bounded)]),
        default_sd(usual),
    )
    prior = predictive_prior(filled, [one.year for one in outbreaks], doubt, [size for _, size in low])
    used = [*outbreaks, *(one for one, _ in low)]
    notes += _history_notes(used, left_out)
    return HistoryPrior(
        tuple(one.name for one in used), tuple(left_out), tuple(dict.fromkeys(notes)), prior, noise
    )


def _choose(
    history: History, whole: Series, counts: Means, near: float
) -> tuple[list[Record], list[LeftOut], list[Caution]]:
    """The records of finished seasons that fit this one's time axis; the rest, with why; and what was assumed."""
    offered = [*history.seasons, *history.parts]
    others = [one for one in offered if not same_field(one.series, whole)]
    left_out = [why for one, why in history.unfit if not same_field(one, whole)]
    same_file = len(others) + len(left_out) < len(offered) + len(history.unfit)
    running = still_running(
        [(one.series, one.over) for one in others], whole, means_of(whole), same_file=same_file
    )
    chosen, notes = list[Record](), list[Caution]()
    for one in others:
        if one.series in running:
            left_out.append(LeftOut(one.name, tr(_RUNNING)))
            continue
        try:
            assumption = align_curve(np.array([0, 0, one.counts.time[0]]), one.series, whole, near)[1]
        except InputError as reason:
            left_out.append(LeftOut(one.name, str(reason)))
            continue
        chosen.append(one)
        notes += _season_notes(one, assumption, whole, counts)
    return chosen, left_out, notes


def _bounds(one: PartSeason, present: Series, near: float, usual_time: float) -> tuple[Floats, Floats, bool]:
    """Its values and sides, as `impute` takes them; and whether it was counted, untreated, at the `usual_time`."""
    counts, top = one.counts, float(one.counts.time[one.counts.top])
    _, log_scale, time = align_curve(np.array([0, 0, top]), one.series, present, near)[0].tolist()
    first, last = time + (counts.time[[0, -1]] - top) / math.exp(log_scale)
    watched = bool(first <= usual_time <= last)
    # The highest count is the one nearest to the peak, which may thus be half an interval to its other side.
    slack = (counts.interval or 0.0) / math.exp(log_scale) / 2
    size_side, moment, time_side = {
        "level": (0 if watched and not one.treated else 1, -math.inf, 1),
        "unfallen": (1, time - slack, 1),
        "unrisen": (1, time + slack, -1),
        "spike": (0, time, 0),
    }[one.shape]
    size = math.log(counts.highest) if counts.highest else -math.inf
    return np.array([size, -math.inf, moment]), np.array([size_side, 1, time_side]), watched


def _season_notes(season: Record, assumption: str, whole: Series, counts: Means) -> Iterator[Caution]:
    if assumption:
        yield Caution("assumed", assumption, False)
    if whole.group is None and len(counts) >= _FEWEST_TO_MATCH and shares_counts(season.series, whole):
        text = tr("The history holds these very counts, so this forecast knows how the season ended.")
        yield Caution("own-history", text, False)


def _unused_notes(left_out: Sequence[LeftOut]) -> Iterator[Caution]:
    if unfit := [why for why in left_out if why.reason != tr(_RUNNING)]:
        text = tr("None of the history could be used. {name}: {reason}", **vars(unfit[0]))
        yield Caution("no-history", text, False)
    elif left_out:
        text = tr("The other fields are of this season, which is not over, so they cannot show its peak.")
        yield Caution("no-history", text, False)


def _history_notes(used: Sequence[Record], left_out: Sequence[LeftOut]) -> Iterator[Caution]:
    if (years := len({one.year for one in used})) < _SHORT_HISTORY:
        text = tr(
            "Years told apart in the history: only {n}. How much years differ is partly assumed, so ranges are wide.",
            n=years,
        )
        yield Caution("short-history", text, False)
    if several := sum(isinstance(one, Season) and one.first_of_several for one in used):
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
