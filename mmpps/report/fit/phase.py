"""The ecological cycle: the enemy against the pest or, for one difference equation, a generation against the last."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.declaration import Model
from mmpps.models.equilibria import Equilibrium, is_autonomous
from mmpps.models.phase import Span
from mmpps.report.caption import curve_caption
from mmpps.report.chart import GREY, INK, PREDATOR, PREY, Chart, Line, Points, threshold_rule
from mmpps.report.fit import stability
from mmpps.report.fit.curves import Layers
from mmpps.report.fit.runs import curve_label, other_runs, state_axis_label, state_name, with_generations
from mmpps.words import tr
from mmpps.workflows.cobweb import Cobweb
from mmpps.workflows.explore import Scene
from mmpps.workflows.phase_plane import ARROWS, ClickedPath, PhasePortrait

# The colours of a clicked path, and of equilibria and limit cycles. Pinned runs take these last.
_CLICKED, _ATTRACTOR = 5, 4


@dataclass(frozen=True, eq=False)
class Cycle:
    """The chart; an `answer` that says what the equilibrium is and does; and every equilibrium's `eigenvalues`.

    The texts are blank where there is no model. It is `signed` if the states go below 0.
    """

    chart: Chart
    answer: str = ""
    eigenvalues: str = ""
    signed: bool = False


def cycle(portrait: PhasePortrait) -> Cycle:
    scene, across, up = portrait.scene, portrait.across, portrait.up
    model = scene.curve.model if scene.curve and portrait.trajectory is not None else None
    layers: Layers = []
    if portrait.flow:
        layers.append(Line(*_arrows(*portrait.flow, across, up), colour=GREY, faint=True))
    if portrait.nullclines and model:
        for (x, y), index in zip(portrait.nullclines, (PREY, PREDATOR), strict=True):
            label = tr("{name} steady", name=state_name(model, index))
            layers.append(Line(x, y, label, index, "dash-dot" if index else "dash", thin=True))
    for (run, label, colour), path in zip(other_runs(scene), portrait.others, strict=True):
        if path is not None:
            layers += with_generations(Line(path[0], path[1], label, colour, thin=True, arrows=1), run.model)
    if model:
        layers += _own_paths(portrait, model)
    if portrait.counts is not None:
        layers.append(Points(portrait.counts[0], portrait.counts[1], tr("Counts"), INK))
    layers += _equilibrium_points(portrait.equilibria)
    chart = _chart(scene, (state_axis_label(scene, 0), state_axis_label(scene, 1)), layers, across, up)
    if model is None:
        return Cycle(chart)
    eigenvalues = stability.eigenvalue_text(portrait.equilibria, model)
    return Cycle(chart, _answer(portrait, model), eigenvalues, min(across[0], up[0]) < 0)


def cobweb_cycle(web: Cobweb) -> Cycle:
    scene, curve, ends = web.scene, web.scene.curve, np.array(web.span)
    assert curve is not None
    layers: Layers = [Line(ends, ends, tr("No change"), GREY, "dash", thin=True)]
    for (_, label, colour), following in zip(other_runs(scene), web.others, strict=True):
        if following is not None:
            layers.append(Line(web.levels, following, label, colour, thin=True))
    layers.append(Line(web.levels, web.following, tr("Next generation"), PREY))
    for path in web.clicked:
        layers += _started(Line(*_staircase(path.levels[0]), tr("From a click"), _CLICKED, thin=True))
    layers += _started(Line(*_staircase(web.trajectory[0]), curve_label(scene, curve), INK, thin=True))
    if web.counts is not None and web.counts.size:
        layers.append(Points(web.counts[0], web.counts[1], tr("Counts"), INK))
    layers += _equilibrium_points(web.equilibria)
    name = state_axis_label(scene, 0)
    labels = tr("{name}, this generation", name=name), tr("{name}, next generation", name=name)
    said = (
        stability.equilibrium_sentence(web.equilibria, curve.model, scene.axis),
        stability.long_run_sentence(web.long_run, curve.model, scene.axis),
    )
    return Cycle(
        _chart(scene, labels, layers, web.span, web.span),
        " ".join(said).strip(),
        stability.eigenvalue_text(web.equilibria, curve.model),
        web.span[0] < 0,
    )


def _chart(scene: Scene, labels: tuple[str, str], layers: Layers, across: Span, up: Span) -> Chart:
    rules = [] if scene.threshold is None else [threshold_rule(scene.threshold, "x")]
    x_range, y_range = ((low - 0.02 * (high - low), high) for low, high in (across, up))
    caption = curve_caption(scene.curve, scene.series)
    return Chart("", *labels, (*layers, *rules), None, x_range, y_range, caption=caption, id="cycle")


def _own_paths(portrait: PhasePortrait, model: Model) -> Layers:
    scene, own = portrait.scene, portrait.trajectory
    assert scene.curve is not None and own is not None
    layers: Layers = []
    if (later := portrait.projection) is not None:
        layers.append(Line(later[0], later[1], tr("Projection"), INK, faint=True))
    # A limit cycle must show through the run that winds onto it.
    line = Line(own[0], own[1], curve_label(scene, scene.curve), INK, thin=bool(portrait.limit_cycles))
    layers += _started(line, model)
    for path in portrait.clicked:
        layers += _started(Line(path.levels[0], path.levels[1], tr("From a click"), _CLICKED), model)
    for one in portrait.limit_cycles:
        label = tr("Limit cycle") if one.stable else tr("Unstable limit cycle")
        layers.append(Line(one.path[0], one.path[1], label, _ATTRACTOR, "solid" if one.stable else "dot"))
    return layers


def _started(line: Line, model: Model | None = None) -> Layers:
    """With arrows, and a ring where it starts."""
    line = replace(line, arrows=2)
    start = Points(line.x[:1], line.y[:1], tr("Start"), line.colour, hollow=True)
    return [*(with_generations(line, model) if model else [line]), start]


def _equilibrium_points(found: Sequence[Equilibrium]) -> Layers:
    """One with a single state lies on a cobweb's diagonal."""
    layers: Layers = []
    for stable, label in ((True, tr("Stable equilibrium")), (False, tr("Equilibrium"))):
        if chosen := [(point.levels * 2)[:2] for point in found if point.stable == stable]:
            x, y = np.array(chosen).T
            layers.append(Points(x, y, label, _ATTRACTOR, "diamond", hollow=not stable))
    return layers


def _staircase(levels: Floats) -> tuple[Floats, Floats]:
    """From the diagonal up or down to the next generation, and across to the diagonal again."""
    twice = levels.repeat(2)
    return twice[:-1], twice[1:]


def _arrows(u: Floats, v: Floats, angle: Floats, across: Span, up: Span) -> tuple[Floats, Floats]:
    """Arrows of one length on the screen, as one broken line: the shaft and a barb, then the other barb."""
    with np.errstate(all="ignore"):
        heading = np.exp(1j * angle) * 0.24 / ARROWS
    shape = np.array([-1, 1, 0.3 + 0.35j, np.nan, 1, 0.3 - 0.35j, np.nan])
    path = ((u + 1j * v)[:, None] + heading[:, None] * shape).ravel()
    return across[0] + path.real * (across[1] - across[0]), up[0] + path.imag * (up[1] - up[0])


def _answer(portrait: PhasePortrait, model: Model) -> str:
    axis = portrait.scene.axis
    if not is_autonomous(model):
        return tr("These equations change with the time, so they have no fixed flow or equilibrium.")
    said = [
        stability.equilibrium_sentence(portrait.equilibria, model, axis, not portrait.limit_cycles),
        *(stability.limit_cycle_sentence(one, model, axis) for one in portrait.limit_cycles),
        stability.long_run_sentence(portrait.long_run, model, axis),
    ]
    return " ".join(filter(None, said))


def path_sentence(path: ClickedPath, scene: Scene) -> str:
    """Blank unless the path is closed."""
    if path.period is None:
        return ""
    length = stability.duration(path.period, path.run.model, scene.axis)
    return tr("The clicked path closes after {length}.", length=length)
