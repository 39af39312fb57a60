"""The simulator against the published table, closed forms and SciPy."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from mmpps.control.hazards import hazards
from mmpps.control.outcome import cycle_length, exceedance
from mmpps.control.setup import Action
from mmpps.control.simulate import simulate, simulate_coarse
from mmpps.control.system import from_values
from mmpps.errors import InputError
from mmpps.models.catalogue import MODELS
from mmpps.models.engine import solver
from mmpps.models.formula.expression import evaluate
from mmpps.models.formula.parser import parse
from mmpps.models.typed import TypedModel, build_model
from mmpps.places import RESOURCES
from mmpps.workflows.control import run_plan

PAPER = {"a": 0.216, "alpha": 0.02088, "b": 0.1728, "beta": 0.00288, "x0": 32.0, "y0": 16.0}
SOYBEAN = from_values(MODELS["lotka-volterra"], PAPER)
TIGHT = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-13, "dense_output": True}
MECHANISMS = [model for model in MODELS.values() if model.states and not model.discrete]
GROWTH = from_values(build_model(TypedModel("", "N' = r*N")), {"r": 0.2, "N0": 1.0})


def cycling(_, state):
    x, y, _ = state
    return [x * (0.216 - 0.02088 * y), y * (-0.1728 + 0.00288 * x), x]


def times_of(trajectory):
    return [application.time for application in trajectory.applications]


@pytest.fixture(scope="module")
def soybean_plan():
    assessment = run_plan(RESOURCES / "examples" / "soybean.toml").assessment
    return {entry.scenario.name: entry for entry in assessment.scenarios}


@pytest.mark.parametrize(
    ("name", "prey", "predator", "rises", "pest_days", "cycle"),
    [
        ("natural", 119.193, 19.257, [], 6046.6, 34.00),
        ("chemical", 765.825, 111.191, [41.105], 6194.9, 81.84),
        ("biological on day 0", 411.582, 61.311, [26.038, 79.414], 6392.3, 53.38),
        ("broad-spectrum spray", 298.200, 45.180, [22.037, 66.861], 5839.9, None),
        ("release", 120.023, 19.380, [], 5386.4, None),
    ],
)
def test_the_reference_table_to_its_printed_digits(
    soybean_plan, name, prey, predator, rises, pest_days, cycle
):
    entry = soybean_plan[name]
    outcome = entry.outcome
    assert (round(outcome.prey_peak, 3), round(outcome.predator_peak, 3)) == (prey, predator)
    assert [round(time, 3) for time in outcome.rises] == rises
    assert round(outcome.pest_days, 1) == pest_days
    assert cycle is None or round(entry.cycle_length, 2) == cycle


def test_the_reference_row_for_biological_control_starts_from_ten_enemies():
    """The paper's (11) rounds the enemies of day 24 from 10.27 to 10, and the reference row follows it."""
    trajectory = simulate(SOYBEAN, [Action(at=24, set_prey=0.5, set_predator=10)], 100, 20, continuation=100)
    assert (round(trajectory.prey.max(), 3), round(trajectory.predator.max(), 3)) == (401.904, 59.939)
    assert [round(time, 3) for time in exceedance(trajectory, 20)[0]] == [46.653, 99.276]
    assert (round(trajectory.pest_days[-1], 1), round(cycle_length(trajectory), 2)) == (4557.0, 52.62)


def test_the_plans_biological_control_spares_every_enemy(soybean_plan):
    state = solve_ivp(cycling, (0, 24), [32, 16, 0], **TIGHT).y[:, -1]
    after = solve_ivp(cycling, (24, 100), [0.5, *state[1:]], events=lambda _, s: s[0] - 20, **TIGHT)
    outcome = soybean_plan["biological"].outcome
    found = (outcome.prey_peak, outcome.predator_peak, outcome.pest_days)
    assert found == pytest.approx(after.sol(np.linspace(24, 100, 100_001)).max(axis=1), rel=1e-7)
    assert outcome.rises == pytest.approx(after.t_events[0][::2], abs=1e-6)
    assert outcome.time_above == pytest.approx(24 + np.diff([*after.t_events[0], 100])[::2].sum(), abs=1e-6)


def test_a_top_up_adds_what_is_lacking_and_skips_a_visit_that_finds_enough():
    state, made = np.array([32.0, 16.0, 0.0]), []
    for day in range(0, 100, 5):
        if state[1] < 14:
            made.append((day, min(14 - state[1], 6)))
            state[1] += made[-1][1]
        state = solve_ivp(cycling, (day, day + 5), state, **TIGHT).y[:, -1]
    assert made[0][0] > 0 and min(amount for _, amount in made) < max(amount for _, amount in made) == 6
    top_up = Action(at=0, every=5, release=6, top_up_to=14)
    trajectory = simulate(SOYBEAN, [top_up], 99.9, 20)
    assert np.array([(use.time, use.released) for use in trajectory.applications]) == pytest.approx(
        np.array(made), rel=1e-6
    )
    limited = simulate(SOYBEAN, [replace(top_up, max_times=2)], 100, 20)
    assert times_of(limited) == [day for day, _ in made[:2]]


def test_resurgence_is_named_only_where_it_happens(soybean_plan):
    calm = {name for name, entry in soybean_plan.items() if not entry.hazards.resurgence}
    assert calm == {"natural", "release"}


@pytest.mark.parametrize("model", MECHANISMS, ids=lambda model: model.id)
def test_every_model_agrees_with_scipy_under_a_spray_with_residue(model):
    system = from_values(model, model.example, start=1.0)
    until, two = system.end, model.species == 2
    moment, life = until / 3, until / 20
    action = Action(at=moment, kill_prey=0.8, kill_predator=0.4, residual_prey=0.1, residual_predator=0.05)
    action = replace(action, half_life=life, release=2.0 * two, release_rate=0.3 * two)
    names, values = [state.name for state in model.states], {**model.example, "t0": 1.0}

    def rates(t, state, treated):
        given = {**values, **dict(zip(names, state, strict=False)), "t": t}
        found = np.array([*evaluate([parse(s.rate) for s in model.states], given), state[0]])
        fading = treated * 0.5 ** ((t - moment) / life)
        found[0] += state[0] * math.log(0.9) * fading
        if two:
            found[1] += state[1] * math.log(0.95) * fading + 0.3 * treated
        return found

    first = [*evaluate([parse(s.initial) for s in model.states], {**values, "t": 1.0}), 0]
    before = solve_ivp(rates, (1, moment), first, args=(0,), **TIGHT)
    state = before.y[:, -1].copy()
    state[0] *= 0.2
    if two:
        state[1] = state[1] * 0.6 + 2
    after = solve_ivp(rates, (moment, until), state, args=(1,), **TIGHT)
    peak = max(part.sol(np.linspace(part.t[0], part.t[-1], 50_001))[0].max() for part in (before, after))
    trajectory = simulate(system, [action], until)
    found = (trajectory.prey[-1], trajectory.pest_days[-1], trajectory.prey.max())
    assert found == pytest.approx((after.y[0, -1], after.y[-1, -1], peak), rel=1e-6)
    rough = simulate_coarse(system, [action], until)
    assert rough.pest_days[-1] == pytest.approx(after.y[-1, -1], rel=1e-4)
    assert rough.prey.max() == pytest.approx(peak, rel=3e-3)


@pytest.mark.parametrize("start", [-20.0, 0.0, 5.0, 11.0])
@pytest.mark.parametrize("model", [m for m in MECHANISMS if m.curve], ids=lambda model: model.id)
def test_an_untreated_mechanism_is_its_curve(model, start):
    trajectory = simulate(from_values(model, model.example, start), [], 16)
    assert trajectory.prey == pytest.approx(
        solver.predict(model, model.example, trajectory.times)[0], rel=1e-6
    )


def test_a_typed_curve_regrows_at_its_own_per_capita_rate():
    model = build_model(TypedModel("", "K/(1 + exp(-r*(t - m)))"))
    values = {"K": 50.0, "r": 0.5, "m": 8.0}
    trajectory = simulate(from_values(model, values), [Action(at=5, kill_prey=0.75)], 20)
    assert trajectory.prey[-1] == pytest.approx(0.25 * 50 / (1 + math.exp(-6)), rel=1e-7)


@given(st.floats(1, 12), st.floats(0, 0.99))
def test_a_sprayed_colony_regrows_to_the_closed_form(moment, kill):
    size, rate, peak = 69.1, 0.743, 8.58
    birth, death = rate * math.tanh(rate * peak / 2), rate**2 / (2 * size)
    left = (1 - kill) * size / math.cosh(rate * (moment - peak) / 2) ** 2
    fed = 2 * size / rate * (math.tanh(rate * (moment - peak) / 2) + math.tanh(rate * peak / 2))
    final = (birth + math.sqrt((birth - death * fed) ** 2 + 2 * death * left)) / death
    system = from_values(MODELS["aphid-hss"], {"Nmax": size, "b": rate, "tmax": peak})
    trajectory = simulate(system, [Action(at=moment, kill_prey=kill)], 400)
    assert trajectory.pest_days[-1] == pytest.approx(final, rel=1e-6)


@given(st.floats(0, 90), st.floats(0, 0.99), st.floats(0, 0.9))
def test_lotka_volterra_keeps_its_constant_between_actions(moment, kill, harm):
    trajectory = simulate(SOYBEAN, [Action(at=moment, kill_prey=kill, kill_predator=harm)], 100)
    x, y = trajectory.prey[trajectory.times > moment], trajectory.predator[trajectory.times > moment]
    assert np.ptp(0.00288 * x - 0.1728 * np.log(x) + 0.02088 * y - 0.216 * np.log(y)) < 1e-7


def test_a_steady_release_holds_the_pest_at_the_closed_form_level():
    trajectory = simulate(
        SOYBEAN, [Action(at=0, release_rate=0.216 / 0.02088 * (0.1728 - 0.00288 * 20))], 600
    )
    assert (trajectory.prey[-1], trajectory.predator[-1]) == pytest.approx((20, 0.216 / 0.02088), rel=1e-6)


def test_a_steady_release_stops_after_its_duration():
    idle = from_values(MODELS["lotka-volterra"], {**PAPER, "b": 0, "beta": 0, "y0": 0})
    trajectory = simulate(idle, [Action(at=2, release_rate=1.5, duration=4)], 10)
    assert trajectory.predator[-1] == pytest.approx(6)


def test_a_very_long_period_keeps_every_peak_and_crossing():
    trajectory = simulate(SOYBEAN, [], 20_000, 100)
    assert round(trajectory.prey.max(), 3) == 119.193
    assert len(exceedance(trajectory, 100)[0]) == math.ceil((20_000 - 20) / 34.002)


def test_a_threshold_action_fires_at_the_crossing_and_the_pest_is_never_above():
    trajectory = simulate(GROWTH, [Action(when_prey_above=10, kill_prey=0.5)], 20, 10)
    assert times_of(trajectory) == pytest.approx([math.log(10 * 2**k) / 0.2 for k in range(3)], abs=1e-7)
    assert exceedance(trajectory, 10) == ((), 0, 0)


def test_a_delay_lets_the_pest_go_on_rising():
    trajectory = simulate(GROWTH, [Action(when_prey_above=10, delay=2, kill_prey=0.9)], 20, 10)
    assert times_of(trajectory) == pytest.approx([math.log(10) / 0.2 + 2], abs=1e-7)
    assert trajectory.prey.max() == pytest.approx(10 * math.exp(0.4))
    assert exceedance(trajectory, 10)[1:] == pytest.approx((2, 10 * (math.exp(0.4) - 1) / 0.2 - 20))


@pytest.mark.parametrize(
    ("timing", "times"),
    [
        ({"min_interval": 7}, [0, 7, 14]),
        ({"min_interval": 7, "max_times": 2}, [0, 7]),
        ({"min_interval": 7, "delay": 3}, [3, 10, 17]),
        ({"min_interval": 2, "delay": 9}, [9, 18]),
        ({"delay": 25}, []),
        ({}, [0]),
    ],
)
def test_a_pest_that_stays_above_is_treated_at_once_and_then_at_intervals(timing, times):
    trajectory = simulate(GROWTH, [Action(when_prey_above=0.5, kill_prey=0.1, **timing)], 20)
    assert times_of(trajectory) == pytest.approx(times)
    assert bool(trajectory.stalled) == (not timing)


def test_a_release_with_no_interval_fires_once_for_each_rise():
    trajectory = simulate(SOYBEAN, [Action(when_prey_above=100, release=0.01)], 100, 100)
    assert len(trajectory.applications) == 3
    assert times_of(trajectory) == pytest.approx(exceedance(trajectory, 100)[0], abs=1e-9)


def test_a_peak_that_barely_passes_the_trigger_is_not_missed():
    assert len(simulate(SOYBEAN, [Action(when_prey_above=119.1926, kill_prey=0.5)], 30).applications) == 1
    assert not simulate(SOYBEAN, [Action(when_prey_above=119.1927, kill_prey=0.5)], 30).applications


def test_a_repeated_action_reaches_the_very_end():
    assert times_of(simulate(GROWTH, [Action(at=0, every=0.1, kill_prey=0.1)], 0.3)) == [0, 0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    "actions",
    [
        [Action(when_prey_above=1, kill_prey=1e-6)],
        [Action(when_prey_above=0.5, set_prey=30, min_interval=1e-9)],
        [Action(at=0, every=1e-6, kill_prey=0.1)],
    ],
)
def test_an_action_cannot_fire_without_end(actions):
    with pytest.raises(InputError, match="more than 1000 times"):
        simulate(GROWTH, actions, 20)


def test_efficacy_falls_with_each_use_of_one_product_and_a_dose_scales_the_kill():
    spray = Action("X", at=1, kill_prey=0.9, efficacy_loss=0.5)
    actions = [spray, replace(spray, at=2), replace(spray, name="Y", at=3), replace(spray, at=4, dose=0.5)]
    left = [f.after[0] / f.before[0] for f in simulate(GROWTH, actions, 5).applications]
    assert left == pytest.approx([0.1, 0.55, 0.1, math.sqrt(0.775)])


@pytest.mark.parametrize("model", [m for m in MECHANISMS if m.species == 2], ids=lambda model: model.id)
def test_an_exact_zero_stays_zero_until_a_release(model):
    system = from_values(model, model.example)
    trajectory = simulate(system, [Action(at=5, kill_predator=1), Action(at=10, release=3)], 20)
    assert not trajectory.predator[(trajectory.times > 5) & (trajectory.times < 10)].any()
    assert trajectory.predator[-1] > 0
    gone = simulate(system, [Action(at=5, kill_prey=1, release_rate=1)], 50, 20)
    assert not gone.prey[gone.times > 5].any()
    assert np.isfinite(gone.predator).all()


def test_a_model_that_blows_up_says_when_unless_control_prevents_it():
    system = from_values(build_model(TypedModel("", "N' = r*N^2")), {"r": 0.1, "N0": 1.0})
    with pytest.raises(InputError, match=r"cannot be followed beyond time (9\.9|10)"):
        simulate(system, [], 30)
    assert simulate(system, [Action(when_prey_above=5, set_prey=1)], 30).prey.max() == 5


def test_an_outbreak_put_off_past_the_end_and_a_vanishing_pest_are_noticed():
    system = from_values(MODELS["aphid-hss"], MODELS["aphid-hss"].example)
    untreated = simulate(system, [], 11, continuation=11)
    early, late, total = (
        hazards(simulate(system, [Action(at=at, kill_prey=kill)], 11, continuation=11), untreated, None)
        for at, kill in ((2, 0.98), (9, 0.9), (5, 1 - 1e-9))
    )
    assert early.postponed[0] > 11
    assert early.postponed[1] == pytest.approx(69.1, rel=0.05)
    assert (early.near_extinction, late.postponed, late.resurgence) == (None, None, None)
    assert total.near_extinction[1] < 1e-7
