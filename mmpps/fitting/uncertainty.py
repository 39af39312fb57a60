"""Standard errors and Wald intervals, for parameters and for anything computed from them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri, stdtrit

from mmpps.arrays import Floats, Ints
from mmpps.fitting.criteria import ABSOLUTE, NEGATIVE_BINOMIAL, POISSON, SQUARES
from mmpps.fitting.dispersion import MOST_K, best_k
from mmpps.fitting.problem import Problem
from mmpps.fitting.result import Caution, Quantity
from mmpps.models.declaration import Term
from mmpps.words import number, tr

# With the Jacobian's columns scaled alike, a direction this much weaker than the strongest is not determined.
_WEAKEST = 1e-8
# An interval of e to plus or minus this, around a positive estimate, says nothing.
_USELESS = 25.0


class Noise(NamedTuple):
    """The factor on the inverse information, the 95% multiplier, and the information of each observation.

    `variance` is None with no degrees of freedom left. The noise `grows` with the count, except under a sum
    of squares.
    """

    variance: float | None
    critical: float
    information: Floats
    dispersion: float | None = None
    notes: tuple[Caution, ...] = ()
    grows: bool = True


def noise(problem: Problem, fitted: Floats, slopes: Floats, residual: Floats, information: Floats) -> Noise:
    loss, dof = problem.criterion.loss, len(fitted) - slopes.shape[1]
    if dof < 1:
        return Noise(None, math.inf, information)
    critical = float(stdtrit(dof, 0.975))
    if loss == POISSON:
        pearson = float(information @ (problem.seen - fitted) ** 2)
        if chdtrc(dof, pearson) > 0.01:
            return Noise(1.0, float(ndtri(0.975)), information, pearson / dof)
        text = tr(
            "The counts vary {ratio} times as much as Poisson counts do, so the intervals have been "
            "widened to "
            "match. The negative binomial criterion may suit them better.",
            ratio=number(pearson / dof, 2),
        )
        return Noise(
            pearson / dof, critical, information, pearson / dof, (Caution("overdispersed", text, False),)
        )
    if loss == NEGATIVE_BINOMIAL:
        mean = np.maximum(fitted * problem.weight, 1e-290)
        k = best_k(problem.seen * problem.weight, mean, slopes * problem.weight[:, None])
        critical = float(stdtrit(_clumping_dof(mean, k, dof), 0.975))
        return Noise(1.0, critical, problem.weight**2 / (mean * (1 + mean / k)), k)
    # Least absolute errors are less efficient than least squares by π/2 when the errors are normal.
    variance = (math.pi / 2 if loss == ABSOLUTE else 1) * float(residual @ residual) / dof
    return Noise(variance, critical, information, grows=loss != SQUARES)


def _clumping_dof(mean: Floats, k: float, dof: int) -> float:
    """The degrees of freedom of a variance that rests on k, after Satterthwaite; at least half of `dof`.

    A count informs k by the square of the share of its variance that clumping makes, so small ones barely do.
    """
    share = mean / (mean + k)
    typical = float(share @ share / share.sum())
    return (
        float(np.clip(dof * np.mean(share**2) / (typical * share.max()), 0.5 * dof, dof))
        if k < MOST_K
        else dof
    )


@dataclass(frozen=True, eq=False)
class Errors:
    """The covariance of the parameters `free` as root·rootᵀ, apart from the directions `blind` that the data
    do not determine. `sizes` are the scales of the Jacobian's columns, and `pinned` the parameters at a
    limit.
    """

    free: Ints
    pinned: list[int]
    root: Floats
    blind: Floats
    sizes: Floats
    critical: float
    grows: bool = False

    @property
    def covariance(self) -> Floats | None:
        with np.errstate(all="ignore"):
            matrix = self.root @ self.root.T
        return None if self.blind.size or not np.isfinite(matrix).all() else matrix

    def quantities(self, terms: tuple[Term, ...], values: Floats, gradients: Floats) -> dict[str, Quantity]:
        """By the delta method. `gradients` has a row for each term, and a column for each of the model's
        parameters.
        """
        slopes = gradients[:, self.free]
        with np.errstate(all="ignore"):
            # Relative to the estimate, so that the square of a very small or large number stays in range.
            unit = np.where(values == 0, 1.0, np.abs(values))
            errors = unit * np.sqrt((((slopes / unit[:, None]) @ self.root) ** 2).sum(axis=1))
            if self.blind.size:
                scaled = slopes / unit[:, None] / self.sizes
                errors[np.abs(scaled @ self.blind).max(axis=1) > 1e-5 * np.abs(scaled).max(axis=1)] = np.nan
        moves, limited = (
            np.asarray(part.any(axis=1)).tolist() for part in (slopes, gradients[:, self.pinned])
        )
        rows = zip(terms, values.tolist(), errors.tolist(), moves, limited, strict=True)
        return {
            term.name: self._quantity(term, value, error) if move
            else Quantity(value if math.isfinite(value) else None, note="at-limit" if limit else "fixed")
            for term, value, error, move, limit in rows
        }  # fmt: skip

    def _quantity(self, term: Term, value: float, error: float) -> Quantity:
        """estimate ± t·SE; but for a positive number, on the log scale if the noise grows with the count, or
        if the plain interval would reach under half of it.
        """
        if not math.isfinite(value) or (value == 0 and term.scale == "log"):
            return Quantity(note="undetermined")
        reach = self.critical * error
        if not 0 < reach < math.inf or (term.scale == "log" and reach > _USELESS * abs(value)):
            return Quantity(value, note="undetermined")
        if term.scale == "log" and value > 0 and (self.grows or value < 2 * reach):
            return Quantity(value, error, value * math.exp(-reach / value), value * math.exp(reach / value))
        return Quantity(value, error, value - reach, value + reach)


def errors(free: Ints, pinned: list[int], slopes: Floats, level: Noise) -> Errors:
    """By singular values, which keep the digits that inverting JᵀJ would lose."""
    with np.errstate(all="ignore"):
        weighted = slopes * np.sqrt(level.information)[:, None]
        sizes = np.sqrt((weighted**2).sum(axis=0))
    if not level.variance or not np.isfinite(sizes).all() or not len(free):
        return Errors(
            free, pinned, np.zeros((len(free), 0)), np.eye(len(free)), np.ones(len(free)), level.critical
        )
    sizes[sizes == 0] = 1.0
    _, strengths, directions = np.linalg.svd(weighted / sizes, full_matrices=False)
    seen = strengths > _WEAKEST * strengths[0]
    root = directions[seen].T / strengths[seen] / sizes[:, None] * math.sqrt(level.variance)
    return Errors(free, pinned, root, directions[~seen].T, sizes, level.critical, level.grows)
