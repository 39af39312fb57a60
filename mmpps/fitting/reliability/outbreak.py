"""Whether counts show the one outbreak, rising and falling, that an aphid model describes.

Unless a comment gives a source, the constants are judgements. Each trades a confident answer about a peak that
the counts do not show against withholding one that they do.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from mmpps.arrays import Floats
from mmpps.fitting.each_outbreak import field_of
from mmpps.fitting.observed import Course
from mmpps.fitting.problem import Problem, mean_by_time
from mmpps.fitting.ranges.visits import visit_curve
from mmpps.fitting.reliability.treatment import event_name
from mmpps.fitting.result import Caution, Fit
from mmpps.words import mark, number, tr

# With more sampling times than the first, some dip is always deep by chance, so neighbours are averaged into
# the second number of blocks.
_MOST_TIMES, _BLOCKS = 60, 30

# No outbreak. Counts that all stay over this share of the highest are level, however well the curve fits.
_LEVEL_SHARE = 0.7
# Counts within this factor of each other must beat a level line in an F test, at the customary level. A wider
# range is an outbreak even where there are too few counts for the test to show it.
_F_TEST_RANGE_FACTOR, _F_TEST_LEVEL = 5, 0.05

# Still rising. The counts have fallen once the last is under the first share of the highest, and two since the
# highest are under the second: one low count is no peak. Chosen on the rising and finished seasons of
# benchmarks/flags.py.
_FALLEN_SHARE, _LOWER_SHARE = 0.6, 0.8

# A poor fit. The curve misses a count altogether if that is within the first factor of the highest, and the curve is
# lower by the second, which is beyond ordinary scatter.
_LARGE_FACTOR, _MISSED_FACTOR = 3, 10
# Among more sampling times than this, as of nightly catches, a few counts are far out by chance.
DENSE_TIMES = 24

# A spike. A peak with this many sampling times over half its height is never one.
_WELL_SAMPLED_PEAK = 5
# A peak needs a second sampling time at which the curve, and a neighbouring count, are within this factor of it.
_SUPPORT_FACTOR = 5
# A curve that peaks over this many times the highest count is extrapolating.
_OVERSHOOT_FACTOR = 2
# A gap of this many times the outbreak's spread (its standard deviation) can hide the whole top: the sech²
# curve is 1.94 of them wide at half height. Real alfalfa fits with their peaks in such gaps prompted the rule.
_GAP_SPREADS = 1.9
# A fall by this factor in one step is a cut, a spray or a crash, which may have come at any time in the step.
_COLLAPSE_FACTOR = 20


class _Means(NamedTuple):
    """The mean count and the curve at each sampling time, and the index of the highest count."""

    time: Floats
    observed: Floats
    fitted: Floats
    top: int
    highest: float
    lowest: float


def outbreak_cautions(fit: Fit, problem: Problem) -> Iterator[Caution]:
    """What speaks against the peak of `fit`, an aphid model's solution of `problem`.

    The code is `almost-absent` alone; or `several-peaks`, and then at most one of `no-outbreak`, `peak-outside`,
    `still-rising`, `cut-short`, `spike`, `poor-fit` and the note `jagged`. Only the first of those is given where the
    user has fixed the time of the peak.
    """
    assert fit.residuals is not None
    course = Course.of(fit.series.prey)
    if course.is_almost_absent:
        text = tr(
            "The pest is almost absent: no visit's mean is over {highest}, so there is no outbreak to fit.",
            highest=number(course.highest),
        )
        yield Caution("almost-absent", text)
        return
    fitted = fit.residuals.fitted
    if len(fitted) > len(problem.times):
        fitted = mean_by_time(fit.residuals.time, fitted)[1]
    means, several = _block_means(*problem.observed[0], fitted), bool(course.peaks.troughs)
    if several:
        yield _several_peaks(fit)
    if _is_level(means) or (not several and _fails_f_test(fit, problem, means)):
        yield Caution(
            "no-outbreak", tr("The counts show no clear outbreak: a level line fits them about as well.")
        )
    elif fit.derived["peak_time"].note != "fixed":
        unplaced = list(_unplaced_peak(fit, means, fitted))
        yield from unplaced if unplaced or several else _missed_count(fit, means)


def _block_means(time: Floats, observed: Floats, fitted: Floats) -> _Means:
    if len(time) > _MOST_TIMES:
        time, observed, fitted = (
            np.array([block.mean() for block in np.array_split(x, _BLOCKS)]) for x in (time, observed, fitted)
        )
    values = observed.tolist()
    highest = max(values)
    return _Means(time, observed, fitted, values.index(highest), highest, min(values))


def _several_peaks(fit: Fit) -> Caution:
    course = Course.of(fit.series.prey)
    highest = sorted(course.peaks.tops, key=lambda top: -course.mean[top])[:2]
    first, last = (fit.series.axis.say(float(course.time[top])) for top in sorted(highest))
    text = tr(
        "The counts have more than one peak ({first} and {last}), and this model has only one. "
        "Fit each outbreak by itself.",
        first=first,
        last=last,
    )
    return Caution("several-peaks", text)


def _is_level(means: _Means) -> bool:
    return means.lowest > _LEVEL_SHARE * means.highest


def _fails_f_test(fit: Fit, problem: Problem, means: _Means) -> bool:
    """Whether the counts span a narrow range, and an F test cannot tell the curve from a level line."""
    if means.lowest < means.highest / _F_TEST_RANGE_FACTOR:
        return False
    r2, model_dof = fit.statistics.r2, len(problem.free) - 1
    if r2 is None or r2 >= 1 or fit.dof < 1 or model_dof < 1:
        return False
    return bool(fdtrc(model_dof, fit.dof, max(r2, 0) / model_dof / (1 - r2) * fit.dof) > _F_TEST_LEVEL)


def _unplaced_peak(fit: Fit, means: _Means, fitted: Floats) -> Iterator[Caution]:
    """The first reason why the counts cannot place the peak. `fitted` is at every time, not in blocks."""
    peak_time, peak_size = fit.derived["peak_time"].estimate, fit.derived["peak_size"].estimate
    if means.top == 0 or (peak_time is not None and peak_time <= means.time[0]):
        text = tr(
            "The counts fall from the start. Any peak came before the sampled period, and cannot be placed."
        )
        yield Caution("peak-outside", text)
    elif peak_time is None or peak_size is None or _yet_to_fall(means, peak_time):
        yield _still_rising(fit)
    elif np.count_nonzero(fitted > peak_size / 2) < _WELL_SAMPLED_PEAK:
        yield from _spike(fit, means, peak_time, peak_size)


def _yet_to_fall(means: _Means, peak_time: float) -> bool:
    since, highest = means.observed[means.top :].tolist(), means.highest
    return bool(
        peak_time >= means.time[-1]
        or since[-1] > _FALLEN_SHARE * highest
        or sum(mean < _LOWER_SHARE * highest for mean in since) < 2
    )


def _still_rising(fit: Fit) -> Caution:
    series = fit.series
    for event in series.events:
        if event.kind != "release" and event.time >= series.prey.time[-1]:
            text = tr(
                "The counts had not clearly fallen before {event}, so the pest's own peak was not seen.",
                event=event_name(event, series.axis),
            )
            return Caution("cut-short", text)
    if field_of(series).prey.time[-1] > series.prey.time[-1]:
        return Caution("cut-short", tr("Too few counts show the fall of this outbreak to place its peak."))
    text = tr("The counts are still rising or have yet to fall clearly, so the peak cannot be placed.")
    return Caution("still-rising", text)


def _missed_count(fit: Fit, means: _Means) -> Iterator[Caution]:
    """The shape is not at fault if the counts are many and the curve behind the ranges misses none of them."""
    large = means.observed > means.highest / _LARGE_FACTOR
    missed = large & (means.observed > _MISSED_FACTOR * means.fitted)
    if not np.count_nonzero(missed):
        return
    when = fit.series.axis.say(float(means.time[missed.argmax()]))
    if (
        len(means.time) > DENSE_TIMES
        and (means.observed <= _MISSED_FACTOR * visit_curve(fit, means.time)[0])[large].all()
    ):
        text = tr(
            "The counts are jagged: the curve clings to the highest and passes far under that of {when}, so its "
            "peak may be much too high. Go by the range.",
            when=when,
        )
        yield Caution("jagged", text, False)
    else:
        yield Caution("poor-fit", tr("The curve passes far under the high count of {when}.", when=when))


def _spike(fit: Fit, means: _Means, peak_time: float, peak_size: float) -> Iterator[Caution]:
    """For a peak inside the sampled period, whose highest count is neither the first nor the last."""
    if (
        _stands_alone(means, peak_size)
        or peak_size > _OVERSHOOT_FACTOR * means.highest
        or _peaks_in_a_gap(fit, means, peak_time, peak_size)
    ):
        text = mark("The peak rests on the count of {when} alone, so its height and timing are a guess.")
    elif means.observed[means.top + 1] < means.highest / _COLLAPSE_FACTOR:
        text = mark(
            "The counts collapse in one step after {when}, so the peak may have come at any time until "
            "the next count."
        )
    else:
        return
    yield Caution("spike", tr(text, when=fit.series.axis.say(float(means.time[means.top]))))


def _stands_alone(means: _Means, peak_size: float) -> bool:
    """Whether the curve is high at one sampling time at most, or both neighbours of the highest count are low."""
    neighbour = max(means.observed[means.top - 1], means.observed[means.top + 1])
    high_times = np.count_nonzero(means.fitted > peak_size / _SUPPORT_FACTOR)
    return bool(high_times < 2 or neighbour < means.highest / _SUPPORT_FACTOR)


def _peaks_in_a_gap(fit: Fit, means: _Means, peak_time: float, peak_size: float) -> bool:
    """Whether the peak lies between samples as far apart as it is wide, with one count at most over half of it."""
    spread = fit.derived["spread"].estimate if "spread" in fit.derived else None
    after = int(np.searchsorted(means.time, peak_time))
    return bool(
        spread is not None
        and means.time[after] - means.time[after - 1] > _GAP_SPREADS * spread
        and np.count_nonzero(means.observed > peak_size / 2) < 2
    )
