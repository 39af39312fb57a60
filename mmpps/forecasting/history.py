"""Earlier seasons and other fields, each reduced to the three numbers of its outbreak curve.

The errors are those of ln(count + offset). A small offset suits counts whose scatter is in proportion to
their size; a large one suits zeros, a few insects, or early counts that stray from the curve. Every season
is fitted with each of a ladder of offsets, so that a forecast can take the one that its history favours
(the transform-both-sides model, judged by restricted likelihood).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means, means_of, outbreaks, without_aftermath
from mmpps.words import tr
from mmpps.work import Progress, quiet

# More seasons than this would not sharpen the prior, so an even sample of them is used.
MOST_SEASONS = 300
# Offsets as shares of the typical peak. From the index `FOCUSED` on, about 3%, the tails count for little.
_LADDER, FOCUSED = 10 ** np.arange(-4, 0, 0.5), 5
_STEPS = 25
# Weather and enemies move neighbouring counts together. These are the shares of the variance that they may
# have in common, which fades over this many times 1/b.
SHARES, _MEMORY = (0.2, 0.5, 0.8, 0.95), 2.0
# The curve's parameters stay within about this many e-folds, or widths, of what the counts show by eye.
_LEASH = np.array([0.5, 1.0, 2.0])


@dataclass(frozen=True, eq=False)
class Season:
    """A series that can serve as history, fitted with each offset of its `History`, in its own time.

    `curves` are rows of (ln Nmax, ln b, tmax), one for each offset. By [offset, share], `scatter` holds the
    residual sums of squares, and `evidence` the rest of the restricted log-likelihood.
    """

    series: Series
    name: str
    counts: Means
    curves: Floats
    scatter: Floats
    evidence: Floats
    first_of_several: bool


@dataclass(frozen=True)
class LeftOut:
    """A series that does not serve as history, and why."""

    name: str
    reason: str


@dataclass(frozen=True, eq=False)
class History:
    seasons: tuple[Season, ...] = ()
    unfit: tuple[tuple[Series, LeftOut], ...] = ()
    offsets: tuple[float, ...] = ()


def learn(series: Sequence[Series], progress: Progress = quiet) -> History:
    """What these series say as history. Do it once for any number of forecasts."""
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
    offsets = _LADDER * 10 ** (round(2 * np.median([math.log10(c.value.max()) for c in counts])) / 2)
    curves, scatter, evidence = _fit(counts, offsets, progress)
    seasons = tuple(
        Season(one, name, means, curves[:, i], scatter[:, i], evidence[:, i], several)
        for i, (one, name, means, several) in enumerate(usable)
    )
    return History(seasons, tuple(unfit), tuple(offsets.tolist()))


def _first_outbreak(means: Means) -> tuple[Means, bool]:
    """The first whole outbreak, and whether there were more. InputError says why there is none."""
    if len(means) < 4:
        raise InputError(tr("It has fewer than four sampling times."))
    if not means.value.any():
        raise InputError(tr("Every count is 0."))
    pieces = outbreaks(means.thinned())
    faults = [_fault(piece.value) for piece in pieces]
    if all(faults):
        raise InputError(faults[0])
    return without_aftermath(pieces[faults.index("")]), len(pieces) > 1


def _fault(value: Floats) -> str:
    top = int(value.argmax())
    rose, fell = value[: top + 1].min() < 0.6 * value[top], value[top:].min() < 0.8 * value[top]
    if not rose and value.min() > 0.6 * value[top]:
        return tr("It shows no outbreak.")
    if not rose:
        return tr("Its counts began at or after the peak.")
    if not fell:
        return tr("Its counts have yet to fall from a peak.")
    if len(value) < 4 or np.sort(value)[-2] < value[top] / 10:
        return tr("Its peak rests on too few counts.")
    return ""


def _by_eye(means: Means) -> tuple[float, float, float]:
    """The highest count, the rate that gives the area under the counts, and the middle of the high ones."""
    time, value = means.time, means.value
    height, weight = float(value.max()), (value / value.max()) ** 3
    rate = 4 * height / float(np.trapezoid(value, time))
    return math.log(height), math.log(rate), float(weight @ time / weight.sum())


def _fit(counts: Sequence[Means], offsets: Floats, progress: Progress) -> tuple[Floats, Floats, Floats]:
    """Levenberg–Marquardt on every season with every offset at once. Results are [offset, season, …].

    Each season is fitted on a scale of its own, on which its curve by eye is (0, 0, 0).
    """
    guess = np.array([_by_eye(means) for means in counts])
    height, pace = np.exp(guess[:, curve.SIZE]), np.exp(guess[:, curve.RATE])
    time, value, present = np.zeros((3, len(counts), max(map(len, counts))))
    for i, means in enumerate(counts):
        time[i, : len(means)] = (means.time - guess[i, curve.MOMENT]) * pace[i]
        value[i, : len(means)], present[i, : len(means)] = means.value / height[i], 1
    shift = offsets[:, None, None] / height[:, None]
    seen, spare = np.log(value + shift), present.sum(axis=1) - 3

    def assess(point: Floats) -> tuple[Floats, Floats, Floats]:
        level = curve.density(point, time)
        rate = curve.rates(point)[..., None]
        phase = rate * (time - point[..., curve.MOMENT, None])
        lean, share = np.tanh(phase / 2), present * level / (level + shift)
        slopes = np.stack((share, -share * lean * phase, share * lean * rate), axis=-1)
        miss = present * (seen - np.log(level + shift))
        return (miss**2).sum(axis=-1), miss, slopes

    point = np.zeros((len(offsets), len(counts), 3))
    damping = np.full(point.shape[:2], 0.01)
    scatter, miss, slopes = assess(point)
    for step in range(_STEPS):
        progress(0.5 + 0.5 * step / _STEPS)
        pull = (scatter / (spare + 3))[..., None] / _LEASH**2
        across = slopes.swapaxes(-1, -2)
        normal = across @ slopes + (pull + damping[..., None])[..., None] * np.eye(3)
        trial = point + np.linalg.solve(normal, across @ miss[..., None] - (pull * point)[..., None])[..., 0]
        new = assess(trial)
        better = new[0] + (pull * trial**2).sum(axis=-1) < scatter + (pull * point**2).sum(axis=-1)
        for old, fresh in zip((point, scatter, miss, slopes), (trial, *new), strict=True):
            old[better] = fresh[better]
        damping = np.clip(damping * np.where(better, 0.3, 8), 1e-9, 1e6)
    phases = curve.rates(point)[..., None] * (time - point[..., curve.MOMENT, None])
    scatter, evidence = _restricted(phases, present, miss, slopes)
    point[..., curve.MOMENT] /= pace
    evidence -= (present * seen).sum(axis=-1)[..., None]
    return point + guess, scatter, evidence


def whitener(phases: Floats, shared: float, present: Floats) -> Floats:
    """The matrix that makes residuals at these phases, b·t, independent. Those not `present` are padding."""
    fading = np.exp(-np.abs(phases[..., None] - phases[..., None, :]) / _MEMORY)
    correlation = shared * fading * present[..., None] * present[..., None, :]
    correlation = np.where(np.eye(phases.shape[-1], dtype=bool), 1.0, correlation)
    return np.asarray(np.linalg.inv(np.linalg.cholesky(correlation)), dtype=float)


def _restricted(phases: Floats, present: Floats, miss: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """The generalised residual sum of squares, and the log determinants, as [offset, season, share]."""
    scatter, evidence = np.empty((2, *miss.shape[:2], len(SHARES)))
    for i, shared in enumerate(SHARES):
        white = whitener(phases[-1], shared, present)
        residual, design = white @ miss[..., None], white @ slopes
        normal = design.swapaxes(-1, -2) @ design + 1e-6 * np.eye(3)
        residual -= design @ np.linalg.solve(normal, design.swapaxes(-1, -2) @ residual)
        scatter[..., i] = (residual**2).sum(axis=(-1, -2))
        evidence[..., i] = np.linalg.slogdet(white)[1] - np.linalg.slogdet(normal)[1] / 2
    return scatter, evidence
