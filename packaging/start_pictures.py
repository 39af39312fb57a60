"""Writes the curves of the start page's pictures, which must be drawn before the solver has loaded.

Each picture is a list of marks: a kind ("line", "points" or "level"), a colour as in report/chart.py, and x and y as
shares of the picture.
"""

import json

import numpy as np

from mmpps.arrays import Floats
from mmpps.control.simulate import simulate
from mmpps.fitting.curve import Curve
from mmpps.fitting.observed import Course
from mmpps.models.catalogue import MODELS
from mmpps.places import RESOURCES
from mmpps.project.examples import EXAMPLES, FARM, Example
from mmpps.project.lessons import LESSONS
from mmpps.report.chart import INK
from mmpps.workflows.control import system_of
from mmpps.workflows.fit import fit_field

FILE = RESOURCES / "start_pictures.json"
_POINTS = 90
_Mark = tuple[str, int, Floats, Floats]


def _example(example: Example) -> list[_Mark]:
    project = example.project()
    series = project.dataset.series()[0]
    times = np.linspace(series.times[0], series.times[-1], _POINTS)
    levels = Curve.of(fit_field(project, series, MODELS[example.model])).at(times)
    lines: list[_Mark] = [("line", colour, times, level) for colour, level in enumerate(levels)]
    return lines + [("points", colour, one.time, one.value) for colour, one in enumerate(series.species)]


def _farm() -> list[_Mark]:
    courses = [Course.of(series.prey) for series in FARM.project().dataset.series()]
    ends = np.array([0, max(course.time[-1] for course in courses)])
    fields: list[_Mark] = [("line", colour, one.time, one.mean) for colour, one in enumerate(courses)]
    return [("level", INK, ends, np.full(2, FARM.threshold)), *fields]


def _resurgence() -> list[_Mark]:
    project, times = LESSONS[0].steps[0].screen.project(), np.linspace(0, 60, _POINTS)
    model = MODELS[project.model]
    system = system_of(Curve(model, project.trials[model.id], 0.0), None, project.control)
    runs = (simulate(system, scenario.actions, times[-1]) for scenario in project.control.scenarios)
    return [("line", colour, times, np.interp(times, run.times, run.prey)) for colour, run in enumerate(runs)]


def _scaled(marks: list[_Mark]) -> list[tuple[str, int, list[float], list[float]]]:
    across, top = np.concatenate([mark[2] for mark in marks]), max(mark[3].max() for mark in marks)
    return [
        (kind, colour, ((x - across.min()) / np.ptp(across)).round(3).tolist(), (y / top).round(3).tolist())
        for kind, colour, x, y in marks
    ]


def pictures() -> dict[str, list[tuple[str, int, list[float], list[float]]]]:
    """By the name of the card that shows each."""
    examples = {f"example-{index}": _example(example) for index, example in enumerate(EXAMPLES)}
    return {
        name: _scaled(one) for name, one in {"farm": _farm(), **examples, "lesson-0": _resurgence()}.items()
    }


def write() -> None:
    FILE.write_text(json.dumps(pictures(), separators=(",", ":")) + "\n", "utf-8")
