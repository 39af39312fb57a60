"""Gives an outbreak's model a fall that is faster or slower than it would be."""

from dataclasses import replace
from functools import lru_cache

from mmpps.models.builtin.aphid import RATIO
from mmpps.models.declaration import Derived, Model, Parameter, State
from mmpps.models.formula.expression import per_capita, substitute
from mmpps.models.formula.parser import parse
from mmpps.models.formula.typeset import plain

# The mean distance from the peak, in standard deviations, is 0.764 for the sech² curve and 0.798 for the normal.
_MEAN_DEVIATION = 0.78


def has_own_fall(model: Model) -> bool:
    """Whether the model already has a parameter for the speed of its fall."""
    return RATIO in model.parameters


@lru_cache(maxsize=64)
def lopsided(model: Model) -> Model:
    """`model` with a last parameter, the ratio by which its fall is sped up; itself if it is not of one outbreak.

    The rise is unchanged, and so is everything when the ratio is 1. A curve's time runs faster after its peak. One
    with no formula for its peak gets a further parameter before the ratio: the time from which that happens. In
    rate equations the pest's rate is multiplied by ratio² while it is negative, which for the sech² and normal curves
    is the same. A typed curve's result has no rate equations.
    """
    if model.species > 1 or model.family == "growth" or model.discrete or has_own_fall(model):
        return model
    # Longer than any of the model's names, so that a typed one cannot clash.
    ratio = "r" + "_" * max(len(name) for name in (*model.names, *(state.name for state in model.states)))
    added: tuple[Parameter, ...] = (replace(RATIO, name=ratio),)
    if not model.curve:
        return replace(model, parameters=(*model.parameters, *added), states=_falling_faster(model, ratio))
    peak = next(term.formula for term in model.derived if term.name == "peak_time")
    if not peak:
        peak = f"{ratio}from"
        added = (Parameter(peak, "", "", "linear"), *added)
    clock = parse(f"t + ({ratio} - 1)*(t - ({peak}) + abs(t - ({peak})))/2")
    return replace(
        model,
        parameters=(*model.parameters, *added),
        curve=plain(substitute(parse(model.curve), {"t": clock})),
        derived=tuple(_stretched(term, ratio) for term in model.derived),
        states=_falling_faster(model, ratio) if model.family == "aphid" else (),
        form=None,
    )


def _falling_faster(model: Model, ratio: str) -> tuple[State, ...]:
    pest = model.states[0]
    share = per_capita(parse(pest.rate), pest.name)
    rate = plain(share) if share else pest.rate
    faster = f"({rate}) + ({ratio}^2 - 1)*(({rate}) - abs({rate}))/2"
    return replace(pest, rate=f"{pest.name}*({faster})" if share else faster), *model.states[1:]


def _stretched(term: Derived, ratio: str) -> Derived:
    """A quantity of a symmetric curve, when its second half is 1/`ratio` times as long."""
    factors = {
        "cumulative": f"(1 + 1/{ratio})/2",
        "spread": f"sqrt(1 - 1/{ratio} + 1/{ratio}^2 - ({_MEAN_DEVIATION}*(1 - 1/{ratio}))^2)",
    }
    if term.formula and term.name in factors:
        return replace(term, formula=f"({term.formula})*{factors[term.name]}")
    return term
