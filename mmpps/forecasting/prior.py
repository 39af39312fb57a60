"""Prior distributions of a season's curve, (ln Nmax, ln b, tmax).

The constants are judgements. Each trades the width of the ranges against how often they hold, which
benchmarks/backtest.py measures for all of them together.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from mmpps.arrays import Floats
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means

# The prior from history.
# How seasons are taken to differ until the history shows better: the standard deviations of ln Nmax, of ln b,
# and of tmax in units of 1/b.
_DEFAULT_SD = np.array([0.6, 0.2, 1.0])
# With K seasons, those count as this/K more: they rule with one or two seasons and fade with many.
_SHRINKAGE = 6
# The t has K plus the first of these as degrees of freedom, so that it has a variance even with one season,
# and at most the second, so that its tails stay heavier than a normal's.
_EXTRA_DOF, _MOST_DOF = 3, 20
# This share of seasons is taken to be unlike the history, with this many times its spread.
_OUTLIER_SHARE, _OUTLIER_SCALE = 0.05, 3.0
# For a season that has shown itself unlike the history: the factor on the covariance; the multiple of the
# default standard deviation that is added to tmax, which differs above all; and the most degrees of freedom.
_WIDENED_COVARIANCE, _WIDENED_PEAK_TIME, _WIDENED_DOF = 2, 2, 6
# Keeps the logarithm of a density finite.
_TINY = 1e-300

# The vague prior.
# The scales of ln N at the last count, of ln b, and of the phase b(tmax − last) still to go: wide enough that a
# few counts overrule them. The tails are heavy, but draws are clipped at this many scales, against overflow.
_VAGUE_SCALES, _VAGUE_DOF, _VAGUE_CLIP = (2.0, 1.0, 3.0), 4, 30
# The phase still to go is centred where the density is 11% of the peak, and growth still almost exponential.
_VAGUE_PHASE_AHEAD = 3.5
# People count about as often as the pest doubles, so b times the sampling interval is about ln 2.
GROWTH_PER_INTERVAL = 0.7
# More intervals than this mean a close watch, not a faster pest.
_MOST_INTERVALS = 6


class Prior(Protocol):
    """A distribution of rows (ln Nmax, ln b, tmax)."""

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """`count` independent rows."""

    def log_density(self, curves: Floats) -> Floats:
        """The logarithm of the probability density at each row, but for a constant."""


@dataclass(frozen=True, eq=False)
class PredictivePrior:
    """The next of the history's seasons: a multivariate t, mixed with a wider one for a season unlike them.

    `cholesky` is the lower triangular root of its scale matrix, and `dof` its degrees of freedom.
    """

    centre: Floats
    cholesky: Floats
    dof: float

    @cached_property
    def _whitener(self) -> Floats:
        return np.asarray(np.linalg.inv(self.cholesky).T, dtype=float)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        scale = np.where(rng.random(count) < _OUTLIER_SHARE, _OUTLIER_SCALE, 1.0)
        scale /= np.sqrt(rng.chisquare(self.dof, count) / self.dof)
        normal = rng.normal(size=(count, curve.PARAMETERS)) @ self.cholesky.T
        curves: Floats = self.centre + scale[:, None] * normal
        return curves

    def _squared_distance(self, curves: Floats) -> Floats:
        white = (curves - self.centre) @ self._whitener
        squared: Floats = np.einsum("ij,ij->i", white, white)
        return squared

    def log_density(self, curves: Floats) -> Floats:
        scaled, power = self._squared_distance(curves) / self.dof, -(self.dof + curve.PARAMETERS) / 2
        outlier = (
            _OUTLIER_SHARE / _OUTLIER_SCALE**curve.PARAMETERS * (1 + scaled / _OUTLIER_SCALE**2) ** power
        )
        return np.log((1 - _OUTLIER_SHARE) * (1 + scaled) ** power + outlier + _TINY)

    def mahalanobis(self, draws: Floats) -> float:
        """The Mahalanobis distance of the median of `draws` from the centre, in standard deviations."""
        return math.sqrt(self._squared_distance(np.median(draws, axis=0)[None])[0])

    def z_scores(self, draws: Floats) -> Floats:
        """How far the median of `draws` lies from the centre in each parameter, in its standard deviations."""
        scores: Floats = (np.median(draws, axis=0) - self.centre) / np.linalg.norm(self.cholesky, axis=1)
        return scores

    def widened(self) -> "PredictivePrior":
        """The prior for a season that has shown itself unlike the history."""
        added = _DEFAULT_SD * [1, 1, _WIDENED_PEAK_TIME * math.exp(-self.centre[curve.LOG_RATE])]
        covariance = _WIDENED_COVARIANCE * self.cholesky @ self.cholesky.T + np.diag(added**2)
        return PredictivePrior(self.centre, _cholesky(covariance), min(self.dof, _WIDENED_DOF))


def predictive_prior(curves: Floats) -> PredictivePrior:
    """The distribution of one more season, from `curves`: K rows (ln Nmax, ln b, tmax) on one time axis.

    Its scale matrix is (S + w·D)/(K − 1 + w)·(1 + 1/K). S holds the sums of squares and products about the mean,
    D is the default covariance and w its weight, and the last factor allows for the error of the mean.
    """
    count, centre = len(curves), curves.mean(axis=0)
    default = _DEFAULT_SD * [1, 1, math.exp(-centre[curve.LOG_RATE])]
    apart, weight = curves - centre, _SHRINKAGE / count
    covariance = (apart.T @ apart + weight * np.diag(default**2)) / (count - 1 + weight) * (1 + 1 / count)
    return PredictivePrior(centre, _cholesky(covariance), min(count + _EXTRA_DOF, _MOST_DOF))


def _cholesky(covariance: Floats) -> Floats:
    return np.asarray(np.linalg.cholesky(covariance), dtype=float)


@dataclass(frozen=True)
class VaguePrior:
    """For a season with no history: any level and rate, and a peak that may be near, far off or past.

    Three independent t variables about `centre`: ln N at `last`, which is the time of the last count; ln b; and
    the phase b(tmax − last) still to go.
    """

    last: float
    centre: tuple[float, float, float]

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        standard = np.clip(rng.standard_t(_VAGUE_DOF, (count, curve.PARAMETERS)), -_VAGUE_CLIP, _VAGUE_CLIP)
        curves: Floats = np.array(self.centre) + _VAGUE_SCALES * standard
        curves[:, curve.LOG_SIZE] -= curve.log_shape(curves[:, curve.PEAK_TIME])
        curves[:, curve.PEAK_TIME] = self.last + curves[:, curve.PEAK_TIME] / curve.rates(curves)
        return curves

    def log_density(self, curves: Floats) -> Floats:
        ahead, log_rate = (
            curve.rates(curves) * (curves[:, curve.PEAK_TIME] - self.last),
            curves[:, curve.LOG_RATE],
        )
        variables = np.column_stack((curves[:, curve.LOG_SIZE] + curve.log_shape(ahead), log_rate, ahead))
        standard = (variables - self.centre) / _VAGUE_SCALES
        density: Floats = -(_VAGUE_DOF + 1) / 2 * np.log1p(standard**2 / _VAGUE_DOF).sum(axis=1)
        # b is the Jacobian of the change from the phase to tmax.
        return density + log_rate


def vague_prior(counts: Means) -> VaguePrior:
    """The prior for a season with no history. `counts`, at two times or more and not all 0, only centre it."""
    span = float(counts.time[-1] - counts.time[0])
    log_density = math.log(max(float(counts.value[-1]), counts.least or 1.0))
    log_rate = math.log(GROWTH_PER_INTERVAL * min(len(counts) - 1, _MOST_INTERVALS) / span)
    return VaguePrior(float(counts.time[-1]), (log_density, log_rate, _VAGUE_PHASE_AHEAD))
