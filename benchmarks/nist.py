"""NIST's nonlinear regression problems, and how many of their certified digits a fit reaches."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Counts, Series
from mmpps.fitting.fit import fit
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import find_model
from mmpps.models.engine import solver
from mmpps.models.typed import TypedModel, build_model

NAMES = [
    "Bennett5",
    "BoxBOD",
    "Chwirut1",
    "Chwirut2",
    "DanWood",
    "ENSO",
    "Eckerle4",
    "Gauss1",
    "Gauss2",
    "Gauss3",
    "Hahn1",
    "Kirby2",
    "Lanczos1",
    "Lanczos2",
    "Lanczos3",
    "MGH09",
    "MGH10",
    "MGH17",
    "Misra1a",
    "Misra1b",
    "Misra1c",
    "Misra1d",
    "Rat42",
    "Rat43",
    "Roszman1",
    "Thurber",
]
# The built-in model, what is fixed in it, and NIST's parameters as formulas of its own.
BUILT_IN = {
    "Rat42": ("logistic", {}, ("A", "ln(B)", "k")),
    "Rat43": ("richards", {}, ("A", "b", "k", "D")),
    "Eckerle4": ("aphid-normal", {}, ("Nmax/(sqrt(2)*g)", "1/(sqrt(2)*g)", "tmax")),
    "BoxBOD": ("von-bertalanffy", {"B": 1.0}, ("A", "k")),
}
CERTIFIED_DIGITS = 11


@dataclass(frozen=True)
class Certified:
    """`table` has a row a parameter: its two starts, its estimate and its standard error."""

    formula: str
    series: Series
    names: tuple[str, ...]
    table: Floats
    sse: float


def read_problem(folder: Path, name: str) -> Certified:
    """The problem in NIST's file `name`.dat, in `folder`."""
    text = (folder / f"{name}.dat").read_text()
    formula = re.findall(r"^\s*y\s+=(.*?)\+\s+e\s*$", text, re.S | re.M)[0]
    rows = re.findall(r"^\s*(b\d) =(.*)$", text, re.M)
    y, x = np.array(text.rsplit("Data:", 1)[1].split()[2:], dtype=float).reshape(-1, 2).T
    order = np.argsort(x, kind="stable")
    return Certified(
        " ".join(formula.split()),
        Series(Counts("y", x[order], y[order])),
        tuple(name for name, _ in rows),
        np.array([numbers.split() for _, numbers in rows], dtype=float),
        float(re.findall(r"Residual Sum of Squares:\s*(\S+)", text)[0]),
    )


def digits(ours: Floats | list[float | None], certified: Floats) -> float:
    """The fewest digits that agree, as the log relative error."""
    worst = float(np.max(np.abs(np.array(ours, dtype=float) / certified - 1)))
    return 0.0 if math.isnan(worst) else min(max(-math.log10(worst or 1e-99), 0.0), CERTIFIED_DIGITS)


def typed_fit(problem: Certified, start: int) -> Fit:
    """The problem as a typed formula, from official start 1 or 2."""
    values = dict(zip(problem.names, problem.table[:, start - 1].tolist(), strict=True))
    return fit(problem.series, build_model(TypedModel("", problem.formula)), FitSettings(start=values))


def typed_digits(problem: Certified, start: int) -> tuple[float, float]:
    """The digits reached in the estimates, and in the standard errors."""
    result = typed_fit(problem, start)
    found = [result.parameters[name] for name in problem.names]
    return (
        digits([quantity.estimate for quantity in found], problem.table[:, 2]),
        digits([quantity.se for quantity in found], problem.table[:, 3]),
    )


def built_in_digits(folder: Path, name: str) -> tuple[float, float]:
    """The same through a built-in model, with no starting values."""
    problem, (model, fixed, formulas) = read_problem(folder, name), BUILT_IN[name]
    result = fit(problem.series, find_model(model), FitSettings(fixed=fixed))
    values, gradients = solver.formulas(result.model, formulas, result.values, result.start)
    slopes = gradients[:, [result.model.names.index(name) for name in result.free]]
    assert result.covariance is not None
    errors = np.sqrt(np.diag(slopes @ result.covariance @ slopes.T))
    return digits(values, problem.table[:, 2]), digits(errors, problem.table[:, 3])
