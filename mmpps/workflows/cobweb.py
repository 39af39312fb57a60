"""The cobweb diagram of one difference equation: each generation against the one before."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.fitting.curve import Curve
from mmpps.models.declaration import Model
from mmpps.models.equilibria import Equilibrium, equations_of, equilibria, is_autonomous
from mmpps.models.phase import Span
from mmpps.workflows.explore import Scene
from mmpps.workflows.phase_plane import ClickedPath, axis_span, run_from

if TYPE_CHECKING:
    from mmpps.models.long_run import LongRun

# Points along the curve of the next generation. Judged by eye.
_POINTS = 240


@dataclass(frozen=True, eq=False)
class Cobweb:
    """Both axes have the `span`. `following` is the next generation at each of `levels`, and `others` has the same for
    each of the scene's other runs, None if that is another kind of model.

    `trajectory` is [1, generation]. `counts` is [2, pair]: the mean counts that are one step apart.
    """

    scene: Scene
    span: Span
    levels: Floats
    following: Floats
    others: tuple[Floats | None, ...]
    trajectory: Floats
    clicked: tuple[ClickedPath, ...]
    counts: Floats | None
    equilibria: Sequence[Equilibrium]
    long_run: "LongRun | None"


def has_cobweb(model: Model) -> bool:
    """Whether one generation alone sets the next."""
    return model.discrete and len(model.states) == 1 and is_autonomous(model)


def cobweb(scene: Scene, clicked: Sequence[float] = ()) -> Cobweb:
    """For a scene whose curve `has_cobweb`. `clicked` are further densities to start from."""
    from mmpps.models.long_run import long_run

    curve = scene.curve
    assert curve is not None
    times, counts = scene.times_of(curve), _successive_means(scene.series) if scene.series else None
    runs = [run_from(curve, [level]) for level in clicked]
    trajectory, paths = curve.at(times), tuple(ClickedPath(run, run.at(times)) for run in runs)
    drawn = (trajectory, counts, *(path.levels for path in paths))
    low, high = axis_span([one.ravel() for one in drawn if one is not None])
    levels = np.linspace(low, high, _POINTS)
    return Cobweb(
        scene,
        (low, high),
        levels,
        _following(curve, levels),
        tuple(_following(run, levels) if has_cobweb(run.model) else None for run in scene.other_runs),
        trajectory,
        paths,
        counts,
        equilibria(curve.model, curve.values, [high - low], low < 0),
        long_run(curve.model, curve.values, curve.start),
    )


def _following(curve: Curve, levels: Floats) -> Floats:
    system = equations_of(curve.model)
    return np.asarray(system.at(system.rates, curve.values, [levels])[0])


def _successive_means(series: Series) -> Floats:
    times, index = np.unique(series.prey.time, return_inverse=True)
    means = np.bincount(index, series.prey.value) / np.bincount(index)
    return np.array([means[:-1], means[1:]])[:, np.isclose(np.diff(times), 1)]
