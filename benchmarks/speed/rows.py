"""A row of the table, and the ways of timing."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from mmpps.words import number

Result = TypeVar("Result")

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Row:
    """`met` is None where there is no target, or no baseline to judge it by. A row with a `fault` is void."""

    job: str
    ours: str
    baseline: str = ""
    target: str = ""
    met: bool | None = None
    fault: str = ""

    @property
    def verdict(self) -> str:
        if self.fault:
            return f"**void**: {self.fault}"
        return "" if not self.target else {True: "met", False: "**missed**", None: "not measured"}[self.met]

    @property
    def line(self) -> str:
        return f"| {' | '.join((self.job, self.ours, self.baseline, self.target, self.verdict))} |"


def duration(seconds: float) -> str:
    return f"{number(seconds * 1000, 2)} ms" if seconds < 0.1 else f"{number(seconds, 2)} s"


def within(job: str, seconds: float, most: float, *, also: str = "", fault: str = "") -> Row:
    return Row(job, duration(seconds) + also, "", f"≤ {duration(most)}", seconds <= most, fault)


def once(work: Callable[[], Result]) -> tuple[float, Result]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def timed(work: Callable[[], Result], repeats: int) -> tuple[float, Result]:
    """The median time, after one run that is not counted."""
    result = work()
    return statistics.median(once(work)[0] for _ in range(repeats)), result


def peak_memory() -> float | None:
    """Of this process, in MB. Linux's getrusage would count what the parent held when it forked."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return None


def in_new_process(function: Callable[..., object], *arguments: object, **environment: str) -> Any:
    """Calls a function of a module in a fresh interpreter. Its arguments and result pass as JSON."""
    code = (
        f"import json, os, sys; from {function.__module__} import {function.__name__} as f; "
        "print(json.dumps(f(*json.loads(sys.argv[1]))), flush=True); os._exit(0)"
    )
    command = [sys.executable, "-c", code, json.dumps(arguments)]
    return json.loads(
        subprocess.check_output(command, cwd=ROOT, env=os.environ | environment).splitlines()[-1]
    )
