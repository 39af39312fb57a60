"""Says when the lopsided outbreak curve fits clearly better than a symmetric one."""

import math
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.problem import Problem
from mmpps.fitting.result import Caution, Fit
from mmpps.fitting.stack import QUICK
from mmpps.models.builtin.aphid import LOPSIDED
from mmpps.models.catalogue import title
from mmpps.models.lopsided import has_own_fall
from mmpps.words import number, tr

# A fall and a rise whose speeds are within this factor are not worth a word, however sure. A judgement.
_NOTABLE_RATIO = 1.3
# The 95% point of χ² on one degree of freedom.
_CLEAR_GAIN = 3.84
# A loss with a corner is rounded over this share of each count.
_SMOOTHING = 0.01


def lopsided_caution(fit: Fit, problem: Problem, ratio: float) -> Caution | None:
    """For `fit`, the solution of `problem`, whose visits show a fall `ratio` times as fast as the rise.

    Freeing the fall must also pass a likelihood-ratio test under the fit's own criterion, which is the one by which
    the user would compare the curves.
    """
    model = fit.model
    symmetric = fit.visit_fit and model.family == "aphid" and model.curve and not has_own_fall(model)
    if not (
        symmetric and abs(math.log(ratio)) > math.log(_NOTABLE_RATIO) and _gain(fit, problem) > _CLEAR_GAIN
    ):
        return None
    fields = {"ratio": number(max(ratio, 1 / ratio), 2), "model": title(LOPSIDED)}
    if ratio > 1:
        shape = tr("The counts fall about {ratio} times as fast as they rose.", **fields)
    else:
        shape = tr("The counts rose about {ratio} times as fast as they fall.", **fields)
    advice = tr(
        "The ranges allow for that, but “{model}” fits clearly better than this symmetric curve.", **fields
    )
    return Caution("lopsided", f"{shape} {advice}", False)


def _gain(fit: Fit, problem: Problem) -> float:
    """The fall in −2 ln L when the fall has its own speed."""
    assert fit.visit_fit is not None and fit.residuals is not None
    freed = replace(
        problem,
        model=fit.visit_fit.model,
        free=np.append(problem.free, len(problem.lower)),
        lower=np.append(problem.lower, 0.0),
        upper=np.append(problem.upper, np.inf),
    )
    point = freed.smoothed(_SMOOTHING).descend(fit.visit_fit.centre, QUICK).points[0]
    before, after = (_misfit(problem, fitted) for fitted in (fit.residuals.fitted, freed.linearise(point)[0]))
    return before - after


def _misfit(problem: Problem, fitted: Floats) -> float:
    criterion = problem.criterion
    objective = criterion.reported_objective(problem, fitted, problem.assess(fitted)[0])
    found = criterion.minus_twice_log_likelihood(problem, fitted, objective)
    return -math.inf if found is None else found
