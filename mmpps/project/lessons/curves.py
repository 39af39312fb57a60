"""Lessons on what a fitted curve can tell: of its cause, of its errors, and of the future."""

from dataclasses import replace
from functools import partial

import numpy as np

from mmpps.data.dataset import Dataset, from_columns
from mmpps.fitting.curve import Curve
from mmpps.forecasting.setup import ForecastSetup, PastSeason
from mmpps.models.builtin.aphid import HSS, NORMAL, PRAJNESHU, PRAJNESHU_LOG
from mmpps.models.declaration import Model
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.project.lessons.sprays import EARLY, mustard, treated
from mmpps.project.lessons.steps import Lesson, Screen, Step
from mmpps.words import mark, tr

# The least-squares fits to the mustard counts and to the potato counts.
_MUSTARD_FIT = Curve(HSS, {"Nmax": 69.1, "b": 0.74284, "tmax": 8.5839}, 0.0)
_POTATO_FIT = Curve(PRAJNESHU, {"a": 1.81867e-3, "b": 0.92266, "d": 5.56681e-6}, 0.0)
_WEEKS, _WEEKS_SEEN, _EARLIER_SEASONS = 14, 6, 10


def _mustard_normal() -> Project:
    return replace(mustard(), model=NORMAL.id)


MECHANISMS = Lesson(
    mark("Two mechanisms, one curve"),
    mark("A good fit does not prove a cause."),
    Screen(mustard, "populations"),
    (
        Step(
            mark(
                "Why does an aphid colony collapse? This curve, the sech², says that its own past checks it. The "
                "normal curve says that the plant just grows old. Will the counts tell?"
            ),
            mark("Add the normal curve"),
            Screen(_mustard_normal, "populations", pinned=(_MUSTARD_FIT,)),
            mark(
                "Hardly. They all but coincide, as Matis et al. (2008) found: peaks of 69 and 68, both at week 8.6."
            ),
        ),
        Step(
            mark("The two stories give each aphid a different rate of growth. Where do the rates differ?"),
            mark("Show the rates"),
            Screen(mustard, "diagnostics", "growth-rate"),
            mark("Mostly at the two ends of the season, when there are few aphids to count."),
        ),
        Step(
            mark(
                "An experiment can tell them apart. Kill 90% in week 3. What if the colony's own past checks it?"
            ),
            mark("Spray the sech² colony"),
            treated(mustard, 20, EARLY),
            mark("It has hardly any past yet, so it grows again, to 65.3."),
        ),
        Step(
            mark("And if the plant grows old, as the normal curve has it?"),
            mark("Spray the normal colony"),
            treated(_mustard_normal, 20, EARLY),
            mark(
                "It cannot make up the lost time, and peaks at 6.76. Two curves that fit alike give opposite advice."
            ),
        ),
    ),
)


def _potato(model: Model) -> Project:
    return replace(EXAMPLES[2].project(), model=model.id)


_MODEL_I, _MODEL_II = partial(_potato, PRAJNESHU), partial(_potato, PRAJNESHU_LOG)

FORMS = Lesson(
    mark("Why parameter form matters"),
    mark("One curve, with misleading or honest errors."),
    Screen(_MODEL_I, "populations"),
    (
        Step(
            mark(
                "Sarada fits these potato counts with Model I. Its parameter a must be above 0. Can the usual "
                "interval, the estimate ± t·SE, be trusted?"
            ),
            mark("Show the intervals"),
            Screen(_MODEL_I, "diagnostics", "profiles"),
            mark(
                "No. For a it runs from −0.00192 to 0.00556, and the profile interval from 0.00010 to 0.0186. "
                "The profile bends far from the straight line."
            ),
        ),
        Step(
            mark(
                "± t·SE assumes that estimates vary like a normal distribution. Do they, in simulated seasons?"
            ),
            mark("Simulate"),
            Screen(_MODEL_I, "diagnostics", "simulation"),
            mark("Those of a and d do not: they are skewed, with a long tail to the right."),
        ),
        Step(
            mark("Model II is the same curve, with a and d as logarithms. Does that mend it?"),
            mark("Use Model II"),
            Screen(_MODEL_II, "diagnostics", "profiles"),
            mark(
                "Yes. The profiles are nearly straight, and −8.37 to −4.25 is near the profile's −9.16 to −3.99."
            ),
        ),
        Step(
            mark("What has the change done to the fitted curve?"),
            mark("Draw both"),
            Screen(_MODEL_II, "populations", pinned=(_POTATO_FIT,)),
            mark(
                "Nothing: one lies on the other. The form changes only how far a standard error can be trusted."
            ),
        ),
    ),
)


def _simulated_seasons() -> list[list[float]]:
    """Weekly counts from the sech² curve with log-normal noise: this season's, and then the earlier ones'."""
    rng, weeks, seasons = np.random.default_rng(2008), np.arange(1.0, _WEEKS + 1), []
    for _ in range(1 + _EARLIER_SEASONS):
        size, rate, peak = 80 * rng.lognormal(0, 0.4), 0.8 * rng.lognormal(0, 0.12), rng.normal(8.5, 0.8)
        seen = size / np.cosh(rate * (weeks - peak) / 2) ** 2 * rng.lognormal(0, 0.15, _WEEKS)
        seasons.append(seen.round(1).tolist())
    return seasons


def _weekly(counts: list[float]) -> Dataset:
    weeks, name = list(range(1, len(counts) + 1)), tr("Simulated season")
    return from_columns(weeks, counts, unit="week", name=name, time_name=tr("Week"), count_name=tr("Aphids"))


def _season(weeks: int, *, history: bool) -> Project:
    this, *earlier = _simulated_seasons()
    # The key makes them seasons, each with weather of its own, and not the fields of one.
    past = (
        replace(PastSeason.of(_weekly(counts).series()[0], tr("Season {n}", n=n)), keys=(("Season", str(n)),))
        for n, counts in enumerate(earlier if history else (), 1)
    )
    return Project(model=HSS.id, dataset=_weekly(this[:weeks]), forecast=ForecastSetup(seasons=tuple(past)))


_ALONE = partial(_season, _WEEKS_SEEN, history=False)

FORECAST = Lesson(
    mark("What can be forecast before the peak"),
    mark("Rising counts need a history. Simulated data."),
    Screen(_ALONE, "forecast", banner=False),
    (
        Step(
            mark(
                "These are six weeks of a simulated season. Write down your guess of the peak's week and height. "
                "Can a fitted curve do better?"
            ),
            mark("Fit a curve"),
            Screen(_ALONE, "populations"),
            mark(
                "It gives no peak. A young colony grows exponentially, which says nothing of where it will stop."
            ),
        ),
        Step(
            mark("Ten earlier seasons show how large and how late peaks usually are. Do they help?"),
            mark("Add the history"),
            Screen(partial(_season, _WEEKS_SEEN, history=True), "forecast"),
            mark(
                "There is now a forecast, with a wide range: a peak of 54 (26–120), at week 9.0 (7.7–10.4)."
            ),
        ),
        Step(
            mark("Whose guess was nearest?"),
            mark("Show what happened"),
            Screen(partial(_season, _WEEKS, history=True), "forecast", item=_WEEKS_SEEN - 1),
            mark(
                "The hollow points peak at 77.3, in week 9. Move the Replay slider to see the range narrow."
            ),
        ),
    ),
)
