"""Least squares on logarithms."""

import math
from collections.abc import Iterator

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Counts
from mmpps.fitting.criteria.base import Criterion, LossTerms, Note, Observations, Sampler, Scatter
from mmpps.words import mark, number, tr


def _offset_for(values: Floats) -> float:
    return 0.0 if values.all() else float(values[values > 0].min() / 2)


class LogLeastSquares(Criterion):
    """Σ weight·(ln(seen + offset) − ln(fitted + offset))².

    The loss parameter is the log offset: half of a species' least count above 0 if it has zeros, else 0.
    """

    id = "log"
    name = mark("Least squares on logarithms")
    summary = mark("For counts whose error grows in step with their size.")
    objective = mark("Sum of squares of logarithms")
    allows_negative = False
    sum_of_squares = True
    scatter_in_proportion = True

    def notes(self, counts: Counts, values: Floats) -> Iterator[Note]:
        if not values.all():
            text = tr(
                "“{name}” has zeros, so {offset} (half its least count) was added before taking logarithms.",
                name=counts.name,
                offset=number(_offset_for(values)),
            )
            yield "offset", text

    def prepare(self, seen: Floats, weight: Floats, times: int) -> tuple[Floats, Floats]:
        return weight, np.full(len(seen), _offset_for(seen))

    @staticmethod
    def loss(seen: float, fitted: float, weight: float, log_offset: float, /) -> LossTerms:
        level = fitted + log_offset
        miss = math.log((seen + log_offset) / level)
        return weight * miss * miss, weight * miss / level, weight / level / level

    def log_offset(self, data: Observations) -> float | None:
        return float(data.loss_parameter.max()) or None

    def working_residuals(
        self, data: Observations, fitted: Floats, residual: Floats, information: Floats, unit: float
    ) -> tuple[Floats, Floats]:
        return np.sqrt(information / unit), residual / math.sqrt(unit)

    def curvature_terms(
        self, data: Observations, fitted: Floats, first: Floats, second: Floats, scatter: Scatter
    ) -> tuple[Floats, Floats, Floats]:
        """By the chain rule, (ln f)″ = (f″ − f′f′ᵀ/f)/f; the information supplies the last division."""
        log_offset = data.loss_parameter
        second = second - first[:, :, None] * (first / (fitted + log_offset)[:, None])[:, None, :]
        return super().curvature_terms(data, fitted, first, second, scatter)

    def sample(
        self, data: Observations, fitted: Floats, residual: Floats, scatter: Scatter, sampler: Sampler
    ) -> Floats:
        log_offset = data.loss_parameter
        return (fitted + log_offset) * np.exp(sampler.errors(residual) / np.sqrt(data.weight)) - log_offset
