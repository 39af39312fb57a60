"""Orders the leading plans by how they do under other values, and other models, that the counts allow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.control.measured import with_drawn_kills
from mmpps.control.rivals import MATERIAL_DIFFERENCE
from mmpps.control.rules import Plan
from mmpps.control.search import Planner
from mmpps.control.system import System, drawn_systems
from mmpps.models.declaration import Model

# These are judgements. The draws' seed is not the assessment's, so that the ranges reported for a plan are not
# those that it was chosen on.
_DRAWS, _SEED = 24, 1
# Plans within this share of the untreated figure are as good as each other, and the simplest is taken.
_AS_GOOD = 0.02
# A rival's plan is told of if ours loses over this share of its benefit.
_BENEFIT_LOST = 0.5


@dataclass(frozen=True)
class RivalPlan:
    """A model that fits as well, under which the plan has less than half the benefit of `actions`."""

    model: Model
    actions: Plan


def by_robustness(planner: Planner, plans: Sequence[Plan], rivals: Sequence[System]) -> list[Plan]:
    """`plans`, the best first, by their mean figure as a share of the untreated one.

    The draws of the fit and of measured kills together weigh as much as each of the `rivals`. Among plans that are
    as good, the one with fewer dates to keep leads, then that with less effort, then that which spares the enemies.
    """
    system, usual = planner.a.system, planner.score(()).figure
    own = [system, *drawn_systems(system, _DRAWS, _SEED)]
    if len(own) == 1 and any(action.is_measured for plan in plans for action in plan):
        own *= _DRAWS

    def shares(one: System, tried: Sequence[Plan]) -> list[float] | None:
        # A draw with next to no outbreak must not outweigh the rest.
        row = planner.figures(one, tried)
        return row and [figure / (max(row[0], usual) or 1.0) for figure in row[1:]]

    drawn = (
        shares(one, [with_drawn_kills(plan, k, len(own)) for plan in plans]) for k, one in enumerate(own)
    )
    others = (shares(rival, plans) for rival in rivals)
    means = np.mean([np.mean(list(filter(None, drawn)), axis=0), *filter(None, others)], axis=0)

    def order(k: int) -> tuple[float, ...]:
        if means[k] > means.min() + _AS_GOOD:
            return (1, means[k])
        dates = sum(action.at is not None for action in plans[k][1:])
        harms = system.has_enemy and any(action.harms_predator for action in plans[k])
        return 0, dates, planner.score(plans[k]).effort, harms, means[k]

    return [plans[k] for k in sorted(range(len(plans)), key=order)]


def rival_plans(
    planner: Planner, chosen: Plan, plans: Sequence[Plan], rivals: Sequence[System]
) -> tuple[RivalPlan, ...]:
    """Each of the `rivals` under which no treatment, or one of `plans`, does clearly better than the `chosen`."""
    found, options = [], [(), chosen, *plans]
    for rival in rivals:
        if figures := planner.figures(rival, options[1:]):
            nothing, ours, best = figures[0], figures[1], min(figures)
            if ours - best > max(_BENEFIT_LOST * (nothing - best), MATERIAL_DIFFERENCE * nothing):
                found.append(RivalPlan(rival.model, options[figures.index(best)]))
    return tuple(found)
