"""In seeded simulations, 95% intervals hold the truth 92–98% of the time."""

import pytest

from benchmarks.simulated import DESIGNS, TRUTH, coverage, parameter_profiles

REQUIRED = [name for name in DESIGNS if name not in ("relative", "least squares, tails cut at 0")]


@pytest.mark.parametrize("name", REQUIRED)
def test_quick_intervals(name):
    found = coverage(DESIGNS[name], 600)
    assert found.pop("withheld") < 0.05
    assert found == pytest.approx(dict.fromkeys(TRUTH, 0.95), abs=0.03)


@pytest.mark.parametrize("name", ["least squares", "Poisson, with effort", "negative binomial"])
def test_profile_intervals(name):
    found = coverage(DESIGNS[name], 300, parameter_profiles)
    assert (found["Nmax"] + found["b"] + found["tmax"]) / 3 == pytest.approx(0.95, abs=0.03)
