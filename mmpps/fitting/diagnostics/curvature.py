"""How far a model is from linear in its parameters, at the estimates.

With J = QR the weighted first derivatives and H the second, Uₘ = R⁻ᵀHₘR⁻¹ is the acceleration of fitted value
m in coordinates where the estimates are round. Its part in the tangent plane, A = QᵀU, is the parameter
effects, which another form can remove. The rest is intrinsic to the model and the sampling times.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, fdtri

from mmpps.arrays import Floats
from mmpps.fitting.criteria import ABSOLUTE, LOG, NEGATIVE_BINOMIAL, POISSON
from mmpps.fitting.problem import Problem, pose
from mmpps.fitting.result import Fit
from mmpps.models.engine import solver

# Bates & Watts: with curvature × √F under this, the surface departs from its tangent by under 15%.
ACCEPTABLE = 0.3
# Ratkowsky's reading of Hougaard's measure.
CLOSE_TO_LINEAR, SKEWED = 0.1, 0.25


@dataclass(frozen=True)
class Shape:
    """One estimate's Hougaard skewness, its marginal curvature × t, and Box's bias, also as a percentage."""

    skewness: float
    marginal: float
    bias: float
    bias_percent: float | None


@dataclass(frozen=True)
class Curvature:
    """Bates–Watts relative curvatures, RMS and maximum, each times `root_f`, √F(p, n − p; 0.95).

    They are `exact` for a curve under a sum of squares. Rate equations have their second derivatives from
    differences, and the other criteria are treated as weighted least squares.
    """

    intrinsic: float
    parameter_effects: float
    most_intrinsic: float
    most_parameter_effects: float
    root_f: float
    shapes: Mapping[str, Shape]
    exact: bool


def curvature(fit: Fit) -> Curvature | None:
    """In those parameters of `fit.model` that are inside their limits; None if they are not determined."""
    if fit.plain.covariance is None or not fit.free or not fit.variance or fit.residuals is None:
        return None
    problem = pose(fit.series, fit.model, fit.settings)
    with np.errstate(all="ignore"):
        first, second, lean = _derivatives(fit, problem)
        sizes = np.linalg.norm(first, axis=0)
        if not (np.isfinite(sizes).all() and sizes.all() and np.isfinite(second).all()):
            return None
        plane, triangle = np.linalg.qr(first / sizes)
        if np.abs(np.diag(triangle)).min() < 1e-12:
            return None
        root = np.linalg.inv(triangle) / sizes[:, None]
        size, s = len(fit.free), math.sqrt(fit.variance)
        faces = (root.T @ second @ root).reshape(len(first), -1)
        tangent = plane.T @ faces
        normal = np.asarray(np.linalg.qr(faces - plane @ tangent, mode="r")).reshape(-1, size, size)
        tangent = tangent.reshape(size, size, size)
        ways = root / np.abs(root).max(axis=1, keepdims=True)
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        hougaard = -3 * s * np.einsum("ia,ib,ic,abc->i", ways, ways, ways, tangent)
        skewness = hougaard + lean @ (plane @ ways.T) ** 3
        bias = -fit.variance / 2 * root @ np.einsum("abb->a", tangent)
        if not np.isfinite(skewness.sum() + bias.sum() + (normal**2).sum() + (tangent**2).sum()):
            return None
    known = problem.criterion.loss == POISSON and fit.variance == 1
    root_f = math.sqrt(chdtri(size, 0.05) / size if known else fdtri(size, fit.dof, 0.95))
    scale = s * math.sqrt(size) * root_f
    shapes = {
        name: Shape(g, abs(h) / 6 * fit.critical, b, 100 * b / fit.values[name] if fit.values[name] else None)
        for name, g, h, b in zip(fit.free, skewness.tolist(), hougaard.tolist(), bias.tolist(), strict=True)
    }
    exact = bool(fit.model.curve) and not problem.criterion.counts and problem.criterion.loss != ABSOLUTE
    rms, most = ([scale * measure(part) for part in (normal, tangent)] for measure in (_rms, _most))
    return Curvature(rms[0], rms[1], most[0], most[1], root_f, shapes, exact)


def _derivatives(fit: Fit, problem: Problem) -> tuple[Floats, Floats, Floats]:
    """J and H on the scale where the errors are of one size, and the skewness of each observation."""
    assert fit.residuals is not None and fit.variance
    moment, species = problem.cells.T
    first, second = (
        derive(fit.model, fit.vector, problem.times, fit.start, fit.free)[species, moment]
        for derive in (solver.jacobian, solver.hessian)
    )
    fitted, loss = fit.residuals.fitted, problem.criterion.loss
    information, lean = problem.assess(fitted)[2], np.zeros(len(fitted))
    if loss == LOG:
        second = second - first[:, :, None] * (first / (fitted + problem.extra)[:, None])[:, None, :]
    elif problem.criterion.counts:
        mean = np.maximum(fitted * problem.weight, 1e-100)
        excess = mean / (fit.statistics.dispersion or np.inf) if loss == NEGATIVE_BINOMIAL else 0 * mean
        information = problem.weight**2 / (mean * (1 + excess))
        lean = (1 + 2 * excess) * np.sqrt(fit.variance / (mean * (1 + excess)))
    weight = np.sqrt(information)
    return first * weight[:, None], second * weight[:, None, None], lean


def _rms(faces: Floats) -> float:
    """The root of the mean of ‖dᵀ·faces·d‖² over all directions d."""
    size = faces.shape[1]
    return math.sqrt((2 * (faces**2).sum() + (np.einsum("mii->m", faces) ** 2).sum()) / (size * (size + 2)))


def _most(faces: Floats) -> float:
    """The greatest ‖dᵀ·faces·d‖, by Bates & Watts's damped ascent from many directions."""
    size, top = faces.shape[1], float(np.abs(faces).max())
    if top == 0:
        return 0.0
    faces = faces / top
    ways = np.vstack((np.eye(size), np.random.default_rng(0).normal(size=(30, size))))
    for _ in range(80):
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        half = faces @ ways.T
        bends = np.einsum("mid,di->md", half, ways)
        uphill = np.einsum("md,mid->di", bends, half)
        ways = ways + 3 * uphill / (np.linalg.norm(uphill, axis=1, keepdims=True) + 1e-300)
    return top * float(np.linalg.norm(bends, axis=0).max())


def correlations(fit: Fit) -> Floats | None:
    """Between the estimates of `fit.free`; None if the fit does not determine them."""
    if fit.covariance is None or not fit.free or not np.diag(fit.covariance).all():
        return None
    errors = np.sqrt(np.diag(fit.covariance))
    return np.asarray(np.clip(fit.covariance / errors / errors[:, None], -1, 1))
