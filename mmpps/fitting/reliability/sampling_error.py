"""Whether the error of sampling alone explains how far the counts stray from a fitted outbreak.

Unless a comment gives a source, the constants are judgements. Laxer ones excuse a real second outbreak as
scatter; stricter ones flag the low counts of a single outbreak. tests/fitting/test_sampling_scatter.py holds
both rates on simulated counts.
"""

import numpy as np
from scipy.special import chdtrc

from mmpps.arrays import Flags, Floats
from mmpps.data.series import Counts

# Anscombe's constant, which makes the variance of a Poisson count's root most nearly constant.
_ANSCOMBE_SHIFT = 3 / 8
# Only times within this factor of the highest mean are judged: the tails say nothing of a second peak.
_HIGH_FACTOR = 5
# Replicates measure the dispersion if they have this many degrees of freedom; fewer give too rough a value.
_LEAST_REPLICATE_DOF = 8
# In a clear outbreak, a level line's χ² exceeds the curve's both by this factor and by this difference.
_CLEAR_CHI2_FACTOR, _CLEAR_CHI2_GAIN = 2, 20
# No residual may reach this many standard deviations, which a normal one does once in about 2,000.
_OUTLIER_SD = 3.5
# The level of the χ² test of the high counts, and the degrees of freedom taken to be spent on fitting them.
_LACK_OF_FIT_LEVEL, _FITTED_DOF = 0.01, 2


def within_sampling_error(counts: Counts, fitted: Floats) -> bool:
    """Whether `counts` show a clear outbreak, and stray from the curve no further than sampling explains.

    `fitted` is the curve's density at each distinct time of `counts`. The error is measured between replicates,
    or is Poisson for whole counts; where it is unknown the answer is False. Residuals are Anscombe's,
    2(√(y + 3/8) − √(μ + 3/8)), on counts scaled to a variance equal to their mean.
    """
    times, at, replicates = np.unique(counts.time, return_inverse=True, return_counts=True)
    if len(times) != len(fitted):
        return False
    effort = np.ones(len(counts)) if counts.effort is None else counts.effort
    insects, sampled = counts.value * effort, np.bincount(at, effort)
    observed = np.bincount(at, insects) / sampled
    high = np.maximum(observed, fitted) > observed.max() / _HIGH_FACTOR
    if (replicates[high] - 1).sum() >= _LEAST_REPLICATE_DOF:
        within = np.bincount(at, effort * (counts.value - observed[at]) ** 2)
        dispersion = within[high].sum() / ((replicates - 1) * observed)[high].sum()
    else:
        dispersion = float(np.allclose(insects, np.round(insects)))
    if not dispersion > 0:
        return False
    from_curve = _anscombe_residuals(observed, fitted, sampled / dispersion)
    from_level = _anscombe_residuals(observed, insects.sum() / effort.sum(), sampled / dispersion)
    return _beats_level_line(from_curve, from_level) and _no_lack_of_fit(from_curve, high)


def _anscombe_residuals(observed: Floats, expected: Floats | float, scale: Floats) -> Floats:
    roots: Floats = np.sqrt(observed * scale + _ANSCOMBE_SHIFT) - np.sqrt(expected * scale + _ANSCOMBE_SHIFT)
    return 2 * roots


def _beats_level_line(from_curve: Floats, from_level: Floats) -> bool:
    chi2 = from_curve @ from_curve
    return bool(from_level @ from_level > max(_CLEAR_CHI2_FACTOR * chi2, chi2 + _CLEAR_CHI2_GAIN))


def _no_lack_of_fit(from_curve: Floats, high: Flags) -> bool:
    residuals = from_curve[high]
    dof = max(len(residuals) - _FITTED_DOF, 1)
    return bool(
        np.abs(residuals).max() < _OUTLIER_SD and chdtrc(dof, residuals @ residuals) > _LACK_OF_FIT_LEVEL
    )
