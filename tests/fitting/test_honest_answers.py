"""A fit that the data cannot support says so."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmpps.errors import InputError
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.crossing import threshold_crossing
from mmpps.fitting.fit import fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from mmpps.report.fit.answer import answer
from mmpps.report.fit.results import result_blocks
from mmpps.report.formats.json import dumps, fit_json
from mmpps.report.formats.text import to_text
from tests.support import codes, published, series

HSS, LV = MODELS["aphid-hss"], MODELS["lotka-volterra"]
APHID_MODELS = [model for model in MODELS.values() if model.family == "aphid"]


def weekly(*values):
    return series(range(1, len(values) + 1), values)


@pytest.mark.parametrize("model", APHID_MODELS, ids=lambda m: m.id)
@pytest.mark.parametrize(
    ("values", "code"),
    [
        ((1, 2, 5, 11, 27, 66), "still-rising"),
        ((1, 3, 9, 22, 45, 66, 71, 70), "still-rising"),
        ((80, 51, 30, 14, 6, 3, 1, 0), "peak-outside"),
        ((10, 11, 9, 10, 12, 10, 9, 11, 10), "no-outbreak"),
    ],
)
def test_no_peak_is_claimed_where_none_was_seen(model, values, code):
    found = fit(weekly(*values), model)
    assert found.status == "unreliable" and code in codes(found)
    assert found.derived["peak_time"].estimate is found.derived["peak_size"].estimate is None
    assert found.objective is not None and answer(found).startswith("Do not rely")


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ((1, 20, 60, 22, 3, 2, 15, 48, 18, 1), "several-peaks"),
        ((1, 9, 40, 100, 45, 11, 9, 12, 50, 21), "several-peaks"),
        ((1, 0, 2, 1, 90, 2, 1, 0, 1), "spike"),
        ((4, 20, 52, 101, 224, 0, 0), "spike"),
    ],
)
def test_a_doubtful_peak_gets_no_range(values, code):
    found = fit(weekly(*values), HSS)
    assert found.status == "unreliable" and code in codes(found)
    assert found.derived["peak_size"].lower is None


@pytest.mark.parametrize("values", [(3, 9), (3, 30, 4), (3, 20, 31, 4), (2, 20, 31, 15, 3)])
def test_too_few_points(values):
    found = fit(weekly(*values), HSS)
    assert found.status == "unreliable" and "too-few" in codes(found)


def test_a_peak_in_a_hole_in_the_sampling_is_doubtful():
    assert "spike" in codes(fit(series([0, 3, 6, 8, 24, 26, 29, 32], [0, 2, 11, 38, 90, 33, 7, 1]), HSS))


@pytest.mark.parametrize("n", [100, 20_000])
def test_the_scatter_of_many_counts_is_not_a_second_peak(n):
    rng = np.random.default_rng(n)
    time = np.sort(rng.uniform(0, 16, n))
    assert fit(series(time, rng.poisson(20 / np.cosh(0.37 * (time - 8)) ** 2)), HSS).status == "ok"


def test_replicates_do_not_make_up_for_too_few_times():
    found = fit(series([1, 1, 1, 2, 2, 2, 3, 3, 3], [9, 10, 11, 30, 31, 29, 12, 11, 13]), HSS)
    assert "too-few" in codes(found)


def test_eight_parameters_from_ten_numbers_are_unreliable():
    assert "too-few" in codes(fit(published("soybean_caterpillar"), MODELS["holling-tanner"]))


def test_a_term_that_drops_out_is_at_its_limit_with_no_error():
    found = fit(published("mustard_aphid"), MODELS["aphid-immigration"])
    alpha = found.parameters["alpha"]
    assert (found.status, alpha.estimate, alpha.se, alpha.note) == ("ok", 0, None, "at-limit")
    assert "at its limit" in to_text(result_blocks(found))


def test_parameters_that_only_appear_as_a_product_are_not_determined():
    data = weekly(2.1, 3.9, 6.2, 7.8, 10.1, 12.2, 13.8)
    found = fit(data, build_model(TypedModel("", "a*b*t + c")))
    assert found.status == "unreliable" and "a and b" in found.warnings[0].text
    assert [q.se is None for q in found.parameters.values()] == [True, True, False]


def test_a_cycle_faster_than_the_sampling_is_flagged():
    found = fit(published("soybean_caterpillar"), LV, FitSettings(fixed={"a": 2.0, "b": 2.0}))
    assert found.status == "unreliable" and "aliased" in codes(found)


def test_a_rise_that_has_not_levelled_off_has_no_plateau():
    assert fit(weekly(1, 2.1, 3.9, 8.2, 15.5, 31, 60), MODELS["logistic"]).status == "unreliable"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (weekly(0, 0, 0, 0, 0, 0), "is 0"),
        (weekly(), "no counts"),
        (series([3, 3], [1, 2]), "two different times"),
    ],
)
def test_no_fit_says_why(data, words):
    found = fit(data, HSS)
    assert found.status == "failed" and words in answer(found)


def test_zeros_are_left_out_of_relative_errors_and_offset_in_logarithms():
    data = published("mustard_aphid")
    relative, logs = (fit(data, HSS, FitSettings(criterion)) for criterion in ("relative", "log"))
    assert relative.n == 13 and "zeros-left-out" in codes(relative)
    assert (logs.n, logs.statistics.offset) == (15, 0.215) and "0.215" in logs.warnings[-1].text


@pytest.mark.parametrize(
    ("data", "model", "wishes", "words"),
    [
        (weekly(1, -2, 3, 4), HSS, FitSettings(), "row 2. A count cannot be negative"),
        (weekly(1, 2.5, 3, 4), HSS, FitSettings("poisson"), "2.5 in row 2"),
        (weekly(1, 2, 3, 4), LV, FitSettings(), "both the pest and its enemy"),
        (weekly(1, 2, 3, 4), HSS, FitSettings(fixed={"q": 1}), "no parameter “q”"),
        (weekly(1, 2, 3, 4), HSS, FitSettings(fixed={"b": -1}), "lower limit is 0"),
        (weekly(1, 2, 3, 4), HSS, FitSettings(lower={"b": 2}, upper={"b": 1}), "must be below"),
        (weekly(1, 2, 3, 4), HSS, FitSettings("best"), "no criterion “best”"),
    ],
)
def test_a_senseless_request_is_refused(data, model, wishes, words):
    with pytest.raises(InputError, match=words):
        fit(data, model, wishes)


@pytest.mark.parametrize("model", MODELS.values(), ids=lambda m: m.id)
@settings(max_examples=10)
@given(
    rows=st.lists(
        st.tuples(st.integers(-3, 30), *[st.sampled_from([0, 0, 1, 2, 7, 50, 10**6])] * 2), max_size=9
    ),
    criterion=st.sampled_from(list(CRITERIA)),
)
def test_any_counts_give_an_answer_and_never_an_error_of_zero(model, rows, criterion):
    found = fit(series(*np.array(sorted(rows)).reshape(-1, 3).T), model, FitSettings(criterion))
    document = json.loads(dumps(fit_json(found)))
    assert (found.status == "ok") != any(caution.serious for caution in found.warnings)
    assert all(
        q["se"] is None or q["se"] > 0 for part in ("parameters", "derived") for q in document[part].values()
    )
    assert "nan" not in to_text(result_blocks(found, threshold_crossing(found, 5.0))).lower().split()
