"""The rows that need no window."""

import contextlib
import math
import os
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.speed import peers, trial
from benchmarks.speed.rows import ROOT, Row, duration, in_new_process, once, peak_memory, timed, within
from mmpps.data.reader import read_file
from mmpps.data.series import Series
from mmpps.fitting.diagnostics.resampling import MOST_LOST, bootstrap
from mmpps.fitting.diagnostics.study import diagnose
from mmpps.fitting.fields import fit_fields
from mmpps.fitting.fit import fit
from mmpps.fitting.problem import build_problem
from mmpps.fitting.result import Fit
from mmpps.fitting.search import search_plan, starting_points
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import find_model
from mmpps.places import RESOURCES
from mmpps.report.diagnostics.summary import diagnostics_blocks, diagnostics_json
from mmpps.report.formats.text import to_text
from mmpps.words import number
from mmpps.workflows.fit import warm_up

SOYBEAN, MUSTARD = (
    RESOURCES / "examples" / f"{name}.csv" for name in ("soybean_caterpillar", "mustard_aphid")
)
# Other people's data, which are not in the repository.
LYNX_HARE = Path(os.environ.get("MMPPS_LYNX_HARE") or ROOT / "lynx_hare.csv")

# The best known sums of squares. A side has reached one if it is within 0.1%.
SOYBEAN_BEST = {
    "lotka-volterra": 85.290,
    "lotka-volterra-competition": 85.124,
    "leslie-gower": 183.136,
    "pianka": 144.789,
    "holling-tanner": 13.250,
    "realistic": 11.288,
}
LYNX_HARE_BEST, MUSTARD_BEST, NEAR = 594.745, 635.939, 1.001
PLAIN = FitSettings("least-squares")


def _series(path: Path) -> Series:
    return read_file(path).series()[0]


def _short(who: str, objective: float | None, best: float) -> str:
    reached = objective is not None and objective <= best * NEAR
    return "" if reached else f"{who} reached {number(objective, 6)}, not {number(best, 6)}"


def _against(job: str, ours: float, peer: str, theirs: float, times: float, fault: str) -> Row:
    baseline = f"{peer}: {duration(theirs)}, {number(theirs / ours, 2)}× as long"
    return Row(job, duration(ours), baseline, _faster(times), theirs >= times * ours, fault)


def _faster(times: float) -> str:
    return f"≥ {times}× faster" if times > 1 else "no slower"


def lotka_volterra() -> Iterator[Row]:
    model = find_model("lotka-volterra")
    for name, path, best in (
        ("soybean", SOYBEAN, SOYBEAN_BEST[model.id]),
        ("lynx–hare", LYNX_HARE, LYNX_HARE_BEST),
    ):
        job = f"Lotka–Volterra on {name}"
        if not path.exists():
            yield Row(job, "no data file", "", _faster(50))
            continue
        series = _series(path)
        seconds, result = timed(partial(fit, series, model, PLAIN), 15)
        fault, problem = _short("MMPPS", result.objective, best), build_problem(series, model, PLAIN)
        starts = starting_points(
            problem, PLAIN, search_plan(problem).starts, np.random.default_rng(PLAIN.seed)
        )
        starts = starts[:, [model.names.index(name) for name in peers.NAMES]]
        given = (series.times, np.array([counts.value for counts in series.species]), starts)
        if find_spec("lmfit"):
            theirs, objective = peers.lmfit_starts(*given)
            peer = f"lmfit + `odeint`, the same {len(starts)} starts"
            yield _against(job, seconds, peer, theirs, 50, fault or _short("lmfit", objective, best))
        else:
            yield Row(job, duration(seconds), "lmfit is not installed", _faster(50), None, fault)
        if not find_spec("basico"):
            yield Row(job, duration(seconds), "COPASI is not installed", _faster(10), None, fault)
        elif math.isfinite((search := peers.copasi(*given, best * NEAR)).seconds):
            peer = f"COPASI's {search.method} (which ends after {duration(search.seconds)}), first at the optimum"
            yield _against(job, seconds, peer, search.first, 10, fault)
        else:
            baseline = f"no method of COPASI's reached it and ended within {duration(peers.LONGEST_SEARCH)}"
            yield Row(
                job, duration(seconds), baseline, _faster(10), 10 * seconds <= peers.LONGEST_SEARCH, fault
            )


def six_models() -> Iterator[Row]:
    series = _series(SOYBEAN)
    seconds, fits = timed(lambda: [fit(series, find_model(id), PLAIN) for id in SOYBEAN_BEST], 5)
    faults = filter(None, (_short(f.model.id, f.objective, SOYBEAN_BEST[f.model.id]) for f in fits))
    yield within("All six prey–predator models on soybean", seconds, 0.5, fault="; ".join(faults))


def aphid() -> Iterator[Row]:
    yield from _one_curve()
    yield from _diagnostics()


def _one_curve() -> Iterator[Row]:
    series, job = _series(MUSTARD), "One aphid curve, with its derived quantities"
    seconds, result = timed(partial(fit, series, find_model("aphid-hss")), 200)
    fault = _short("MMPPS", result.objective, MUSTARD_BEST)
    if find_spec("lmfit"):
        theirs, objective = peers.lmfit_hump(series.prey.time, series.prey.value)
        fault = fault or _short("lmfit", objective, MUSTARD_BEST)
        yield _against(job, seconds, "lmfit from a good start", theirs, 1, fault)
    else:
        yield Row(job, duration(seconds), "lmfit is not installed", _faster(1), None, fault)


def bootstraps() -> Iterator[Row]:
    cases = [
        ("mustard aphid", MUSTARD, "aphid-hss", 0.3),
        ("Lotka–Volterra on soybean", SOYBEAN, "lotka-volterra", 2),
    ]
    cases += [("Lotka–Volterra on lynx–hare", LYNX_HARE, "lotka-volterra", 2)] * LYNX_HARE.exists()
    for name, path, model, most in cases:
        seconds, result = timed(partial(bootstrap, fit(_series(path), find_model(model)), 1000), 3)
        lost = 1000 - result.count + result.failed
        fault = f"{lost} refits failed" if lost > 1000 * MOST_LOST else ""
        yield within(f"1,000 bootstrap refits, {name}", seconds, most, fault=fault)


def _diagnostics() -> Iterator[Row]:
    """What `--diagnostics` adds to a fit, with its text and JSON."""

    def diagnosed(result: Fit) -> None:
        diagnosis = diagnose(result)
        to_text(diagnostics_blocks(diagnosis))
        diagnostics_json(diagnosis)

    for id in ("aphid-hss", "aphid-prajneshu"):
        seconds, _ = timed(partial(diagnosed, fit(_series(MUSTARD), find_model(id))), 9)
        yield within(f"`--diagnostics` on the mustard aphid, `{id}`", seconds, 0.2)


def fit_command(path: str, answer: str) -> None:
    """Runs the command on both aphid curves, with its JSON going to the file `answer`."""
    from mmpps.cli.main import main

    with Path(answer).open("w") as file, contextlib.redirect_stdout(file), contextlib.redirect_stderr(None):
        main(["fit", path, "--model", "aphid-hss", "--model", "aphid-normal", "--json"])


def fit_trial(path: str) -> dict[str, Any]:
    """In a process of its own, so that the memory is this job's."""
    warm_up()
    before, models = peak_memory(), [find_model("aphid-hss"), find_model("aphid-normal")]
    seconds, fits = once(lambda: list[Fit](fit_fields(read_file(Path(path)).series(), models)))
    objectives = {(f.series.group, f.model.id): f.objective for f in fits}
    ordered = [objectives[f"F{field}", model.id] for field in range(len(fits) // 2) for model in models]
    return {"seconds": seconds, "before": before, "memory": peak_memory(), "objectives": ordered}


def fields() -> Iterator[Row]:
    runs = []
    for count in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            path, answer = (
                str(trial.write_trial(Path(folder, "trial.csv"), count)),
                Path(folder, "answer.json"),
            )
            runs.append(run := in_new_process(fit_trial, path))
            if count == 10_000:
                whole, _ = once(partial(in_new_process, fit_command, path, str(answer)))
                missing = 2 * count - answer.read_text().count('"warning_codes"')
        theirs, objectives = peers.curve_fit_loop(trial.counts(count))
        ours = np.array(run["objectives"], float)
        worse, better = (~(ours <= objectives * NEAR)).sum(), (objectives > ours * NEAR).sum()
        baseline = f"`curve_fit` loop, estimates only: {duration(theirs)}"
        baseline += f" ({better} of its fits short of the optimum)" * bool(better)
        linear = run["seconds"] <= 12 * runs[0]["seconds"]
        target, met = ("≤ 5 s", run["seconds"] <= 5)
        if count == 10_000:
            target, met = "no slower, and linear (≤ 12× the above)", run["seconds"] <= theirs and linear
        job = f"{count:,} fields × 2 aphid models, from the file"
        yield Row(
            job, duration(run["seconds"]), baseline, target, met, f"{worse} fits are worse" * bool(worse)
        )
    job, fault = "The same 10,000, whole process with JSON", f"{missing} fits are missing" * bool(missing)
    yield Row(job, duration(whole), f"that loop: {duration(theirs)}", "≤ 2×", whole <= 2 * theirs, fault)
    if runs[0]["memory"]:
        small, large = (run["memory"] for run in runs)
        memory = f"{runs[0]['before']:.0f} MB before any; {small:.0f} MB for 1,000; {large:.0f} MB for 10,000"
        yield Row("Peak memory for those fields", memory, "", "≤ 600 MB", large <= 600)
