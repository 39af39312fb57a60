"""Finds the best fit with no starting values: many rough descents, then the best few in earnest."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.criteria import ABSOLUTE, LOG, NEGATIVE_BINOMIAL, SQUARES
from mmpps.fitting.dispersion import with_dispersion
from mmpps.fitting.problem import FINE, QUICK, ROUGH, Descents, Effort, NoFit, Problem
from mmpps.fitting.settings import FitSettings, fixed_values
from mmpps.models.declaration import Observed
from mmpps.models.engine.solver import ANY_TURNS
from mmpps.models.forms import base_of, convert
from mmpps.words import tr
from mmpps.work import CORES, Progress, parallel_map, part

# The rough descents see at most this many observations.
_SAMPLE = 2000
# Objectives this close, relatively, are one optimum.
_SAME = 1e-4


class Plan(NamedTuple):
    """Starts in a round, most rounds, descents of each round to go on with, and sightings of the best that end it."""

    starts: int
    rounds: int
    kept: int
    sightings: int


class Found(NamedTuple):
    point: Floats
    converged: bool


def _is_rugged(problem: Problem) -> bool:
    """Whether a hump is fitted by absolute errors, where any three counts on one curve make a local optimum."""
    return problem.model.family == "aphid" and problem.criterion.loss == ABSOLUTE


def _parts_of(observed: Observed, count: int, rng: np.random.Generator) -> Iterator[Observed]:
    """Random threes of the counts, whose humps start searches that pass the others by."""
    time, value = observed[0]
    for _ in range(count if len(time) > 3 else 0):
        kept = np.sort(rng.choice(len(time), 3, replace=False))
        yield [(time[kept], value[kept])]


def plan_for(problem: Problem) -> Plan:
    model = problem.model
    if model.family == "typed":
        return Plan(96, 4, 12, 4)
    if model.family == "prey-predator":
        return Plan(32, 6, 6, 4)
    if _is_rugged(problem):
        return Plan(96, 1, 10, 1)
    return Plan(8, 1, 2, 1) if model.curve and model.family == "aphid" else Plan(16, 2, 4, 2)


def starting_points(problem: Problem, settings: FitSettings, count: int, rng: np.random.Generator) -> Floats:
    """Rows of all the parameters, from the data. The user's starts replace those of the first and every other row."""
    model, base = problem.model, base_of(problem.model)
    fixed = fixed_values(model, settings)
    assert base.starts is not None
    with np.errstate(all="ignore"):
        guesses = base.starts(problem.observed, fixed, count, rng)
        if _is_rugged(problem):
            every = [
                guesses,
                *(base.starts(few, fixed, 4, rng) for few in _parts_of(problem.observed, count // 3, rng)),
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


def search(problem: Problem, settings: FitSettings, progress: Progress) -> Found:
    rng = np.random.default_rng(settings.seed)
    plan, sample = plan_for(problem), _sampled(problem, rng)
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
        tied = np.isfinite(objective) & (objective <= objective.min() * (1 + _SAME) + _negligible(sample))
        if tied.sum() >= plan.sightings:
            break
    if not tied.any():
        raise NoFit(
            tr("The model could not be computed at any starting point. Check its fixed values and limits.")
        )
    # Where optima tie, as when two terms can swap names, the one that the user's own start led to comes first.
    best = 0 if settings.start and tied[0] else int(objective.argmin())
    return polish(problem, points[best], part(progress, 0.9, 1))


def _negligible(problem: Problem) -> float:
    """An objective that is 0 but for rounding and the integrator's error."""
    miss = 1e-7 if problem.model.curve else 1e-5
    return problem.assess(problem.seen * (1 + miss))[0] if problem.criterion.loss != ABSOLUTE else miss


def _sampled(problem: Problem, rng: np.random.Generator) -> Problem:
    if len(problem.seen) <= _SAMPLE:
        return problem
    keep = np.sort(rng.choice(len(problem.seen), _SAMPLE, replace=False))
    used, moments = np.unique(problem.cells[keep, 0], return_inverse=True)
    cells = np.column_stack((moments, problem.cells[keep, 1])).astype(np.int64)
    seen, weight, extra = problem.seen[keep], problem.weight[keep], problem.extra[keep]
    return replace(problem, times=problem.times[used], cells=cells, seen=seen, weight=weight, extra=extra)


def descend_all(
    problem: Problem, points: Floats, effort: Effort, progress: Progress, seen: Floats | None = None
) -> Descents:
    """`Problem.descend` on every core, in pieces short enough to be cancelled."""
    cost = len(points) * len(problem.seen) * (1 if problem.model.curve else 100)
    pieces = min(len(points), CORES * (1 + cost // 20_000)) if cost > 2000 else 1
    if pieces <= 1:
        progress(0.0)
        return problem.descend(points, effort, seen)
    rows = np.array_split(np.arange(len(points)), pieces)
    done = parallel_map(
        lambda r: problem.descend(points[r], effort, None if seen is None else seen[r]), rows, progress
    )
    return Descents(*(np.concatenate(column) for column in zip(*done, strict=True)))


def _round(
    problem: Problem, starts: Floats, plan: Plan, keep_first: bool, on_logs: bool, progress: Progress
) -> Descents:
    """Every other round first fits logarithms, where a curve that misses the peaks is still pulled towards them."""
    if on_logs and problem.seen.min() >= 0:
        means = np.array([value.mean() for _, value in problem.observed])[problem.cells[:, 1]]
        logs = replace(problem.criterion, loss=LOG)
        gentle = replace(problem, criterion=logs, weight=np.ones(len(means)), extra=means / 10)
        starts = descend_all(gentle, starts, ROUGH._replace(iterations=8), part(progress, 0, 0.2)).points
    rough = descend_all(_rounded(problem, 0.1), starts, ROUGH, part(progress, 0.2, 0.7))
    order = np.argsort(rough.objective, kind="stable")[: plan.kept]
    points = np.concatenate((starts[:1], rough.points[order])) if keep_first else rough.points[order]
    effort = (
        QUICK._replace(iterations=1500) if problem.model.family == "typed" and problem.model.curve else QUICK
    )
    for width in (0.03, 1e-3) if problem.criterion.loss == ABSOLUTE else (0,):
        ends = descend_all(_rounded(problem, width), points, effort, part(progress, 0.7, 1))
        points = ends.points
    return ends


def _rounded(problem: Problem, width: float) -> Problem:
    """Under `relative`, the problem with the corner of each |miss| rounded over this share of the count."""
    return (
        replace(problem, extra=width * np.abs(problem.seen))
        if problem.criterion.loss == ABSOLUTE
        else problem
    )


def polish(problem: Problem, point: Floats, progress: Progress) -> Found:
    """Descends to full precision, and puts a positive parameter that is only drifting towards 0 at 0."""
    burst = FINE._replace(iterations=int(np.clip(2_000_000 // len(problem.seen), 10, FINE.iterations)))
    widths = (1e-4, 1e-5, 1e-6) if problem.criterion.loss == ABSOLUTE else (0,)
    for width in widths:
        for _ in range(
            max(FINE.iterations // burst.iterations, 8 if problem.criterion.loss == NEGATIVE_BINOMIAL else 1)
        ):
            progress(0.5)
            before, problem = problem, with_dispersion(problem, point)
            end = _rounded(problem, width).descend(point, burst)
            point = end.points[0]
            if end.converged[0] and (before is problem or abs(before.extra[0] / problem.extra[0] - 1) < 1e-5):
                break
    if problem.model.family != "aphid" and problem.model.curve and problem.criterion.loss == SQUARES:
        point = _last_digits(problem, point)
    return Found(_settled(problem, point), bool(end.converged[0]))


def _last_digits(problem: Problem, point: Floats) -> Floats:
    """Plain Gauss–Newton steps, for as long as they shrink.

    A descent judges a step by the objective, which is flat to rounding while the last digits are still wrong.
    """
    best, least, root = point, np.inf, np.sqrt(problem.weight)
    ceiling = problem.assess(problem.linearise(point)[0])[0] * (1 + 1e-9)
    for _ in range(12 if len(problem.free) else 0):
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
        if gain**2 <= 1e-20 * objective or (point < problem.lower).any() or (point > problem.upper).any():
            break
    return best


def _settled(problem: Problem, point: Floats) -> Floats:
    point = point.copy()
    fitted, slopes = problem.linearise(point)
    objective, _, information = problem.assess(fitted)
    reach = (information @ slopes**2) * point[problem.free] ** 2
    for i, size in zip(problem.free.tolist(), reach.tolist(), strict=True):
        for limit in (problem.lower[i], problem.upper[i]):
            if abs(point[i] - limit) <= 1e-12 * abs(point[i]):
                point[i] = limit
        if problem.lower[i] == 0 and point[i] > 0 and size < 1e-6 * objective:
            trial = np.where(np.arange(len(point)) == i, 0.0, point)
            if problem.assess(problem.linearise(trial)[0])[0] <= objective * (1 + 1e-8):
                point = trial
    return point
