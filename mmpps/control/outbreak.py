"""One whole untreated outbreak, which turns a loss that is known at a peak into a loss per pest-day."""

from contextlib import suppress

import numpy as np

from mmpps.control.simulate import simulate
from mmpps.control.system import System
from mmpps.control.trajectory import Trajectory, local_maxima
from mmpps.errors import InputError

# These are judgements. The outbreak is sought in runs this many times as long as the counts or the period.
_RUNS = (2, 8, 32)
# A hump with no trough ends this many times as long after its peak as it takes to halve. That leaves out under
# 1/10,000 of the aphid model's hump, and bounds a tail that immigration keeps up for ever.
_HALVINGS = 6
# An outbreak is already under way at the start if the pest is then above its next trough, and over this share of
# its peak.
_UNDER_WAY = 0.05


def outbreak_width(system: System, until: float) -> float:
    """The pest-days of the first whole untreated outbreak, divided by its peak: a length of time.

    It runs from trough to trough, or over the whole hump, wherever the period ends (`until`). A pest that never
    falls again has no such outbreak: its counts' span is taken instead or, with typed values, the period.
    """
    length, width = max(system.end, until) - system.start, None
    with suppress(InputError):
        for times in _RUNS:
            outbreaks = _outbreaks(simulate(system, (), system.start + times * length))
            if whole := [width for width, under_way in outbreaks if not under_way]:
                return whole[0]
            width = outbreaks[0][0] if outbreaks else width
    if width is not None:
        return width
    course = simulate(system, (), system.end if system.fit else until)
    return float(course.pest_days[-1] / course.prey.max()) if course.prey.max() > 0 else 0.0


def _outbreaks(course: Trajectory) -> list[tuple[float, bool]]:
    """The width of each outbreak that ends within `course`, and whether it was under way at the start."""
    times, prey, found = course.times, course.prey, []
    troughs = local_maxima(-prey)
    troughs = troughs[troughs < len(prey) - 1]
    for top in local_maxima(prey):
        halved = times[(times > times[top]) & (prey <= prey[top] / 2)]
        ends = [*times[troughs[troughs > top]][:1], *(times[top] + _HALVINGS * (halved[:1] - times[top]))]
        # Smaller bumps than this are the integrator's error in a hump's tail.
        if prey[top] <= _UNDER_WAY * prey[: top + 1].max() or not ends or (end := min(ends)) > times[-1]:
            continue
        first = max(troughs[troughs < top], default=0)
        area = np.interp(end, times, course.pest_days) - course.pest_days[first]
        under_way = first == 0 and prey[0] > max(_UNDER_WAY * prey[top], np.interp(end, times, prey))
        found.append((float(area / prey[top]), bool(under_way)))
    return found
