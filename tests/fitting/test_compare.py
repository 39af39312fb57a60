"""The ranking of models, and what it admits that it cannot tell."""

import numpy as np
import pytest

from benchmarks.simulated import true_curve
from mmpps.errors import InputError
from mmpps.fitting.compare import compare, rank
from mmpps.fitting.fit import fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS, suitable_models
from mmpps.models.typed import TypedModel, build_model
from tests.support import published, series

MUSTARD, HSS, NORMAL = published("mustard_aphid"), MODELS["aphid-hss"], MODELS["aphid-normal"]


def ids(fits):
    return [one.model.id for one in fits]


@pytest.mark.parametrize("criterion", ["scaled", "least-squares", "relative"])
def test_eight_parameters_on_ten_numbers_never_lead_and_are_not_ruled_out(criterion):
    found = compare(published("soybean_caterpillar"), suitable_models(2), FitSettings(criterion))
    assert found.best.model.id == "lotka-volterra"
    assert {"holling-tanner", "realistic"} <= set(ids(found.contenders))
    assert [entry.weight for entry in found.entries] == [None] * 6
    assert not found.decisive
    assert "cannot tell" in found.verdict


def test_weights_follow_from_the_sums_of_squares_and_count_each_curve_once():
    copy = build_model(TypedModel("mine", "h*sech(k*(t - m)/2)^2"))
    found = compare(MUSTARD, [HSS, MODELS["aphid-prajneshu"], copy, NORMAL])
    odds = (635.939 / 609.194) ** (15 / 2)
    assert ids(found.fits) == ["aphid-normal", "aphid-hss", "aphid-prajneshu", "typed:mine"]
    assert [entry.rank for entry in found.entries] == [1, 2, 2, 2]
    assert [entry.weight for entry in found.entries] == pytest.approx(
        [odds / (1 + odds), 1 / (1 + odds), None, None], abs=1e-4
    )
    assert ids(found.contenders) == ["aphid-normal", "aphid-hss"]
    assert "cannot tell" in found.verdict


def test_good_data_pick_out_the_true_model():
    time = np.linspace(0, 17, 80)
    data = series(time, true_curve(time) * np.random.default_rng(1).lognormal(0, 0.1, 80))
    found = compare(data, [NORMAL, MODELS["logistic"], HSS], FitSettings("log"))
    assert found.decisive
    assert ids(found.contenders) == ["aphid-hss"]


def test_fits_of_other_counts_or_criteria_are_not_ranked():
    fits = [fit(MUSTARD, HSS, FitSettings("log")), fit(MUSTARD, HSS), fit(MUSTARD, NORMAL)]
    found = rank([*fits, fit(series(MUSTARD.prey.time, MUSTARD.prey.value / 10), HSS)])
    assert [entry.rank for entry in found.entries] == [1, 2, None, None]
    assert found.contenders == (fits[2], fits[1])


def test_with_too_few_counts_nothing_is_ranked():
    found = compare(series([1, 2, 3, 4, 5], [1, 6, 20, 9, 2]), suitable_models(1))
    assert {(entry.rank, entry.weight) for entry in found.entries} == {(None, None)}
    assert found.entries[0].size == 3
    assert "too few" in found.verdict


def test_one_criterion_serves_all_and_a_refusal_stops_only_its_own_model():
    found = compare(MUSTARD, [MODELS["lotka-volterra"], HSS, NORMAL], {"aphid-hss": FitSettings("log")})
    assert {one.criterion for one in found.fits} == {"log"}
    assert [one.status == "failed" for one in found.fits] == [False, False, True]
    with pytest.raises(InputError, match="whole number"):
        compare(MUSTARD, [HSS, NORMAL], FitSettings("poisson"))
    assert compare(series([1, 2, 3], [0, 0, 0]), [HSS, NORMAL]).best is None
