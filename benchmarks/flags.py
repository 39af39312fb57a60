"""How often the flags of a fit are raised, rightly and wrongly, on simulated fields: the tables of docs/reliability.md.

python -m benchmarks.flags [FIELDS]     FIELDS of each design, 1000 unless given; a fifth as many with two species
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.field_counts import FieldDesign
from mmpps.arrays import Floats
from mmpps.data.series import Counts, Series
from mmpps.fitting.fit import fit
from mmpps.models.catalogue import MODELS

Random = np.random.Generator
Design = Callable[[Random], Series]


def hump(time: Floats, size: float, rate: float, peak: float, crash: float = 1.0) -> Floats:
    """The sech² curve, with its rate multiplied by `crash` after the peak."""
    curve: Floats = size / np.cosh(rate * np.where(time > peak, crash, 1) * (time - peak) / 2) ** 2
    return curve


def scattered(rng: Random, time: Floats, mean: Floats, noise: float) -> Series:
    return Series(Counts("pests", time, mean * rng.lognormal(-(noise**2) / 2, noise, len(time))))


def plants(rng: Random, time: Floats, mean: Floats, noise: float, *, means_only: bool = False) -> Series:
    """5–10 plants a visit, negative binomial with k from 1 to 5, which share their visit's log-normal `noise`."""
    number, k = int(rng.integers(5, 11)), rng.uniform(1, 5)
    level = scattered(rng, time, mean, noise).prey.value
    counts = rng.negative_binomial(k, k / (k + level[:, None]), (len(time), number)).astype(float)
    if means_only:
        return Series(Counts("pests", time, counts.mean(axis=1)))
    return Series(Counts("pests", time.repeat(number), counts.ravel()))


def season(rng: Random, visits: int = 0, crash: float = 1.0) -> tuple[Floats, Floats]:
    """8–14 weekly visits unless given, and a peak of 30–200 at 50–65% of the season."""
    visits = visits or int(rng.integers(8, 15))
    time = np.arange(1.0, visits + 1)
    size, rate, peak = rng.uniform(30, 200), rng.uniform(8, 11) / visits, rng.uniform(0.5, 0.65) * visits
    return time, hump(time, size, rate, peak, crash)


def finished(rng: Random, noise: float, crash: float = 1.0, *, means_only: bool = False) -> Series:
    return plants(rng, *season(rng, crash=crash), noise, means_only=means_only)


def single(rng: Random, noise: float, visits: int = 0) -> Series:
    return scattered(rng, *season(rng, visits), noise)


def trap(rng: Random) -> Series:
    """36 nightly catches of one flight, negative binomial with k = 2."""
    time, mean = season(rng, 36)
    return Series(Counts("moths", time, rng.negative_binomial(2, 2 / (2 + mean / 2)).astype(float)))


def double(rng: Random, noise: float, second: float) -> Series:
    """14–24 visits, with peaks at 27% and 73% of the season; one is `second` times as high as the other."""
    visits = int(rng.integers(14, 25))
    time, rate = np.arange(1.0, visits + 1), rng.uniform(16, 22) / visits
    sizes = rng.permutation([1, second]) * rng.uniform(30, 200)
    mean = hump(time, sizes[0], rate, 0.27 * visits) + hump(time, sizes[1], rate, 0.73 * visits)
    return scattered(rng, time, mean, noise)


def rising(rng: Random, noise: float, last: float = 1.0, *, by_plant: bool = True) -> Series:
    """6–10 visits, which end 0–3 weeks before the peak. The last is multiplied by `last`."""
    time = np.arange(1.0, rng.integers(6, 11) + 1)
    mean = hump(time, rng.uniform(30, 200), rng.uniform(0.6, 1.1), time[-1] + rng.uniform(0, 3))
    mean[-1] *= last
    return (plants if by_plant else scattered)(rng, time, mean, noise)


def line(rng: Random, noise: float) -> Series:
    time = np.arange(1.0, rng.integers(8, 15) + 1)
    return scattered(rng, time, 5 * time, noise)


def lagged_line(rng: Random, noise: float) -> Series:
    """Level for the first 15–35% of 8–14 visits, and then straight."""
    time = np.arange(1.0, rng.integers(8, 15) + 1)
    return scattered(rng, time, np.maximum(8 * (time - rng.uniform(0.15, 0.35) * len(time)), 1), noise)


def levelling(rng: Random, noise: float) -> Series:
    """A logistic curve that is half done at 35–50% of 10–16 visits."""
    time = np.arange(1.0, rng.integers(10, 17) + 1)
    steps = (time / len(time) - rng.uniform(0.35, 0.5)) * rng.uniform(9, 14)
    return scattered(rng, time, 100 / (1 + np.exp(-steps)), noise)


def cycle(rng: Random, noise: float) -> Series:
    return FieldDesign("lotka-volterra", noise=noise, plants=None, visits=(10, 16)).season(rng).series


def wrong_enemy(rng: Random, counts: Callable[[Random, Floats, Floats], Floats]) -> Series:
    """A cycle with noise 0.25, whose enemy has other `counts`, made from the pest's and its own."""
    pest, enemy = cycle(rng, 0.25).species
    return Series(pest, replace(enemy, value=counts(rng, pest.value, enemy.value)))


OUTBREAKS: dict[str, Design] = {
    "One outbreak, plants, no noise": partial(finished, noise=0),
    "One outbreak, plants, noise 0.3": partial(finished, noise=0.3),
    "One outbreak, their means only, noise 0.3": partial(finished, noise=0.3, means_only=True),
    "One outbreak, plants, noise 0.3, fast crash": partial(finished, noise=0.3, crash=2),
    "One outbreak, noise 0.4": partial(single, noise=0.4),
    "One outbreak, noise 0.4, 20 visits": partial(single, noise=0.4, visits=20),
    "One outbreak, noise 0.4, 40 visits": partial(single, noise=0.4, visits=40),
    "One flight, 36 nightly catches": trap,
    "Two equal outbreaks, noise 0.2": partial(double, noise=0.2, second=1),
    "Two equal outbreaks, noise 0.4": partial(double, noise=0.4, second=1),
    "Two outbreaks, one half as high, noise 0.2": partial(double, noise=0.2, second=0.5),
    "Two outbreaks, one half as high, noise 0.4": partial(double, noise=0.4, second=0.5),
    "Two outbreaks, one a quarter as high, noise 0.2": partial(double, noise=0.2, second=0.25),
    "Rising, plants, no noise": partial(rising, noise=0),
    "Rising, plants, noise 0.3": partial(rising, noise=0.3),
    "Rising, noise 0.4": partial(rising, noise=0.4, by_plant=False),
    "Rising, noise 0.3, last count halved": partial(rising, noise=0.3, last=0.5, by_plant=False),
}
GROWTH: dict[str, Design] = {
    "Straight line, noise 0.05": partial(line, noise=0.05),
    "Straight line, noise 0.2": partial(line, noise=0.2),
    "Straight line, noise 0.35": partial(line, noise=0.35),
    "Straight line after a lag, noise 0.3": partial(lagged_line, noise=0.3),
    "Logistic, noise 0.05": partial(levelling, noise=0.05),
    "Logistic, noise 0.15": partial(levelling, noise=0.15),
    "One outbreak, noise 0.2": partial(single, noise=0.2),
}
CYCLES: dict[str, Design] = {
    "A cycle, noise 0.4": partial(cycle, noise=0.4),
    "The enemy is level, noise 0.3": partial(
        wrong_enemy, counts=lambda rng, _, own: 10 * rng.lognormal(0, 0.3, len(own))
    ),
    "The enemy's counts are shuffled": partial(wrong_enemy, counts=lambda rng, _, own: rng.permutation(own)),
    "The enemy rises and falls with the pest, with no lag": partial(
        wrong_enemy, counts=lambda rng, pest, _: pest / 5 * rng.lognormal(0, 0.2, len(pest))
    ),
}


def shares(design: Design, model: str, fields: int) -> dict[str, float]:
    """The share of so many `fields` of `design` whose fit by `model` has each status, and each warning's code."""
    rng, found = np.random.default_rng(12), Counter[str]()
    for _ in range(fields):
        result = fit(design(rng), MODELS[model])
        found.update({result.status, *(caution.code for caution in result.warnings)})
    return {name: count / fields for name, count in found.items()}


def main(fields: int) -> None:
    for model, designs, columns in (
        ("aphid-hss", OUTBREAKS, ("ok", "several-peaks", "still-rising")),
        ("logistic", GROWTH, ("ok", "no-plateau", "falls")),
        ("lotka-volterra", CYCLES, ("ok", "poor-fit", "peak-outside")),
    ):
        print("\n| Counts |", " | ".join(f"`{name}`" for name in columns), "|\n|---|---|---|---|")
        for name, design in designs.items():
            found = shares(design, model, max(fields // 5, 1) if designs is CYCLES else fields)
            print(f"| {name} |", " | ".join(f"{found.get(column, 0):.1%}" for column in columns), "|")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
