"""Whether counts level off, as a growth curve does. The constants are judgements; benchmarks/flags.py checks them."""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc

from mmpps.arrays import Floats
from mmpps.fitting.bands import curve
from mmpps.fitting.observed import Course
from mmpps.fitting.peaks import bends, log_counts, rising_misfits, unimodal_misfit
from mmpps.fitting.problem import Problem, mean_by_time
from mmpps.fitting.ranges.visits import Visits, visit_curve, visits_of
from mmpps.fitting.result import SIGNIFICANCE, Caution, Fit
from mmpps.words import number, tr

# A curve must have reached the first share of its plateau. Its rise begins at the second share of its range.
_LEAST_OF_PLATEAU, _RISE_BEGINS = 0.7, 0.1
# The counts have fallen if the last two are under this share of the highest, and a curve that may fall fits their
# logarithms better than one that may not, by this many variances.
_FALLEN_SHARE, _LEAST_FALL_GAIN = 0.85, 12
# The most variance of those logarithms that is put down to scatter: that of 40%. More is the course's own bending.
_MOST_VARIANCE = 0.16
# So many visits over this share of the plateau show it, even where scatter hides the bend from an F test.
_LEVEL_VISITS, _LEVEL_SHARE = 4, 0.8
# The curve's −2 ln L must be under every line's by this. At 4, a fifth fewer true plateaus of noisy plant counts pass,
# for two fewer lines in a hundred.
_CLEAR_GAIN = 3.0
# With an offset of this many times the highest mean, scatter is the same at every count.
_EVEN_SCATTER = 1e6
# The line's lag is tried at these shares of the sampled period, each with this many rounds of reweighting.
_LAGS, _REWEIGHTINGS = np.linspace(0, 0.7, 36), 5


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
    elif (_rises_in_a_line(fit, problem) and not _stays_level(fit)) or not _beats_lines(fit):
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


def _stays_level(fit: Fit) -> bool:
    """Whether several visits lie on the plateau of the curve through the visits' means.

    Scatter that grows with the count is greatest there, and hides the bend from a test that weighs all counts alike.
    """
    if (found := fit.visit_fit) is None:
        return False
    plateau = found.centre[found.model.names.index(fit.model.plateau)]
    level = visit_curve(fit, visits_of(fit.series, 1).times)[0]
    return bool(np.count_nonzero(level > _LEVEL_SHARE * plateau) >= _LEVEL_VISITS)


def _beats_lines(fit: Fit) -> bool:
    """Whether the curve is clearly likelier than any straight line after a lag.

    Each side takes the scatter that suits it better: even, or growing with the count. The gain is scaled by the share
    of the visits that the curve leaves to spare.
    """
    visits, found = visits_of(fit.series, 1), fit.visit_fit
    if found is None or (spare := len(visits.mean) - len(fit.free)) < 1:
        return True
    offsets = _EVEN_SCATTER * float(visits.mean.max()), float(found.offset[0])
    curves = curve(fit, visits.times), visit_curve(fit, visits.times)
    own = np.nanmin([_misfit(visits, *pair) for pair in zip(curves, offsets, strict=True)])
    lines = min(_misfit(visits, _lagged_lines(visits, offset), offset) for offset in offsets)
    return bool((lines - own) * spare / len(visits.mean) > _CLEAR_GAIN)


def _misfit(visits: Visits, curves: Floats, offset: float) -> float:
    """The least −2 ln L of the rows of `curves`, for normal errors in proportion to the curve plus `offset`."""
    variance = (curves + offset) ** 2 / visits.weight
    squares = ((visits.mean - curves) ** 2 / variance).sum(axis=1)
    return float(np.min(len(visits.mean) * np.log(squares) + np.log(variance).sum(axis=1)))


def _lagged_lines(visits: Visits, offset: float) -> Floats:
    """As [lag, visit]: the line of least deviance that is level until each of `_LAGS`, and then straight."""
    elapsed = (visits.times - visits.times[0]) / np.ptp(visits.times)
    x = np.maximum(elapsed - _LAGS[:, None], 0)
    lines = np.broadcast_to(visits.mean, x.shape)
    for _ in range(_REWEIGHTINGS):
        weight = visits.weight / (lines + offset) ** 2
        weight /= weight.sum(axis=1, keepdims=True)
        centred = x - (weight * x).sum(axis=1, keepdims=True)
        slope = (weight * centred) @ visits.mean / (weight * centred**2).sum(axis=1)
        lines = np.maximum((weight @ visits.mean)[:, None] + slope[:, None] * centred, visits.mean.min())
    return lines
