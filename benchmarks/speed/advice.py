"""How long this week's advice takes for very many fields."""

import contextlib
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.speed import peers, trial
from benchmarks.speed.rows import Row, duration, in_new_process, once, peak_memory


def advise(path: str, answer: str) -> float | None:
    """Runs the command, with its JSON going to the file `answer`, and gives the process's peak memory."""
    from mmpps.cli.main import main

    with Path(answer).open("w") as file, contextlib.redirect_stdout(file), contextlib.redirect_stderr(None):
        main(["advise", path, "--threshold", "50", "--json"])
    return peak_memory()


def many_fields() -> Iterator[Row]:
    seconds = {}
    for count in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            path, answer = trial.write_trial(Path(folder, "trial.csv"), count), Path(folder, "answer.json")
            seconds[count], memory = once(partial(in_new_process, advise, str(path), str(answer)))
            missing = count - answer.read_text().count('"action"')
    loop, ours = peers.curve_fit_loop(trial.counts(count))[0], seconds[count]
    job, fault = "Advice on 10,000 fields, whole process with JSON", f"{missing} have none" * bool(missing)
    baseline = f"`curve_fit` loop: {duration(loop)}"
    yield Row(job, duration(ours), baseline, "≤ 2×", ours <= 2 * loop, fault)
    yield Row("The same for 1,000", duration(seconds[1000]), "", "linear", ours <= 12 * seconds[1000])
    if memory:
        yield Row("Peak memory for advice on 10,000", f"{memory:.0f} MB", "", "≤ 600 MB", memory <= 600)
