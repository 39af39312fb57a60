"""How much a trial's plots differ, beyond what their treatments and blocks explain.

A plot's value has the mean μ = treatment × block, and the variance insect·μ + φ·μ². The first term is the Poisson
error of counting, and is known. The second holds clumping and real differences between plots, and φ is estimated.

Arrays have a row for each measure (a visit, the peak, the pest-days), so that one call serves them all.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Flags, Floats, Ints

# The whole trial's φ counts as this many degrees of freedom in each treatment's own. In benchmarks/trials.py, 2 made
# ranges a little wide, and 4 and 8 made some too narrow where insects live in colonies.
_POOLED_WEIGHT = 3.0
# A treatment starts to stand apart where its plots would agree so well only this often by chance. A judgement.
_TOO_STEADY = 0.02
# Where nothing was found, plots are taken to differ by a standard deviation of half their mean. A judgement.
_ASSUMED_PHI = 0.25
_LOG_PHI_RANGE, _PHI_HALVINGS = (-14.0, 5.0), 16
_REWEIGHTINGS, _SWEEPS = 2, 4


@dataclass(frozen=True, eq=False)
class Design:
    """Each plot's `treatment` and `block`, as numbers from 0 with none unused. With no blocks, all are in block 0."""

    treatment: Ints
    block: Ints

    @property
    def unblocked(self) -> "Design":
        return Design(self.treatment, np.zeros_like(self.block))

    def by_treatment(self, values: Floats | Flags) -> Floats:
        """Each row's sum for each treatment."""
        return _sums(values, self.treatment)

    def by_block(self, values: Floats | Flags) -> Floats:
        """Each row's sum for each block."""
        return _sums(values, self.block)


@dataclass(frozen=True, eq=False)
class Scatter:
    """The fitted model, for each row.

    `phi` has a column for each treatment. `pooled` is the whole trial's φ, with `dof` degrees of freedom;
    `own_dof` is a treatment's share of them. For each plot, `level` is its block's effect (0 if it was not counted),
    `residual` is value/μ − 1, and `counting` is the part of its variance that counting explains (∞ where μ is 0).
    """

    phi: Floats
    pooled: Floats
    dof: Floats
    own_dof: Floats
    level: Floats
    residual: Floats
    counting: Floats

    def dof_of(self, *own: Floats) -> Floats:
        """The degrees of freedom of a sum of treatments' `phi`, given the `own_dof` of each."""
        return np.maximum(np.minimum(self.dof, _POOLED_WEIGHT + sum(own)), 1)


def divided(top: Floats, bottom: Floats, otherwise: float = 0.0) -> Floats:
    """top/bottom, or `otherwise` where the bottom is not above 0."""
    out = np.full(np.broadcast_shapes(top.shape, bottom.shape), otherwise)
    np.divide(top, bottom, out=out, where=bottom > 0)
    return out


def _sums(values: Floats | Flags, codes: Ints) -> Floats:
    rows, levels = len(values), int(codes.max()) + 1
    cells = (np.arange(rows)[:, None] * levels + codes).ravel()
    return np.bincount(cells, values.ravel(), rows * levels).astype(float).reshape(rows, levels)


def fit_scatter(values: Floats, insect: Floats, design: Design) -> Scatter:
    """Fits the model to `values`, which have a column for each plot and NaN where it was not counted.

    `insect` is what one insect adds to each value. The means are fitted by quasi-likelihood, and φ makes Pearson's χ²
    equal its degrees of freedom.
    """
    counted, seen = ~np.isnan(values), np.nan_to_num(values)
    level, weight = counted.astype(float), counted.astype(float)
    for _ in range(_REWEIGHTINGS + 1):
        mean, level = _means(seen, weight, level, design)
        residual, counting = divided(seen - mean, mean), divided(insect, mean, np.inf)
        dof, own_dof = _degrees_of_freedom(counting, design)
        pooled = _pooled_phi(residual**2, counting, dof)
        weight = counted / (insect + pooled * mean)
    phi = _treatments_phi(residual**2, counting, pooled, design)
    pooled = np.where(dof > 0, pooled, _ASSUMED_PHI)
    return Scatter(phi, pooled, dof, own_dof, level * counted, residual, counting)


def phi_of_change(late: Scatter, early: Scatter, design: Design) -> Floats:
    """Each treatment's φ for the ratio of two visits, from the differences of each plot's residuals."""
    squares, counting = (late.residual - early.residual) ** 2, late.counting + early.counting
    pooled = _pooled_phi(squares, counting, _degrees_of_freedom(counting, design)[0])
    return _treatments_phi(squares, counting, pooled, design)


def _degrees_of_freedom(counting: Floats, design: Design) -> tuple[Floats, Floats]:
    """The residuals', and each treatment's share. A treatment or a block with no insects has none."""
    live = np.isfinite(counting)
    spare = np.maximum(design.by_treatment(live) - 1, 0)
    dof = np.maximum(_total(spare) - np.maximum(_total(design.by_block(live) > 0) - 1, 0), 0)
    return dof, dof * divided(spare, _total(spare))


def _pooled_phi(squares: Floats, counting: Floats, dof: Floats) -> Floats:
    return _solve_phi(squares, counting, dof, _total, np.zeros(squares.shape[1], np.int64))


def _treatments_phi(squares: Floats, counting: Floats, pooled: Floats, design: Design) -> Floats:
    """Each treatment's own φ, drawn towards the whole trial's.

    One whose plots agree far too well for the `pooled` φ stands apart, as an even control does beside a product that
    clears some plots and fails in others.
    """
    from scipy.special import chdtr

    dof, own_dof = _degrees_of_freedom(counting, design)
    own = _solve_phi(squares, counting, own_dof, design.by_treatment, design.treatment)
    chance = chdtr(np.maximum(own_dof, 1e-9), design.by_treatment(squares / (counting + pooled)))
    alike = np.where(own_dof > 0, np.minimum(chance / _TOO_STEADY, 1), 1)
    shared = _pooled_phi(squares * alike[:, design.treatment], counting, _total(own_dof * alike))
    shared = np.where(dof > 0, shared, _ASSUMED_PHI)
    return divided(_POOLED_WEIGHT * alike * shared + own_dof * own, _POOLED_WEIGHT * alike + own_dof)


def _total(values: Floats | Flags) -> Floats:
    total: Floats = values.sum(axis=1, keepdims=True, dtype=float)
    return total


def _means(seen: Floats, weight: Floats, level: Floats, design: Design) -> tuple[Floats, Floats]:
    """Each plot's μ and its block's effect: treatments and blocks in turn are scaled to Σ weight·(seen − μ) = 0."""
    of_treatments, of_blocks = design.by_treatment(weight * seen), design.by_block(weight * seen)
    for _ in range(_SWEEPS):
        effect = divided(of_treatments, design.by_treatment(weight * level))[:, design.treatment]
        level = divided(of_blocks, design.by_block(weight * effect), 1.0)[:, design.block]
    return effect * level * (weight > 0), level


def _solve_phi(
    squares: Floats, counting: Floats, dof: Floats, summed: Callable[[Floats], Floats], codes: Ints
) -> Floats:
    """The φ of each set of plots at which Σ squares/(counting + φ) = dof; nearly 0 if counting explains it all."""
    low, high = (np.full(dof.shape, end) for end in _LOG_PHI_RANGE)
    for _ in range(_PHI_HALVINGS):
        middle = (low + high) / 2
        over = summed(squares / (counting + np.exp(middle)[:, codes])) > dof
        low, high = np.where(over, middle, low), np.where(over, high, middle)
    return np.asarray(np.exp((low + high) / 2))
