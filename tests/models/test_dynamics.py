"""Difference equations, equilibria and cycles, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mmpps.data.dataset import from_columns
from mmpps.fitting.curve import Curve
from mmpps.fitting.fit import fit
from mmpps.models.catalogue import MODELS
from mmpps.models.cycles import closed_orbit, cycles_around
from mmpps.models.equilibria import equilibria
from mmpps.models.formula.parser import FormulaError
from mmpps.models.formula.typeset import equations
from mmpps.models.long_run import long_run
from mmpps.models.typed import TypedModel, build_model

RICKER, HOSTS, LV = MODELS["ricker"], MODELS["nicholson-bailey"], MODELS["lotka-volterra"]


def typed(text, species=1):
    return build_model(TypedModel("", text), species)


def ricker(r, s, first, steps):
    levels = [first]
    while len(levels) < steps:
        levels.append(levels[-1] * math.exp(r - r * levels[-1] / s))
    return np.array(levels)


def hosts(growth, a, c, first, steps):
    levels = [first]
    while len(levels) < steps:
        host, parasitoid = levels[-1]
        levels.append((growth * host * math.exp(-a * parasitoid), c * host * -math.expm1(-a * parasitoid)))
    return np.array(levels).T


def series(*counts, times=None):
    times = range(len(counts[0])) if times is None else times
    return from_columns(list(times), *(list(one) for one in counts)).series()[0]


@pytest.mark.parametrize(
    "text",
    [
        "N(t+1) = N*exp(r - r*N/s)",
        "N(t + 1) = N(t)*exp(r - r*N(t)/s)",
        "N[t+1] = N[t]*exp(r - r*N[t]/s)",
        "N_{t+1} = N_t*exp(r - r*N_{t}/s)",
    ],
)
def test_a_difference_equation_is_read_as_papers_write_it(text):
    model = typed(text)
    assert model.discrete and equations(model) == equations(RICKER) == equations(typed(equations(model)[0]))
    found = Curve(model, {"r": 2.3, "s": 80.0, "N0": 3.0}, 5.0).at(5.0 + np.arange(30))[0]
    assert found == pytest.approx(ricker(2.3, 80, 3, 30), rel=1e-9)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [("N(t+1) = r*N; P' = N", 13, "N\\(t\\+1\\) ="), ("N(t+1) = N(t)*$", 14, "not arithmetic")],
)
def test_a_fault_in_a_difference_equation_is_placed(text, place, cause):
    with pytest.raises(FormulaError, match=cause) as error:
        typed(text)
    assert error.value.position == place


@pytest.mark.parametrize("model", [RICKER, typed("N(t+1) = N*exp(r - r*N/s)")], ids=["built-in", "typed"])
@pytest.mark.parametrize("r", [0.4, 1.8, 2.3])
def test_ricker_is_fitted_with_no_starting_values(model, r):
    truth = ricker(r, 100, 4, 20)
    seen = truth * np.random.default_rng(1).lognormal(0, 0.03, 20)
    found = fit(series(seen), model)
    assert found.status == "ok" and found.objective <= ((seen - truth) ** 2).sum()
    assert (found.values["r"], found.values["s"]) == pytest.approx((r, 100), rel=0.06)


def test_nicholson_bailey_is_fitted_with_no_starting_values():
    seen = hosts(2, 0.068, 1, (23, 10), 16) * np.random.default_rng(2).lognormal(0, 0.03, (2, 16))
    found = fit(series(*seen), HOSTS)
    assert found.status == "ok"
    assert [found.values[name] for name in ("lambda", "a", "c")] == pytest.approx([2, 0.068, 1], rel=0.05)


def test_times_that_are_not_generations_are_named():
    seen = ricker(0.5, 100, 4, 12)
    between = fit(series(seen, times=0.7 * np.arange(12)), RICKER)
    assert between.status == "unreliable" and "between its steps" in between.warnings[0].text
    assert "in generations" in fit(series(seen, times=1e4 * np.arange(12)), RICKER).warnings[0].text


@pytest.mark.parametrize(
    ("r", "expected"), [(1.5, None), (2.3, ("cycle", 2)), (2.6, ("cycle", 4)), (2.9, ("chaos", 0))]
)
def test_ricker_doubles_its_period_where_may_and_oster_say(r, expected):
    values = {"r": r, "s": 100.0, "N0": 5.0}
    point = equilibria(RICKER, values, [300])[0]
    assert (point.prey, *point.eigenvalues) == pytest.approx((100, 1 - r)) and point.stable == (r < 2)
    assert long_run(RICKER, values) == expected


def test_the_hosts_equilibrium_has_the_known_modulus():
    point = equilibria(HOSTS, HOSTS.example, [100, 50])[0]
    assert point.levels == pytest.approx((2 * math.log(2) / 0.068, math.log(2) / 0.068))
    assert point.kind == "unstable-spiral" and abs(point.eigenvalues[0]) ** 2 == pytest.approx(
        2 * math.log(2)
    )


def test_van_der_pols_limit_cycle_has_its_known_period_and_reach():
    model, values = typed("x' = y; y' = mu*(1 - x^2)*y - x", 2), {"mu": 1.0, "x0": 1.0, "y0": 1.0}
    _, (cycle,) = cycles_around(model, values, equilibria(model, values, (6, 6), signed=True), (6, 6))
    assert cycle.stable and (cycle.period, cycle.path[0].max()) == pytest.approx((6.6633, 2.0086), abs=2e-3)


@pytest.mark.parametrize(("capacity", "cycles"), [(2.8, 0), (3.2, 1), (5.0, 1)])
def test_enrichment_brings_a_limit_cycle_past_the_hopf_point(capacity, cycles):
    """Rosenzweig and MacArthur's model, which loses its stability at K = 3."""
    model = typed("x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - m)", 2)
    values, sizes = {"K": capacity, "m": 0.5, "x0": 1.0, "y0": 1.0}, (6, 4)
    _, found = cycles_around(model, values, equilibria(model, values, sizes), sizes)
    assert len(found) == cycles
    for cycle in found:

        def rates(_, z):
            return z[0] * (1 - z[0] / capacity) - z[0] * z[1] / (1 + z[0]), z[1] * (z[0] / (1 + z[0]) - 0.5)

        end = solve_ivp(rates, (0, cycle.period), cycle.path[:, 0], rtol=1e-10, atol=1e-12).y[:, -1]
        assert end == pytest.approx(cycle.path[:, 0], rel=1e-4)


def test_a_centre_has_closed_orbits_and_no_limit_cycle_and_a_spiral_neither():
    values, sizes = next(iter(LV.published.values())), (150, 30)
    checked, cycles = cycles_around(LV, values, equilibria(LV, values, sizes), sizes)
    assert checked[0].kind == "centre" and not cycles
    assert closed_orbit(LV, values, (32, 16), sizes).period == pytest.approx(34.00, abs=0.01)
    crowded = {**values, "gamma1": 1e-4, "gamma2": 0.0}
    assert closed_orbit(MODELS["lotka-volterra-competition"], crowded, (32, 16), sizes) is None
