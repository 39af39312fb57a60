"""A finished fit. Read-only; every number that is not determined is None."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.series import Series
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.criteria.base import Scatter
from mmpps.fitting.settings import FitSettings
from mmpps.models.declaration import Model, Values

Status = Literal["ok", "unreliable", "failed"]

SIGNIFICANCE = 0.05
"""The conventional level, for the tests of residuals."""


@dataclass(frozen=True, slots=True)
class Quantity:
    """An estimate with its standard error and 95% interval. `note` says why there is no error."""

    estimate: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    note: Literal["", "fixed", "at-limit", "undetermined"] = ""


@dataclass(frozen=True)
class ThresholdCrossing:
    """When in the sampled period a curve is `above` a `level`, and the `time` at which it first rises through."""

    level: float
    above: Literal["always", "never", "at-first", "later"]
    time: Quantity


@dataclass(frozen=True)
class Caution:
    """Something the user must know, in words. A `serious` one makes the fit unreliable."""

    code: str
    text: str
    serious: bool = True


@dataclass(frozen=True)
class Statistics:
    """Goodness of fit.

    `sse`, `rmse` (√(SSE/n)), `s` (√(SSE/(n − p))), `mae` and `r2` are of the plain differences from the
    counts. The runs and Shapiro–Wilk tests are of the criterion's own residuals (quantile ones for counts).
    `dispersion` is the negative binomial's k, or the Poisson's Pearson χ² per degree of freedom.
    `offset` is that of `log`.
    """

    sse: float | None = None
    rmse: float | None = None
    s: float | None = None
    mae: float | None = None
    r2: float | None = None
    aicc: float | None = None
    runs_z: float | None = None
    runs_p: float | None = None
    shapiro_w: float | None = None
    shapiro_p: float | None = None
    dispersion: float | None = None
    offset: float | None = None

    @property
    def mse(self) -> float | None:
        return None if self.s is None else self.s**2

    @property
    def passes_runs_test(self) -> bool | None:
        """Whether the residuals change sign as often as chance would have them; None if untested."""
        return None if self.runs_p is None else self.runs_p >= SIGNIFICANCE

    @property
    def passes_normality_test(self) -> bool | None:
        """Whether the residuals could be normal; None if untested."""
        return None if self.shapiro_p is None else self.shapiro_p >= SIGNIFICANCE


@dataclass(frozen=True, eq=False)
class Residuals:
    """One entry for each observation used, by species and then time. `residual` is the criterion's own."""

    species: Ints
    time: Floats
    observed: Floats
    fitted: Floats
    residual: Floats


@dataclass(frozen=True, eq=False)
class VisitFit:
    """The distribution behind every range, band and draw: from a fit to the visits' means. See docs/ranges.md.

    `model` has the fitted model's parameters, followed by any that let its fall differ. They follow a multivariate
    t on `dof` degrees of freedom, whose 95% multiplier is `critical`, about the values `centre`. Its scale matrix is
    root·rootᵀ, of the logarithms of the parameters that are searched as such. A mean's standard deviation is in
    proportion to the curve plus its species' `offset`. Each of the `Visits` has a share of a degree of freedom to
    `spare`: 1 less its leverage.
    """

    model: Model
    centre: Floats
    root: Floats
    dof: float
    critical: float
    offset: Floats
    spare: Floats


@dataclass(frozen=True, eq=False)
class Fit:
    """A model fitted to a series. A failed one has only its reason, in `warnings`.

    `values` are all the parameters, with any initial densities at the time `start`. `free` names the ones
    estimated inside their limits, and `covariance` is theirs, on the natural scale, or None if it is not
    determined. `dof` is the residual degrees of freedom, `variance` the factor on the inverse information
    (s² for least squares), and `critical` the multiplier of a 95% interval. `base` is the same fit in
    the parameters that were searched, where the model is another form of those.

    The `parameters` have the criterion's own, textbook intervals. The `derived` quantities have its standard errors,
    but their ranges come from `visit_fit`, which is None if the visits are too few.
    """

    model: Model
    series: Series
    settings: FitSettings
    criterion: str
    status: Status
    warnings: tuple[Caution, ...] = ()
    n: int = 0
    objective: float | None = None
    start: float = 0.0
    values: Values = field(default_factory=dict)
    parameters: Mapping[str, Quantity] = field(default_factory=dict)
    derived: Mapping[str, Quantity] = field(default_factory=dict)
    statistics: Statistics = field(default_factory=Statistics)
    residuals: Residuals | None = None
    free: tuple[str, ...] = ()
    covariance: Floats | None = None
    dof: int = 0
    variance: float | None = None
    critical: float = math.inf
    converged: bool = True
    base: "Fit | None" = None
    visit_fit: VisitFit | None = None

    @property
    def plain(self) -> "Fit":
        """This fit in its best-behaved parameters: the one to draw curves, bands and samples from."""
        return self.base or self

    @property
    def has_scatter(self) -> bool:
        """Whether the counts stray from the curve by more than rounding, with some to spare to measure that by."""
        return bool(self.variance) and not self.is_exact

    @property
    def is_exact(self) -> bool:
        return any(caution.code == "exact" for caution in self.warnings)

    @property
    def scatter(self) -> Scatter:
        """How far the counts stray from the curve. Only for a fit that has a `variance`."""
        assert self.variance is not None
        return Scatter(self.variance, self.critical, self.statistics.dispersion)

    @property
    def vector(self) -> Floats:
        """`values` in the order of the model's parameters."""
        return np.array([self.values[name] for name in self.model.names])

    @property
    def error_mean_square(self) -> float | None:
        """The minimised sum of squares over n − p; under other criteria, that of the plain differences."""
        if CRITERIA[self.criterion].sum_of_squares and self.objective is not None and self.dof > 0:
            return self.objective / self.dof
        return self.statistics.mse
