"""The likelihood of raw counts, and how much they clump."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import betainc, betaln, gammaln, ndtri, xlogy

from mmpps.arrays import Floats
from mmpps.fitting.criteria import NEGATIVE_BINOMIAL
from mmpps.fitting.problem import Problem
from mmpps.fitting.settings import SEED

# At the upper end the counts are Poisson for every purpose.
LEAST_K, MOST_K = 1e-3, 1e7


def poisson_likelihood(count: Floats, mean: Floats) -> float:
    """−2 log-likelihood."""
    return float(-2 * np.sum(xlogy(count, mean) - mean - gammaln(count + 1)))


def clumped_likelihood(count: Floats, mean: Floats, k: float) -> float:
    """−2 log-likelihood of the negative binomial whose variance is mean + mean²/k."""
    ways = -betaln(k, count + 1) - np.log(k + count)
    return float(-2 * np.sum(ways + xlogy(count, mean / (mean + k)) - k * np.log1p(mean / k)))


def best_k(count: Floats, mean: Floats, slopes: Floats | None = None) -> float:
    """The k of greatest likelihood.

    With the `slopes` of the mean by the fitted parameters, the likelihood is Cox & Reid's adjusted one, which
    allows for their having been fitted, as n − p does for a variance.
    """
    mean = np.maximum(mean, 1e-290)

    def misfit(log_k: float) -> float:
        k = float(np.exp(log_k))
        total = clumped_likelihood(count, mean, k)
        if slopes is not None:
            weighted = slopes / np.sqrt(mean * (1 + mean / k))[:, None]
            total += np.linalg.slogdet(weighted.T @ weighted)[1]
        return total if np.isfinite(total) else 1e300

    log_k, least = _least(misfit, math.log(LEAST_K), math.log(MOST_K))
    return MOST_K if misfit(math.log(MOST_K)) <= least + 1e-6 else math.exp(log_k)


def _least(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Where `function` is least, and its value there, by golden sections and then parabolas.

    scipy.optimize would add 35 MB to the bundle.
    """
    short = (3 - math.sqrt(5)) / 2
    best = low + short * (high - low)
    least = function(best)
    while abs(high - low) > 0.1:
        trial = best + short * (high - best)
        if (value := function(trial)) < least:
            low, best, least = best, trial, value
        else:
            low, high = trial, low
    low, high, step = min(low, high), max(low, high), 1e-3
    for _ in range(2):
        below, above = function(best - step), function(best + step)
        if (bend := below - 2 * least + above) > 0:
            best = min(max(best - step * (above - below) / (2 * bend), low), high)
            least = function(best)
    return best, least


def quantile_residuals(problem: Problem, fitted: Floats, dispersion: float | None) -> Floats:
    """Each count's place in its fitted distribution, as a normal score (Dunn & Smyth), drawn within its step.

    Deviance residuals of small counts are never normal, and their signs come in runs, even when the model is
    right. `dispersion` is the negative binomial's k, or the Poisson's ratio of variance to mean.
    """
    count, mean = np.round(problem.seen * problem.weight), np.maximum(fitted * problem.weight, 1e-12)
    if problem.criterion.loss == NEGATIVE_BINOMIAL:
        k = np.full(len(mean), dispersion or MOST_K)
    else:
        k = mean / max((dispersion or 1) - 1, 1 / MOST_K)
    share = k / (k + mean)
    below = np.where(count > 0, betainc(k, np.maximum(count, 1), share), 0)
    place = below + (betainc(k, count + 1, share) - below) * np.random.default_rng(SEED).random(len(count))
    return np.asarray(ndtri(np.clip(place, 1e-15, 1 - 1e-15)))


def with_dispersion(problem: Problem, point: Floats) -> Problem:
    """Under `negative-binomial`, the problem with the k that suits the curve at `point`."""
    if problem.criterion.loss != NEGATIVE_BINOMIAL:
        return problem
    k = best_k(problem.seen * problem.weight, problem.linearise(point)[0] * problem.weight)
    return replace(problem, extra=np.full(len(problem.seen), k))
