"""The bootstrap and the simulation study, and what every diagnostic says of awkward fits."""

import json

import numpy as np
import pytest
from scipy import stats

from benchmarks.simulated import DESIGNS, true_curve
from mmpps.errors import InputError
from mmpps.fitting.diagnostics.curvature import curvature
from mmpps.fitting.diagnostics.resampling import bootstrap, simulate
from mmpps.fitting.diagnostics.study import diagnose
from mmpps.fitting.fit import fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from mmpps.report.diagnostics.summary import (
    diagnostics_blocks,
    diagnostics_json,
    resampling_blocks,
    resampling_json,
)
from mmpps.report.formats.text import to_text
from tests.support import published, series

POTATO, MUSTARD, HSS = published("potato_aphid"), published("mustard_aphid"), MODELS["aphid-hss"]
TIME = np.arange(12.0)


@pytest.mark.parametrize("resample", [bootstrap, simulate])
def test_a_weighted_line_gets_its_exact_errors_and_intervals(resample):
    weight = np.tile([1.0, 9.0], 6)
    value = 5 + 2 * TIME + np.random.default_rng(0).normal(0, weight**-0.5)
    found = fit(series(TIME, value, weight=weight), build_model(TypedModel("", "p + q*t")))
    for name, sampled in resample(found, 20_000).parameters.items():
        exact, ours = found.parameters[name], sampled.quantity
        assert ours.se == pytest.approx(exact.se, rel=0.02)
        if resample is simulate:  # twelve residuals drawn again do not have normal tails
            assert (ours.lower, ours.upper) == pytest.approx((exact.lower, exact.upper), abs=0.1 * exact.se)


@pytest.mark.parametrize(
    "name", ["log", "relative", "Poisson, with effort", "negative binomial, with effort"]
)
def test_refits_vary_as_much_as_new_seasons_would(name):
    rng = np.random.default_rng(4)
    fits = [DESIGNS[name].fitted(rng) for _ in range(600)]
    seasons = np.std([one.values["tmax"] for one in fits])
    for resample in (bootstrap, simulate):
        errors = [resample(one, 60).parameters["tmax"].quantity.se for one in fits[:25]]
        assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(seasons, rel=0.2)


def test_overdispersed_poisson_counts_are_redrawn_as_widely():
    time, rng = np.linspace(1, 16, 90), np.random.default_rng(8)
    found = fit(series(time, 4 * rng.poisson(true_curve(time))), HSS, FitSettings("poisson"))
    assert found.variance > 3
    assert bootstrap(found).parameters["Nmax"].quantity.se == pytest.approx(
        found.parameters["Nmax"].se, rel=0.1
    )


def test_saradas_study_bears_out_hougaard_and_box():
    first, second = (fit(POTATO, MODELS[id]) for id in ("aphid-prajneshu", "aphid-prajneshu-log"))
    study, predicted = simulate(second, 20_000), curvature(second).shapes
    for name, sampled in study.parameters.items():
        assert sampled.skewness == pytest.approx(predicted[name].skewness, abs=0.06)
        assert sampled.bias_percent == pytest.approx(predicted[name].bias_percent, rel=0.25)
        assert sampled.kurtosis == pytest.approx(stats.kurtosis(sampled.values))
    skewed = simulate(first)
    assert (skewed.count, skewed.failed) == (1000, 0)
    assert skewed.parameters["a"].skewness > 2
    assert skewed.parameters["a"].bias_percent > 30


def test_it_is_seeded_and_covers_the_peaks_of_rate_equations():
    found = fit(published("soybean_caterpillar"), MODELS["lotka-volterra"])
    first, second = (bootstrap(found, 100).derived["peak_size"].quantity for _ in range(2))
    assert first == second
    assert first.lower < found.derived["peak_size"].estimate < first.upper


def test_failed_refits_are_counted_and_too_many_leave_no_interval():
    result = bootstrap(fit(published("soybean_caterpillar"), MODELS["holling-tanner"]), 40)
    assert 4 < result.failed == 40 - len(result.parameters["a"].values)
    assert result.parameters["a"].quantity.lower is None
    assert f"{result.failed} of 40 refits failed" in to_text(resampling_blocks(result))


@pytest.mark.parametrize("count", [0, -5, 10**9])
def test_a_senseless_number_of_data_sets_is_refused(count):
    with pytest.raises(InputError, match="number of data sets"):
        bootstrap(fit(MUSTARD, HSS), count)


AWKWARD = {
    "failed": (series(TIME, 0 * TIME), HSS, {}),
    "no spare counts": (series([1, 2, 3], [1, 5, 2]), HSS, {}),
    "exact": (series(TIME, 2 * TIME + 1), "p + q*t", {}),
    "ridge": (series(TIME, np.sin(TIME)), "p*q*t + r", {}),
    "negative": (series(TIME, -5 - np.sin(TIME)), "p + q*t", {}),
    "still rising": (series(TIME, np.exp(TIME / 2)), HSS, {}),
    "all fixed": (MUSTARD, HSS, {"fixed": {"Nmax": 60, "b": 0.7, "tmax": 8}}),
    "own parameter fixed": (MUSTARD, MODELS["aphid-prajneshu"], {"fixed": {"a": 0.5}}),
    "at a limit": (MUSTARD, HSS, {"upper": {"Nmax": 60}}),
    "time in years": (series(MUSTARD.prey.time + 2000, MUSTARD.prey.value), MODELS["aphid-prajneshu"], {}),
    "wrong model": (MUSTARD, MODELS["logistic"], {}),
    "typed rates": (MUSTARD, "N' = (r - d*F)*N; F' = N", {}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", AWKWARD)
def test_an_awkward_fit_is_reported_without_a_claim_that_it_withholds(case):
    data, model, settings = AWKWARD[case]
    found = fit(
        data, build_model(TypedModel("", model)) if isinstance(model, str) else model, FitSettings(**settings)
    )
    diagnosis, refits = diagnose(found), [bootstrap(found, 30), simulate(found, 30)]
    text = to_text(
        [*diagnostics_blocks(diagnosis), *(block for one in refits for block in resampling_blocks(one))]
    )
    assert not {"nan", "inf", "None"} & set(text.split())
    assert set(json.loads(json.dumps(diagnostics_json(diagnosis), allow_nan=False))["skewness"]) == set(
        found.model.names
    )
    for name in (name for name, quantity in found.derived.items() if quantity.se is None):
        assert diagnosis.fit.derived[name] == found.derived[name]
        assert all(name not in resampling_json(one)["derived"] for one in refits)
