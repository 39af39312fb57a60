"""Profile-t traces and the intervals that they give (Bates & Watts).

τ(θ) = ±√((S(θ) − Ŝ)/s²), where S(θ) is the least objective with one number held at θ. The 95% interval is
where |τ| is under the fit's multiplier. In a linear model τ is a straight line, and the interval is Wald's.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.criteria import ABSOLUTE
from mmpps.fitting.diagnostics.targets import Target, has_scatter, refit_problem, targets
from mmpps.fitting.diagnostics.valley import Stop, Valley
from mmpps.fitting.problem import FINE, Problem
from mmpps.fitting.result import Caution, Fit, Quantity
from mmpps.models.formula.typeset import symbol
from mmpps.words import listed, tr
from mmpps.work import Progress, part, quiet

# A trace runs this far past the interval's end, in about this many steps.
_BEYOND, _STEPS = 1.2, 5
_MOST_TRIES, _MOST_SETBACKS = 50, 4
# A change of τ under this is none.
_LEVEL = 0.01
# An end is open if it has not closed this many first steps away, or for a logarithm, this far away.
_FARTHEST, _FARTHEST_LOG = 1e5, 14.0
# An estimate that is not determined may have run this far along a ridge, as a logarithm.
_RIDGE = 300.0
# A τ² this far below 0 is a better fit, and no rounding error.
_BETTER = 0.1
# An end is not trusted if τ leaps there by this much, or a thorough search lowers it by as much.
_DOUBTED = 0.1


@dataclass(frozen=True)
class End:
    """An interval ends where the profile `closed`, or at the parameter's `limit`, or is `open`."""

    kind: Literal["closed", "limit", "open"]
    value: float | None = None


@dataclass(frozen=True, eq=False)
class Profile:
    """τ at rising `values` of a target. It `undercuts` the fit if it came upon a better one."""

    target: Target
    values: Floats
    tau: Floats
    lower: End
    upper: End
    undercuts: bool = False

    @property
    def closes(self) -> bool:
        return "open" not in (self.lower.kind, self.upper.kind)

    @property
    def quantity(self) -> Quantity:
        """The target's estimate and standard error, with this interval."""
        wald, lower, upper = self.target.quantity, self.lower.value, self.upper.value
        if wald.note != "at-limit":
            wald = replace(wald, note="" if wald.se and (lower, upper) != (None, None) else "undetermined")
        return replace(wald, lower=lower, upper=upper)


def profiles(fit: Fit, progress: Progress = quiet) -> tuple[Profile, ...]:
    """Of each estimated parameter and derived quantity; none if the fit has no scatter to judge by."""
    if not has_scatter(fit):
        return ()
    problem, wanted = refit_problem(fit), targets(fit)
    wanted = [one for one in wanted if one.term.scale != "log" or one.quantity.estimate]
    done: dict[str, Profile] = {}
    with np.errstate(all="ignore"):
        unit, centre = _unit(fit, problem), _centre(fit, problem)
        for index, target in enumerate(wanted):
            stage = part(progress, index / len(wanted), (index + 1) / len(wanted))
            key = target.formula or f"[{target.term.name}]"
            if not target.formula and _adrift(fit, done.values()):
                done[key] = Profile(target, np.empty(0), np.empty(0), End("open"), End("open"))
            elif key not in done:
                done[key] = _profile(Valley(problem, target, unit, stage), centre, fit.critical)
    return tuple(replace(done[one.formula or f"[{one.term.name}]"], target=one) for one in wanted)


def _adrift(fit: Fit, found: Iterable[Profile]) -> bool:
    """An unreliable fit of two species with an unbounded parameter: bounds on its peaks would take long to
    find among stiff equations, and deserve no trust.
    """
    return fit.model.species == 2 and fit.status != "ok" and not all(profile.closes for profile in found)


def with_profile_intervals(fit: Fit, progress: Progress = quiet) -> Fit:
    """`fit` with profile intervals in place of Wald's. An end that does not close is None."""
    return applied(fit, profiles(fit, progress))


def applied(fit: Fit, found: Iterable[Profile]) -> Fit:
    parameters, derived, unclosed, undercut = dict(fit.parameters), dict(fit.derived), [], False
    for profile in found:
        (parameters if profile.target.is_parameter else derived)[profile.target.term.name] = profile.quantity
        undercut |= profile.undercuts
        if profile.target.is_parameter and not profile.closes:
            unclosed.append(symbol(profile.target.term.name))
    warnings = fit.warnings
    if unclosed:
        text = tr(
            "The interval of {names} does not close: the data set no bound there.", names=listed(unclosed)
        )
        warnings += (Caution("open-interval", text, False),)
    if undercut and fit.status == "ok":
        text = tr("Profiling came upon a better fit than this one, so its estimates are not the best.")
        fit, warnings = replace(fit, status="unreliable"), (Caution("better-fit", text), *warnings)
    return replace(fit, parameters=parameters, derived=derived, warnings=warnings)


def _unit(fit: Fit, problem: Problem) -> float:
    """The rise of the objective at τ = 1. For absolute errors it is 1/(4·their density at 0)."""
    assert fit.variance
    if problem.criterion.loss == ABSOLUTE:
        return math.sqrt(fit.variance) / 2 * float(np.mean(problem.weight * np.abs(problem.seen)))
    return fit.variance


def _centre(fit: Fit, problem: Problem) -> Stop:
    """The fit's own optimum; but the negative binomial's moves a little with the k that its errors use."""
    point = fit.plain.vector
    if fit.criterion == "negative-binomial":
        point = problem.descend(point, FINE).points[0]
    return Stop(0.0, problem.assess(problem.linearise(point)[0])[0], point)


def _profile(valley: Valley, centre: Stop, critical: float) -> Profile:
    centre = centre._replace(level=valley.level(valley.target.at(valley.problem, centre.point)[0]))
    step = _first_step(valley, centre) * critical / _STEPS
    below, above = (_Side(valley, centre, critical, sign) for sign in (-1, 1))
    lower, upper = below.walk(step), above.walk(step)
    stops = sorted((centre, *below.stops[1:], *above.stops[1:]), key=lambda stop: stop.level)
    return Profile(
        valley.target,
        np.array([valley.value(stop.level) for stop in stops]),
        np.array([math.copysign(above.tau(stop), stop.level - centre.level) for stop in stops]),
        lower,
        upper,
        min(stop.objective for stop in stops) < centre.objective - _BETTER * valley.unit,
    )


def _first_step(valley: Valley, centre: Stop) -> float:
    """About a standard error of the level; with none, its error if the others were known."""
    quantity, problem, error = valley.target.quantity, valley.problem, math.inf
    if quantity.se is not None:
        error = quantity.se
    elif valley.index is not None and valley.index in problem.free:
        fitted, slopes = problem.linearise(centre.point)
        column = slopes[:, problem.free.tolist().index(valley.index)]
        error = float(np.sqrt(valley.unit / (problem.assess(fitted)[2] @ column**2)))
    size = abs(quantity.estimate or 0.0)
    if valley.on_logs:
        return min(error / size, 1.0) if error > 0 else 1.0
    error = error if 0 < error < math.inf else size or 1.0
    return error if quantity.se is not None else min(error, size or error)


class _Side:
    """The walk from the estimate in one direction."""

    def __init__(self, valley: Valley, centre: Stop, critical: float, sign: int) -> None:
        self.valley, self.critical, self.sign, self.stops = valley, critical, sign, [centre]

    def tau(self, stop: Stop) -> float:
        return math.sqrt(max(stop.objective - self.stops[0].objective, 0) / self.valley.unit)

    def _limit(self) -> float:
        """The parameter's limit on this side, as a value."""
        problem, index = self.valley.problem, self.valley.index
        if index is None:
            return 0.0 if self.sign < 0 and self.valley.on_logs else self.sign * math.inf
        return float((problem.lower if self.sign < 0 else problem.upper)[index])

    def walk(self, first: float) -> End:
        """Steps are sized for an even rise of τ. After a leap, the valley may have been lost: try a shorter
        one.
        """
        valley, centre, rise = self.valley, self.stops[0], self.critical / _STEPS
        limit, step, setbacks = valley.level(self._limit()), first, 0
        # Rate equations cost a hundred times more, and turn stiff far from their estimates.
        share = 1.0 if valley.problem.model.curve else 0.5
        farthest = share * (_FARTHEST_LOG if valley.on_logs else _FARTHEST * first)
        if valley.on_logs and (se := valley.target.quantity.se):
            farthest = min(max(farthest, 10 * share * se / valley.value(centre.level)), _RIDGE)
        elif valley.on_logs and valley.problem.model.curve:
            farthest = _RIDGE
        for _ in range(int(share * _MOST_TRIES)):
            last = self.stops[-1]
            if self.tau(last) >= _BEYOND * self.critical or last.level == limit:
                break
            if abs(last.level - centre.level) > farthest or setbacks > _MOST_SETBACKS:
                break
            aim = last.level + self.sign * step
            stop = valley.floor(limit if self.sign * (aim - limit) > 0 else aim, self.stops, step)
            if valley.out_of_range(stop):
                break
            gain, moved = self.tau(stop) - self.tau(last), self.sign * (stop.level - last.level)
            stuck = gain == math.inf or (moved < step / 5 and stop.level != limit)
            if stuck or (gain > 2.5 * rise and step > 1e-4 * first):
                step, setbacks = step / 3, setbacks + stuck
                continue
            self.stops.append(stop)
            if math.isinf(limit) and self._on_plateau(first):
                break
            step *= min(rise / max(gain, 1e-9), 2.5)
        past = next((i for i, stop in enumerate(self.stops) if self.tau(stop) >= self.critical), None)
        if past is not None:
            return self._crossing(*self.stops[past - 1 : past + 1])
        return End("limit", self._limit()) if self.stops[-1].level == limit else End("open")

    def _on_plateau(self, first: float) -> bool:
        """Whether τ was level for the last third of a long way. Only lost digits could raise it again."""
        gone = [abs(stop.level - self.stops[0].level) for stop in self.stops]
        since = max(i for i, way in enumerate(gone) if way <= 2 / 3 * gone[-1])
        taus = [self.tau(stop) for stop in self.stops[since:]]
        return gone[-1] > 10 * first and min(taus) > 0.5 and max(taus) - min(taus) < _LEVEL

    def _crossing(self, inside: Stop, outside: Stop) -> End:
        """Where τ is critical, by false position. It is open if only a search that gave up made τ rise so
        far.
        """
        step, shortfall = abs(outside.level - inside.level), 0.0
        for attempt in range(9):
            low, high = self.tau(inside), self.tau(outside)
            level = inside.level + (self.critical - low) / (high - low) * (outside.level - inside.level)
            if attempt == 8 or min(self.critical - low, high - self.critical) < 1e-3:
                break
            level = (inside.level + outside.level) / 2 if attempt in (3, 5) else level
            stop = self.valley.floor(level + shortfall, (outside, inside), step)
            shortfall += level - stop.level
            if (
                not math.isfinite(stop.objective)
                or (stop.level - inside.level) * (outside.level - stop.level) <= 0
            ):
                continue
            inside, outside = (stop, outside) if self.tau(stop) < self.critical else (inside, stop)
        doubted = min(self.critical - low, high - self.critical) > _DOUBTED
        if not doubted and not self.valley.problem.model.curve:
            check = self.valley.floor(outside.level, [outside], step, thorough=True)
            doubted = self.tau(check) < min(high, _BEYOND * self.critical) - _DOUBTED
        if doubted:
            self.stops = [stop for stop in self.stops if self.sign * (stop.level - level) < 0]
            return End("open")
        return End("closed", self.valley.value(level))
