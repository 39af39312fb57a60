"""Weighted least squares."""

from mmpps.fitting.criteria.base import Criterion, LossTerms
from mmpps.words import mark


class LeastSquares(Criterion):
    """Σ weight·(seen − fitted)²."""

    id = "least-squares"
    name = mark("Least squares")
    summary = mark("Every miss counts alike, unless the data have weights. The papers' usual method.")
    objective = mark("Sum of squares")
    sum_of_squares = True
    scatter_grows = False

    @staticmethod
    def loss(seen: float, fitted: float, weight: float, unused: float, /) -> LossTerms:
        miss = seen - fitted
        return weight * miss * miss, weight * miss, weight
