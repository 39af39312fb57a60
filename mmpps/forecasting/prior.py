"""What is believed about a season before its counts are seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from mmpps.arrays import Floats
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means
from mmpps.forecasting.history import FOCUSED, SHARES, Season

# How seasons are taken to differ until the history shows better: the standard deviations of ln Nmax, of ln b,
# and of tmax in units of 1/b.
_USUAL_SPREAD = np.array([0.6, 0.2, 1.0])
# One season in twenty is taken to be unlike the history, with this many times its spread.
_ODD_SHARE, _ODD_SPREAD = 0.05, 3.0
# The scatter of ln(count) that is assumed with no history, and the least that is ever assumed.
_USUAL_NOISE, _LEAST_NOISE = 0.25, 0.04
_MOST_NOISE = 0.5


@dataclass(frozen=True)
class Noise:
    """ln(count + `offset`) scatters by about `level`, which is known as well as from `weight` counts.

    `shared` is the part of that variance which neighbouring counts have in common.
    """

    offset: float
    level: float
    weight: float
    shared: float = 0.5


class Prior(Protocol):
    """A distribution of rows (ln Nmax, ln b, tmax)."""

    def sample(self, count: int, rng: np.random.Generator) -> Floats: ...

    def log_density(self, seasons: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class LearntPrior:
    """The next of the history's seasons: a multivariate t, and a wider one for a season unlike them."""

    centre: Floats
    root: Floats
    dof: float

    @cached_property
    def _whitener(self) -> Floats:
        return np.asarray(np.linalg.inv(self.root).T, dtype=float)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        stretch = np.where(rng.random(count) < _ODD_SHARE, _ODD_SPREAD, 1.0)
        stretch /= np.sqrt(rng.chisquare(self.dof, count) / self.dof)
        seasons: Floats = self.centre + stretch[:, None] * (rng.normal(size=(count, 3)) @ self.root.T)
        return seasons

    def distance(self, seasons: Floats) -> Floats:
        """The squared Mahalanobis distance from the history's centre."""
        white = (seasons - self.centre) @ self._whitener
        squared: Floats = np.einsum("ij,ij->i", white, white)
        return squared

    def log_density(self, seasons: Floats) -> Floats:
        scaled, power = self.distance(seasons) / self.dof, -(self.dof + 3) / 2
        odd = _ODD_SHARE / _ODD_SPREAD**3 * (1 + scaled / _ODD_SPREAD**2) ** power
        return np.log((1 - _ODD_SHARE) * (1 + scaled) ** power + odd + 1e-300)

    def surprise(self, seasons: Floats) -> float:
        """How many standard deviations the middle of these draws lies from the history's centre."""
        return math.sqrt(self.distance(np.median(seasons, axis=0)[None])[0])

    def loosened(self) -> "LearntPrior":
        """For a season that has shown itself unlike the history. It may be early or late, above all."""
        more = _USUAL_SPREAD * [1, 1, 2 * math.exp(-self.centre[curve.RATE])]
        covariance = 2 * self.root @ self.root.T + np.diag(more**2)
        return LearntPrior(
            self.centre, np.asarray(np.linalg.cholesky(covariance), dtype=float), min(self.dof, 6)
        )


def learnt_prior(curves: Floats) -> LearntPrior:
    """The predictive distribution from K rows (ln Nmax, ln b, tmax).

    Their covariance is shrunk towards the usual spread, which counts as 6/K seasons: it rules with one or two
    and fades with many. The scale is widened by 1 + 1/K for the error of the mean.
    """
    count, centre = len(curves), curves.mean(axis=0)
    usual = _USUAL_SPREAD * [1, 1, math.exp(-centre[curve.RATE])]
    apart, weight = curves - centre, 6 / count
    covariance = (apart.T @ apart + weight * np.diag(usual**2)) / (count - 1 + weight) * (1 + 1 / count)
    return LearntPrior(centre, np.asarray(np.linalg.cholesky(covariance), dtype=float), min(count + 3, 20))


@dataclass(frozen=True)
class OpenPrior:
    """For a season with no history: any level and rate, and a peak that may be near, far off or past.

    Three independent t variables with 4 degrees of freedom: ln N at the last count, ln b, and the e-folds
    b·(tmax − last) still to go.
    """

    last: float
    centre: tuple[float, float, float]
    spread: tuple[float, float, float] = (2.0, 1.0, 3.0)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        seasons: Floats = np.array(self.centre) + self.spread * np.clip(
            rng.standard_t(4, (count, 3)), -30, 30
        )
        seasons[:, curve.SIZE] -= curve.log_shape(seasons[:, curve.MOMENT])
        seasons[:, curve.MOMENT] = self.last + seasons[:, curve.MOMENT] / curve.rates(seasons)
        return seasons

    def log_density(self, seasons: Floats) -> Floats:
        ahead = curve.rates(seasons) * (seasons[:, curve.MOMENT] - self.last)
        own = np.column_stack(
            (seasons[:, curve.SIZE] + curve.log_shape(ahead), seasons[:, curve.RATE], ahead)
        )
        density: Floats = -2.5 * np.log1p(((own - self.centre) / self.spread) ** 2 / 4).sum(axis=1)
        return density + seasons[:, curve.RATE]


def open_prior(counts: Means) -> tuple[OpenPrior, Noise]:
    """For counts at two times or more, not all 0. They set only its scales."""
    least, span = counts.least or 1.0, float(counts.time[-1] - counts.time[0])
    level = math.log(max(float(counts.value[-1]), least))
    # People count about as often as the pest doubles; many counts mean a close watch, not a long season.
    rate = math.log(0.7 * min(len(counts) - 1, 6) / span)
    # The latest, high counts matter most, and the first few insects are mostly chance.
    offset = max(float(counts.value.max()) / 50, 0.0 if counts.value.all() else least)
    return OpenPrior(float(counts.time[-1]), (level, rate, 3.5)), Noise(offset, _USUAL_NOISE, 2.0)


def learnt_noise(seasons: Sequence[Season], offsets: Sequence[float], counts: Means) -> tuple[int, Noise]:
    """The offset, by its index, under which the history is likeliest, and the scatter with it.

    Where there are zeros, the offset is at least half the least count, or the likelihood would have no top.
    Else it is at most the season's highest count, which it would otherwise drown.
    """
    every = [*(season.counts for season in seasons), counts]
    grains = [one.least for one in every if one.least and not one.value.all()]
    if not counts.value.any():
        grains.append(min(one.least or math.inf for one in every))
    floor = float(np.median(grains)) / 2 if grains else 0.0
    spare = sum(len(season.counts) - 3 for season in seasons)
    scatter = sum((season.scatter for season in seasons), np.zeros((len(offsets), len(SHARES))))
    variance = np.maximum(scatter / spare, _LEAST_NOISE**2)
    likelihood = sum(season.evidence for season in seasons) - spare / 2 * np.log(variance)
    # A short history cannot tell how much neighbouring counts share, so it leans to a half.
    likelihood = likelihood - 8 * (np.array(SHARES) - 0.5) ** 2
    first = min(int(np.searchsorted(offsets, floor)), len(offsets) - 1)
    last = max(int(np.searchsorted(offsets, counts.value.max(), "right")) - 1, first)
    if likelihood[first:].argmax() % len(SHARES):
        # Residuals that run together show tails that miss the curve. They must not drag the peak with them.
        first = min(max(first, FOCUSED), last)
    while first < last and variance[first].min() > _MOST_NOISE**2:
        # So wide a scatter comes from crashes to 0 and stray early counts, which a larger offset tames.
        first += 1
    best, share = divmod(first * len(SHARES) + int(likelihood[first : last + 1].argmax()), len(SHARES))
    # One season's scatter differs from another's, so even a long history counts for only a few counts.
    level = math.sqrt(max((scatter[best, share] + _USUAL_NOISE**2) / (spare + 1), _LEAST_NOISE**2))
    offset = (
        offsets[best] if counts.value.all() else max(offsets[best], min(counts.least or floor, 2 * floor) / 2)
    )
    return best, Noise(offset, level, min(spare + 1, 5), SHARES[share])
