"""Draws the made-up farm of the start page, and larger ones for the benchmark.

    python -m benchmarks.made_up_farm

writes its files in resources/examples. No number in them was counted in a field.
"""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from mmpps.places import RESOURCES
from mmpps.project.examples import FARM

SEED, YEAR, PLANTS, VISITS, WHOLE_SEASON = 11, 2024, 10, 7, 15
HEADER = ("Date", "Field", "Plant", "Aphids per plant", "Ladybirds per plant", "Spray")
# The negative binomial k of the scatter between plants, and the share that a spray leaves.
_CLUMPING, _SURVIVORS = 12.0, 0.08


@dataclass(frozen=True)
class Plot:
    """A sech² outbreak of `size` aphids a plant in the `week` of its peak, at a `rate` a week."""

    name: str
    size: float
    week: float
    rate: float = 0.8
    ladybirds: float = 0.2
    sprayed: int | None = None

    def mean(self, week: int) -> float:
        sprayed = self.sprayed is not None and week > self.sprayed
        return float(self.size / np.cosh(self.rate * (week - self.week) / 2) ** 2 * _SURVIVORS**sprayed)


PLOTS = (
    Plot("North", 170, 9.4),
    Plot("River", 190, 8.0),
    Plot("Mill", 210, 7.0, sprayed=4),
    Plot("Home", 22, 4.0, ladybirds=2.5),
    Plot("Orchard", 70, 10.5, 0.7),
    Plot("Hill", 20, 10.5, 0.7),
)


def random_plots(names: Sequence[str], rng: np.random.Generator) -> list[Plot]:
    """The fields of one season, which share some of its size and timing."""
    size, week = rng.normal(4.0, 0.5), rng.normal(8.5, 0.8)
    return [
        Plot(name, float(np.exp(rng.normal(size, 0.7))), rng.normal(week, 0.8), rng.uniform(0.6, 1.0))
        for name in names
    ]


def _counts(mean: float, rng: np.random.Generator) -> list[int]:
    return list(rng.negative_binomial(_CLUMPING, _CLUMPING / (_CLUMPING + mean), PLANTS))


def _day(year: int, week: int) -> str:
    return (date(year, 11, 4) + timedelta(weeks=week)).isoformat()


def this_season(plots: Sequence[Plot], rng: np.random.Generator) -> Iterator[Sequence[object]]:
    """A sheet with a row for each plant."""
    yield HEADER
    for week in range(VISITS):
        for plot in plots:
            ladybirds = rng.poisson(plot.ladybirds * (week + 1) / VISITS, PLANTS)
            for plant, count in enumerate(_counts(plot.mean(week), rng)):
                spray = "Pirimicarb" * (week == plot.sprayed and plant == 0)
                yield _day(YEAR, week), plot.name, plant + 1, count, ladybirds[plant], spray


def earlier_seasons(names: Sequence[str], years: int, rng: np.random.Generator) -> Iterator[Sequence[object]]:
    """A sheet with each visit's mean."""
    yield "Season", *HEADER[:2], HEADER[3]
    for year in range(YEAR - years, YEAR):
        for plot in random_plots(names, rng):
            for week in range(WHOLE_SEASON):
                mean = np.mean(_counts(plot.mean(week) * rng.lognormal(0, 0.15), rng))
                yield year, _day(year, week), plot.name, f"{mean:g}"


def write(path: Path, rows: Iterable[Sequence[object]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    return path


def main() -> None:
    rng, folder = np.random.default_rng(SEED), RESOURCES / "examples"
    write(folder / FARM.file, this_season(PLOTS, rng))
    write(folder / FARM.earlier, earlier_seasons([plot.name for plot in PLOTS], 4, rng))


if __name__ == "__main__":
    main()
