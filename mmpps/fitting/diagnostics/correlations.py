"""The correlations between a fit's estimates."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mmpps.arrays import Flags, Floats
from mmpps.fitting.result import Fit

# Beyond this the data barely tell two estimates apart; a judgement.
_TIED = 0.99


@dataclass(frozen=True, eq=False)
class Correlations:
    """`matrix` is in the order of `fit.free`, and `tied` marks its entries that are near 1 or −1.

    `strongest` indexes the pair that is most correlated; None with one estimate.
    """

    matrix: Floats
    tied: Flags
    strongest: tuple[int, int] | None


def correlations(fit: Fit) -> Correlations | None:
    """None if the fit does not determine its estimates."""
    if fit.covariance is None or not fit.free or not np.diag(fit.covariance).all():
        return None
    errors = np.sqrt(np.diag(fit.covariance))
    matrix = np.asarray(np.clip(fit.covariance / errors / errors[:, None], -1, 1))
    strongest = max(combinations(range(len(errors)), 2), key=lambda pair: abs(matrix[pair]), default=None)
    return Correlations(matrix, np.abs(matrix) > _TIED, strongest)
