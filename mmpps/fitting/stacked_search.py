"""The search for a built-in outbreak curve, on many series at once: `search`'s one round, with a row for each."""

from collections.abc import Sequence

import numpy as np

from mmpps.fitting.criteria.base import Criterion
from mmpps.fitting.problem import Problem, stacked
from mmpps.fitting.search import MOST_SAMPLED, OUTBREAK_PLAN, Optimum, may_be_at_limit, snapped_to_limits
from mmpps.fitting.settings import FitSettings, fixed_values
from mmpps.fitting.stack import FINE, QUICK, ROUGH, alike
from mmpps.models.declaration import Model

# These curves take their starts from the counts alone.
_UNUSED_CHANCE = np.random.default_rng(0)


def can_stack(model: Model, criterion: Criterion, settings: FitSettings) -> bool:
    """Whether the search needs neither random starts nor stages of its own."""
    plain_curve = model.family == "aphid" and bool(model.curve) and not model.form
    return plain_curve and not (criterion.has_corner or criterion.fits_dispersion or settings.start)


def search_together(problems: Sequence[Problem], settings: FitSettings) -> list[Optimum | None]:
    """The optimum of each of `problems`, which share a model and `settings`; None for one that needs `search`."""
    found: list[Optimum | None] = [None] * len(problems)
    if problems and can_stack(problems[0].model, problems[0].criterion, settings):
        for rows in alike(one.shape for one in problems):
            if len(problems[rows[0]].seen) <= MOST_SAMPLED:
                for i, optimum in zip(rows, _search([problems[i] for i in rows], settings), strict=True):
                    found[i] = optimum
    return found


def _search(problems: list[Problem], settings: FitSettings) -> list[Optimum | None]:
    stack, count = stacked(problems), len(problems)
    model, fixed, each = stack.model, fixed_values(stack.model, settings), np.arange(count)
    assert model.starts is not None
    time, mean = (np.array([one.observed[0][i] for one in problems]).T for i in range(2))
    guesses = model.starts([(time, mean)], fixed, OUTBREAK_PLAN.starts, _UNUSED_CHANCE)
    lacking = np.isnan(guesses["Nmax"])
    starts = np.empty((*lacking.shape, len(model.names)))
    for column, name in enumerate(model.names):
        starts[:, :, column] = fixed.get(name, guesses[name])
    starts[lacking] = np.nan
    ends = stack.descend(starts.reshape(-1, len(model.names)), ROUGH)
    for kept, precision in ((OUTBREAK_PLAN.kept, QUICK), (1, FINE)):
        best = np.argsort(ends.objective.reshape(-1, count), axis=0, kind="stable")[:kept]
        ends = stack.descend(ends.points[(best * count + each).ravel()], precision)
    fitted, slopes = stack.linearise(ends.points)
    near = may_be_at_limit(stack, ends.points, slopes, stack.losses(fitted)[1], ends.objective)
    rows = zip(
        problems,
        ends.points,
        near.tolist(),
        ends.converged.tolist(),
        np.isfinite(ends.objective).tolist(),
        strict=True,
    )
    return [
        Optimum(snapped_to_limits(problem, point) if is_near else point, converged) if started else None
        for problem, point, is_near, converged, started in rows
    ]
