"""What the graphs of the populations and of their cycle show. The window imports this at launch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.curve import Curve
from mmpps.fitting.result import Fit
from mmpps.project.document import Project

# Points along a curve, judged by eye: enough to look smooth, and few enough to follow a slider.
_LEAST_POINTS, _POINTS_A_SAMPLE, _MOST_POINTS = 240, 6, 1500


@dataclass(frozen=True, eq=False)
class Scene:
    """What a graph of the populations or of their cycle shows.

    `pinned` are earlier runs, with their labels. `stretch` multiplies the period shown.
    """

    series: Series | None
    curve: Curve | None
    threshold: float | None = None
    left_out: Series | None = None
    pinned: Sequence[tuple[str, Curve]] = ()
    stretch: float = 1.0

    @property
    def axis(self) -> TimeAxis:
        return self.series.axis if self.series else TimeAxis()

    @property
    def span(self) -> tuple[float, float]:
        """The sampled period, or with no data the model's typical one."""
        if self.series and len(self.series.times):
            return float(self.series.times[0]), float(self.series.times[-1])
        return self.curve.model.example_span if self.curve else (0.0, 1.0)

    @property
    def times(self) -> Floats:
        first, last = self.span
        samples = len(self.series.times) if self.series else 0
        count = min(max(_LEAST_POINTS, _POINTS_A_SAMPLE * samples) * self.stretch**0.7, _MOST_POINTS)
        return np.linspace(first, first + (last - first) * self.stretch, int(count))


def fit_scene(project: Project, fit: Fit) -> Scene:
    """A fit with its counts, those that were left out of it, and its field's threshold."""
    left_out = next((s for s in project.dataset.left_out_points() if s.group == fit.series.group), None)
    curve = None if fit.status == "failed" else Curve.of(fit)
    return Scene(fit.series, curve, project.threshold_for(fit.series.group), left_out)
