"""The ranges of derived quantities: on simulated field counts, and on made-up cases."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from benchmarks.field_counts import FIELD_DESIGNS, field_coverage
from mmpps.errors import InputError
from mmpps.fitting import bands
from mmpps.fitting.diagnostics.study import diagnose
from mmpps.fitting.fit import fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.engine import solver
from mmpps.models.engine.tape import rate_tape
from mmpps.models.lopsided import lopsided
from mmpps.models.typed import TypedModel, build_model
from mmpps.report.diagnostics.summary import diagnostics_blocks
from mmpps.report.formats.text import to_text
from tests.support import codes, published, read, series

HSS, LOPSIDED, MUSTARD = MODELS["aphid-hss"], MODELS["aphid-lopsided"], published("mustard_aphid")


def case(name):
    return read(Path(__file__).with_name("cases") / f"{name}.csv")


def ends(quantity):
    return quantity.lower, quantity.upper


@pytest.mark.parametrize("name", list(FIELD_DESIGNS)[:4])
def test_ranges_hold_on_field_counts_and_are_not_too_wide(name):
    found = field_coverage(FIELD_DESIGNS[name], 400)
    assert found.ok >= 0.8 and min(found.holds.values()) >= 0.9
    assert found.width["peak_size"] <= 2.6 and found.width["peak_time"] <= 2.7
    assert found.lopsided > 0.15 if "crash" in name else found.lopsided < 0.05


@pytest.mark.parametrize(
    "name",
    [
        "Totals, with uneven effort",
        "`negative-binomial`, fast crash",
        "`logistic`, scatter 0.1",
        "Lotka–Volterra, scatter 0.25",
    ],
)
def test_ranges_hold_for_other_criteria_and_models(name):
    assert min(field_coverage(FIELD_DESIGNS[name], 150).holds.values()) >= 0.9


def test_plants_that_agree_with_their_visit_do_not_narrow_the_range():
    once, plants = fit(case("reps_once"), HSS), fit(case("reps_plants"), HSS)
    assert plants.derived["peak_size"].se < once.derived["peak_size"].se / 2
    for name in ("peak_size", "peak_time", "cumulative"):
        assert ends(plants.derived[name]) == pytest.approx(ends(once.derived[name]), rel=0.01)


def test_a_fast_crash_is_allowed_for_and_named():
    found, better = fit(case("skew"), HSS), fit(case("skew"), LOPSIDED)
    assert found.derived["peak_time"].lower <= found.values["tmax"] < 8 < found.derived["peak_time"].upper
    assert (found.status, codes(found)) == ("ok", {"lopsided"})
    assert (better.status, codes(better)) == ("ok", set()) and better.statistics.aicc < found.statistics.aicc
    assert "lopsided" not in codes(fit(MUSTARD, HSS))


@pytest.mark.parametrize("criterion", ["least-squares", "log"])
def test_the_forms_of_one_curve_agree_and_diagnostics_change_no_range(criterion):
    plain = fit(MUSTARD, HSS, FitSettings(criterion))
    for id in ("aphid-hss", "aphid-prajneshu", "aphid-prajneshu-log"):
        found = fit(MUSTARD, MODELS[id], FitSettings(criterion))
        assert found.derived == diagnose(found).fit.derived == plain.derived


def test_every_range_holds_its_estimate_whatever_the_unit():
    potato = published("potato_aphid").prey
    found, tenfold = (fit(series(potato.time, potato.value * factor), HSS).derived for factor in (1, 10))
    assert all(one.lower <= one.estimate <= one.upper for one in found.values())
    assert ends(tenfold["peak_size"]) == pytest.approx(10 * np.array(ends(found["peak_size"])), rel=1e-4)
    assert ends(tenfold["peak_time"]) == pytest.approx(ends(found["peak_time"]), rel=1e-4)


@pytest.mark.parametrize("data", [MUSTARD, case("skew"), case("reps_plants")])
def test_draws_have_the_reported_ranges(data):
    found = fit(data, MODELS["aphid-prajneshu"])
    size, _, moment, _ = np.quantile(bands.draws(found, 40_000)[1], (0.025, 0.975), axis=0).T
    assert size == pytest.approx(ends(found.derived["peak_size"]), rel=0.02)
    assert moment == pytest.approx(ends(found.derived["peak_time"]), abs=0.04)


def test_draws_keep_what_the_user_fixed_and_limited():
    _, points = bands.draws(fit(MUSTARD, HSS, FitSettings(fixed={"b": 0.7}, upper={"Nmax": 90})), 500)
    assert (points[:, 1] == 0.7).all() and points[:, 0].max() <= 90 and points[:, 2].std() > 0.1


def test_the_lopsided_curve_has_its_stated_quantities():
    time = np.linspace(-40, 50, 90_001)
    level = 80 / np.cosh(0.6 * (time - 9) * np.where(time > 9, 2.5, 1) / 2) ** 2
    found = fit(series(time[41_000:55_000:1000], level[41_000:55_000:1000]), LOPSIDED)
    assert found.vector == pytest.approx([80, 0.6, 9, 2.5])
    expected = {
        "cumulative": np.trapezoid(level, time),
        "spread": np.sqrt(np.cov(time, aweights=level, ddof=0)),
        "fastest_growth_time": time[np.gradient(level).argmax()],
    }
    assert {name: found.derived[name].estimate for name in expected} == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("start", [0.0, 10.0])
def test_its_rate_equations_give_the_curve_from_any_start(start):
    point, time = np.array([80, 0.6, 9, 2.5]), np.linspace(start, 14, 15)
    solved = solver.run(rate_tape(LOPSIDED.states, LOPSIDED.names), point, time, start)[:, 0, 0]
    assert solved == pytest.approx(solver.predict(LOPSIDED, point, time)[0], rel=1e-6)


def test_rate_equations_are_made_lopsided_in_their_fall_alone():
    def rates(_, state):
        rate = 0.55 - 1.4e-5 * state[1] ** 2
        return state[0] * rate * (4 if rate < 0 else 1), state[0]

    time, model = np.arange(15.0), lopsided(MODELS["aphid-power-law"])
    expected = solve_ivp(rates, (0, 14), (1.2, 0), t_eval=time, rtol=1e-10, atol=1e-12).y[0]
    assert solver.predict(model, np.array([0.55, 1.4e-5, 2, 1.2, 2]), time)[0] == pytest.approx(
        expected, rel=1e-5
    )


def test_a_typed_outbreak_allows_for_a_fast_crash_too():
    found = fit(case("skew"), build_model(TypedModel("", "a*sech(b*(t - m)/2)^2"))).derived["peak_time"]
    assert found.estimate < 7.6 and found.upper > 8


def test_a_time_at_which_a_formula_breaks_down_is_named():
    found = fit(case("time_zero"), build_model(TypedModel("", "a/(1+b/t)")))
    assert found.status == "failed" and "time 0 (row 2)" in found.warnings[0].text


def test_an_exact_fit_is_called_exact():
    found = diagnose(fit(case("exact"), MODELS["logistic"]))
    assert (found.fit.status, codes(found.fit)) == ("ok", {"exact"})
    text = to_text(diagnostics_blocks(found))
    assert "The fit is exact" in text and "no bound" not in text


def test_a_fit_with_no_miss_at_all_is_still_determined():
    found = fit(series(range(8), range(0, 16, 2)), build_model(TypedModel("", "a*t")))
    assert (found.objective, found.status, codes(found)) == (0, "ok", {"exact"})


def test_times_that_no_clock_gives_are_refused():
    with pytest.raises(InputError, match=r"row 2\. That is too large to be a time"):
        fit(case("huge_times"), HSS)
