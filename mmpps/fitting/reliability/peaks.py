"""Finds the troughs that part one peak of the counts from another, for the fits and for the forecast.

The constants are judgements. A laxer one takes the scatter of one outbreak for a second; a stricter one lets
two outbreaks pass for one.
"""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats

# A peak is at least the highest count divided by this. Lower ones are ripples in the tails.
_MINOR_PEAK_FACTOR = 3
# The scatter between neighbours is this quantile of the absolute second differences, and is measured only on
# more samples than this. On fewer, the outbreak's own curvature would pass for scatter.
_ROUGHNESS_QUANTILE, _ROUGHNESS_SAMPLES = 0.75, 30
# The binomial filter: the lightest smoothing that fills a dip of one sample.
_SMOOTHING_KERNEL = (1.0, 2.0, 1.0)
# A top is well sampled with this many samples over half the curve's height, if the curve also cuts the
# variance by this factor (R² over about 0.75). Among so many, one low count is to be expected.
_WELL_SAMPLED_TOP, _CLOSE_FIT_FACTOR = 7, 4
# The curve misses a count altogether where it is lower by this factor, which is beyond ordinary scatter.
_MISSED_FACTOR = 10


@dataclass(frozen=True)
class Strictness:
    """How deep a trough must be. With P the lower of the peaks on its two sides, both of these must hold:

        depth_factor·(trough + zero_allowance·least) < P    and    P − trough > roughness_multiple·roughness

    `least` is the least density above 0 in a series that has zeros, which stands for one insect; else it is 0.
    `roughness` is the scatter between neighbours in a long series, and 0 in a short one.
    """

    depth_factor: float
    zero_allowance: float = 0.0
    roughness_multiple: float = 0.0


# To doubt a fit: a fall to under half. The fit's own checks then weed out the dips that are only scatter.
FIT_STRICTNESS = Strictness(depth_factor=2, roughness_multiple=3)
# To cut a series for the forecast: a fall to under a quarter, by more than the chance of an insect or two.
# It is stricter because a cut discards the counts on its other side.
FORECAST_STRICTNESS = Strictness(depth_factor=4, zero_allowance=1.5)


@dataclass(frozen=True)
class Peaks:
    """Indices in time order: each outbreak's highest count, and the lowest count between each two of those.

    Of equal counts, a top is the first and a trough the last.
    """

    tops: tuple[int, ...]
    troughs: tuple[int, ...]


def find_peaks(density: Floats, strictness: Strictness) -> Peaks:
    """The peaks of `density`, which holds a mean of 0 or more for each sampling time, in time order.

    The first or last count may be a top, and a series with no trough has one top, unless it is empty.
    The result does not depend on the unit of density.
    """
    if not len(density):
        return Peaks((), ())
    values = density.tolist()
    lowest_peak = max(values) / _MINOR_PEAK_FACTOR
    allowance = strictness.zero_allowance * _one_insect(values) if strictness.zero_allowance else 0.0
    least_fall = strictness.roughness_multiple * _roughness(density) if strictness.roughness_multiple else 0.0
    tops, troughs, trough = [0], [], 0
    for i, value in enumerate(values):
        lesser, low = min(values[tops[-1]], value), values[trough]
        deep = strictness.depth_factor * (low + allowance) < lesser and lesser - low > least_fall
        if deep and lesser >= lowest_peak:
            troughs.append(trough)
            tops.append(i)
            trough = i
        elif value > values[tops[-1]]:
            tops[-1] = trough = i
        elif value <= low:
            trough = i
    return Peaks(tuple(tops), tuple(troughs))


def _one_insect(values: list[float]) -> float:
    """The least density above 0, where zeros show that the counts reach the limit of detection; else 0."""
    return min((value for value in values if value > 0), default=0.0) if 0 in values else 0.0


def _roughness(density: Floats) -> float:
    if len(density) <= _ROUGHNESS_SAMPLES:
        return 0.0
    return float(np.quantile(np.abs(np.diff(density, 2)), _ROUGHNESS_QUANTILE))


def second_peak(observed: Floats, fitted: Floats, *, scatter_in_proportion: bool) -> int | None:
    """The index of a peak other than the highest, which a curve with one peak cannot describe; or None.

    `observed` and `fitted` are the mean density and the curve at each sampling time. The peak is one that a
    trough parts from the highest, or failing that a large rise that the curve misses. Where deep dips are to be
    expected, as when the criterion has `scatter_in_proportion` to the count, a trough must outlast smoothing.
    """
    highest = int(observed.argmax())
    others = [top for top in find_peaks(observed, FIT_STRICTNESS).tops if top != highest]
    if others:
        dips_expected = scatter_in_proportion or _has_well_sampled_top(observed, fitted)
        if not dips_expected or find_peaks(_smoothed(observed), FIT_STRICTNESS).troughs:
            return others[int(observed[others].argmax())]
    return _missed_rise(observed, fitted)


def _has_well_sampled_top(observed: Floats, fitted: Floats) -> bool:
    return bool(
        np.count_nonzero(fitted > fitted.max() / 2) >= _WELL_SAMPLED_TOP
        and np.var(observed - fitted) < np.var(observed) / _CLOSE_FIT_FACTOR
    )


def _smoothed(density: Floats) -> Floats:
    """The weights are not normalised, since the peaks do not depend on the scale."""
    return np.convolve(np.pad(density, 1, "edge"), _SMOOTHING_KERNEL, "valid")


def _missed_rise(observed: Floats, fitted: Floats) -> int | None:
    """The highest large count, reached by a rise, that the curve misses although it follows the highest."""
    if not fitted[observed.argmax()] > observed.max() / _MISSED_FACTOR:
        return None
    rises = np.diff(observed, prepend=0) > 0
    missed = rises & (observed > observed.max() / _MINOR_PEAK_FACTOR) & (fitted < observed / _MISSED_FACTOR)
    return int(np.argmax(observed * missed)) if missed.any() else None
