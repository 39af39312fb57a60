"""How far a model is from linear in its parameters, at the estimates.

With J = QR the weighted first derivatives and H the second, Uₘ = R⁻ᵀHₘR⁻¹ is the acceleration of fitted value
m in coordinates where the estimates are round. Its part in the tangent plane, A = QᵀU, is the parameter
effects, which another form can remove. The rest is intrinsic to the model and the sampling times.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtri, fdtri

from mmpps.arrays import Floats
from mmpps.fitting.problem import Problem, build_problem
from mmpps.fitting.result import Fit
from mmpps.models.engine import solver

# Bates & Watts: with curvature × √F under this, the surface departs from its tangent by under 15%.
ACCEPTABLE = 0.3
# Ratkowsky's reading of Hougaard's measure.
CLOSE_TO_LINEAR, SKEWED, VERY_SKEWED = 0.1, 0.25, 1.0
# With the Jacobian's columns scaled alike, a pivot under this is lost to rounding; a judgement.
_SINGULAR = 1e-12
# The ascent to the greatest curvature: its random starts and its steps, which are judgements, and the weight of the
# uphill direction against the old one.
_ASCENT_STARTS, _ASCENT_STEPS, _UPHILL_WEIGHT = 30, 80, 3


@dataclass(frozen=True)
class Shape:
    """One estimate's Hougaard skewness, its marginal curvature × t, and Box's bias, also as a percentage."""

    skewness: float
    marginal: float
    bias: float
    bias_percent: float | None

    @property
    def reading(self) -> Literal["close-to-linear", "slightly-skewed", "skewed", "very-skewed"]:
        """Ratkowsky's, of the skewness."""
        size = abs(self.skewness)
        if size <= SKEWED:
            return "close-to-linear" if size < CLOSE_TO_LINEAR else "slightly-skewed"
        return "very-skewed" if size > VERY_SKEWED else "skewed"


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

    @property
    def intrinsic_is_high(self) -> bool:
        return self.intrinsic > ACCEPTABLE

    @property
    def parameter_effects_are_high(self) -> bool:
        return self.parameter_effects > ACCEPTABLE

    @property
    def worst_skewness(self) -> float:
        return max(abs(shape.skewness) for shape in self.shapes.values())

    @property
    def needs_another_form(self) -> bool:
        """Whether the parameters bend too much, and an estimate is skewed for it."""
        return self.parameter_effects_are_high and self.worst_skewness > SKEWED


def curvature(fit: Fit) -> Curvature | None:
    """In those parameters of `fit.model` that are inside their limits; None if they are not determined."""
    if fit.plain.covariance is None or not fit.free or not fit.variance or fit.residuals is None:
        return None
    problem = build_problem(fit.series, fit.model, fit.settings)
    with np.errstate(all="ignore"):
        first, second, count_skewness = _derivatives(fit, problem)
        sizes = np.linalg.norm(first, axis=0)
        if not (np.isfinite(sizes).all() and sizes.all() and np.isfinite(second).all()):
            return None
        plane, triangle = np.linalg.qr(first / sizes)
        if np.abs(np.diag(triangle)).min() < _SINGULAR:
            return None
        root = np.linalg.inv(triangle) / sizes[:, None]
        size, s = len(fit.free), math.sqrt(fit.variance)
        faces = (root.T @ second @ root).reshape(len(first), -1)
        tangent = plane.T @ faces
        normal = np.asarray(np.linalg.qr(faces - plane @ tangent, mode="r")).reshape(-1, size, size)
        tangent = tangent.reshape(size, size, size)
        directions = root / np.abs(root).max(axis=1, keepdims=True)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        hougaard = -3 * s * np.einsum("ia,ib,ic,abc->i", directions, directions, directions, tangent)
        skewness = hougaard + count_skewness @ (plane @ directions.T) ** 3
        bias = -fit.variance / 2 * root @ np.einsum("abb->a", tangent)
        if not np.isfinite(skewness.sum() + bias.sum() + (normal**2).sum() + (tangent**2).sum()):
            return None
    known = problem.criterion.variance_is_known(fit.variance)
    root_f = math.sqrt(chdtri(size, 0.05) / size if known else fdtri(size, fit.dof, 0.95))
    scale = s * math.sqrt(size) * root_f
    shapes = {
        name: Shape(g, abs(h) / 6 * fit.critical, b, 100 * b / fit.values[name] if fit.values[name] else None)
        for name, g, h, b in zip(fit.free, skewness.tolist(), hougaard.tolist(), bias.tolist(), strict=True)
    }
    exact = bool(fit.model.curve) and problem.criterion.sum_of_squares
    rms, most = ([scale * measure(part) for part in (normal, tangent)] for measure in (_rms, _maximum))
    return Curvature(rms[0], rms[1], most[0], most[1], root_f, shapes, exact)


def _derivatives(fit: Fit, problem: Problem) -> tuple[Floats, Floats, Floats]:
    """J and H on the scale where the errors are of one size, and the skewness of each observation."""
    assert fit.residuals is not None
    moment, species = problem.cells.T
    first, second = (
        derive(fit.model, fit.vector, problem.times, fit.start, fit.free)[species, moment]
        for derive in (solver.jacobian, solver.hessian)
    )
    second, information, count_skewness = problem.criterion.curvature_terms(
        problem, fit.residuals.fitted, first, second, fit.scatter
    )
    weight = np.sqrt(information)
    return first * weight[:, None], second * weight[:, None, None], count_skewness


def _rms(faces: Floats) -> float:
    """The root of the mean of ‖dᵀ·faces·d‖² over all directions d."""
    size = faces.shape[1]
    return math.sqrt((2 * (faces**2).sum() + (np.einsum("mii->m", faces) ** 2).sum()) / (size * (size + 2)))


def _maximum(faces: Floats) -> float:
    """The greatest ‖dᵀ·faces·d‖, by Bates & Watts's damped ascent from many directions."""
    size, top = faces.shape[1], float(np.abs(faces).max())
    if top == 0:
        return 0.0
    faces = faces / top
    directions = np.vstack((np.eye(size), np.random.default_rng(0).normal(size=(_ASCENT_STARTS, size))))
    for _ in range(_ASCENT_STEPS):
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        half = faces @ directions.T
        accelerations = np.einsum("mid,di->md", half, directions)
        uphill = np.einsum("md,mid->di", accelerations, half)
        directions = directions + _UPHILL_WEIGHT * uphill / (
            np.linalg.norm(uphill, axis=1, keepdims=True) + 1e-300
        )
    return top * float(np.linalg.norm(accelerations, axis=0).max())
