"""The numbers that a fit reports, each as a function of the parameters that were searched."""

from dataclasses import dataclass, replace

from mmpps.fitting.problem import Problem, build_problem
from mmpps.fitting.result import Fit, Quantity
from mmpps.models.declaration import Parameter, Term

# An end that is off by this share of a 95% interval's width is off by about a standard error; a judgement.
_MISLEADING_SHIFT = 0.25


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

    def plain_interval(self, critical: float) -> Quantity:
        """estimate ± `critical`·SE as the papers print it: never on the log scale, nor cut at a limit."""
        estimate, error = self.quantity.estimate, self.quantity.se
        if estimate is None or error is None:
            return replace(self.quantity, lower=None, upper=None)
        return replace(self.quantity, lower=estimate - critical * error, upper=estimate + critical * error)

    def plain_interval_misleads(self, critical: float, better: Quantity) -> bool:
        """Whether an end of `plain_interval` is far from that of a `better` interval, or is a value that the
        parameter cannot take where the better one's is not."""
        plain = self.plain_interval(critical)
        if plain.lower is None or plain.upper is None or better.lower is None or better.upper is None:
            return False
        if isinstance(term := self.term, Parameter) and (
            plain.lower < term.lower < better.lower or better.upper < term.upper < plain.upper
        ):
            return True
        shift = max(abs(plain.lower - better.lower), abs(plain.upper - better.upper))
        return shift > _MISLEADING_SHIFT * (better.upper - better.lower)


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
