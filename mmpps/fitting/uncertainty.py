"""Standard errors and Wald intervals, for parameters and for anything computed from them."""

import math
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.fitting.criteria.base import ScatterEstimate
from mmpps.fitting.result import Quantity
from mmpps.models.declaration import Term

# With the Jacobian's columns scaled alike, a direction this much weaker than the strongest is not determined. It is
# about the root of a float's precision, where JᵀJ turns singular.
_WEAKEST = 1e-8
# A number is not determined if more than this share of its gradient lies in such directions; a judgement.
_MOST_IN_NULL_SPACE = 1e-5
# An interval of e to plus or minus this, around a positive estimate, says nothing; a judgement.
WIDEST_LOG_REACH = 25.0


@dataclass(frozen=True, eq=False)
class WaldErrors:
    """The covariance of the parameters `free` as root·rootᵀ, apart from the `null_space`: the directions that
    the data do not determine. `sizes` are the scales of the Jacobian's columns, `pinned` the parameters at a
    limit, and `critical` the multiplier of a 95% interval.
    """

    free: Ints
    pinned: list[int]
    root: Floats
    null_space: Floats
    sizes: Floats
    critical: float
    scatter_grows: bool = False

    @property
    def covariance(self) -> Floats | None:
        with np.errstate(all="ignore"):
            matrix = self.root @ self.root.T
        return None if self.null_space.size or not np.isfinite(matrix).all() else matrix

    def quantities(self, terms: tuple[Term, ...], values: Floats, gradients: Floats) -> dict[str, Quantity]:
        """The `terms`, whose estimates are `values`, with errors by the delta method.

        `gradients` has a row for each term, and a column for each of the model's parameters.
        """
        slopes = gradients[:, self.free]
        with np.errstate(all="ignore"):
            # Relative to the estimate, so that the square of a very small or large number stays in range.
            unit = np.where(values == 0, 1.0, np.abs(values))
            errors = unit * np.sqrt((((slopes / unit[:, None]) @ self.root) ** 2).sum(axis=1))
            if self.null_space.size:
                scaled = slopes / unit[:, None] / self.sizes
                unseen = np.abs(scaled @ self.null_space).max(axis=1)
                errors[unseen > _MOST_IN_NULL_SPACE * np.abs(scaled).max(axis=1)] = np.nan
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
        """estimate ± t·SE; but for a positive number, on the log scale if the scatter grows with the count, or
        if the plain interval would reach under half of it.
        """
        if not math.isfinite(value) or (value == 0 and term.scale == "log"):
            return Quantity(note="undetermined")
        reach = self.critical * error
        if not 0 < reach < math.inf or (term.scale == "log" and reach > WIDEST_LOG_REACH * abs(value)):
            return Quantity(value, note="undetermined")
        if term.scale == "log" and value > 0 and (self.scatter_grows or value < 2 * reach):
            return Quantity(value, error, value * math.exp(-reach / value), value * math.exp(reach / value))
        return Quantity(value, error, value - reach, value + reach)


def wald_errors(
    free: Ints, pinned: list[int], slopes: Floats, estimate: ScatterEstimate | None, scatter_grows: bool
) -> WaldErrors:
    """variance·(JᵀWJ)⁻¹, by singular values, which keep the digits that inverting the product would lose.

    `slopes` is J, by the parameters `free`; `pinned` are those at a limit. `estimate` holds the variance and W, and
    is None with no degrees of freedom left. `scatter_grows` is the criterion's.
    """
    size, critical = len(free), estimate.scatter.critical if estimate else math.inf
    if estimate and estimate.scatter.variance and size:
        with np.errstate(all="ignore"):
            weighted = slopes * np.sqrt(estimate.information)[:, None]
            sizes = np.sqrt((weighted**2).sum(axis=0))
        if np.isfinite(sizes).all():
            sizes[sizes == 0] = 1.0
            _, strengths, directions = np.linalg.svd(weighted / sizes, full_matrices=False)
            seen = strengths > _WEAKEST * strengths[0]
            root = (
                directions[seen].T / strengths[seen] / sizes[:, None] * math.sqrt(estimate.scatter.variance)
            )
            return WaldErrors(free, pinned, root, directions[~seen].T, sizes, critical, scatter_grows)
    return WaldErrors(free, pinned, np.zeros((size, 0)), np.eye(size), np.ones(size), critical)
