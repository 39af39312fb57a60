"""Ranges for arithmetic means of counts and for their ratios, from the quasi-likelihood of `scatter`'s model.

Unlike an analysis of logarithms, this needs nothing added to a zero, and its range is for the ratio of the very means
that are reported.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats

Z = 1.959963984540054
NONE_FOUND = -2 * math.log(0.05)
"""The deviance at which finding no insect has a chance of 5%. At Z² it would still have one of 15%."""
# An end is sought within this many natural logarithms of the estimate; one that lies beyond is open.
_REACH, _HALVINGS = 16.0, 26
_LEAST_CV2 = 1e-9


@dataclass(frozen=True, eq=False)
class Means:
    """Observed means. One whose expectation is m has the variance insect·m + cv2·m²."""

    value: Floats
    insect: Floats
    cv2: Floats

    @property
    def variance(self) -> Floats:
        return self.insect * self.value + self.cv2 * self.value**2

    def deviance(self, expected: Floats) -> Floats:
        """2∫(value − u)/variance(u) du, from `expected` to the value: that of a negative binomial."""
        from scipy.special import xlogy

        value, insect, cv2 = self.value, self.insect, np.maximum(self.cv2, _LEAST_CV2)
        growth = np.log1p(cv2 * (value - expected) / (insect + cv2 * expected))
        found: Floats = 2 * (xlogy(value, value / expected) - (value + insect / cv2) * growth) / insect
        return found


def student_factor(dof: Floats) -> Floats:
    """(t/z)² at 95%. An estimated variance times this can be used as if it were known, beside one that is."""
    from scipy.special import stdtrit

    factor: Floats = (stdtrit(np.maximum(dof, 1), 0.975) / Z) ** 2
    return factor


def ratio_deviance(top: Means, bottom: Means, ratio: Floats | float) -> Floats:
    """The least deviance of two means whose expectations are in this `ratio`. It is about χ² with 1 d.f."""
    # The bottom's expectation m solves a·m² − b·m − c = 0.
    a = ratio * np.maximum(top.cv2 + bottom.cv2, _LEAST_CV2)
    b = top.value * bottom.cv2 - top.insect + ratio * (bottom.value * top.cv2 - bottom.insect)
    c = top.value * bottom.insect + bottom.value * top.insect
    root = np.sqrt(b**2 + 4 * a * c)
    with np.errstate(all="ignore"):
        expected = np.where(b > 0, (b + root) / (2 * a), 2 * c / (root - b))
        return top.deviance(ratio * expected) + bottom.deviance(expected)


def mean_range(means: Means) -> tuple[Floats, Floats]:
    """The ends of each mean's 95% range. That of a mean of 0 runs from 0 to above it."""
    return _ends(means.deviance, means.value, means.insect)


def ratio_range(top: Means, bottom: Means) -> tuple[Floats, Floats]:
    """The ends of the 95% range of top/bottom; NaN where the bottom is 0, and for an open end."""
    divisor = np.where(bottom.value > 0, bottom.value, np.nan)
    return _ends(lambda ratio: ratio_deviance(top, bottom, ratio), top.value / divisor, top.insect / divisor)


def _ends(deviance: Callable[[Floats], Floats], estimate: Floats, step: Floats) -> tuple[Floats, Floats]:
    """Where the `deviance` reaches Z², below and above the `estimate`. `step` is what one insect would add to it."""
    start = np.where(estimate == 0, step / 100, estimate)
    limit = np.where(estimate == 0, NONE_FOUND, Z**2)
    side = np.array([-1.0, 1.0])[:, None, None]
    near, far = np.zeros((2, *start.shape)), np.full((2, *start.shape), _REACH)
    with np.errstate(all="ignore"):
        for _ in range(_HALVINGS):
            middle = (near + far) / 2
            inside = deviance(start * np.exp(side * middle)) < limit
            near, far = np.where(inside, middle, near), np.where(inside, far, middle)
    lower, upper = start * np.exp(side * far)
    return np.where((estimate == 0) | (far[0] == _REACH), 0, lower), np.where(far[1] == _REACH, np.nan, upper)
