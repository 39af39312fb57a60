"""Piecewise cubics that do not overshoot (Fritsch and Butland 1984).

scipy.interpolate has the same as PCHIP, but brings much of SciPy into the launch and the bundle.
"""

import numpy as np

from mmpps.arrays import Floats


def interpolate(knots: Floats, values: Floats, at: Floats) -> Floats:
    """`values[knot, row, level]` at the places `at[row, place]`, as [row, place, level]. Level beyond the knots."""
    at = np.clip(at, knots[0], knots[-1])
    piece, row = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2), np.arange(len(at))[:, None]
    slopes, width = _slopes(knots, values), np.diff(knots)[piece][..., None]
    share = (at - knots[piece])[..., None] / width
    rise = values[piece + 1, row] - values[piece, row]
    bend = (1 - share) * (slopes[piece, row] * width - rise) - share * (slopes[piece + 1, row] * width - rise)
    return np.asarray(values[piece, row] + share * (rise + (1 - share) * bend))


def _slopes(knots: Floats, values: Floats) -> Floats:
    """At an inner knot, a weighted harmonic mean of the two chords; or 0 at a turn."""
    widths = np.diff(knots)[:, None, None]
    chords = np.diff(values, axis=0) / widths
    before, after = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    product = chords[:-1] * chords[1:]
    divisor = before * chords[1:] + after * chords[:-1]
    inner = np.divide((before + after) * product, divisor, out=np.zeros_like(product), where=product > 0)
    return np.concatenate([[_end_slope(widths, chords)], inner, [_end_slope(widths[::-1], chords[::-1])]])


def _end_slope(widths: Floats, chords: Floats) -> Floats:
    """The slope of the parabola through the first three knots, held between 0 and three times the first chord."""
    slope = chords[0] + widths[0] * (chords[0] - chords[1]) / (widths[0] + widths[1])
    return np.asarray(np.clip(slope, np.minimum(3 * chords[0], 0), np.maximum(3 * chords[0], 0)))
