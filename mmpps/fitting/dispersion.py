"""The likelihood of raw counts, and how much they clump."""

from dataclasses import replace

import numpy as np
from scipy.special import betaln, gammaln, xlogy

from mmpps.arrays import Floats
from mmpps.fitting.criteria import NEGATIVE_BINOMIAL
from mmpps.fitting.problem import Problem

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
    from scipy.optimize import minimize_scalar  # slow to import, and only this criterion needs it

    mean = np.maximum(mean, 1e-290)

    def misfit(log_k: float) -> float:
        k = float(np.exp(log_k))
        total = clumped_likelihood(count, mean, k)
        if slopes is not None:
            weighted = slopes / np.sqrt(mean * (1 + mean / k))[:, None]
            total += np.linalg.slogdet(weighted.T @ weighted)[1]
        return total if np.isfinite(total) else 1e300

    found = minimize_scalar(misfit, bounds=(np.log(LEAST_K), np.log(MOST_K)), method="bounded")
    return MOST_K if misfit(np.log(MOST_K)) <= found.fun + 1e-6 else float(np.exp(found.x))


def with_dispersion(problem: Problem, point: Floats) -> Problem:
    """Under `negative-binomial`, the problem with the k that suits the curve at `point`."""
    if problem.criterion.loss != NEGATIVE_BINOMIAL:
        return problem
    k = best_k(problem.seen * problem.weight, problem.linearise(point)[0] * problem.weight)
    return replace(problem, extra=np.full(len(problem.seen), k))
