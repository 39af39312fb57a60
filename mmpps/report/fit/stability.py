"""What equilibria and cycles are and do, in words."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from mmpps.data.time.axis import TimeAxis
from mmpps.models.declaration import Model
from mmpps.models.equilibria import Equilibrium, Kind
from mmpps.report.fit.runs import state_name
from mmpps.words import listed, mark, number, tr

if TYPE_CHECKING:
    from mmpps.models.cycles import LimitCycle
    from mmpps.models.long_run import LongRun

_KINDS: dict[Kind, tuple[str, str]] = {
    "centre": (mark("a centre"), mark("the populations circle it for ever")),
    "stable-spiral": (mark("a stable spiral"), mark("cycles die down towards it")),
    "unstable-spiral": (mark("an unstable spiral"), mark("cycles grow away from it")),
    "stable-node": (mark("a stable node"), mark("populations near it settle there")),
    "unstable-node": (mark("an unstable node"), mark("the populations leave it")),
    "saddle": (mark("a saddle"), mark("the populations pass it by")),
    "borderline": (mark("a borderline case"), mark("the eigenvalues cannot say whether it is stable")),
}
# So many equilibria have their eigenvalues listed under the graph.
_MOST_LISTED = 4


def equilibrium_sentence(
    found: Sequence[Equilibrium], model: Model, axis: TimeAxis, timed: bool = True
) -> str:
    """On the one that matters most: with the most states present, and stable if any such is.

    It gives the length of a small cycle if it has one and is `timed`.
    """
    if not found:
        return tr("No equilibrium was found.")
    point = min(found, key=lambda one: (one.levels.count(0), not one.stable))
    named = [f"{_lowered(model, i)} {number(level)}" for i, level in enumerate(point.levels)]
    kind, does = _words(point)
    text = tr("The equilibrium at {where} is {kind}: {does}.", where=listed(named), kind=kind, does=does)
    if point.period is not None and timed:
        text += " " + tr("A small cycle takes {length}.", length=duration(point.period, model, axis))
    if sum(one.stable for one in found) > 1:
        text += " " + tr("Another is stable too, so the start decides which is reached.")
    return text


def _lowered(model: Model, index: int) -> str:
    """A state's name within a sentence. A typed one keeps its case, which tells N from n."""
    name = state_name(model, index)
    return name.lower() if model.states[index].label else name


def _words(point: Equilibrium) -> tuple[str, str]:
    """A single generation-to-generation equation has no nodes or spirals, but may overshoot."""
    kind, does = _KINDS[point.kind]
    if len(point.levels) > 1 or point.kind == "borderline":
        return tr(kind), tr(does)
    overshoots = point.eigenvalues[0].real < 0
    if point.stable:
        return tr("stable"), tr("each overshoot is smaller than the last") if overshoots else tr(does)
    return tr("unstable"), tr("each overshoot near it is larger than the last") if overshoots else tr(does)


def duration(length: float, model: Model, axis: TimeAxis) -> str:
    """With no unit of time, difference equations count generations."""
    if model.discrete and not axis.unit:
        return tr("{n} generations", n=number(length))
    return axis.length(length)


def limit_cycle_sentence(cycle: "LimitCycle", model: Model, axis: TimeAxis) -> str:
    if not cycle.stable:
        return tr("An unstable limit cycle parts the paths that wind inwards from those that wind outwards.")
    return tr(
        "Paths wind onto a stable limit cycle of {length}, on which {pest} runs from {low} to {high}.",
        length=duration(cycle.period, model, axis),
        pest=_lowered(model, 0),
        low=number(cycle.path[0].min()),
        high=number(cycle.path[0].max()),
    )


def long_run_sentence(run: "LongRun | None", model: Model, axis: TimeAxis) -> str:
    if run is None:
        return ""
    if run.kind == "cycle":
        return tr("In the end the run repeats every {length}.", length=duration(run.period, model, axis))
    if run.kind == "chaos":
        return tr("The run is chaotic: it never repeats, and the least change in its start soon alters it.")
    return tr("In the end the swings neither grow nor die down.")


def eigenvalue_text(found: Sequence[Equilibrium], model: Model) -> str:
    """Each equilibrium's place, kind and eigenvalues; for difference equations, with the largest modulus."""
    parts = []
    for point in found[:_MOST_LISTED]:
        roots = listed([_root(root, point) for root in point.eigenvalues if root.imag >= 0])
        if model.discrete and len(point.levels) > 1:
            roots = tr("{roots} (modulus {size})", roots=roots, size=_beside_one(abs(point.eigenvalues[0])))
        where = "; ".join(number(level) for level in point.levels)
        parts.append(
            tr("At ({where}), {kind}: λ = {roots}.", where=where, kind=_words(point)[0], roots=roots)
        )
    if len(found) > _MOST_LISTED:
        parts.append(tr("Further equilibria: {n}.", n=len(found) - _MOST_LISTED))
    return " ".join(parts)


def _root(root: complex, point: Equilibrium) -> str:
    """A conjugate pair is written once. What is only rounding beside the largest eigenvalue is 0."""
    real = root.real if abs(root.real) > 1e-9 * max(map(abs, point.eigenvalues)) else 0.0
    if not root.imag:
        return _beside_one(real) if len(point.levels) == 1 else number(real)
    return f"{number(real)}\u00a0±\u00a0{number(root.imag)}i" if real else f"±{number(root.imag)}i"


def _beside_one(value: float) -> str:
    """With enough digits to show on which side of ±1 it is."""
    return next((text for n in range(3, 8) if (text := number(value, n)).lstrip("−-") != "1"), number(value))
