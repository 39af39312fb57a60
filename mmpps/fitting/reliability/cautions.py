"""Judges whether the data support a fit, and says in words where they do not."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.problem import Problem, mean_by_time
from mmpps.fitting.reliability.outbreak import outbreak_cautions
from mmpps.fitting.result import Caution, Fit, Quantity, Status
from mmpps.models.formula.typeset import symbol
from mmpps.words import listed, number, tr

# These thresholds are judgements; docs/statistics.md states them for users.
# An error variance from fewer spare observations than this is little more than a guess.
_LEAST_SPARE = 3
# A 95% interval whose ends are further apart than this factor does not determine a parameter, or a peak.
_WIDEST, _WIDEST_PEAK = 100.0, 6.0
# The share of the change in the mean counts that a curve must follow.
_LEAST_EXPLAINED = 0.5
# A cycle must last this many mean intervals between counts: a margin over the two that any sampling needs.
_SHORTEST_CYCLE = 2.5
# A growth curve must have reached this share of its plateau.
_LEAST_OF_PLATEAU = 0.7

# With one of these there is no peak to speak of; with one of the next, there is a peak but no honest range.
NO_PEAK = {"still-rising", "peak-outside", "no-outbreak"}
DOUBTFUL_PEAK = {"several-peaks", "spike"}
PEAK_TERMS = ("peak_time", "peak_size", "fastest_growth_time", "spread", "cumulative", "hss_Nmax", "hss_tmax")


def with_cautions(fit: Fit, problem: Problem) -> Fit:
    """`fit`, the solution of `problem`, with its warnings and status, and without the claims that they rule out."""
    shape = {"aphid": outbreak_cautions, "growth": _plateau}.get(fit.model.family, _cycle)
    found = [*_too_few(problem), *shape(fit, problem), *_at_limits(fit)]
    if not found:
        found += _poor_fit(fit, problem)
    codes = {caution.code for caution in found}
    if not codes & NO_PEAK:
        found += _undetermined(fit)
    if not fit.converged and not any(caution.serious for caution in found):
        found.append(Caution("not-converged", tr("The search did not settle on one best fit.")))
    derived = dict(fit.derived)
    for name in PEAK_TERMS if codes & (NO_PEAK | DOUBTFUL_PEAK) else ():
        if name in derived:
            derived[name] = Quantity(None if codes & NO_PEAK else derived[name].estimate, note="undetermined")
    warnings = tuple(sorted((*found, *fit.warnings), key=lambda caution: not caution.serious))
    status: Status = "unreliable" if warnings and warnings[0].serious else "ok"
    return replace(fit, status=status, warnings=warnings, derived=derived)


def _too_few(problem: Problem) -> Iterator[Caution]:
    n, wanted = len(problem.seen), len(problem.free)
    distinct = sum(len(time) for time, _ in problem.observed)
    if wanted and n < wanted + _LEAST_SPARE:
        text = tr(
            "Too few points: {n} counts cannot support {wanted} parameters. This model needs at least {least}.",
            n=n,
            wanted=wanted,
            least=wanted + _LEAST_SPARE,
        )
        yield Caution("too-few", text)
    elif distinct <= wanted:
        text = tr(
            "Too few sampling times: with {wanted} parameters, the curve can pass through them all.",
            wanted=wanted,
        )
        yield Caution("too-few", text)


def _at_limits(fit: Fit) -> Iterator[Caution]:
    for parameter in fit.model.parameters:
        quantity = fit.parameters[parameter.name]
        if quantity.note != "at-limit":
            continue
        fields = {"name": symbol(parameter.name), "value": number(quantity.estimate)}
        if parameter.vanishes and quantity.estimate == 0:
            yield Caution(
                "vanished",
                tr("{name} is at its limit of 0: the data do not need this term.", **fields),
                False,
            )
        else:
            text = tr(
                "{name} is at its limit of {value}: the data pull it further than is allowed.", **fields
            )
            yield Caution("at-limit", text)


def _ratio(quantity: Quantity) -> float:
    """How many times its lower end the upper end of a positive quantity's interval is."""
    if quantity.lower is None or quantity.upper is None:
        return math.inf if quantity.note == "undetermined" else 1.0
    return quantity.upper / quantity.lower if quantity.lower > 0 else math.inf


def _undetermined(fit: Fit) -> Iterator[Caution]:
    names = [
        symbol(p.name)
        for p in fit.model.parameters
        if fit.parameters[p.name].note == "undetermined"
        or (p.scale == "log" and not p.loose and _ratio(fit.parameters[p.name]) > _WIDEST)
    ]
    if names:
        text = tr(
            "These data do not determine {names}: very different values fit about as well.",
            names=listed(names),
        )
        yield Caution("undetermined", text)
    elif fit.model.family == "aphid" and _ratio(fit.derived["peak_size"]) > _WIDEST_PEAK:
        yield Caution("undetermined", tr("These data do not determine the size of the peak."))


def _poor_fit(fit: Fit, problem: Problem) -> Iterator[Caution]:
    """The curve must explain half of the change in the mean counts, on their own scale or that of their roots.

    The roots give a fair hearing to criteria that, by design, care less about the largest counts.
    """
    assert fit.residuals is not None
    for index, (_, seen) in enumerate(problem.observed):
        mine = fit.residuals.species == index
        fitted = mean_by_time(fit.residuals.time[mine], fit.residuals.fitted[mine])[1]
        if (
            _explained(seen, fitted) < _LEAST_EXPLAINED
            and _explained(np.sqrt(np.abs(seen)), np.sqrt(np.abs(fitted))) < _LEAST_EXPLAINED
        ):
            name = fit.series.species[index].name
            text = tr(
                "The curve follows less than half of the change in “{name}”. Try another model.", name=name
            )
            yield Caution("poor-fit", text)


def _explained(seen: Floats, fitted: Floats) -> float:
    total = float(((seen - seen.mean()) ** 2).sum())
    return 1 - float(((seen - fitted) ** 2).sum()) / total if total > 0 else 0.0


def _cycle(fit: Fit, problem: Problem) -> Iterator[Caution]:
    if fit.model.species < 2:
        return
    gap = min((time[-1] - time[0]) / (len(time) - 1) for time, _ in problem.observed)
    length = fit.derived["cycle_length"].estimate
    if length is not None and length < _SHORTEST_CYCLE * gap:
        text = tr(
            "The fitted cycle of {length} {unit} is faster than counts taken every {gap} {unit} can show.",
            length=number(length),
            gap=number(gap, 2),
            unit=fit.series.axis.plural,
        )
        yield Caution("aliased", text)
    elif fit.derived["peak_time"].estimate is None and fit.model.family != "typed":
        yield Caution(
            "peak-outside", tr("The pest does not peak within the sampled period, so no cycle was seen.")
        )


def _plateau(fit: Fit, problem: Problem) -> Iterator[Caution]:
    assert fit.residuals is not None
    level = fit.parameters[fit.model.plateau]
    if (
        level.note != "fixed"
        and fit.residuals.fitted.max() < _LEAST_OF_PLATEAU * fit.values[fit.model.plateau]
    ):
        yield Caution("no-plateau", tr("The counts have not begun to level off, so the plateau is a guess."))
