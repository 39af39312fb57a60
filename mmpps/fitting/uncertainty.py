"""Standard errors and Wald intervals, for parameters and for anything computed from them, of many fits at once."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mmpps.arrays import Flags, Floats, Ints
from mmpps.fitting.criteria.base import ScatterEstimate
from mmpps.fitting.result import Quantity
from mmpps.models.declaration import Term

# With the Jacobian's columns scaled alike, a direction this much weaker than the strongest is not determined. It is
# about the root of a float's precision, where JᵀJ turns singular.
WEAKEST = 1e-8
# A number is not determined if more than this share of its gradient lies in such directions; a judgement.
_MOST_IN_NULL_SPACE = 1e-5
# An interval of e to plus or minus this, around a positive estimate, says nothing; a judgement.
WIDEST_LOG_REACH = 25.0

_NOTES: tuple[Literal["", "fixed", "at-limit", "undetermined"], ...] = (
    "",
    "fixed",
    "at-limit",
    "undetermined",
)


@dataclass(frozen=True, eq=False)
class WaldErrors:
    """For each fit, the covariance of the parameters `free` as root·rootᵀ, apart from the `null_space`: the
    directions that the data do not determine. Each direction is a column of one of these, and 0 in the other.

    `sizes` are the scales of the Jacobian's columns, `pinned` the parameters at a limit, and `critical` the
    multiplier of a 95% interval.
    """

    free: Ints
    pinned: list[int]
    root: Floats
    null_space: Floats
    sizes: Floats
    critical: Floats
    scatter_grows: bool

    def covariances(self, gradients: Floats | None = None) -> list[Floats | None]:
        """Of the free parameters, or of numbers with these `gradients`; None where it is not determined."""
        root = self.root if gradients is None else gradients[:, :, self.free] @ self.root
        matrices = root @ root.swapaxes(1, 2)
        sound = np.asarray(np.isfinite(matrices).all(axis=(1, 2)) & ~self.null_space.any(axis=(1, 2)))
        return [matrix if ok else None for matrix, ok in zip(matrices, sound.tolist(), strict=True)]

    def standard_errors(self, terms: Sequence[Term], values: Floats, gradients: Floats) -> Floats:
        """By the delta method, as [fit, term] like `values`; NaN where not determined.

        `gradients` is [fit, term, parameter], by all of the model's parameters.
        """
        # Relative to the estimate, so that the square of a very small or large number stays in range.
        unit = np.where(values == 0, 1.0, np.abs(values))
        slopes = gradients[:, :, self.free] / unit[:, :, None]
        errors: Floats = unit * np.sqrt(((slopes @ self.root) ** 2).sum(axis=2))
        if self.null_space.any():
            scaled = slopes / self.sizes[:, None]
            unseen = np.abs(scaled @ self.null_space).max(axis=2)
            errors[unseen > _MOST_IN_NULL_SPACE * np.abs(scaled).max(axis=2)] = np.nan
        reach = self.critical[:, None] * errors
        vast = _on_logs(terms) & (reach > WIDEST_LOG_REACH * np.abs(values))
        errors[~((reach > 0) & (reach < math.inf)) | vast | ~np.isfinite(values)] = np.nan
        return errors

    def intervals(self, terms: Sequence[Term], values: Floats, errors: Floats) -> tuple[Floats, Floats]:
        """estimate ± t·SE; but for a positive number, on the log scale if the scatter grows with the count, or
        if the plain interval would reach under half of it.
        """
        reach = self.critical[:, None] * errors
        on_logs = _on_logs(terms) & (values > 0) & (self.scatter_grows | (values < 2 * reach))
        lower, upper = (
            np.where(on_logs, values * np.exp(side / values), values + side) for side in (-reach, reach)
        )
        return lower, upper

    def quantities(
        self,
        terms: Sequence[Term],
        values: Floats,
        gradients: Floats,
        errors: Floats,
        ends: tuple[Floats, Floats],
    ) -> list[Mapping[str, Quantity]]:
        """For each fit, the `terms` by name. `errors` come from `standard_errors`; `ends` are NaN where unknown."""
        moves = gradients[:, :, self.free].any(axis=2)
        limited = gradients[:, :, self.pinned].any(axis=2) if self.pinned else False
        known = np.isfinite(values) & ~(moves & (values == 0) & _on_logs(terms))
        has_error = moves & known & ~np.isnan(errors)
        has_range = has_error & np.isfinite(ends[1] - ends[0])
        notes = np.where(moves, 3 * ~has_range, 1 + limited)
        columns = np.where(known, values, np.nan), np.where(has_error, errors, np.nan), *ends, notes
        table = np.array(columns).transpose(1, 2, 0)
        places = {term.name: place for place, term in enumerate(terms)}
        return [_Quantities(places, rows) for rows in table]


class _Quantities(Mapping[str, Quantity]):
    """Quantities kept as `rows` of numbers, with the index of the note last. One with a note has no range,
    and NaN for anything else that it lacks.

    As objects, those of ten thousand fields would take much memory, and keep Python's collector busy.
    """

    __slots__ = ("_places", "_rows")

    def __init__(self, places: dict[str, int], rows: Floats) -> None:
        self._places, self._rows = places, rows

    def __getitem__(self, name: str) -> Quantity:
        estimate, se, lower, upper, note = self._rows[self._places[name]].tolist()
        if not note:
            return Quantity(estimate, se, lower, upper)
        return Quantity(
            None if math.isnan(estimate) else estimate, None if math.isnan(se) else se, note=_NOTES[int(note)]
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def __repr__(self) -> str:
        return repr(dict(self))


def _on_logs(terms: Sequence[Term]) -> Flags:
    return np.array([term.scale == "log" for term in terms], dtype=bool)


def wald_errors(
    free: Ints,
    pinned: list[int],
    slopes: Floats,
    estimates: Sequence[ScatterEstimate | None],
    scatter_grows: bool,
) -> WaldErrors:
    """variance·(JᵀWJ)⁻¹, by singular values, which keep the digits that inverting the product would lose.

    `slopes` holds each fit's J, by the parameters `free`; `pinned` are those at a limit. An estimate holds the variance
    and W, and is None with no degrees of freedom left. `scatter_grows` is the criterion's.
    """
    count, rows, size = slopes.shape
    critical = np.array([one.scatter.critical if one else math.inf for one in estimates])
    root, null_space = np.zeros((count, size, size)), np.eye(size)[None].repeat(count, axis=0)
    variance = np.array([one.scatter.variance if one else 0.0 for one in estimates])
    weighted = slopes * np.sqrt([one.information if one else np.zeros(rows) for one in estimates])[:, :, None]
    sizes = np.sqrt((weighted**2).sum(axis=1))
    sound = (variance != 0) & np.isfinite(sizes).all(axis=1)
    sizes[~sound[:, None] | (sizes == 0)] = 1.0
    if size and sound.any():
        _, strengths, directions = np.linalg.svd((weighted / sizes[:, None])[sound], full_matrices=False)
        seen, directions = (strengths > WEAKEST * strengths[:, :1])[:, None], directions.swapaxes(1, 2)
        scaled = (
            directions / strengths[:, None] / sizes[sound, :, None] * np.sqrt(variance)[sound, None, None]
        )
        root[sound], null_space[sound] = np.where(seen, scaled, 0), np.where(seen, 0, directions)
    return WaldErrors(free, pinned, root, null_space, sizes, critical, scatter_grows)
