"""Profile-t traces and the intervals that they give (Bates & Watts).

τ(θ) = ±√((S(θ) − Ŝ)/s²), where S(θ) is the least objective with one number held at θ. The 95% interval is
where |τ| is under the fit's multiplier. In a linear model τ is a straight line, and the interval is Wald's.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.diagnostics.constrained import ConstrainedFit, ProfilePoint
from mmpps.fitting.diagnostics.targets import Target, has_scatter, refit_problem, targets
from mmpps.fitting.problem import Problem
from mmpps.fitting.result import Caution, Fit, Quantity
from mmpps.fitting.stack import FINE
from mmpps.models.formula.typeset import symbol
from mmpps.words import listed, tr
from mmpps.work import Progress, part, quiet

# These numbers are judgements; the tests check the ends against SciPy, and docs/statistics.md has their coverage.
# A trace runs this far past the interval's end, in about this many steps.
_BEYOND, _STEPS = 1.2, 5
# The most refits on one side, and the most of them that may fail to advance.
_MOST_TRIES, _MOST_SETBACKS = 50, 4
# Rate equations cost a hundred times more, and turn stiff far from their estimates, so they get this share of the
# tries and of the distance.
_RATE_EQUATION_SHARE = 0.5
# A rise of τ this many times the one wanted is a leap. A step grows by at most this factor too.
_LEAP = 2.5
# A step that fails is divided by this. One that gets under its length over the second number has failed, and one
# under the third share of the first step is taken even if τ leaps.
_SHORTENING, _STALLED_DIVISOR, _SHORTEST_STEP = 3, 5, 1e-4
# Wald standard errors, or first steps, that make a long way; and the least τ of a plateau.
_LONG_WAY, _LOWEST_PLATEAU = 10, 0.5
# An end is sought in up to this many refits, of which these bisect, until τ is this near the multiplier.
_END_TRIES, _BISECTING_TRIES, _END_TOLERANCE = 8, (3, 5), 1e-3
# A change of τ under this is none.
_NO_CHANGE = 0.01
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

    def linear_tau(self, values: Floats) -> Floats | None:
        """τ at `values` if the model were linear, (value − estimate)/SE; None with no standard error."""
        wald = self.target.quantity
        return (values - wald.estimate) / wald.se if wald.se and wald.estimate is not None else None


class ProfileVerdict(NamedTuple):
    """The gravest thing that the profiles show, and the `targets` of which it is true.

    "misleads" and "agree" are said of estimate ± t·SE.
    """

    kind: Literal["better-fit", "open", "unreliable", "misleads", "agree"]
    targets: tuple[Target, ...] = ()


def judge_profiles(fit: Fit, found: Sequence[Profile]) -> ProfileVerdict:
    """The verdict on the profiles `found`. `fit` comes from `with_profiles`."""
    if fit.warnings and fit.warnings[0].code == "better-fit":
        return ProfileVerdict("better-fit")
    if unclosed := tuple(one.target for one in found if not one.closes):
        return ProfileVerdict("open", unclosed)
    if fit.status != "ok":
        return ProfileVerdict("unreliable")
    shifted = tuple(
        one.target for one in found if one.target.plain_interval_misleads(fit.critical, one.quantity)
    )
    return ProfileVerdict("misleads" if shifted else "agree", shifted)


def profiles(fit: Fit, progress: Progress = quiet) -> tuple[Profile, ...]:
    """Of each estimated parameter; none if the fit has no scatter to judge by."""
    if not has_scatter(fit):
        return ()
    problem, found = refit_problem(fit), []
    wanted = [
        one for one in targets(fit) if one.is_parameter and (one.term.scale != "log" or one.quantity.estimate)
    ]
    with np.errstate(all="ignore"):
        unit, centre = problem.criterion.profile_unit(problem, fit.scatter.variance), _centre(fit, problem)
        for index, target in enumerate(wanted):
            stage = part(progress, index / len(wanted), (index + 1) / len(wanted))
            found.append(_profile(ConstrainedFit(problem, target, unit, stage), centre, fit.critical))
    return tuple(found)


def with_profile_intervals(fit: Fit, progress: Progress = quiet) -> Fit:
    """`fit` with the parameters' profile intervals in place of Wald's. An end that does not close is None."""
    return with_profiles(fit, profiles(fit, progress))


def with_profiles(fit: Fit, found: Iterable[Profile]) -> Fit:
    """`fit` with the intervals of the profiles `found`, and a warning of any that is open or undercuts it."""
    parameters, unclosed, undercut = dict(fit.parameters), [], False
    for profile in found:
        parameters[profile.target.term.name] = profile.quantity
        undercut |= profile.undercuts
        if not profile.closes:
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
    return replace(fit, parameters=parameters, warnings=warnings)


def _centre(fit: Fit, problem: Problem) -> ProfilePoint:
    """The fit's own optimum; but it moves a little with a fitted dispersion, which the errors adjust."""
    point = fit.plain.vector
    if problem.criterion.fits_dispersion:
        point = problem.descend(point, FINE).points[0]
    return ProfilePoint(0.0, problem.assess(problem.linearise(point)[0])[0], point)


def _profile(constrained: ConstrainedFit, centre: ProfilePoint, critical: float) -> Profile:
    centre = centre._replace(level=constrained.level(constrained.target_at(centre.point)[0]))
    step = _first_step(constrained, centre) * critical / _STEPS
    below, above = (_Side(constrained, centre, critical, sign) for sign in (-1, 1))
    lower, upper = below.walk(step), above.walk(step)
    trace = sorted((centre, *below.trace[1:], *above.trace[1:]), key=lambda found: found.level)
    return Profile(
        constrained.target,
        np.array([constrained.value(found.level) for found in trace]),
        np.array([math.copysign(above.tau(found), found.level - centre.level) for found in trace]),
        lower,
        upper,
        min(found.objective for found in trace) < centre.objective - _BETTER * constrained.unit,
    )


def _first_step(constrained: ConstrainedFit, centre: ProfilePoint) -> float:
    """About a standard error of the level; with none, its error if the others were known."""
    quantity, problem, error = constrained.target.quantity, constrained.problem, math.inf
    if quantity.se is not None:
        error = quantity.se
    elif constrained.index is not None and constrained.index in problem.free:
        fitted, slopes = problem.linearise(centre.point)
        column = slopes[:, problem.free.tolist().index(constrained.index)]
        error = float(np.sqrt(constrained.unit / (problem.assess(fitted)[2] @ column**2)))
    size = abs(quantity.estimate or 0.0)
    if constrained.on_logs:
        return min(error / size, 1.0) if error > 0 else 1.0
    error = error if 0 < error < math.inf else size or 1.0
    return error if quantity.se is not None else min(error, size or error)


class _Side:
    """The walk from the estimate in one direction."""

    def __init__(self, constrained: ConstrainedFit, centre: ProfilePoint, critical: float, sign: int) -> None:
        self.constrained, self.critical, self.sign, self.trace = constrained, critical, sign, [centre]

    def tau(self, found: ProfilePoint) -> float:
        return math.sqrt(max(found.objective - self.trace[0].objective, 0) / self.constrained.unit)

    def _limit(self) -> float:
        """The parameter's limit on this side, as a value."""
        problem, index = self.constrained.problem, self.constrained.index
        if index is None:
            return 0.0 if self.sign < 0 and self.constrained.on_logs else self.sign * math.inf
        return float((problem.lower if self.sign < 0 else problem.upper)[index])

    def _farthest(self, first: float, share: float) -> float:
        """The distance at which an end that has not closed is open."""
        constrained = self.constrained
        farthest = share * (_FARTHEST_LOG if constrained.on_logs else _FARTHEST * first)
        if constrained.on_logs and (se := constrained.target.quantity.se):
            return min(max(farthest, _LONG_WAY * share * se / constrained.value(self.trace[0].level)), _RIDGE)
        return _RIDGE if constrained.on_logs and constrained.problem.model.curve else farthest

    def walk(self, first: float) -> End:
        """The end on this side, from a `first` step.

        Steps are sized for an even rise of τ. After a leap, the optimum may have been lost: try a shorter one.
        """
        constrained, centre, rise = self.constrained, self.trace[0], self.critical / _STEPS
        limit, step, setbacks = constrained.level(self._limit()), first, 0
        share = 1.0 if constrained.problem.model.curve else _RATE_EQUATION_SHARE
        farthest = self._farthest(first, share)
        for _ in range(int(share * _MOST_TRIES)):
            last = self.trace[-1]
            if self.tau(last) >= _BEYOND * self.critical or last.level == limit:
                break
            if abs(last.level - centre.level) > farthest or setbacks > _MOST_SETBACKS:
                break
            aim = last.level + self.sign * step
            found = constrained.minimise_at(limit if self.sign * (aim - limit) > 0 else aim, self.trace, step)
            if constrained.out_of_range(found):
                break
            gain, moved = self.tau(found) - self.tau(last), self.sign * (found.level - last.level)
            stuck = gain == math.inf or (moved < step / _STALLED_DIVISOR and found.level != limit)
            if stuck or (gain > _LEAP * rise and step > _SHORTEST_STEP * first):
                step, setbacks = step / _SHORTENING, setbacks + stuck
                continue
            self.trace.append(found)
            if math.isinf(limit) and self._on_plateau(first):
                break
            step *= min(rise / max(gain, 1e-9), _LEAP)
        return self._end(limit)

    def _end(self, limit: float) -> End:
        """What the finished trace shows. `limit` is the parameter's, as a level."""
        past = next((i for i, found in enumerate(self.trace) if self.tau(found) >= self.critical), None)
        if past is not None:
            return self._crossing(*self.trace[past - 1 : past + 1])
        return End("limit", self._limit()) if self.trace[-1].level == limit else End("open")

    def _on_plateau(self, first: float) -> bool:
        """Whether τ was level for the last third of a long way. Only lost digits could raise it again."""
        gone = [abs(found.level - self.trace[0].level) for found in self.trace]
        since = max(i for i, way in enumerate(gone) if way <= 2 / 3 * gone[-1])
        taus = [self.tau(found) for found in self.trace[since:]]
        return (
            gone[-1] > _LONG_WAY * first
            and min(taus) > _LOWEST_PLATEAU
            and max(taus) - min(taus) < _NO_CHANGE
        )

    def _crossing(self, inside: ProfilePoint, outside: ProfilePoint) -> End:
        """Where τ is critical, by false position. It is open if only a search that gave up made τ rise so
        far.
        """
        step, shortfall = abs(outside.level - inside.level), 0.0
        for attempt in range(_END_TRIES + 1):
            low, high = self.tau(inside), self.tau(outside)
            level = inside.level + (self.critical - low) / (high - low) * (outside.level - inside.level)
            if attempt == _END_TRIES or min(self.critical - low, high - self.critical) < _END_TOLERANCE:
                break
            level = (inside.level + outside.level) / 2 if attempt in _BISECTING_TRIES else level
            found = self.constrained.minimise_at(level + shortfall, (outside, inside), step)
            shortfall += level - found.level
            if (
                not math.isfinite(found.objective)
                or (found.level - inside.level) * (outside.level - found.level) <= 0
            ):
                continue
            inside, outside = (found, outside) if self.tau(found) < self.critical else (inside, found)
        doubted = min(self.critical - low, high - self.critical) > _DOUBTED
        if not doubted and not self.constrained.problem.model.curve:
            check = self.constrained.minimise_at(outside.level, [outside], step, thorough=True)
            doubted = self.tau(check) < min(high, _BEYOND * self.critical) - _DOUBTED
        if doubted:
            self.trace = [found for found in self.trace if self.sign * (found.level - level) < 0]
            return End("open")
        return End("closed", self.constrained.value(level))
