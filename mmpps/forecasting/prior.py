"""Prior distributions of a season's curve, (ln Nmax, ln b, tmax).

The constants are judgements. Each trades the width of the ranges against how often they hold, which
benchmarks/backtest.py measures for all of them together.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from mmpps.arrays import Floats
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means

# The prior from history.
# How years are taken to differ until the history shows better: the standard deviations of ln Nmax, of ln b,
# and of tmax in units of 1/b.
_DEFAULT_SD = np.array([0.6, 0.2, 1.0])
# With K years, those count as this/K more: they rule with one or two years and fade with many.
_SHRINKAGE = 6
# The t has K plus the first of these as degrees of freedom, so that it has a variance even with one year,
# and at most the second, so that its tails stay heavier than a normal's.
_EXTRA_DOF, _MOST_DOF = 3, 20
# Where the history has several fields of a year, the weight that estimates, but not ranges, give to years differing
# no more than those fields show. On simulated trials in blocks, 0.8 or less missed the size by more than 0.97 did.
_ALIKE_SHARE = 0.95
# This share of seasons is taken to be unlike the history, with this many times its spread.
_OUTLIER_SHARE, _OUTLIER_SCALE = 0.05, 3.0
# For a season that has shown itself unlike the history: the factor on the covariance; the multiple of the
# default standard deviation that is added to tmax, which differs above all; and the most degrees of freedom.
_WIDENED_COVARIANCE, _WIDENED_PEAK_TIME, _WIDENED_DOF = 2, 2, 6
# Keeps the logarithm of a density finite.
_TINY = 1e-300

# The vague prior, against which the history is checked.
# The scales of ln N at the last count, of ln b, and of the phase b(tmax − last) still to go: wide enough that a
# few counts overrule them. The tails are heavy, but draws are clipped at this many scales, against overflow.
_VAGUE_SCALES, _VAGUE_DOF, _VAGUE_CLIP = (2.0, 1.0, 3.0), 4, 30
# The phase still to go is centred where the density is 11% of the peak, and growth still almost exponential.
_VAGUE_PHASE_AHEAD = 3.5
# People count about as often as the pest doubles, so b times the sampling interval is about ln 2.
_GROWTH_PER_INTERVAL = 0.7
# More intervals than this mean a close watch, not a faster pest.
_MOST_INTERVALS = 6


class Prior(Protocol):
    """A distribution of rows (ln Nmax, ln b, tmax)."""

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """`count` independent rows."""

    def log_density(self, curves: Floats) -> Floats:
        """The logarithm of the probability density at each row, but for a constant."""


@dataclass(frozen=True, eq=False)
class Component:
    """A multivariate t, and its `weight` in a mixture. `cholesky` is the lower triangular root of its scale matrix."""

    weight: float
    centre: Floats
    cholesky: Floats
    dof: float

    @cached_property
    def _whitener(self) -> Floats:
        return np.asarray(np.linalg.inv(self.cholesky).T, dtype=float)

    @cached_property
    def _height(self) -> float:
        gammas = math.lgamma((self.dof + curve.PARAMETERS) / 2) - math.lgamma(self.dof / 2)
        volume = (self.dof * math.pi) ** (curve.PARAMETERS / 2) * float(np.diag(self.cholesky).prod())
        return float(self.weight * math.exp(gammas) / volume)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        normal = rng.normal(size=(count, curve.PARAMETERS)) @ self.cholesky.T
        curves: Floats = self.centre + normal / np.sqrt(rng.chisquare(self.dof, (count, 1)) / self.dof)
        return curves

    def squared_distance(self, curves: Floats) -> Floats:
        white = (curves - self.centre) @ self._whitener
        squared: Floats = np.einsum("ij,ij->i", white, white)
        return squared

    def density(self, curves: Floats) -> Floats:
        """The probability density at each row, times the weight."""
        return self._height * (1 + self.squared_distance(curves) / self.dof) ** (
            -(self.dof + curve.PARAMETERS) / 2
        )


@dataclass(frozen=True, eq=False)
class PredictivePrior:
    """The next of the history's seasons: a mixture of `components`, and of a wider one for a season unlike them.

    The first component is an outbreak in another year. `cautious` is the same prior without the chance that years
    differ no more than the fields of one do; None where it gives that no chance itself.
    """

    components: tuple[Component, ...]
    cautious: "PredictivePrior | None" = None

    @property
    def centre(self) -> Floats:
        """The usual outbreak."""
        return self.components[0].centre

    @cached_property
    def _mixture(self) -> tuple[Component, ...]:
        main, total = self.components[0], sum(one.weight for one in self.components)
        weight = total * _OUTLIER_SHARE / (1 - _OUTLIER_SHARE)
        return (*self.components, replace(main, weight=weight, cholesky=_OUTLIER_SCALE * main.cholesky))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        weights = np.array([one.weight for one in self._mixture])
        counts = rng.multinomial(count, weights / weights.sum()).tolist()
        return np.concatenate([one.sample(n, rng) for one, n in zip(self._mixture, counts, strict=True)])

    def log_density(self, curves: Floats) -> Floats:
        return np.log(sum((one.density(curves) for one in self._mixture), np.full(len(curves), _TINY)))

    def mahalanobis(self, draws: Floats) -> float:
        """The Mahalanobis distance of the median of `draws` from the nearest centre, in standard deviations."""
        median = np.median(draws, axis=0)[None]
        return math.sqrt(min(one.squared_distance(median)[0] for one in self.components))

    def z_scores(self, draws: Floats) -> Floats:
        """How far the median of `draws` lies from the usual outbreak in each parameter, in its standard deviations."""
        spread = np.linalg.norm(self.components[0].cholesky, axis=1)
        scores: Floats = (np.median(draws, axis=0) - self.centre) / spread
        return scores

    def widened(self) -> "PredictivePrior":
        """The prior for a season that has shown itself unlike the history."""
        added = np.diag((default_sd(self.centre) * [1, 1, _WIDENED_PEAK_TIME]) ** 2)
        return PredictivePrior(
            tuple(
                replace(
                    one,
                    cholesky=_cholesky(_WIDENED_COVARIANCE * one.cholesky @ one.cholesky.T + added),
                    dof=min(one.dof, _WIDENED_DOF),
                )
                for one in self.components
            ),
            self.cautious and self.cautious.widened(),
        )


def default_sd(centre: Floats) -> Floats:
    """How much years are taken to differ about the curve `centre`, in each of its parameters."""
    spread: Floats = _DEFAULT_SD * [1, 1, math.exp(-centre[curve.LOG_RATE])]
    return spread


def predictive_prior(
    curves: Floats, years: Sequence[int], doubt: Floats, low_peaks: Sequence[float] = ()
) -> PredictivePrior:
    """The distribution of a field in one more year.

    Args:
        curves: Rows (ln Nmax, ln b, tmax) on one time axis, one for each outbreak of the history.
        years: Each row's year. A field is its year's mean plus a departure of its own, which takes in that of its
            block. Only the years' means are independent, so many fields of one year tell no more of the next than one.
        doubt: The variance of each entry of `curves`, where it was not seen but filled in.
        low_peaks: ln Nmax of the seasons with no outbreak. They are a component of their own, so that they lower a
            forecast only until the counts outgrow them.
    """
    _, year, fields = np.unique(years, return_inverse=True, return_counts=True)
    means = np.array([curves[year == index].mean(axis=0) for index in range(len(fields))])
    apart, unseen = curves - means[year], np.diag(doubt.mean(axis=0))
    # The scatter of the years' means already holds 1/n of that between their n fields.
    within = apart.T @ apart / max(len(curves) - len(means), 1) * (1 - np.mean(1 / fields))
    main = _next_of(means, within + unseen, 1.0)
    low = list[Component]()
    if len(low_peaks):
        centre, spread = main.centre.copy(), np.linalg.norm(main.cholesky, axis=1)
        centre[curve.LOG_SIZE] = np.mean(low_peaks)
        spread[curve.LOG_SIZE] = math.hypot(np.std(low_peaks), _DEFAULT_SD[curve.LOG_SIZE])
        low.append(Component(len(low_peaks) / len(curves), centre, np.diag(spread), main.dof))
    by_year = PredictivePrior((main, *low))
    if len(means) == len(curves):
        return by_year
    alike = _next_of(curves, unseen, _ALIKE_SHARE)
    return PredictivePrior((replace(main, weight=1 - _ALIKE_SHARE), alike, *low), by_year)


def _next_of(curves: Floats, added: Floats, weight: float) -> Component:
    """One more of K independent `curves`, with the covariance `added`.

    Its scale matrix is (S + w·D)/(K − 1 + w)·(1 + 1/K) + added. S holds the sums of squares and products about the
    mean, D is the default covariance and w its weight, and the last factor allows for the error of the mean.
    """
    count, centre = len(curves), curves.mean(axis=0)
    apart, shrinkage = curves - centre, _SHRINKAGE / count
    squares = apart.T @ apart + shrinkage * np.diag(default_sd(centre) ** 2)
    covariance = squares / (count - 1 + shrinkage) * (1 + 1 / count) + added
    return Component(weight, centre, _cholesky(covariance), min(count + _EXTRA_DOF, _MOST_DOF))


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
    log_rate = math.log(_GROWTH_PER_INTERVAL * min(len(counts) - 1, _MOST_INTERVALS) / span)
    return VaguePrior(float(counts.time[-1]), (log_density, log_rate, _VAGUE_PHASE_AHEAD))
