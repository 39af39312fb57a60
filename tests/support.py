"""What many tests need: series from arrays, the published data, and the models written out for SciPy."""

import numpy as np
from pypdf import PdfReader
from scipy.integrate import solve_ivp

from mmpps.data.reader import read_file
from mmpps.data.series import Counts, Series
from mmpps.places import RESOURCES

EXAMPLE_FILES = RESOURCES / "examples"

# Typed from the papers, apart from the declarations that they check.
PER_CAPITA = {
    "lotka-volterra": lambda x, y, a, alpha, b, beta: (a - alpha * y, -b + beta * x),
    "lotka-volterra-competition": lambda x, y, a, gamma1, alpha, b, beta, gamma2: (
        a - gamma1 * x - alpha * y,
        -b + beta * x - gamma2 * y,
    ),
    "leslie-gower": lambda x, y, a, gamma, alpha, beta, b: (a - gamma * x - alpha * y, beta - b * y / x),
    "pianka": lambda x, y, a, gamma, alpha, beta, b: (a - gamma * x - alpha * y, beta * x - b * y / x),
    "holling-tanner": lambda x, y, a, gamma, alpha, D, beta, b: (
        a - gamma * x - alpha * y / (D + x),
        beta - b * y / x,
    ),
    "realistic": lambda x, y, a, gamma, alpha, D, beta, b: (
        a - gamma * x - alpha * x * y / (D**2 + x**2),
        beta - b * y / x,
    ),
}


def scipy_solution(model_id, values, times):
    """The densities of a prey–predator model, as [species, time], from times[0]."""
    rest = {name: value for name, value in values.items() if name not in ("x0", "y0")}
    solved = solve_ivp(
        lambda t, u: PER_CAPITA[model_id](*np.exp(u), **rest),
        (times[0], times[-1]),
        np.log([values["x0"], values["y0"]]),
        "LSODA",
        times,
        rtol=1e-11,
        atol=1e-11,
    )
    return np.exp(solved.y)


def counts(time, value, name="count", **more):
    return Counts(
        name,
        np.array(time, float),
        np.array(value, float),
        **{k: np.array(v, float) for k, v in more.items()},
    )


def series(time, prey, predator=None, **more):
    return Series(counts(time, prey, **more), None if predator is None else counts(time, predator, "enemy"))


def read(path):
    return read_file(path).series()[0]


def published(name):
    return read(EXAMPLE_FILES / f"{name}.csv")


def estimates(quantities):
    return {name: quantity.estimate for name, quantity in quantities.items()}


def codes(fit):
    return {caution.code for caution in fit.warnings}


def pages_of(path):
    """The text of each page of a PDF file."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]
