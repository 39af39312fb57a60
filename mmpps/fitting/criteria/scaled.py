"""Least squares with the species put on one scale."""

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.criteria.least_squares import LeastSquares
from mmpps.words import mark


class ScaledLeastSquares(LeastSquares):
    """Σ weight·((seen − fitted)/the species' mean count)²."""

    id = "scaled"
    name = mark("Scaled least squares")
    summary = mark("Each species is divided by its mean, so that a scarce enemy matters as much as its pest.")
    objective = mark("Scaled sum of squares")

    def prepare(self, seen: Floats, weight: Floats, times: int) -> tuple[Floats, Floats]:
        return super().prepare(seen, weight / np.abs(seen).mean() ** 2, times)
