from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression

from mmpps.fitting.peaks import Peaks, find_peaks, rising_misfits, unimodal_misfit
from mmpps.forecasting.counts import means_of, outbreaks
from tests.support import read

CASES = Path(__file__).parent / "cases"
COUNTS = st.lists(st.sampled_from([0, 0, 1, 2, 3, 7, 12, 30, 41, 100]), min_size=1, max_size=45)


def peaks(counts):
    return find_peaks(np.array(counts, float))


def hump(time, size, rate, peak):
    return size / np.cosh(rate * (time - peak) / 2) ** 2


@pytest.mark.parametrize(
    ("counts", "tops", "troughs"),
    [
        ([], (), ()),
        ([0, 0, 0], (0,), ()),
        ([1, 9, 60, 20, 2], (2,), ()),
        ([1, 60, 5, 48, 2, 90, 1], (1, 3, 5), (2, 4)),
        ([60, 2, 48], (0, 2), (1,)),
        ([1, 90, 2, 12, 1], (1,), ()),
        ([1, 90, 2, 1, 30, 1], (1, 4), (3,)),
        ([50, 51, 2, 2, 50, 50], (1, 4), (3,)),
        ([5, 100, 31, 80, 5], (1,), ()),
        ([0, 2, 0, 1, 3, 5], (5,), ()),
    ],
)
def test_plain_cases(counts, tops, troughs):
    assert peaks(counts) == Peaks(tops, troughs)


@pytest.mark.parametrize("visits", [40, 1000])
def test_in_a_long_series_a_trough_must_stand_out_from_the_scatter(visits):
    time = np.linspace(0, 40, visits, endpoint=False)
    assert not peaks([10, 30] * (visits // 2)).troughs
    tops = peaks(hump(time, 90, 0.6, 10) + hump(time, 60, 0.6, 30)).tops
    assert time[list(tops)] == pytest.approx([10, 30])


def test_the_misfits_are_those_of_scipys_isotonic_regression():
    def misfit(z):
        return ((isotonic_regression(z).x - z) ** 2).sum() if len(z) else 0

    for z in np.random.default_rng(0).normal(0, 1, (20, 9)):
        assert rising_misfits(z.tolist()) == pytest.approx([misfit(z[:i]) for i in range(10)])
        assert unimodal_misfit(z.tolist()) == pytest.approx(
            min(misfit(z[:i]) + misfit(-z[i:]) for i in range(10))
        )


@given(counts=COUNTS, unit=st.sampled_from([10, 0.1, 1 / 7]))
def test_a_trough_is_the_lowest_count_between_two_tops_in_any_unit(counts, unit):
    found = peaks(counts)
    assert int(np.argmax(counts)) in found.tops
    for before, trough, after in zip(found.tops[:-1], found.troughs, found.tops[1:], strict=True):
        assert before < trough < after and counts[trough] == min(counts[before:after])
    assert peaks(np.array(counts) * unit) == found


@pytest.mark.parametrize("visits", [10, 14, 20, 40])
def test_scatter_seldom_makes_a_second_peak(visits):
    rng, curve = np.random.default_rng(visits), hump(np.linspace(0, 1, visits), 80, 9, 0.55)
    assert np.mean([bool(peaks(curve * rng.lognormal(0, 0.4, visits)).troughs) for _ in range(300)]) <= 0.05


def test_a_second_outbreak_of_half_the_height_is_found_through_the_same_scatter():
    rng, time = np.random.default_rng(0), np.arange(18.0)
    curve = hump(time, 80, 1.1, 4) + hump(time, 40, 1.1, 13)
    assert np.mean([bool(peaks(curve * rng.lognormal(0, 0.4, 18)).troughs) for _ in range(300)]) >= 0.9


@pytest.mark.parametrize(("name", "count"), [("second_rise", 2), ("17_noisy_nightly_catches", 1)])
def test_the_forecast_sees_the_same_outbreaks(name, count):
    means = means_of(read(CASES / f"{name}.csv"))
    assert len(outbreaks(means)) == len(find_peaks(means.value).tops) == count
