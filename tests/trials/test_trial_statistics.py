"""A trial's ranges and tests, against other implementations and against the truth of simulated trials."""

import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from benchmarks.trials import CASES, coverage, false_differences
from mmpps.trials.comparison import Measures
from mmpps.trials.intervals import Means, Z, ratio_range
from mmpps.trials.scatter import Design, fit_scatter
from mmpps.trials.tukey import critical_t, letters

COUNTS = np.array([[412, 655, 298, 530, 260, 301, 214, 388, 71, 148, 66, 90]], float)
BLOCKED = Design(*np.divmod(np.arange(12), 4))


def test_the_scatter_is_that_of_statsmodels_negative_binomial_glm():
    """statsmodels 0.15, count ~ treatment + block, with the alpha at which Pearson's χ² is its 6 d.f."""
    fitted = [398.44, 620.07, 322.42, 539.72, 250.51, 389.85, 202.71, 339.33, 78.757, 122.57, 63.730, 106.68]
    found = fit_scatter(COUNTS, np.ones((1, 12)), BLOCKED)
    assert found.dof.item() == 6 and found.pooled.item() == pytest.approx(0.0222422, rel=1e-3)
    assert (COUNTS / (1 + found.residual))[0] == pytest.approx(fitted, rel=1e-3)


def test_the_reductions_are_near_those_of_statsmodels_gamma_glm():
    """Its t intervals are for a weighted ratio and one φ, so they agree to a few points and no closer."""
    found = Measures(COUNTS, np.ones((1, 12)), BLOCKED).abbott(0)
    assert found.lower[0, 1:] == pytest.approx([0.1600, 0.7379], abs=0.04)
    assert found.upper[0, 1:] == pytest.approx([0.5254, 0.8519], abs=0.01)


@pytest.mark.parametrize("treated", [0.0, 0.4, 30.0])
def test_a_ratios_range_is_where_scipys_profile_of_the_quasi_likelihood_reaches_the_limit(treated):
    sides = (treated, 0.2, 0.05), (12.0, 0.1, 0.02)

    def deviance(expected, seen, insect, cv2):
        return 2 * integrate.quad(lambda u: (seen - u) / (insect * u + cv2 * u**2), expected, seen)[0]

    def least(ratio):
        return optimize.minimize_scalar(
            lambda m: deviance(ratio * m, *sides[0]) + deviance(m, *sides[1]), bounds=(1, 60)
        ).fun

    lower, upper = (end.item() for end in ratio_range(*(Means(*np.reshape(s, (3, 1, 1))) for s in sides)))
    assert least(upper) == pytest.approx(Z**2 if treated else stats.chi2.ppf(0.95, 2), rel=1e-4)
    assert least(lower) == pytest.approx(Z**2, rel=1e-4) if treated else lower == 0


@pytest.mark.parametrize(("means", "dof"), [(2, 2), (3, 1), (3, 6), (7, 18), (40, 9)])
def test_the_critical_value_is_scipys_studentized_range(means, dof):
    assert critical_t(means, dof) * 2**0.5 == pytest.approx(
        stats.studentized_range.ppf(0.95, means, dof), 2e-3
    )


def test_two_treatments_share_a_letter_unless_they_differ():
    rng = np.random.default_rng(0)
    for _ in range(50):
        upper = np.triu(rng.random((7, 7)) < rng.random(), 1)
        marks = letters(upper | upper.T, order := rng.permutation(7).tolist())
        assert "a" in marks[order[0]]
        for i, j in itertools.combinations(range(7), 2):
            assert bool(set(marks[i]) & set(marks[j])) != upper[i, j]


@pytest.mark.parametrize("case", [CASES[at] for at in (0, 2, 6, 8, 10)], ids=lambda case: case.name)
def test_the_ranges_hold_the_truth(case):
    held = coverage(case, 600)
    assert all(0.92 <= held[name] <= 0.98 for name in ("peak", "pest-days", "reduction")), held
    # One visit's few insects allow only a few different ranges, which may err on the wide side.
    assert min(held.values()) >= 0.92, held


@pytest.mark.parametrize("case", [CASES[0], CASES[7]], ids=lambda case: case.name)
def test_equal_treatments_are_seldom_told_apart(case):
    assert 0.01 <= false_differences(case, 1000) <= 0.05
