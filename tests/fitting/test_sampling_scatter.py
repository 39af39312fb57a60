"""The scatter of sampling is not a second peak, and does not hide the best fit."""

import numpy as np
import pytest
from scipy.optimize import brute, fmin

from mmpps.fitting.fit import fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from tests.support import codes, series

HSS = MODELS["aphid-hss"]


def hump(time, size, rate, moment):
    return size / np.cosh(rate * (time - moment) / 2) ** 2


def share_ok(time, draw):
    rng = np.random.default_rng(0)
    return np.mean([fit(series(time, draw(rng)), HSS).status == "ok" for _ in range(100)])


@pytest.mark.parametrize(("weeks", "size", "rate"), [(20, 15, 0.5), (30, 10, 0.3)])
def test_low_whole_counts_of_one_outbreak_get_an_answer(weeks, size, rate):
    time = np.arange(1.0, weeks + 1)
    assert share_ok(time, lambda rng: rng.poisson(hump(time, size, rate, weeks / 2))) >= 0.9


def test_clumped_replicates_of_one_outbreak_get_an_answer():
    time = np.repeat(np.arange(1.0, 13), 10)
    assert share_ok(time, lambda rng: rng.geometric(1 / (1 + hump(time, 30, 0.8, 6.5))) - 1) >= 0.95


@pytest.mark.parametrize("mean", [lambda t: hump(t, 12, 1.2, 5) + hump(t, 8, 1.2, 14), lambda t: 2 + 0 * t])
def test_low_counts_of_two_outbreaks_or_of_none_do_not(mean):
    time = np.arange(1.0, 19)
    assert share_ok(time, lambda rng: rng.poisson(mean(time))) <= 0.05


def test_counts_on_the_way_down_are_not_called_a_second_peak():
    counts = [0.47, 2.12, 5.48, 17.78, 18.65, 20.18, 55.3, 70.48, 55.07, 62.03, 39.01, 15.36, 0.43]
    found = fit(series(range(1, 14), counts), HSS, FitSettings("relative"))
    assert "several-peaks" not in codes(found)


@pytest.mark.parametrize("seed", range(8))
def test_the_relative_criterion_reaches_the_optimum_of_a_grid_search(seed):
    time = np.arange(1.0, 15)
    counts = hump(time, 80, 0.6, 7) * np.random.default_rng(seed).lognormal(0, 1, len(time))

    def misfit(point):
        return np.abs(hump(time, *np.exp(point[:2]), point[2]) / counts - 1).mean()

    best = misfit(brute(misfit, [(1, 6), (-2, 1), (1, 14)], Ns=16, finish=fmin))
    assert fit(series(time, counts), HSS, FitSettings("relative")).objective <= best * 1.001


@pytest.mark.parametrize("model", ["weibull", "morgan-mercer-flodin"])
def test_a_power_of_time_says_why_it_cannot_take_negative_times(model):
    found = fit(series(range(-2, 6), [2, 4, 9, 20, 38, 60, 79, 91]), MODELS[model])
    assert found.status == "failed" and "below 0" in found.warnings[0].text


def test_a_power_of_e_is_the_exponential_unless_e_is_a_parameter():
    time = np.arange(8.0)
    found = fit(series(time, 3 * np.exp(0.4 * time)), build_model(TypedModel(text="a*e^(b*t)")))
    assert found.values == pytest.approx({"a": 3, "b": 0.4})
    assert build_model(TypedModel(text="e^t + e*1e3")).names == ("e",)
