"""How often a trial's 95% ranges hold the truth, and how often equal treatments are told apart.

python -m benchmarks.trials [TRIALS]
"""

import sys
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.trials.comparison import Estimates, Measures
from mmpps.trials.plots import PlotCounts, season_of
from mmpps.trials.scatter import Design

_TIME = np.array([0.0, 3, 7, 14, 21, 28])
_CURVE = np.array([0.5, 0.6, 0.8, 1.0, 0.8, 0.4])
_PLANTS = 10
_PLOTS_FOR_THE_TRUE_PEAK = 20_000


@dataclass(frozen=True)
class Case:
    """A made-up trial, counted before the spray and five times after it.

    `survival` is each treatment's share of the control's density after the spray, and `density` the control's peak
    per plant. Blocks, plots and a plot's visits have lognormal effects with these standard deviations. Plants are
    negative binomial with `k`, in colonies of `colony` insects. A treated plot has no insects at all with the chance
    `cleared`, and a visit is `missed` with that chance.
    """

    name: str
    survival: tuple[float, ...] = (1, 0.8, 0.6, 0.4, 0.25, 0.1, 0.05)
    replicates: int = 4
    density: float = 20
    block_sd: float = 0.4
    plot_sd: float = 0.25
    visit_sd: float = 0.15
    k: float = 2
    colony: int = 1
    cleared: float = 0
    missed: float = 0

    @property
    def design(self) -> Design:
        treatment, block = np.divmod(np.arange(len(self.survival) * self.replicates), self.replicates)
        return Design(treatment, block if self.block_sd else 0 * block)

    @property
    def expected(self) -> Floats:
        """The true mean at each visit of each treatment, in plots that are not cleared."""
        return np.asarray(self.density * _CURVE[:, None] * np.where(_TIME[:, None] > 0, self.survival, 1))

    @property
    def infested(self) -> Floats:
        return np.where(np.arange(len(self.survival)) > 0, 1 - self.cleared, 1)

    def draw(self, trials: int, rng: np.random.Generator) -> Floats:
        """The mean of each trial, visit and plot."""
        treatment = self.design.treatment

        def effect(sd: float, *shape: int) -> Floats:
            return rng.lognormal(-(sd**2) / 2, sd, (trials, *shape))

        mean = self.expected[:, treatment] * effect(self.block_sd, 1, self.replicates)[..., self.design.block]
        mean *= effect(self.plot_sd, 1, len(treatment)) * effect(self.visit_sd, len(_TIME), len(treatment))
        mean *= rng.random((trials, 1, len(treatment))) < self.infested[treatment]
        colonies = rng.poisson(rng.gamma(self.k * _PLANTS, mean / self.k / self.colony))
        return np.asarray(colonies * self.colony / _PLANTS)


_THREE = (1, 0.6, 0.2)
CASES = (
    Case("7 treatments, 4 blocks"),
    Case("7 treatments, 3 blocks", replicates=3),
    Case("3 treatments, 6 blocks", _THREE, 6),
    Case("2 treatments, 3 blocks", (1, 0.3), 3),
    Case("3 treatments, 4 plots, no blocks", _THREE, block_sd=0),
    Case("Very uneven blocks and plots", block_sd=0.8, plot_sd=0.6),
    Case("Low clumped counts", density=0.5, k=0.5),
    Case("Low clumped counts, 3 treatments", _THREE, density=0.3, k=0.5),
    Case("Many plots of all zeros", (1, 0.5, 0.1, 0.03), 5, density=0.15, k=0.3),
    Case("Colonies of 5", density=3, colony=5),
    Case("A visit in 10 missed", missed=0.1),
    Case("A treated plot in 4 empty, 6 blocks", _THREE, 6, cleared=0.25),
    Case("A treated plot in 4 empty, 4 blocks", cleared=0.25),
    Case("Half of the treated plots empty, no blocks", (1, 1), 6, block_sd=0, cleared=0.5),
)
FIGURES = ("peak", "pest-days", "reduction", "mean", "Abbott", "Henderson–Tilton")


def _measures(case: Case, trials: int, rng: np.random.Generator) -> list[Measures]:
    """The peak, the pest-days, the first visit and the third; each with a row for each trial."""
    means, design = case.draw(trials, rng), case.design
    means[rng.random(means.shape) < case.missed] = np.nan
    insect = np.full(means.shape[1:], 1 / _PLANTS)
    seasons = [season_of(PlotCounts(_TIME, one, insect), design.treatment) for one in means]
    values, insects = np.array([one.values for one in seasons]), np.array([one.insect for one in seasons])
    return [
        *(Measures(values[:, row], insects[:, row], design) for row in (0, 1)),
        *(Measures(means[:, visit], np.tile(insect[0], (trials, 1)), design) for visit in (0, 2)),
    ]


def _held(found: Estimates, truth: Floats) -> float:
    given = ~np.isnan(found.se)
    return float((~(found.lower > truth) & ~(found.upper < truth))[given].mean())


def coverage(case: Case, trials: int, seed: int = 1) -> dict[str, float]:
    """For each of `FIGURES`, the share of its ranges that hold the true value."""
    rng = np.random.default_rng(seed)
    peak, area, before, after = _measures(case, trials, rng)
    many = case.draw(_PLOTS_FOR_THE_TRUE_PEAK // case.replicates, rng).max(axis=1)
    means = case.expected * case.infested
    areas = np.diff(_TIME) @ (means[1:] + means[:-1]) / 2
    shares = (
        _held(peak.means(), case.design.by_treatment(many).mean(axis=0) / case.replicates),
        _held(area.means(), areas),
        _held(area.abbott(0), 1 - areas / areas[0]),
        _held(after.means(), means[2]),
        _held(after.abbott(0), 1 - means[2] / means[2, 0]),
        _held(after.henderson_tilton(before, 0), 1 - np.array(case.survival)),
    )
    return dict(zip(FIGURES, shares, strict=True))


def false_differences(case: Case, trials: int, seed: int = 1) -> float:
    """The share of trials in which any two treatments are told apart, when all are in truth the same."""
    alike = Case(**{**vars(case), "survival": (1.0,) * len(case.survival)})
    differ = _measures(alike, trials, np.random.default_rng(seed))[1].differences()
    first = 1 if case.cleared else 0
    return float(differ[:, first:, first:].any(axis=(1, 2)).mean())


def main(trials: int = 2000) -> None:
    print("| Trial |", " | ".join(FIGURES), "| any false difference |")
    for case in CASES:
        shares = [*coverage(case, trials).values(), false_differences(case, trials)]
        print(f"| {case.name} |", " | ".join(f"{100 * share:.1f}" for share in shares), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
