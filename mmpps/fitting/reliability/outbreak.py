"""Whether counts show the one outbreak, rising and falling, that an aphid model describes."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc, fdtrc

from mmpps.arrays import Floats
from mmpps.fitting.problem import Problem, mean_by_time
from mmpps.fitting.result import Caution, Fit
from mmpps.words import tr

# With more sampling times than this, some dip is always deep by chance, so neighbours are averaged first.
_MOST_TIMES = 60
_BLOCKS = 30


def outbreak_cautions(fit: Fit, problem: Problem) -> Iterator[Caution]:
    assert fit.residuals is not None
    time, seen = problem.observed[0]
    every_fitted = fitted = mean_by_time(fit.residuals.time, fit.residuals.fitted)[1]
    if len(time) > _MOST_TIMES:
        time, seen, fitted = (
            np.array([b.mean() for b in np.array_split(x, _BLOCKS)]) for x in (time, seen, fitted)
        )
    top, say = int(seen.argmax()), fit.series.axis.say
    moment, size = fit.derived["peak_time"].estimate, fit.derived["peak_size"].estimate
    second = _second_peak(seen, fitted, noisy=problem.criterion.scatter_in_proportion)
    if second is not None and _only_scatter(fit, problem):
        second = None
    if second is not None:
        first, last = (say(float(time[i])) for i in sorted((top, second)))
        text = tr(
            "The counts have more than one peak ({first} and {last}), and this model has only one. "
            "Fit each outbreak by itself.",
            first=first,
            last=last,
        )
        yield Caution("several-peaks", text)
    if seen.min() > 0.7 * seen[top] or (second is None and _like_noise(fit, problem, seen)):
        yield Caution(
            "no-outbreak", tr("The counts show no clear outbreak: a level line fits them about as well.")
        )
    elif fit.derived["peak_time"].note == "fixed":
        return
    elif top == 0 or (moment is not None and moment <= time[0]):
        text = tr(
            "The counts fall from the start. Any peak came before the sampled period, and cannot be placed."
        )
        yield Caution("peak-outside", text)
    elif moment is None or size is None or moment >= time[-1] or seen[-1] > 0.9 * seen[top]:
        text = tr(
            "The counts are still rising or have yet to fall, so the peak cannot be placed. Keep scouting."
        )
        yield Caution("still-rising", text)
    elif np.count_nonzero(every_fitted > size / 2) < 5:
        when = say(float(time[top]))
        if _rests_on_one(fit, time, seen, fitted, moment, size):
            text = tr(
                "The peak rests on the count of {when} alone, so its height and timing are a guess.",
                when=when,
            )
            yield Caution("spike", text)
        elif seen[top + 1] < seen[top] / 20:
            text = tr(
                "The counts collapse in one step after {when}, so the peak may have come at any time until "
                "the next count.",
                when=when,
            )
            yield Caution("spike", text)


def _rests_on_one(fit: Fit, time: Floats, seen: Floats, fitted: Floats, moment: float, size: float) -> bool:
    """One count stands alone; or the curve peaks far above the counts, or in a gap as wide as the peak itself."""
    top, after = int(seen.argmax()), int(np.searchsorted(time, moment))
    if np.count_nonzero(fitted > size / 5) < 2 or seen[top - 1 : top + 2 : 2].max() < seen[top] / 5:
        return True
    spread = fit.derived["spread"].estimate if "spread" in fit.derived else None
    in_a_gap = spread is not None and time[after] - time[after - 1] > 1.9 * spread
    return bool(size > 2 * seen[top] or (in_a_gap and np.count_nonzero(seen > size / 2) < 2))


def _like_noise(fit: Fit, problem: Problem, seen: Floats) -> bool:
    """Whether an F test cannot tell the curve from a level line, where the counts stay within a factor of five."""
    r2, wanted = fit.statistics.r2, len(problem.free) - 1
    if r2 is None or r2 >= 1 or fit.dof < 1 or wanted < 1 or seen.min() < seen.max() / 5:
        return False
    return bool(fdtrc(wanted, fit.dof, max(r2, 0) / wanted / (1 - r2) * fit.dof) > 0.05)


def _only_scatter(fit: Fit, problem: Problem) -> bool:
    """Whether a clear outbreak strays from the curve no further than the error of sampling explains.

    That error is measured between replicates, or is Poisson for whole counts; else it is unknown. Residuals
    are Anscombe's, 2(√(y + 3/8) − √(μ + 3/8)), on counts scaled to a variance equal to their mean.
    """
    assert fit.residuals is not None
    counts = fit.series.prey
    times, at, replicates = np.unique(counts.time, return_inverse=True, return_counts=True)
    fitted = mean_by_time(fit.residuals.time, fit.residuals.fitted)[1]
    if len(times) != len(fitted):
        return False
    effort = np.ones(len(counts)) if counts.effort is None else counts.effort
    raw, sampled = counts.value * effort, np.bincount(at, effort)
    seen = np.bincount(at, raw) / sampled
    high = np.maximum(seen, fitted) > seen.max() / 5
    if (replicates[high] - 1).sum() >= 8:
        within = np.bincount(at, effort * (counts.value - seen[at]) ** 2)
        dispersion = within[high].sum() / ((replicates - 1) * seen)[high].sum()
    else:
        dispersion = float(np.allclose(raw, np.round(raw)))
    if not dispersion > 0:
        return False

    def residuals(expected: Floats | float) -> Floats:
        scale = sampled / dispersion
        roots: Floats = np.sqrt(seen * scale + 3 / 8) - np.sqrt(expected * scale + 3 / 8)
        return 2 * roots

    curve, level = residuals(fitted), residuals(raw.sum() / effort.sum())
    clear = level @ level > max(2 * curve @ curve, curve @ curve + 20)
    spare = max(np.count_nonzero(high) - 2, 1)
    return bool(clear and np.abs(curve[high]).max() < 3.5 and chdtrc(spare, curve[high] @ curve[high]) > 0.01)


def _second_peak(seen: Floats, fitted: Floats, *, noisy: bool) -> int | None:
    """A large count that a deep dip parts from the highest, or that the curve passes by altogether.

    A `noisy` criterion expects large counts to scatter widely, so there the dip must outlast smoothing.
    """
    found = _parted(seen)
    # So must a dip among many samples on top of a curve that follows them closely.
    noisy = noisy or bool(
        np.count_nonzero(fitted > fitted.max() / 2) >= 7 and np.var(seen - fitted) < np.var(seen) / 4
    )
    if (
        found is not None
        and noisy
        and _parted(np.convolve(np.pad(seen, 1, "edge"), [1.0, 2.0, 1.0], "valid")) is None
    ):
        found = None
    if found is None and fitted[seen.argmax()] > seen.max() / 10:
        rises = np.diff(seen, prepend=0) > 0
        ignored = rises & (seen > seen.max() / 3) & (fitted < seen / 10)
        return int(np.argmax(seen * ignored)) if ignored.any() else None
    return found


def _parted(seen: Floats) -> int | None:
    """A count of at least a third of the highest, with a fall to under half of itself between the two.

    With many samples, the fall must also stand out from the scatter between neighbours.
    """
    top = int(seen.argmax())
    valley = np.concatenate((np.minimum.accumulate(seen[top::-1])[:0:-1], np.minimum.accumulate(seen[top:])))
    parted = (seen >= seen[top] / 3) & (valley < seen / 2)
    if parted.any() and len(seen) > _BLOCKS:
        parted &= seen - valley > 3 * np.quantile(np.abs(np.diff(seen, 2)), 0.75)
    return int(np.argmax(seen * parted)) if parted.any() else None
