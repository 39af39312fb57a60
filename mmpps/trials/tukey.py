"""Tukey's allowance for comparing every pair of treatments, and the letters that show its outcome."""

import math
from functools import lru_cache
from string import ascii_letters

import numpy as np

from mmpps.arrays import Flags

_LEVEL = 0.95


@lru_cache(maxsize=1024)
def critical_t(means: int, dof: float) -> float:
    """The t that the widest difference among so many equal `means` passes 5% of the time: the studentized range/√2.

    P(range < w) = k·∫φ(z)·(Φ(z + w) − Φ(z))^(k − 1) dz, averaged over the χ distribution of the standard deviation.
    """
    from scipy.special import chdtri, ndtr

    z, widths = np.linspace(-7, 7, 141), np.linspace(0, 12, 241)
    density = np.exp(-(z**2) / 2)
    within = means * (ndtr(z + widths[:, None]) - ndtr(z)) ** (means - 1) @ (density / density.sum())
    # The nodes are normal scores, so that the rare small deviations that decide the tail are well covered.
    scale = np.sqrt(chdtri(dof, ndtr(z)) / dof)
    low, high = 0.0, 200.0
    for _ in range(24):
        middle = (low + high) / 2
        short = np.interp(middle * scale, widths, within) @ density < _LEVEL * density.sum()
        low, high = (middle, high) if short else (low, middle)
    return high / math.sqrt(2)


def letters(differ: Flags, order: list[int]) -> list[str]:
    """For each treatment, letters such that two share one unless they `differ`.

    The first in `order` gets "a", and one that is not in it gets none.
    """
    alike = ~differ[np.ix_(order, order)]
    unmarked, groups = alike.copy(), []
    while unmarked.any():
        members = list(dict.fromkeys(np.argwhere(unmarked)[0].tolist()))
        for other in range(len(order)):
            if other not in members and alike[other, members].all():
                members.append(other)
        unmarked[np.ix_(members, members)] = False
        groups.append(sorted(members))
    found = [""] * len(differ)
    for index, members in enumerate(sorted(groups)):
        lap, letter = divmod(index, len(ascii_letters))
        for member in members:
            found[order[member]] += ascii_letters[letter] + (str(lap) if lap else "")
    return found
