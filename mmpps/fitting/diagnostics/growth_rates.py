"""The curve's per-capita growth rate, beside those between neighbouring counts."""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.fit import fit as fit_model
from mmpps.fitting.problem import mean_by_time
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.builtin.aphid import counterpart
from mmpps.models.declaration import Model
from mmpps.models.engine import solver

# The share of the observed rates that a curve should follow; a judgement.
_LEAST_EXPLAINED = 0.5


@dataclass(frozen=True, eq=False)
class GrowthRates:
    """One species' per-capita growth rate, d ln N/dt: `fitted` at `times`, and `observed` at `middles`.

    An observed rate is ln(N₂/N₁)/(t₂ − t₁), between neighbouring mean counts above 0. `explained` is the
    share of their sum of squares that the curve's rates over the same intervals follow.
    """

    times: Floats
    fitted: Floats
    middles: Floats
    observed: Floats
    explained: float | None

    @property
    def followed(self) -> bool | None:
        """Whether the curve follows enough of the observed rates; None if too few counts are above 0 to tell."""
        return None if self.explained is None else self.explained >= _LEAST_EXPLAINED


def growth_rates(fit: Fit, species: int = 0, points: int = 400) -> GrowthRates:
    """Of the pest (`species` 0) or its enemy (1), per unit of time, with the curve at this many `points`."""
    assert fit.residuals is not None
    mine = fit.residuals.species == species
    time, seen = mean_by_time(fit.residuals.time[mine], fit.residuals.observed[mine])
    level = mean_by_time(fit.residuals.time[mine], fit.residuals.fitted[mine])[1]
    times = np.linspace(time[0], time[-1], points)
    curve = solver.predict(fit.plain.model, fit.plain.values, times, fit.start)[species]
    with np.errstate(all="ignore"):
        fitted = np.gradient(np.log(curve), times, edge_order=2)
        observed, expected = (np.diff(np.log(values)) / np.diff(time) for values in (seen, level))
    known, both = np.isfinite(observed), np.isfinite(observed) & np.isfinite(expected)
    explained = None
    if both.sum() > 2 and (total := float(np.mean(observed[both] ** 2))) > 0:
        explained = 1 - float(np.mean((observed[both] - expected[both]) ** 2)) / total
    middles = (time[1:] + time[:-1]) / 2
    return GrowthRates(
        times, np.where(np.isfinite(fitted), fitted, np.nan), middles[known], observed[known], explained
    )


def counterpart_rates(fit: Fit) -> tuple[Model, GrowthRates] | None:
    """The curve that Matis et al. (2008, Fig. 1B) set against this one, and its rates on the same counts and criterion.

    None if the model has no such counterpart, or if either fit is unreliable.
    """
    if fit.status != "ok" or (model := counterpart(fit.model)) is None:
        return None
    other = fit_model(fit.series, model, FitSettings(fit.criterion, seed=fit.settings.seed))
    return (model, growth_rates(other)) if other.status == "ok" else None
