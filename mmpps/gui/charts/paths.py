"""Curves as they lie on the screen. A place there is a complex number, x + iy, in pixels."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QTransform

from mmpps.arrays import Floats

Places = NDArray[np.complex128]

# An arrowhead of length 1 that points along x.
_HEAD = np.array([0.5, -0.5 + 0.4j, -0.28, -0.5 - 0.4j])
# A curve that runs to and fro gets no more samples than this, so that it cannot stall a redraw.
_MOST_SAMPLES = 6000


def mapped(to_scene: QTransform, x: Floats, y: Floats) -> Places:
    with np.errstate(all="ignore"):
        places = to_scene.m11() * x + to_scene.dx() + 1j * (to_scene.m22() * y + to_scene.dy())
    return np.asarray(places, dtype=np.complex128)


def within(places: Places, box: QRectF) -> NDArray[np.bool_]:
    x, y = places.real, places.imag
    return (box.left() <= x) & (x <= box.right()) & (box.top() <= y) & (y <= box.bottom())


def walk(places: Places, plot: QRectF, step: float) -> tuple[Places, Places]:
    """Places `step` apart along the part of a curve that is in the `plot`, and its heading at each, of length 1."""
    with np.errstate(all="ignore"):
        moves = np.diff(places)
        drawn = np.isfinite(moves) & (moves != 0)
    starts, moves = places[:-1][drawn], moves[drawn]
    if not len(moves):
        return moves, moves
    lengths = np.abs(moves)
    ends = np.cumsum(lengths)
    along = np.linspace(0, ends[-1], int(min(ends[-1] / step, _MOST_SAMPLES)) + 2)
    at = np.minimum(np.searchsorted(ends, along), len(ends) - 1)
    headings = moves[at] / lengths[at]
    found = starts[at] + headings * (along - ends[at] + lengths[at])
    seen = within(found, plot)
    return found[seen], headings[seen]


def arrowheads(places: Places, plot: QRectF, count: int, length: float) -> Places:
    """The corners of up to `count` arrowheads, a row for each. A curve too short to carry them gets fewer."""
    found, headings = walk(places, plot, length / 4)
    count = min(count, (len(found) + 8) // 16)
    at = ((np.arange(count) + 0.5) / max(count, 1) * len(found)).astype(int)
    return np.asarray(found[at, None] + headings[at, None] * _HEAD * length, dtype=np.complex128)
