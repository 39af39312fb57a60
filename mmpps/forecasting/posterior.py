"""Updates a prior with the season's counts, by sequential Monte Carlo with tempering.

The residuals r = ln(count + c) − ln(N(t) + c) are normal with variance σ² and a correlation matrix C. σ² has a
scaled inverse χ² prior (ν, s²) and is integrated out, which leaves the likelihood
(ν·s² + rᵀC⁻¹r)^(−(ν + n)/2).

The constants are judgements that trade time against Monte Carlo error. A test holds their result to that of
plain importance sampling.
"""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.forecasting import curve
from mmpps.forecasting.correlation import whitener
from mmpps.forecasting.counts import Means
from mmpps.forecasting.noise import Noise
from mmpps.forecasting.prior import Prior

# Each end of a 95% range then has 50 draws beyond it.
DRAWS = 2000
# The last stage takes whatever power of the likelihood is left, so that the time is bounded.
_MOST_STAGES = 60
# Metropolis moves after each resampling, and after the last, whose duplicates would show in the answer.
_MOVES, _LAST_MOVES = 2, 5
# A stage may cut the effective sample size by this factor. Its step shrinks by the second until it does no more.
_MOST_ESS_LOSS, _STEP_SHRINKAGE = 3, 0.7
# A jump is a share, within these limits, of the difference between two draws. Short ones are taken more often,
# and long ones explore.
_JUMP_SHARES = (0.15, 1.0)
# Gives the times a mean even where every count is 0.
_LEAST_WEIGHT = 1e-9


@dataclass(frozen=True, eq=False)
class Posterior:
    """Equally likely rows of (ln Nmax, ln b, tmax), and the scatter of ln(count + c) about the typical one."""

    draws: Floats
    residual_sd: float


def update(prior: Prior, noise: Noise, counts: Means, seed: int) -> Posterior:
    """The posterior of the curve, given the `counts` of one outbreak. `noise` gives c, s, ν and C."""
    rng = np.random.default_rng(seed)
    draws = prior.sample(DRAWS, rng)
    phases = (counts.time - counts.time[0]) * float(np.median(curve.rates(draws)))
    whiten = whitener(phases, noise.correlation, np.ones(len(counts))).T
    observed, prior_sse = np.log(counts.value + noise.offset), noise.dof * noise.sd**2
    weight = (counts.value / (counts.value + noise.offset)) ** 2 + _LEAST_WEIGHT
    pivot = float(weight @ counts.time / weight.sum())

    def sse(curves: Floats) -> Floats:
        white = (observed - np.log(curve.density(curves, counts.time) + noise.offset)) @ whiten
        total: Floats = np.einsum("ij,ij->i", white, white)
        return total

    def log_likelihood(curves: Floats) -> Floats:
        return -(noise.dof + len(counts)) / 2 * np.log(prior_sse + sse(curves))

    log_like, power = log_likelihood(draws), 0.0
    for stage in range(_MOST_STAGES):
        step = 1 - power if stage == _MOST_STAGES - 1 else _tempering_step(log_like, 1 - power)
        done, power = step == 1 - power, power + step
        chosen = _systematic_resample(np.exp(step * (log_like - log_like.max())), rng)
        draws, log_like = draws[chosen], log_like[chosen]
        log_prior = prior.log_density(draws)
        for _ in range(_LAST_MOVES if done else _MOVES):
            trial = _proposal(draws, pivot, rng)
            new_like, new_prior = log_likelihood(trial), prior.log_density(trial)
            taken = -rng.exponential(size=DRAWS) < power * (new_like - log_like) + new_prior - log_prior
            draws[taken], log_like[taken], log_prior[taken] = trial[taken], new_like[taken], new_prior[taken]
        if done:
            break
    return Posterior(draws, float(np.sqrt(np.median(sse(draws)) / len(counts))))


def _tempering_step(log_likelihood: Floats, most: float) -> float:
    """The largest power of the likelihood, up to `most`, that leaves enough of the draws effective."""
    step, relative = most, log_likelihood - log_likelihood.max()
    while True:
        weight = np.exp(step * relative)
        if weight.sum() ** 2 >= len(weight) / _MOST_ESS_LOSS * (weight @ weight):
            return step
        step *= _STEP_SHRINKAGE


def _systematic_resample(weight: Floats, rng: np.random.Generator) -> np.ndarray:
    cumulative = np.cumsum(weight)
    return np.asarray(np.searchsorted(cumulative, (rng.random() + np.arange(DRAWS)) / DRAWS * cumulative[-1]))


def _proposal(draws: Floats, pivot: float, rng: np.random.Generator) -> Floats:
    """A differential-evolution jump from each draw, made in ln N at the time `pivot` in place of ln Nmax.

    The counts fix the density near that time whatever the peak, so this straightens the posterior's ridge.
    """

    def log_shape(curves: Floats) -> Floats:
        return curve.log_shape(curve.rates(curves) * (pivot - curves[:, curve.PEAK_TIME]))

    trial = draws.copy()
    trial[:, curve.LOG_SIZE] += log_shape(draws)
    jump = trial[rng.permutation(DRAWS)] - trial[rng.permutation(DRAWS)]
    trial += jump * rng.uniform(*_JUMP_SHARES, (DRAWS, 1))
    trial[:, curve.LOG_SIZE] -= log_shape(trial)
    return trial
