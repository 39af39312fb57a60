"""What the likelihoods of raw counts share."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from mmpps.arrays import Flags, Floats
from mmpps.data.series import Counts
from mmpps.fitting.criteria.base import Criterion, Note, Observations, Sampler, Scatter
from mmpps.words import mark, tr

# The range of the negative binomial's k. At the upper end the counts are Poisson for every purpose.
LEAST_K, MOST_K = 1e-3, 1e7
# Floors on an expected count: one that keeps its logarithm finite, and one for SciPy's and NumPy's distributions.
TINY_MEAN, _SMALL_MEAN = 1e-290, 1e-12
# NumPy refuses to draw from a much larger Poisson mean; there the Poisson's own scatter is nothing.
_LARGEST_DRAWN = 1e15
# A count times its effort may miss a whole number by this share, from rounding; a judgement.
_WHOLE = 1e-6


def expected_counts(data: Observations, fitted: Floats, floor: float = TINY_MEAN) -> Floats:
    """The number of insects that each sample should hold, at the densities `fitted`; at least `floor`."""
    return np.maximum(fitted * data.weight, floor)


class CountCriterion(Criterion):
    """A Poisson distribution, or a gamma mixture of them, for the whole number of insects in a sample.

    A count is a density, and its weight is the sampling effort, so that their product is that number. In the
    methods that a subclass gives, `mean` is the expected number in each sample.
    """

    residual_name = mark("Quantile residual")
    allows_negative = False

    @abstractmethod
    def equivalent_k(self, mean: Floats, dispersion: float | None) -> Floats:
        """The k of the negative binomial that has this `dispersion`."""

    @abstractmethod
    def mixing_shape(self, data: Observations, mean: Floats, scatter: Scatter) -> Floats | None:
        """The shape of the gamma distribution from which a new sample's mean is drawn; None if it is fixed."""

    def clumping(self, mean: Floats, scatter: Scatter) -> Floats:
        """mean/k: the share by which the likelihood's own variance exceeds the mean."""
        return 0 * mean

    def refusals(self, counts: Counts) -> Iterator[tuple[Flags, Floats, str]]:
        raw = counts.value if counts.effort is None else counts.value * counts.effort
        reason = tr(
            "This criterion needs the whole number of insects counted, with the sampling effort in its own column. "
            "For averages, use least squares."
        )
        yield np.abs(raw - np.round(raw)) > _WHOLE * (1 + raw), raw, reason

    def given_weights(self, counts: Counts) -> Floats | None:
        return counts.effort

    def notes(self, counts: Counts, values: Floats) -> Iterator[Note]:
        if counts.weight is not None:
            yield "weights", tr("The weights are not used under a criterion for counts.")

    def curvature_terms(
        self, data: Observations, fitted: Floats, first: Floats, second: Floats, scatter: Scatter
    ) -> tuple[Floats, Floats, Floats]:
        # The floor is high enough for the cube of a skewness to stay in range.
        mean = expected_counts(data, fitted, 1e-100)
        clumping = self.clumping(mean, scatter)
        variance = mean * (1 + clumping)
        return second, data.weight**2 / variance, (1 + 2 * clumping) * np.sqrt(scatter.variance / variance)

    def quantile_residuals(
        self, data: Observations, fitted: Floats, dispersion: float | None, seed: int
    ) -> Floats:
        """Each count's place in its fitted distribution, as a normal score (Dunn & Smyth), drawn within its step.

        Deviance residuals of small counts are never normal, and their signs come in runs, even when the model is
        right.
        """
        from scipy.special import betainc, ndtri

        count, mean = np.round(data.seen * data.weight), expected_counts(data, fitted, _SMALL_MEAN)
        k = self.equivalent_k(mean, dispersion)
        share = k / (k + mean)
        below = np.where(count > 0, betainc(k, np.maximum(count, 1), share), 0)
        place = below + (betainc(k, count + 1, share) - below) * np.random.default_rng(seed).random(
            len(count)
        )
        return np.asarray(ndtri(np.clip(place, 1e-15, 1 - 1e-15)))

    def sample(
        self, data: Observations, fitted: Floats, residual: Floats, scatter: Scatter, sampler: Sampler
    ) -> Floats:
        """From the fitted distribution, each count with its own effort. The residuals play no part."""
        mean = expected_counts(data, fitted, _SMALL_MEAN)
        if (k := self.mixing_shape(data, mean, scatter)) is not None:
            mean = sampler.rng.gamma(k, mean / k, sampler.shape)
        drawn = sampler.rng.poisson(np.minimum(mean, _LARGEST_DRAWN), sampler.shape)
        return np.where(mean < _LARGEST_DRAWN, drawn, mean) / data.weight
