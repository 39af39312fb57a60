"""The mean relative error of Rafikov and Verdi (1999)."""

import math
from collections.abc import Iterator

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Counts
from mmpps.fitting.criteria.base import (
    Criterion,
    LossTerms,
    Note,
    Observations,
    Sampler,
    Scatter,
    ScatterEstimate,
    t_multiplier,
)
from mmpps.words import mark, tr

# The corner is rounded over these shares of each count: unless a descent asks for another, and in the
# Gauss–Newton steps of a profile. Both are judgements.
_USUAL_SMOOTHING, _PROFILE_SMOOTHING = 1e-6, 1e-3
# Away from its corner |miss| has no curvature, and a Newton step no length. This share of the curvature of
# iteratively reweighted least squares is kept there; a judgement.
_KEPT_CURVATURE = 0.1


class RelativeError(Criterion):
    """Σ weight·|(seen − fitted)/seen|, over the number of sampling times.

    The loss parameter is the smoothing: the width, in counts, over which the corner of |miss| is rounded.
    """

    id = "relative"
    name = mark("Relative error")
    summary = mark("Each miss counts as a share of what was seen. Zeros are left out.")
    objective = mark("Mean relative error")
    drops_zeros = True
    # Dividing by what was seen favours a curve that lies under the counts.
    residuals_centred = False
    has_corner = True
    weights_follow_counts = True

    def notes(self, counts: Counts, values: Floats) -> Iterator[Note]:
        if zeros := int((values == 0).sum()):
            text = tr(
                "A relative error is not defined at 0. Zeros of “{name}” left out: {n}.",
                name=counts.name,
                n=zeros,
            )
            yield "zeros-left-out", text

    def prepare(self, seen: Floats, weight: Floats, times: int) -> tuple[Floats, Floats]:
        return weight / np.abs(seen) / times, _USUAL_SMOOTHING * np.abs(seen)

    @staticmethod
    def loss(seen: float, fitted: float, weight: float, smoothing: float, /) -> LossTerms:
        miss = seen - fitted
        size = math.sqrt(miss * miss + smoothing * smoothing)
        kept = _KEPT_CURVATURE + (1 - _KEPT_CURVATURE) * (smoothing / size) ** 2
        return weight * size, weight * miss / (2 * size), weight / (2 * size) * kept

    def assess(self, data: Observations, fitted: Floats) -> tuple[float, Floats, Floats]:
        """With the corner left sharp."""
        miss = data.seen - fitted
        return float(data.weight @ np.abs(miss)), miss / np.abs(data.seen), data.seen**-2.0

    def objective_at_miss(self, data: Observations, share: float) -> float:
        return share

    def minus_twice_log_likelihood(
        self, data: Observations, fitted: Floats, objective: float
    ) -> float | None:
        """That of Laplace errors: 2n·ln(objective/n)."""
        n = len(data.seen)
        return None if objective <= 0 else 2 * n * math.log(objective / n)

    def smoothing(self, data: Observations, width: float) -> Floats:
        return width * np.abs(data.seen)

    def estimate_scatter(
        self, data: Observations, fitted: Floats, slopes: Floats, residual: Floats, information: Floats
    ) -> ScatterEstimate:
        """Least absolute errors are less efficient than least squares by π/2 when the errors are normal."""
        dof = len(fitted) - slopes.shape[1]
        variance = math.pi / 2 * float(residual @ residual) / dof
        return ScatterEstimate(Scatter(variance, t_multiplier(dof)), information)

    def profile_unit(self, data: Observations, variance: float) -> float:
        """For absolute errors it is 1/(4·their density at 0)."""
        return math.sqrt(variance) / 2 * float(np.mean(data.weight * np.abs(data.seen)))

    def working_residuals(
        self, data: Observations, fitted: Floats, residual: Floats, information: Floats, unit: float
    ) -> tuple[Floats, Floats]:
        """Those of iteratively reweighted least squares."""
        reweighted = data.weight / (2 * np.hypot(data.seen - fitted, _PROFILE_SMOOTHING * data.seen))
        return super().working_residuals(data, fitted, residual, reweighted, unit)

    def sample(
        self, data: Observations, fitted: Floats, residual: Floats, scatter: Scatter, sampler: Sampler
    ) -> Floats:
        """On the log scale, so that no new count is 0, and about the median, which absolute errors estimate."""
        log_ratio = np.log(np.maximum(data.seen / fitted, 1e-12))
        return fitted * np.exp(sampler.errors(log_ratio, np.median))

    def reweighted(self, data: Observations, seen: Floats) -> Floats:
        return data.weight * np.abs(data.seen / seen)
