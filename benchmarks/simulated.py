"""Counts simulated as each criterion assumes, and how often the parameters' 95% intervals hold."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Counts, Series
from mmpps.fitting.diagnostics.resampling import bootstrap
from mmpps.fitting.fit import fit
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import find_model

PEAK, RATE, MOMENT = 70.0, 0.75, 8.5
TRUTH = {"Nmax": PEAK, "b": RATE, "tmax": MOMENT}


def true_curve(time: Floats) -> Floats:
    """The sech² curve from which counts are simulated, at `time` in weeks."""
    return np.asarray(PEAK / np.cosh(RATE * (time - MOMENT) / 2) ** 2)


@dataclass(frozen=True)
class Design:
    """Fifteen samples of `replicates` counts, between the two `weeks`. With `effort`, each is of 2 to 20
    plants.

    Normal errors are cut off at 0, since a count cannot be negative.
    """

    criterion: str
    effort: bool = False
    replicates: int = 1
    nb_k: float = 5.0
    weeks: tuple[float, float] = (1.0, 15.0)

    def counts(self, time: Floats, rng: np.random.Generator) -> Counts:
        mean = true_curve(time)
        if self.criterion == "least-squares":
            return Counts("Aphids", time, np.maximum(mean + rng.normal(0, 2.0, len(time)), 0))
        if self.criterion == "log":
            return Counts("Aphids", time, mean * rng.lognormal(0, 0.3, len(time)))
        if self.criterion == "relative":
            return Counts("Aphids", time, mean * (1 + rng.normal(0, 0.1, len(time))))
        plants = rng.integers(2, 21, len(time)).astype(float) if self.effort else np.ones(len(time))
        if self.criterion == "negative-binomial":
            mean = mean * rng.gamma(self.nb_k, 1 / self.nb_k, len(time))
        return Counts("Aphids", time, rng.poisson(mean * plants) / plants, plants if self.effort else None)

    def fitted(self, rng: np.random.Generator) -> Fit:
        series = Series(self.counts(np.repeat(np.linspace(*self.weeks, 15), self.replicates), rng))
        return fit(series, find_model("aphid-hss"), FitSettings(self.criterion))


DESIGNS = {
    "least squares": Design("least-squares", weeks=(4.0, 13.0)),
    "least squares, tails cut at 0": Design("least-squares"),
    "log": Design("log"),
    "relative": Design("relative"),
    "Poisson": Design("poisson"),
    "Poisson, with effort": Design("poisson", effort=True),
    "negative binomial": Design("negative-binomial"),
    "negative binomial, with effort": Design("negative-binomial", effort=True),
    "negative binomial, k = 1, 4 replicates": Design("negative-binomial", replicates=4, nb_k=1.0),
}


def coverage(design: Design, runs: int, refine: Callable[[Fit], Fit] = lambda fit: fit) -> dict[str, float]:
    """For each parameter, the share of its intervals that hold the truth, over `runs` data sets; then, as
    "withheld", the share of fits that give none for the peak.

    `refine` gives a fit other intervals than Wald's. An open end holds everything beyond it.
    """
    rng = np.random.default_rng(2008)
    hits: dict[str, list[bool]] = {name: [] for name in TRUTH}
    withheld = 0
    for _ in range(runs):
        result = refine(design.fitted(rng))
        withheld += result.derived["peak_size"].lower is None
        for name, truth in TRUTH.items():
            found = result.parameters.get(name)
            if found is not None and (found.lower, found.upper) != (None, None):
                lower = -np.inf if found.lower is None else found.lower
                hits[name].append(lower <= truth and (found.upper is None or truth <= found.upper))
    shares = {name: sum(found) / len(found) if found else np.nan for name, found in hits.items()}
    return {**shares, "withheld": withheld / runs}


def bootstrapped(fit: Fit) -> Fit:
    """`fit` with the bootstrap's intervals."""
    return replace(fit, parameters={name: one.quantity for name, one in bootstrap(fit).parameters.items()})
