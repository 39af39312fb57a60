import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from mmpps.fitting.reliability.peaks import (
    FIT_STRICTNESS,
    FORECAST_STRICTNESS,
    Peaks,
    Strictness,
    find_peaks,
    second_peak,
)

BOTH = (FIT_STRICTNESS, FORECAST_STRICTNESS)
COUNTS = st.lists(st.sampled_from([0, 0, 1, 2, 3, 7, 12, 30, 41, 100]), min_size=1, max_size=45)


def peaks(counts, strictness):
    return find_peaks(np.array(counts, float), strictness)


def hump(time, size, rate, peak):
    return size / np.cosh(rate * (time - peak) / 2) ** 2


@pytest.mark.parametrize("strictness", BOTH)
@pytest.mark.parametrize(
    ("counts", "tops", "troughs"),
    [
        ([], (), ()),
        ([0, 0, 0], (0,), ()),
        ([1, 9, 60, 20, 2], (2,), ()),
        ([1, 60, 5, 48, 2, 90, 1], (1, 3, 5), (2, 4)),
        ([60, 5, 48], (0, 2), (1,)),
        ([1, 90, 2, 29, 1], (1,), ()),
        ([1, 90, 2, 30, 1], (1, 3), (2,)),
        ([50, 50, 2, 2, 50, 50], (0, 4), (3,)),
    ],
)
def test_plain_cases(counts, tops, troughs, strictness):
    assert peaks(counts, strictness) == Peaks(tops, troughs)


@pytest.mark.parametrize("counts", [[5, 100, 30, 80, 5], [0, 2, 0, 1, 3, 5]])
def test_a_shallow_dip_or_one_among_a_few_insects_parts_peaks_only_for_a_fit(counts):
    assert peaks(counts, FIT_STRICTNESS).troughs == (2,)
    assert peaks(counts, FORECAST_STRICTNESS).troughs == ()


def test_in_a_long_series_a_trough_must_stand_out_from_the_scatter():
    jagged, time = [10, 30] * 20, np.arange(40.0)
    assert peaks(jagged[:30], FIT_STRICTNESS).troughs
    assert not peaks(jagged, FIT_STRICTNESS).troughs
    assert peaks(hump(time, 90, 0.6, 10) + hump(time, 60, 0.6, 30), FIT_STRICTNESS).tops == (10, 30)


@pytest.mark.parametrize("depth", [2, 4])
def test_the_tops_are_those_of_enough_prominence_in_scipy(depth):
    for counts in np.random.default_rng(0).lognormal(0, 1, (300, 15)):
        padded = np.pad(counts, 1)
        tops, found = signal.find_peaks(padded, height=counts.max() / 3, prominence=0)
        prominent = tops[found["prominences"] > (1 - 1 / depth) * padded[tops]] - 1
        assert find_peaks(counts, Strictness(depth)).tops == tuple(prominent)


@given(counts=COUNTS, strictness=st.sampled_from(BOTH))
def test_a_trough_is_the_lowest_count_between_two_tops_in_any_unit(counts, strictness):
    found = peaks(counts, strictness)
    assert int(np.argmax(counts)) in found.tops
    for before, trough, after in zip(found.tops[:-1], found.troughs, found.tops[1:], strict=True):
        assert before < trough < after and counts[trough] == min(counts[before:after])
    assert peaks(np.array(counts) / 64, strictness) == found


def test_the_second_peak_is_the_highest_of_the_others():
    counts = np.array([1.0, 40, 2, 90, 2, 60, 1])
    assert second_peak(counts, hump(np.arange(7.0), 90, 1, 3), scatter_in_proportion=False) == 5


def test_one_low_count_is_no_trough_where_large_counts_scatter_widely():
    curve = hump(np.arange(11.0), 100, 0.8, 5)
    counts = np.where(np.arange(11) == 6, 20, curve)
    assert second_peak(counts, curve, scatter_in_proportion=False) == 7
    assert second_peak(counts, curve, scatter_in_proportion=True) is None


def test_a_rise_that_the_curve_misses_is_a_second_peak_with_no_trough():
    counts = np.array([1.0, 100, 30, 30, 45, 20])
    assert not find_peaks(counts, FIT_STRICTNESS).troughs
    assert second_peak(counts, np.array([1.0, 100, 30, 8, 2, 1]), scatter_in_proportion=False) == 4
    assert second_peak(counts, counts, scatter_in_proportion=False) is None
