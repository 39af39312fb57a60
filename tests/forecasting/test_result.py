"""What a finished forecast decides and computes for its report."""

import math

import numpy as np
import pytest

from mmpps.fitting.result import Quantity
from mmpps.forecasting.counts import Means
from mmpps.forecasting.result import Crossing, Forecast, PeakRevisions
from tests.support import series

TIME, VALUE = np.array([1.0, 2, 3]), np.array([2.0, 9, 5])
DATE = Quantity(5, 0.5, 4, 6)


def result(status="ok", times=3, **fields):
    return Forecast(series(TIME, VALUE), status, Means(TIME, VALUE)[:times], TIME[times - 1], **fields)


@pytest.mark.parametrize(
    ("fields", "verdict"),
    [
        ({}, None),
        ({"threshold": Crossing(8, passed_at=2), "status": "failed"}, "passed"),
        ({"threshold": Crossing(20, DATE, DATE)}, "expected"),
        ({"threshold": Crossing(20)}, "unknown"),
        ({"threshold": Crossing(20, DATE, DATE, 0.95)}, "likely"),
        ({"threshold": Crossing(20, if_passed=DATE, chance=0.05)}, "possible"),
        ({"threshold": Crossing(20, if_passed=DATE, chance=0.04)}, "unlikely"),
    ],
)
def test_the_verdict_on_the_threshold(fields, verdict):
    assert result(**fields).threshold_verdict == verdict


def test_a_peak_is_past_only_when_its_whole_range_is():
    assert result(peak_time=Quantity(2, None, 1, 2.9)).peak_is_past
    assert not result(peak_time=Quantity(2, None, 1, 3.1)).peak_is_past
    assert not result().peak_is_past


def test_the_trajectory_has_the_quantiles_of_the_curves():
    draws = np.array([(math.log(size), math.log(0.8), 5) for size in range(100, 201)])
    found = result(draws=draws, peak_time=DATE).trajectory()
    shape = np.cosh(0.4 * (found.time - 5)) ** -2
    assert np.allclose([found.lower, found.median, found.upper], np.outer([102.5, 150, 197.5], shape))
    assert found.time[0] == 3 and found.time[-1] > 5
    assert result().trajectory() is None


def test_revisions_are_measured_from_the_last_forecast():
    peaks = (Quantity(), Quantity(7, None, 4, 9), DATE)
    steps = [result(times=n, peak_time=peak, peak_size=DATE) for n, peak in enumerate(peaks, 1)]
    revisions = PeakRevisions.of(steps)
    assert revisions.times.tolist() == [2, 3]
    assert revisions.lateness.tolist() == [[-1, -1], [2, 0], [4, 1]]
    assert PeakRevisions.of(steps[:2]) is None
