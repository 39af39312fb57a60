"""Judges whether the data support a fit, and says in words where they do not."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.observed import Course
from mmpps.fitting.problem import Problem, mean_by_time
from mmpps.fitting.ranges.visits import visit_curve
from mmpps.fitting.reliability.outbreak import DENSE_TIMES, outbreak_cautions
from mmpps.fitting.reliability.plateau import plateau_cautions
from mmpps.fitting.reliability.treatment import treatment_cautions
from mmpps.fitting.result import Caution, Fit, Quantity, Status
from mmpps.models.builtin.aphid import RATIO
from mmpps.models.formula.typeset import symbol
from mmpps.models.typed import same_name
from mmpps.words import listed, number, tr

# These thresholds are judgements; docs/reliability.md states them for users.
# An error variance from fewer spare observations than this is little more than a guess.
_LEAST_SPARE = 3
# A 95% interval whose ends are further apart than this factor does not determine a parameter, or a peak.
_WIDEST, _WIDEST_PEAK = 100.0, 10.0
# The share of the change in the mean counts that a curve must follow.
_LEAST_EXPLAINED = 0.5
# The share of each, where two species pass together. Chosen on the right and wrong pairs of benchmarks/flags.py.
_LEAST_OF_EACH = 0.25
# The share where jagged counts are averaged into this many blocks, which takes most of their scatter away.
# Both are judgements.
_LEAST_OF_BLOCKS, _BLOCKS = 0.7, 12
# A cycle must last this many mean intervals between counts: a margin over the two that any sampling needs.
_SHORTEST_CYCLE = 2.5
# A typed parameter whose interval holds 0 is not determined if crossing half of that interval, with the others held,
# would move the curve by this many times the range of the counts: its term and another's only cancel.
_CANCELLING_FACTOR = 5

# With one of these there is no peak to speak of; with one of the next, there is a peak but no honest range.
NO_PEAK = {"still-rising", "cut-short", "peak-outside", "no-outbreak", "almost-absent"}
DOUBTFUL_PEAK = {"several-peaks", "spike", "treated"}
PEAK_TERMS = ("peak_time", "peak_size", "fastest_growth_time", "spread", "cumulative", "hss_Nmax", "hss_tmax")


def with_cautions(fit: Fit, problem: Problem) -> Fit:
    """`fit`, the solution of `problem`, with its warnings and status, and without the claims that they rule out."""
    shape = {"aphid": outbreak_cautions, "growth": plateau_cautions}.get(fit.model.family, _cycle)
    found = [*treatment_cautions(fit), *_too_few(problem), *shape(fit, problem), *_at_limits(fit)]
    found += _between_steps(problem)
    if not any(caution.serious for caution in found):
        found += _swapped(fit)
        found += _poor_fit(fit, problem)
    codes = {caution.code for caution in found}
    if not codes & NO_PEAK:
        found += _undetermined(fit, problem)
    # A fall that ends between two visits fits ever so slightly better the faster it is, so that search never settles.
    if not fit.converged and not any(caution.serious or caution.code == "open-fall" for caution in found):
        found.append(Caution("not-converged", tr("The search did not settle on one best fit.")))
    if not found and not any(caution.serious for caution in fit.warnings):
        return fit
    # More counts would not mend an absent pest, so that is said before "too few".
    first = ("treated", "almost-absent")
    warnings = tuple(sorted((*found, *fit.warnings), key=lambda c: (not c.serious, c.code not in first)))
    status: Status = "unreliable" if warnings and warnings[0].serious else "ok"
    return replace(fit, status=status, warnings=warnings, derived=_supported(fit, codes))


def _supported(fit: Fit, codes: set[str]) -> Mapping[str, Quantity]:
    """The derived quantities, without what the cautions with these `codes` rule out."""
    if codes.isdisjoint(NO_PEAK | DOUBTFUL_PEAK):
        return fit.derived
    size = fit.derived.get("peak_size", Quantity()).estimate
    no_peak = bool(codes & NO_PEAK) or Course.of(fit.series.prey).is_far_under(size)
    return {
        name: Quantity(None if no_peak else quantity.estimate, note="undetermined")
        if name in PEAK_TERMS
        else quantity
        for name, quantity in fit.derived.items()
    }


def _swapped(fit: Fit) -> Iterator[Caution]:
    """Typed equations are matched to the columns by their order, unless their names were known to say otherwise."""
    if fit.model.family != "typed" or fit.model.species < 2:
        return
    for state, own, other in zip(
        fit.model.states, fit.series.species, fit.series.species[::-1], strict=False
    ):
        if same_name(state.name, other.name) and not same_name(state.name, own.name):
            text = tr(
                "The equation of {state} was fitted to the counts of “{name}”. Write the pest's equation first.",
                state=state.name,
                name=own.name,
            )
            yield Caution("swapped", text)
            return


def _between_steps(problem: Problem) -> Iterator[Caution]:
    """Difference equations say nothing of the time between two of their steps."""
    if problem.model.discrete and not np.allclose(steps := problem.times - problem.start, steps.round()):
        text = tr(
            "This model takes one step for each {unit}, and some counts fall between its steps. "
            "Give the times in whole generations.",
            unit=problem.series.axis.singular,
        )
        yield Caution("between-steps", text)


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


def _cancelling(fit: Fit, problem: Problem) -> list[str]:
    """The parameters of a typed model that could as well be 0 as far larger than the counts call for."""
    reach = {
        name: (q.upper - q.lower) / 2
        for name, q in fit.parameters.items()
        if q.lower is not None and q.upper is not None and q.lower < 0 < q.upper
    }
    if not reach:
        return []
    slopes = np.sqrt(np.mean(problem.linearise(fit.vector)[1] ** 2, axis=0))
    names, most = (fit.model.names[i] for i in problem.free), _CANCELLING_FACTOR * np.ptp(problem.seen)
    return [name for name, slope in zip(names, slopes, strict=True) if reach.get(name, 0) * slope > most]


def _undetermined(fit: Fit, problem: Problem) -> Iterator[Caution]:
    cancelling = _cancelling(fit, problem) if fit.model.family == "typed" else []
    unknown = [
        p
        for p in fit.model.parameters
        if fit.parameters[p.name].note == "undetermined"
        or p.name in cancelling
        or (p.scale == "log" and not p.loose and _ratio(fit.parameters[p.name]) > _WIDEST)
    ]
    # The ranges rest on a prior for the speed of the fall, so they hold even where the criterion leaves it open.
    if unknown and unknown != [RATIO]:
        text = tr(
            "These data do not determine {names}: very different values fit about as well.",
            names=listed([symbol(p.name) for p in unknown]),
        )
        yield Caution("undetermined", text)
    elif fit.model.family == "aphid" and _ratio(fit.derived["peak_size"]) > _WIDEST_PEAK:
        yield Caution("undetermined", tr("These data do not determine the size of the peak."))
    elif unknown:
        text = tr(
            "These data do not determine {name}, the speed of the fall. The ranges allow for that.",
            name=symbol(RATIO.name),
        )
        yield Caution("open-fall", text, False)


def _poor_fit(fit: Fit, problem: Problem) -> Iterator[Caution]:
    """The curve must explain half of the change in the mean counts, on their own scale or that of their roots.

    The roots give a fair hearing to criteria that, by design, care less about the largest counts.
    """
    assert fit.residuals is not None
    # With one species and one count a time, that is R², which is at hand.
    if len(problem.seen) == len(problem.observed[0][0]) and (fit.statistics.r2 or 0) >= _LEAST_EXPLAINED:
        return
    for index, (_, seen) in enumerate(problem.observed):
        mine = fit.residuals.species == index if len(problem.observed) > 1 else slice(None)
        fitted = mean_by_time(fit.residuals.time[mine], fit.residuals.fitted[mine])[1]
        if (
            _explained(seen, fitted) < _LEAST_EXPLAINED
            and _explained(np.sqrt(np.abs(seen)), np.sqrt(np.abs(fitted))) < _LEAST_EXPLAINED
            and not _follows_both_species(fit, problem)
            and not (fit.model.family == "aphid" and _follows_blocks(seen, fitted))
        ):
            name = fit.series.species[index].name
            text = tr(
                "The curve follows less than half of the change in “{name}”. Try another model.", name=name
            )
            yield Caution("poor-fit", text)


def _follows_blocks(seen: Floats, fitted: Floats) -> bool:
    """Whether there are many sampling times, and the curve follows the counts once neighbours are averaged."""
    if len(seen) <= DENSE_TIMES:
        return False
    means = (np.array([block.mean() for block in np.array_split(x, _BLOCKS)]) for x in (seen, fitted))
    return _explained(*means) >= _LEAST_OF_BLOCKS


def _follows_both_species(fit: Fit, problem: Problem) -> bool:
    """Whether the fit to the visits explains half of two species' change together, on the log scale, and some of each.

    One species often swings little more than its counts scatter, so that even the true curve explains under half.
    """
    if len(problem.observed) < 2 or fit.visit_fit is None:
        return False
    squares = []
    for index, (time, seen) in enumerate(problem.observed):
        offset = fit.visit_fit.offset[index]
        squares.append(_squares(np.log(seen + offset), np.log(visit_curve(fit, time)[index] + offset)))
    missed, total = np.transpose(squares)
    return bool(
        missed.sum() < (1 - _LEAST_EXPLAINED) * total.sum() and (missed < (1 - _LEAST_OF_EACH) * total).all()
    )


def _squares(seen: Floats, fitted: Floats) -> tuple[float, float]:
    """The sums of squares of `seen` about `fitted`, and about its own mean."""
    misses, change = seen - fitted, seen - seen.sum() / len(seen)
    return float(misses @ misses), float(change @ change)


def _explained(seen: Floats, fitted: Floats) -> float:
    missed, total = _squares(seen, fitted)
    return 1 - missed / total if total > 0 else 0.0


def _cycle(fit: Fit, problem: Problem) -> Iterator[Caution]:
    if fit.model.species < 2 or fit.model.discrete:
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
