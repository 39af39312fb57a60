"""Counts that scatter as a field's do, and how often the reported ranges and bands hold the truth."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from mmpps.arrays import Floats
from mmpps.data.series import Counts, Series
from mmpps.fitting.bands import confidence_band, prediction_band
from mmpps.fitting.crossing import first_crossing
from mmpps.fitting.fields import fit_fields
from mmpps.fitting.result import Fit, Quantity
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import find_model

# True quantities are read off the curve at this many times.
_GRID = 4001
# The threshold is this share of the pest's highest density.
_THRESHOLD_SHARE = 0.4

TrueCurve = Callable[[Floats], Floats]
"""Densities as [species, time]."""


class Season(NamedTuple):
    """A simulated `series`, a second one counted in the same way, and the `curve` and quantities behind both."""

    series: Series
    repeat: Series
    curve: TrueCurve
    truth: dict[str, float]


@dataclass(frozen=True)
class FieldDesign:
    """Weekly `visits` to some `plants`, whose counts are negative binomial with a k from 1 to 5.

    All plants of a visit share a log-normal factor, whose logarithm has the standard deviation `noise`. `kept` says
    what is written down: each plant's count, the visit's mean, or its total with the plants as effort, which then
    vary from visit to visit. With no plants the density is seen with the noise alone. Visits come up to `jitter`
    weeks early or late. An outbreak peaks at 30 to 200, at 50–65% of the season, and falls `fall` times as fast as it
    rose.
    """

    model: str = "aphid-hss"
    criterion: str | None = None
    noise: float = 0.3
    fall: float = 1.0
    visits: tuple[int, int] = (8, 14)
    plants: tuple[int, int] | None = (5, 10)
    kept: str = "plants"
    jitter: float = 0.0

    def season(self, rng: np.random.Generator) -> Season:
        visits = int(rng.integers(*self.visits, endpoint=True))
        time = np.arange(1.0, visits + 1) + rng.uniform(-self.jitter, self.jitter, visits)
        make = {"aphid": self._outbreak, "growth": _growth, "prey-predator": _cycle}
        curve, truth = make[find_model(self.model).family](visits, rng)
        plants, k = rng.integers(*self.plants, endpoint=True) if self.plants else 0, rng.uniform(1, 5)
        first, second = (
            [self._counts(time, level, int(plants), k, rng) for level in curve(time)] for _ in range(2)
        )
        counted, repeat = (Series(one[0], one[1] if len(one) > 1 else None) for one in (first, second))
        return Season(counted, repeat, curve, truth)

    def _counts(self, time: Floats, level: Floats, plants: int, k: float, rng: np.random.Generator) -> Counts:
        level = level * rng.lognormal(-(self.noise**2) / 2, self.noise, len(time))
        if not plants:
            return Counts("Pests", time, level)
        if self.kept == "totals":
            effort = rng.integers(2, 2 * plants, len(time)).astype(float)
            return Counts("Pests", time, rng.negative_binomial(k * effort, k / (k + level)) / effort, effort)
        counted = rng.negative_binomial(k, k / (k + level[:, None]), (len(time), plants)).astype(float)
        if self.kept == "means":
            return Counts("Pests", time, counted.mean(axis=1))
        return Counts("Pests", np.repeat(time, plants), counted.ravel())

    def _outbreak(self, visits: int, rng: np.random.Generator) -> tuple[TrueCurve, dict[str, float]]:
        size, moment, rate = rng.uniform((30, 0.5 * visits, 8 / visits), (200, 0.65 * visits, 11 / visits))

        def curve(time: Floats) -> Floats:
            phase = rate * (time - moment) * np.where(time > moment, self.fall, 1)
            shape = (
                np.exp(-((0.45 * phase) ** 2)) if self.model == "aphid-normal" else np.cosh(phase / 2) ** -2
            )
            return np.asarray(size * shape)[None]

        time = np.linspace(-2 * visits, 4 * visits, _GRID)
        level = curve(time)[0]
        return curve, {
            "peak_size": size,
            "peak_time": moment,
            "fastest_growth_time": time[np.gradient(level).argmax()],
            "cumulative": float(np.trapezoid(level, time)),
            "spread": float(np.sqrt(np.cov(time, aweights=level, ddof=0))),
        }


def _growth(visits: int, rng: np.random.Generator) -> tuple[TrueCurve, dict[str, float]]:
    """A logistic that is half grown at 30–45% of the season."""
    size, moment, rate = rng.uniform((30, 0.3 * visits, 10 / visits), (200, 0.45 * visits, 14 / visits))
    truth = {"plateau": size, "fastest_growth_time": moment}
    return lambda time: size / (1 + np.exp(-rate * (time[None] - moment))), truth


def _cycle(visits: int, rng: np.random.Generator) -> tuple[TrueCurve, dict[str, float]]:
    """Lotka–Volterra with the soybean paper's values, each moved by about 10%, over 50 of its days."""
    a, alpha, b, beta, *first = np.array([0.216, 0.02088, 0.1728, 0.00288, 32, 16]) * rng.lognormal(0, 0.1, 6)
    pace = 50 / (visits - 1)
    solved = solve_ivp(
        lambda _, state: pace * state * (a - alpha * state[1], beta * state[0] - b),
        (1, 3 * visits),
        first,
        rtol=1e-6,
        dense_output=True,
    ).sol
    assert solved is not None
    time = np.linspace(1, 3 * visits, _GRID)
    pest, enemy = solved(time)
    peaks = np.flatnonzero((pest[1:-1] > pest[:-2]) & (pest[1:-1] >= pest[2:])) + 1
    return solved, {
        "peak_size": pest.max(),
        "peak_time": time[peaks[0]],
        "predator_peak": enemy.max(),
        "cycle_length": time[peaks[1]] - time[peaks[0]],
        "prey_equilibrium": b / beta,
        "predator_equilibrium": a / alpha,
    }


_cycles = partial(FieldDesign, "lotka-volterra", plants=None, visits=(10, 16))

FIELD_DESIGNS = {
    "No noise": FieldDesign(noise=0),
    "Noise 0.3": FieldDesign(),
    "Noise 0.3, means only": FieldDesign(kept="means"),
    "Noise 0.3, fast crash": FieldDesign(fall=2),
    "Noise 0.5": FieldDesign(noise=0.5),
    "Crash three times as fast": FieldDesign(fall=3),
    "Fall half as fast": FieldDesign(fall=0.5),
    "6–8 visits": FieldDesign(visits=(6, 8)),
    "18–26 visits": FieldDesign(visits=(18, 26)),
    "2–3 plants": FieldDesign(plants=(2, 3)),
    "Totals, with uneven effort": FieldDesign(kept="totals"),
    "Uneven visits": FieldDesign(jitter=0.4),
    "`poisson`, fast crash": FieldDesign(criterion="poisson", fall=2),
    "`negative-binomial`": FieldDesign(criterion="negative-binomial"),
    "`negative-binomial`, fast crash": FieldDesign(criterion="negative-binomial", fall=2),
    "`log`, means only": FieldDesign(criterion="log", kept="means"),
    "`relative`, means only": FieldDesign(criterion="relative", kept="means"),
    "`aphid-normal`, fast crash": FieldDesign("aphid-normal", fall=2),
    "`aphid-lopsided`, fast crash": FieldDesign("aphid-lopsided", fall=2),
    "`aphid-power-law`, fast crash": FieldDesign("aphid-power-law", fall=2),
    "`logistic`": FieldDesign("logistic"),
    "`logistic`, scatter 0.1": FieldDesign("logistic", noise=0.1, plants=None),
    "Lotka–Volterra, scatter 0.25": _cycles(noise=0.25),
    "Lotka–Volterra, scatter 0.4": _cycles(noise=0.4),
    "Lotka–Volterra, scatter 0.25, 6–8 visits": _cycles(noise=0.25, visits=(6, 8)),
    "Lotka–Volterra, plants, `negative-binomial`": _cycles(criterion="negative-binomial", plants=(5, 10)),
}


class Coverage(NamedTuple):
    """The share of fits that are `ok`; and of those, the share whose range `holds` each true quantity, and each
    range's median `width`: a factor for a size, and weeks for a time.

    `holds` also has the threshold's "crossing", and the shares of visits at which the "curve" and "new counts" lie
    in their bands. `lopsided` is the share with that caution.
    """

    ok: float
    holds: dict[str, float]
    width: dict[str, float]
    lopsided: float


def field_coverage(design: FieldDesign, runs: int, seed: int = 2008) -> Coverage:
    """Over `runs` seasons. A quantity with no range misses, and an open end holds everything beyond it."""
    rng, model = np.random.default_rng(seed), find_model(design.model)
    seasons = [design.season(rng) for _ in range(runs)]
    fits = fit_fields([one.series for one in seasons], [model], FitSettings(design.criterion))
    reliable = [(season, fit) for season, fit in zip(seasons, fits, strict=True) if fit.status == "ok"]
    hits = [_hits(*pair) for pair in reliable]
    return Coverage(
        len(reliable) / runs,
        {name: float(np.mean([one[name] for one in hits if name in one])) for name in set().union(*hits)},
        {
            name: float(np.median([_width(name, fit.derived[name]) for _, fit in reliable]))
            for name in seasons[0].truth
            if name in hits[0]
        },
        float(np.mean([any(c.code == "lopsided" for c in fit.warnings) for _, fit in reliable])),
    )


def _width(name: str, found: Quantity) -> float:
    if found.lower is None or found.upper is None:
        return np.inf
    return found.upper - found.lower if name.endswith("time") else found.upper / found.lower


def _holds(found: Quantity, truth: float) -> bool:
    lower, upper = (
        -np.inf if found.lower is None else found.lower,
        np.inf if found.upper is None else found.upper,
    )
    return (found.lower, found.upper) != (None, None) and lower <= truth <= upper


def _hits(season: Season, fit: Fit) -> dict[str, float]:
    hits = {
        name: float(_holds(fit.derived[name], truth))
        for name, truth in season.truth.items()
        if name in fit.derived
    }
    time = np.linspace(season.series.times[0], season.series.times[-1], _GRID)
    pest = season.curve(time)[0]
    level = _THRESHOLD_SHARE * pest.max()
    if pest[0] < level and (crossing := first_crossing(fit, level)).estimate is not None:
        hits["crossing"] = _holds(crossing, time[np.argmax(pest > level)])
    visits, new = season.series.times, season.repeat
    for name, band, truth in (
        ("curve", confidence_band(fit, visits), season.curve(visits)),
        ("new counts", prediction_band(fit, new.prey.time), np.array([one.value for one in new.species])),
    ):
        hits[name] = 0.0 if band is None else float(np.mean((band[0] <= truth) & (truth <= band[1])))
    return hits
