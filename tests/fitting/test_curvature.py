"""Curvature, skewness, bias, and the advice that follows from them."""

import numpy as np
import pytest

from mmpps.fitting.diagnostics.correlations import correlations
from mmpps.fitting.diagnostics.curvature import curvature
from mmpps.fitting.diagnostics.study import diagnose_without_profiles
from mmpps.fitting.fit import fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from tests.support import published, series

POTATO, MUSTARD = published("potato_aphid"), published("mustard_aphid")


def typed(text):
    return build_model(TypedModel("", text))


def column(measured, field):
    return [getattr(shape, field) for shape in measured.shapes.values()]


@pytest.mark.parametrize(
    ("model_id", "effects", "skewness", "bias", "marginal"),
    [
        ("aphid-prajneshu", 12.2257, (2.690, 0.252, 2.829), (40.4, 0.71, 44.1), (0.935, 0.088, 0.983)),
        ("aphid-prajneshu-log", 0.2387, (-0.269, 0.252, -0.251), (1.31, 0.71, 0.71), (0.093, 0.088, 0.087)),
    ],
)
def test_the_potato_aphid_table(model_id, effects, skewness, bias, marginal):
    measured = curvature(fit(POTATO, MODELS[model_id]))
    assert (measured.intrinsic, measured.parameter_effects) == pytest.approx((0.2077, effects), abs=5e-5)
    assert column(measured, "skewness") == pytest.approx(skewness, abs=5e-4)
    assert column(measured, "bias_percent") == pytest.approx(bias, rel=2e-3)
    assert column(measured, "marginal") == pytest.approx(marginal, abs=5e-4)


def test_maximum_curvatures_and_correlations_against_brute_force():
    found, time = fit(POTATO, MODELS["aphid-prajneshu-log"]), POTATO.prey.time

    def curve(points):
        a, b, d = points.T[:, :, None]
        return np.exp(a + b * time) / (1 + np.exp(d + b * time)) ** 2

    slopes = (curve(found.vector + 1e-6 * np.eye(3)) - curve(found.vector - 1e-6 * np.eye(3))).T / 2e-6
    plane, triangle = np.linalg.qr(slopes)
    ways = np.random.default_rng(0).normal(size=(20_000, 3))
    steps = 0.01 * (ways / np.linalg.norm(ways, axis=1, keepdims=True)) @ np.linalg.inv(triangle).T
    bend = (curve(found.vector + steps) - 2 * curve(found.vector[None]) + curve(found.vector - steps)) / 1e-4
    measured = curvature(found)
    parts = bend @ plane, bend - bend @ plane @ plane.T
    most = [
        np.linalg.norm(part, axis=1).max() * found.statistics.s * 3**0.5 * measured.root_f for part in parts
    ]
    assert [measured.most_parameter_effects, measured.most_intrinsic] == pytest.approx(most, rel=1e-3)
    inverse = np.linalg.inv(slopes.T @ slopes)
    assert correlations(found).matrix == pytest.approx(
        inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse)))
    )


def test_a_linear_model_is_flat():
    measured = curvature(fit(MUSTARD, typed("p + q*t + r*t^2")))
    assert (measured.most_intrinsic, measured.most_parameter_effects, *column(measured, "skewness")) == (
        0,
    ) * 5


def test_intrinsic_curvature_is_the_same_for_the_rate_equations_as_for_their_solution():
    solved = curvature(fit(MUSTARD, MODELS["aphid-power-law"], FitSettings(fixed={"s": 1})))
    assert solved.intrinsic == pytest.approx(curvature(fit(MUSTARD, MODELS["aphid-hss"])).intrinsic, rel=1e-4)
    assert not solved.exact


def test_under_log_it_is_that_of_the_logarithm_of_the_curve():
    time, value = MUSTARD.prey.time[1:-1], MUSTARD.prey.value[1:-1]
    ours = fit(series(time, value), MODELS["aphid-normal"], FitSettings("log"))
    logs = fit(
        series(time, np.log(value)), typed("ln(Nmax) - g^2*(t - tmax)^2"), FitSettings(start=ours.values)
    )
    assert column(curvature(ours), "skewness") == pytest.approx(column(curvature(logs), "skewness"), rel=1e-4)


def test_a_poisson_rate_has_the_skewness_of_the_total_count():
    counted = np.array([2, 3, 7, 8, 9, 13, 14, 15])
    found = fit(series(range(1, 9), counted), typed("r*t"), FitSettings("poisson"))
    assert column(curvature(found), "skewness") == pytest.approx([counted.sum() ** -0.5], rel=1e-5)


def test_model_one_is_advised_to_become_model_two_and_that_to_stay():
    advice = diagnose_without_profiles(fit(POTATO, MODELS["aphid-prajneshu"])).advice
    assert (advice.model.id, advice.typed) == ("aphid-prajneshu-log", None)
    assert diagnose_without_profiles(fit(POTATO, advice.model)).advice is None


def test_a_typed_curve_is_restated_as_the_slides_say():
    start = {"a": 0.002, "b": 0.9, "d": 6e-6}
    before = fit(POTATO, typed("a*exp(b*t)/(1 + d*exp(b*t))^2"), FitSettings(start=start))
    advice = diagnose_without_profiles(before).advice
    after = fit(POTATO, advice.model, advice.settings)
    assert (advice.changes["a"], advice.changes["d"]) == ("exp(lna)", "exp(lnd)")
    assert after.objective == pytest.approx(before.objective)
    assert after.values["lna"] == pytest.approx(-6.30965, abs=1e-5)
    assert curvature(after).parameter_effects < curvature(before).parameter_effects / 5


def test_a_long_left_tail_is_restated_as_a_logarithm():
    time = np.arange(1.0, 11)
    value = 2 * time + np.random.default_rng(2).normal(0, 9, 10)
    advice = diagnose_without_profiles(fit(series(time, value), typed("exp(k)*t"))).advice
    assert advice.changes == {"k": "ln(expk)"}
    assert advice.curvature.parameter_effects == pytest.approx(0, abs=1e-9)


def test_what_is_not_determined_is_not_measured():
    assert curvature(fit(MUSTARD, typed("p*q*t + r"))) is None
    assert list(curvature(fit(MUSTARD, MODELS["aphid-hss"], FitSettings(fixed={"b": 0.7}))).shapes) == [
        "Nmax",
        "tmax",
    ]
