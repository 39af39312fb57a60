"""One species' counts in a trial, as a grid of visits by plots; and each plot's peak and pest-days."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.series import Counts, Series
from mmpps.data.time.axis import TimeAxis
from mmpps.data.visits import visit_means
from mmpps.trials.scatter import divided

# Times are matched to this many decimals, since moving them to another origin leaves rounding errors.
_DECIMALS = 9
# Means with endless decimals show no step of one insect. It is at least this share of the highest. A judgement.
_FINEST_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class PlotCounts:
    """`mean` has a row for each `time` and a column for each plot; NaN where the visit was missed.

    `insect` is what one insect adds to each mean. A visit is `staggered` if its plots were counted at different
    times, and its time is then the first of them.
    """

    time: Floats
    mean: Floats
    insect: Floats
    staggered: bool = False


@dataclass(frozen=True, eq=False)
class Season:
    """`values` and `insect` have a row for the plots' peaks and one for their pest-days, from `first` to `last`.

    `filled` counts the plots whose first or last visits were estimated.
    """

    values: Floats
    insect: Floats
    first: float
    last: float
    filled: int


def on_one_axis(plots: Sequence[Series]) -> list[Series]:
    """The `plots`, with their counts and events timed from the earliest origin among them."""
    dated = [one for one in plots if one.axis.origin]
    if not dated:
        return list(plots)
    axis = min(dated, key=lambda one: (one.axis.origin, -len(one.axis.knots))).axis
    return [one if one.axis.origin == axis.origin else _moved(one, axis) for one in plots]


def _moved(plot: Series, axis: TimeAxis) -> Series:
    lead = (plot.axis.origin - axis.origin).days if plot.axis.origin and axis.origin else 0

    def moved(time: float) -> float:
        return round(axis.time_after(lead + plot.axis.days(time)), _DECIMALS)

    prey, *enemy = (
        replace(one, time=np.array([moved(t) for t in one.time.tolist()])) for one in plot.species
    )
    events = tuple(replace(event, time=moved(event.time)) for event in plot.events)
    return replace(plot, prey=prey, predator=next(iter(enemy), None), axis=axis, events=events)


def plot_counts(plots: Sequence[Counts]) -> PlotCounts:
    """Pools each plot's plants by effort, at each visit. Every plot must have a count.

    Where the counts are not whole numbers, one insect is taken to be the smallest step between two of the means.
    """
    visits = [visit_means(counts) for counts in plots]
    every = np.unique(np.concatenate([one.time for one in visits]).round(_DECIMALS))
    time = _visit_times(every, np.concatenate([np.diff(one.time) for one in visits]))
    mean, insect = np.full((2, len(time), len(plots)), np.nan)
    for plot, one in enumerate(visits):
        at = np.searchsorted(time, one.time.round(_DECIMALS), "right") - 1
        mean[at, plot], insect[:, plot] = one.mean, np.interp(time, one.time, one.insect / one.effort)
    if np.isnan(insect).any():
        levels = np.unique(np.append(mean[~np.isnan(mean)], 0).round(_DECIMALS))
        insect[:] = max(np.diff(levels).min(), _FINEST_STEP * levels[-1]) if len(levels) > 1 else 1
    return PlotCounts(time, mean, insect, len(time) < len(every))


def _visit_times(every: Floats, intervals: Floats) -> Floats:
    """A big trial takes days to count. Times within half of the shortest of the plots' `intervals` are one visit."""
    reach, starts = intervals.min() / 2 if len(intervals) else 0.0, [every[0]]
    for time in every[1:]:
        if time - starts[-1] >= reach:
            starts.append(time)
    return np.array(starts)


def season_of(counts: PlotCounts, treatment: Ints) -> Season:
    """Each plot's highest mean and trapezoid area, over the period in which every `treatment` was counted.

    A missed visit between two others is bridged by the trapezoid. One at either end would shorten the area, so it is
    estimated: the mean of the treatment's other plots then, scaled by how this plot compared with them when counted.
    If the treatments share no period, each has its own peak, and there are no pest-days.
    """
    time, mean = counts.time, np.empty_like(counts.mean)
    for plot, own in enumerate(counts.mean.T):
        seen = ~np.isnan(own)
        mean[:, plot] = np.interp(time, time[seen], own[seen], left=np.nan, right=np.nan)
    short = np.isnan(mean)
    for plot in np.flatnonzero(short.any(axis=0)).tolist():
        mates = (treatment == treatment[plot]) & (np.arange(len(treatment)) != plot)
        usual = divided(np.where(short, 0, mean)[:, mates].sum(1), (~short[:, mates]).sum(1) * 1.0, np.nan)
        shared = ~short[:, plot] & ~np.isnan(usual)
        # One insect is added to each side, so that a few zeros do not decide the scale.
        step = counts.insect[:, plot].mean()
        scale = (mean[shared, plot].sum() + step) / (usual[shared].sum() + step)
        mean[short[:, plot], plot] = scale * usual[short[:, plot]]
    common = ~np.isnan(mean).any(axis=1)
    if common.sum() < 2:
        values = np.array([np.nanmax(counts.mean, axis=0), np.full(len(treatment), np.nan)])
        return Season(values, np.tile(counts.insect.mean(axis=0), (2, 1)), time[0], time[-1], 0)
    time, mean, insect = time[common], mean[common], counts.insect[common]
    gaps = np.diff(time)
    width = (np.append(gaps, 0) + np.append(0, gaps)) / 2
    # The Poisson variance of an area is Σ width²·insect·mean; the trial's mean curve stands in for each plot's.
    shape = width * (mean.mean(axis=1) if mean.any() else 1)
    insects = [insect[mean.mean(axis=1).argmax()], (shape * width) @ insect / shape.sum()]
    filled = int(short[common].any(axis=0).sum())
    return Season(np.array([mean.max(axis=0), width @ mean]), np.array(insects), time[0], time[-1], filled)
