"""Finds the best fit with no starting values: many rough descents, then the best few in earnest."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Flags, Floats
from mmpps.fitting.criteria.log import LogLeastSquares
from mmpps.fitting.problem import NoFit, Problem
from mmpps.fitting.settings import FitSettings, fixed_values
from mmpps.fitting.stack import FINE, QUICK, ROUGH, Descents, Precision, Stack
from mmpps.models.declaration import Observed
from mmpps.models.engine.solver import ANY_TURNS
from mmpps.models.forms import base_of, convert
from mmpps.words import number, tr
from mmpps.work import CORES, Progress, parallel_map, part

# Every number here is a judgement. The best known fits and the NIST problems in docs/validation.md check them.
# The rough descents see at most this many observations.
MOST_SAMPLED = 2000
# Objectives this close, relatively, are one optimum.
_SAME_OPTIMUM = 1e-4
# The same for rough descents; and a close fit leaves under this share of the objective that level lines have.
_ROUGHLY_SAME, _CLOSE_FIT = 1e-2, 0.1
# The relative miss that rounding alone may leave in a curve, and the integrator in rate equations.
_CURVE_ERROR, _INTEGRATOR_ERROR = 1e-7, 1e-5
# A loss with a corner is rounded over these shares of each count: in the rough descents, then by stages in the
# quick ones and in the final one.
_ROUGH_SMOOTHING, _QUICK_SMOOTHING, _FINE_SMOOTHING = 0.1, (0.03, 1e-3), (1e-4, 1e-5, 1e-6)
# A first fit to logarithms is brief, and adds a species' mean count over this divisor to each of its counts.
_LOG_PRECISION, _LOG_OFFSET_DIVISOR = ROUGH._replace(iterations=8), 10
# A typed curve may be written in parameters that take many steps.
_TYPED_CURVE_PRECISION = QUICK._replace(iterations=1500)
# Starts from each random three of the counts.
_STARTS_A_SUBSET = 4

# Work is counted in observations of a curve. One of rate equations costs this many; work up to the second number is
# not worth a thread; and each core gets another piece for every multiple of the third.
_RATE_EQUATION_COST, _LEAST_PARALLEL_COST, _PIECE_COST = 100, 12_000, 20_000
# The final descent can be cancelled after about this many observations × iterations, but runs at least the second
# number of iterations at a time.
_BURST_COST, _SHORTEST_BURST = 2_000_000, 10
# A dispersion and the curve are estimated in turn, up to this many times, until it changes by under this share.
_DISPERSION_ROUNDS, _DISPERSION_SETTLED = 8, 1e-5

# Gauss–Newton refinement: its most steps, the share by which rounding may raise the objective, and the share of
# the objective that a step must promise.
_MOST_REFINEMENTS, _ROUNDING_RISE, _LEAST_REFINEMENT = 12, 1e-9, 1e-20
# A parameter this close to a limit, relatively, is at it.
_AT_LIMIT = 1e-12
# A parameter whose whole effect is under this share of the objective is put at 0, if that raises the objective by
# no more than the second share.
_NO_EFFECT, _NO_RISE = 1e-6, 1e-8


class SearchPlan(NamedTuple):
    """Starts in a round, most rounds, descents of each round to go on with, and how often the best optimum must
    be reached to end the search. A round ends after its `early` first starts if they agree on a close fit."""

    starts: int
    rounds: int
    kept: int
    repeats: int
    early: int = 0


OUTBREAK_PLAN = SearchPlan(8, 1, 2, 1)


class Optimum(NamedTuple):
    """The best values found, for all the parameters, and whether the last descent converged."""

    point: Floats
    converged: bool


def _has_many_optima(problem: Problem) -> bool:
    """Whether a hump is fitted by absolute errors, where any three counts on one curve make a local optimum."""
    return problem.model.family == "aphid" and problem.criterion.has_corner


def _random_subsets(observed: Observed, count: int, rng: np.random.Generator) -> Iterator[Observed]:
    """Random threes of the counts, whose humps start searches that pass the others by."""
    time, value = observed[0]
    for _ in range(count if len(time) > 3 else 0):
        kept = np.sort(rng.choice(len(time), 3, replace=False))
        yield [(time[kept], value[kept])]


def search_plan(problem: Problem) -> SearchPlan:
    """How widely to search: the less that is known of a model, and the more optima it has, the wider."""
    model = problem.model
    if model.family in ("typed", "difference"):
        return SearchPlan(96, 4, 12, 4)
    if model.family == "prey-predator":
        # With more parameters than Lotka–Volterra's, a close fit may have a still closer rival.
        return SearchPlan(32, 6, 6, 4, 10 if len(model.parameters) <= 6 else 0)
    if _has_many_optima(problem):
        return SearchPlan(96, 1, 10, 1)
    return OUTBREAK_PLAN if model.curve and model.family == "aphid" else SearchPlan(16, 2, 4, 2)


def starting_points(problem: Problem, settings: FitSettings, count: int, rng: np.random.Generator) -> Floats:
    """About `count` rows of all the parameters, drawn with `rng` from what the data suggest.

    The starts in `settings` replace those of the first and every other row.
    """
    model, base = problem.model, base_of(problem.model)
    fixed = fixed_values(model, settings)
    assert base.starts is not None
    with np.errstate(all="ignore"):
        guesses = base.starts(problem.observed, fixed, count, rng)
        if _has_many_optima(problem):
            every = [
                guesses,
                *(
                    base.starts(few, fixed, _STARTS_A_SUBSET, rng)
                    for few in _random_subsets(problem.observed, count // 3, rng)
                ),
            ]
            guesses = {
                name: np.concatenate([np.broadcast_arrays(one[name], *one.values())[0] for one in every])
                for name in base.names
            }
    if model is not base:
        guesses = convert(guesses, base, model)
    points = np.empty((max(np.size(guesses[name]) for name in model.names), len(model.names)))
    for column, name in enumerate(model.names):
        points[:, column] = fixed.get(name, guesses[name])
    if settings.start:
        points = np.concatenate((points[:1], points))
        shake = np.exp(rng.normal(0, 1, points[::2].shape) * np.linspace(0, 1, len(points[::2]))[:, None])
        for column, name in enumerate(model.names):
            if name in settings.start and name not in fixed:
                points[::2, column] = settings.start[name] * shake[:, column]
    return points


def search(problem: Problem, settings: FitSettings, progress: Progress) -> Optimum:
    """The best optimum found from the seed and any starts in `settings`. Raises NoFit if no descent can start."""
    rng = np.random.default_rng(settings.seed)
    plan, sample = search_plan(problem), _sampled(problem, rng)
    points, objective = np.empty((0, len(problem.lower))), np.empty(0)
    for round_ in range(plan.rounds):
        stage = part(progress, 0.9 * (1 - 0.5**round_), 0.9 * (1 - 0.5 ** (round_ + 1)))
        starts = starting_points(problem, settings, plan.starts, rng)
        ends = _round(sample, starts, plan, bool(settings.start), round_ % 2 == 1, stage)
        if not np.isfinite(ends.objective).any() and not round_ and sample.most_turns != ANY_TURNS:
            # The user's fixed values may allow only a fast cycle; the result is then flagged for it.
            problem, sample = replace(problem, most_turns=ANY_TURNS), replace(sample, most_turns=ANY_TURNS)
            ends = _round(sample, starts, plan, bool(settings.start), False, stage)
        points, objective = np.concatenate((points, ends.points)), np.concatenate((objective, ends.objective))
        tied = np.isfinite(objective) & (
            objective <= objective.min() * (1 + _SAME_OPTIMUM) + negligible_objective(sample)
        )
        if tied.sum() >= plan.repeats:
            break
    if not tied.any():
        raise NoFit(_why_no_start(problem, starts))
    # Where optima tie, as when two terms can swap names, the one that the user's own start led to comes first.
    best = 0 if settings.start and tied[0] else int(objective.argmin())
    return polish(problem, points[best], part(progress, 0.9, 1))


def _why_no_start(problem: Problem, starts: Floats) -> str:
    """Names the first count at whose time a curve, or its slope, is a number from none of the `starts`."""
    if problem.model.curve:
        tried = (problem.linearise(point) for point in starts)
        sound = np.any([np.isfinite(fitted + slopes.sum(axis=1)) for fitted, slopes in tried], axis=0)
        if sound.any() and not sound.all():
            time, counts = problem.times[problem.cells[sound.argmin(), 0]], problem.series.prey
            return tr(
                "The formula cannot be computed at time {time} ({place}), as when it divides by 0 or takes the "
                "logarithm of 0. Leave that count out, or write the formula another way.",
                time=number(time, 8),
                place=counts.place(int(np.searchsorted(counts.time, time))),
            )
    return tr("The model could not be computed at any starting point. Check its fixed values and limits.")


def negligible_objective(problem: Problem) -> float:
    """An objective that is 0 but for rounding and the integrator's error."""
    miss = _CURVE_ERROR if problem.model.curve else _INTEGRATOR_ERROR
    return problem.criterion.objective_at_miss(problem, miss)


def _sampled(problem: Problem, rng: np.random.Generator) -> Problem:
    if len(problem.seen) <= MOST_SAMPLED:
        return problem
    keep = np.sort(rng.choice(len(problem.seen), MOST_SAMPLED, replace=False))
    used, moments = np.unique(problem.cells[keep, 0], return_inverse=True)
    cells = np.column_stack((moments, problem.cells[keep, 1])).astype(np.int64)
    return replace(
        problem,
        times=problem.times[used],
        cells=cells,
        seen=problem.seen[keep],
        weight=problem.weight[keep],
        loss_parameter=problem.loss_parameter[keep],
    )


def descend_all(
    problem: Problem, points: Floats, precision: Precision, progress: Progress, seen: Floats | None = None
) -> Descents:
    """`Problem.descend`, with the same arguments, on every core and in pieces short enough to be cancelled."""
    cost = len(points) * len(problem.seen) * (1 if problem.model.curve else _RATE_EQUATION_COST)
    pieces = min(len(points), CORES * (1 + cost // _PIECE_COST)) if cost > _LEAST_PARALLEL_COST else 1
    if pieces <= 1:
        progress(0.0)
        return problem.descend(points, precision, seen)
    rows = np.array_split(np.arange(len(points)), pieces)
    done = parallel_map(
        lambda r: problem.descend(points[r], precision, None if seen is None else seen[r]), rows, progress
    )
    return Descents(*(np.concatenate(column) for column in zip(*done, strict=True)))


def _round(
    problem: Problem, starts: Floats, plan: SearchPlan, keep_first: bool, on_logs: bool, progress: Progress
) -> Descents:
    """Every other round first fits logarithms, where a curve that misses the peaks is still pulled towards them."""
    if on_logs and problem.seen.min() >= 0:
        means = _species_means(problem)
        log_offset = means / _LOG_OFFSET_DIVISOR
        logged = replace(
            problem, criterion=LogLeastSquares(), weight=np.ones(len(means)), loss_parameter=log_offset
        )
        starts = descend_all(logged, starts, _LOG_PRECISION, part(progress, 0, 0.2)).points
    rough, kept = _rough_descents(problem.smoothed(_ROUGH_SMOOTHING), starts, plan, part(progress, 0.2, 0.7))
    order = np.argsort(rough.objective, kind="stable")[:kept]
    points = np.concatenate((starts[:1], rough.points[order])) if keep_first else rough.points[order]
    precision = _TYPED_CURVE_PRECISION if problem.model.family == "typed" and problem.model.curve else QUICK
    for width in _QUICK_SMOOTHING if problem.criterion.has_corner else (0,):
        ends = descend_all(problem.smoothed(width), points, precision, part(progress, 0.7, 1))
        points = ends.points
    return ends


def _rough_descents(
    problem: Problem, starts: Floats, plan: SearchPlan, progress: Progress
) -> tuple[Descents, int]:
    """Their ends, and how many of those to go on with."""
    if not plan.early:
        return descend_all(problem, starts, ROUGH, progress), plan.kept
    first = descend_all(problem, starts[: plan.early], ROUGH, part(progress, 0, 0.3))
    best, level = first.objective.min(), problem.assess(_species_means(problem))[0]
    agreeing = np.count_nonzero(first.objective <= best * (1 + _ROUGHLY_SAME))
    if best < _CLOSE_FIT * level and agreeing >= plan.repeats:
        return first, plan.repeats
    rest = descend_all(problem, starts[plan.early :], ROUGH, part(progress, 0.3, 1))
    return Descents(*(np.concatenate(pair) for pair in zip(first, rest, strict=True))), plan.kept


def _species_means(problem: Problem) -> Floats:
    """For each observation, the mean count of its species."""
    return np.asarray(np.array([value.mean() for _, value in problem.observed])[problem.cells[:, 1]])


def polish(problem: Problem, point: Floats, progress: Progress) -> Optimum:
    """Descends from `point` to full precision, and puts a positive parameter that is only drifting towards 0 at 0."""
    criterion = problem.criterion
    iterations = int(np.clip(_BURST_COST // len(problem.seen), _SHORTEST_BURST, FINE.iterations))
    burst = FINE._replace(iterations=iterations)
    bursts = max(FINE.iterations // iterations, _DISPERSION_ROUNDS if criterion.fits_dispersion else 1)
    for width in _FINE_SMOOTHING if criterion.has_corner else (0,):
        for _ in range(bursts):
            progress(0.5)
            before, problem = problem, problem.with_best_dispersion(point)
            end = problem.smoothed(width).descend(point, burst)
            point = end.points[0]
            if end.converged[0] and _same_dispersion(before, problem):
                break
    weighted_squares = criterion.sum_of_squares and not criterion.scatter_grows
    if problem.model.family != "aphid" and problem.model.curve and weighted_squares:
        point = _refined(problem, point)
    return Optimum(snapped_to_limits(problem, point), bool(end.converged[0]))


def _same_dispersion(before: Problem, after: Problem) -> bool:
    return (
        before is after or abs(before.loss_parameter[0] / after.loss_parameter[0] - 1) < _DISPERSION_SETTLED
    )


def _refined(problem: Problem, point: Floats) -> Floats:
    """Plain Gauss–Newton steps, for as long as they shrink.

    A descent judges a step by the objective, which is flat to rounding while the last digits are still wrong.
    """
    best, least, root = point, np.inf, np.sqrt(problem.weight)
    ceiling = problem.assess(problem.linearise(point)[0])[0] * (1 + _ROUNDING_RISE)
    for _ in range(_MOST_REFINEMENTS if len(problem.free) else 0):
        fitted, slopes = problem.linearise(point)
        objective, residual, _ = problem.assess(fitted)
        slopes = slopes * root[:, None]
        sizes = np.linalg.norm(slopes, axis=0)
        if not (np.isfinite(objective + sizes.sum()) and sizes.all()):
            break
        step = np.linalg.lstsq(slopes / sizes, residual)[0] / sizes
        if (gain := float(np.linalg.norm(slopes @ step))) < least and objective <= ceiling:
            best, least = point, gain
        point = point.copy()
        point[problem.free] += step
        if (
            gain**2 <= _LEAST_REFINEMENT * objective
            or (point < problem.lower).any()
            or (point > problem.upper).any()
        ):
            break
    return best


def may_be_at_limit(
    stack: Stack, points: Floats, slopes: Floats, information: Floats, objective: Floats
) -> Flags:
    """For each problem of `stack`, whether `snapped_to_limits` could move its row of `points`.

    `slopes` and `information` are each observation's there, and `objective` what was minimised.
    """
    values, lower, upper = points[:, stack.free], stack.lower[stack.free], stack.upper[stack.free]
    near = np.minimum(np.abs(values - lower), np.abs(values - upper)) <= _AT_LIMIT * np.abs(values)
    reach = (information[:, :, None] * slopes**2).sum(axis=1) * values**2
    return np.asarray((near | (lower == 0) & (reach < _NO_EFFECT * objective[:, None])).any(axis=1))


def snapped_to_limits(problem: Problem, point: Floats) -> Floats:
    """`point`, with a parameter put at its limit if it is there but for rounding, or at 0 if it has no effect."""
    point = point.copy()
    fitted, slopes = problem.linearise(point)
    objective, _, information = problem.assess(fitted)
    reach = (information @ slopes**2) * point[problem.free] ** 2
    for i, size in zip(problem.free.tolist(), reach.tolist(), strict=True):
        for limit in (problem.lower[i], problem.upper[i]):
            if abs(point[i] - limit) <= _AT_LIMIT * abs(point[i]):
                point[i] = limit
        if problem.lower[i] == 0 and point[i] > 0 and size < _NO_EFFECT * objective:
            trial = np.where(np.arange(len(point)) == i, 0.0, point)
            if problem.assess(problem.linearise(trial)[0])[0] <= objective * (1 + _NO_RISE):
                point = trial
    return point
