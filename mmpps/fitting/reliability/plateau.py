"""Whether counts level off, as a growth curve does. The constants are judgements; benchmarks/flags.py checks them."""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc

from mmpps.fitting.observed import Course
from mmpps.fitting.peaks import bends, log_counts, rising_misfits, unimodal_misfit
from mmpps.fitting.problem import Problem, mean_by_time
from mmpps.fitting.result import SIGNIFICANCE, Caution, Fit
from mmpps.words import number, tr

# A curve must have reached the first share of its plateau. Its rise begins at the second share of its range.
_LEAST_OF_PLATEAU, _RISE_BEGINS = 0.7, 0.1
# The counts have fallen if the last two are under this share of the highest, and a curve that may fall fits their
# logarithms better than one that may not, by this many variances.
_FALLEN_SHARE, _LEAST_FALL_GAIN = 0.85, 12
# The most variance of those logarithms that is put down to scatter: that of 40%. More is the course's own bending.
_MOST_VARIANCE = 0.16


def plateau_cautions(fit: Fit, problem: Problem) -> Iterator[Caution]:
    """`falls` or `no-plateau`, for the fit of a growth curve. The second is not given if the plateau is fixed."""
    assert fit.residuals is not None
    course, plateau = Course.of(fit.series.prey), fit.model.plateau
    if _has_fallen(course):
        text = tr(
            "The counts reach {high} ({when}) and then fall to {last}. This curve cannot fall, so its plateau is "
            "no level that they keep.",
            high=number(course.highest),
            when=fit.series.axis.say(course.highest_time),
            last=number(float(course.mean[-1])),
        )
        yield Caution("falls", text)
    elif fit.parameters[plateau].note == "fixed":
        return
    elif fit.residuals.fitted.max() < _LEAST_OF_PLATEAU * fit.values[plateau]:
        yield Caution("no-plateau", tr("The counts have not begun to level off, so the plateau is a guess."))
    elif _rises_in_a_line(fit, problem):
        yield Caution("no-plateau", tr("No plateau is seen: a straight line fits the rise about as well."))


def _has_fallen(course: Course) -> bool:
    mean = course.mean.tolist()
    if len(mean) < 3 or max(mean[-2:]) >= _FALLEN_SHARE * course.highest:
        return False
    z = log_counts(mean)
    variance = min(float(np.mean(np.square(bends(z)))) / 6, _MOST_VARIANCE)
    return rising_misfits(z)[-1] - unimodal_misfit(z) > _LEAST_FALL_GAIN * variance


def _rises_in_a_line(fit: Fit, problem: Problem) -> bool:
    """Whether an F test on the visits' means cannot tell the curve from a straight line, once the rise has begun.

    The lag is left out, since it bends the counts without levelling them off.
    """
    assert fit.residuals is not None
    time, seen = problem.observed[0]
    fitted = mean_by_time(fit.residuals.time, fit.residuals.fitted)[1]
    if (spare := len(time) - len(fit.free)) < 1:
        return False
    begun = fitted >= fitted.min() + _RISE_BEGINS * np.ptp(fitted)
    rise = slice(max(int(begun.argmax()) - 1, 0), None)
    x, y, misses = time[rise] - time[rise].mean(), seen[rise] - seen[rise].mean(), (seen - fitted) ** 2
    gain = y @ y - (x @ y) ** 2 / (x @ x) - misses[rise].sum()
    return bool(gain <= 0 or fdtrc(1, spare, gain / misses.mean() * spare / len(time)) > SIGNIFICANCE)
