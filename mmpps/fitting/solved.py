"""Problems at their optima, with all that is computed for many of them at once, in arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.problem import Problem, stacked
from mmpps.fitting.ranges.derived import Ranges, ranges
from mmpps.fitting.search import Optimum
from mmpps.fitting.stack import Stack, alike
from mmpps.fitting.trajectory import derived_values


class Solved(NamedTuple):
    """`problems` of one shape, which all have the parameters `pinned` at a limit, and their `places` among the rest.

    In `stack` those parameters are held. Each array has a row for each problem: its optimum among the `points`, the
    results of `Stack.linearise`, and those of `derived_values`.
    """

    places: list[int]
    problems: list[Problem]
    stack: Stack
    pinned: list[int]
    points: Floats
    converged: list[bool]
    fitted: Floats
    slopes: Floats
    derived: Floats
    gradients: Floats
    ranges: Ranges


def solved(problems: Sequence[Problem], optima: Sequence[Optimum], places: Sequence[int]) -> list[Solved]:
    """`problems`, which share a model and settings, in groups. `places` are any numbers to know them by."""
    if not problems:
        return []
    problems = [one.with_best_dispersion(end.point) for one, end in zip(problems, optima, strict=True)]
    every, first = np.array([end.point for end in optima]), problems[0]
    at_limit = ((every == first.lower) | (every == first.upper))[:, first.free]
    groups = []
    for rows in alike((one.shape, flags.tobytes()) for one, flags in zip(problems, at_limit, strict=True)):
        own, points, pinned = [problems[i] for i in rows], every[rows], first.free[at_limit[rows[0]]].tolist()
        whole = stacked(own)
        inside, derived = whole.without(pinned), derived_values(first.model, points, whole)
        # A parameter at a limit may leave it in the second fit, unless that is a logarithm's 0.
        stuck = [i for i in pinned if first.model.on_logs[i] and (points[:, i] == 0).any()]
        found = ranges(whole.without(stuck), [one.series for one in own], points, *derived)
        converged, known_as = [optima[i].converged for i in rows], [places[i] for i in rows]
        groups.append(
            Solved(
                known_as, own, inside, pinned, points, converged, *inside.linearise(points), *derived, found
            )
        )
    return groups
