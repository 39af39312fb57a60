"""Profile intervals, against published values and against SciPy refits."""

import numpy as np
import pytest
from scipy import optimize, stats

from mmpps.errors import Cancelled
from mmpps.fitting.diagnostics.profile import profiles, with_profile_intervals
from mmpps.fitting.fit import fit, restore
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from tests.support import codes, published, read, scipy_solution, series

MUSTARD, POTATO, HSS = published("mustard_aphid"), published("potato_aphid"), MODELS["aphid-hss"]
WEEKS = MUSTARD.prey.time


def ends(quantity):
    return quantity.lower, quantity.upper


def sech(size, rate, moment):
    return size / np.cosh(rate * (WEEKS - moment) / 2) ** 2


def test_mustard_aphid():
    found = with_profile_intervals(fit(MUSTARD, HSS))
    assert ends(found.parameters["Nmax"]) == pytest.approx((58.889, 79.828), abs=6e-4)
    assert ends(found.parameters["b"]) == pytest.approx((0.61662, 0.89003), abs=6e-6)
    assert ends(found.parameters["tmax"]) == pytest.approx((8.2107, 8.9537), abs=6e-5)


def test_potato_aphid_in_both_forms():
    first, second = (
        with_profile_intervals(fit(POTATO, MODELS[id])).parameters
        for id in ("aphid-prajneshu", "aphid-prajneshu-log")
    )
    assert ends(second["b"]) == pytest.approx((0.7419, 1.1421), abs=6e-5)
    for name, expected in (("a", (-9.162, -3.986)), ("d", (-15.049, -9.663))):
        assert ends(second[name]) == pytest.approx(expected, abs=6e-4)
        assert np.log(ends(first[name])) == pytest.approx(expected, abs=6e-4)


def test_a_poisson_interval_is_that_of_the_likelihood_ratio():
    plants = np.tile([2.0, 5, 9], 5)
    counted = np.random.default_rng(3).poisson(plants * sech(30, 0.8, 8))
    found = with_profile_intervals(
        fit(series(WEEKS, counted / plants, effort=plants), HSS, FitSettings("poisson"))
    )

    def misfit(*values):
        return -2 * stats.poisson.logpmf(counted, plants * sech(*values)).sum()

    for size in ends(found.parameters["Nmax"]):
        least = optimize.minimize(lambda p, size=size: misfit(size, *p), (0.8, 8), method="Nelder-Mead").fun
        assert least - misfit(*found.vector) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=5e-3)


def test_lynx_and_hare_under_log(outside_data):
    data = read(outside_data / "real" / "lynx_hare_1900_1920.csv")
    found = with_profile_intervals(fit(data, MODELS["lotka-volterra"], FitSettings("log")))
    assert found.vector == pytest.approx([0.5402, 0.02717, 0.7964, 0.02369, 34.60, 5.844], rel=3e-4)
    assert found.objective == pytest.approx(2.01866, abs=1e-5)
    seen = np.log([counts.value for counts in data.species])

    def misses(logs):
        values = dict(zip(found.model.names, [found.parameters["a"].upper, *np.exp(logs)], strict=True))
        return (seen - np.log(scipy_solution("lotka-volterra", values, data.times))).ravel()

    misfit = 2 * optimize.least_squares(misses, np.log(found.vector[1:]), diff_step=1e-6).cost
    assert np.sqrt(36 * (misfit / found.objective - 1)) == pytest.approx(stats.t.ppf(0.975, 36), abs=2e-3)


def test_a_linear_model_has_a_straight_profile():
    found = fit(MUSTARD, build_model(TypedModel("", "p + q*t + r*t^2")))
    for profile in profiles(found)[:3]:
        wald = profile.target.quantity
        assert profile.tau == pytest.approx((profile.values - wald.estimate) / wald.se, abs=1e-4)
        assert ends(profile.quantity) == pytest.approx(ends(wald))


def test_counts_that_are_still_rising_give_an_open_interval_and_no_peak():
    rising = np.exp(WEEKS[:9] / 2) * np.random.default_rng(1).lognormal(0, 0.05, 9)
    found = with_profile_intervals(fit(series(WEEKS[:9], rising), HSS))
    assert found.parameters["Nmax"].lower > rising.max()
    assert found.parameters["Nmax"].upper is None
    assert found.derived["peak_size"].estimate is found.derived["peak_size"].lower is None
    assert found.warnings[0].code == "still-rising"
    assert "open-interval" in codes(found)


def test_an_estimate_that_ran_away_still_gets_its_lower_bound():
    value = np.exp(0.9 * WEEKS[:7]) * [1, 1, 1, 1, 0.99, 1, 1.01]
    size, _, moment = with_profile_intervals(fit(series(WEEKS[:7], value), HSS)).parameters.values()
    assert size.upper is moment.upper is None
    assert size.estimate > 1e10
    assert value.max() < size.lower < 1e6


def test_a_profile_that_levels_off_is_not_closed_by_overflow():
    """A needle between the third and fourth counts, however high and narrow, fits these acceptably."""
    found = with_profile_intervals(fit(series(range(7), [44, 215, 1045, 470, 465, 85, 0]), HSS))
    assert found.parameters["Nmax"].upper is found.parameters["b"].upper is None


def test_limits_end_an_interval():
    arrivals = with_profile_intervals(fit(MUSTARD, MODELS["aphid-immigration"])).parameters["alpha"]
    assert (arrivals.estimate, arrivals.se, arrivals.lower, arrivals.note) == (0, None, 0, "at-limit")
    assert arrivals.upper > 0
    size = profiles(fit(MUSTARD, HSS, FitSettings(upper={"Nmax": 72})))[0]
    assert (size.lower.kind, size.upper.kind, size.upper.value) == ("closed", "limit", 72)


def test_a_fit_that_is_not_the_best_is_exposed():
    poor = restore(MUSTARD, HSS, FitSettings(), {"Nmax": 62, "b": 0.74, "tmax": 8.58})
    assert (poor.status, with_profile_intervals(poor).status) == ("ok", "unreliable")


def test_it_can_be_cancelled():
    def cancel(share):
        if share > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        profiles(fit(MUSTARD, HSS), cancel)
