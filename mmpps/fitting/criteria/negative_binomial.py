"""Negative binomial counts, and the estimate of their k."""

import math
from collections.abc import Callable

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.criteria.base import LossTerms, Observations, Scatter, ScatterEstimate, t_multiplier
from mmpps.fitting.criteria.counts import LEAST_K, MOST_K, TINY_MEAN, CountCriterion, expected_counts
from mmpps.words import mark

# The k of the search, until there is a curve to estimate it from: moderate clumping, by judgement.
_STARTING_K = 2.0
# A k must lower −2 ln L by more than this, which allows for rounding, to be preferred to the Poisson's.
_TIE = 1e-6
# Golden sections narrow ln k to this width, and parabolas through points this far apart end the search. Judgements.
_BRACKET, _PARABOLA_STEP = 0.1, 1e-3
# The multiplier's degrees of freedom are at least this share of n − p; a judgement. docs/statistics.md has the
# coverage that results.
_LEAST_DOF_SHARE = 0.5


class NegativeBinomial(CountCriterion):
    """−2 log-likelihood of counts whose variance is mean + mean²/k.

    The loss parameter and the dispersion are k. Descents minimise the deviance at a given k, and k is
    estimated between them.
    """

    id = "negative-binomial"
    name = mark("Negative binomial counts")
    summary = mark("For raw counts of insects that clump, as aphids do.")
    objective = mark("−2 log-likelihood")
    dispersion_name = mark("Clumping, k")
    dispersion_meaning = mark("The smaller it is, the more the insects clump.")
    scatter_in_proportion = True
    fits_dispersion = True

    def prepare(self, seen: Floats, weight: Floats, times: int) -> tuple[Floats, Floats]:
        return weight, np.full(len(seen), _STARTING_K)

    @staticmethod
    def loss(seen: float, fitted: float, effort: float, nb_k: float, /) -> LossTerms:
        if fitted < 0:
            return math.inf, 0.0, 0.0
        count, mean = effort * seen, effort * fitted + TINY_MEAN
        log_ratio = count * math.log(count / mean) if count > 0 else 0.0
        deviance = 2 * (log_ratio - (count + nb_k) * math.log1p((count - mean) / (mean + nb_k)))
        variance = mean * (1 + mean / nb_k)
        return max(deviance, 0.0), effort * (count - mean) / variance, effort * effort / variance

    def reported_objective(self, data: Observations, fitted: Floats, minimised: float) -> float:
        """The likelihood, because deviances at different k cannot be compared."""
        nb_k = data.loss_parameter[0]
        return _minus_twice_log_likelihood(data.seen * data.weight, expected_counts(data, fitted))(nb_k)

    def minus_twice_log_likelihood(self, data: Observations, fitted: Floats, objective: float) -> float:
        return objective

    def best_dispersion(self, data: Observations, fitted: Floats) -> float:
        return _best_k(data.seen * data.weight, expected_counts(data, fitted))

    def estimate_scatter(
        self, data: Observations, fitted: Floats, slopes: Floats, residual: Floats, information: Floats
    ) -> ScatterEstimate:
        """With k adjusted for the fitted parameters, and t on the degrees of freedom that k has."""
        mean = expected_counts(data, fitted)
        k = _best_k(data.seen * data.weight, mean, slopes * data.weight[:, None])
        critical = t_multiplier(_effective_dof(mean, k, len(fitted) - slopes.shape[1]))
        return ScatterEstimate(Scatter(1.0, critical, k), data.weight**2 / (mean * (1 + mean / k)))

    def clumping(self, mean: Floats, scatter: Scatter) -> Floats:
        return mean / (scatter.dispersion or np.inf)

    def equivalent_k(self, mean: Floats, dispersion: float | None) -> Floats:
        return np.full(len(mean), dispersion or MOST_K)

    def mixing_shape(self, data: Observations, mean: Floats, scatter: Scatter) -> Floats:
        return data.loss_parameter


def _minus_twice_log_likelihood(count: Floats, mean: Floats) -> Callable[[float], float]:
    """As a function of k."""
    from scipy.special import betaln, xlogy

    def at(k: float) -> float:
        log_coefficient = -betaln(k, count + 1) - np.log(k + count)
        return float(-2 * np.sum(log_coefficient + xlogy(count, mean / (mean + k)) - k * np.log1p(mean / k)))

    return at


def _best_k(count: Floats, mean: Floats, slopes: Floats | None = None) -> float:
    """The k of greatest likelihood.

    With the `slopes` of the mean by the fitted parameters, the likelihood is Cox & Reid's adjusted one, which
    allows for their having been fitted, as n − p does for a variance.
    """
    unadjusted = _minus_twice_log_likelihood(count, mean)

    def objective(log_k: float) -> float:
        k = float(np.exp(log_k))
        total = unadjusted(k)
        if slopes is not None:
            weighted = slopes / np.sqrt(mean * (1 + mean / k))[:, None]
            total += np.linalg.slogdet(weighted.T @ weighted)[1]
        return total if np.isfinite(total) else 1e300

    log_k, least = _minimise_scalar(objective, math.log(LEAST_K), math.log(MOST_K))
    return MOST_K if objective(math.log(MOST_K)) <= least + _TIE else math.exp(log_k)


def _minimise_scalar(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Where `function` is least, and its value there, by golden sections and then parabolas.

    scipy.optimize would add 35 MB to the bundle.
    """
    short = (3 - math.sqrt(5)) / 2
    best = low + short * (high - low)
    least = function(best)
    while abs(high - low) > _BRACKET:
        trial = best + short * (high - best)
        if (value := function(trial)) < least:
            low, best, least = best, trial, value
        else:
            low, high = trial, low
    low, high, step = min(low, high), max(low, high), _PARABOLA_STEP
    for _ in range(2):
        below, above = function(best - step), function(best + step)
        if (curvature := below - 2 * least + above) > 0:
            best = min(max(best - step * (above - below) / (2 * curvature), low), high)
            least = function(best)
    return best, least


def _effective_dof(mean: Floats, k: float, dof: int) -> float:
    """The degrees of freedom of a variance that rests on k, after Satterthwaite; at most `dof`.

    A count informs k by the square of the share of its variance that clumping makes, so small ones barely do.
    """
    if k >= MOST_K:
        return dof
    share = mean / (mean + k)
    typical = float(share @ share / share.sum())
    return float(np.clip(dof * np.mean(share**2) / (typical * share.max()), _LEAST_DOF_SHARE * dof, dof))
