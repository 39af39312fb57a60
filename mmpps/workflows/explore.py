"""What the graphs of the populations and of their cycle show. The window imports this at launch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.curve import Curve
from mmpps.fitting.result import Fit
from mmpps.models.declaration import MOST_GENERATIONS_FITTED
from mmpps.models.formula.expression import evaluate
from mmpps.models.formula.parser import parse
from mmpps.project.document import Project

# Points along a curve, judged by eye: enough to look smooth, and few enough to follow a slider.
_LEAST_POINTS, _POINTS_A_SAMPLE, _MOST_POINTS = 240, 6, 3000
# A run is cut short after the pest has turned so many times, or after so many generations. With more, the points above
# could not trace each cycle, and the graph would be a solid block.
_MOST_TURNS, _MOST_GENERATIONS = 120, 500
# The usual period is not stretched to an outbreak that falls later than this.
_LATEST_FALL = 1e6


@dataclass(frozen=True, eq=False)
class Scene:
    """What a graph of the populations or of their cycle shows.

    `pinned` are earlier runs, and `best_fit` is the fit, while the `curve` has values that were set by hand.
    `until` is the last time wanted, in place of the end of the `span`.
    """

    series: Series | None
    curve: Curve | None
    threshold: float | None = None
    left_out: Series | None = None
    pinned: Sequence[Curve] = ()
    until: float | None = None
    best_fit: Curve | None = None

    @property
    def axis(self) -> TimeAxis:
        return self.series.axis if self.series else TimeAxis()

    @cached_property
    def span(self) -> tuple[float, float]:
        """The sampled period; or with no data the model's typical one, doubled until it holds an outbreak."""
        if self.series and len(self.series.times):
            return float(self.series.times[0]), float(self.series.times[-1])
        if self.curve is None:
            return 0.0, 1.0
        (first, last), fall = self.curve.model.example_span, _time_of_fall(self.curve)
        return first, last * 2 ** math.ceil(math.log2(fall / last)) if last < fall < _LATEST_FALL else last

    @property
    def other_runs(self) -> list[Curve]:
        """The pinned ones, and then any best fit."""
        return [*self.pinned, *filter(None, [self.best_fit])]

    @cached_property
    def end(self) -> float:
        """The last time shown: `until`, unless a run cannot be drawn so far."""
        first, last = self.span
        if self.until is None or self.until <= first:
            return last
        end = self.until
        for run in filter(None, (self.curve, *self.other_runs)):
            if run.model.discrete:
                end = min(end, max(last, run.start + _MOST_GENERATIONS))
            elif end > max(last, run.start):
                # A second look, because the first may be too coarse to say where.
                for _ in range(2):
                    end = max(last, run.reach(np.linspace(first, end, _MOST_POINTS), _MOST_TURNS))
        return end

    @cached_property
    def times(self) -> Floats:
        """An even grid over the period shown, fine enough for a smooth curve."""
        first, last = self.span
        samples = len(self.series.times) if self.series else 0
        stretch = max((self.end - first) / (last - first), 1) if last > first else 1
        count = min(max(_LEAST_POINTS, _POINTS_A_SAMPLE * samples) * stretch, _MOST_POINTS)
        return np.linspace(first, self.end, int(count))

    def times_of(self, curve: Curve) -> Floats:
        """Where it is drawn: at `times` or, for difference equations, at each whole step."""
        if not curve.model.discrete:
            return self.times
        steps = min(max(math.floor(round(self.end - curve.start, 6)), 0), MOST_GENERATIONS_FITTED)
        return curve.start + np.arange(steps + 1, dtype=np.float64)


def _time_of_fall(curve: Curve) -> float:
    """One and a half spreads after the peak of an outbreak that has formulas for both; else 0."""
    texts = {term.name: term.formula for term in curve.model.derived}
    if not (texts.get("peak_time") and texts.get("spread")):
        return 0.0
    peak, spread = evaluate([parse(texts["peak_time"]), parse(texts["spread"])], curve.values)
    return float(peak + 1.5 * spread)


def fit_scene(project: Project, fit: Fit) -> Scene:
    """A fit with its counts, those that were left out of it, and its field's threshold."""
    left_out = next((s for s in project.dataset.left_out_points() if s.group == fit.series.group), None)
    curve = None if fit.status == "failed" else Curve.of(fit)
    return Scene(fit.series, curve, project.threshold_for(fit.series.group), left_out)
