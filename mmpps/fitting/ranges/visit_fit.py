"""Refits a model to the visits' means by quasi-likelihood, and measures its uncertainty there.

The constants were chosen together on the simulated fields of benchmarks/field_counts.py, so that the hardest of them,
noisy counts with a fast crash, holds over 90% without the others' ranges growing wider than they must.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from mmpps.arrays import Flags, Floats
from mmpps.fitting.descent import GAMMA_LOSS
from mmpps.fitting.ranges.visits import Visits
from mmpps.fitting.result import VisitFit
from mmpps.fitting.stack import Precision, Stack
from mmpps.fitting.trajectory import derived_values
from mmpps.fitting.uncertainty import WEAKEST
from mmpps.models.engine.solver import ANY_TURNS
from mmpps.models.lopsided import has_own_fall, lopsided

# A mean's standard deviation is in proportion to the curve plus this share of the highest mean.
_OFFSET_SHARE = 0.04
# The prior standard deviation of the logarithm of the fall's speed over the rise's.
_RATIO_SD = 0.75
# Standard errors are multiplied by this, for what the linear approximation leaves out.
_WIDENING = 1.05
# Few visits often look steadier than the field is. So a relative variance under the first number is moved towards
# it, on the log scale, as if that had the second number of degrees of freedom, and by at most the third factor.
# The t distribution gains the fourth number of them.
_USUAL_VARIANCE, _USUAL_DOF, _MOST_RAISED, _GAINED_DOF = 0.2, 2.0, 2.25, 1.0
# A species' own variance is pooled with this many degrees of freedom of the common one. A judgement.
_POOLED_DOF = 3.0
# The first descent weighs the prior by this relative variance, and the second by the one that the first finds.
_FIRST_VARIANCE = 0.1
_ROUGH, _CLOSE = Precision(30, 1e-3, 1e-5, 50), Precision(60, 1e-6, 1e-6, 150)
# A fitted ratio is brought within this factor of 1 to start from: least squares may have left it far out.
_WIDEST_START = 4.0
# A time that no curve reaches.
_NEVER = 1e300


class VisitFits(NamedTuple):
    """The `fits`, and some of their fields with a row for each. `ratio` is the fall's speed over the rise's, where
    that is clearly not 1, and NaN elsewhere."""

    fits: list[VisitFit | None]
    centre: Floats
    root: Floats
    critical: Floats
    ratio: Floats


class _Linearised(NamedTuple):
    """At a stack's optimum: each mean's `fitted` value and the share of a degree of freedom that it has to `spare`;
    and the `root` of the inverse information of the parameters that are `inside` their limits."""

    fitted: Floats
    spare: Floats
    root: Floats
    inside: Flags


def fit_visits(solved: Stack, points: Floats, peak_times: Floats, visits: Sequence[Visits]) -> VisitFits:
    """For each problem of `solved`, from its optimum in `points`, its curve's time of peak (or NaN) and its `visits`.

    The visits must all have the same cells.
    """
    stack, estimate = _posed(solved, points, peak_times, visits)
    last = len(stack.model.names) - 1
    has_ratio = (stack.model is not solved.model or has_own_fall(stack.model)) and last in stack.free
    if has_ratio and stack.model is solved.model:
        estimate[:, last] = np.clip(estimate[:, last], 1 / _WIDEST_START, _WIDEST_START)
    stack, centre, penalty = _solved(stack, estimate, has_ratio, last > len(solved.model.names))
    at = _linearised(stack, centre, penalty)
    variance = _variances(stack, at.fitted, at.spare)[0]
    dof = (len(stack.cells) + has_ratio - at.inside.sum(axis=1)).astype(float)
    raised = np.minimum(
        np.maximum(_USUAL_VARIANCE / variance, 1) ** (_USUAL_DOF / (_USUAL_DOF + dof)), _MOST_RAISED
    )
    root = np.zeros((len(points), last + 1, len(stack.free)))
    root[:, stack.free] = at.root * (_WIDENING * np.sqrt(variance * raised))[:, None, None]
    root[dof < 1] = np.nan
    dof += _GAINED_DOF
    critical = stdtrit(dof, 0.975)
    clear = has_ratio & (
        np.abs(np.log(centre[:, last])) > critical * np.sqrt((root[:, last] ** 2).sum(axis=1))
    )
    ratio = np.where(clear, centre[:, last], np.nan)
    centre, root = _stretched(
        stack, centre, root, critical, estimate, len(solved.free) - has_own_fall(solved.model)
    )
    offsets = stack.loss_parameter[:, [0, -1][: stack.model.species]]
    sound = np.asarray(np.isfinite(root).all(axis=(1, 2)) & np.isfinite(centre).all(axis=1))
    rows = zip(centre, root, dof.tolist(), critical.tolist(), offsets, at.spare, strict=True)
    fits = [VisitFit(stack.model, *row) if ok else None for row, ok in zip(rows, sound.tolist(), strict=True)]
    return VisitFits(fits, centre, root, critical, ratio)


def _solved(stack: Stack, estimate: Floats, has_ratio: bool, has_hinge: bool) -> tuple[Stack, Floats, Floats]:
    """The stack with each species weighted by its own scatter, its optima, and the prior as a `Stack.descend` penalty.

    A first, rough descent from `estimate` finds the scatter. A curve with no formula for its peak `has_hinge`: a set
    time from which it speeds up, which then moves to the new peak, in `estimate` too.
    """
    penalty = np.zeros((len(estimate), len(stack.free)))
    if has_ratio:
        penalty[:, -1] = _FIRST_VARIANCE / _RATIO_SD**2
    centre = stack.descend(estimate, _ROUGH, penalty).points
    spare = max(1 - len(stack.free) / len(stack.cells), 1 / len(stack.cells))
    variance, own = _variances(stack, stack.linearise(centre, _ROUGH.tolerance)[0], spare)
    penalty *= np.where(np.isfinite(variance), variance / _FIRST_VARIANCE, 1)[:, None]
    if stack.model.species == 2:
        stack = replace(stack, weight=np.ascontiguousarray(stack.weight / own[:, stack.cells[:, 1]]))
    if has_hinge:
        peaks = derived_values(stack.model, centre, stack, rough=True)[0][:, 0]
        centre[:, -2] = estimate[:, -2] = np.where(
            np.isnan(peaks) | (centre[:, -2] == _NEVER), centre[:, -2], peaks
        )
    return stack, stack.descend(centre, _CLOSE, penalty).points, penalty


def _posed(
    solved: Stack, points: Floats, peak_times: Floats, visits: Sequence[Visits]
) -> tuple[Stack, Floats]:
    """The problems of fitting the means, and `points` in their parameters."""
    model, cells = lopsided(solved.model), visits[0].cells
    added = len(model.names) - len(solved.model.names)
    extra = (np.where(np.isnan(peak_times), _NEVER, peak_times), np.ones(len(points)))[2 - added :]
    estimate = np.column_stack((points, *extra))
    seen = np.array([one.mean for one in visits])
    stack = Stack(
        model=model,
        loss=GAMMA_LOSS,
        cells=cells,
        free=np.array([*solved.free.tolist(), len(model.names) - 1]) if added else solved.free,
        lower=np.array(solved.lower.tolist() + [0.0] * added),
        upper=np.array(solved.upper.tolist() + [np.inf] * added),
        most_turns=solved.most_turns if model.species == 2 else ANY_TURNS,
        start=solved.start,
        times=np.array([one.times for one in visits]),
        seen=seen,
        weight=np.array([one.weight for one in visits]),
        loss_parameter=np.empty_like(seen),
    )
    # Growth curves and typed ones may go below 0, and the offset must keep means and curve above it.
    lowest = np.minimum(seen, 0)
    if model.family in ("growth", "typed"):
        lowest = np.fmin(lowest, stack.linearise(estimate)[0])
    for mine in _by_species(stack):
        offset = _OFFSET_SHARE * np.abs(seen[:, mine]).max(axis=1) - 2 * lowest[:, mine].min(axis=1)
        stack.loss_parameter[:, mine] = offset[:, None]
    return stack, estimate


def _by_species(stack: Stack) -> list[slice]:
    if stack.model.species == 1:
        return [slice(None)]
    split = int(np.searchsorted(stack.cells[:, 1], 1))
    return [slice(0, split), slice(split, None)]


def _linearised(stack: Stack, points: Floats, penalty: Floats) -> _Linearised:
    fitted, slopes = stack.linearise(points, _CLOSE.tolerance)
    level = fitted + stack.loss_parameter
    inside = ((points > stack.lower) & (points < stack.upper))[:, stack.free]
    units = np.where(stack.model.on_logs, points, 1)[:, stack.free]
    rows = slopes * (np.sqrt(stack.weight) / level)[:, :, None] * units[:, None]
    rows = np.concatenate((rows, np.sqrt(penalty)[:, None]), axis=1) * inside[:, None]
    sizes = np.sqrt((rows**2).sum(axis=1))
    sound = np.isfinite(sizes).all(axis=1) & (rows.shape[1] >= rows.shape[2])
    rows[~sound], sizes[~sound[:, None] | (sizes == 0)] = 0, 1
    if not sound.any():
        return _Linearised(fitted, np.nan * level, np.full((*sizes.shape, sizes.shape[1]), np.nan), inside)
    left, strengths, right = np.linalg.svd(rows / sizes[:, None], full_matrices=False)
    # A direction that the means do not determine gets a vast error, which leaves whatever moves with it no range.
    root = right.swapaxes(1, 2) / np.maximum(strengths, WEAKEST)[:, None] * (inside / sizes)[:, :, None]
    root[~sound] = np.nan
    leverage = (left[:, :-1] ** 2 * (strengths > WEAKEST)[:, None]).sum(axis=2)
    return _Linearised(fitted, np.maximum(1 - leverage, 0), root, inside)


def _variances(stack: Stack, fitted: Floats, to_spare: Floats | float) -> tuple[Floats, Floats]:
    """Pearson's relative variance, and each species' own as a multiple of it.

    `to_spare` is the share of a degree of freedom that each mean has left. Where the curve is under the offset, counts
    are mostly 0 or a background that the model ignores. They say little of the scatter that matters, so each mean
    counts by √(curve/(curve + offset)).
    """
    relevance = np.sqrt(np.abs(fitted) / (np.abs(fitted) + stack.loss_parameter))
    squares = relevance * stack.weight * ((stack.seen - fitted) / (fitted + stack.loss_parameter)) ** 2
    spare = relevance * to_spare
    variance, own = squares.sum(axis=1) / spare.sum(axis=1), np.ones((len(squares), 2))
    for index, mine in enumerate(_by_species(stack) if stack.model.species == 2 else ()):
        own[:, index] = (squares[:, mine].sum(axis=1) / variance + _POOLED_DOF) / (
            spare[:, mine].sum(axis=1) + _POOLED_DOF
        )
    return variance, np.where(np.isnan(own), 1.0, own)


def _stretched(
    stack: Stack, centre: Floats, root: Floats, critical: Floats, estimate: Floats, shown: int
) -> tuple[Floats, Floats]:
    """`centre` and `root`, drawn out towards the criterion's own `estimate` until the 95% range of each of the first
    `shown` free parameters holds it. The far end of the range that was furthest off stays where it was."""
    logs = stack.model.on_logs
    gap = np.where(centre == estimate, 0, np.where(logs, np.log(estimate / centre), estimate - centre))
    reach = critical[:, None] * np.sqrt((root**2).sum(axis=2))
    off = np.where(reach > 0, np.abs(gap) / reach, 0)[:, stack.free[: max(shown, 0)]].max(axis=1, initial=1)
    shift = gap * ((off - 1) / (2 * off))[:, None]
    along = gap * (np.sqrt(((off + 1) / 2) ** 2 - 1) / (off * critical))[:, None]
    return np.where(logs, centre * np.exp(shift), centre + shift), np.concatenate(
        (root, along[..., None]), axis=2
    )
