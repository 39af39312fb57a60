"""Bands and residual checks, on counts whose true curve and noise are known."""

import numpy as np
import pytest

from benchmarks.simulated import DESIGNS, true_curve
from mmpps.fitting.bands import confidence_band, prediction_band
from mmpps.fitting.diagnostics.growth_rates import growth_rates
from mmpps.fitting.diagnostics.residuals import check_residuals
from mmpps.fitting.fit import fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from tests.support import published, series

TIMES = np.array([6.0, 7.5, 8.5, 10.0, 11.0])
LINE = build_model(TypedModel("", "a + b*t"))
CRITERIA = ["least squares", "log", "Poisson", "negative binomial"]


def test_a_straight_line_has_the_textbook_residuals():
    time = np.arange(12.0)
    value = 30 + 2 * time + np.random.default_rng(1).normal(0, 2, 12)
    found, miss = fit(series(time, value), LINE), value - np.polyval(np.polyfit(time, value, 1), time)
    s, leverage = np.sqrt(miss @ miss / 10), 1 / 12 + (time - 5.5) ** 2 / ((time - 5.5) ** 2).sum()
    assert check_residuals(found).scores == pytest.approx(miss / s / np.sqrt(1 - leverage))


@pytest.mark.parametrize("name", CRITERIA)
def test_bands_hold_the_curve_and_new_counts(name):
    """They allow for more than these steady counts need; test_ranges.py bounds the widths."""
    design, rng, held = DESIGNS[name], np.random.default_rng(5), []
    for _ in range(150):
        found = design.fitted(rng)
        truths = (confidence_band, true_curve(TIMES)), (prediction_band, design.counts(TIMES, rng).value)
        ends = [(*band(found, TIMES), truth) for band, truth in truths]
        held.append([np.mean((lower <= truth) & (truth <= upper)) for lower, upper, truth in ends])
    assert np.mean(held, axis=0).min() > 0.93


@pytest.mark.parametrize("name", CRITERIA)
def test_a_right_model_is_seldom_faulted(name):
    rng = np.random.default_rng(6)
    fits = [DESIGNS[name].fitted(rng) for _ in range(200)]
    checks = [check_residuals(one) for one in fits]
    assert np.mean([one.statistics.shapiro_p < 0.05 for one in fits]) < 0.1
    assert np.mean([one.statistics.runs_p < 0.05 for one in fits]) < 0.1
    assert np.mean([one.size_p < 0.05 for one in checks]) < 0.1
    assert np.mean([one.outlier is not None for one in checks]) < 0.1


def test_fanning_and_a_mistyped_count_are_found():
    time, rng = np.linspace(1, 16, 60), np.random.default_rng(7)
    fanned = fit(series(time, true_curve(time) * rng.lognormal(0, 0.3, 60)), MODELS["aphid-hss"])
    assert check_residuals(fanned).size_correlation > 0.5
    value = true_curve(time) * rng.lognormal(0, 0.1, 60)
    value[12] *= 10
    assert check_residuals(fit(series(time, value), MODELS["aphid-hss"], FitSettings("log"))).outlier == 12


def test_per_capita_rates_are_those_of_the_closed_forms():
    mustard = published("mustard_aphid")
    sech, bell = fit(mustard, MODELS["aphid-hss"]), fit(mustard, MODELS["aphid-normal"])
    rates, v = growth_rates(sech), sech.values
    assert rates.fitted == pytest.approx(-v["b"] * np.tanh(v["b"] * (rates.times - v["tmax"]) / 2), abs=1e-4)
    assert (rates.middles[0], rates.observed[0]) == pytest.approx((1.5, np.log(2.12 / 0.47)))
    rates, v = growth_rates(bell), bell.values
    assert rates.fitted == pytest.approx(2 * v["g"] ** 2 * (v["tmax"] - rates.times), abs=1e-8)
