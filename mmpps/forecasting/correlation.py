"""The correlation of residuals in time, for weather and enemies move neighbouring counts together.

Two residuals whose phases b·t differ by d have the correlation ρ·exp(−|d|/range). The constants are judgements.
"""

import numpy as np

from mmpps.arrays import Floats

# The values of ρ that the history chooses among, from slight to almost whole. Each costs one more pass over it.
CORRELATIONS = (0.2, 0.5, 0.8, 0.95)
# ρ where nothing shows better: the middle of what it can be.
DEFAULT_CORRELATION = 0.5
# The range, in units of 1/b. A longer one takes more of a steady departure from the curve to be error.
_RANGE = 2.0


def whitener(phases: Floats, correlation: float, present: Floats) -> Floats:
    """L⁻¹, where LLᵀ is the correlation matrix: it makes the residuals at `phases` independent.

    `correlation` is ρ. `present` is 1 for a count and 0 for padding. Leading axes hold several seasons.
    """
    decay = np.exp(-np.abs(phases[..., None] - phases[..., None, :]) / _RANGE)
    matrix = correlation * decay * present[..., None] * present[..., None, :]
    matrix = np.where(np.eye(phases.shape[-1], dtype=bool), 1.0, matrix)
    return np.asarray(np.linalg.inv(np.linalg.cholesky(matrix)), dtype=float)
