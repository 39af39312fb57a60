"""How much the timing of a plan matters."""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.results import Range
from mmpps.control.search import Plan, Planner, Treatment
from mmpps.words import tr

# Enough for a curve to look smooth. A judgement.
_CURVE_POINTS = 100
# The window holds the days that lose at most this share of the benefit. A judgement; the report says "90%".
_WINDOW_LOSS = 0.1


@dataclass(frozen=True, eq=False)
class TimingCurve:
    """The goal's objective if one treatment is made on each of `days`; NaN where that plan is refused."""

    label: str
    days: Floats
    objectives: Floats


def _moved(plan: Plan, day: int) -> Plan:
    return tuple(sorted((plan[0]._replace(day=day), *plan[1:])))


def timing_curves(planner: Planner, plan: Plan) -> tuple[TimingCurve, ...]:
    """Each of the planner's presets used once; and, where `plan` is more than that, its first treatment moved."""
    days = sorted({*planner.spaced(_CURVE_POINTS), *(treatment.day for treatment in plan)})
    curves: list[tuple[str, list[Plan]]] = [
        (tr("{name}, once", name=preset.name), [(Treatment(day, index, 1.0),) for day in days])
        for index, preset in enumerate(planner.presets)
    ]
    if len(plan) > 1 or (plan and plan[0].size != 1):
        curves.append((tr("Best plan, first treatment moved"), [_moved(plan, day) for day in days]))
    timings = []
    for label, plans in curves:
        objectives = np.array([planner.score(trial)[0] for trial in plans])
        timings.append(
            TimingCurve(
                label, np.array(planner.days)[days], np.where(objectives < np.inf, objectives, np.nan)
            )
        )
    return tuple(timings)


def first_treatment_window(planner: Planner, plan: Plan) -> Range | None:
    """The first and last time to which the first treatment of `plan` can be moved and keep 90% of the benefit.

    The benefit is the fall in the objective from no treatment. An objective of 0 must stay 0.
    """
    if not plan:
        return None
    objective = planner.score(plan)[0]
    limit = objective and objective + _WINDOW_LOSS * (planner.score(())[0] - objective)
    ends = []
    for step in (-1, 1):
        day = plan[0].day
        while planner.score(_moved(plan, day + step))[0] <= limit:
            day += step
        ends.append(planner.days[day])
    return ends[0], ends[1]
