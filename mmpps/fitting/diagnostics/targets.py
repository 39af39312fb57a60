"""The numbers that a fit reports, each as a function of the parameters that were searched."""

from dataclasses import dataclass

from mmpps.fitting.problem import Problem, build_problem
from mmpps.fitting.result import Fit, Quantity
from mmpps.models.declaration import Parameter, Term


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


def intervals_differ(interval: Quantity, reference: Quantity, share: float) -> bool:
    """Whether an end of `interval` is off that of `reference` by over this `share` of the reference's width."""
    if interval.lower is None or interval.upper is None or reference.lower is None or reference.upper is None:
        return False
    shift = max(abs(interval.lower - reference.lower), abs(interval.upper - reference.upper))
    return shift > share * (reference.upper - reference.lower)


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
    problem = build_problem(fit.series, fit.model, fit.settings)
    if problem.criterion.fits_dispersion and fit.statistics.dispersion:
        problem = problem.with_dispersion(fit.statistics.dispersion)
    stuck = [i for i, p in enumerate(fit.model.parameters) if p.scale == "log" and fit.values[p.name] == 0]
    return problem.without(stuck)


def has_scatter(fit: Fit) -> bool:
    """Whether there are estimates, and scatter about the curve from which to judge their errors."""
    return fit.has_scatter and any(quantity.note != "fixed" for quantity in fit.parameters.values())
