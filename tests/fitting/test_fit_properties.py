"""What must hold of any fit, on seeded simulated data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmpps.data.series import Series
from mmpps.errors import Cancelled
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.fit import fit, restore
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.engine import solver
from mmpps.models.typed import TypedModel, build_model
from mmpps.report.formats.json import dumps, fit_json
from tests.support import codes, counts, published, series

LV, HSS = MODELS["lotka-volterra"], MODELS["aphid-hss"]
seeds = st.integers(0, 10_000)


def simulated(model, seed, noise=0.0, n=24):
    rng = np.random.default_rng(seed)
    truth = {name: value * rng.lognormal(0, 0.05) for name, value in model.example.items()}
    truth |= {p.name: p.held for p in model.parameters if p.held is not None}
    first, last = model.example_span
    times = np.linspace(first, last, n)
    times[1:-1] += rng.uniform(-0.3, 0.3, n - 2) * (times[1] - first)
    levels = solver.predict(model, truth, times, first)
    return truth, series(times, *(levels * rng.lognormal(0, noise, levels.shape)))


@pytest.mark.parametrize("model", MODELS.values(), ids=lambda m: m.id)
@pytest.mark.parametrize("seed", range(3))
def test_parameters_are_recovered_from_exact_data(model, seed):
    truth, data = simulated(model, seed)
    assert fit(data, model).values == pytest.approx(truth, rel=1e-3)


@pytest.mark.parametrize(
    "model_id", ["lotka-volterra", "aphid-hss", "aphid-normal", "aphid-power-law", "logistic"]
)
@settings(max_examples=8)
@given(seed=seeds)
def test_noisy_data_are_fitted_at_least_as_well_as_by_the_truth(model_id, seed):
    truth, data = simulated(MODELS[model_id], seed, 0.1)
    found = fit(data, MODELS[model_id], FitSettings("log"))
    assert found.objective <= fit(data, MODELS[model_id], FitSettings("log", fixed=truth)).objective
    assert found.status == "ok"


def rescaled(data, pace=1.0, origin=0.0, size=1.0):
    return Series(*(counts(c.time * pace + origin, c.value * size) for c in data.species))


@pytest.mark.parametrize(
    "model_id", ["lotka-volterra", "leslie-gower", *(id for id in MODELS if id.startswith("aphid"))]
)
@settings(max_examples=6)
@given(
    seed=seeds,
    pace=st.sampled_from([1 / 365, 7.0, 1440.0]),
    origin=st.sampled_from([-40.0, 0.0, 1900.0]),
    size=st.sampled_from([1e-6, 0.01, 1e7]),
)
def test_the_fit_does_not_depend_on_units_or_origin(model_id, seed, pace, origin, size):
    model = MODELS[model_id]
    _, data = simulated(model, seed, 0.05)
    plain, other = (
        fit(d, model, FitSettings("least-squares")) for d in (data, rescaled(data, pace, origin, size))
    )
    assert other.status == plain.status
    assert other.objective / size**2 == pytest.approx(plain.objective, rel=1e-5)
    assert other.derived["peak_size"].estimate / size == pytest.approx(
        plain.derived["peak_size"].estimate, rel=1e-4
    )
    assert (other.derived["peak_time"].estimate - origin) / pace == pytest.approx(
        plain.derived["peak_time"].estimate, rel=1e-4
    )
    assert other.derived["peak_time"].se / pace == pytest.approx(plain.derived["peak_time"].se, rel=1e-2)


@pytest.mark.parametrize("criterion", CRITERIA)
@settings(max_examples=5)
@given(seed=seeds)
def test_the_fit_does_not_depend_on_the_order_of_a_visits_rows(criterion, seed):
    rng = np.random.default_rng(seed)
    time = np.repeat(np.arange(15.0), 3)
    value = rng.poisson(solver.predict(HSS, HSS.example, time)[0])
    order = np.lexsort((rng.random(len(time)), time))
    plain, mixed = (fit(series(time[i], value[i]), HSS, FitSettings(criterion)) for i in (slice(None), order))
    assert dumps(fit_json(mixed)) == dumps(fit_json(plain))


def test_species_counted_on_different_days_with_replicates_and_zeros():
    days, others = np.repeat(np.arange(1900.0, 1980, 4), 2), np.arange(1902.5, 1975, 5)
    prey, predator = (
        solver.predict(LV, LV.example, days, 1900)[0],
        solver.predict(LV, LV.example, others, 1900)[1],
    )
    prey *= np.tile([2.0, 0.0], len(days) // 2)
    found = fit(Series(counts(days, prey), counts(others, predator)), LV)
    assert (found.n, found.start) == (len(days) + len(others), 1900)
    assert found.values == pytest.approx(LV.example, rel=1e-4)


def test_many_cycles_and_many_rows():
    rng, times = np.random.default_rng(1), np.repeat(np.linspace(0, 300, 120), 30)
    levels = solver.predict(LV, LV.example, times)
    assert fit(series(times, *(levels * rng.lognormal(0, 0.1, levels.shape))), LV).values == pytest.approx(
        LV.example, rel=0.03
    )


@pytest.mark.parametrize("model_id", ["lotka-volterra", "aphid-prajneshu", "aphid-immigration"])
def test_a_fit_is_repeatable_and_is_restored_from_its_values(model_id):
    model = MODELS[model_id]
    _, data = simulated(model, 4, 0.1)
    found = fit(data, model)
    again = restore(data, model, found.settings, found.plain.values, found.converged)
    assert fit_json(found) == fit_json(again) == fit_json(fit(data, model))


def test_the_three_forms_agree_even_where_one_cannot_be_written():
    years = rescaled(published("mustard_aphid"), origin=1900)
    fits = [fit(years, MODELS[id]) for id in ("aphid-hss", "aphid-prajneshu", "aphid-prajneshu-log")]
    assert fits[0].derived == fits[1].derived == fits[2].derived
    assert fits[1].parameters["d"].estimate is None and codes(fits[1]) == {"out-of-range"}


def test_fixing_and_limiting():
    data = published("mustard_aphid")
    free = fit(data, MODELS["aphid-prajneshu"])
    held = fit(data, MODELS["aphid-prajneshu"], FitSettings(fixed={"d": free.values["d"]}))
    assert held.values == pytest.approx(free.values, rel=1e-5) and held.parameters["d"].note == "fixed"
    capped = fit(data, HSS, FitSettings(upper={"Nmax": 60.0}))
    assert (capped.status, capped.values["Nmax"], capped.parameters["Nmax"].se) == ("unreliable", 60, None)
    assert capped.objective == pytest.approx(fit(data, HSS, FitSettings(fixed={"Nmax": 60.0})).objective)


def test_a_bad_start_does_no_harm():
    found = fit(published("mustard_aphid"), HSS, FitSettings(start={"tmax": 900.0, "b": 40.0}))
    assert found.objective == pytest.approx(635.939, abs=1e-3)


def test_the_power_law_is_the_sech_curve_when_its_power_is_one():
    data = published("mustard_aphid")
    power, curve = fit(data, MODELS["aphid-power-law"], FitSettings(fixed={"s": 1.0})), fit(data, HSS)
    assert power.objective == pytest.approx(curve.objective, rel=1e-7)
    for name in ("peak_time", "peak_size", "fastest_growth_time"):
        assert power.derived[name].estimate == pytest.approx(curve.derived[name].estimate, rel=1e-4)
        assert power.derived[name].se == pytest.approx(curve.derived[name].se, rel=1e-3)
    assert power.derived["cumulative"].estimate == pytest.approx(
        curve.derived["cumulative"].estimate, rel=3e-3
    )
    assert fit(data, power.model, FitSettings(free=("s",))).objective < min(
        power.objective, fit(data, power.model).objective
    )


@pytest.mark.parametrize(
    ("text", "twin", "data"),
    [
        ("x' = a*x - alpha*x*y; y' = beta*x*y - b*y", "lotka-volterra", "soybean_caterpillar"),
        ("dN/dt = (lambda - delta*F)*N\ndF/dt = N", "aphid-hss", "mustard_aphid"),
        ("h*exp(-(t - m)^2/w)", "aphid-normal", "potato_aphid"),
    ],
)
def test_a_typed_model_with_no_starts_matches_its_built_in_twin(text, twin, data):
    data = published(data)
    mine, theirs = (
        fit(data, build_model(TypedModel("mine", text), len(data.species))),
        fit(data, MODELS[twin]),
    )
    assert (mine.status, mine.objective) == ("ok", pytest.approx(theirs.objective, rel=1e-6))
    for name in ("peak_time", "peak_size"):
        assert mine.derived[name].estimate == pytest.approx(theirs.derived[name].estimate, rel=1e-3)


def test_progress_rises_and_can_cancel():
    data, shares = published("soybean_caterpillar"), []
    fit(data, LV, progress=shares.append)
    assert len(shares) > 3 and shares == sorted(shares) and shares[-1] <= 1

    def stop(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        fit(data, LV, progress=stop)
