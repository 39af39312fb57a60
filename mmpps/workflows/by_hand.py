"""Values that the user sets by hand. Importing this loads the solver."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.fit import misfit
from mmpps.fitting.problem import NoFit, Problem, build_problem
from mmpps.fitting.search import starting_points
from mmpps.fitting.settings import FitSettings
from mmpps.fitting.trajectory import features, formula_values
from mmpps.models.declaration import Model, Values
from mmpps.models.engine import solver
from mmpps.workflows.cobweb import Cobweb, cobweb, has_cobweb
from mmpps.workflows.explore import Scene
from mmpps.workflows.phase_plane import PhasePortrait, phase_portrait


@lru_cache(maxsize=4)
def _posed(series: Series, model: Model, criterion: str | None) -> Problem | None:
    try:
        return build_problem(series, model, FitSettings(criterion))
    except (InputError, NoFit):
        return None


def objective_at(series: Series, model: Model, criterion: str | None, values: Values) -> float | None:
    """The misfit of values set by hand; None if these data cannot be fitted by this model."""
    problem = _posed(series, model, criterion)
    return misfit(problem, values) if problem else None


@lru_cache(maxsize=4)
def typical_values(series: Series | None, model: Model) -> Values:
    """Values of about the right size: from the data if there are any."""
    if series is None or model.family == "typed" or (problem := _posed(series, model, None)) is None:
        return model.example
    points = starting_points(problem, FitSettings(), 32, np.random.default_rng(0))
    middle = np.median(points, axis=0)
    return (
        dict(zip(model.names, middle.tolist(), strict=True)) if np.isfinite(middle).all() else model.example
    )


@dataclass(frozen=True, eq=False)
class GivenRun:
    """The `scene` of values that were set by hand, its `implied_values`, and its cycle if it has one to draw."""

    scene: Scene
    implied: Values
    plane: Cobweb | PhasePortrait | None


def given_run(scene: Scene) -> GivenRun:
    assert scene.curve is not None
    plane: Cobweb | PhasePortrait | None = None
    if has_cobweb(scene.curve.model):
        plane = cobweb(scene)
    elif scene.curve.model.drawn_states > 1:
        plane = phase_portrait(scene, flow=False)
    return GivenRun(scene, implied_values(scene), plane)


def implied_values(scene: Scene) -> Values:
    """The derived quantities of the scene's curve, without those that it lacks in the period shown."""
    curve = scene.curve
    assert curve is not None
    model, point = curve.model, solver.vector(curve.model, curve.values)
    written = [term for term in model.derived if term.formula]
    found: dict[str, float] = {}
    if len(written) < len(model.derived) and scene.end > curve.start:
        shown = features(model, point, curve.start, scene.end, len(scene.times) // 10, slopes=False)
        found = {name: value for name, (value, _) in shown.items()}
    if written:
        texts = [term.formula for term in written]
        values = formula_values(model, texts, point[None], np.array([curve.start]))[0][0]
        found |= zip((term.name for term in written), values.tolist(), strict=True)
    return {t.name: found[t.name] for t in model.derived if math.isfinite(found.get(t.name, math.nan))}
