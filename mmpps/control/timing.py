"""How much the timing of a plan matters."""

from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.presets import dated
from mmpps.control.results import Range
from mmpps.control.rules import Plan
from mmpps.control.search import Planner
from mmpps.words import tr

# Enough for a curve to look smooth. A judgement.
_CURVE_POINTS = 100
# The window holds the days that lose at most this share of the benefit. A judgement; the report says "90%".
_WINDOW_LOSS = 0.1


@dataclass(frozen=True, eq=False)
class TimingCurve:
    """The goal's figure if one treatment is made on each of `days`; NaN where that plan is refused."""

    label: str
    days: Floats
    objectives: Floats


def _moved(made: Plan, day: float) -> Plan:
    return (replace(made[0], at=day), *made[1:])


def timing_curves(planner: Planner, plan: Plan) -> tuple[TimingCurve, ...]:
    """Each of the planner's presets used once; and, where `plan` is more than that, its first treatment moved."""
    made = planner.trial(plan).made
    days = sorted({*planner.spaced(_CURVE_POINTS), *(action.at or 0.0 for action in made[:1])})
    curves: list[tuple[str, list[Plan]]] = [
        (tr("{name}, once", name=preset.name), [(dated(preset, day),) for day in days])
        for preset in planner.presets
    ]
    if made and not any(made in plans for _, plans in curves):
        curves.append((tr("Best plan, first treatment moved"), [_moved(made, day) for day in days]))
    timings = []
    for label, plans in curves:
        figures = np.array([planner.score(trial).figure for trial in plans])
        timings.append(TimingCurve(label, np.array(days), np.where(figures < np.inf, figures, np.nan)))
    return tuple(timings)


def first_treatment_window(planner: Planner, plan: Plan) -> Range | None:
    """The first and last time to which the first treatment of `plan` can be moved and keep 90% of the benefit.

    The benefit is the fall in the goal's figure from no treatment. A pest that stays under must still do so.
    """
    score, made = planner.trial(plan)
    if not made:
        return None
    first = made[0].at or 0.0
    limit = score.figure + _WINDOW_LOSS * max(planner.score(()).figure - score.figure, 0)

    def serves(day: float) -> bool:
        moved = planner.score(_moved(made, day))
        return moved.figure <= limit and moved.exceeds <= score.exceeds

    days = planner.spaced(_CURVE_POINTS)
    earlier = takewhile(serves, (day for day in reversed(days) if day < first))
    later = takewhile(serves, (day for day in days if day > first))
    return min(earlier, default=first), max(later, default=first)
