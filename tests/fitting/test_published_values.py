"""The papers' data give the papers' values, or the corrected ones."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import curve_fit

from mmpps.fitting.curve import Curve
from mmpps.fitting.fit import fit
from mmpps.fitting.goodness import shapiro_wilk
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.engine import solver
from mmpps.workflows.by_hand import implied_values
from mmpps.workflows.explore import Scene
from tests.support import PER_CAPITA, estimates, published, read, scipy_solution

BEST_KNOWN = {
    ("soybean", "least-squares"): (85.290, 85.124, 183.136, 144.789, 13.250, 11.288),
    ("soybean", "relative"): (0.16615, 0.15195, 0.28785, 0.23572, 0.05737, 0.05327),
    ("lynx_hare_1900_1920", "least-squares"): (594.745, 564.439, 6555.14, 4731.63, 2688.17, 2892.52),
    ("gause_1935_paramecium_yeast", "least-squares"): (24426.7, 24426.7, 49083.2, 34933.3, 19579.1, 18396.9),
}


@pytest.mark.parametrize(
    ("data", "criterion", "model_id", "best"),
    [(*key, id, best) for key, row in BEST_KNOWN.items() for id, best in zip(PER_CAPITA, row, strict=True)],
)
def test_every_best_known_value_is_reached_with_no_starts(request, data, criterion, model_id, best):
    if data == "soybean":
        series = published("soybean_caterpillar")
    else:
        series = read(request.getfixturevalue("outside_data") / "real" / f"{data}.csv")
    found = fit(series, MODELS[model_id], FitSettings(criterion))
    seen = np.array([counts.value for counts in series.species])
    miss = seen - scipy_solution(model_id, found.values, series.times)
    again = np.abs(miss / seen).sum() / len(series.times) if criterion == "relative" else (miss**2).sum()
    assert again <= best * 1.001
    assert found.objective == pytest.approx(again, rel=1e-4)
    assert found.derived["cycle_length"].estimate > 2 * np.diff(series.times).mean()


@pytest.mark.parametrize(("criterion", "expected"), [("relative", 0.27949), ("least-squares", 234.28)])
def test_the_papers_own_estimates_are_not_the_optimum(criterion, expected):
    model = MODELS["lotka-volterra"]
    (values,) = model.published.values()
    found = fit(published("soybean_caterpillar"), model, FitSettings(criterion, fixed=values))
    assert found.objective == pytest.approx(expected, rel=3e-5)
    assert {(q.note, q.se) for q in found.parameters.values()} == {("fixed", None)}


def test_mustard_aphid():
    found = fit(published("mustard_aphid"), MODELS["aphid-prajneshu"])
    assert (found.status, found.n) == ("ok", 15)
    assert estimates(found.parameters) == pytest.approx(
        {"a": 0.470179, "b": 0.742840, "d": 0.001701}, abs=1e-6
    )
    assert [q.se for q in found.parameters.values()] == pytest.approx(
        [0.251012, 0.065326, 0.000976], abs=1e-6
    )
    s = found.statistics
    assert (s.sse, found.derived["peak_size"].estimate) == pytest.approx((635.939, 69.100), abs=5e-4)
    assert (
        s.rmse,
        s.mae,
        s.r2,
        s.runs_z,
        s.shapiro_w,
        s.shapiro_p,
        found.derived["peak_time"].estimate,
    ) == pytest.approx((6.5112, 5.2021, 0.92947, -0.5205, 0.9483, 0.4977, 8.5839), abs=5e-5)
    table = [0.98, 2.05, 4.23, 8.60, 16.85, 30.83, 49.79, 65.95, 67.48, 53.03, 33.77, 18.77, 9.66, 4.77]
    assert found.residuals.fitted[1:] == pytest.approx(table, abs=0.01)
    a, _, d = found.vector
    assert found.derived["N0"].estimate == pytest.approx(a / (1 + d) ** 2)


def test_mustard_aphid_by_the_normal_curve():
    found = fit(published("mustard_aphid"), MODELS["aphid-normal"])
    assert [*found.vector, found.objective] == pytest.approx([67.6486, 0.33422, 8.59177, 609.194], rel=1.5e-5)


@pytest.mark.parametrize(
    ("model_id", "values", "errors"),
    [
        ("aphid-prajneshu", [1.81867e-3, 0.922660, 5.56681e-6], [1.79346e-3, 0.077741, 5.71428e-6]),
        ("aphid-prajneshu-log", [-6.30965, 0.922660, -12.09869], [0.98614, 0.077741, 1.02649]),
    ],
)
def test_potato_aphid(model_id, values, errors):
    found = fit(published("potato_aphid"), MODELS[model_id])
    assert (found.status, found.objective) == ("ok", pytest.approx(1117.045, abs=5e-4))
    assert found.vector == pytest.approx(values, rel=1e-4)
    assert [q.se for q in found.parameters.values()] == pytest.approx(errors, rel=1e-4)
    assert np.sqrt(np.diag(found.covariance)) == pytest.approx(errors, rel=1e-4)


def derived(model_id, **values):
    model = MODELS[model_id]
    found = solver.formulas(model, [term.formula for term in model.derived], values, 0.0)[0]
    return dict(zip((term.name for term in model.derived), found, strict=True))


@pytest.mark.parametrize(
    ("b", "his_d", "peak"),
    [
        (1.559, 322580600, 12.567), (0.783, 322581, 16.199), (0.857, 163934, 14.011), (1.010, 2702703, 14.663),
        (1.104, 31250000, 15.632), (1.537, 125000000, 12.130), (0.726, 109890, 15.988), (0.916, 416667, 14.127),
        (1.050, 5000000, 14.690), (1.353, 1063830000, 15.362),
    ],
)  # fmt: skip
def test_prajneshus_ten_times_are_those_of_the_peak(b, his_d, peak):
    found = derived("aphid-prajneshu", a=1.0, b=b, d=1 / his_d)
    assert found["peak_time"] == pytest.approx(peak, abs=1e-3)
    assert (found["original_d"], found["original_a"]) == pytest.approx((his_d, his_d**2))
    times = np.linspace(peak - 4, peak, 40_001)
    steepest = times[np.gradient(np.exp(-b * times) / (1 + his_d * np.exp(-b * times)) ** 2).argmax()]
    assert found["fastest_growth_time"] == pytest.approx(steepest, abs=2e-4)


def test_the_matis_conversions():
    sech = derived("aphid-hss", Nmax=111.63, tmax=43.56, b=0.355)
    bell = derived("aphid-normal", Nmax=111.36, tmax=43.55, g=0.157)
    assert (sech["spread"], bell["spread"]) == pytest.approx((5.11, 4.50), abs=0.005)
    assert (sech["cumulative"], bell["cumulative"]) == pytest.approx((1258, 1257), abs=0.5)
    assert (bell["rmax"], bell["rmax"] * bell["c"]) == pytest.approx((2.147, 0.0493), rel=1e-3)
    d = np.exp(0.355 * 43.56)
    assert (sech["lambda"], sech["delta"], sech["N0"]) == pytest.approx(
        (0.355 * (d - 1) / (d + 1), 0.355**2 / (2 * 111.63), 4 * d * 111.63 / (1 + d) ** 2)
    )


def test_safflower():
    found = derived("aphid-prajneshu-log", a=2.45, b=0.48, d=-3.68)
    assert (found["peak_size"], found["peak_time"]) == pytest.approx((114.9, 7.67), rel=5e-4)


def test_weighted_least_squares_agrees_with_scipy():
    from tests.support import series

    plain = published("mustard_aphid").prey
    weight = 1 / (1 + plain.value)
    found = fit(series(plain.time, plain.value, weight=weight), MODELS["aphid-hss"])
    best, covariance = curve_fit(
        lambda t, size, b, peak: size / np.cosh(b * (t - peak) / 2) ** 2,
        plain.time, plain.value, [70, 0.7, 8], sigma=weight**-0.5, xtol=1e-14, ftol=1e-14,
    )  # fmt: skip
    assert found.vector == pytest.approx(best, rel=1e-5)
    assert found.covariance == pytest.approx(covariance, rel=1e-3)


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 50, 3000])
def test_shapiro_wilk_agrees_with_scipy(n):
    values = np.random.default_rng(n).gamma(9, size=n)
    assert shapiro_wilk(values[None])[0] == pytest.approx(tuple(stats.shapiro(values)), abs=1e-5)


def test_prajneshus_ten_sets_give_the_times_that_he_prints():
    model = MODELS["aphid-prajneshu-original"]
    printed = [12.567, 16.199, 14.011, 14.663, 15.632, 12.130, 15.988, 14.127, 14.690, 15.362]
    found = [implied_values(Scene(None, Curve(model, values, 0.0))) for values in model.published.values()]
    assert [one["peak_time"] for one in found] == pytest.approx(printed, abs=0.001)
    assert found[1]["fastest_growth_time"] == pytest.approx(14.517, abs=0.001)


def test_the_papers_other_forms_are_the_same_curves():
    series = published("mustard_aphid")
    original, quadratic = (
        fit(series, MODELS[id]) for id in ("aphid-prajneshu-original", "aphid-normal-quadratic")
    )
    a, b, d = 0.470179, 0.742840, 0.001701
    assert list(original.values.values()) == pytest.approx([a / d**2, b, 1 / d], rel=1e-3)
    assert original.statistics.mse == pytest.approx(635.939 / 12, rel=1e-5)
    (a0, a1, a2), (times, counts) = quadratic.values.values(), (series.prey.time, series.prey.value)
    assert ((np.exp(a0 + a1 * times - a2 * times**2) - counts) ** 2).sum() == pytest.approx(609.194, abs=1e-3)
