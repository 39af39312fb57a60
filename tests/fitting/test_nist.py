"""NIST's certified estimates and standard errors."""

import pytest

from benchmarks.nist import BUILT_IN, NAMES, built_in_digits, read_problem, typed_digits

# Its residuals are 1e-13 of its data, so double precision holds only three digits of its standard errors.
ERROR_DIGITS = {"Lanczos1": 2.5}


@pytest.mark.parametrize("start", [1, 2])
@pytest.mark.parametrize("name", NAMES)
def test_a_typed_formula_reaches_the_certified_values(outside_data, name, start):
    estimates, errors = typed_digits(read_problem(outside_data / "nist", name), start)
    assert estimates >= 6
    assert errors >= ERROR_DIGITS.get(name, 4)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_model_reaches_them_with_no_starts(outside_data, name):
    estimates, errors = built_in_digits(outside_data / "nist", name)
    assert estimates >= 6
    assert errors >= 4


def test_every_problem_with_one_predictor_is_covered(outside_data):
    assert {path.stem for path in (outside_data / "nist").glob("*.dat")} - set(NAMES) == {"Nelson"}
