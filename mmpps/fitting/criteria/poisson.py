"""Poisson counts, with quasi-Poisson intervals where they are overdispersed."""

import math

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.criteria.base import LossTerms, Observations, Scatter, ScatterEstimate, t_multiplier
from mmpps.fitting.criteria.counts import MOST_K, TINY_MEAN, CountCriterion, expected_counts
from mmpps.words import mark, number, tr

# The level at which Pearson's χ² shows overdispersion. It is strict, by judgement, so that true Poisson counts
# seldom get the warning.
_OVERDISPERSION_LEVEL = 0.01


class Poisson(CountCriterion):
    """The deviance, 2·Σ (y·ln(y/μ) − y + μ), of y insects where μ are expected.

    The dispersion is Pearson's χ² per degree of freedom.
    """

    id = "poisson"
    name = mark("Poisson counts")
    summary = mark("For raw counts of insects that are scattered at random.")
    objective = mark("Deviance")
    dispersion_name = mark("Dispersion")
    dispersion_meaning = mark("Near 1 if the insects are scattered at random.")
    scale_parameters = 0

    @staticmethod
    def loss(seen: float, fitted: float, effort: float, unused: float, /) -> LossTerms:
        if fitted < 0:
            return math.inf, 0.0, 0.0
        count, mean = effort * seen, effort * fitted + TINY_MEAN
        deviance = 2 * ((count * math.log(count / mean) if count > 0 else 0.0) - count + mean)
        return max(deviance, 0.0), effort * (count - mean) / mean, effort * effort / mean

    def minus_twice_log_likelihood(self, data: Observations, fitted: Floats, objective: float) -> float:
        from scipy.special import gammaln, xlogy

        count, mean = data.seen * data.weight, expected_counts(data, fitted)
        return float(-2 * np.sum(xlogy(count, mean) - mean - gammaln(count + 1)))

    def estimate_scatter(
        self, data: Observations, fitted: Floats, slopes: Floats, residual: Floats, information: Floats
    ) -> ScatterEstimate:
        """A variance of 1 and the normal multiplier; but for overdispersed counts, the dispersion and t."""
        from scipy.special import chdtrc, ndtri

        dof = len(fitted) - slopes.shape[1]
        pearson = float(information @ (data.seen - fitted) ** 2)
        ratio = pearson / dof
        if chdtrc(dof, pearson) > _OVERDISPERSION_LEVEL:
            return ScatterEstimate(Scatter(1.0, float(ndtri(0.975)), ratio), information)
        text = tr(
            "The counts vary {ratio} times as much as Poisson counts do, so the intervals have been "
            "widened to match. The negative binomial criterion may suit them better.",
            ratio=number(ratio, 2),
        )
        return ScatterEstimate(
            Scatter(ratio, t_multiplier(dof), ratio), information, (("overdispersed", text),)
        )

    def variance_is_known(self, variance: float) -> bool:
        return variance == 1

    def equivalent_k(self, mean: Floats, dispersion: float | None) -> Floats:
        return mean / max((dispersion or 1) - 1, 1 / MOST_K)

    def mixing_shape(self, data: Observations, mean: Floats, scatter: Scatter) -> Floats | None:
        return mean / (scatter.variance - 1) if scatter.variance > 1 else None
