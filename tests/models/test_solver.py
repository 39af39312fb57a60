import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mmpps.models import phase
from mmpps.models.catalogue import MODELS
from mmpps.models.declaration import State
from mmpps.models.engine import solver
from mmpps.models.engine.tape import rate_tape
from mmpps.models.equilibria import equilibria
from mmpps.models.forms import convert
from mmpps.models.typed import TypedModel, build_model
from tests.support import PER_CAPITA, scipy_solution

LV = MODELS["lotka-volterra"]
TIMES = np.linspace(0, 100, 41)


@pytest.mark.parametrize("model_id", PER_CAPITA)
def test_prey_predator_models_agree_with_scipy(model_id):
    model = MODELS[model_id]
    assert solver.predict(model, model.example, TIMES) == pytest.approx(
        scipy_solution(model_id, model.example, TIMES), rel=1e-6
    )


@pytest.mark.parametrize(
    ("model_id", "rate"),
    [
        ("aphid-power-law", lambda n, f, p: (p["lambda"] - p["delta"] * f ** p["s"]) * n),
        ("aphid-immigration", lambda n, f, p: p["alpha"] + (p["lambda"] - p["delta"] * f) * n),
    ],
)
def test_aphid_rate_equations_agree_with_scipy(model_id, rate):
    model, times = MODELS[model_id], np.linspace(0, 16, 17)
    p = model.example
    truth = solve_ivp(
        lambda t, u: (rate(*u, p), u[0]), (0, 16), [p["N0"], 0], "DOP853", times, rtol=1e-12, atol=1e-13
    )
    assert solver.predict(model, p, times)[0] == pytest.approx(truth.y[0], rel=1e-6)


def test_lotka_volterra_keeps_its_invariant_and_its_means():
    p = LV.example
    x, y = solver.predict(LV, p, times := np.linspace(0, 400, 40_001))
    invariant = p["beta"] * x - p["b"] * np.log(x) + p["alpha"] * y - p["a"] * np.log(y)
    assert np.ptp(invariant) < 1e-7
    peaks = np.flatnonzero((x[1:-1] > x[:-2]) & (x[1:-1] > x[2:]))
    assert times[peaks[1]] - times[peaks[0]] == pytest.approx(34.00, abs=0.011)
    cycles = slice(peaks[0], peaks[-1])
    assert (x[cycles].mean(), y[cycles].mean()) == pytest.approx(
        (p["b"] / p["beta"], p["a"] / p["alpha"]), rel=1e-4
    )


def test_logistic_growth_matches_its_closed_form():
    model = build_model(TypedModel("", "N' = r*N*(1 - N/K)"))
    truth = 80 / (1 + 39 * np.exp(-0.2 * TIMES))
    assert solver.predict(model, {"r": 0.2, "K": 80, "N0": 2}, TIMES + 1900, 1900)[0] == pytest.approx(
        truth, rel=1e-7
    )


@pytest.mark.parametrize("model", [m for m in MODELS.values() if m.curve and m.states], ids=lambda m: m.id)
@pytest.mark.parametrize("start", [0.0, 3.0, 11.0])
def test_each_mechanism_gives_its_curve_from_any_start(model, start):
    times = np.linspace(start, 16, 9)
    mechanism = solver.run(
        rate_tape(model.states, model.names), solver.vector(model, model.example), times, start
    )
    assert mechanism[:, 0, 0] == pytest.approx(solver.predict(model, model.example, times)[0], rel=1e-6)


@pytest.mark.parametrize("model", MODELS.values(), ids=lambda m: m.id)
def test_each_declaration_is_whole_and_has_exact_slopes(model):
    assert set(model.example) == set(model.names)
    assert all(set(values) == set(model.names) for values in model.published.values())
    assert (
        model.summary and model.citation and all(term.label for term in (*model.parameters, *model.derived))
    )
    times, point = np.linspace(*model.example_span, 7), solver.vector(model, model.example)
    slopes = solver.jacobian(model, point, times, times[0], model.names)
    for column, step in enumerate(np.diag(point * 1e-5)):
        above, below = (solver.predict(model, point + side, times, times[0]) for side in (step, -step))
        expected = (above - below) / (2 * step.sum())
        assert slopes[:, :, column] == pytest.approx(expected, abs=1e-4 * np.abs(expected).max())


@pytest.mark.parametrize("model", [m for m in MODELS.values() if m.form], ids=lambda m: m.id)
def test_forms_convert_both_ways_and_give_one_curve(model):
    times, base = np.linspace(*model.example_span, 9), convert(model.example, model, model.form.base)
    assert solver.predict(model.form.base, base, times) == pytest.approx(
        solver.predict(model, model.example, times)
    )
    assert convert(base, model.form.base, model) == pytest.approx(model.example)


@pytest.mark.parametrize("model_id", PER_CAPITA)
def test_an_exact_zero_stays_zero(model_id):
    model = MODELS[model_id]
    no_enemy = solver.predict(model, {**model.example, "y0": 0.0}, TIMES[:5])
    no_pest = solver.predict(model, {**model.example, "x0": 0.0}, TIMES[:5])
    assert not no_enemy[1].any() and (np.diff(no_enemy[0]) > 0).all()
    assert not no_pest[0].any() and 0 <= no_pest[1, -1] < 16


def test_a_solution_that_blows_up_is_nan_from_there():
    out = solver.run(rate_tape((State("N", "k*N^2", "1"),), ("k",)), [1.0], np.array([0, 0.5, 0.9, 1.5]))[
        :, 0, 0
    ]
    assert out == pytest.approx([1, 2, 10, np.nan], rel=1e-6, nan_ok=True)


def test_times_may_come_in_any_order_and_none_is_before_the_start():
    ordered = solver.predict(LV, LV.example, np.array([0.0, 5, 9]))
    mixed = solver.predict(LV, LV.example, np.array([9.0, -1, 0, 5]))
    assert mixed[:, [2, 3, 0]] == pytest.approx(ordered) and np.isnan(mixed[:, 1]).all()


def test_lotka_volterra_has_a_centre_and_a_saddle():
    p = LV.example
    centre, origin = equilibria(LV, p, (150, 30))
    assert (centre.prey, centre.predator) == pytest.approx((p["b"] / p["beta"], p["a"] / p["alpha"]))
    assert (centre.kind, centre.period) == ("centre", pytest.approx(2 * np.pi / np.sqrt(p["a"] * p["b"])))
    assert (origin.prey, origin.predator, origin.kind) == (0, 0, "saddle")


@pytest.mark.parametrize(
    ("gamma1", "kinds"),
    [
        (0.0004, ["stable-spiral", "saddle", "saddle"]),
        (0.0033, ["stable-node", "saddle", "saddle"]),
        (0.005, ["stable-node", "saddle"]),
    ],
)
def test_crowding_turns_the_centre_into_a_spiral_then_a_node_then_starves_the_enemy(gamma1, kinds):
    p = {**LV.example, "gamma1": gamma1, "gamma2": 0.0}
    found = equilibria(MODELS["lotka-volterra-competition"], p, (150, 30))
    assert [point.kind for point in found] == kinds
    x = min(p["b"] / p["beta"], p["a"] / gamma1)
    assert (found[0].prey, found[0].predator) == pytest.approx(
        (x, (p["a"] - gamma1 * x) / p["alpha"]), abs=1e-9
    )


@pytest.mark.parametrize("model_id", list(PER_CAPITA)[1:])
def test_equilibria_have_the_eigenvalues_of_a_numerical_jacobian(model_id):
    model = MODELS[model_id]
    p = {name: value for name, value in model.example.items() if name not in ("x0", "y0")}
    point = equilibria(model, model.example, (150, 40))[0]
    at = np.array([point.prey, point.predator])
    assert PER_CAPITA[model_id](*at, **p) == pytest.approx((0, 0), abs=1e-9)
    matrix = np.array([(at + h) * PER_CAPITA[model_id](*(at + h), **p) for h in np.eye(2) * 1e-6]).T / 1e-6
    root = np.linalg.eigvals(matrix)[0]
    assert point.kind == ("stable-spiral" if root.real < 0 else "unstable-spiral")
    assert point.period == pytest.approx(2 * np.pi / abs(root.imag), rel=1e-4)


def test_nullclines_are_where_the_rates_vanish():
    model = MODELS["holling-tanner"]
    p = model.example
    (x, y), (u, v) = (
        (a[~np.isnan(a)], b[~np.isnan(a)]) for a, b in phase.nullclines(model, p, (0, 150), (0, 40))
    )
    assert y == pytest.approx((p["a"] - p["gamma"] * x) * (p["D"] + x) / p["alpha"], abs=0.1)
    assert v[u > 10] == pytest.approx(p["beta"] * u[u > 10] / p["b"], abs=0.1)
    assert np.ptp(x) > 140 and np.ptp(v) > 38
