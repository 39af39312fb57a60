"""Backtests the forecast of the peak, on seasons that its history does not hold.

    python benchmarks/backtest.py [--cages FILE] [--real FOLDER] [--seasons N] [--lead N] [--seed N]

Each season is cut some counts before its peak. The baselines are the last count, taken for the peak, and the mean of
the history's highest counts and their dates. The truth is the generating curve's peak in a simulation, the
least-squares fit to the whole season in the cages, and the highest count in the field. As in the forecast, it is never
under a count that had been seen.

The real series are not distributed with MMPPS: docs/forecast.md says where they come from.
"""

import argparse
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file
from mmpps.data.series import Counts, Series
from mmpps.fitting.fit import fit
from mmpps.fitting.result import Quantity
from mmpps.forecasting.alignment import align_curve
from mmpps.forecasting.counts import means_of
from mmpps.forecasting.history import fit_history
from mmpps.forecasting.outlook import forecast, until
from mmpps.models.builtin.aphid import HSS

METHODS = ("forecast", "last count", "history's mean")
# The standard deviations of ln Nmax, ln b and tmax.
Spread = tuple[float, float, float]
NO_SPREAD = (0.0, 0.0, 0.0)
PLOT_SPREAD = (0.25, 0.06, 0.2)


@dataclass(frozen=True)
class Design:
    """Trials of `years` years of `fields` fields, counted weekly, around Nmax 100, `rate` a week and mid-season.

    `spread` is between years, and `field_spread` between the fields of one. Scatter is lognormal, of size `noise`
    and correlated by `memory` between weeks, or negative binomial with k = `clumping`. Where the years are not
    `named`, nothing tells the forecast which fields belong together, as with the blocks of a trial.
    """

    name: str
    years: int = 10
    fields: int = 1
    weeks: int = 16
    rate: float = 0.8
    spread: Spread = (0.4, 0.12, 0.7)
    field_spread: Spread = NO_SPREAD
    noise: float = 0.2
    memory: float = 0.0
    clumping: float | None = None
    shape: str = "sech"
    named: bool = True


YEARS = Design("Four years of nine fields", 5, 9, spread=(0.6, 0.15, 1.0), field_spread=PLOT_SPREAD)
ONE_YEAR = replace(YEARS, name="One year of nine fields", years=2)
BLOCKS = Design(
    "Two blocks of nine plots, 7 counts", 3, 9, 7, 2.0, (0.7, 0.12, 0.25), PLOT_SPREAD, named=False
)
DESIGNS = (
    Design("Nine years of one field"),
    Design("The same, scatter 40%", noise=0.4),
    Design("The same, whole counts with zeros", clumping=10),
    Design("The same, correlated scatter 30%", noise=0.3, memory=0.6),
    Design("The same, a crash twice as fast as the rise", shape="crash"),
    Design("One year of one field", years=2),
    YEARS,
    ONE_YEAR,
    BLOCKS,
)


@dataclass(frozen=True)
class Case:
    """A whole season, its truth, and its year or block."""

    series: Series
    peak_time: float
    peak_size: float
    year: str


# Seasons to forecast, and their history.
Trial = tuple[Sequence[Case], Sequence[Series]]


@dataclass
class Score:
    """Misses in sampling intervals and as ratios of sizes, whether each range held the truth, and the statuses.

    `unanswered` counts the seasons that got no peak, which are in no other figure.
    """

    date: list[float] = field(default_factory=list)
    size: list[float] = field(default_factory=list)
    date_held: list[bool] = field(default_factory=list)
    size_held: list[bool] = field(default_factory=list)
    ok: list[bool] = field(default_factory=list)
    unanswered: int = 0

    def add(self, case: Case, interval: float, moment: Quantity, size: Quantity) -> None:
        """A size that is half or double the truth is a miss of 100%."""
        self.date.append(abs((moment.estimate or 0) - case.peak_time) / interval)
        ratio = (size.estimate or 0) / case.peak_size
        self.size.append(max(ratio, 1 / ratio) - 1 if ratio else math.inf)
        self.date_held.append(_holds(moment, case.peak_time))
        self.size_held.append(_holds(size, case.peak_size))


def _holds(answer: Quantity, truth: float) -> bool:
    return answer.lower is not None and answer.upper is not None and answer.lower <= truth <= answer.upper


def _shape(name: str, phase: Floats) -> Floats:
    return np.asarray(np.cosh(np.where((phase > 0) & (name == "crash"), phase, phase / 2)) ** -2.0)


def simulate(design: Design, rng: np.random.Generator) -> list[Case]:
    """All the fields and years of one trial."""
    weeks, cases = np.arange(1.0, design.weeks + 1), list[Case]()
    for year in (str(2001 + index) for index in range(design.years)):
        centre = rng.normal((math.log(100), math.log(design.rate), design.weeks / 2 + 0.5), design.spread)
        for _ in range(design.fields):
            log_size, log_rate, moment = rng.normal(centre, design.field_spread)
            mean = math.exp(log_size) * _shape(design.shape, math.exp(log_rate) * (weeks - moment))
            name = f"field {len(cases) + 1}"
            keys = (("field", name), ("year", year)) if design.named else ()
            counts = Counts("aphids", weeks, _scattered(mean, design, rng))
            series = Series(counts, group=" / ".join(value for _, value in keys) or name, keys=keys)
            cases.append(Case(series, moment, math.exp(log_size), year))
    return cases


def _scattered(mean: Floats, design: Design, rng: np.random.Generator) -> Floats:
    if design.clumping:
        return rng.poisson(mean * rng.gamma(design.clumping, 1 / design.clumping, len(mean))).astype(float)
    shocks = rng.normal(size=len(mean))
    for week in range(1, len(mean)):
        shocks[week] = design.memory * shocks[week - 1] + math.sqrt(1 - design.memory**2) * shocks[week]
    return np.asarray(mean * np.exp(design.noise * shocks))


def cage_cases(path: Path) -> list[Case]:
    """The series whose whole-season fit is reliable, which means one well-sampled peak. Each is its own year."""
    fits = (fit(series, HSS) for series in read_file(path).series())
    reliable = (one for one in fits if one.status == "ok")
    return [
        Case(one.series, one.values["tmax"], one.values["Nmax"], one.series.group or "") for one in reliable
    ]


def field_cases(path: Path) -> list[Case]:
    """Every series of a file with the columns field, season, date and count, with its highest mean as the truth."""
    cases = []
    for series in read_file(path, ReadOptions(time="date", prey="count", group="field,season")).series():
        means = means_of(series)
        cases.append(Case(series, float(means.time[means.top]), means.highest, dict(series.keys)["season"]))
    return cases


def year_out(cases: Sequence[Case], *, one_year: bool = False, most: int | None = None) -> list[Trial]:
    """Each year's cases, or an even sample of `most` in all, with the other years as history, or the one before."""
    years = sorted({case.year for case in cases})
    tested = cases[:: max(len(cases) // (most or len(cases)), 1)]
    return [
        (
            [case for case in tested if case.year == year],
            [c.series for c in cases if (c.year == years[index - 1] if one_year else c.year != year)],
        )
        for index, year in enumerate(years)
    ]


def backtest(trials: Sequence[Trial], lead: int = 1) -> dict[str, Score]:
    """Scores by method. `lead` 1 cuts at the last count before the true peak, and 2 at the one before.

    A season is passed over if that leaves under two counts, if it was treated before its peak, or if that was its
    last count.
    """
    scores = {method: Score() for method in METHODS}
    for cases, past in (trial for trial in trials if trial[0]):
        history = fit_history(past)
        for case in cases:
            times = case.series.times
            before = times[times < case.peak_time]
            treated = any(event.time < case.peak_time for event in case.series.events)
            if len(before) < lead + 1 or treated or case.peak_time >= times[-1]:
                continue
            known, interval = until(case.series, before[-lead]), float(np.median(np.diff(times)))
            outlook, seen = forecast(known, history), means_of(known)
            if not outlook.has_peak:
                scores["forecast"].unanswered += 1
                continue
            truth = replace(case, peak_size=max(case.peak_size, seen.highest))
            scores["forecast"].add(truth, interval, outlook.peak_time, outlook.peak_size)
            scores["forecast"].ok.append(outlook.status == "ok")
            scores["last count"].add(truth, interval, Quantity(seen.time[-1]), Quantity(seen.value[-1]))
            moment, size = _usual_peak(past, known)
            scores["history's mean"].add(truth, interval, Quantity(moment), Quantity(max(size, seen.highest)))
    return scores


def _usual_peak(past: Sequence[Series], known: Series) -> tuple[float, float]:
    """The mean time of the history's highest counts, on this season's axis, and their geometric mean."""
    tops = [
        align_curve(
            np.array([math.log(means.highest), 0, means.time[means.top]]), one, known, known.times[-1]
        )[0]
        for one in past
        if (means := means_of(one)).highest
    ]
    log_size, _, moment = np.mean(tops, axis=0).tolist()
    return moment, math.exp(log_size)


def _row(name: str, scores: dict[str, Score]) -> str:
    ours = scores["forecast"]
    misses = [f"{np.median(score.date):.2f}, {np.median(score.size):.0%}" for score in scores.values()]
    held = f"{np.mean(ours.date_held):.0%}, {np.mean(ours.size_held):.0%}"
    cells = [name, len(ours.date), ours.unanswered, f"{np.mean(ours.ok):.0%}", held, *misses]
    return "| " + " | ".join(map(str, cells)) + " |"


def simulated_trials(design: Design, seasons: int, rng: np.random.Generator) -> list[Trial]:
    """About so many `seasons`, at most three from a year, since fields of one year tell much the same."""
    each = design.years * min(design.fields, 3)
    return [
        trial
        for _ in range(math.ceil(seasons / each))
        for trial in year_out(simulate(design, rng), most=each)
    ]


def _studies(args: argparse.Namespace) -> Iterator[tuple[str, list[Trial]]]:
    for index, design in enumerate(() if args.real_only else DESIGNS):
        yield design.name, simulated_trials(design, args.seasons, np.random.default_rng([args.seed, index]))
    if args.cages:
        yield args.cages.stem, year_out(cage_cases(args.cages))
    for path in sorted(args.real.glob("*.csv")) if args.real else ():
        cases = field_cases(path)
        yield f"{path.stem}, other years", year_out(cases, most=args.seasons)
        yield f"{path.stem}, one year", year_out(cases, one_year=True, most=args.seasons)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add(
        "--cages",
        type=Path,
        metavar="FILE",
        help="real series of one experiment, each with a single outbreak",
    )
    add(
        "--real", type=Path, metavar="FOLDER", help="CSV files with the columns field, season, date and count"
    )
    add("--real-only", action="store_true", help="leave out the simulations")
    add("--seasons", type=int, default=150, help="about how many seasons to forecast in each row")
    add("--lead", type=int, default=1, help="1: cut at the last count before the peak")
    add("--seed", type=int, default=2026)
    args = parser.parse_args()
    header = "| History | n | No peak | `ok` | Ranges hold | Forecast's miss | Last count | History's mean |"
    print(header, "|---" * (header.count("|") - 1) + "|", sep="\n")
    for name, trials in _studies(args):
        print(_row(name, backtest(trials, args.lead)), flush=True)


if __name__ == "__main__":
    main()
