"""The same fits by other programs. Each minimises the plain sum of squares."""

import math
import statistics
import tempfile
import time
import warnings
from typing import Any, NamedTuple

import numpy as np

from benchmarks.speed import trial
from benchmarks.speed.rows import once, timed
from mmpps.arrays import Floats

NAMES = ("a", "alpha", "b", "beta", "x0", "y0")
GLOBAL_METHODS = (
    "Scatter Search",
    "Genetic Algorithm",
    "Genetic Algorithm SR",
    "Evolutionary Programming",
    "Differential Evolution",
    "Evolution Strategy (SRES)",
    "Particle Swarm",
    "Random Search",
    "Simulated Annealing",
)
_SEEDS = (1, 2, 3)
_SOLVERS_DIFFER = 1.01
LONGEST_SEARCH = 20.0


def lotka_volterra(times: Floats, values: Floats, tolerance: float | None = None, steps: int = 0) -> Floats:
    """[species, time], by SciPy's LSODA."""
    from scipy.integrate import odeint

    a, alpha, b, beta, *first = values.tolist()

    def rates(state: Floats, _: float) -> tuple[float, float]:
        x, y = state.tolist()
        return x * (a - alpha * y), y * (beta * x - b)

    with warnings.catch_warnings(action="ignore"):
        solution: Floats = odeint(rates, first, times, rtol=tolerance, atol=tolerance, mxstep=steps)
    return solution.T


def lmfit_starts(times: Floats, seen: Floats, starts: Floats) -> tuple[float, float]:
    """Levenberg–Marquardt from each start, in the logarithms of the parameters as MMPPS searches them."""
    import lmfit

    def misses(logs: Any) -> Floats:
        values = np.exp(np.minimum(list(logs.valuesdict().values()), 50))
        return np.nan_to_num(lotka_volterra(times, values) - seen, nan=1e6).clip(-1e6, 1e6).ravel()

    def descend(start: Floats) -> float:
        logs = lmfit.create_params(**dict(zip(NAMES, np.log(start), strict=True)))
        return float(lmfit.minimize(misses, logs).chisqr)

    with np.errstate(all="ignore"):
        return once(lambda: min(map(descend, starts)))


def lmfit_hump(times: Floats, seen: Floats) -> tuple[float, float]:
    import lmfit

    model = lmfit.Model(trial.hump)
    start = model.make_params(size=seen.max(), rate=0.7, moment=times[seen.argmax()])
    return timed(lambda: float(model.fit(seen, start, time=times).chisqr), 200)


def curve_fit_loop(counts: Floats) -> tuple[float, Floats]:
    """Both aphid curves for each field, started at its highest count."""
    from scipy.optimize import curve_fit

    def objective(curve: Any, rate: float, seen: Floats) -> float:
        start = (seen.max(), rate, trial.WEEKS[seen.argmax()])
        return float(((curve(trial.WEEKS, *curve_fit(curve, trial.WEEKS, seen, start)[0]) - seen) ** 2).sum())

    pairs = ((trial.hump, 0.7), (trial.bell, 0.3))
    return once(lambda: np.array([objective(*pair, seen) for seen in counts for pair in pairs]))


class Search(NamedTuple):
    """`seconds` is until the method ended, and `first` until it first held the goal; ∞ if it never did."""

    method: str
    seconds: float
    first: float


def copasi(times: Floats, seen: Floats, starts: Floats, goal: float) -> Search:
    """The global method that reaches `goal` and ends soonest, at default settings: the median of three seeds.

    Its limits are the span of MMPPS's starts, widened threefold. A method is stopped once it is slower than
    the best so far.
    """
    best = Search("", math.inf, math.inf)
    with tempfile.TemporaryDirectory() as folder:
        _copasi_problem(times, seen, starts, folder)
        for method in GLOBAL_METHODS:
            runs: list[Search] = []
            for seed in _SEEDS:
                if sum(math.isinf(run.seconds) for run in runs) <= len(_SEEDS) // 2:
                    runs.append(
                        _copasi_search(method, seed, times, seen, goal, min(best.seconds, LONGEST_SEARCH))
                    )
            if (seconds := statistics.median_high(run.seconds for run in runs)) < best.seconds:
                best = Search(method, seconds, statistics.median_high(run.first for run in runs))
    return best


def _copasi_problem(times: Floats, seen: Floats, starts: Floats, folder: str) -> None:
    import basico
    import pandas

    model = basico.new_model(name="Lotka-Volterra")
    for name in NAMES[:4]:
        basico.add_parameter(name, initial_value=1.0)
    for name in "xy":
        basico.add_parameter(name, initial_value=1.0)
    basico.set_parameters(
        "x", exact=True, type="ode", expression="Values[x]*(Values[a] - Values[alpha]*Values[y])"
    )
    basico.set_parameters(
        "y", exact=True, type="ode", expression="Values[y]*(Values[beta]*Values[x] - Values[b])"
    )
    table = pandas.DataFrame({"Time": times - times[0], "Values[x]": seen[0], "Values[y]": seen[1]})
    basico.add_experiment("counts", table, data_dir=folder)
    # COPASI would weight each column by its mean square, and by its length. It takes exactly 1 as not set.
    experiment = model.getTask("Parameter Estimation").getProblem().getExperimentSet().getExperiment(0)
    experiment.setNormalizeWeightsPerExperiment(False)
    for column in (1, 2):
        experiment.getObjectMap().setScale(column, 1 + 1e-9)
    basico.set_fit_parameters(
        [
            {
                "name": f"Values[{name}].InitialValue",
                "lower": c.min() / 3,
                "upper": c.max() * 3,
                "start": c[0],
            }
            for name, c in zip((*NAMES[:4], "x", "y"), starts.T, strict=True)
        ]
    )
    basico.run_parameter_estimation(method="Current Solution Statistics", write_report=False)
    theirs, plain = basico.get_fit_statistic()["obj"], _squares(times, seen, starts[0])
    if not 1 / _SOLVERS_DIFFER < theirs / plain < _SOLVERS_DIFFER:
        raise RuntimeError(f"COPASI's objective is {theirs}, where the plain sum of squares is {plain}")


def _copasi_search(method: str, seed: int, times: Floats, seen: Floats, goal: float, most: float) -> Search:
    import basico
    import COPASI

    task = basico.get_current_model().getTask("Parameter Estimation")
    problem, first = task.getProblem(), math.inf
    settings = {"method": {"name": method, "Seed": seed}, "problem": {"Calculate Statistics": False}}
    basico.set_task_settings(task, settings)

    class Watch(COPASI.CProcessReport):  # type: ignore[misc]
        def progressItem(self, handle: int) -> bool:
            nonlocal first
            if math.isinf(first) and problem.getSolutionValue() <= goal:
                first = time.perf_counter() - began
            return self.proceed()

        def proceed(self) -> bool:
            return time.perf_counter() - began < most

    watch, began = Watch(), time.perf_counter()
    COPASI.CCopasiMessage.clearDeque()
    task.setCallBack(watch)
    task.initializeRaw(COPASI.CCopasiTask.OUTPUT_UI)
    task.processRaw(True)
    seconds = time.perf_counter() - began
    task.restore(True)
    task.clearCallBack()
    if seconds >= most or problem.getSolutionValue() > goal:
        return Search(method, math.inf, math.inf)
    found = basico.get_parameters_solution()["sol"].to_numpy(float)
    if not _squares(times, seen, found) <= goal * _SOLVERS_DIFFER:
        return Search(method, math.inf, math.inf)
    return Search(method, seconds, min(first, seconds))


def _squares(times: Floats, seen: Floats, values: Floats) -> float:
    return float(((lotka_volterra(times, values, 1e-10, 100_000) - seen) ** 2).sum())
