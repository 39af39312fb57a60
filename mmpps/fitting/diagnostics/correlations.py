"""The correlations between a fit's estimates."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mmpps.arrays import Flags, Floats
from mmpps.fitting.result import Fit

# Beyond this the data barely tell two estimates apart; a judgement.
_TIED = 0.99
_ELLIPSE_POINTS = 121


@dataclass(frozen=True, eq=False)
class Correlations:
    """`matrix` is in the order of `fit.free`, and `tied` marks its entries that are near 1 or −1.

    `strongest` indexes the pair that is most correlated; None with one estimate. The tie is `from_form` if the
    model is a form of another in whose parameters there is none: it then says nothing against the data. `ellipse` is
    that pair's joint contour.
    """

    matrix: Floats
    tied: Flags
    strongest: tuple[int, int] | None
    from_form: bool = False
    ellipse: tuple[Floats, Floats] | None = None


def correlations(fit: Fit) -> Correlations | None:
    """None if the fit does not determine its estimates."""
    if fit.covariance is None or not fit.free or not np.diag(fit.covariance).all():
        return None
    errors = np.sqrt(np.diag(fit.covariance))
    matrix = np.asarray(np.clip(fit.covariance / errors / errors[:, None], -1, 1))
    strongest = max(combinations(range(len(errors)), 2), key=lambda pair: abs(matrix[pair]), default=None)
    base = correlations(fit.base) if fit.base else None
    untied = base is not None and base.strongest is not None and not base.tied[base.strongest]
    ellipse = _joint_ellipse(fit, *strongest) if strongest else None
    return Correlations(matrix, np.abs(matrix) > _TIED, strongest, untied, ellipse)


def _joint_ellipse(fit: Fit, first: int, second: int) -> tuple[Floats, Floats]:
    """The contour of equal misfit round two estimates, if the model were linear, as their values along it.

    `first` and `second` index `fit.free`. The shadow of the contour on each axis is estimate ± t·SE.
    """
    assert fit.covariance is not None
    errors = np.sqrt(np.diag(fit.covariance))[[first, second]]
    lag = np.arccos(np.clip(fit.covariance[first, second] / errors[0] / errors[1], -1, 1))
    angle = np.linspace(0, 2 * np.pi, _ELLIPSE_POINTS)
    return (
        fit.values[fit.free[first]] + fit.critical * errors[0] * np.cos(angle),
        fit.values[fit.free[second]] + fit.critical * errors[1] * np.cos(angle + lag),
    )
