"""The numbers that a fit reports, each as a function of the parameters that were searched."""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.problem import Problem, pose
from mmpps.fitting.result import Fit, Quantity
from mmpps.fitting.trajectory import Feature, features
from mmpps.models.declaration import Derived, Parameter, Term
from mmpps.models.engine import solver


@dataclass(frozen=True)
class Target:
    """A parameter or derived quantity. `formula` is in the parameters of `fit.plain`; with none, the number
    is read from the solved trajectory.
    """

    term: Term
    quantity: Quantity
    formula: str

    @property
    def is_parameter(self) -> bool:
        return isinstance(self.term, Parameter)

    @property
    def is_main(self) -> bool:
        """Whether it is a parameter or a finding, and no restatement of the fit in other parameters."""
        return not (isinstance(self.term, Derived) and self.term.section)

    def at(self, problem: Problem, point: Floats) -> Feature:
        """The value and its gradient, with the parameters `point`; NaN where the curve has no such feature."""
        if self.formula:
            values, gradients = solver.formulas(problem.model, [self.formula], point, problem.start)
            return float(values[0]), gradients[0]
        return features_at(problem, point).get(self.term.name, (np.nan, np.full(len(point), np.nan)))


def intervals_differ(interval: Quantity, reference: Quantity, share: float) -> bool:
    """Whether an end of `interval` is off that of `reference` by over this `share` of the reference's width."""
    if interval.lower is None or interval.upper is None or reference.lower is None or reference.upper is None:
        return False
    shift = max(abs(interval.lower - reference.lower), abs(interval.upper - reference.upper))
    return shift > share * (reference.upper - reference.lower)


def features_at(problem: Problem, point: Floats, slopes: bool = True) -> dict[str, Feature]:
    """`features` of the curve with the parameters `point`, over the times of `problem`."""
    return features(problem.model, point, problem.start, problem.times[-1], len(problem.times), slopes)


def targets(fit: Fit) -> list[Target]:
    """Every estimated parameter, then each derived quantity for which the fit gives an error.

    A peak that the fit withholds is thus withheld by every diagnostic too.
    """
    written = fit.model.form.from_base if fit.base and fit.model.form else {}
    parameters = [
        Target(term, quantity, written.get(term.name, term.name))
        for term in fit.model.parameters
        if (quantity := fit.parameters[term.name]).note != "fixed" and quantity.estimate is not None
    ]
    return parameters + [
        Target(term, quantity, term.formula)
        for term in fit.plain.model.derived
        if (quantity := fit.derived[term.name]).se is not None
    ]


def refit_problem(fit: Fit) -> Problem:
    """The problem of `fit.plain`, in which a parameter that rests at a limit may leave it.

    One that is searched as a logarithm cannot leave 0. A fitted dispersion is the one behind the fit's errors.
    """
    fit = fit.plain
    problem = pose(fit.series, fit.model, fit.settings)
    if problem.criterion.fits_dispersion and fit.statistics.dispersion:
        problem = problem.with_dispersion(fit.statistics.dispersion)
    stuck = [i for i, p in enumerate(fit.model.parameters) if p.scale == "log" and fit.values[p.name] == 0]
    return problem.without(stuck)


def has_scatter(fit: Fit) -> bool:
    """Whether there are estimates, and scatter about the curve from which to judge their errors."""
    return bool(fit.variance) and any(quantity.note != "fixed" for quantity in fit.parameters.values())
