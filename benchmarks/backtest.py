"""Backtests the forecast, leaving each series out of the history in turn.

    python benchmarks/backtest.py [--real FOLDER] [--seasons N] [--lead N] [--threshold | --ideal] [--seed N]

Each season is cut some samples before its peak and forecast from the other seasons of its trial. The
baselines are least squares on the cut season, and the mean of the others' least-squares fits. The truth
is the generating curve's peak in a simulation, and for real counts the least-squares fit to the whole season.
For the threshold's date, the baseline is exponential growth through the latest counts.

FOLDER holds real series, which are not distributed with MMPPS: docs/forecast.md says where they come from.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.special import stdtrit

from mmpps.arrays import Floats
from mmpps.data.reader import read_file
from mmpps.data.series import Counts, Series
from mmpps.fitting.fit import fit
from mmpps.fitting.result import Quantity
from mmpps.forecasting.curve import log_density
from mmpps.forecasting.history import fit_history
from mmpps.forecasting.outlook import forecast, until
from mmpps.models.builtin.aphid import HSS

METHODS = ("forecast", "least squares", "history's mean")
REAL_FILES = "*aphid*.csv"
# The baseline for a threshold's date uses this many counts: the fewest that average out any scatter.
TREND_COUNTS = 3


@dataclass(frozen=True)
class Design:
    """Trials of `seasons` seasons sampled weekly, around Nmax 100, `rate` a week and a peak in week 8.

    `spread` holds the standard deviations of ln Nmax, ln b and tmax between seasons. Scatter is lognormal,
    of size `noise` and correlated by `memory` between weeks, or negative binomial with k = `clumping`.
    """

    name: str
    seasons: int = 20
    rate: float = 0.8
    spread: tuple[float, float, float] = (0.4, 0.12, 0.7)
    noise: float = 0.2
    memory: float = 0.0
    clumping: float | None = None
    shape: str = "sech"


DESIGNS = (
    Design("Scatter 10%", noise=0.1),
    Design("Scatter 20%"),
    Design("Scatter 40%", noise=0.4),
    Design("Alike seasons, scatter 20%", spread=(0.3, 0.08, 0.3)),
    Design("Unlike seasons, scatter 20%", spread=(0.8, 0.25, 1.5)),
    Design("Sharp peak, scatter 20%", rate=1.6),
    Design("Whole counts with zeros, k = 10", clumping=10),
    Design("Correlated scatter 30%", noise=0.3, memory=0.6),
    Design("Three seasons of history", seasons=4),
    Design("One season of history", seasons=2),
    Design("Wrong curve: normal", shape="normal"),
    Design("Wrong curve: crash twice as fast", shape="crash"),
)


@dataclass(frozen=True)
class Case:
    """A whole season and its truth. `crossing` is when it passes `threshold`, where that is known."""

    series: Series
    peak_time: float
    peak_size: float
    threshold: float | None = None
    crossing: float | None = None


@dataclass
class Score:
    """Misses in sampling intervals and as ratios of sizes, and whether each range held the truth."""

    date: list[float] = field(default_factory=list)
    size: list[float] = field(default_factory=list)
    date_held: list[bool] = field(default_factory=list)
    size_held: list[bool] = field(default_factory=list)

    def add(self, case: Case, interval: float, moment: Quantity, size: Quantity) -> None:
        """No answer is an infinite miss. A size that is half or double the truth is a miss of 100%."""
        self.date.append(_miss(moment, case.peak_time) / interval)
        ratio = size.estimate / case.peak_size if size.estimate else math.inf
        self.size.append(max(ratio, 1 / ratio) - 1)
        self.date_held.append(_holds(moment, case.peak_time))
        self.size_held.append(_holds(size, case.peak_size))


def _miss(answer: Quantity, truth: float) -> float:
    return math.inf if answer.estimate is None else abs(answer.estimate - truth)


def _holds(answer: Quantity, truth: float) -> bool:
    return answer.lower is not None and answer.upper is not None and answer.lower <= truth <= answer.upper


def _shape(name: str, phase: Floats) -> Floats:
    if name == "normal":
        return np.exp(-np.pi * phase**2 / 16)
    return np.asarray(np.cosh(np.where((phase > 0) & (name == "crash"), phase, phase / 2)) ** -2.0)


def simulate(design: Design, rng: np.random.Generator) -> list[Case]:
    """One trial. Each season's threshold is 30% of its own peak."""
    weeks, cases = np.arange(1.0, 17.0), []
    phases = np.linspace(-10, 0, 2001)
    lead = float(np.interp(0.3, _shape(design.shape, phases), phases))
    for index in range(design.seasons):
        size, rate, moment = rng.normal((math.log(100), math.log(design.rate), 8.0), design.spread)
        size, rate = math.exp(size), math.exp(rate)
        mean, shocks = size * _shape(design.shape, rate * (weeks - moment)), rng.normal(size=len(weeks))
        for week in range(1, len(weeks)):
            shocks[week] = design.memory * shocks[week - 1] + math.sqrt(1 - design.memory**2) * shocks[week]
        if design.clumping:
            counts = rng.poisson(mean * rng.gamma(design.clumping, 1 / design.clumping, len(weeks))) * 1.0
        else:
            counts = mean * np.exp(design.noise * shocks)
        series = Series(Counts("aphids", weeks, counts.astype(np.float64)), group=f"season {index + 1}")
        cases.append(Case(series, moment, size, 0.3 * size, moment + lead / rate))
    return cases


def real_cases(path: Path) -> list[Case]:
    """The series of a file whose whole-season fit is reliable, which means a single, well-sampled peak."""
    fits = (fit(series, HSS) for series in read_file(path).series())
    return [Case(one.series, one.values["tmax"], one.values["Nmax"]) for one in fits if one.status == "ok"]


def _least_squares(series: Series) -> tuple[Quantity, Quantity]:
    parameters = fit(series, HSS).parameters
    return parameters.get("tmax", Quantity()), parameters.get("Nmax", Quantity())


def _mean_of(values: np.ndarray, back: Callable[[float], float] = float) -> Quantity:
    """The mean, with the t range for one more of the same."""
    n, mean = len(values), values.mean()
    if n < 2:
        return Quantity(back(mean))
    reach = stdtrit(n - 1, 0.975) * values.std(ddof=1) * math.sqrt(1 + 1 / n)
    return Quantity(back(mean), None, back(mean - reach), back(mean + reach))


def backtest(trials: Sequence[Sequence[Case]], lead: int = 1) -> dict[str, Score]:
    """Scores by method. `lead` 1 cuts at the last count before the true peak, and 2 at the one before."""
    scores = {method: Score() for method in METHODS}
    for cases in trials:
        history = fit_history([case.series for case in cases])
        wholes = np.array([[q.estimate for q in _least_squares(case.series)] for case in cases], dtype=float)
        for index, case in enumerate(cases):
            before = case.series.times[case.series.times < case.peak_time]
            if len(before) < lead + 1:
                continue
            known, interval = until(case.series, before[-lead]), np.median(np.diff(case.series.times))
            outlook = forecast(known, history)
            assert case.series.group not in outlook.used
            score, others = scores["forecast"], np.delete(wholes, index, axis=0)
            score.add(case, interval, outlook.peak_time, outlook.peak_size)
            scores["least squares"].add(case, interval, *_least_squares(known))
            mean = _mean_of(others[:, 0]), _mean_of(np.log(others[:, 1]), np.exp)
            scores["history's mean"].add(case, interval, *mean)
    return scores


def threshold_backtest(trials: Sequence[Sequence[Case]], lead: int = 1, *, with_history: bool) -> Score:
    """The threshold's date, from `lead` samples before it is passed. The sizes stay empty."""
    score = Score()
    for cases in trials:
        history = fit_history([case.series for case in cases] if with_history else [])
        for case, known, crossing in _before_threshold(cases, lead):
            when = forecast(known, history, case.threshold).threshold.if_passed
            score.date.append(_miss(when, crossing) / np.median(np.diff(case.series.times)))
            score.date_held.append(_holds(when, crossing))
    return score


def _before_threshold(cases: Sequence[Case], lead: int) -> Iterator[tuple[Case, Series, float]]:
    """Each case that has enough counts by then: itself, its counts so far, and the true date."""
    for case in cases:
        before = case.series.times[case.series.times < (case.crossing or -math.inf)]
        if case.crossing is not None and len(before) >= lead + 2:
            yield case, until(case.series, before[-lead]), case.crossing


def exponential_crossing(series: Series, threshold: float) -> Quantity:
    """When a line through the logarithms of the latest counts above 0 reaches `threshold`; none unless it rises."""
    pest = series.prey
    time, value = (x[pest.value > 0][-TREND_COUNTS:] for x in (pest.time, pest.value))
    if len(time) < 2:
        return Quantity()
    slope, intercept = np.polyfit(time, np.log(value), 1)
    return Quantity((math.log(threshold) - intercept) / slope) if slope > 0 else Quantity()


def ideal_miss(design: Design, trials: Sequence[Sequence[Case]], lead: int = 1) -> float:
    """The median miss in date of one who knows the design's own prior and scatter."""
    rng, misses = np.random.default_rng(0), []
    seasons = rng.normal((math.log(100), math.log(design.rate), 8.0), design.spread, (50_000, 3))
    levels = log_density(seasons, trials[0][0].series.times)
    for case in (case for cases in trials for case in cases):
        n = int((case.series.times < case.peak_time).sum()) - lead + 1
        squares = ((levels[:, :n] - np.log(case.series.prey.value[:n])) ** 2).sum(axis=1)
        weights = np.exp((squares.min() - squares) / (2 * design.noise**2))
        misses.append(
            abs(np.quantile(seasons[:, 2], 0.5, weights=weights, method="inverted_cdf") - case.peak_time)
        )
    return float(np.median(misses))


def _threshold_row(name: str, trials: Sequence[Sequence[Case]], lead: int) -> str:
    scores = [threshold_backtest(trials, lead, with_history=known) for known in (True, False)]
    cells = [f"{np.median(score.date):.2f} | {np.mean(score.date_held):.0%}" for score in scores]
    baseline = [
        _miss(exponential_crossing(known, case.threshold), crossing) / np.median(np.diff(case.series.times))
        for cases in trials
        for case, known, crossing in _before_threshold(cases, lead)
        if case.threshold is not None
    ]
    cells.append(f"{np.median(baseline):.2f}")
    return f"| {name} | {len(scores[0].date)} | {' | '.join(cells)} |"


def _row(name: str, scores: dict[str, Score]) -> str:
    ours = scores["forecast"]
    cells = [name, str(len(ours.date))]
    for score in scores.values():
        date, size = np.median(score.date), np.median(score.size)
        cells.append(f"{date:.2f}, {size:.0%}" if size < 100 else f"{date:.2f}, over 100-fold")
        if score is ours:
            cells.append(f"{np.mean(score.date_held):.0%}, {np.mean(score.size_held):.0%}")
    return "| " + " | ".join(cells) + " |"


def _studies(args: argparse.Namespace) -> Iterator[tuple[str, list[list[Case]]]]:
    for index, design in enumerate(DESIGNS if args.seasons else ()):
        rng = np.random.default_rng([args.seed, index])
        yield design.name, [simulate(design, rng) for _ in range(math.ceil(args.seasons / design.seasons))]
    for path in sorted(args.real.glob(REAL_FILES)) if args.real and not args.threshold else ():
        yield path.stem, [real_cases(path)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--real", type=Path, metavar="FOLDER", help=f"a folder of real series, in files named {REAL_FILES}"
    )
    parser.add_argument("--seasons", type=int, default=200, help="simulated seasons for each design")
    parser.add_argument("--lead", type=int, default=1, help="1: cut at the last sample before the peak")
    parser.add_argument("--threshold", action="store_true", help="test the threshold's date, not the peak")
    parser.add_argument("--ideal", action="store_true", help="the miss in date if the design were known")
    parser.add_argument("--seed", type=int, default=2026)
    args, began = parser.parse_args(), time.perf_counter()
    if args.real and not any(args.real.glob(REAL_FILES)):
        parser.error(f"there is no file named {REAL_FILES} in {args.real}")
    if args.ideal:
        for design, (name, trials) in zip(DESIGNS[:6], _studies(args), strict=False):
            print(f"{name}: {ideal_miss(design, trials, args.lead):.2f}")
        return
    header = (
        "| Seasons | n | Miss with history | Range holds | Miss with none | Range holds | Exponential growth |"
        if args.threshold
        else "| Seasons | n | Forecast's miss | Ranges hold | Least squares | History's mean |"
    )
    print(header, "|---" * (header.count("|") - 1) + "|", sep="\n")
    for name, trials in _studies(args):
        row = (
            _threshold_row(name, trials, args.lead)
            if args.threshold
            else _row(name, backtest(trials, args.lead))
        )
        print(row, flush=True)
    print(f"\n{time.perf_counter() - began:.0f} s")


if __name__ == "__main__":
    main()
