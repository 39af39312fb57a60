"""Updates a prior with the season's counts, by sequential Monte Carlo with tempering.

The residuals r = ln(count + c) − ln(N(t) + c) are normal with variance σ² and a correlation that fades with
time, for weather and enemies move neighbouring counts together. σ² has a scaled inverse χ² prior (ν, s²)
and is integrated out, which leaves the likelihood (ν·s² + rᵀC⁻¹r)^(−(ν + n)/2).
"""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means
from mmpps.forecasting.history import whitener
from mmpps.forecasting.prior import Noise, Prior

DRAWS = 2000
_MOST_STAGES, _MOVES, _LAST_MOVES = 60, 2, 5


@dataclass(frozen=True, eq=False)
class Posterior:
    """Equally likely rows of (ln Nmax, ln b, tmax), and the scatter of the counts about the typical one."""

    seasons: Floats
    scatter: float


def update(prior: Prior, noise: Noise, counts: Means, seed: int) -> Posterior:
    rng = np.random.default_rng(seed)
    seasons = prior.sample(DRAWS, rng)
    phases = (counts.time - counts.time[0]) * float(np.median(curve.rates(seasons)))
    whiten = whitener(phases, noise.shared, np.ones(len(counts))).T
    seen, known = np.log(counts.value + noise.offset), noise.weight * noise.level**2
    # The counts fix the level near this time, whatever the peak. Moves keep to that, as the ridge is curved.
    clarity = (counts.value / (counts.value + noise.offset)) ** 2 + 1e-9
    anchor = float(clarity @ counts.time / clarity.sum())

    def squares(rows: Floats) -> Floats:
        white = (seen - np.log(curve.density(rows, counts.time) + noise.offset)) @ whiten
        total: Floats = np.einsum("ij,ij->i", white, white)
        return total

    def likelihood(rows: Floats) -> Floats:
        return -(noise.weight + len(counts)) / 2 * np.log(known + squares(rows))

    def depth(rows: Floats) -> Floats:
        return curve.log_shape(curve.rates(rows) * (anchor - rows[:, curve.MOMENT]))

    fit, heat = likelihood(seasons), 0.0
    for stage in range(_MOST_STAGES):
        step = 1 - heat if stage == _MOST_STAGES - 1 else _step(fit, 1 - heat)
        done, heat = step == 1 - heat, heat + step
        weight = np.cumsum(np.exp(step * (fit - fit.max())))
        chosen = np.searchsorted(weight, (rng.random() + np.arange(DRAWS)) / DRAWS * weight[-1])
        seasons, fit = seasons[chosen], fit[chosen]
        belief = prior.log_density(seasons)
        for _ in range(_LAST_MOVES if done else _MOVES):
            # Differential evolution: a jump is a share of the difference between two other draws.
            trial = seasons.copy()
            trial[:, curve.SIZE] += depth(seasons)
            jump = trial[rng.permutation(DRAWS)] - trial[rng.permutation(DRAWS)]
            trial += jump * rng.uniform(0.15, 1.0, (DRAWS, 1))
            trial[:, curve.SIZE] -= depth(trial)
            new_fit, new_belief = likelihood(trial), prior.log_density(trial)
            taken = -rng.exponential(size=DRAWS) < heat * (new_fit - fit) + new_belief - belief
            seasons[taken], fit[taken], belief[taken] = trial[taken], new_fit[taken], new_belief[taken]
        if done:
            break
    return Posterior(seasons, float(np.sqrt(np.median(squares(seasons)) / len(counts))))


def _step(fit: Floats, most: float) -> float:
    """The largest power of the likelihood, up to `most`, that leaves a third of the draws effective."""
    step, relative = most, fit - fit.max()
    while True:
        weight = np.exp(step * relative)
        if weight.sum() ** 2 >= len(fit) / 3 * (weight @ weight):
            return step
        step *= 0.7
