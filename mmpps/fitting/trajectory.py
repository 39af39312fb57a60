"""Peaks, cycles and areas of a curve that has no formula for them, with their gradients."""

from collections.abc import Sequence

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.fitting.stack import Stack
from mmpps.models.declaration import Model
from mmpps.models.engine import solver
from mmpps.models.engine.tape import model_tape

Feature = tuple[float, Floats]
"""A value, and its gradient by every parameter."""

# These numbers are judgements.
# Points of the grid over the sampled period: with and without gradients, for each sampling time, and at most.
_POINTS, _COARSE_POINTS, _POINTS_A_SAMPLE, _MOST_POINTS = 1500, 300, 20, 20_000
# The integrator's tolerance for a rough result.
_ROUGH_TOLERANCE = 1e-7
# Rate equations are followed for this many sampled periods.
_SPANS = 4
# An outbreak has ended, and so has an area, once it is under this share of its peak.
_ENDED = 1e-4
# A second difference under this share of the curve is the integrator's error.
_RIPPLE = 1e-8
# Peaks within this share of each other are equally high.
_SAME_HEIGHT = 2e-3

_THIRD_DIFFERENCE = np.array([-0.5, 1, 0, -1, 0.5])


def formula_values(
    model: Model, texts: Sequence[str], points: Floats, starts: Floats
) -> tuple[Floats, Floats]:
    """As `solver.formula_rows`; but a number that has underflowed, slopes and all, is unknown and not 0."""
    values, gradients = solver.formula_rows(model, texts, points, starts)
    lost = (np.abs(values) < 1e-300) & (np.abs(gradients).max(axis=2, initial=0) < 1e-290)
    values[lost], gradients[lost] = np.nan, np.nan
    return values, gradients


def derived_values(model: Model, points: Floats, stack: Stack, rough: bool = False) -> tuple[Floats, Floats]:
    """The derived quantities of `model` for each row of `points`, over the times of its problem in `stack`.

    Returns their values as [row, quantity], NaN for one that the curve lacks, and their gradients as
    [row, quantity, parameter]. `rough` is as for `features`.
    """
    values = np.full((len(points), len(model.derived)), np.nan)
    gradients = np.ones((*values.shape, points.shape[1]))
    if written := [i for i, term in enumerate(model.derived) if term.formula]:
        texts = [model.derived[i].formula for i in written]
        values[:, written], gradients[:, written] = formula_values(model, texts, points, stack.start)
    for row, times in enumerate(stack.times if len(written) < len(model.derived) else ()):
        found = features(model, points[row], stack.start[row], times[-1], len(times), rough=rough)
        for i, term in enumerate(model.derived):
            if not term.formula and term.name in found:
                values[row, i], gradients[row, i] = found[term.name]
    return values, gradients


def features(
    model: Model,
    point: Floats,
    start: float,
    end: float,
    samples: int,
    slopes: bool = True,
    rough: bool = False,
) -> dict[str, Feature]:
    """What the curve of `model` shows with the parameters `point`, by the names of its derived quantities.

    Peaks are those between `start` and `end`; a cycle or an area may run on later. `samples`, the number of sampling
    times, sets how fine the grid is. Without `slopes` the gradients are empty, and a coarser grid is enough. So it is
    for a `rough` result, which is good to about three digits.
    """
    inside = min(
        max(_POINTS if slopes and not rough else _COARSE_POINTS, _POINTS_A_SAMPLE * samples), _MOST_POINTS
    )
    step = (end - start) / inside
    times = start + step * np.arange(inside * (1 if model.curve else _SPANS) + 1)
    tape, tolerance = model_tape(model), _ROUGH_TOLERANCE if rough else solver.TOLERANCE
    with np.errstate(all="ignore"):
        levels = solver.run(tape, point, times, start, tolerance=tolerance)[:, 0, : model.species].T.copy()
        top = _highest(levels[0, : inside + 1])
        steep = _highest(np.gradient(levels[0, :top])) if top is not None and top > 3 else None
        enemy_top = _highest(levels[1, : inside + 1]) if model.species == 2 else None
        peaks, ended = _local_peaks(levels[0])[:2].tolist(), levels[0, -1] < _ENDED * levels[0].max()
        out = np.zeros((len(times), 1 + len(point) * slopes, model.species))
        if slopes:
            # Gradients take most of the time, and are wanted only about those points, unless there is an area.
            wanted = np.arange(len(times)) if ended else _about([top, steep, enemy_top, *peaks], len(times))
            every = np.arange(len(point), dtype=np.int64)
            solved = solver.run(tape, point, times[wanted], start, free=every, tolerance=tolerance)
            out[wanted] = solved[:, :, : model.species]
        out[:, 0] = levels.T
        pest, found = out[:, :, 0], {}
        if top is not None:
            found["peak_time"], found["peak_size"] = _interpolated_peak(times, pest, top)
        if top is not None and steep is not None:
            found["fastest_growth_time"] = _steepest_time(times, pest[: top + 1], steep)
        if enemy_top is not None:
            found["predator_peak"] = _interpolated_peak(times, out[:, :, 1], enemy_top)[1]
        if len(peaks) > 1:
            one, next_one = (_interpolated_peak(times, pest, i)[0] for i in peaks)
            found["cycle_length"] = next_one[0] - one[0], next_one[1] - one[1]
        if ended:
            found |= _moments(times - start, pest)
    return found


def _about(points: list[int | None], size: int) -> Ints:
    """The indices within two of any of `points`, in a grid of this `size`."""
    near = {i + side for i in points if i is not None for side in range(-2, 3)}
    return np.array(sorted(i for i in near if 0 <= i < size), dtype=np.int64)


def _steepest_time(times: Floats, rise: Floats, i: int) -> Feature:
    """When the `rise`, whose rows are as for `_interpolated_peak`, is steepest, which is near index `i`."""
    first = max(i - 3, 0)
    return _interpolated_peak(times[first:], np.gradient(rise[first : i + 4], axis=0), i - first)[0]


def _local_peaks(level: Floats) -> Ints:
    """The local peaks that are more than the integrator's ripple."""
    middle = level[1:-1]
    sharp = 2 * middle - level[:-2] - level[2:] > _RIPPLE * np.abs(middle)
    return np.flatnonzero((middle > level[:-2]) & (middle >= level[2:]) & sharp) + 1


def _highest(level: Floats) -> int | None:
    """The highest local peak, or the first of those that are as high, as in a cycle that repeats."""
    if not len(peaks := _local_peaks(level)):
        return None
    top = level[peaks].max()
    return int(peaks[np.argmax(level[peaks] >= top - _SAME_HEIGHT * abs(top))])


def _interpolated_peak(times: Floats, curve: Floats, i: int) -> tuple[Feature, Feature]:
    """The time and height of the parabola through three points. `curve` rows hold a value, then its gradient."""
    slope, curvature = (curve[i + 1] - curve[i - 1]) / 2, curve[i + 1] - 2 * curve[i] + curve[i - 1]
    shift, step = -slope[0] / curvature[0], times[1] - times[0]
    height = curve[i] + shift * slope + shift**2 * curvature / 2
    # The curvature at the peak itself, which lies between two points of the grid.
    third_difference = curve[i - 2 : i + 3, 0] @ _THIRD_DIFFERENCE if 2 <= i < len(curve) - 2 else 0.0
    moment = (
        float(times[i] + shift * step),
        -(slope[1:] + shift * curvature[1:]) / (curvature[0] + shift * third_difference) * step,
    )
    return moment, (float(height[0]), height[1:])


def _moments(times: Floats, curve: Floats) -> dict[str, Feature]:
    """The area under the curve, and its standard deviation in time."""
    area = np.asarray(np.trapezoid(curve, times, axis=0))
    centre = np.trapezoid(curve[:, 0] * times, times) / area[0]
    second = np.asarray(np.trapezoid(curve * ((times - centre) ** 2)[:, None], times, axis=0)) / area[0]
    spread = float(np.sqrt(second[0]))
    return {
        "cumulative": (float(area[0]), area[1:]),
        "spread": (spread, (second[1:] - second[0] * area[1:] / area[0]) / (2 * spread)),
    }
