"""What the search, the intervals, the diagnostics and the reports may ask of a criterion."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from mmpps.arrays import Flags, Floats
from mmpps.data.series import Counts
from mmpps.words import mark

LossTerms = tuple[float, float, float]
"""One observation's share of the objective, then minus half its slope and half its expected curvature (the
information), both by the fitted value."""

Note = tuple[str, str]
"""The code and the text of something that the user should know, which leaves the fit reliable."""


class Observations(Protocol):
    """The counts being fitted, with the weights and loss parameters that `Criterion.prepare` gave them."""

    @property
    def seen(self) -> Floats: ...

    @property
    def weight(self) -> Floats: ...

    @property
    def loss_parameter(self) -> Floats: ...

    def losses(self, fitted: Floats) -> Floats:
        """The compiled `Criterion.loss`: a row of each observation's loss, and a row of its information."""


class Scatter(NamedTuple):
    """How far counts stray from their curve.

    `variance` is the factor on the inverse information (s² for least squares), `critical` the multiplier of a 95%
    interval, and `dispersion` the statistic that `Criterion.dispersion_name` names.
    """

    variance: float
    critical: float
    dispersion: float | None = None


class ScatterEstimate(NamedTuple):
    """A `scatter`, and the `information` of each observation that goes with it."""

    scatter: Scatter
    information: Floats
    notes: tuple[Note, ...] = ()


class Sampler(Protocol):
    """The randomness of a bootstrap or a simulation. `shape` is (data sets, observations)."""

    @property
    def rng(self) -> np.random.Generator: ...

    @property
    def shape(self) -> tuple[int, int]: ...

    def errors(self, residual: Floats, centre: Callable[[Floats], float] = ...) -> Floats:
        """Errors like `residual`, around 0 as `centre` measures it (the mean unless given)."""


@lru_cache(maxsize=256)
def t_multiplier(dof: float) -> float:
    """The 97.5% point of Student's t on `dof` degrees of freedom."""
    from scipy.special import stdtrit

    return float(stdtrit(dof, 0.975))


class Criterion(ABC):
    """A measure of misfit, and the model of the errors that it implies.

    A subclass gives its four texts and its `loss`. The other methods default to normal errors of variance
    s²/weight, and a subclass overrides those in which it differs. Throughout, `data` are the observations and
    `fitted` the curve's value at each.
    """

    id: str
    name: str
    summary: str
    objective: str
    """What the minimised number is called."""

    residual_name = mark("Studentised residual")
    dispersion_name = ""
    """What `Scatter.dispersion` is called, if there is one; `dispersion_meaning` says how to read it."""
    dispersion_meaning = ""

    allows_negative = True
    drops_zeros = False
    sum_of_squares = False
    """Whether the objective is a sum of squared differences, on the counts' scale or another."""
    scatter_grows = True
    """Whether large counts are expected to stray further. A positive number's interval is then on the log scale."""
    scatter_in_proportion = False
    """Whether a large count's standard deviation is taken to be in proportion to its mean, and may be wide."""
    residuals_centred = True
    """Whether the residuals of a correct model average 0."""
    scale_parameters = 1
    """How many parameters of the scatter AICc charges for."""
    has_corner = False
    """Whether the loss has no slope at a miss of 0. Descents then round it by stages: see `smoothing`."""
    fits_dispersion = False
    """Whether the loss parameter is a dispersion, estimated in turn with the curve: see `best_dispersion`."""
    weights_follow_counts = False
    """Whether each simulated data set needs weights of its own: see `reweighted`."""

    # The data

    def refusals(self, counts: Counts) -> Iterator[tuple[Flags, Floats, str]]:
        """For each rule that one species' `counts` must keep: which break it, the values to quote, and why."""
        return iter(())

    def given_weights(self, counts: Counts) -> Floats | None:
        """The column of `counts` that `prepare` starts from; None for all 1. A row with 0 there is left out."""
        return counts.weight

    def notes(self, counts: Counts, values: Floats) -> Iterator[Note]:
        """What to say of how `counts` are treated. `values` are those of them that have a weight."""
        return iter(())

    def prepare(self, seen: Floats, weight: Floats, times: int) -> tuple[Floats, Floats]:
        """The weight and the loss parameter of each of one species' counts `seen`.

        `weight` holds their given weights, and `times` is the number of sampling times over all species.
        """
        return weight, np.zeros(len(seen))

    # The objective

    @staticmethod
    @abstractmethod
    def loss(seen: float, fitted: float, weight: float, loss_parameter: float, /) -> LossTerms:
        """The terms of one observation. Numba compiles this, so it may use only numbers and `math`."""

    def assess(self, data: Observations, fitted: Floats) -> tuple[float, Floats, Floats]:
        """The quantity that descents minimise, the criterion's own residuals, and each one's information.

        The residuals' slope by the fitted value is (for counts, on average) minus the root of the information.
        """
        loss, information = data.losses(fitted)
        return float(loss.sum()), np.copysign(np.sqrt(loss), data.seen - fitted), information

    def reported_objective(self, data: Observations, fitted: Floats, minimised: float) -> float:
        """The objective that users see. `minimised` is the first result of `assess`."""
        return minimised

    def objective_at_miss(self, data: Observations, share: float) -> float:
        """What descents minimise, for a curve that misses every count by this `share` of it."""
        return self.assess(data, data.seen * (1 + share))[0]

    def minus_twice_log_likelihood(
        self, data: Observations, fitted: Floats, objective: float
    ) -> float | None:
        """−2 ln L at the reported `objective`, less any constant: n·ln(objective/n). None for an exact fit."""
        n = len(data.seen)
        return None if objective <= 0 else n * math.log(objective / n)

    def log_offset(self, data: Observations) -> float | None:
        """The most that was added to a count before its logarithm was taken."""
        return None

    def smoothing(self, data: Observations, width: float) -> Floats:
        """If it `has_corner`: the loss parameters that round the corner over the share `width` of each count."""
        raise NotImplementedError

    def best_dispersion(self, data: Observations, fitted: Floats) -> float:
        """If it `fits_dispersion`: the loss parameter of greatest likelihood."""
        raise NotImplementedError

    # Intervals

    def estimate_scatter(
        self, data: Observations, fitted: Floats, slopes: Floats, residual: Floats, information: Floats
    ) -> ScatterEstimate:
        """s² = Σ residual²/(n − p), with t on n − p, which is at least 1.

        `slopes` is the n × p Jacobian of `fitted`; `residual` and `information` come from `assess`.
        """
        dof = len(fitted) - slopes.shape[1]
        return ScatterEstimate(Scatter(float(residual @ residual) / dof, t_multiplier(dof)), information)

    def profile_unit(self, data: Observations, variance: float) -> float:
        """The rise of the objective at which the profile t is 1, given `Scatter.variance`."""
        return variance

    def working_residuals(
        self, data: Observations, fitted: Floats, residual: Floats, information: Floats, unit: float
    ) -> tuple[Floats, Floats]:
        """The factor on each row of the Jacobian, and the residuals, of a Gauss–Newton step on objective/`unit`.

        `residual` and `information` come from `assess`.
        """
        root = np.sqrt(information / unit)
        return root, root * (data.seen - fitted)

    # Diagnostics

    def variance_is_known(self, variance: float) -> bool:
        """Whether this `Scatter.variance` is the distribution's own and no estimate, so that χ² replaces F."""
        return False

    def curvature_terms(
        self, data: Observations, fitted: Floats, first: Floats, second: Floats, scatter: Scatter
    ) -> tuple[Floats, Floats, Floats]:
        """For each observation: second derivatives that allow for any transformation, its information, and its
        skewness. `first` and `second` are the curve's derivatives by the parameters, a row an observation.
        """
        return second, self.assess(data, fitted)[2], np.zeros(len(fitted))

    def quantile_residuals(
        self, data: Observations, fitted: Floats, dispersion: float | None, seed: int
    ) -> Floats | None:
        """Residuals that are standard normal under a correct model; None if those of `assess` will do.

        `dispersion` is that of `Scatter`, and `seed` seeds any random draw.
        """
        return None

    def sample(
        self, data: Observations, fitted: Floats, residual: Floats, scatter: Scatter, sampler: Sampler
    ) -> Floats:
        """Rows of new counts about the curve. `residual` comes from `assess`."""
        return fitted + sampler.errors(residual) / np.sqrt(data.weight)

    def reweighted(self, data: Observations, seen: Floats) -> Floats:
        """The weights of the data set `seen`, made by `sample`."""
        return data.weight
